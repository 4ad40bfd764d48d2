"""Values of hypergeometric series under their usual names."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from polysym.weights.algebra.sympy_heuristics import attempt
from polysym.weights.calculus.limits import EXPANSION_SECONDS, MAX_SURPLUS

_UNFAMILIAR = (sp.exp_polar, sp.polar_lift, sp.meijerg, sp.lerchphi, sp.hyper, sp.I, sp.Piecewise)


def named_hyper(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], z: sp.Expr) -> sp.Expr:
    """pFq(upper; lower; z), by elementary, Bessel or other known functions where it can be."""
    if z == 0:
        return sp.S.One
    series = sp.hyper([sp.expand(a) for a in upper], [sp.expand(b) for b in lower], z)
    return _named(tuple(series.ap), tuple(series.bq), z)


@lru_cache(maxsize=4096)
def _named(upper: tuple[sp.Expr, ...], lower: tuple[sp.Expr, ...], z: sp.Expr) -> sp.Expr:
    if 0 in upper:
        return sp.S.One
    for i, a in enumerate(upper):
        for j, b in enumerate(lower):
            if (a - b).is_Integer and 0 < a - b <= MAX_SURPLUS:
                return _lowered(upper[:i] + upper[i + 1 :], lower[:j] + lower[j + 1 :], z, a, b)
    shape = len(upper), len(lower)
    if shape == (0, 1) and not (lower[0].is_Rational and lower[0].q == 2):  # those are elementary
        return _bessel(lower[0] - 1, z)
    if shape == (1, 1) and lower[0] == 2 * upper[0]:
        return sp.exp(z / 2) * _bessel(upper[0] - sp.S.Half, z**2 / 16)
    if shape == (2, 1) and z == 1:
        (a, b), (c,) = upper, lower
        return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    series, variable = sp.hyper(upper, lower, z), sp.Dummy(positive=True)
    sign = -1 if z.could_extract_minus_sign() else 1
    general = sp.hyper(upper, lower, sign * variable)
    expanded = attempt(EXPANSION_SECONDS, lambda: sp.hyperexpand(general), general)
    value = expanded.xreplace({variable: sign * z})
    is_plain = not value.has(*_UNFAMILIAR, sp.nan, sp.zoo, sp.oo, -sp.oo)
    return value if is_plain and ((sign * z).is_nonnegative or len(upper) < 2) else series


def _lowered(upper: tuple, lower: tuple, z: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """A pair of parameters with a whole surplus a - b makes a finite sum of series without it."""
    terms, factor = [], sp.S.One
    for j in range(a - b + 1):
        terms.append(factor * named_hyper([c + j for c in upper], [c + j for c in lower], z))
        factor *= z * (a - b - j) / ((j + 1) * (b + j))
        factor *= sp.Mul(*(c + j for c in upper)) / sp.Mul(*(c + j for c in lower))
    return sp.Add(*terms)


def _bessel(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    """0F1(; order + 1; z). Both forms hold for either sign of z."""
    kind, square = (sp.besselj, -z) if z.could_extract_minus_sign() else (sp.besseli, z)
    half = sp.sqrt(sp.factor_terms(square))
    if order.is_Integer:  # the function is even in `half`
        half = half.replace(sp.Abs, lambda inner: inner)
    return sp.gamma(order + 1) * kind(order, 2 * half) / half**order
