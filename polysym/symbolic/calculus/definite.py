"""The integral of a formula in r between two ends."""

import itertools
from dataclasses import replace

import sympy as sp

from polysym.core.deadline import within
from polysym.symbolic.calculus.algebraic import between_zeros
from polysym.symbolic.calculus.elementary import summand_primitive, total
from polysym.symbolic.calculus.ends import LOG_OF_ZERO, is_finite, value_at
from polysym.symbolic.calculus.series import as_series, euler_integral, series_primitive
from polysym.symbolic.calculus.summands import monomials, summands
from polysym.symbolic.calculus.switches import by_branches
from polysym.symbolic.constants import between
from polysym.symbolic.jacobi_form import jacobi_terms
from polysym.symbolic.symbols import r

_ONE = sp.S.One
# On these, on radicals that no rule takes and on long products, SymPy only uses up its time.
_HOPELESS = (sp.hyper, sp.besselj, sp.besseli, sp.acos, sp.erf)


def closed_integral(
    expression: sp.Expr, low: sp.Expr, high: sp.Expr, *, sympy_seconds: float = 0
) -> sp.Expr | None:
    """The integral over 0 <= low < r < high, or None if no rule applies.

    With parameters it holds for generic values at which the integral converges. A summand that
    no rule fits goes to SymPy's own `integrate`, if that is given some seconds.
    """

    def smooth(branch: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        if start == 0 and (jacobi := _jacobi_integral(branch, end)) is not None:
            return jacobi
        value = total(_summand(*pair, start, end, sympy_seconds) for pair in summands(branch))
        if value is not None and value.has(LOG_OF_ZERO):
            value = sp.expand(value)
        return None if value is None or value.has(LOG_OF_ZERO) or not is_finite(value) else value

    return by_branches(smooth, expression, low, high)


def _jacobi_integral(expression: sp.Expr, end: sp.Expr) -> sp.Expr | None:
    """A short cut that also keeps high powers of end^2 - r^2 from being multiplied out."""
    terms = jacobi_terms(expression, end)
    if terms is None or any((e + 1).is_nonpositive for _, a, b in terms for e in (a, b)):
        return None
    parts = []
    for c, a, b in terms:
        s = (a + 1) / 2
        if b.is_Integer and b < 8:
            beta = sp.factorial(b) / sp.Mul(*(s + j for j in range(b + 1)))
        else:
            beta = sp.gamma(s) * sp.gamma(b + 1) / sp.gamma(s + b + 1)
        parts.append(c * end ** (2 * (s + b)) * beta / 2)
    return sp.Add(*parts)


def _summand(
    rational: sp.Expr, kernel: sp.Expr, low: sp.Expr, high: sp.Expr, sympy_seconds: float
) -> sp.Expr | None:
    """Try the rules in the order in which their results are simplest."""

    def across(antiderivative: sp.Expr | None) -> sp.Expr | None:
        if antiderivative is None:
            return None
        return value_at(antiderivative, high, -1) - value_at(antiderivative, low, 1)

    def shifted() -> sp.Expr | None:
        pairs = summands((rational * kernel).xreplace({r: r + low})) if low != 0 else ()
        return total(_euler(*pair, high - low) for pair in pairs) if pairs else None

    def by_residues() -> sp.Expr | None:
        base, exponent = kernel.as_base_exp()
        is_root = exponent == sp.S.Half and base.is_polynomial(r)
        return between_zeros(rational * base, base, low, high) if is_root else None

    def by_sympy() -> sp.Expr | None:
        is_algebraic = not kernel.atoms(sp.Function)
        if is_algebraic or kernel.has(*_HOPELESS) or len(sp.Mul.make_args(kernel)) > 2:
            return None
        found = sp.integrate(rational * kernel, (r, low, high), conds="none")
        return None if found.has(sp.meijerg, sp.exp_polar, sp.RootSum) else found

    rules = (
        lambda: across(summand_primitive(rational, kernel, between(low, high))),
        lambda: _euler(rational, kernel, high) if low == 0 else None,
        by_residues,
        lambda: across(_termwise(rational, kernel)),
        shifted,
        lambda: within(sympy_seconds, by_sympy, None) if sympy_seconds else None,
    )
    values = (rule() for rule in rules)
    return next((value for value in values if value is not None and is_finite(value)), None)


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


def _termwise(rational: sp.Expr, kernel: sp.Expr) -> sp.Expr | None:
    return total(
        None if (found := as_series(product)) is None else total(map(series_primitive, found))
        for product in _products(rational, kernel)
    )


def _euler(rational: sp.Expr, kernel: sp.Expr, end: sp.Expr) -> sp.Expr | None:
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
