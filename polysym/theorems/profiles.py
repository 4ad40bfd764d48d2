"""The profiles g(rho) = rho^(-k/2) f_(k,l)(sqrt(rho)) of f, where algebra gives their formulas."""

from collections import defaultdict
from dataclasses import replace

import sympy as sp

from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import vanishes
from polysym.evaluate.ramps import with_ramps
from polysym.evaluate.symbols import r
from polysym.evaluate.taylor import coefficient, taylor_series, working_series
from polysym.theorems.angular_sizes import as_harmonics
from polysym.theorems.continuation import PolarFormula, has_ellipse
from polysym.theorems.suprema import BITS, Box, span, supremum
from polysym.theorems.trapezoid import Wave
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
    return [s for s, c in factors.items() if not (s.is_Integer and s >= 0) and not vanishes(c)]


def rough_power(f: PolarFormula, wave: Wave) -> sp.Expr | None:
    """The s of the roughest term c rho^s of a profile on a disc, if algebra shows one."""
    plain, rest = split_terms(f)
    if f.low != 0 or not has_ellipse(rest):
        return None
    return min(rough_exponents(profile(plain, *wave)) or (), default=None)


def taylor_coefficient_bound(g: sp.Expr, f: PolarFormula, order: int) -> Ball:
    """A bound of |g^(order)|/order! on the squared radii of the domain of f."""

    smoothed = with_ramps(g)

    def values_on(box: Box) -> Ball:
        squares = span(box[0], ball_value(f.low**2), ball_value(f.high**2))
        return coefficient(taylor_series(smoothed, rho, {rho: squares}), order)

    with working_series(order + 1, BITS + 2 * order):
        return supremum(values_on, (1,), slack=1.001, splits=150).upper
