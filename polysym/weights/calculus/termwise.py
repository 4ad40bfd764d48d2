"""Summands as powers times a hypergeometric series, which is integrated term by term."""

import itertools
from dataclasses import replace

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.weights.calculus.elementary import total
from polysym.weights.calculus.series import as_series, euler_integral, series_primitive
from polysym.weights.calculus.summands import monomials

_ONE = sp.S.One


def termwise_primitive(rational: sp.Expr, kernel: sp.Expr) -> sp.Expr | None:
    """The antiderivative of powers of r times one series."""
    return total(
        None if (found := as_series(product)) is None else total(map(series_primitive, found))
        for product in _products(rational, kernel)
    )


def from_zero(rational: sp.Expr, kernel: sp.Expr, end: sp.Expr) -> sp.Expr | None:
    """From 0 to end: r^a (1 - (r/end)^p)^b, times a series or the logarithms of those two bases."""
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(kernel))
    candidates = [base.args[0] if isinstance(base, sp.log) else base for base in bases]
    rims = [(rim, p) for base in candidates for rim, p in _binomial_factors(base, end)]
    rim, p = rims[0] if rims else (1 - r / end, _ONE)
    height, b, rest = rim.subs(r, 0), sp.S.Zero, _ONE
    logarithms = {sp.log(r): 0, sp.log(rim): 0}
    for factor in sp.Mul.make_args(kernel):
        base, exponent = factor.as_base_exp()
        if base in logarithms and exponent.is_Integer and exponent > 0:
            logarithms[base] = int(exponent)
        elif base.is_polynomial(r) and (other := sp.cancel(base / rim)).is_polynomial(r):
            b, rest = b + exponent, rest * sp.expand(other) ** exponent
        else:
            rest *= factor
    rational, count = _without_pole(rational, rim)
    b -= count
    found = [as_series(product) for product in _products(rational, rest)]
    if None in found:
        return None
    series = list(itertools.chain(*found))  # type: ignore[arg-type]
    orders = tuple(logarithms.values())
    if any(orders) and any(part.size != 0 for part in series):
        return None
    # A logarithm is a derivative with respect to an exponent.
    da, db = (sp.Dummy() if order else sp.S.Zero for order in orders)
    value = total(euler_integral(replace(s, power=s.power + da), end, p, b + db) for s in series)
    if value is None:
        return None
    value *= height ** (b + db)
    for shift, order in zip((da, db), orders, strict=True):
        value = value.diff(shift, order).xreplace({shift: sp.S.Zero}) if order else value
    return value


def _products(rational: sp.Expr, kernel: sp.Expr) -> list[sp.Expr]:
    """The summand as terms c r^n times the kernel and the denominator."""
    factors = []
    for factor in sp.Mul.make_args(kernel):
        base, exponent = factor.as_base_exp()
        if base.is_Add:
            rational, count = _without_pole(rational, base)
            factor = sp.factor_terms(base) ** (exponent - count)
        factors.append(factor)
    numerator, denominator = sp.fraction(sp.together(rational))
    rest = sp.Mul(*factors) / sp.factor_terms(denominator)
    return [c * r**n * rest for n, c in (monomials(numerator) or {}).items()]


def _binomial_factors(base: sp.Expr, end: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """(c - c (r/end)^p, p) for such a factor of a base that vanishes at the end."""
    powers = monomials(base)
    if not powers or sp.expand(base.xreplace({r: end})) != 0:
        return []
    if len(powers) == 2 and 0 in powers:
        return [(base, sum(powers))]
    return [(end - r, _ONE)] if base.is_polynomial(r) else []


def _without_pole(rational: sp.Expr, base: sp.Expr) -> tuple[sp.Expr, int]:
    """The product with the least power of a polynomial that removes its poles there."""
    count = 0
    while base.is_polynomial(r) and sp.gcd(sp.denom(sp.together(rational)), base).has(r):
        rational, count = sp.cancel(rational * base), count + 1
    return rational, count
