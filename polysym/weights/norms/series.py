"""Infinite series in closed form: rational functions times q^m, and ratios of gamma functions."""

import sympy as sp

from polysym.weights.fourier.orders import m
from polysym.weights.signs.monomials import gathered
from polysym.weights.signs.profiles import with_real_symbols


def series_sum(term: sp.Expr) -> sp.Expr | None:
    """The sum over m >= 0 of terms >= 0, or None if they are of no kind that is known here."""
    if any(call.has(m) for call in term.atoms(sp.gamma)):
        return _gamma_series(term.args[0] if isinstance(term, sp.Abs) else term)
    pairs = []
    for part in sp.Add.make_args(_distributed(term)):
        powers, rest = sp.sift(sp.Mul.make_args(part), is_exponential, binary=True)
        ratio = sp.Mul(*(power.base ** power.exp.diff(m) for power in powers))
        pairs.append((ratio, sp.Mul(*rest, *(power.xreplace({m: sp.S.Zero}) for power in powers))))
    sums = []
    for ratio, factor in gathered(pairs).items():
        if ratio.has(m) or not factor.is_rational_function(m) or not ratio.is_number:
            return None
        sums.append(_rational_series(ratio, factor))
    return None if None in sums else sp.Add(*sums)


def _gamma_series(term: sp.Expr) -> sp.Expr | None:
    """If |t(m + 1)/t(m)| = (m + a)/(m + b), then (m + b - 1)|t(m)|/(b - a - 1) telescopes."""
    shifted = {
        call.xreplace({m: m + 1}): call * sp.rf(call.args[0], call.args[0].diff(m))
        for call in term.atoms(sp.gamma)
    }
    ratio = sp.factor(term.xreplace({m: m + 1}).xreplace(shifted) / term)
    if ratio.free_symbols != {m} or not ratio.is_rational_function(m):
        return None
    top, bottom = (sp.Poly(part, m).all_coeffs() for part in sp.fraction(ratio))
    if len(top) != 2 or len(bottom) != 2 or abs(top[0]) != abs(bottom[0]):
        return None
    a, b = top[1] / top[0], bottom[1] / bottom[0]
    if not (b > 0 and b - a > 1):
        return None
    start = max(0, sp.floor(-a) + 1)
    sizes = [sp.Abs(term.xreplace({m: sp.Integer(j)})) for j in range(start + 1)]
    return sp.Add(*sizes[:-1], (start + b - 1) * sizes[-1] / (b - a - 1))


def is_exponential(factor: sp.Expr) -> bool:
    """Whether a factor is q^(a m + b)."""
    return bool(
        factor.is_Pow
        and factor.exp.has(m)
        and not factor.base.has(m)
        and factor.exp.diff(m).is_number
    )


def _distributed(term: sp.Expr) -> sp.Expr:
    if term.is_rational_function(m) or not (term.is_Add or term.is_Mul):
        return term
    if term.is_Add:
        return sp.Add(*map(_distributed, term.args))
    products = [sp.S.One]
    for factor in map(_distributed, term.args):
        parts = [factor] if factor.is_rational_function(m) else sp.Add.make_args(factor)
        products = [product * part for product in products for part in parts]
    return sp.Add(*products)


def _rational_series(ratio: sp.Expr, factor: sp.Expr) -> sp.Expr | None:
    """The sum of ratio^m factor(m), by partial fractions."""
    top, bottom = sp.fraction(sp.cancel(sp.together(factor)))
    decay = sp.degree(bottom, m) - sp.degree(top, m)
    if top == 0:
        return sp.S.Zero
    if ratio == 1 and decay < 2:
        return sp.oo if with_real_symbols(sp.LC(top, m)).is_zero is False else None
    poles = sp.roots(bottom, m)
    if sum(poles.values()) != sp.degree(bottom, m) or not (ratio == 1 or abs(ratio) < 1):
        return None
    total, polynomial = sp.S.Zero, sp.quo(top, bottom, m)
    for order in range(1 - decay):  # Newton's series: binomial(m, j) q^m sums to q^j/(1 - q)^(j+1)
        total += polynomial.xreplace({m: sp.S.Zero}) * ratio**order / (1 - ratio) ** (order + 1)
        polynomial = sp.expand(polynomial.xreplace({m: m + 1}) - polynomial)
    for pole, order in poles.items():
        if not (pole.is_Rational and pole < 0) or (ratio != 1 and not pole.is_Integer):
            return None
        regular = sp.cancel(top * (m - pole) ** order / bottom)
        for power in range(order, 0, -1):
            weight = regular.xreplace({m: pole}) / sp.factorial(order - power)
            total += weight * _shifted_series(ratio, power, -pole)
            regular = regular.diff(m)
    return sp.expand(total)


def _shifted_series(ratio: sp.Expr, power: int, shift: sp.Rational) -> sp.Expr:
    """The sum of ratio^m/(m + shift)^power, less the harmonic series where it diverges."""
    start = shift - sp.ceiling(shift) + 1
    skipped = sp.Add(*(ratio**j / (start + j) ** power for j in range(shift - start)))
    if ratio != 1:
        whole = (-sp.log(1 - ratio) if power == 1 else sp.polylog(power, ratio)) / ratio
    elif power == 1:
        whole = -sp.expand_func(sp.digamma(start)) - sp.EulerGamma
    else:
        whole = (2**power - 1) * sp.zeta(power) if start == sp.S.Half else sp.zeta(power, start)
    return (whole - skipped) / ratio ** (shift - start)
