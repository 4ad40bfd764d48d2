"""Antiderivatives by substitution, by parts and by reduction."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.weights.calculus.algebraic import radical_primitive, rational_primitive
from polysym.weights.calculus.bessel import bessel_primitive
from polysym.weights.calculus.limits import MAX_DEPTH
from polysym.weights.calculus.summands import monomials, summands
from polysym.weights.families.waves import damped_waves, wave_primitive

# Functions that become simpler when they are differentiated.
_BY_PARTS = (sp.log, sp.acos, sp.asin, sp.atan, sp.acosh, sp.asinh, sp.atanh, sp.erf, sp.erfc)


def primitive(expression: sp.Expr, inside: sp.Expr, depth: int = 0) -> sp.Expr | None:
    """An antiderivative on the interval about r = inside on which the formula is analytic."""
    if depth > MAX_DEPTH:
        return None
    return total(summand_primitive(*pair, inside, depth + 1) for pair in summands(expression))


def total(parts: Iterable[sp.Expr | None]) -> sp.Expr | None:
    """The sum, or None as soon as a part is None."""
    found = []
    for part in parts:
        if part is None:
            return None
        found.append(part)
    return sp.Add(*found)


def summand_primitive(
    rational: sp.Expr, kernel: sp.Expr, inside: sp.Expr, depth: int = 0
) -> sp.Expr | None:
    """The same for one summand."""
    parts = []
    for step, part in _by_substitution(rational, kernel).items():
        if step == 1:
            parts.append(_direct(part, kernel, inside, depth))
        else:
            changed = (sp.cancel(r * part) * kernel).xreplace({r: r ** (1 / step)}) / (step * r)
            found = primitive(changed, inside**step, depth)
            parts.append(None if found is None else found.xreplace({r: r**step}))
    return total(parts)


def _by_substitution(rational: sp.Expr, kernel: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Parts of the rational factor, each under the p for which u = r^p simplifies its integral."""
    if (powers := monomials(rational)) is None:
        return {_common_power(sp.cancel(r * rational) * kernel): rational}
    step = _common_power(kernel)
    parts: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for n, c in powers.items():
        parts[step if ((n + 1) / step).is_Integer else sp.S.One] += c * r**n
    return parts


def _common_power(expression: sp.Expr) -> sp.Expr:
    """The largest rational p for which a formula is one in r^p."""

    def exponents(node: sp.Basic) -> list[sp.Expr]:
        if isinstance(node, sp.Expr) and node.as_base_exp()[0] == r:
            return [node.as_base_exp()[1]]
        return [exponent for part in node.args for exponent in exponents(part)]

    found = exponents(expression)
    return abs(reduce(sp.gcd, found)) if found and all(e.is_Rational for e in found) else sp.S.One


def _direct(rational: sp.Expr, kernel: sp.Expr, inside: sp.Expr, depth: int) -> sp.Expr | None:
    if kernel == 1:
        return rational_primitive(rational, inside)
    for factor in sp.Mul.make_args(kernel):
        function, count = factor.as_base_exp()
        if isinstance(function, _BY_PARTS) and count.is_Integer and count > 0:
            return _by_parts(rational * (kernel / factor), function, count, inside, depth)
    if isinstance(kernel, (sp.besselj, sp.besseli)):
        return bessel_primitive(rational, kernel)
    base, exponent = kernel.as_base_exp()
    if base.is_polynomial(r) and not exponent.has(r):
        found = _linear_power(rational, base, exponent)
        if found is None and exponent == sp.S.Half:
            return radical_primitive(rational * base, base, inside)
        return found
    fractional, rest = sp.sift(sp.Mul.make_args(kernel), _is_power_of_r, binary=True)
    powers, waves = monomials(rational * sp.Mul(*fractional)), damped_waves(sp.Mul(*rest))
    if powers is None or waves is None:
        return None
    return total(
        None if (part := _wave(n, sp.expand(growth), sp.expand(angle))) is None else c * size * part
        for n, c in powers.items()
        for size, growth, angle in waves
    )


def _is_power_of_r(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.base == r)


def _by_parts(
    other: sp.Expr, function: sp.Expr, count: sp.Expr, inside: sp.Expr, depth: int
) -> sp.Expr | None:
    """The antiderivative of other function^count."""
    first = primitive(other, inside, depth)
    if first is None:
        return None
    own = sp.expand_mul(first).coeff(function)  # as in log(r)/r, where parts would go in circles
    if own.has(r):
        return None
    first = sp.expand_mul(first - own * function)
    rest = primitive(first * count * function ** (count - 1) * function.diff(r), inside, depth)
    if rest is None:
        return None
    return first * function**count + own * function ** (count + 1) / (count + 1) - rest


def _linear_power(rational: sp.Expr, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
    slope = base.diff(r)
    if slope.has(r):
        return None
    powers = monomials(sp.cancel(rational.xreplace({r: (r - base.subs(r, 0)) / slope})))
    if powers is None:
        return None
    raised = ((c, n + exponent + 1) for n, c in powers.items())
    return sp.Add(*(c * base**power / (power * slope) for c, power in raised))


def _wave(n: sp.Expr, growth: sp.Expr, angle: sp.Expr) -> sp.Expr | None:
    """The antiderivative of r^n exp(growth) cos(angle)."""
    rate, frequency = growth.diff(r), angle.diff(r)
    if rate == 0 and frequency == 0:
        return sp.exp(growth) * sp.cos(angle) * (sp.log(r) if n == -1 else r ** (n + 1) / (n + 1))
    is_natural = n.is_Integer and n >= 0
    if is_natural and not rate.has(r) and not frequency.has(r):
        a, b = wave_primitive(r, int(n), rate, frequency)
        return sp.exp(growth) * (a * sp.cos(angle) - b * sp.sin(angle))
    if frequency != 0:
        return None
    if is_natural and growth.is_polynomial(r) and sp.degree(growth, r) == 2:
        return sp.cos(angle) * _gaussian(int(n), growth)
    constant, varying = growth.as_independent(r, as_Add=True)
    if len(powers := monomials(-varying) or {}) != 1:
        return None
    [(p, c)] = powers.items()
    if not c.is_positive:
        return None
    s = (n + 1) / p
    incomplete = -sp.uppergamma(s, -varying) if s.is_nonpositive else sp.lowergamma(s, -varying)
    return sp.cos(angle) * sp.exp(constant) * incomplete / (p * c**s)


def _gaussian(n: int, growth: sp.Expr) -> sp.Expr:
    """The antiderivative of r^n exp(a r^2 + b r + c), from the derivatives of r^m exp(...)."""
    a, b, c = sp.Poly(growth, r).all_coeffs()
    root, error_function = (sp.sqrt(a), sp.erfi) if a.is_positive else (sp.sqrt(-a), sp.erf)
    whole = sp.sqrt(sp.pi) * sp.exp(c - b**2 / (4 * a)) / (2 * root)
    before, last = sp.S.Zero, whole * error_function(root * (r + b / (2 * a)))
    for m in range(n):
        following = (r**m * sp.exp(growth) - m * before - b * last) / (2 * a)
        before, last = last, sp.expand_mul(following, deep=False)
    return last
