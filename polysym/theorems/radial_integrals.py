"""Integrals over the radius of functions that share the breaks of a weight."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    blurred,
    elementwise,
    imaginary_parts,
    real_parts,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between
from polysym.geometry.polar.ordering import inside
from polysym.numerics.tanh_sinh import FIRST_LEVEL, Summation, TanhSinh, column_sums
from polysym.theorems.trapezoid import Wave, wave_height
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.weight import Weight

LAST_LEVEL = 11


def _piece_at(expansion: Expansion, radius: Ball) -> int:
    """The piece of an expansion in which a radius lies."""
    return sum(bool(radius > ball_value(edge)) for edge in expansion.breaks[1:-1])


def expansion_samples(
    weight: Weight, radii: Array, waves: Sequence[Wave], allowed: Array, near: Ball
) -> Array:
    """The coefficients of a weight, a column for each harmonic, on the piece that holds `near`."""
    top, heights = max(k for k, _ in waves), ball_array([wave_height(wave) for wave in waves])
    total = np.full((len(radii), len(waves)), arb(0), dtype=object)
    for unit, real in weight.parts:
        expansion = real.expansion
        sums = expansion.sample(_piece_at(expansion, near), radii, top, allowed)
        columns = [(real_parts if l == 1 else imaginary_parts)(sums[:, k]) for k, l in waves]
        total += ball_array(columns).T * (heights * ball_value(unit))
    return total


def weight_modes(weight: Weight, waves: Sequence[Wave]) -> Callable[[Ball, Array, Array], Array]:
    """The functions w_(k,l) r, as `radial_integrals` takes them."""
    return lambda near, radii, allowed: (
        expansion_samples(weight, radii, waves, allowed / radii, near) * radii[:, None]
    )


def _ends(start: sp.Expr, end: sp.Expr) -> tuple[Ball, Ball]:
    return ball_value(start), ball_value(end)


def radial_integrals(
    functions: Callable[[Ball, Array, Array], Array],
    weight: Weight,
    bits: int,
    *,
    floor: Ball,
    breaks: Sequence[sp.Expr] = (),
    last_level: int = LAST_LEVEL,
    combine: Summation = column_sums,
) -> Array:
    """Integrate functions(a radius in the same piece, radii, allowed errors), piece by piece.

    `combine` turns the radii and the weighted values into sums. `floor` is an absolute error of
    no concern. The radii of the results are error estimates.
    """
    edges = [edge for _, real in weight.parts for edge in real.expansion.breaks]
    low, high = weight.inner_radius, weight.radius
    total: Any = 0
    for start, end in itertools.pairwise([low, *inside([*edges, *breaks], low, high), high]):
        on_piece = partial(functions, ball_value(between(start, end)))
        sampler = TanhSinh(on_piece, partial(_ends, start, end), bits, floor)
        refined = sampler.refine(combine, bits=bits - 4, first=FIRST_LEVEL + 2, last=last_level)
        errors = refined.changes + refined.noise
        total = total + elementwise(blurred, 2)(refined.sums, errors)
    return total
