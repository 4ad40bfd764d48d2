"""The modes of an analytic term that has no axis, as polynomials that fit them to float64.

The term is sampled on spheres at Chebyshev radii. Its mean against r^k Y(k,l) is a power of r
times an analytic function of r², which is interpolated. The degree grows until two fits agree.
"""

from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb, fmpq

from polysym.core.errors import ConvergenceError, InputError
from polysym.core.precision import (
    Array,
    ball_array,
    imaginary_parts,
    matrix_product,
    real_parts,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import rational
from polysym.evaluate.symbols import r, x, y, z
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.polynomials import as_formula
from polysym.geometry.revolution.smoothness import range_if_analytic
from polysym.geometry.revolution.spheres import product_rule, values_at
from polysym.geometry.revolution.terms import Term
from polysym.weights.balls.harmonics import normalisation, solid_harmonic
from polysym.weights.balls.limits import AGREEING_BITS, FITTED_BITS, FITTED_DEGREES

_U = sp.Dummy("u")


def fitted_on_disc(term: Term, domain: Domain, k: int, l: int) -> sp.Expr:
    """What `Term.on_disc` is for the harmonic (k, l), to the rounding of the term's size."""
    formula = term.axial * as_formula(term.polynomial) * term.rest
    if (extent := range_if_analytic(formula, domain)) is None:
        raise InputError(
            f"the modes of {term.formula!s:.80} cannot be found, as it has a kink or a singularity "
            "but no axis of symmetry through the centre; integrate still takes it"
        )
    # A formula that is not even in r is analytic in r, but not in r².
    power = 2 if formula.xreplace({r: -r}) == formula else 1
    last: list[Array] = []
    for degree in (n + -k % 8 + k for n in FITTED_DEGREES if n * n >= extent):
        bits = FITTED_BITS + 4 * degree  # for the division by small radii, and for cancellation
        with working_bits(bits):
            radii, directions, shares, size = _samples(formula, domain, degree, power, bits)
            harmonic = values_at(solid_harmonic(k, l), directions, ball_array)
            means = matrix_product(shares, harmonic[:, None])[:, 0]
            parts = real_parts(means), imaginary_parts(means)
            least = k if power == 2 else 0
            orders = [
                _order_of_zero(part, radii, least, power) if domain.inner_radius == 0 else least
                for part in parts
            ]
            series = [_chebyshev_series(p / radii**n) for p, n in zip(parts, orders, strict=True)]
            size /= ball_value(normalisation(k, l))
            if last and sum(map(_distance, series, last)) < size * 2.0**-AGREEING_BITS:
                fits = (
                    unit * (r / domain.radius) ** order * _polynomial(each, size, domain, power)
                    for unit, order, each in zip((1, sp.I), orders, series, strict=True)
                )
                return 2 * r ** (1 + k) * term.radial * sp.Add(*fits)
        last = series
    raise ConvergenceError(
        f"the modes of {term.formula!s:.80} need a degree above {FITTED_DEGREES[-1]}, as it varies "
        "fast and has no axis of symmetry through the centre; integrate still takes it"
    )


def _cosines(count: int, multiples: Array) -> Array:
    table = ball_array([arb.cos_pi_fmpq(fmpq(n, 2 * count)) for n in range(4 * count)])
    return table[np.outer(multiples, 2 * np.arange(count) + 1) % (4 * count)]


@lru_cache(maxsize=8)
def _samples(
    formula: sp.Expr, domain: Domain, degree: int, power: int, bits: int
) -> tuple[Array, Array, Array, arb]:
    """Radii in units of the outer one, directions, weighted values by sphere, and their size."""
    with working_bits(bits):
        start = ball_value((domain.inner_radius / domain.radius) ** power)
        (points,) = _cosines(degree // power + 1, np.array([1]))
        radii = start + (1 - start) * (points + 1) / 2
        radii = np.sqrt(radii) if power == 2 else radii
        directions, weights = product_rule(degree, ball_array)
        distances = (radii * ball_value(domain.radius))[:, None]
        place = dict(zip((x, y, z), (distances * axis for axis in directions), strict=True))
        shares = ball_value(formula, place | {r: distances}) * weights
        return radii, directions, shares, max(abs(shares).sum(axis=1)).mid()


def _chebyshev_series(values: Array) -> Array:
    count = len(values)
    series = matrix_product(_cosines(count, np.arange(count)), values[:, None])[:, 0] * 2 / count
    series[0] /= 2
    return series


def _distance(longer: Array, shorter: Array) -> arb:
    return abs(longer[: len(shorter)] - shorter).sum() + abs(longer[len(shorter) :]).sum()


def _order_of_zero(means: Array, radii: Array, least: int, step: int) -> int:
    """The power of r with which the innermost means vanish. Left in a fit, a zero of high order
    would be swamped by its noise, and seem to change sign.
    """
    slopes = np.diff(np.log(abs(means[-3:]))) / np.diff(np.log(radii[-3:]))
    if not all(slope.is_finite() and slope.rad() < 0.01 for slope in slopes):
        return least
    return least + max(0, int((min(map(float, slopes)) + 0.25 - least) // step)) * step


def _polynomial(series: Array, size: arb, domain: Domain, power: int) -> sp.Expr:
    """A Chebyshev series in r^power as a polynomial in r, without the terms that are noise."""
    start = (domain.inner_radius / domain.radius) ** power
    variable = sp.Poly((2 * _U - 1 - start) / (1 - start), _U)
    kept = np.flatnonzero(abs(series) > size * 2.0**-FITTED_BITS)
    before = fit = sp.Poly(0, _U)
    for n in reversed(range(kept.max(initial=-1) + 1)):  # Clenshaw's recurrence
        with working_bits(2 * FITTED_BITS):
            value = rational(+series[n])
        before, fit = fit, variable * fit * (2 if n else 1) - before + value
    return fit.as_expr((r / domain.radius) ** power)
