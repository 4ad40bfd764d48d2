"""Whether a formula is mild: analytic on the closed domain, with no narrow feature.

Sampling on a plain grid resolves a mild formula quickly, and misses nothing in it.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.floats import approximately, float_value
from polysym.evaluate.singularities import (
    concentrating_arguments,
    nodes,
    singular_arguments,
    switch_arguments,
)
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import is_trigonometric

_CLEARANCE = 0.01  # of its largest size, by which a denominator or radicand must miss zero
_WIDEST_EXPONENT = 100.0  # range of u for which exp(u) is not narrow
_RADII = np.sin(np.linspace(0, np.pi / 2, 97))[:, None] ** 2
_ANGLES = np.linspace(0, 2 * np.pi, 258)[None, :]


def on_grid(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> Array:
    """Float values of a polar formula on a closed annulus."""
    start, end = approximately(low), approximately(high)
    angles = _ANGLES if function.has(phi) else _ANGLES[:, :1]
    return float_value(function, {r: start + (end - start) * _RADII, phi: angles})


@lru_cache(maxsize=4096)
def is_clear_of_zero(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a formula keeps well away from zero."""
    if not is_mild(function, low, high):
        return False
    values = on_grid(function, low, high)
    with np.errstate(all="ignore"):
        sizes = np.abs(values)
        if not sizes.min() > _CLEARANCE * sizes.max():
            return False
    if np.iscomplexobj(values):  # nor may it cross the branch cut
        return bool(values.real.min() > 0 or values.imag.min() > 0 or values.imag.max() < 0)
    return bool(values.min() > 0 or values.max() < 0)


def is_narrow(exponent: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether exp(exponent) may have a peak or a front that a plain grid steps over."""
    values = on_grid(exponent, low, high).real
    return not (np.isfinite(values).all() and np.ptp(values) <= _WIDEST_EXPONENT)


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
def is_mild(expression: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a polar formula without parameters is mild for low <= r <= high."""
    for node in nodes(expression):
        edges = switch_arguments(node) + singular_arguments(node)
        if not all(is_clear_of_zero(edge, low, high) for edge in edges):
            return False
        if any(is_narrow(size, low, high) for _, size in concentrating_arguments(node)):
            return False
    return is_periodic(expression)
