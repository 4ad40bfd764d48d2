"""The values of the coordinates at offsets from a centre, in floats and in balls."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, elementwise
from polysym.evaluate.symbols import cartesian, r, theta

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


_ball_root = elementwise(lambda square: square.nonnegative_part().sqrt())
_ball_angles = elementwise(_ball_angle, 2)
_ball_atan2 = elementwise(arb.atan2, 2)


def _distance(*offsets: Array) -> Array:
    if offsets[0].dtype != object:
        return reduce(np.hypot, offsets)
    return _ball_root(sum(offset * offset for offset in offsets))


def _spherical(symbol: sp.Symbol, dx: Array, dy: Array, *dz: Array) -> Array:
    in_balls = dx.dtype == object
    if symbol == r:
        return _distance(dx, dy, *dz)
    if symbol == theta:
        return (_ball_atan2 if in_balls else np.arctan2)(_distance(dx, dy), *dz)
    return (_ball_angles if in_balls else _float_angle)(dx, dy)


def coordinate_values(symbols: Sequence[sp.Symbol], *place: Any) -> list[Array]:
    """The values of `symbols`, with phi in [0, 2π). `place` is dx, dy, (dz) and the centre."""
    *offsets, center = place
    axes = cartesian(len(offsets))
    return [
        offsets[axes.index(symbol)] + center[axes.index(symbol)]
        if symbol in axes
        else _spherical(symbol, *offsets)
        for symbol in symbols
    ]
