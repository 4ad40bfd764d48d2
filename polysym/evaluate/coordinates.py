"""The values of x, y, r and phi at offsets from a centre, in floats and in balls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, elementwise
from polysym.evaluate.symbols import phi, r, x, y

_BELOW_FULL_TURN = np.nextafter(2 * np.pi, 0)


def _float_angle(dx: Array, dy: Array) -> Array:
    angle = np.arctan2(dy, dx + 0.0)  # adding 0.0 clears the sign of a zero
    return np.where(angle < 0, np.minimum(angle + 2 * np.pi, _BELOW_FULL_TURN), angle)


def _ball_angle(dx: Ball, dy: Ball) -> Ball:
    if dx < 0:  # keep away from the cut of atan2
        return arb.pi() + arb.atan2(-dy, -dx)
    angle = arb.atan2(dy, dx)
    if dy >= 0:
        return angle
    return angle + 2 * arb.pi() if dy < 0 else angle.union(angle + 2 * arb.pi())


_FLOATS: dict[sp.Symbol, Any] = {r: np.hypot, phi: _float_angle}
_BALLS = {
    r: elementwise(lambda dx, dy: (dx * dx + dy * dy).nonnegative_part().sqrt(), 2),
    phi: elementwise(_ball_angle, 2),
}


def coordinate_values(
    symbols: Sequence[sp.Symbol], dx: Array, dy: Array, center: Sequence[Any]
) -> list[Array]:
    """The values of `symbols` at center + (dx, dy), with phi in [0, 2π)."""
    polar = _BALLS if dx.dtype == object else _FLOATS
    return [
        dx + center[0] if symbol is x else dy + center[1] if symbol is y else polar[symbol](dx, dy)
        for symbol in symbols
    ]
