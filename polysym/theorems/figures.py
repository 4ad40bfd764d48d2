"""Balls as the numbers that users get, and those as plain data and as text."""

import math
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb

from polysym.core.digits import right_digits, short_number, typeset
from polysym.core.display import Math
from polysym.core.precision import (
    Ball,
    ball_array,
    bits_for,
    private_mpmath,
    rounded,
    to_mpmath,
    working_bits,
)

_SHOWN_DIGITS = 4


def nearest(ball: Ball, digits: int | None) -> Any:
    """A ball's midpoint, with zero for a part that cannot be told from zero."""
    parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
    kept = [arb(0) if part.contains(0) else part.mid() for part in parts]
    with working_bits(bits_for(digits)):
        return rounded(ball_array([acb(*kept) if len(kept) == 2 else kept[0]]), digits).item()


def upward(ball: Ball, digits: int | None) -> Any:
    """A number that is at least every number in a ball; a float never underflows to zero."""
    if not ball.is_finite():
        return math.inf if digits is None else mpmath.inf
    with working_bits(bits_for(digits)):
        end = ball.upper()
        if digits is not None:
            return to_mpmath(end)
        return float(end) if arb(float(end)) >= end else math.nextafter(float(end), math.inf)


def uncertainty(ball: Ball, digits: int | None) -> Any:
    """How far `nearest` may be from a number in the ball, rounding aside."""
    parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
    with working_bits(bits_for(digits)):
        return upward(sum(p.abs_upper() if p.contains(0) else p.rad() for p in parts), digits)


def plain(value: Any, digits: int | None = None) -> Any:
    """A number or an array as strict JSON holds it; mpmath numbers become decimal strings."""
    if isinstance(value, tuple | list | np.ndarray):
        return [plain(entry, digits) for entry in value]
    if isinstance(value, complex | mpmath.mpc):
        return {"real": plain(value.real, digits), "imag": plain(value.imag, digits)}
    if isinstance(value, float | mpmath.mpf) and not mpmath.isfinite(value):
        return str(float(value))
    if isinstance(value, mpmath.mpf):
        return right_digits(value, 0, digits)
    return float(value) if isinstance(value, float) else value


def shown(value: Any, error: Any = 0, digits: int = _SHOWN_DIGITS) -> Math | str:
    """Up to `digits` right digits; a number lost in its error is shown with that error."""
    if value is None:
        return ""
    if isinstance(value, int) or not mpmath.isfinite(value):
        return typeset(str(value) if isinstance(value, int) else short_number(value))
    text = right_digits(value, error, digits)
    if error and text in ("0", "0 + 0j"):
        with private_mpmath(bits_for(None)) as mp:
            return typeset(f"0 ± {short_number(mp.mpf(error) + abs(mp.convert(value)))}")
    return typeset(text)


def rounded_up(bound: Any, digits: int) -> Any:
    """A bound raised to a decimal of that many digits, so that it is still one when printed."""
    if not bound or not mpmath.isfinite(bound):
        return bound
    with private_mpmath(bits_for(digits + 15)) as mp:
        unit = mp.mpf(10) ** (mp.floor(mp.log10(abs(mp.mpf(bound)))) - digits + 1)
        return mpmath.mpf(mp.ceil(mp.mpf(bound) / unit) * unit, prec=mp.prec)


def shown_bound(bound: Any) -> Math | str:
    """A bound, rounded up."""
    return shown(rounded_up(bound, _SHOWN_DIGITS))
