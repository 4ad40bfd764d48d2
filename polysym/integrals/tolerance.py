"""What accuracy a call of `integrate` asks for."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb

from polysym.core.arguments import checked_digits
from polysym.core.errors import InputError, InputTypeError
from polysym.core.precision import Ball, log2_size, working_bits

DEFAULT_RTOL = 1e-12
LEAST_FLOAT_RTOL = 2.0**-52
_SPARE_DIGITS = 2


@dataclass(frozen=True)
class Tolerance:
    """The error may be as large as `atol`, or as `rtol` times the value.

    They are floats in float64, and exact balls when `digits` is set.
    """

    rtol: Any
    atol: Any
    digits: int | None

    def allowed(self, value: Ball, error: Ball) -> Ball:
        """The error that a value may have. With `digits`, each part of a complex one counts."""
        size = abs(value)
        if self.digits and isinstance(value, acb):
            size = min((abs(p) for p in (value.real, value.imag) if abs(p) > error), default=size)
        return (size * self.rtol).max(self.atol).lower()

    @property
    def bits(self) -> int:
        """The relative accuracy that is asked for."""
        return math.ceil(-log2_size(arb(self.rtol))) if self.rtol > 0 else 53


def read_tolerance(rtol: Any, atol: Any, digits: Any) -> Tolerance:
    """Check the three options. With `digits`, `rtol` follows from it."""
    digits, atol = checked_digits(digits), _size("atol", atol)
    if digits is None:
        rtol, atol = DEFAULT_RTOL if rtol is None else float(_size("rtol", rtol)), float(atol)
        if rtol < LEAST_FLOAT_RTOL and not atol:
            raise InputError(f"float64 cannot reach rtol={rtol:g}; ask for digits instead")
        return Tolerance(rtol, atol, None)
    if rtol is not None:
        raise InputError("give rtol or digits, not both")
    with working_bits(64):
        return Tolerance((arb(10) ** -(digits + _SPARE_DIGITS)).mid(), arb(atol).mid(), digits)


def _size(name: str, value: Any) -> Any:
    if type(value) not in (float, int):
        if isinstance(value, bool) or not isinstance(value, numbers.Real | sp.Number):
            raise InputTypeError(f"{name} must be a real number, not {value!r:.60}")
        value = mpmath.mpf(sp.Float(value, 20), prec=64)
    if not 0 <= value < math.inf:
        raise InputError(f"{name} must be finite and not negative, unlike {value}")
    return value
