"""Proved bounds of the masses of modes that have no formula, from the weight's own formula.

The weight is written as g(r) h(r, phi), so that a singularity at the centre or along a circle
stays in g. Three bounds follow, none of which rests on the Fourier expansion:

- If h is analytic and at most B for |Im phi| <= s, then |h_(k,l)| <= 2 sqrt(π) B e^(-ks).
- If h is bounded, its enclosures on a polar grid enclose h_(k,l) on each ring.
- Always, a mass is at most the integral of |w| times the largest value of the harmonic.
"""

import itertools

import numpy as np
import sympy as sp
from flint import arb, fmpq

from polysym.core.errors import PolysymError
from polysym.core.lazy import cached_property
from polysym.core.precision import Array, Ball, ball_array, midpoints, radii, upper_sizes
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import harmonics, is_trigonometric
from polysym.geometry.polar.ordering import inside
from polysym.geometry.polar.smoothness import is_periodic
from polysym.integrals.enclose.modulus import modulus_bound
from polysym.numerics.subdivision import INFINITE, upper_end
from polysym.theorems.integrand.continuation import PolarFormula, best_width, has_strip, strip_bound
from polysym.theorems.integrand.trapezoid import Harmonic, harmonic_height, turning_sign
from polysym.theorems.limits import ARCS, RINGS
from polysym.weights.norms.upper_sums import absolute_integral_bound
from polysym.weights.weight import Weight


class Envelope:
    """The bounds for one real weight. Each is infinite where it finds no proof."""

    def __init__(self, weight: Weight) -> None:
        self._weight = weight
        self._radial, angular = sp.factor_terms(weight.polar).as_independent(phi, as_Add=False)
        self._angular = PolarFormula(angular, weight.inner_radius, weight.radius)

    def mass(self, harmonic: Harmonic) -> Ball:
        """A bound of the integral of |w_(k,l)| r dr."""
        if self._is_absent(harmonic):
            return arb(0)
        bound = min(self._by_strip(harmonic[0], is_tail=False), self._by_grid(harmonic))
        return bound if bound.is_finite() else upper_end(harmonic_height(harmonic) * self.modulus)

    def tail(self, first: int) -> Ball:
        """A bound of the sum of the masses with k >= first."""
        if not is_trigonometric(self._angular.expression):
            return self._by_strip(first, is_tail=True)
        orders = (k for k, _, _ in harmonics(self._angular.expression) if k >= first)
        return upper_end(sum((self.mass((k, l)) for k in orders for l in (1, 2)), arb(0)))

    @cached_property
    def modulus(self) -> Ball:
        """A bound of the integral of |w|."""
        if self._grid is not None:
            return upper_end(self._ring_masses @ upper_sizes(self._grid).sum(axis=1) * self._arc)
        try:
            return upper_end(modulus_bound(self._weight.expression, self._weight.domain))
        except PolysymError:
            return INFINITE

    def _is_absent(self, harmonic: Harmonic) -> bool:
        """Whether algebra or a symmetry of the formula shows that the mode is zero."""
        (k, l), h = harmonic, self._angular.expression
        if is_trigonometric(h):
            return all(pair[l - 1] == 0 for order, *pair in harmonics(h) if order == k)
        if not is_periodic(h):
            return harmonic == (0, 2)
        if harmonic == (0, 2) or h.xreplace({phi: -phi}) == (h if l == 2 else -h):
            return True
        # If a turn through π/n keeps h, its orders are even multiples of n; if it negates h, odd.
        signs = ((n, turning_sign(h, n)) for n in (1, 2))
        return any(sign and k % (2 * n) != (0 if sign > 0 else n) for n, sign in signs)

    def _by_strip(self, k: int, *, is_tail: bool) -> Ball:
        if not has_strip(self._angular):
            return INFINITE

        def at_width(width: float) -> Ball:
            size = strip_bound(self._angular, width) * (-k * arb(width)).exp()
            # The sizes of the cosine and the sine coefficient add up to at most sqrt(2) times this.
            return size * arb(2).sqrt() / -arb(-width).expm1() if is_tail else size

        return upper_end(2 * arb.pi().sqrt() * best_width(at_width)[0] * self._ring_masses.sum())

    @property
    def _arc(self) -> Ball:
        return 2 * arb.pi() / ARCS

    @cached_property
    def _rings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        low, high = self._angular.low, self._angular.high
        marks = [low + (high - low) * sp.Rational(j, RINGS) for j in range(1, RINGS)]
        # A singularity of g must lie at the end of a ring. The breaks only suggest where to cut.
        marks = inside([*marks, *self._weight.expansion.breaks], low, high)
        return list(itertools.pairwise([low, *marks, high]))

    @cached_property
    def _ring_masses(self) -> Array:
        """Bounds of the integral of |g| r dr over each ring."""
        bounds = (absolute_integral_bound(self._radial * r, *ring) for ring in self._rings)
        return ball_array([upper_end(bound) for bound in bounds])

    @cached_property
    def _grid(self) -> Array | None:
        """Enclosures of h, a row for each ring and a column for each arc; None if one fails."""
        rings = ball_array([ball_value(low).union(ball_value(high)) for low, high in self._rings])
        arcs = ball_array([arb(s + 0.5, 0.5) * self._arc for s in range(ARCS)])
        values = range_value(self._angular.expression, {r: rings[:, None], phi: arcs[None, :]})
        values = np.broadcast_to(values, (len(rings), ARCS))
        balls = itertools.chain(values.flat, self._ring_masses)
        return values if all(isinstance(b, arb) and b.is_finite() for b in balls) else None

    def _by_grid(self, harmonic: Harmonic) -> Ball:
        if self._grid is None:
            return INFINITE
        k, l = harmonic
        # The midpoints are integrated against Y exactly, and the radii against its height.
        primitive = arb.sin_pi_fmpq if l == 1 else arb.cos_pi_fmpq
        ends = ball_array([primitive(fmpq(2 * k * s, ARCS)) for s in range(ARCS + 1)])
        integrals = np.diff(ends) / k if k else np.full(ARCS, self._arc)
        centres = upper_sizes(midpoints(self._grid) @ integrals)
        sizes = centres + radii(self._grid).sum(axis=1) * self._arc
        return upper_end(harmonic_height(harmonic) * (self._ring_masses @ sizes))
