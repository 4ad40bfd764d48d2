"""The integral of an analytic f against a separable weight, from Taylor series and moments.

On the ray at the angle phi, f = Σ c_n(phi) r^n, and c_n is a trigonometric polynomial of degree n.
So equally spaced rays integrate the first terms exactly, given the weight's moments, and Cauchy's
estimate bounds the rest before any work is done. FLINT gives a whole series for the price of a few
values of f, and no ray is kept once it is summed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, acb_series, arb

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    log2_size,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.core.progress import tracked
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value, program_for
from polysym.evaluate.degree import polynomial_degree
from polysym.evaluate.functions.series import is_series
from polysym.evaluate.symbols import phi, r, x, y
from polysym.evaluate.taylor import taylor_arithmetic, working_series
from polysym.geometry.domain import Domain
from polysym.integrals.digits import limits
from polysym.rules.circles import unit_roots
from polysym.weights.moments.chebyshev import chebyshev_moments
from polysym.weights.moments.support import is_separable, last_order, mass_scale, support
from polysym.weights.weight import Weight

_GUARD_BITS = 8

# {ray: the factors of its even and of its odd coefficients, against those of the first ray}
_Orbit = dict[int, tuple[int, int]]


@dataclass(frozen=True)
class Plan:
    """How to integrate f to 2^-bits of `scale` times the weight's mass.

    `scale` is the largest |f| that was seen. On every ray, the sum of the absolute terms at the
    outer radius is at most `majorant`, and that of the terms left out is at most `tail`.
    """

    f: sp.Expr
    weight: Weight
    bits: int
    terms: int
    rays: int
    orbits: list[_Orbit]
    scale: Ball
    majorant: Ball
    tail: Ball

    @property
    def evaluations(self) -> int:
        """A coefficient counts as one value of f."""
        return self.terms * len(self.orbits)


def has_series(f: sp.Expr, domain: Domain) -> bool:
    """Whether f has a Taylor series on each ray that converges a little beyond the rim."""
    with working_series(2, 64):
        if f.has(phi) or not _is_whole(_on_ray(f, domain, arb(0.6), arb(0.8)), 2):
            return False
        return next(_cauchy_bounds(f, domain), None) is not None


def series_plan(f: sp.Expr, weight: Weight, bits: int) -> Plan | None:
    """The plan, or None if the series does not exist or converges too slowly."""
    disc = _disc(weight)
    if not (is_separable(weight) and has_series(f, disc)):
        return None
    with working_bits(64):
        scale = _largest_seen(f, disc)
        if not scale > 0:
            return None
        terms, majorant, tail = math.inf, arb("inf"), arb(0)
        for ratio, bound in _cauchy_bounds(f, disc):
            whole = bound / (1 - 1 / ratio)
            needed = math.ceil((log2_size(whole / scale) + bits + 2) / log2_size(ratio))
            if needed > terms:
                break
            terms, majorant, tail = needed, majorant.min(whole.upper()), whole / ratio**needed
    if (degree := polynomial_degree(f)) is not None and degree < terms:
        terms, tail = degree + 1, arb(0)
    if terms > limits.SPARE_TERMS + limits.TERMS_A_BIT * bits or not majorant.is_finite():
        return None
    rays = 4 * math.ceil((terms + min(terms - 1, last_order(weight))) / 4)
    orbits = _orbits(f, weight, rays)
    return Plan(f, weight, bits, int(terms), rays, orbits, scale, majorant, tail)


def _disc(weight: Weight) -> Domain:
    """The least disc that holds the weight's support."""
    return Domain(support(weight).high, weight.center)


def _coordinates(disc: Domain, fraction: Any, cosine: Any, sine: Any) -> dict[sp.Symbol, Any]:
    """x, y and r at a fraction of the disc's radius."""
    radius = fraction * ball_value(disc.radius)
    middle = [ball_value(coordinate) for coordinate in disc.center]
    return {x: radius * cosine + middle[0], y: radius * sine + middle[1], r: radius}


def _on_ray(f: sp.Expr, disc: Domain, cosine: Ball, sine: Ball) -> Any:
    values = _coordinates(disc, acb_series([0, 1]), cosine, sine)
    series = program_for(f, *values).run(taylor_arithmetic, *values.values())[0]
    return series if is_series(series) else acb_series([series])


def _is_whole(series: Any, terms: int) -> bool:
    return series.prec >= terms and series[0].is_finite()


def _largest_seen(f: sp.Expr, disc: Domain) -> Ball:
    fractions = ball_array([[arb(fraction)] for fraction in (0.03, 0.55, 0.97)])
    values = ball_value(f, _coordinates(disc, fractions, *unit_roots(7, sp.Rational(1, 5))))
    return max((v.abs_lower() for v in np.ravel(values) if v.is_finite()), default=arb(0))


def _cauchy_bounds(f: sp.Expr, disc: Domain) -> Iterator[tuple[Ball, Ball]]:
    """Growing ratios, each with a bound of |f| for complex r up to that many outer radii."""
    count = limits.SECTORS
    sectors = [arb(2 * s / count, 1 / count).sin_cos_pi() for s in range(count)]
    sines, cosines = ball_array(sectors).T
    for step in range(1, limits.MOST_CIRCLES + 1):
        ratio = arb(0.99 * 2 ** (step / 4))  # it stays just short of a pole at a round radius
        box = acb(arb(0, ratio), arb(0, ratio))
        values = np.ravel(analytic_value(f, _coordinates(disc, box, cosines, sines)))
        if not all(value.is_finite() for value in values):
            return
        yield ratio, upper_sizes(values).max()


def _orbits(f: sp.Expr, weight: Weight, rays: int) -> list[_Orbit]:
    """The sets of rays on which the symmetries of f give the same series, but for signs."""
    symmetries = []  # each takes the ray s to step * s + offset
    if f.xreplace({r: -r}) == f:
        symmetries.append((1, rays // 2, 1, -1))
    for axis, middle, offset in zip((x, y), weight.center, (rays // 2, 0), strict=True):
        mirrored = f.xreplace({axis: 2 * middle - axis})
        symmetries += [(-1, offset, sign, sign) for sign in (1, -1) if mirrored == sign * f]
    orbits, seen = [], set[int]()
    for first in (ray for ray in range(rays) if ray not in seen):
        orbit = {first: (1, 1)}
        for step, offset, even, odd in symmetries:
            images = {
                (step * s + offset) % rays: (a * even, b * odd) for s, (a, b) in orbit.items()
            }
            orbit = orbit | (images | orbit)
        seen.update(orbit)
        orbits.append(orbit)
    return orbits


def series_integral(plan: Plan, spare_bits: int) -> tuple[Ball, Ball] | None:
    """The value and its error, or None if rounding swamps the series.

    `spare_bits` are those that the domain's place and shape cost.
    """
    with working_bits(64):
        cancelling = math.ceil(log2_size(plan.majorant / plan.scale))
    # Each of the harmonics of a coefficient meets a moment with an error of its own.
    moment_bits = 16 * math.ceil((plan.bits + cancelling + plan.rays.bit_length() + 2) / 16)

    def attempt(precision: int) -> tuple[Ball, Ball, float]:
        with working_series(plan.terms, precision):
            radial, angular, mass = _moments(plan, moment_bits)
            value = _summed(plan, radial, angular)
            from_moments = plan.majorant * plan.rays * arb(2) ** -moment_bits
            error = (mass * (plan.tail + from_moments) + 2 * value.rad()).upper()
            if not value.is_finite():
                return value, error, math.inf
            allowed = mass * plan.scale * arb(2) ** -plan.bits
            return (
                value.mid(),
                error,
                log2_size(value.rad()) - log2_size(allowed) if mass > 0 else 0,
            )

    first = moment_bits + spare_bits + _GUARD_BITS
    most = limits.MOST_PRECISION_FACTOR * first
    value, error, lacking = until_accurate(attempt, first, lambda found: found[2], most=most)
    if lacking > 0:
        return None
    return value if plan.f.has(sp.I) or plan.weight.expression.has(sp.I) else value.real, error


def _moments(plan: Plan, bits: int) -> tuple[list[Array], list[Array], Ball]:
    """For each product in the weight, its moments in r and its weights on the rays; the mass."""
    weight, span = plan.weight, support(plan.weight)
    top = int(min(plan.terms - 1, last_order(weight)))
    radial, angular, mass = [], [], arb(0)
    for unit, part in weight.parts:
        moments = chebyshev_moments(part, span, plan.terms, top, bits)
        assert moments.angular is not None
        for column, row in zip(moments.radial.T, moments.angular, strict=True):
            mass += upper_sizes(column).max() * upper_sizes(row).max()
            radial.append(_power_moments(column, ball_value(span.low / span.high)))
            sums = acb.dft([row[0] / 2, *row[1:]] + [0] * (plan.rays - top - 1))
            angular.append(ball_array([z.real for z in sums]) * ball_value(2 * unit / plan.rays))
    return radial, angular, mass.max(mass_scale(weight)).upper()


def _power_moments(chebyshev: Array, low: Ball) -> Array:
    """The moments of t^n, from those of the Chebyshev polynomials of [low, 1]."""
    # Multiplying by t averages neighbouring moments, which loses nothing.
    middle, quarter = (1 + low) / 2, (1 - low) / 4
    row, moments = chebyshev, []
    while len(row):
        moments.append(row[0])
        row = row[:-1] * middle + (row[1:] + np.concatenate([row[1:2], row[:-2]])) * quarter
    return ball_array(moments)


def _summed(plan: Plan, radial: list[Array], angular: list[Array]) -> Ball:
    (cosines, sines), disc = unit_roots(plan.rays), _disc(plan.weight)
    sums = {(product, odd): acb_series([]) for product in range(len(radial)) for odd in (0, 1)}
    for orbit in tracked(plan.orbits, "series of f", len(plan.orbits), "rays"):
        first = next(iter(orbit))
        series = _on_ray(plan.f, disc, cosines[first], sines[first])
        if not _is_whole(series, plan.terms):
            return acb("nan")
        for product, odd in sums:
            share = sum(angular[product][ray] * signs[odd] for ray, signs in orbit.items())
            sums[product, odd] += series * share
    terms = (
        series[n] * radial[product][n]
        for (product, odd), series in sums.items()
        for n in range(odd, plan.terms, 2)
    )
    return sum(terms, acb(0))
