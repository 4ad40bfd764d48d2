"""An integral over the unit square whose singularities all lie along the two axes."""

import itertools
from dataclasses import dataclass, field
from typing import Any, Protocol

import sympy as sp
from flint import acb, arb

from polysym.core.lazy import cached_property
from polysym.core.precision import working_bits
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.program import Arithmetic, Program
from polysym.geometry.charts.germs import AT_AXIS, AXES, PLAIN, Germ, Monomial, without_zeros
from polysym.geometry.charts.limits import BOUND_BITS
from polysym.geometry.charts.quotients import (
    for_balls,
    for_points,
    on_complex_balls,
    on_points,
    on_real_balls,
)
from polysym.geometry.charts.unproved import Unproved
from polysym.geometry.polar.identities import value_at

# (a, b, c, d) for the substitution (u, v) -> (u^a v^b, u^c v^d) of the square into itself.
Substitution = tuple[int, int, int, int]
# Along one direction of a cell: the side (0 or 1) at which a patch starts, and its share.
Reach = tuple[int, sp.Expr]
Anchor = tuple[arb, arb]
IDENTITY: Substitution = (1, 0, 0, 1)


class Frame(Protocol):
    """Functions of u and v that have no formula, and that a germ knows only as symbols."""

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]: ...

    @property
    def bits(self) -> int:
        """The precision that is lost in computing them."""

    def values(self, arithmetic: Arithmetic, u: Any, v: Any, anchor: Anchor) -> list[Any]:
        """Their enclosures. On complex balls they are continued from the real point `anchor`."""


@dataclass(frozen=True)
class Terms:
    """Monomials, and the programs of their coefficients."""

    monomials: list[Monomial]
    on_points: Program
    on_balls: Program


@dataclass(frozen=True)
class Patch:
    """An integral over the unit square, of a germ whose monomials are integrable.

    Copies that differ only in their frame share their programs.
    """

    germ: Germ
    frame: Frame | None = None
    _terms: dict[tuple[bool, ...], Terms] = field(default_factory=dict)

    @cached_property
    def bits(self) -> int:
        """The precision for bounds."""
        lost = self.frame.bits if self.frame else 0
        return BOUND_BITS + literal_bits(sp.Tuple(*self.germ.values())) + lost

    @cached_property
    def is_real(self) -> bool:
        """Whether the coefficients are free of the imaginary unit."""
        return not any(coefficient.has(sp.I) for coefficient in self.germ.values())

    def terms(self, at_axes: tuple[bool, ...]) -> Terms:
        """The terms for a rectangle. Away from an axis, its factor counts as analytic."""
        if at_axes not in self._terms:
            flags = {flag: sp.S(int(is_at)) for flag, is_at in zip(AT_AXIS, at_axes, strict=True)}
            sums: Germ = {}
            for monomial, coefficient in self.germ.items():
                kept, coefficient = list(monomial), coefficient.xreplace(flags)
                for axis, factor in enumerate(monomial):
                    if not at_axes[axis] or (factor.power.is_Integer and not factor.logs):
                        kept[axis], coefficient = PLAIN, coefficient * factor.of(AXES[axis])
                sums[tuple(kept)] = sums.get(tuple(kept), sp.S.Zero) + coefficient
            forms = ([form(part) for part in sums.values()] for form in (for_points, for_balls))
            variables = (*AXES, *(self.frame.symbols if self.frame else ()))
            self._terms[at_axes] = Terms(list(sums), *(Program(form, variables) for form in forms))
        return self._terms[at_axes]

    def coefficients(
        self, terms: Terms, arithmetic: Arithmetic, u: Any, v: Any, anchor: Anchor
    ) -> list[Any]:
        """The coefficients `on_points`, `on_real_balls` or `on_complex_balls`.

        Finite values on complex balls prove one analytic function, if the union of the balls is
        connected and holds the real point `anchor`.
        """
        program = terms.on_points if arithmetic is on_points else terms.on_balls
        others = self.frame.values(arithmetic, u, v, anchor) if self.frame else ()
        return program.run(arithmetic, u, v, *others)

    def _is_finite(self, arithmetic: Arithmetic, *point: arb) -> bool:
        has_series = any(coefficient.has(*AT_AXIS) for coefficient in self.germ.values())
        terms = self.terms(tuple(z.contains(0) or not has_series for z in point))
        u, v = map(acb if arithmetic is on_complex_balls else arb, point)
        with working_bits(2 * self.bits):
            values = self.coefficients(terms, arithmetic, u, v, (point[0], point[1]))
        return all(value.is_finite() for value in values)

    def is_analytic_at(self, *point: float) -> bool:
        """Whether the coefficients are analytic at one point."""
        return self._is_finite(on_complex_balls, *map(arb, point))

    @property
    def is_regular(self) -> bool:
        """Whether they are analytic at the corners and along the sides, by a spot check."""
        points = itertools.product((0, 0.53, 1), repeat=2)
        return all(self.is_analytic_at(*point) for point in points)

    @property
    def is_bounded(self) -> bool:
        """Whether they are at least bounded there."""
        points = itertools.product((arb(0, 2.0**-60), arb(0.53), arb(1)), repeat=2)
        return all(self._is_finite(on_real_balls, *point) for point in points)

    @property
    def has_finite_range(self) -> bool:
        """Whether they are bounded on the whole square at once."""
        return self._is_finite(on_real_balls, arb(0.5, 0.5), arb(0.5, 0.5))

    def require_known_functions(self) -> None:
        """Refuse a formula that is not seen to be analytic even at an ordinary point."""
        if not self.is_analytic_at(0.53, 0.29):
            raise Unproved("it holds a function whose poles and branch cuts are not known here")


def reaches_from(singular_sides: set[int]) -> list[Reach]:
    """The patches needed along one direction, so that a singular side is always the first."""
    shares = [(side, sp.S.One / len(singular_sides)) for side in sorted(singular_sides)]
    return shares or [(0, sp.S.One)]


def triangles(substitution: Substitution) -> tuple[Substitution, Substitution]:
    """Duffy's map stretches the corner of each triangle, v < u and u < v, to a whole side."""
    a, b, c, d = substitution
    return (a + b, b, c + d, d), (a, a + b, c, c + d)


def with_roots_removed(substitution: Substitution, degrees: list[int]) -> Substitution:
    """The substitution, followed by u -> u^p and v -> v^q."""
    (a, b, c, d), (p, q) = substitution, degrees
    return a * p, b * q, c * p, d * q


def integrable(germ: Germ) -> Germ:
    """The germ, in a form in which each of its monomials is integrable."""

    def is_integrable(form: Germ) -> bool:
        return all(value_at(factor.power, {}) > -1 for monomial in form for factor in monomial)

    if not is_integrable(germ) and not is_integrable(germ := without_zeros(germ)):
        raise Unproved("it is not integrable, or only by a cancellation that algebra does not show")
    return germ
