"""A time limit for calls of SymPy that may never return.

Signals work only in the main thread and not on Windows, so a watching thread raises an exception
in the working thread instead.
"""

import ctypes
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import mpmath

from polysym.core.precision import FLOAT_BITS, working_bits

Value = TypeVar("Value")
Fallback = TypeVar("Fallback")

_POLL_SECONDS = 0.05
_IDLE_POLLS = 10  # the watcher ends after this many, so that no thread outlives the work for long
_REPEAT_SECONDS = 0.2  # an exception is raised again, in case a bare `except` swallowed it
_LIBRARIES = frozenset({"polysym", "sympy", "mpmath", "numpy", "scipy", "flint", "gmpy2"})


class _Expired(BaseException):
    """Raised in a thread that has passed one of its limits."""


@dataclass(eq=False)
class _Limit:
    thread: int
    clock: Callable[[], float]
    end: float
    is_open: bool = True
    next_alarm: float = 0.0  # on the monotonic clock; zero until the first alarm


class _Watcher:
    """One thread for all limits, which is started when there is none."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock, self._is_running = threading.Lock(), False
        self._limits: list[_Limit] = []

    def add(self, limit: _Limit) -> None:
        with self.lock:
            self._limits = [*(other for other in self._limits if other.is_open), limit]
            must_start, self._is_running = not self._is_running, True
        if must_start:
            threading.Thread(target=self._watch, name="polysym time limit", daemon=True).start()

    def _watch(self) -> None:
        idle = 0
        while True:
            time.sleep(_POLL_SECONDS)
            with self.lock:
                limits = [limit for limit in self._limits if limit.is_open]
                idle = 0 if limits else idle + 1
                if idle > _IDLE_POLLS:
                    self._is_running = False
                    return
                passed = next((limit for limit in limits if limit.clock() > limit.end), None)
                if passed and time.monotonic() > passed.next_alarm:
                    passed.next_alarm = time.monotonic() + _REPEAT_SECONDS
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(passed.thread), ctypes.py_object(_Expired)
                    )


_watcher = _Watcher()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watcher.reset)


def _processor_clock(thread: int) -> Callable[[], float]:
    """A thread's own processor time; where no other thread can read that, the process's."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(thread))
    return time.process_time


def within(seconds: float, step: Callable[[], Value], fallback: Fallback) -> Value | Fallback:
    """Return `step()`, or `fallback` once it has used `seconds` of processor time.

    Processor time keeps results from depending on how busy the machine is.
    """
    thread = threading.get_ident()
    clock = _processor_clock(thread)
    with working_bits(FLOAT_BITS):
        limit, callers_precision = _Limit(thread, clock, clock() + seconds), mpmath.mp.prec
        try:
            try:
                _watcher.add(limit)
                return step()
            finally:
                with _watcher.lock:
                    limit.is_open = False
        except _Expired:
            if not limit.next_alarm:  # it is meant for a limit further out
                raise
            # SymPy may have been stopped before it could restore mpmath's precision.
            mpmath.mp.prec = callers_precision
            return fallback
        finally:
            limit.is_open = False


def comes_from_caller(error: BaseException) -> bool:
    """Whether an exception was raised by foreign code, as that of a signal handler is.

    Code that catches whatever SymPy may raise must let such an exception pass.
    """
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    packages = {str(frame.f_globals.get("__name__", "sympy")).split(".")[0] for frame in frames}
    return bool(packages - _LIBRARIES - sys.stdlib_module_names)
