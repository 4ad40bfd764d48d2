"""Proofs that a formula keeps its sign, and the complete list of its zeros on an interval.

Unlike `polar.roots`, this divides out a zero at an end, also where the formula has a branch point.
"""

import itertools
from functools import lru_cache

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, sign_of, working_bits
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value, program_for
from polysym.evaluate.constants import NumericConstant, literal_bits, rational
from polysym.geometry.charts.germs import AT_AXIS, AXES, Branched, Germs, leading, term, total, u, v
from polysym.geometry.charts.limits import BOUND_BITS, SIGN_SEARCH
from polysym.geometry.charts.quotients import Flat, Quotient, for_balls, on_real_balls
from polysym.geometry.charts.unproved import Unproved
from polysym.geometry.polar.identities import Root, is_zero
from polysym.geometry.polar.limits import CHECK_BITS
from polysym.geometry.polar.roots import real_roots
from polysym.numerics.subdivision import Box, Side, holds_everywhere

_BRACKET_BITS = 80
_MAX_SLOPE_DENOMINATOR = 10**9


@lru_cache(maxsize=4096)
def keeps_off_zero(function: sp.Expr) -> bool:
    """Whether bisection proves a formula to have one strict sign for 0 <= u, v <= 1.

    A complex formula need only have no zero.
    """
    axes = [z for z in AXES if function.has(z)]
    program, signs = program_for(for_balls(function), *axes), set()

    def is_clear(box: Box) -> bool:
        value = program.run(on_real_balls, *(side.ball() for side in box))[0]
        if not value.is_finite() or value.contains(0):
            return False
        signs.add(sign_of(value) if isinstance(value, arb) else 0)
        return len(signs) == 1

    with working_bits(BOUND_BITS + SIGN_SEARCH.depth + literal_bits(function)):
        # Most formulas that fail do so at a corner or in the middle, which is cheap to see.
        points = itertools.product([Side().at(place, 1) for place in range(3)], repeat=len(axes))
        return all(map(is_clear, points)) and holds_everywhere(
            is_clear, [1] * len(axes), SIGN_SEARCH
        )


def _without_logarithms(unit: sp.Expr) -> sp.Expr:
    """A polynomial in log(u), times a power of v = 1/(1 - log(u)), which is between 0 and 1."""
    if not unit.has(sp.log(u)) or unit.has(Quotient, Flat):
        return unit
    if not (plain := unit.xreplace({sp.log(u): v})).is_polynomial(v):
        return unit
    terms = sp.Poly(plain, v).all_coeffs()
    return sp.Add(*(c * (v - 1) ** (len(terms) - 1 - k) * v**k for k, c in enumerate(terms)))


def _is_clear_from(end: sp.Expr, other: sp.Expr, function: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether there is no zero beyond `end` up to `other`; at `end` itself there may be one."""
    degree = 1
    while True:
        try:
            germs = Germs({variable: total(term(end), term(other - end, degree, 0))})
            unit = leading(germs(function))[1]
            unit = unit.xreplace(dict.fromkeys(AT_AXIS, sp.S.One))
            return keeps_off_zero(_without_logarithms(unit))
        except Branched as branched:
            degree *= branched.degrees[0]


def _guesses(root: sp.Expr, value: Ball) -> list[sp.Expr]:
    """Closed forms that a root may have: its own, or the angle of a line with rational slope."""
    if not root.has(NumericConstant):
        return [root]
    angle = sp.atan(rational(value.tan()).limit_denominator(_MAX_SLOPE_DENOMINATOR))
    turns = float((value - ball_value(angle)) / arb.pi())
    return [angle + round(turns) * sp.pi] if abs(turns) < 100 else []


def _root_near(function: sp.Expr, variable: sp.Symbol, guess: Ball, scale: Ball) -> Root:
    """The root close to `guess`, where the function is analytic, monotone and changes sign."""
    step = scale * arb(2) ** -_BRACKET_BITS
    ends = [(guess - step).mid(), (guess + step).mid()]
    before, after = (sign_of(ball_value(function, {variable: end})) for end in ends)
    bracket = {variable: ends[0].union(ends[1])}
    is_monotone = sign_of(ball_value(function.diff(variable), bracket))
    if before * after >= 0 or not (is_monotone and analytic_value(function, bracket).is_finite()):
        raise Unproved(f"the zero of {function!s:.80} near {float(guess):.4g} is not simple")
    return Root(function, variable, *map(rational, ends))


def _proved_root(root: sp.Expr, function: sp.Expr, variable: sp.Symbol, span: sp.Expr) -> sp.Expr:
    with working_bits(CHECK_BITS + 2 * literal_bits(function)):
        value, scale = ball_value(root), ball_value(span)
        for guess in _guesses(root, value):
            is_near = abs(ball_value(guess) - value) < scale * arb(2) ** -100
            if is_near and is_zero(function.xreplace({variable: guess}), {}):
                return guess
        return _root_near(function, variable, value, scale)


@lru_cache(maxsize=4096)
def cut_points(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, ...]:
    """Increasing points from `low` to `high`, between which a formula is proved to have no zero.

    The zeros come from a search, which need not be trusted: a missed one fails the proof.
    """
    if keeps_off_zero(function.xreplace({variable: low + (high - low) * u})):
        return low, high
    found = () if function.has(sp.I) else real_roots(function, variable, low, high)
    points = (low, *(_proved_root(root, function, variable, high - low) for root in found), high)
    for start, end in itertools.pairwise(points):
        with working_bits(CHECK_BITS + 2 * literal_bits(function)):
            is_ordered = ball_value(start) < ball_value(end)
        halves = (_is_clear_from(z, (start + end) / 2, function, variable) for z in (start, end))
        if not (is_ordered and all(halves)):
            raise Unproved(f"the zeros of {function!s:.80} cannot all be located with certainty")
    return points
