"""Gauss rules for the measure t^alpha (1 - t)^beta on [0, 1].

The recurrence is written as a chain sequence (T. S. Chihara, An Introduction to Orthogonal
Polynomials, 1978). Large float64 rules come from `asymptotic.py` instead.
"""

import warnings
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import checked_digits, whole_number
from polysym.core.errors import InputError, PrecisionWarning
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    bits_for,
    rounded,
    until_accurate,
    working_bits,
)
from polysym.evaluate.balls import accurate_value
from polysym.inputs.reading import Formula, read_number, warn_rounded
from polysym.numerics.gauss.asymptotic import asymptotic_rule, is_in_range
from polysym.numerics.gauss.recurrence import Recurrence
from polysym.numerics.gauss.solver import solve
from polysym.numerics.limits import (
    ASYMPTOTIC_EXPONENT,
    MAX_FLOAT_EXPONENT,
    MAX_FLOAT_NODES,
    MAX_NODES,
)


def beta_function(p: sp.Expr, q: sp.Expr, bits: int) -> Ball:
    """B(p, q) to `bits`, for positive p and q of any size."""

    def attempt(precision: int) -> Ball:
        first, second = accurate_value(p, precision), accurate_value(q, precision)
        with working_bits(precision):
            return (first.lgamma() + second.lgamma() - (first + second).lgamma()).exp()

    return until_accurate(attempt, bits, first=bits + 32)


def jacobi_recurrence(N: int, alpha: sp.Expr, beta: sp.Expr, bits: int) -> Recurrence:
    """The recurrence by its chain sequence, which has neither 0/0 nor cancellation."""
    p, q = accurate_value(alpha + 1, bits + 8), accurate_value(beta + 1, bits + 8)
    with working_bits(bits + 8):
        s, even, odd = p + q, [arb(0)], [p / (p + q)]
        for n in range(1, N + 1):
            even.append(n * (n - 1 + q) / ((2 * n - 2 + s) * (2 * n - 1 + s)))
            odd.append((n + p) * (n - 1 + s) / ((2 * n - 1 + s) * (2 * n + s)))
        a = [even[n] + odd[n] for n in range(N)]
        b = [beta_function(alpha + 1, beta + 1, bits), *(odd[n] * even[n + 1] for n in range(N))]
    return Recurrence(ball_array(a), ball_array(b))


@lru_cache(maxsize=256)
def jacobi_rule(
    N: int, alpha: sp.Expr, beta: sp.Expr, bits: int
) -> tuple[Array, Array, Recurrence]:
    """Nodes, weights and recurrence as balls, which callers must not change."""
    return solve(partial(jacobi_recurrence, N, alpha, beta), bits)


def for_users(nodes: Array, weights: Array, digits: int | None) -> tuple[Array, Array]:
    """Round a Gauss rule if it is of balls, and say so if float64 cannot hold it."""
    if nodes.dtype == object:
        nodes, weights = rounded(nodes, digits), rounded(weights, digits)
    if digits is None:
        sizes = abs(np.concatenate([nodes, weights]))
        if not np.isfinite(sizes).all():
            raise InputError("this Gauss rule overflows float64; pass digits")
        if lost := int((sizes < np.finfo(float).tiny).sum()):
            message = f"{lost} of this Gauss rule's numbers underflow float64; pass digits"
            warnings.warn(message, PrecisionWarning, stacklevel=3)
    return nodes, weights


def _exponent(source: Any, name: str) -> Formula:
    formula = read_number(source, f"exponent {name}")
    if formula.expression.free_symbols:
        raise InputError(f"{name} must be a number, not {formula.expression!s:.60}")
    if not accurate_value(formula.expression + 1, 8) > 0:
        raise InputError(
            f"{name} must be greater than -1 for the measure to be integrable, "
            f"not {formula.expression!s:.60}"
        )
    return formula


@with_keyword_hints
def gauss_jacobi(N: int, alpha: Any, beta: Any, digits: int | None = None) -> tuple[Array, Array]:
    """The N-point Gauss rule for t^alpha (1 - t)^beta on [0, 1].

    Every node and weight, however small, is right to the digits asked. In float64 the time
    grows like N, if the exponents are at most N/8 and at most 250; otherwise it grows like N².

    Parameters
    ----------
    N : int
        At most 4,000,000 where the time grows like N, and otherwise at most 10,000.
    alpha, beta : number, str or SymPy number
        Both are greater than -1. Decimals mean what they say, and "1/3" is exact.
    digits : int, optional
        With digits the arrays hold mpmath numbers, and otherwise float64.

    Returns
    -------
    nodes, weights : ndarray, shape (N,)
        The nodes increase.

    Warns
    -----
    PrecisionWarning
        If a weight is too small for float64.

    Examples
    --------
    >>> import polysym as ps
    >>> t, lam = ps.gauss_jacobi(3, "-1/2", 0)
    >>> round(float(lam @ t**5), 15) == round(2 / 11, 15)
    True
    """
    N, digits = whole_number("N", N, 1, MAX_FLOAT_NODES), checked_digits(digits)
    first, second = _exponent(alpha, "alpha"), _exponent(beta, "beta")
    warn_rounded(first.rounded + second.rounded, digits)
    exponents = first.expression, second.expression
    if digits is None and is_in_range(N, *map(float, exponents)):
        return for_users(*asymptotic_rule(N, *exponents), None)
    if digits is None and max(map(float, exponents)) > MAX_FLOAT_EXPONENT:
        raise InputError(f"in float64 an exponent must be at most {MAX_FLOAT_EXPONENT:g}")
    if N > MAX_NODES:
        raise InputError(
            f"N must be at most {MAX_NODES:,} with digits, or with an exponent above "
            f"{ASYMPTOTIC_EXPONENT}, not {N:,}"
        )
    nodes, weights, _ = jacobi_rule(N, *exponents, bits_for(digits))
    return for_users(nodes, weights, digits)
