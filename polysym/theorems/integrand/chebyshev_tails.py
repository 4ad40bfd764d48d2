"""Bounds on the profiles g of an analytic f, from their Chebyshev series in rho.

If |g| <= G on the ellipse of parameter e^T, the coefficient of T_j is at most 2 G e^(-jT). That
overstates it some hundredfold, so the leading coefficients are enclosed from samples, with the
aliasing in rho and in phi bounded in the same way. See L. N. Trefethen, Approximation Theory and
Approximation Practice, SIAM 2013, chapters 4 and 8.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from polysym.core.precision import Array, Ball, ball_array, log2_size, matrix_product, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi, r
from polysym.numerics.subdivision import INFINITE, upper_end
from polysym.theorems.integrand.continuation import (
    PolarFormula,
    best_width,
    ellipse_bound,
    strip_bound,
)
from polysym.theorems.integrand.trapezoid import Harmonic, trapezoid_error, trapezoid_weights
from polysym.theorems.limits import BITS, CHEBYSHEV_SAMPLES

_MARGIN = 20  # The coefficients that are not sampled are smaller by the factor e^_MARGIN.


@dataclass(frozen=True)
class Tail:
    """Bounds of |g^(m)|/m!, and of the distance of g from the polynomials of degree below m."""

    derivative: Ball = INFINITE
    distance: Ball = INFINITE

    def sharpened(self, other: "Tail") -> "Tail":
        """The smaller of each bound."""
        return Tail(min(self.derivative, other.derivative), min(self.distance, other.distance))


def _half_length(f: PolarFormula) -> Ball:
    return ball_value((f.high**2 - f.low**2) / 2)


def _least_radius(f: PolarFormula, height: float) -> Ball:
    """The least |r| on the ellipse."""
    return abs(ball_value(f.low**2) - _half_length(f) * (arb(height).cosh() - 1)).sqrt()


def _majorant(f: PolarFormula, k: int, height: float) -> Ball:
    """2 G, by the Cauchy-Schwarz inequality for f_(k,l) and the maximum principle for g."""
    return 2 * (2 * arb.pi()).sqrt() * ellipse_bound(f, height) / _least_radius(f, height) ** k


def _tail(f: PolarFormula, k: int, order: int, height: float, leading: Sequence[Ball] = ()) -> Tail:
    """`leading` bounds the coefficients from T_order on, and the ellipse bounds the rest."""
    majorant, q = _majorant(f, k, height), arb(-height).exp()
    # The sum of q^j T_j^(m)(1)/m! over all j, from the generating function of the T_j.
    rest = (2 * q) ** order * (1 + q) / (2 * (1 - q) ** (2 * order + 1))
    slope, known = arb(2) ** (order - 1), arb(0)
    for j, size in enumerate(leading, order):
        known, rest = known + size * slope, rest - q**j * slope
        slope *= fmpq((j + 1) * (j + order), j * (j + 1 - order))
    return Tail(
        upper_end((known + majorant * rest) / _half_length(f) ** order),
        upper_end(sum(leading) + majorant * q ** (order + len(leading)) / (1 - q)),
    )


def _best_height(f: PolarFormula, degree: int) -> float:
    return best_width(lambda height: _tail(f, 0, degree, height).distance)[1]


def chebyshev_tails(f: PolarFormula, harmonics: Sequence[Harmonic], order: int) -> list[Tail]:
    """The Tail of each profile for m = `order`, infinite unless f is proved analytic."""
    with working_bits(BITS):
        height = _best_height(f, order)
        if not height:
            return [Tail()] * len(harmonics)
        crude = [_tail(f, k, order, height) for k, _ in harmonics]
    sampled = _sampled_tails(f, harmonics, order)
    return [a.sharpened(b) for a, b in zip(crude, sampled, strict=True)] if sampled else crude


def _fewest(count_for: Callable[[float], Ball]) -> tuple[float, float]:
    """The least count found over all widths, and its width."""
    width = best_width(lambda width: (count_for(width) / 8).exp())[1]
    return (float(count_for(width)) if width else math.inf), width


def _sampled_tails(f: PolarFormula, harmonics: Sequence[Harmonic], order: int) -> list[Tail]:
    top = max(k for k, _ in harmonics)
    with working_bits(BITS):
        height, radius = _best_height(f, order + 4), ball_value(f.high)
        target = _majorant(f, 0, height) * arb(-_MARGIN - (order + 4) * height).exp()

        def circles_for(height: float) -> Ball:
            size = _majorant(f, 0, height).max(_majorant(f, top, height) * radius**top)
            return (size / target).log() / height

        circles, height = _fewest(circles_for)
        if not circles < CHEBYSHEV_SAMPLES:
            return []
        count = max(math.ceil(circles), order + 4)
        # Dividing by r^k on the innermost circle magnifies the errors of the samples.
        accuracy = target / arb(2 * count) ** top
        angles, width = _fewest(lambda s: top + 1 + (1 + strip_bound(f, s) / accuracy).log() / s)
        bits = BITS + max(0, log2_size(ellipse_bound(f, height / 8)) - log2_size(accuracy))
    if not count * (angles + count) * max(1, bits / 1000) ** 1.5 < CHEBYSHEV_SAMPLES:
        return []
    with working_bits(math.ceil(bits)):
        interpolants = _interpolants(f, harmonics, count, math.ceil(angles), width)
        q, tails = arb(-height).exp(), []
        for (k, _), column in zip(harmonics, interpolants.T, strict=True):
            aliasing = _majorant(f, k, height) / (1 - q)
            leading = [
                abs(column[j]) + aliasing * q ** (2 * count - j) for j in range(order, count)
            ]
            tails.append(_tail(f, k, order, height, leading))
    return tails


def _interpolants(
    f: PolarFormula, harmonics: Sequence[Harmonic], count: int, angles: int, width: float
) -> Array:
    """Balls around the Chebyshev coefficients of the interpolants, a column for each profile."""
    cosines = ball_array([arb.cos_pi_fmpq(fmpq(j, 2 * count)) for j in range(4 * count)])
    odd = np.arange(1, 2 * count, 2)
    squares = ball_value(f.low**2) + _half_length(f) * (1 + cosines[odd])
    radii = ball_array([square.sqrt() for square in squares])
    turns = ball_array([arb(fmpq(2 * s, angles)) for s in range(angles)])
    samples = ball_value(f.expression, {r: radii[:, None], phi: turns[None, :] * arb.pi()})
    samples = np.broadcast_to(samples, (count, angles))
    values = matrix_product(samples, trapezoid_weights(harmonics, angles))
    for column, harmonic in zip(values.T, harmonics, strict=True):
        error = arb(0, trapezoid_error(f, harmonic, angles, width).abs_upper())
        column += acb(error, error) if f.expression.has(sp.I) else error
        column /= radii ** harmonic[0]
    transform = cosines[np.outer(np.arange(count), odd) % (4 * count)]
    return matrix_product(transform, values) * arb(fmpq(2, count))
