"""Real roots of a function of one variable: exact for polynomials, searched for otherwise."""

import itertools
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb, fmpq, fmpq_poly

from polysym.core.errors import WeightError
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array, Ball, ball_array, midpoints, sign_of, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import (
    NumericConstant,
    between,
    inside,
    literal_bits,
    rational,
    recognised,
    vanishes,
)
from polysym.evaluate.singularities import concentrating_arguments, nodes, singular_arguments
from polysym.numerics.roots import refine_root

MAX_ROOTS = 200
_GRID_SIZES = (128, 1024, 4096)
_END_DEPTHS = (12, 16, 20, 26, 32, 40, 50, 64)


@pickled_as("Root")
class Root(NumericConstant):
    """`Root(function, variable, low, high)`: where a function changes sign in a bracket."""

    def compute(self) -> Ball:
        function, variable, low, high = self.definition
        return refine_root(
            lambda point: ball_value(function, {variable: point}), ball_value(low), ball_value(high)
        )


def zero_factors(function: sp.Expr) -> list[sp.Expr]:
    """Simpler functions that between them have all the zeros and poles of `function`."""
    if not function.free_symbols or isinstance(function, (sp.exp, sp.cosh, sp.gamma)):
        return []
    if function.is_Mul:
        return [part for factor in function.args for part in zero_factors(factor)]
    if function.is_Pow:
        return zero_factors(function.base)
    if isinstance(function, sp.log):
        return zero_factors(function.args[0]) + zero_factors(function.args[0] - 1)
    if isinstance(function, (sp.sinh, sp.tanh, sp.atan, sp.asin, sp.asinh, sp.erf)):
        return zero_factors(function.args[0])
    return [function]


def scan_points(low: Ball, high: Ball, count: int) -> Array:
    """Exact points of an open interval, crowding towards both ends."""
    middle = [arb(value) for value in np.sin(np.pi * (np.arange(count) + 0.47) / count / 2) ** 2]
    near = [arb(2) ** -depth for depth in _END_DEPTHS]
    fractions = sorted([*near, *middle, *(1 - distance for distance in near)])
    return midpoints(low + (high - low) * ball_array(fractions))


def sign_changes(points: Array, values: Array) -> list[tuple[Ball, Ball]]:
    """Neighbouring points at which the values certainly have opposite signs."""
    signs = map(sign_of, np.broadcast_to(values, points.shape))
    known = [(point, sign) for point, sign in zip(points, signs, strict=True) if sign]
    return [(a, b) for (a, first), (b, second) in itertools.pairwise(known) if first != second]


@lru_cache(maxsize=4096)
def real_roots(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, ...]:
    """The zeros and poles of a formula without switches, strictly between two ends."""
    found: list[sp.Expr] = []
    for factor in zero_factors(function):
        if factor.is_rational_function(variable):
            for part in sp.fraction(sp.together(factor)):
                found += _algebraic_roots(part, variable, low, high)
        else:
            found += _searched_roots(factor, variable, low, high)
    return tuple(inside(found, low, high))


def turning_points(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, ...]:
    """The zeros of the derivative."""
    return real_roots(sp.factor_terms(function.diff(variable)), variable, low, high)


def _algebraic_roots(
    polynomial: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> list[sp.Expr]:
    if not polynomial.has(variable):
        return []
    found: list[sp.Expr] = []
    for factor in sp.Mul.make_args(sp.factor(polynomial)):
        base = factor.as_base_exp()[0]
        if not base.has(variable):
            continue
        part = sp.Poly(base, variable)
        if part.degree() <= 2 or part.length() == 2:
            found += map(recognised_if_real, sp.roots(part))
        elif all(coefficient.is_Rational for coefficient in part.coeffs()):
            found += _isolated_roots(part, variable)
        else:
            found += _searched_roots(base, variable, low, high)
    return found


def recognised_if_real(root: sp.Expr) -> sp.Expr:
    """A tidy form of a root; one that is not real is left for `inside` to discard."""
    with working_bits(128):
        value = ball_value(root)
    return recognised(root) if isinstance(value, arb) and value.is_finite() else root


def _isolated_roots(polynomial: sp.Poly, variable: sp.Symbol) -> list[sp.Expr]:
    exact = fmpq_poly([fmpq(int(c.p), int(c.q)) for c in reversed(polynomial.all_coeffs())])
    with working_bits(64):
        balls = [root.real for root, _ in exact.complex_roots() if root.imag.is_zero()]
    with working_bits(max((ball.bits() for ball in balls), default=0) + 64):
        brackets = [(rational(ball.lower()), rational(ball.upper())) for ball in balls]
    return [Root(polynomial.as_expr(), variable, *bracket) for bracket in brackets]


def _searched_roots(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> list[sp.Expr]:
    """Scan between the places where a part of the formula is singular or peaks."""
    landmarks: list[sp.Expr] = []
    for node in nodes(function):
        for argument in singular_arguments(node):
            landmarks += real_roots(argument, variable, low, high)
        for argument, _ in concentrating_arguments(node):
            landmarks += turning_points(argument, variable, low, high)
    landmarks = inside(landmarks, low, high)
    found = [point for point in landmarks if vanishes(function, {variable: point})]
    for start, end in itertools.pairwise([low, *landmarks, high]):
        if not vanishes(function, {variable: between(start, end)}):
            found += _scanned_roots(function, variable, start, end)
    return found


def _scanned_roots(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> list[sp.Expr]:
    slope = function.diff(variable)
    with working_bits(160 + literal_bits(function)):
        for count in _GRID_SIZES:
            points = scan_points(ball_value(low), ball_value(high), count)
            turns = sign_changes(points, ball_value(slope, {variable: points}))
            if 12 * len(turns) < count:
                break
        # With the extrema among the points, close pairs of roots are not stepped over.
        extrema = [Root(slope, variable, rational(a), rational(b)) for a, b in turns]
        points = np.sort(np.append(points, [point.as_ball().mid() for point in extrema]))
        crossings = sign_changes(points, ball_value(function, {variable: points}))
    if max(len(crossings), len(turns)) > MAX_ROOTS:
        raise WeightError(
            f"{function} has more than {MAX_ROOTS} zeros or turns, and each would be a breakpoint"
        )
    touching = [point for point in extrema if vanishes(function, {variable: point})]
    simple = [Root(function, variable, rational(a), rational(b)) for a, b in crossings]
    return [recognised(root) for root in touching + simple]
