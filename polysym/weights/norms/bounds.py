"""Upper bounds of the masses of modes, and of their sums, for the error theorems."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import Ball, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import NAN, accurate_value
from polysym.evaluate.constants import rational
from polysym.evaluate.symbols import r
from polysym.weights.calculus.antiderivatives import jacobi_integral
from polysym.weights.modes.mode import Mode
from polysym.weights.norms.estimate import FORMULA_SECONDS, estimated_sum
from polysym.weights.norms.majorant import tail_bound
from polysym.weights.norms.norm import diverges, exact_series, last_used_order
from polysym.weights.norms.table import mass_table
from polysym.weights.norms.upper_sums import absolute_integral_bound
from polysym.weights.signs.profiles import carrier_of

# This many modes of a tail are bounded one by one, as a majorant is less tight.
_SINGLY = (4, 12, 48)
_BLOCK = 32
_PADDING = sp.Rational(101, 100)


class UpperBound(NamedTuple):
    """A fraction or `oo`. Unless `proved`, it is a numerical estimate, padded by its error."""

    value: sp.Expr
    proved: bool


@lru_cache(maxsize=4096)
def mass_bound(mode: Mode) -> UpperBound:
    """An upper bound of the integral of |w_(k,l)| r dr."""
    mode.weight.require_numbers()
    return _total(_real_mass(part.mode(mode.k, mode.l)) for _, part in mode.weight.parts)


@lru_cache(maxsize=1024)
def norm_bound(weight: Any, first: int = 0, last: int | None = None) -> UpperBound:
    """An upper bound of the sum of the masses with first <= k <= last; None has no last."""
    weight.require_numbers()
    last = last_used_order(weight, last)
    if last is not None:
        return _total(mass_bound(mode) for mode in weight.modes(last) if mode.k >= first)
    if diverges(weight):
        return UpperBound(sp.oo, True)
    return _total(_real_tail(part, first) for _, part in weight.parts)


def _total(bounds: Iterable[UpperBound]) -> UpperBound:
    terms = list(bounds)
    return UpperBound(sp.Add(*(term.value for term in terms)), all(term.proved for term in terms))


def _upper_end(ball: Ball) -> sp.Expr:
    with working_bits(64):
        return rational(ball.abs_upper()) if ball.is_finite() else sp.oo


def _attempt(step: Callable[[], Ball]) -> sp.Expr:
    try:
        return _upper_end(within(FORMULA_SECONDS, step, NAN))
    except (PolysymError, sp.PolynomialError):  # a part of the formula that balls cannot take
        return sp.oo


def _real_mass(mode: Mode) -> UpperBound:
    if mode.is_zero:
        return UpperBound(sp.S.Zero, mode.proved)
    if mode.is_closed:
        total = sp.S.Zero
        for piece in mode.pieces:
            total += _piece_mass(*piece, mode.weight.radius) if total.is_finite else 0
        if total.is_finite:
            return UpperBound(total, True)
    table, place = mass_table(mode.weight, mode.k | (_BLOCK - 1), 1e-4), (mode.k, mode.l - 1)
    estimate = table.masses[place] + table.errors[place] + 1e-16 * table.masses.max()
    return UpperBound(_PADDING * sp.Rational(estimate) * rational(table.scale), False)


def _piece_mass(low: sp.Expr, high: sp.Expr, formula: sp.Expr, radius: sp.Expr) -> sp.Expr:
    exact = jacobi_integral(formula * r, low, high, radius)
    if exact is not None and carrier_of(low, high, formula) is not None:
        return _attempt(lambda: accurate_value(exact, 64))
    return _attempt(lambda: absolute_integral_bound(formula * r, low, high))


def _real_tail(weight: Any, first: int) -> UpperBound:
    expansion = weight.expansion
    if expansion.degree is not None:
        return norm_bound(weight, first, expansion.degree)
    if series := within(FORMULA_SECONDS, lambda: exact_series(weight, first), None):
        rest = UpperBound(_upper_end(accurate_value(series[1], 64)), True)
        return _total([norm_bound(weight, first, series[0] - 1), rest])
    for count in _SINGLY if expansion.is_closed else ():
        start = max(first, expansion.first_regular) + count
        rest = _attempt(partial(tail_bound, expansion, start))
        if rest.is_finite:
            head = norm_bound(weight, first, start - 1)
            if count > _SINGLY[0] or rest <= head.value / 10:
                return _total([head, UpperBound(rest, True)])
    return UpperBound(_PADDING * _upper_end(estimated_sum(weight, first, None)), False)
