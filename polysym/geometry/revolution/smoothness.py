"""Whether a formula is analytic throughout a ball, by ball arithmetic on boxes that cover it."""

import itertools
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, ball_array, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.singularities import concentrating_arguments, nodes
from polysym.evaluate.symbols import phi, r, theta, x, y, z
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.terms import levels_of

# The boxes along each axis. The second number is tried if the first shows nothing.
_BOXES_AN_AXIS = (4, 16)


@lru_cache(maxsize=256)
def range_if_analytic(formula: sp.Expr, domain: Domain) -> float | None:
    """None unless a formula in offsets is shown to have no kink or singularity in the domain.

    Otherwise, about how far the arguments of exp and the like vary, which says how narrow its peaks
    may be.
    """
    if formula.has(theta, phi):
        return None
    levels = levels_of(formula)
    arguments = [pair[1] for node in nodes(formula) for pair in concentrating_arguments(node)]
    if not levels and not arguments:
        return 0.0
    with working_bits(64):
        for count in _BOXES_AN_AXIS:
            boxes = _boxes(domain, count)
            if not any(value.contains(0) for level in levels for value in _on(level, boxes)):
                return max((_spread(_on(argument, boxes)) for argument in arguments), default=0.0)
    return None


def _on(formula: sp.Expr, boxes: dict[sp.Symbol, Array]) -> Array:
    return np.ravel(ball_array(ball_value(formula, boxes)))


def _spread(values: Array) -> float:
    """That of the middles of the balls, which is nearer to the truth than that of their ends."""
    middles = np.array([complex(value.mid()) for value in values if value.is_finite()] or [0])
    return 2 * float(np.ptp(middles.real) + np.ptp(middles.imag))


def _boxes(domain: Domain, count: int) -> dict[sp.Symbol, Array]:
    """The coordinates on those cubes of a grid that meet the ball or the shell."""
    outer = ball_value(domain.radius)
    hole = float(ball_value(domain.inner_radius) / outer) * count * 0.999
    middles = np.array(list(itertools.product(range(1 - count, count, 2), repeat=3)))
    near, far = (np.linalg.norm(abs(middles) + side, axis=1) for side in (-1, 1))
    kept = (near < count) & (far > hole)
    unit = outer / count
    axes = [ball_array([arb(int(m), 1) * unit for m in row]) for row in middles[kept].T]
    ends = zip(np.maximum(near[kept] * 0.999, hole), far[kept] * 1.001, strict=True)
    distances = ball_array([arb(low).union(high) * unit for low, high in ends])
    return dict(zip((x, y, z, r), (*axes, distances), strict=True))
