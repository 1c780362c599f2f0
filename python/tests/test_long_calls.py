"""Timeouts, Ctrl-C, threads and processes."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import minham

# Its weight is 19, and the search takes a hundred times the timeout below.
SLOW = 3617580288556089937

# Its weight is quick, but its least multiple has billions of bits and takes seconds to give up on.
SLOW_LEAST = 7 * (10**18 + 9)


@pytest.mark.parametrize(
    "question", [minham.weight, minham.explain, minham.witness, minham.least_multiple]
)
def test_a_timeout_gives_the_proven_bounds(question):
    with pytest.raises(minham.Undecided, match="the time ran out") as caught:
        question(SLOW, timeout=0.001)
    error = caught.value
    assert error.n == SLOW
    assert 3 <= error.lower <= 19 <= error.upper <= SLOW.bit_count()
    assert str(pickle.loads(pickle.dumps(error))) == str(error)
    assert minham.weight(2023) == 3


def test_the_bounds_meet_if_only_the_multiple_is_missing():
    with pytest.raises(minham.Undecided) as caught:
        minham.least_multiple(SLOW_LEAST, timeout=0.3)
    assert (caught.value.lower, caught.value.upper) == (3, 3)


def test_a_range_out_of_time_names_its_first_missing_number():
    with pytest.raises(minham.Undecided) as caught:
        minham.weights(2**40, 2**40 + 2**30, timeout=0.05)
    error = caught.value
    assert 2**40 <= error.n < 2**40 + 2**30
    assert error.lower <= minham.weight(error.n) <= error.upper


@pytest.mark.parametrize(
    "call",
    [
        lambda: minham.least_multiple(SLOW_LEAST),
        lambda: minham.weights(2**46, 2**46 + 2**30),
        lambda: minham.weights(2**63, 2**63 + 2**30),
    ],
    ids=["one number", "blocks", "one by one"],
)
def test_another_thread_runs_and_its_ctrl_c_ends_the_call(call):
    # The timer needs the GIL. Left alone, each call would fail or run for hours.
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            call()
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert caught.value.__context__ is None
    assert minham.weights(6, 8).tolist() == [2, 3]


def test_threads_get_the_same_answers():
    numbers = range(2**30, 2**30 + 200)
    with ThreadPoolExecutor(4) as pool:
        explained = list(pool.map(minham.explain, numbers))
    assert explained == [minham.explain(n) for n in numbers]


def test_a_forked_process_can_go_on():
    expected = minham.weights(1, 100).tolist()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        multiples = pool.map(minham.least_multiple, range(1, 100))
    assert [len(multiple) for multiple in multiples] == expected


FORKS = """
import os, signal, threading, time
import numpy, minham

def solve():
    return minham.weights(2**32, 2**32 + 2**15, threads=2).sum()

stop = threading.Event()
def keep_solving():
    for lo in range(2**32, 2**40, 2**20):
        if stop.is_set():
            return
        minham.weights(lo, lo + 2**20, threads=4)

thread = threading.Thread(target=keep_solving)
thread.start()
children = []
for _ in range(12):
    time.sleep(0.003)
    child = os.fork()
    if child == 0:
        signal.alarm(60)
        os._exit(solve() % 251)
    children.append(child)
stop.set()
thread.join()
ends = {os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) for child in children}
assert ends == {solve() % 251}, ends
"""


def test_a_process_may_fork_while_another_thread_solves():
    # Each process is new, since tables are built, and their locks held, only at first.
    for _ in range(2):
        subprocess.run([sys.executable, "-W", "ignore", "-c", FORKS], check=True)
