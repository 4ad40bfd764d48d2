"""The integrals of a weight against Chebyshev polynomials in r times harmonics in phi.

These are modified moments, which stay well conditioned where those of powers do not (W. Gautschi,
Orthogonal Polynomials: Computation and Approximation, 2004, section 2.1.7).
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import sympy as sp
from flint import acb, arb
from numpy.polynomial.chebyshev import chebvander

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    elementwise,
    matrix_product,
    midpoints,
    working_bits,
)
from polysym.core.progress import Progress
from polysym.evaluate.balls import ball_value
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import r
from polysym.numerics.tanh_sinh import Functions, TanhSinh
from polysym.weights.families.kernel import CONSTANT
from polysym.weights.fourier.profiles import Profiles
from polysym.weights.fourier.terms import modulated
from polysym.weights.moments.chebyshev_beta import beta_chebyshev_moments
from polysym.weights.moments.limits import ENTRIES_AT_ONCE, PEAK_DEPTHS
from polysym.weights.moments.support import RadialRange, float_profiles, is_separable, mass_scale
from polysym.weights.weight import Weight

_GUARD_BITS = 4

_complex_balls = elementwise(acb)


@dataclass(frozen=True)
class Moments:
    """The matrix of the integrals of T_m(u) exp(i k phi) w, as the product `radial` `angular`.

    Where a weight separates, few columns of `radial` serve all k. Otherwise `angular` is None,
    which stands for the identity. On a span in r^2, the integrals of odd k have a further factor
    r, and `is_odd` marks those columns. `error` is that of moments from float64, and otherwise 0.
    """

    radial: Array
    angular: Array | None
    is_odd: Array
    error: float = 0.0


@lru_cache(maxsize=64)
def chebyshev_moments(
    weight: Weight, span: RadialRange, count: int, top: int, bits: int, in_floats: bool = False
) -> Moments:
    """The moments of a real weight for m < count and k <= top, right to `bits` of its mass.

    `in_floats` settles for a few roundings of float64, where the modes have no closed form.
    """
    odd_orders = np.arange(top + 1) % span.power == 1
    if in_floats and not is_separable(weight) and (profiles := float_profiles(weight, top)):
        return _from_profiles(profiles, span, count, odd_orders)
    expansion = weight.expansion
    pieces = [piece for piece in range(len(expansion.breaks) - 1) if expansion.terms_on(piece)]
    with working_bits(bits + 32 + span.thinness):
        if expansion.is_separable:
            return _separated(weight, pieces, span, count, odd_orders, bits)
        floor = max([mass_scale(weight), *_largest_shares(weight, pieces)]) * arb(2) ** -bits
        total = np.full((count, top + 1), acb(0), dtype=object)
        for piece in pieces:

            def transforms(radii: Array, allowed: Array, piece: int = piece) -> Array:
                column = radii[:, None]
                values = expansion.sample(piece, radii, top, allowed / radii) * column
                values[:, odd_orders] *= column
                return values

            ends = expansion.breaks[piece : piece + 2]
            total += _sampled(transforms, ends, span, count, bits, floor)
        return Moments(total, None, odd_orders)


def _from_profiles(profiles: Profiles, span: RadialRange, count: int, odd_orders: Array) -> Moments:
    radii, masses = profiles.as_masses(span.power * count)
    masses = masses[:, : len(odd_orders)] * np.where(odd_orders, radii[:, None].astype(float), 1)
    start, end = (np.longdouble(approximately(end)) ** span.power for end in (span.low, span.high))
    variable = np.clip((radii**span.power - start) * (2 / (end - start)) - 1, -1, 1)
    moments = chebvander(variable, count - 1).astype(float).T @ masses
    # The estimate is that of interpolation, which overstates the error of an integral.
    return Moments(_complex_balls(moments), None, odd_orders, profiles.error / 8)


def _largest_shares(weight: Weight, pieces: list[int]) -> Iterator[Ball]:
    """Lower estimates of the mass from circles close to the breaks, where narrow peaks lie.

    With them, a piece on which the weight is next to nothing is not resolved for its own sake.
    """
    expansion, allowed = weight.expansion, mass_scale(weight)
    for piece, depth in itertools.product(pieces, PEAK_DEPTHS):
        low, high = map(ball_value, expansion.breaks[piece : piece + 2])
        gap = (high - low) * arb(2) ** -depth * 0.9
        radii = ball_array([(low + gap).mid(), (high - gap).mid()])
        with working_bits(24):
            means = expansion.sample(piece, radii, 0, allowed / radii / gap)[:, 0]
        yield from (share.abs_lower() for share in means * radii * gap if share.is_finite())


def _separated(
    weight: Weight, pieces: list[int], span: RadialRange, count: int, odd_orders: Array, bits: int
) -> Moments:
    expansion, top = weight.expansion, len(odd_orders) - 1
    one, exact = ball_array([arb(1)]), ball_array([arb(0)])
    rows: dict[tuple[sp.Expr, tuple[sp.Expr, ...]], Array] = {}
    for piece in pieces:
        for term in expansion.terms_on(piece):
            # Beyond its degree, a constant core is sampled as zeros.
            degree = min(term.degree, top) if term.kernel is CONSTANT else term.degree
            core = term.kernel.sample(one, top + degree, exact)
            for m, *factors in (triple for triple in term.factor if triple[0] <= degree):
                for factor, row in zip(factors, modulated(core, m, top), strict=True):
                    if factor != 0:
                        scale, radial = factor.as_independent(r, as_Add=False)
                        key = radial, expansion.breaks[piece : piece + 2]
                        rows[key] = rows.get(key, 0) + row[0] * ball_value(scale)
    columns, angular, is_odd = [], [], []
    for (radial, ends), row in rows.items():
        for odd in range(span.power):
            columns.append(_radial_moments(radial * r ** (1 + odd), ends, span, count, bits))
            angular.append(np.where(odd_orders == odd, row, acb(0)))
            is_odd.append(odd)
    return Moments(
        ball_array(columns).reshape(-1, count).T,
        ball_array(angular).reshape(-1, top + 1),
        np.array(is_odd, bool),
    )


@lru_cache(maxsize=256)
def _radial_moments(
    function: sp.Expr, ends: tuple[sp.Expr, ...], span: RadialRange, count: int, bits: int
) -> Array:
    """The integrals of T_m(u) times a function of r."""
    if ends == (0, span.high) and span.low == 0:
        moments = beta_chebyshev_moments(function, span, count, bits)
        if moments is not None:
            return moments

    def values(radii: Array, _: Array) -> Array:
        return np.broadcast_to(ball_value(function, {r: radii}), radii.shape)[:, None]

    return _sampled(values, ends, span, count, bits, arb(0))[:, 0]


def _sampled(
    functions: Functions,
    ends: tuple[sp.Expr, ...],
    span: RadialRange,
    count: int,
    bits: int,
    floor: Ball,
) -> Array:
    """The integrals of T_m(u) times each of the functions, by a tanh-sinh rule."""
    sampler = TanhSinh(
        functions, lambda: tuple(map(ball_value, ends)), bits + _GUARD_BITS, floor / 2**_GUARD_BITS
    )

    def extremes(radii: Array, shares: Array) -> Array:
        """The lowest and the highest degrees, which are the last to converge."""
        progress.advance(len(radii) // 2)
        variable = midpoints(span.variable(radii))
        rows = [_chebyshev(degree, variable) for degree in (0, count - 1, count)]
        return matrix_product(ball_array(rows), shares)

    with Progress("moments of the weight", unit="radii") as progress:
        samples = sampler.refine(extremes, bits=bits - 1).samples.coarser
    weights, values = samples.weights, samples.values
    variable = midpoints(span.variable(samples.points))
    chunks = np.array_split(np.arange(len(weights)), len(weights) * count // ENTRIES_AT_ONCE + 1)
    parts = (
        matrix_product(_chebyshev_rows(variable[chunk], weights[chunk], count), values[chunk])
        for chunk in chunks
    )
    return reduce(np.add, parts)


def _chebyshev_value(degree: int, point: Ball) -> Ball:
    return (degree * point.max(-1).min(1).mid().acos()).cos()


_chebyshev = elementwise(_chebyshev_value, 2)


def _chebyshev_rows(points: Array, weights: Array, count: int) -> Array:
    """T_m(points) weights for m < count. The recurrence is stable, though balls cannot see it."""
    rows, twice = [weights, weights * points], 2 * points
    for degree in range(2, count):
        if degree % 4 == 0:
            rows[-2:] = midpoints(rows[-2]), midpoints(rows[-1])
        rows.append(twice * rows[-1] - rows[-2])
    return ball_array(rows[:count])
