"""The profiles g(rho) = rho^(-k/2) f_(k,l)(sqrt(rho)) of f, and how smooth they are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from polysym.core.precision import Ball
from polysym.evaluate.balls import accurate_value, ball_value
from polysym.evaluate.ramps import with_ramps
from polysym.evaluate.symbols import r
from polysym.evaluate.taylor import coefficient, taylor_series, working_series
from polysym.geometry.polar.identities import proved_zero
from polysym.numerics.subdivision import Box, supremum
from polysym.theorems.integrand.chebyshev_tails import Tail, chebyshev_tails
from polysym.theorems.integrand.continuation import PolarFormula, has_ellipse, has_strip
from polysym.theorems.integrand.derivatives import as_harmonics
from polysym.theorems.integrand.trapezoid import Harmonic
from polysym.theorems.limits import BITS, PROFILE_BOXES
from polysym.weights.fourier.coefficients import normalisation

rho = sp.Symbol("rho", positive=True)


def split_terms(f: PolarFormula) -> tuple[sp.Expr, PolarFormula]:
    """The terms of f that are trigonometric polynomials in phi, and the rest."""
    terms = sp.Add.make_args(f.expression)
    plain, rest = sp.sift(terms, lambda term: as_harmonics(term) is not None, binary=True)
    return sp.Add(*plain), replace(f, expression=sp.Add(*rest))


def profile(polynomial: sp.Expr, k: int, l: int) -> sp.Expr:
    """g for a trigonometric polynomial in phi."""
    series = as_harmonics(polynomial) or ()
    factor = next((pair[l - 1] for m, *pair in series if m == k), sp.S.Zero)
    scale = normalisation(sp.Integer(k)) * r**k
    terms = sp.Add.make_args(sp.expand_mul(factor, deep=False))
    return sp.Add(*(term / scale for term in terms)).xreplace({r: sp.sqrt(rho)})


def rough_exponents(g: sp.Expr) -> list[sp.Expr] | None:
    """The s other than 0, 1, 2, ... in a sum of terms c rho^s; None if g is no such sum."""
    factors: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(g):
        factor, s = term.as_coeff_exponent(rho)
        if factor.has(rho) or not s.is_real:
            return None
        factors[s] += factor
    rough = {s: c for s, c in factors.items() if not ((s.is_Integer and s >= 0) or proved_zero(c))}
    return None if any(accurate_value(c, 8).contains(0) for c in rough.values()) else list(rough)


def rough_power(f: PolarFormula, harmonic: Harmonic) -> sp.Expr | None:
    """The s of the roughest term c rho^s of a profile on a disc, if algebra shows one."""
    plain, rest = split_terms(f)
    if f.low != 0 or not has_ellipse(rest):
        return None
    return min(rough_exponents(profile(plain, *harmonic)) or (), default=None)


def taylor_coefficient_bound(g: sp.Expr, f: PolarFormula, order: int) -> Ball:
    """A bound of |g^(order)|/order! on the squared radii of the domain of f."""

    smoothed = with_ramps(g)

    def values_on(box: Box) -> Ball:
        squares = box[0].ball(ball_value(f.low**2), ball_value(f.high**2))
        return coefficient(taylor_series(smoothed, rho, {rho: squares}), order)

    with working_series(order + 1, BITS + 2 * order):
        return supremum(values_on, (1,), PROFILE_BOXES, slack=1.001).upper


def _analytic_tails(f: PolarFormula, harmonics: Sequence[Harmonic], order: int) -> list[Tail]:
    tails = chebyshev_tails(f, harmonics, order)
    if f.low == 0:
        return tails
    # An ellipse about an annulus must leave the centre out, unless f is analytic there too.
    filled = chebyshev_tails(replace(f, low=sp.S.Zero), harmonics, order)
    return [a.sharpened(b) for a, b in zip(tails, filled, strict=True)]


@lru_cache(maxsize=256)
def profile_tails(f: PolarFormula, harmonics: tuple[Harmonic, ...], order: int) -> list[Tail]:
    """Bounds for each profile: from its formula, from the analyticity of f, or from both."""
    plain, rest = split_terms(f)

    def by_taylor() -> list[Ball]:
        return [
            taylor_coefficient_bound(profile(plain, *harmonic), f, order) for harmonic in harmonics
        ]

    if rest.expression == 0:
        derivatives = by_taylor()
        if all(size.is_zero() for size in derivatives):
            return [Tail(size) for size in derivatives]
        pairs = zip(derivatives, _analytic_tails(f, harmonics, order), strict=True)
        return [Tail(size).sharpened(tail) for size, tail in pairs]
    tails = _analytic_tails(f, harmonics, order)
    if plain == 0 or tails[0].derivative.is_finite():
        return tails
    pairs = zip(by_taylor(), _analytic_tails(rest, harmonics, order), strict=True)
    return [Tail((size + tail.derivative).upper()) for size, tail in pairs]


def is_smooth(f: PolarFormula, order: int) -> bool | None:
    """Whether f is in C^order on the closed domain; None unless analyticity or algebra shows it."""
    if has_strip(f) and has_ellipse(f):
        return True
    plain, rest = split_terms(f)
    if f.low != 0 or not (has_strip(rest) and has_ellipse(rest)):
        return None
    # Unless it is a polynomial, r^a Y_(k,l) has just the derivatives of order below a.
    degrees = []
    for k, _, _ in as_harmonics(plain) or ():
        for l in (1, 2):
            if (exponents := rough_exponents(profile(plain, k, l))) is None:
                return None
            degrees += [2 * s + k for s in exponents]
    return all(degree > order for degree in degrees)
