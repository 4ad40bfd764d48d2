"""A cell between explicit curves, mapped onto unit squares with its singularities on the axes.

Singular curves that meet in a corner are parted by the map of M. G. Duffy, SIAM J. Numer. Anal. 19
(1982).
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from polysym.evaluate.constants import GENERIC_FRACTION
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.explicit import Cell, coefficients
from polysym.geometry.charts.germs import (
    Branched,
    Germ,
    Germs,
    as_argument,
    leading,
    product,
    term,
    total,
    without_zeros,
)
from polysym.geometry.charts.limits import MAX_BLOW_UPS
from polysym.geometry.charts.patches import (
    IDENTITY,
    Patch,
    Reach,
    Substitution,
    integrable,
    reaches_from,
    triangles,
    with_roots_removed,
)
from polysym.geometry.charts.switches import singular_functions
from polysym.geometry.polar.identities import is_zero, value_at
from polysym.geometry.polar.roots import zero_factors


def _horner(terms: list[sp.Expr], root: sp.Expr) -> Iterator[sp.Expr]:
    return itertools.accumulate(terms, lambda value, coefficient: value * root + coefficient)


@lru_cache(maxsize=1024)
def _about_edge(polynomial: sp.Expr, cell: Cell, side: int) -> tuple[int, list[sp.Expr]]:
    """m and the c_k of a polynomial, as (r - far edge)^m times the sum of c_k (r - edge)^k."""
    near, far = (cell.low, cell.high)[:: 1 - 2 * side]
    terms, order, shifted = list(coefficients(polynomial)), 0, []
    while len(terms) > 1:
        *quotient, remainder = _horner(terms, far)
        if not is_zero(remainder, cell.sample):
            break
        terms, order = quotient, order + 1
    while terms:
        *terms, remainder = _horner(terms, near)
        shifted.append(sp.S.Zero if is_zero(remainder, cell.sample) else remainder)
    return order, shifted


def _reaches(cell: Cell, factors: list[sp.Expr]) -> list[list[Reach]]:
    """For each direction, the patches needed so that a singular side is always the first."""
    places = (sp.S.Zero, sp.S.One, GENERIC_FRACTION)
    points = {(i, j): cell.point(places[i], places[j]) for i in range(3) for j in range(3)}
    sides: list[set[int]] = [set(), set()]
    for factor in factors:
        values = {key: value_at(factor, point) for key, point in points.items()}
        zeros = {key for key, value in values.items() if not value.abs_lower() > 0}
        for i, j in zeros:
            is_corner_alone = not zeros & {(i, 2), (2, j)}
            sides[0] |= {i} - {2} if j == 2 or is_corner_alone else set()
            sides[1] |= {j} - {2} if i == 2 or is_corner_alone else set()
    return list(map(reaches_from, sides))


def _germ(
    formula: sp.Expr,
    cell: Cell,
    polynomials: list[sp.Expr],
    reaches: tuple[Reach, ...],
    substitution: Substitution,
) -> Germ:
    """The integrand on one patch, times the Jacobian of its map."""
    (outer_side, outer_share), (side, share) = reaches
    a, b, c, d = substitution
    length, direction = (cell.end - cell.start) * outer_share, 1 - 2 * outer_side
    outer = total(term((cell.start, cell.end)[outer_side]), term(direction * length, a, b))
    germs = Germs({phi: outer})
    edge = term(as_argument(germs((cell.low, cell.high)[side])))
    powers, unit = leading(germs(cell.high - cell.low))
    width = term(unit, *powers)
    as_argument(width)
    inward = product(width, term(1 - 2 * side))
    from_near = product(inward, term(share, c, d))
    from_far = product(inward, total(term(-1), term(share, c, d)))
    germs.known[r] = total(edge, from_near)
    for polynomial in polynomials:  # written out about the edges, it shows its zeros on them
        order, shifted = _about_edge(polynomial, cell, side)
        parts = (product(without_zeros(germs(c)), *[from_near] * k) for k, c in enumerate(shifted))
        germs.known[polynomial] = product(total(*parts), *[from_far] * order)
    jacobian = term(length * share * abs(a * d - b * c), a + c - 1, b + d - 1)
    return integrable(product(germs(formula), width, jacobian))


def patches_of(cell: Cell, formula: sp.Expr) -> Iterator[Patch]:
    """Patches whose integrals add up to that of a formula without switches over a cell."""
    functions = singular_functions(sp.Tuple(formula, cell.low, cell.high))
    factors = list(dict.fromkeys(part for whole in functions for part in zero_factors(whole)))
    polynomials = [p for p in factors if p.is_Add and p.has(r) and p.is_polynomial(r)]

    def mapped(reaches: tuple[Reach, ...], substitution: Substitution, depth: int) -> list[Patch]:
        try:
            patch = Patch(_germ(formula, cell, polynomials, reaches, substitution))
        except Branched as branched:
            return mapped(reaches, with_roots_removed(substitution, branched.degrees), depth)
        is_corner_singular = not patch.is_analytic_at(0, 0) and (
            patch.is_analytic_at(0, 0.53) and patch.is_analytic_at(0.53, 0)
        )
        if not is_corner_singular or depth == MAX_BLOW_UPS:
            return [patch] if patch.germ else []
        return [p for half in triangles(substitution) for p in mapped(reaches, half, depth + 1)]

    for reaches in itertools.product(*_reaches(cell, factors)):
        yield from mapped(reaches, IDENTITY, 0)
