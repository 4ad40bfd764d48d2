"""Balls as integers, since python-flint's types do not pickle."""

from collections.abc import Callable
from typing import Any

from flint import acb, arb

from polysym.core.precision import Array, Ball, elementwise


def _packed(ball: Ball) -> Any:
    if isinstance(ball, acb):
        return _packed(ball.real), _packed(ball.imag)
    if not ball.is_finite():
        return None
    return tuple(map(int, (*ball.mid().man_exp(), *ball.rad().man_exp())))


def _unpacked(parts: Any) -> Ball:
    if parts is None:
        return arb("nan")
    if len(parts) == 2:
        return acb(*map(_unpacked, parts))
    mantissa, exponent, radius, scale = parts
    if not radius:
        return arb((mantissa, exponent))
    # FLINT rounds a radius up to the next 30-bit number, so start just below the one we want.
    return arb((mantissa, exponent), ((radius << 40) - 1, scale - 40))


pack = elementwise(_packed)
unpack = elementwise(_unpacked)


def on_packed(function: Callable[[Array], Array], packed: Array) -> Array:
    """Apply a function of balls to packed balls, and pack its result."""
    return pack(function(unpack(packed)))
