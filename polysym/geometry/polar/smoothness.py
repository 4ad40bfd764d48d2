"""Whether a formula is plainly smooth: analytic on the closed domain, with no narrow feature.

This is judged on a grid of samples, to choose a method. Only `has_no_zero` gives a proof.
"""

from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, working_bits
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.floats import approximately, float_value
from polysym.evaluate.singularities import (
    concentrating_arguments,
    nodes,
    singular_arguments,
    switch_arguments,
)
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import is_trigonometric
from polysym.geometry.polar.limits import CLEARANCE, CLEARANCE_SPLITS, WIDEST_EXPONENT
from polysym.numerics.subdivision import Box, Limits, holds_everywhere

_RADII = np.sin(np.linspace(0, np.pi / 2, 97))[:, None] ** 2
_ANGLES = np.linspace(0, 2 * np.pi, 258)[None, :]


def on_grid(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> Array:
    """Float values of a polar formula on a closed annulus."""
    start, end = approximately(low), approximately(high)
    angles = _ANGLES if function.has(phi) else _ANGLES[:, :1]
    return float_value(function, {r: start + (end - start) * _RADII, phi: angles})


@lru_cache(maxsize=4096)
def is_clear_of_zero(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether samples of a formula keep well away from zero."""
    if not is_plainly_smooth(function, low, high):
        return False
    values = on_grid(function, low, high)
    with np.errstate(all="ignore"):
        sizes = np.abs(values)
        if not sizes.min() > CLEARANCE * sizes.max():
            return False
    if np.iscomplexobj(values):  # nor may it cross the branch cut
        return bool(values.real.min() > 0 or values.imag.min() > 0 or values.imag.max() < 0)
    return bool(values.min() > 0 or values.max() < 0)


@lru_cache(maxsize=4096)
def has_no_zero(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a formula keeps well away from zero, and is proved to have none on the annulus."""
    if not is_clear_of_zero(function, low, high):
        return False

    def is_clear(box: Box) -> bool:
        place = {r: box[0].ball(start, end), phi: box[1].ball(0, 2 * arb.pi())}
        value = range_value(function, place)
        return bool(value.is_finite() and not value.contains(0))

    with working_bits(64 + literal_bits(sp.Tuple(function, low, high))):
        start, end = ball_value(low), ball_value(high)
        lengths = [function.has(r), 4 * function.has(phi)]
        return holds_everywhere(is_clear, lengths, Limits(CLEARANCE_SPLITS))


def is_narrow(exponent: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether exp(exponent) may have a peak or a front that a plain grid steps over."""
    values = on_grid(exponent, low, high).real
    return not (np.isfinite(values).all() and np.ptp(values) <= WIDEST_EXPONENT)


@lru_cache(maxsize=2**14)
def is_periodic(expression: sp.Basic) -> bool:
    """Whether phi appears only inside whole harmonics, so that there is no seam at phi = 0."""
    if expression == phi:
        return False
    if isinstance(expression, (sp.cos, sp.sin)) and is_trigonometric(expression):
        return True
    if isinstance(expression, sp.exp) and is_trigonometric(sp.cos(expression.args[0] / sp.I)):
        return True
    return all(map(is_periodic, expression.args))


@lru_cache(maxsize=4096)
def is_plainly_smooth(expression: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a polar formula without parameters looks smooth for low <= r <= high."""
    for node in nodes(expression):
        edges = switch_arguments(node) + singular_arguments(node)
        if not all(is_clear_of_zero(edge, low, high) for edge in edges):
            return False
        if any(is_narrow(size, low, high) for _, size in concentrating_arguments(node)):
            return False
    return is_periodic(expression)
