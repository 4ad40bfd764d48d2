"""polysym in someone else's process: signals, forks, other threads, and the caller's precision."""

import math
import os
import signal
import threading
import time
import warnings

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx

import polysym as ps
from polysym.core.precision import until_accurate, working_bits
from polysym.core.time_limit import within
from polysym.weights.algebra.sympy_heuristics import attempt


def spin(seconds=math.inf):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass
    return "finished"


def test_a_limit_stops_the_work_and_nested_limits_do_not_mix():
    assert within(0.01, spin, "stopped") == "stopped"
    assert within(0.01, lambda: within(60, spin, "inner"), "outer") == "outer"
    assert within(60, lambda: within(0.01, spin, "inner"), "outer") == "inner"


@pytest.mark.skipif(not hasattr(time, "pthread_getcpuclockid"), reason="no clocks for threads")
def test_a_limit_does_not_count_other_threads():
    def wait_for_another():
        other = threading.Thread(target=spin, args=(0.25,))
        other.start()
        other.join()
        time.sleep(0.1)
        return "finished"

    assert within(0.05, wait_for_another, "stopped") == "finished"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no timers")
def test_the_exception_of_a_signal_handler_is_not_taken_for_a_failure_of_sympy():
    def handler(number, frame):
        raise ValueError("the caller's own timeout")

    previous = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        with pytest.raises(ValueError, match="caller's own"):
            attempt(60, signal.pause, sp.nan)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert attempt(60, sp.Poly, sp.nan) is sp.nan


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")
def test_a_child_forked_while_another_thread_holds_the_precision_can_work():
    holding, release = threading.Event(), threading.Event()

    def hold():
        with working_bits(999):
            holding.set()
            release.wait()

    before, other = ctx.prec, threading.Thread(target=hold)
    other.start()
    holding.wait()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Python warns of this very case
        child = os.fork()
    if not child:
        works = False
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(20)
            works = ctx.prec == before and within(0.01, spin, "stopped") == "stopped"
        finally:
            os._exit(0 if works else 1)
    release.set()
    other.join()
    assert os.waitpid(child, 0)[1] == 0


def test_a_float64_call_leaves_the_precision_of_mpmath_alone(monkeypatch):
    kind, changes = type(mpmath.mp), []

    def record(context, bits):
        changes.extend([bits] * (context is mpmath.mp))
        kind._set_prec(context, bits)

    weight = ps.Weight("|y|")
    ps.grid_rule(weight, 2)  # SymPy's own evaluation of constants does change it, for a moment
    monkeypatch.setattr(kind, "prec", property(lambda context: context._prec, record))
    str(ps.integrate(lambda x, y: x * x + y, weight))
    str(ps.grid_rule(weight, 3))
    assert changes == []


def test_the_precision_rises_until_the_digits_hold():
    def tiny(precision):
        with working_bits(precision):
            return (arb(2) ** -300).exp() - 1

    with working_bits(200):
        assert abs(until_accurate(tiny, 100) * arb(2) ** 300 - 1) < arb(2) ** -99
    assert until_accurate(tiny, 100, most=250).contains(0)
    assert until_accurate(lambda bits: bits, 0, lambda bits: 500 - bits, first=64) in range(
        500, 600
    )
