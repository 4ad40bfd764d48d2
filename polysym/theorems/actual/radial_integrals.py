"""Integrals over the radius of functions that share the breaks of a weight."""

import itertools
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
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
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between
from polysym.geometry.polar.ordering import inside
from polysym.numerics.tanh_sinh import FIRST_LEVEL, Summation, TanhSinh, column_sums
from polysym.theorems.integrand.trapezoid import Harmonic, harmonic_height
from polysym.theorems.limits import BITS, LAST_LEVEL_OF_A_FORMULA
from polysym.theorems.measures.mode_rules import ModeRule
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.moments.support import mass_scale
from polysym.weights.weight import Weight

_MASS_BITS = 70


def _piece_at(expansion: Expansion, radius: Ball) -> int:
    """The piece of an expansion in which a radius lies."""
    return sum(bool(radius > ball_value(edge)) for edge in expansion.breaks[1:-1])


def expansion_samples(
    weight: Weight, radii: Array, harmonics: Sequence[Harmonic], allowed: Array, near: Ball
) -> Array:
    """The coefficients of a weight, a column for each harmonic, on the piece that holds `near`."""
    top, heights = (
        max(k for k, _ in harmonics),
        ball_array([harmonic_height(harmonic) for harmonic in harmonics]),
    )
    total = np.full((len(radii), len(harmonics)), arb(0), dtype=object)
    for unit, real in weight.parts:
        expansion = real.expansion
        sums = expansion.sample(_piece_at(expansion, near), radii, top, allowed)
        columns = [(real_parts if l == 1 else imaginary_parts)(sums[:, k]) for k, l in harmonics]
        total += ball_array(columns).T * (heights * ball_value(unit))
    return total


def weight_modes(
    weight: Weight, harmonics: Sequence[Harmonic]
) -> Callable[[Ball, Array, Array], Array]:
    """The functions w_(k,l) r, as `radial_integrals` takes them."""
    return lambda near, radii, allowed: (
        expansion_samples(weight, radii, harmonics, allowed / radii, near) * radii[:, None]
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
    last_level: int = LAST_LEVEL_OF_A_FORMULA,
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


@lru_cache(maxsize=64)
def _mode_integrals(weight: Weight, harmonics: tuple[Harmonic, ...]) -> list[Ball]:
    with working_bits(BITS):
        floor = mass_scale(weight) * arb(2) ** -_MASS_BITS
        integrals = radial_integrals(
            weight_modes(weight, harmonics), weight, _MASS_BITS, floor=floor
        )
    return list(integrals)


def signed_masses(rules: Sequence[ModeRule]) -> list[Ball]:
    """The integrals of w_(k,l) r dr, by a quadrature that owes nothing to the Gauss rules."""
    masses = []
    for weight, group in itertools.groupby(rules, lambda rule: rule.mode.weight):
        masses += _mode_integrals(weight, tuple(rule.harmonic for rule in group))
    return masses
