"""Cells mapped onto unit squares, so that all that is singular lies along the two axes."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import acb, arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Ball, working_bits
from polysym.evaluate.constants import GENERIC_FRACTION, literal_bits
from polysym.evaluate.program import Arithmetic, Program
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.cells import Cell, coefficients, singular_functions
from polysym.geometry.charts.germs import (
    AXES,
    PLAIN,
    Branched,
    Germ,
    Germs,
    Monomial,
    as_argument,
    leading,
    product,
    term,
    total,
    without_zeros,
)
from polysym.geometry.charts.limits import BOUND_BITS, MAX_BLOW_UPS
from polysym.geometry.charts.quotients import (
    for_balls,
    for_points,
    on_complex_balls,
    on_real_balls,
)
from polysym.geometry.charts.unproved import Unproved
from polysym.geometry.polar.identities import is_zero, value_at
from polysym.geometry.polar.roots import zero_factors

# Along one direction of a cell: the side (0 or 1) at which a patch starts, and its share.
Reach = tuple[int, sp.Expr]
# (a, b, c, d) for the substitution (u, v) -> (u^a v^b, u^c v^d) of the square into itself.
Substitution = tuple[int, int, int, int]


@dataclass(frozen=True)
class Terms:
    """Monomials, and the programs of their coefficients."""

    monomials: list[Monomial]
    on_points: Program
    on_balls: Program


@dataclass(frozen=True)
class Patch:
    """An integral over the unit square, of a germ whose monomials are integrable."""

    germ: Germ
    _terms: dict[tuple[bool, ...], Terms] = field(default_factory=dict)

    @cached_property
    def bits(self) -> int:
        """The precision for bounds."""
        return BOUND_BITS + literal_bits(sp.Tuple(*self.germ.values()))

    @cached_property
    def is_real(self) -> bool:
        """Whether the coefficients are free of the imaginary unit."""
        return not any(coefficient.has(sp.I) for coefficient in self.germ.values())

    def terms(self, at_axes: tuple[bool, ...]) -> Terms:
        """The terms for a rectangle. Away from an axis, its factor counts as analytic."""
        if at_axes not in self._terms:
            sums: Germ = {}
            for monomial, coefficient in self.germ.items():
                kept = list(monomial)
                for axis, factor in enumerate(monomial):
                    if not at_axes[axis] or (factor.power.is_Integer and not factor.logs):
                        kept[axis], coefficient = PLAIN, coefficient * factor.of(AXES[axis])
                sums[tuple(kept)] = sums.get(tuple(kept), sp.S.Zero) + coefficient
            forms = ([form(part) for part in sums.values()] for form in (for_points, for_balls))
            self._terms[at_axes] = Terms(list(sums), *(Program(form, AXES) for form in forms))
        return self._terms[at_axes]

    def _is_finite(self, arithmetic: Arithmetic, point: tuple[Ball, ...]) -> bool:
        with working_bits(2 * self.bits):
            values = self.terms((True, True)).on_balls.run(arithmetic, *point)
        return all(value.is_finite() for value in values)

    def is_analytic_at(self, *point: float) -> bool:
        """Whether the coefficients are analytic at one point."""
        return self._is_finite(on_complex_balls, tuple(map(acb, point)))

    @property
    def is_regular(self) -> bool:
        """Whether they are analytic at the corners and along the sides, by a spot check."""
        return all(
            self.is_analytic_at(*point) for point in itertools.product((0, 0.53, 1), repeat=2)
        )

    @property
    def is_bounded(self) -> bool:
        """Whether they are at least bounded there."""
        points = itertools.product((arb(0, 2.0**-60), arb(0.53), arb(1)), repeat=2)
        return all(self._is_finite(on_real_balls, point) for point in points)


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
    return [
        [(side, sp.S.One / len(both)) for side in sorted(both)] or [(0, sp.S.One)] for both in sides
    ]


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
    germ = product(germs(formula), width, jacobian)
    if not _is_integrable(germ) and not _is_integrable(germ := without_zeros(germ)):
        raise Unproved("it is not integrable, or only by a cancellation that algebra does not show")
    return germ


def _is_integrable(germ: Germ) -> bool:
    return all(value_at(factor.power, {}) > -1 for monomial in germ for factor in monomial)


def patches_of(cell: Cell, formula: sp.Expr) -> Iterator[Patch]:
    """Patches whose integrals add up to that of a formula without switches over a cell."""
    functions = singular_functions(sp.Tuple(formula, cell.low, cell.high))
    factors = list(dict.fromkeys(part for whole in functions for part in zero_factors(whole)))
    polynomials = [p for p in factors if p.is_Add and p.has(r) and p.is_polynomial(r)]

    def mapped(reaches: tuple[Reach, ...], substitution: Substitution, depth: int) -> list[Patch]:
        a, b, c, d = substitution
        try:
            patch = Patch(_germ(formula, cell, polynomials, reaches, substitution))
        except Branched as branched:
            p, q = branched.degrees
            return mapped(reaches, (a * p, b * q, c * p, d * q), depth)
        is_corner_singular = not patch.is_analytic_at(0, 0) and (
            patch.is_analytic_at(0, 0.53) and patch.is_analytic_at(0.53, 0)
        )
        if not is_corner_singular or depth == MAX_BLOW_UPS:
            return [patch] if patch.germ else []
        # Duffy's map stretches the corner of each triangle, v < u and u < v, to a whole side.
        triangles = (a + b, b, c + d, d), (a, a + b, c, c + d)
        return [part for triangle in triangles for part in mapped(reaches, triangle, depth + 1)]

    for reaches in itertools.product(*_reaches(cell, factors)):
        yield from mapped(reaches, (1, 0, 0, 1), 0)
