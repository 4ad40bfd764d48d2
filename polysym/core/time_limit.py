"""A time budget for symbolic steps.

Signals work only in the main thread and not on Windows, so a timer raises an exception in the
working thread instead.
"""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from polysym.core.precision import FLOAT_BITS, working_bits

Value = TypeVar("Value")
Fallback = TypeVar("Fallback")

_REPEAT_SECONDS = 0.2


def within(seconds: float, step: Callable[[], Value], fallback: Fallback) -> Value | Fallback:
    """Return `step()`, or `fallback` once it has used `seconds` of processor time.

    Processor time keeps results from depending on how busy the machine is.
    """

    class Expired(BaseException):  # one class a call, so that nested budgets do not mix
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    finished, turn = threading.Event(), threading.Lock()
    running = True

    def watch() -> None:
        wait, end = seconds, time.process_time() + seconds
        while not finished.wait(wait):
            if (wait := end - time.process_time()) > 0:
                wait = max(wait, _REPEAT_SECONDS / 10)
                continue
            with turn:
                if not running:
                    return
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Expired))
            wait = _REPEAT_SECONDS  # in case a bare `except` swallowed it

    # Taking the precision lock first keeps other threads' work off this clock.
    with working_bits(FLOAT_BITS):
        try:
            try:
                threading.Thread(target=watch, daemon=True).start()
                return step()
            finally:
                with turn:
                    running = False
                finished.set()
        except Expired:
            return fallback
        finally:
            running = False
