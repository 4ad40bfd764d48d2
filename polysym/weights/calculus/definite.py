"""The integral of a formula in r between two ends."""

from functools import partial

import sympy as sp

from polysym.evaluate.constants import between
from polysym.evaluate.symbols import r
from polysym.weights.algebra.jacobi_form import jacobi_terms
from polysym.weights.algebra.sympy_heuristics import attempt
from polysym.weights.calculus.algebraic import between_zeros
from polysym.weights.calculus.elementary import summand_primitive, total
from polysym.weights.calculus.ends import LOG_OF_ZERO, is_finite, value_at
from polysym.weights.calculus.summands import summands
from polysym.weights.calculus.switches import by_branches
from polysym.weights.calculus.termwise import from_zero, termwise_primitive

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
        return total(from_zero(*pair, high - low) for pair in pairs) if pairs else None

    def by_residues() -> sp.Expr | None:
        base, exponent = kernel.as_base_exp()
        is_root = exponent == sp.S.Half and base.is_polynomial(r)
        return between_zeros(rational * base, base, low, high) if is_root else None

    def by_sympy() -> sp.Expr | None:
        is_algebraic = not kernel.atoms(sp.Function)
        is_long = len(sp.Mul.make_args(kernel)) > 2
        if not sympy_seconds or is_algebraic or is_long or kernel.has(*_HOPELESS):
            return None
        step = partial(sp.integrate, rational * kernel, (r, low, high), conds="none")
        found = attempt(sympy_seconds, step, sp.nan)
        return None if found.has(sp.meijerg, sp.exp_polar, sp.RootSum) else found

    rules = (
        lambda: across(summand_primitive(rational, kernel, between(low, high))),
        lambda: from_zero(rational, kernel, high) if low == 0 else None,
        by_residues,
        lambda: across(termwise_primitive(rational, kernel)),
        shifted,
        by_sympy,
    )
    values = (rule() for rule in rules)
    return next((value for value in values if value is not None and is_finite(value)), None)
