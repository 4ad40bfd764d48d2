"""The real roots of a formula in one variable, and whether it is proved that there are no others.

Polynomials are solved by formula or by FLINT. Any other formula is cut where a part of it is
singular, and searched in interval arithmetic between those places.
"""

import itertools
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from polysym.core.errors import FormulaError, WeightError
from polysym.core.precision import Array, Ball, sign_of, working_bits
from polysym.evaluate.analytic import analytic_value, range_value
from polysym.evaluate.balls import NAN, ball_value
from polysym.evaluate.constants import between, literal_bits, rational, vanishes
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.geometry.polar.identities import Root, proved_zero
from polysym.geometry.polar.limits import (
    CHECK_BITS,
    MAX_END_ORDER,
    MAX_ROOTS,
    ROOT_DEPTH,
    ROOT_SPLITS,
)
from polysym.geometry.polar.ordering import (
    Breaks,
    compare,
    is_root_of,
    ordered,
    recognised,
    thinness,
)
from polysym.numerics.roots import Derivatives, search_roots, sign_changes
from polysym.numerics.subdivision import Limits


def zero_factors(function: sp.Expr) -> list[sp.Expr]:
    """Simpler functions that between them have all the zeros and poles of `function`."""
    if not function.free_symbols or isinstance(function, (sp.exp, sp.cosh)):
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


def merged(found: Iterable[Breaks], low: sp.Expr, high: sp.Expr) -> Breaks:
    """Several lists of breaks as one, which is proved only if each of them is."""
    lists = list(found)
    points, is_proved = ordered((point for part in lists for point in part.points), low, high)
    return Breaks(points, is_proved and all(part.is_proved for part in lists))


@lru_cache(maxsize=4096)
def locate_roots(function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Breaks:
    """The zeros, poles and jumps of a formula without switches, strictly between two ends."""
    found = []
    for factor in zero_factors(function):
        if factor.is_rational_function(variable):
            for part in sp.fraction(sp.together(factor)):
                found += _polynomial_roots(part, variable, low, high)
        elif len(parts := zero_factors(sp.together(factor))) > 1:  # a pole would stall the search
            found += [locate_roots(part, variable, low, high) for part in parts]
        else:
            found.append(_searched_roots(factor, variable, low, high))
    return merged(found, low, high)


def real_roots(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, ...]:
    """The points of `locate_roots`, for callers that do not rely on having them all."""
    return locate_roots(function, variable, low, high).points


def has_no_root(function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a formula is proved to keep its sign strictly between two ends."""
    return locate_roots(function, variable, low, high) == Breaks(())


def turning_points(
    function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, ...]:
    """Zeros of the derivative. They only place peaks, so nothing rests on having them all."""
    return real_roots(sp.factor_terms(function.diff(variable)), variable, low, high)


def _polynomial_roots(
    polynomial: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> list[Breaks]:
    found = []
    for factor in sp.Mul.make_args(sp.factor(polynomial)):
        base = factor.as_base_exp()[0]
        if not base.has(variable):
            continue
        part = sp.Poly(base, variable)
        if (explicit := _by_formula(part)) is not None:
            found.append(Breaks(tuple(map(recognised, explicit))))
        elif all(coefficient.is_Rational for coefficient in part.coeffs()):
            found.append(Breaks(_isolated_roots(part, variable)))
        else:
            found.append(_searched_roots(base, variable, low, high))
    return found


def _by_formula(polynomial: sp.Poly) -> list[sp.Expr] | None:
    """The real roots of a binomial or a quadratic, if the signs that count them are known."""
    degree, lead, last = polynomial.degree(), polynomial.LC(), polynomial.TC()
    if polynomial.has(sp.I) or not compare(lead, sp.S.Zero):
        return None
    if degree == 1:
        return [-last / lead]
    if polynomial.length() == 2 and (sign := compare(-last / lead, sp.S.Zero)):
        size = sp.root(-sign * last / lead, degree)
        return [sign * size] if degree % 2 else [-size, size] if sign > 0 else []
    if degree == 2 and (sign := compare(polynomial.discriminant(), sp.S.Zero)) is not None:
        vertex = -polynomial.nth(1) / (2 * lead)
        return list(sp.roots(polynomial)) if sign > 0 else [] if sign else [vertex]
    return None


def _isolated_roots(polynomial: sp.Poly, variable: sp.Symbol) -> tuple[sp.Expr, ...]:
    exact = fmpq_poly([fmpq(int(c.p), int(c.q)) for c in reversed(polynomial.all_coeffs())])
    with working_bits(64):
        balls = [root.real for root, _ in exact.complex_roots() if root.imag.is_zero()]
    with working_bits(max((ball.bits() for ball in balls), default=0) + 64):
        brackets = [(rational(ball.lower()), rational(ball.upper())) for ball in balls]
    return tuple(Root(polynomial.as_expr(), variable, *bracket) for bracket in brackets)


def _searched_roots(function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Breaks:
    arguments = (argument for node in nodes(function) for argument in singular_arguments(node))
    singular = merged((locate_roots(part, variable, low, high) for part in arguments), low, high)
    with working_bits(CHECK_BITS + 2 * literal_bits(function)):
        near = (ball_value(point) + arb(0, arb(2) ** -CHECK_BITS) for point in singular.points)
        unclear = [not sign_of(range_value(function, {variable: ball})) for ball in near]
    found = [Breaks(tuple(itertools.compress(singular.points, unclear)), singular.is_proved)]
    for start, end in itertools.pairwise([low, *singular.points, high]):
        generic = {variable: between(start, end)}
        if vanishes(function, generic) and proved_zero(function, generic):
            continue
        if not _leaves_reals(function, generic):
            found.append(_regular_roots(function, variable, start, end))
    return merged(found, low, high)


def _leaves_reals(function: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether a root, a logarithm or an inverse sine is proved to have no real value at a point."""
    needed = [p.base for p in function.atoms(sp.Pow) if p.exp.is_integer is False]
    needed += [node.args[0] for node in function.atoms(sp.log)]
    needed += [1 - node.args[0] ** 2 for node in function.atoms(sp.asin, sp.acos)]
    with working_bits(CHECK_BITS + 2 * literal_bits(sp.Tuple(function, *point.values()))):
        values = {symbol: ball_value(place) for symbol, place in point.items()}
        return any(not part.has(sp.I) and ball_value(part, values) < 0 for part in needed)


def _regular_roots(function: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Breaks:
    """Search where a formula is analytic. A multiple root, once known, becomes an end."""
    formulas = cache(lambda order: function.diff(variable, order))
    orders = _order_at(low, function, variable), _order_at(high, function, variable)
    depth = ROOT_DEPTH + 2 * literal_bits(function)
    with working_bits(ROOT_DEPTH + max(2, *orders) * depth + thinness(low, high)):
        derivative = _derivatives(formulas, variable)
        ends = ball_value(low), ball_value(high)
        search = search_roots(derivative, *ends, Limits(ROOT_SPLITS, depth), orders)
        crossings, turns = (
            [root for grid in search.undecided for root in _crossings(formulas(n), variable, grid)]
            for n in (0, 1)
        )
    simple = [Root(function, variable, *map(rational, bracket)) for bracket in search.brackets]
    if len(simple) + max(len(crossings), len(turns)) > MAX_ROOTS:
        raise WeightError(
            f"{function} has more than {MAX_ROOTS} zeros or turns, and each would be a breakpoint"
        )
    touching = [point for point in turns if vanishes(function, {variable: point})]
    guesses = ordered(map(recognised, crossings + touching), low, high).points
    if known := [g for g in guesses if not g.has(Root) and is_root_of(g, function, variable)]:
        parts = itertools.pairwise([low, *known, high])
        found = [_regular_roots(function, variable, *part) for part in parts]
        return merged([Breaks(tuple(known)), *found], low, high)
    return Breaks((*map(recognised, simple), *guesses), search.is_complete)


def _order_at(end: sp.Expr, function: sp.Expr, variable: sp.Symbol) -> int:
    """How many derivatives, from the value on, are proved to be zero at an end."""
    for order in range(MAX_END_ORDER):
        try:
            if not is_root_of(end, function.diff(variable, order), variable):
                return order
        except FormulaError:  # a derivative that cannot be evaluated
            return order
    return MAX_END_ORDER


def _derivatives(formulas: Callable[[int], sp.Expr], variable: sp.Symbol) -> Derivatives:
    @lru_cache(maxsize=1)
    def is_analytic(middle: tuple[int, int], radius: tuple[int, int]) -> bool:
        # The formula of a derivative can be finite across a jump, as that of atan(tan(r)) is.
        return bool(analytic_value(formulas(0), {variable: arb(middle, radius)}).is_finite())

    def derivative(order: int, ball: Ball) -> Ball:
        if order and not is_analytic(ball.mid().man_exp(), ball.rad().man_exp()):
            return NAN
        try:
            value = range_value(formulas(order), {variable: ball})
        except FormulaError:
            return NAN
        return value if isinstance(value, arb) else NAN

    return derivative


def _crossings(function: sp.Expr, variable: sp.Symbol, grid: Array) -> list[sp.Expr]:
    try:
        values = ball_value(function, {variable: grid})
    except FormulaError:
        return []
    changes = sign_changes(grid, values) if not function.has(sp.I) else []
    return [Root(function, variable, *map(rational, bracket)) for bracket in changes]
