"""The axis about which a formula is symmetric, and the formula on the meridian disc.

Coordinates are measured from the centre here. On the disc, x runs along the axis and y across it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import sympy as sp

from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import phi, r, theta, x, y
from polysym.geometry.revolution.polynomials import (
    CONSTANT,
    ONE,
    UNITS,
    Polynomial,
    Powers,
    collected,
    degree,
    is_radial,
    mean_of_monomial,
    polynomial_of,
    times,
)
from polysym.inputs.text import shortcuts

Vector = tuple[sp.Expr, ...]
_ZERO, _ONE = sp.S.Zero, sp.S.One
_THETA_ON_DISC = sp.pi - sp.Abs(phi - sp.pi)


def _cross(a: Vector, b: Vector) -> Vector:
    return tuple(a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))


def _square(a: Vector) -> sp.Expr:
    return sp.Add(*(part * part for part in a))


def _over(value: sp.Expr, divisor: sp.Expr, power: int) -> sp.Expr:
    """value / divisor^power. SymPy divides by a fraction much faster than it raises one."""
    for _ in range(power):
        value /= divisor
    return value


def _plain(value: sp.Expr) -> sp.Expr:
    """A coefficient in a form that shows if it is zero."""
    return value if value.is_Atom else sp.expand(value)


@dataclass(frozen=True)
class Axis:
    """A line through the centre. Its `direction` has any length, so that it can stay rational."""

    direction: Vector

    @cached_property
    def frame(self) -> tuple[Vector, Vector, Vector]:
        """The direction, and two vectors at right angles to it and to each other."""
        a = self.direction
        across = (_ONE, _ZERO, _ZERO) if a[:2] == (0, 0) else (-a[1], a[0], _ZERO)
        return a, across, _cross(a, across)

    @cached_property
    def unit_frame(self) -> tuple[Vector, ...]:
        """The frame, with vectors of length one."""
        return tuple(tuple(part / sp.sqrt(_square(v)) for part in v) for v in self.frame)

    @cached_property
    def float_frame(self) -> Array:
        """The unit frame in float64, with a row for each vector."""
        return np.array([list(map(approximately, vector)) for vector in self.unit_frame])

    @cached_property
    def _squares(self) -> tuple[sp.Expr, ...]:
        return tuple(map(_square, self.frame))

    @cached_property
    def _turning(self) -> list[Vector]:
        """The velocity of each unit vector in a turn about the axis."""
        return [_cross(self.direction, tuple(map(sp.Integer, unit))) for unit in UNITS]

    def leaves_alone(self, polynomial: Polynomial) -> bool:
        """Whether the derivative of a polynomial along the circles about the axis is zero."""
        terms = []
        for powers, coefficient in polynomial.items():
            for i, velocity in enumerate(self._turning):
                for j, speed in enumerate(velocity):
                    if powers[j] and speed != 0:
                        moved = tuple(p + (n == i) - (n == j) for n, p in enumerate(powers))
                        terms.append((moved, coefficient * speed * powers[j]))
        return all(_plain(total) == 0 for total in collected(terms).values())

    def mean(self, polynomial: Polynomial) -> Polynomial:
        """The mean about the axis, as a polynomial in the x and y of the disc."""
        if degree(polynomial) == 0:
            return polynomial
        rows: list[Polynomial] = [
            {
                unit: vector[i]
                for unit, vector in zip(UNITS, self.frame, strict=True)
                if vector[i] != 0
            }
            for i in range(3)
        ]
        powers_of = [[ONE] for _ in rows]
        terms = []
        for powers, coefficient in polynomial.items():
            for row, known, power in zip(rows, powers_of, powers, strict=True):
                while len(known) <= power:
                    known.append(times(known[-1], row))
            turned = reduce(times, (known[n] for known, n in zip(powers_of, powers, strict=True)))
            for (along, *across), part in turned.items():
                if mean := mean_of_monomial(tuple(across)):
                    for square, power in zip(self._squares[1:], across, strict=True):
                        mean = _over(mean, square, power // 2)
                    terms.append(((along, sum(across), 0), coefficient * part * mean))
        square, means = self._squares[0], {}
        for powers, total in collected(terms).items():
            scaled = _over(total, square, (powers[0] + 1) // 2)
            scaled = sp.cancel(scaled) if square.free_symbols else scaled
            if scaled != 0:
                means[powers] = scaled * sp.sqrt(square) if powers[0] % 2 else scaled
        return means


X_AXIS, Y_AXIS, Z_AXIS = (Axis(tuple(map(sp.Integer, unit))) for unit in UNITS)


def _axis_along(vector: Vector) -> Axis | None:
    """The axis in one form for all multiples of a vector, as far as parameters allow."""
    first = next((part for part in vector if part != 0), None)
    if first is None:
        return None
    ratios = tuple(part / first if part.is_Atom else sp.cancel(part / first) for part in vector)
    if all(ratio.is_number for ratio in ratios):
        return None if any(ratio.has(sp.I) for ratio in ratios) else Axis(ratios)
    # A ratio of parameters would be infinite where the first is zero.
    common = sp.factor_terms(
        sp.Add(*(part * unit for part, unit in zip(vector, (x, y, phi), strict=True)))
    )
    scale = common.as_independent(x, y, phi, as_Add=False)[0]
    direction = tuple(sp.factor_terms(part) / scale for part in vector)
    return None if any(part.has(r, sp.I) for part in direction) else Axis(direction)


def _likely_axes(polynomial: Polynomial) -> Iterator[Axis | None]:
    """If a quadratic has an axis, that is its gradient at the centre or else a row of its matrix
    less the repeated eigenvalue.
    """
    yield _axis_along(tuple(polynomial.get(unit, _ZERO) for unit in UNITS))
    yield from (Z_AXIS, X_AXIS, Y_AXIS)

    def entry(i: int, j: int) -> sp.Expr:
        return polynomial.get(tuple(map(int.__add__, UNITS[i], UNITS[j])), _ZERO) * (1 + (i == j))

    yield _axis_along(tuple(entry(i, i - 1) * entry(i, i - 2) for i in range(3)))
    for i in range(3):  # the axis lies in the plane across the coordinate i - 1
        yield _axis_along(tuple(entry(i, j) - entry(i - 1, i - 1) * int(i == j) for j in range(3)))


def _quadratic_part(node: sp.Expr) -> tuple[Polynomial, list[sp.Expr]]:
    """The terms of a sum that are polynomials of degree two at most, and the other terms."""
    low: list[tuple[Powers, sp.Expr]] = []
    others = []
    for term in sp.Add.make_args(node):
        polynomial = polynomial_of(term)
        if polynomial is not None and degree(polynomial) <= 2:
            low += polynomial.items()
        else:
            others.append(term)
    return collected(low), others


def _polynomials_in(node: sp.Basic) -> Iterator[Polynomial]:
    if node.is_Relational:
        node = node.lhs - node.rhs
    if is_radial(node):
        return
    if node == theta:
        yield {UNITS[2]: _ONE}
    elif node.is_Add or node.is_Symbol:
        quadratic, others = _quadratic_part(node)
        yield from [quadratic] * (degree(quadratic) > 0)
        yield from (
            found
            for term in others
            if term.args or term == theta
            for found in _polynomials_in(term)
        )
    else:
        yield from (found for part in node.args for found in _polynomials_in(part))


@lru_cache(maxsize=256)
def axis_of(formula: sp.Expr) -> Axis | None:
    """An axis about which a formula is seen to be symmetric, if there is one."""
    axes = (axis for polynomial in _polynomials_in(formula) for axis in _likely_axes(polynomial))
    tried: set[Axis | None] = {None}
    for axis in axes:
        if axis not in tried and on_meridian(formula, axis) is not None:
            return axis
        tried.add(axis)
    return None


@lru_cache(maxsize=1024)
def on_meridian(node: sp.Basic, axis: Axis) -> sp.Basic | None:
    """A formula on the meridian disc, or None unless it is seen to be symmetric about the axis."""
    if is_radial(node):
        return node
    if node in (theta, phi):
        return _THETA_ON_DISC if (node, axis) == (theta, Z_AXIS) else None
    if node.is_Relational:
        level = on_meridian(node.lhs - node.rhs, axis)
        return None if level is None else shortcuts.rebuilt(node, [level, _ZERO])
    if not (node.is_Add or node.is_Symbol):
        parts = [on_meridian(part, axis) for part in node.args]
        return None if any(part is None for part in parts) else shortcuts.rebuilt(node, parts)
    quadratic, others = _quadratic_part(node)
    if axis.leaves_alone(quadratic):
        parts = [on_meridian(term, axis) for term in others]
        if all(part is not None for part in parts):
            return sp.Add(_with_square_completed(axis.mean(quadratic)), *parts)
    whole = polynomial_of(node)
    if others and whole is not None and axis.leaves_alone(whole):
        return sp.Add(*(c * x**i * y**j for (i, j, _), c in axis.mean(whole).items()))
    return None


def _with_square_completed(quadratic: Polynomial) -> sp.Expr:
    """a (x - d)² + b y² + c, which keeps its digits next to the point (d, 0)."""
    a, b, slope, c = (quadratic.get(p, _ZERO) for p in ((2, 0, 0), (0, 2, 0), UNITS[0], CONSTANT))
    if slope != 0 and c.has(r) and not (rest := _plain(c - c.coeff(r, 2) * r**2)).has(r):
        a, b, c = a + c.coeff(r, 2), b + c.coeff(r, 2), rest
    if slope == 0 and a == b:
        return a * r**2 + c
    shift = slope / (2 * a) if a != 0 else None
    if shift is not None and a.free_symbols:
        shift = sp.cancel(shift) if not shift.has(sp.Pow) else sp.factor_terms(shift)
        shift = None if sp.denom(shift).free_symbols else shift
    if shift is None:
        return a * x**2 + b * y**2 + slope * x + c
    square = shortcuts.built(sp.Pow, x + shift, sp.Integer(2))
    terms = (shortcuts.built(sp.Mul, *pair) for pair in ((a, square), (b, y**2)))
    return sp.Add(*terms, _plain(c - a * shift * shift))
