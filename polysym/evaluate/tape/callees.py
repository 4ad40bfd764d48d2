"""The functions that a tape calls, taken from their records."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from polysym.evaluate.floats import float_arithmetic
from polysym.evaluate.functions import FUNCTIONS, record_of
from polysym.evaluate.functions.special import from_scipy
from polysym.evaluate.tape.graph import Callee

# Rounding may carry an argument this far past a branch point at which the function is finite.
_OVERSHOOT = 2.0**-38
_BOUNDED_DOMAINS = {"asin": (-1, 1), "acos": (-1, 1), "acosh": (1, np.inf)}


def _clipped(function: Callable[..., Any], low: float, high: float) -> Callable[..., Any]:
    def call(value: Any) -> Any:
        nearest = np.clip(value, low, high)
        return function(np.where(np.abs(value - nearest) < _OVERSHOOT, nearest, value))

    return call


def numpy_callee(name: str) -> Callee:
    """An elementary function whose record holds a NumPy function."""
    floats = FUNCTIONS[name].floats
    assert floats is not None
    return Callee(name, floats, None, True)


EXP, LOG, SIN, COS, ATAN, ATAN2 = map(numpy_callee, ("exp", "log", "sin", "cos", "atan", "atan2"))
# K(1 - m) as a function of m, which keeps the distance to its singularity.
COMPLEMENTARY_K = Callee("complementary_k", from_scipy("ellipkm1"), None, False)
_ELLIPTIC_E = Callee("elliptic_e", _clipped(from_scipy("ellipe"), -np.inf, 1), None, False)


def callee_of(node: sp.Basic, is_complex: bool) -> Callee:
    """The function that `node` applies to its operands."""
    record = record_of(node)
    if record is None or record.balls_for:
        return Callee(sp.srepr(node), float_arithmetic(node), None, False)
    floats = record.floats
    is_numpy = isinstance(floats, np.ufunc) or record.name in ("sinc", "sech", "coth", "csch")
    if is_complex or floats is None or not is_numpy:
        if record.name == "elliptic_e" and not is_complex:
            return _ELLIPTIC_E
        return Callee(record.name + "*" * is_complex, float_arithmetic(node), node, is_numpy)
    if record.name in _BOUNDED_DOMAINS:
        floats = _clipped(floats, *_BOUNDED_DOMAINS[record.name])
    return Callee(record.name, floats, node, True)
