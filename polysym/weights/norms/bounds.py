"""Upper bounds of the masses of modes, and of their sums, from the formulas of the modes.

The functions named `proved_...` return an exact number, which is infinite if they find no proof.
`mass_bound` and `norm_bound` then fall back on an estimate, and say so.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from polysym.core.errors import PolysymError
from polysym.core.precision import Ball, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import NAN, accurate_value, ball_value
from polysym.evaluate.constants import rational
from polysym.evaluate.symbols import r
from polysym.numerics.subdivision import INFINITE, upper_end
from polysym.weights.calculus.antiderivatives import jacobi_integral
from polysym.weights.modes.mode import Mode
from polysym.weights.norms.divergence import divergence
from polysym.weights.norms.estimate import estimated_sum
from polysym.weights.norms.limits import FORMULA_SECONDS, MODES_TAKEN_SINGLY
from polysym.weights.norms.majorant import tail_bound
from polysym.weights.norms.norm import exact_series, last_used_order
from polysym.weights.norms.table import mass_table
from polysym.weights.norms.upper_sums import (
    absolute_integral_bound,
    cancelling_bits,
    squared_polynomial,
)
from polysym.weights.signs.certificates import bits_to_resolve
from polysym.weights.signs.profiles import carrier_of

_BITS = 128
_BLOCK = 32  # Masses are estimated this many at a time.
_PADDING = sp.Rational(101, 100)


class UpperBound(NamedTuple):
    """A fraction or `oo`. Unless `proved`, it is a numerical estimate, padded by its error."""

    value: sp.Expr
    proved: bool


def _sum(terms: Iterable[Ball]) -> Ball:
    """The upper end of a sum. No term is asked for after one that is not finite."""
    total = arb(0)
    with working_bits(_BITS):
        for term in terms:
            total += term
            if not total.is_finite():
                break
        return upper_end(total)


def _attempt(step: Callable[[], Ball]) -> Ball:
    try:
        return _sum([step()])
    except (PolysymError, sp.PolynomialError):  # The formula has a part that balls cannot take.
        return INFINITE


@lru_cache(maxsize=4096)
def proved_mass(mode: Mode) -> Ball:
    """A bound of the integral of |w_(k,l)| r dr, for a mode of a real weight."""
    if mode.signs.formula_doubt:
        return INFINITE
    pieces = (piece for piece in mode.pieces if piece[2] != 0)
    return _sum(_attempt(partial(_piece_mass, *piece, mode.weight.radius)) for piece in pieces)


def _piece_mass(low: sp.Expr, high: sp.Expr, formula: sp.Expr, radius: sp.Expr) -> Ball:
    exact = jacobi_integral(formula * r, low, high, radius)
    if exact is not None and carrier_of(low, high, formula) is not None:
        return accurate_value(exact, _BITS)
    return absolute_integral_bound(formula * r, low, high)


def proved_square_integral(mode: Mode, node_sets: Sequence[Sequence[Ball]]) -> Ball:
    """A bound of the integral of p^2 against |dμ|, where p is monic and has exact zeros in ρ.

    With several sets of zeros, each connected part of the support takes the set that lies in it.
    """
    if mode.signs.formula_doubt:
        return INFINITE
    forms = mode.jacobi_sum if len(node_sets) == 1 else None
    if forms and (len(forms) == 1 or mode.signs.is_definite_by_proof):
        return _attempt(partial(_by_beta_functions, mode, node_sets[0]))
    steps = []
    for is_present, group in itertools.groupby(mode.pieces, lambda piece: piece[2] != 0):
        run = list(group)
        with working_bits(_BITS):
            start, end = ball_value(run[0][0] ** 2), ball_value(run[-1][1] ** 2)
        inside = (nodes for nodes in node_sets if all(start < t < end for t in nodes))
        nodes = next(inside, node_sets[0])
        for low, high, formula in run if is_present else ():
            density = formula * r ** (mode.k + 1)
            steps.append(partial(absolute_integral_bound, density, low, high, nodes))
    return _sum(map(_attempt, steps))


def _by_beta_functions(mode: Mode, nodes: Sequence[Ball]) -> Ball:
    """The integral of p^2 against a sum of Jacobi measures, term by term."""
    radius, bits = mode.weight.radius, bits_to_resolve(mode.coefficient)
    with working_bits(bits):
        bits += cancelling_bits(nodes, ball_value(radius**2))
    with working_bits(bits):
        square, total = ball_value(radius**2), arb(0)
        coefficients = squared_polynomial(nodes).coeffs()
        for form in mode.jacobi_sum or ():
            p, q = ball_value(form.alpha + 1), ball_value(form.beta + 1)
            moment = ball_value(form.constant) * square ** (p + q - 1)
            moment *= p.gamma() * q.gamma() * (p + q).rgamma()
            for n, coefficient in enumerate(coefficients):
                total += coefficient * moment
                moment *= square * (p + n) / (p + q + n)
        return total


def _proved_orders(weight: Any, first: int, last: int) -> Ball:
    # The modes that seem to be zero are asked too, as that must be proved like any other mass.
    return _sum(proved_mass(weight.mode(k, l)) for k in range(first, last + 1) for l in (1, 2))


@lru_cache(maxsize=1024)
def proved_norm(weight: Any, first: int, last: int | None = None) -> Ball:
    """A bound of the masses of a real weight with first <= k <= last; None has no last."""
    expansion = weight.expansion
    if expansion.doubt:
        return INFINITE
    if (last := last_used_order(weight, last)) is not None:
        return _proved_orders(weight, first, last)
    if not expansion.is_closed:
        return INFINITE
    if series := within(FORMULA_SECONDS, lambda: exact_series(weight, first), None):
        rest = _attempt(partial(accurate_value, series[1], _BITS))
        return _sum([rest, _proved_orders(weight, first, series[0] - 1)])
    for count in MODES_TAKEN_SINGLY:
        start = max(first, expansion.first_regular) + count
        majorant = partial(tail_bound, expansion, start)
        rest = _attempt(partial(within, FORMULA_SECONDS, majorant, NAN))
        if rest.is_finite():
            head = _proved_orders(weight, first, start - 1)
            if count > MODES_TAKEN_SINGLY[0] or _sum([rest] * 10) <= head:
                return _sum([head, rest])
    return INFINITE


def _as_fraction(bound: Ball) -> sp.Expr:
    return rational(bound) if bound.is_finite() else sp.oo


def _total(bounds: Iterable[UpperBound]) -> UpperBound:
    terms = list(bounds)
    return UpperBound(sp.Add(*(term.value for term in terms)), all(term.proved for term in terms))


def mass_bound(mode: Mode) -> UpperBound:
    """The proved mass of a mode, or else its estimate."""
    mode.weight.require_numbers()
    return _total(_real_mass(part.mode(mode.k, mode.l)) for _, part in mode.weight.parts)


def _real_mass(mode: Mode) -> UpperBound:
    if (proved := proved_mass(mode)).is_finite():
        return UpperBound(rational(proved), True)
    if mode.is_zero:
        return UpperBound(sp.S.Zero, False)
    table, place = mass_table(mode.weight, mode.k | (_BLOCK - 1), 1e-4), (mode.k, mode.l - 1)
    estimate = table.masses[place] + table.errors[place] + 1e-16 * table.masses.max()
    return UpperBound(_PADDING * sp.Rational(estimate) * rational(table.scale), False)


def norm_bound(weight: Any, first: int = 0, last: int | None = None) -> UpperBound:
    """The proved sum of the masses with first <= k <= last, or else its estimate."""
    weight.require_numbers()
    if last is None and (found := divergence(weight)).is_seen:
        return UpperBound(sp.oo, found.is_proved)
    return _total(_real_norm(part, first, last) for _, part in weight.parts)


def _real_norm(weight: Any, first: int, last: int | None) -> UpperBound:
    if (proved := proved_norm(weight, first, last)).is_finite():
        return UpperBound(rational(proved), True)
    if (last := last_used_order(weight, last)) is not None:
        masses = (_real_mass(mode).value for mode in weight.modes(last) if mode.k >= first)
        return UpperBound(sp.Add(*masses), False)
    return UpperBound(_PADDING * _as_fraction(_sum([estimated_sum(weight, first, None)])), False)
