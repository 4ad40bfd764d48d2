"""Exact integrals of formulas in r."""

from functools import lru_cache

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import accurate_value, ball_value
from polysym.evaluate.symbols import r
from polysym.numerics.tanh_sinh import integral
from polysym.weights.algebra.jacobi_form import jacobi_terms
from polysym.weights.algebra.trial_values import trials
from polysym.weights.calculus.definite import closed_integral
from polysym.weights.calculus.limits import CHECK_BITS, INTEGRAL_SECONDS, MAX_BINOMIAL_POWER

# What SymPy raises on formulas that it cannot handle.
_FAILURES = (PolysymError, AttributeError, NotImplementedError, TypeError, sp.PolynomialError)


@lru_cache(maxsize=4096)
def radial_integral(formula: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral over low < r < high in closed form, if one is found that numbers confirm."""
    try:
        return within(INTEGRAL_SECONDS, lambda: _checked_integral(formula, low, high), None)
    except _FAILURES:
        return None


def jacobi_integral(
    formula: sp.Expr, low: sp.Expr, high: sp.Expr, radius: sp.Expr
) -> sp.Expr | None:
    """The integral of Jacobi terms over the whole radius, or of powers of r over a part of it.

    These need no numerical check. Symbols in the exponents are taken to have generic values.
    """
    terms = jacobi_terms(formula, radius)
    if terms is None:
        return None
    if not all(b.is_Integer and 0 <= b <= MAX_BINOMIAL_POWER for _, _, b in terms):
        return closed_integral(formula, low, high) if (low, high) == (0, radius) else None
    total = sp.S.Zero
    for c, a, b in terms:
        for j in range(b + 1):
            if (part := _of_power(a + 2 * j, low, high)) is None:
                return None
            total += c * sp.binomial(b, j) * (-1) ** j * radius ** (2 * (b - j)) * part
    return total


def _of_power(exponent: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    power = exponent + 1
    if low == 0:
        return None if power.is_nonpositive else high**power / power
    return sp.log(high / low) if power == 0 else (high**power - low**power) / power


def _checked_integral(formula: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    constant, radial = formula.as_independent(r, as_Add=False)
    candidate = closed_integral(radial, low, high)
    if candidate is None or candidate.has(sp.I):
        return None
    checks = 0
    for trial in trials(sp.Tuple(radial, low, high).free_symbols - {r}):
        function, *ends = (part.xreplace(trial) for part in (radial, low, high))
        try:
            with working_bits(CHECK_BITS):
                expected = integral(
                    lambda radii, f=function: ball_value(f, {r: radii}),  # type: ignore[misc]
                    lambda ends=ends: tuple(map(ball_value, ends)),  # type: ignore[misc]
                    CHECK_BITS,
                )
        except PolysymError:  # no integral for these values of the parameters
            continue
        with working_bits(CHECK_BITS):
            found = accurate_value(candidate.xreplace(trial), CHECK_BITS)
            if not abs(found - expected) < abs(expected) * 1e-16:
                return None
        checks += 1
    return constant * candidate if checks else None
