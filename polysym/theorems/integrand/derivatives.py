"""How large f and its derivatives in phi are: the constants of the angular and tail estimates."""

import math
from functools import lru_cache

import sympy as sp
from flint import acb_series, arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi, r
from polysym.evaluate.taylor import Series, coefficient, taylor_series, working_series
from polysym.geometry.polar.harmonics import Harmonics, harmonics, is_trigonometric
from polysym.geometry.polar.smoothness import is_periodic
from polysym.numerics.subdivision import INFINITE, Box, Limits, Side, Supremum, supremum, upper_end
from polysym.theorems.integrand.continuation import PolarFormula, best_width, has_strip, strip_bound
from polysym.theorems.integrand.trapezoid import Harmonic, harmonic_height
from polysym.theorems.limits import BITS, SMOOTHNESS_SPLITS, SUPREMUM_DEPTH, TAYLOR_ORDER

_PROBES = [(Side().at(j, 1), Side().at(s * 2**20 // 37, 20)) for j in (1, 2) for s in range(37)]


def as_harmonics(expression: sp.Expr) -> Harmonics | None:
    """The coefficients of a formula that is a trigonometric polynomial in phi, or None."""
    waves = {
        wave: sp.cos(wave.exp / sp.I) + sp.I * sp.sin(wave.exp / sp.I)
        for wave in expression.atoms(sp.exp)
        if (wave.exp.diff(phi) / sp.I).is_Integer and wave.has(phi)
    }
    expanded = expression.xreplace(waves)
    return harmonics(expanded) if is_trigonometric(expanded) else None


@lru_cache(maxsize=2**14)
def _harmonic_series(harmonic: Harmonic, side: Side, length: int) -> Series:
    angle = harmonic[0] * acb_series([side.ball(0, 2 * arb.pi()), 1], prec=length)
    return harmonic_height(harmonic) * (angle.cos() if harmonic[1] == 1 else angle.sin())


@lru_cache(maxsize=2**14)
def _series(f: PolarFormula, box: Box, length: int) -> Series:
    radii = box[0].ball(ball_value(f.low), ball_value(f.high))
    values = {r: radii, phi: box[1].ball(0, 2 * arb.pi())}
    return taylor_series(f.expression, phi, values)


def likeliest(size: Supremum) -> Ball:
    """The best guess at a supremum: a value that is attained, which a Cauchy estimate lacks."""
    return size.lower if size.lower > 0 else size.upper


class AngularSizes:
    """The suprema over the domain that the estimates need. Use it at `BITS` of precision.

    `smoothed` is f with its kinks written as ramps.
    """

    def __init__(self, f: PolarFormula, smoothed: PolarFormula | None = None) -> None:
        self.f, self._smoothed = f, smoothed or f
        self.derivative = lru_cache(maxsize=None)(self._derivative)
        self.guesses = lru_cache(maxsize=None)(self._guesses)

    @cached_property
    def amplitudes(self) -> dict[Harmonic, Ball] | None:
        """For a trigonometric polynomial, bounds of the factors of cos(k phi) and sin(k phi)."""
        series = as_harmonics(self.f.expression)
        if series is None:
            return None
        factors = {(k, l): pair[l - 1] for k, *pair in series for l in (1, 2) if pair[l - 1] != 0}
        return {
            harmonic: AngularSizes(PolarFormula(factor, self.f.low, self.f.high))._search(0).upper
            for harmonic, factor in factors.items()
        }

    @cached_property
    def smoothness(self) -> float:
        """The order up to which the derivatives in phi are proved continuous and bounded."""
        if has_strip(self.f):
            return math.inf
        orders = range(TAYLOR_ORDER + 1 if is_periodic(self.f.expression) else 0)
        failing = (m for m in orders if not self._search(m, slack=math.inf).upper.is_finite())
        return next(failing, len(orders)) - 1

    def _product(self, box: Box, harmonic: Harmonic | None, length: int) -> Series:
        series = _series(self._smoothed, box, length)
        return series if harmonic is None else series * _harmonic_series(harmonic, box[1], length)

    def _search(
        self,
        order: int,
        harmonic: Harmonic | None = None,
        slack: float = 1.01,
        splits: int = SMOOTHNESS_SPLITS,
    ) -> Supremum:
        def values_on(box: Box) -> Ball:
            return coefficient(self._product(box, harmonic, order + 1), order) * math.factorial(
                order
            )

        turns = (self.f.expression.has(phi) + (harmonic[0] / 4 if harmonic else 0)) * 4
        with working_series(order + 1, BITS):
            lengths, limits = (self.f.expression.has(r), turns), Limits(splits, SUPREMUM_DEPTH)
            return supremum(values_on, lengths, limits, slack=slack)

    def _guesses(self, harmonic: Harmonic | None) -> list[Ball]:
        """Values that the derivatives up to TAYLOR_ORDER attain: a guide to the best order."""
        with working_series(TAYLOR_ORDER + 1, BITS):
            probes = [self._product(box, harmonic, TAYLOR_ORDER + 1) for box in _PROBES]
        guesses = []
        for order in range(TAYLOR_ORDER + 1):
            values = (coefficient(series, order) for series in probes)
            sizes = [value.abs_lower() for value in values if value.is_finite()]
            guesses.append(max(sizes, default=arb(0)) * math.factorial(order))
        return guesses

    def _derivative(self, order: int, harmonic: Harmonic | None, splits: int) -> Supremum:
        """The supremum of a derivative of f Y, or of f if there is no harmonic."""
        if order > self.smoothness:
            return Supremum(arb(0), INFINITE)
        k, height = (harmonic[0], harmonic_height(harmonic)) if harmonic else (0, arb(1))
        found = Supremum(arb(0), INFINITE)
        if order <= TAYLOR_ORDER:
            found = self._search(order, harmonic, splits=splits)
        uppers = [found.upper]
        if self.amplitudes is not None:
            terms = (size * (n + k) ** order for (n, _), size in self.amplitudes.items() if n + k)
            uppers.append(upper_end(height * sum(terms)))
        elif has_strip(self.f) and not found.upper < 4 * found.lower:

            def cauchy(width: float) -> Ball:
                size = height * strip_bound(self.f, width) * (k * arb(width)).cosh()
                return size * math.factorial(order) / arb(width) ** order

            uppers.append(best_width(cauchy)[0])
        return Supremum(found.lower, min(uppers))
