"""Polar charts about poles that are known to any precision, and the levels as functions in them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx, fmpq

from polysym.core.lazy import cached_property
from polysym.core.precision import Array, Ball
from polysym.evaluate.balls import ball_arithmetic, ball_value, program_for
from polysym.evaluate.coordinates import coordinate_values
from polysym.evaluate.degree import polynomial_degree
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import COORDINATES, phi, r, x, y
from polysym.geometry.domain import Domain
from polysym.integrals.digits.polishing import CommonZero, slope

# A polished place must be this close to the one that floating point gave, for a radius of 1.
AGREEMENT = 1e-7
_SIMPLE_DENOMINATOR = 10**5
_sine_and_cosine = np.frompyfunc(arb.sin_cos, 1, 2)


class Rays:
    """A column of angles, with their sines and cosines."""

    def __init__(self, angles: Array, sines: Any = None, cosines: Any = None) -> None:
        self.angles = angles
        self.sines, self.cosines = _sine_and_cosine(angles) if sines is None else (sines, cosines)

    def __getitem__(self, chosen: Any) -> "Rays":
        return Rays(self.angles[chosen], self.sines[chosen], self.cosines[chosen])


class Points:
    """Points along rays of a chart. What depends on one variable is computed once a row."""

    def __init__(self, chart: "Chart", rays: Rays, radii: Array) -> None:
        self.chart, self.rays, self.radii = chart, rays, radii

    @cached_property
    def offsets(self) -> tuple[Array, Array]:
        """From the pole."""
        return self.radii * self.rays.cosines, self.radii * self.rays.sines

    def _shifted(self, axis: int, shift: Ball) -> Array:
        shift += self.chart.pole()[axis]
        return self.offsets[axis] if shift.is_zero() else self.offsets[axis] + shift

    @cached_property
    def from_center(self) -> tuple[Array, Array]:
        """The offsets from the centre of the domain."""
        return self._shifted(0, arb(0)), self._shifted(1, arb(0))

    def coordinate(self, symbol: sp.Symbol) -> Array:
        """The values of x, y, r or phi."""
        if symbol in (x, y):
            axis = int(symbol == y)
            return self._shifted(axis, ball_value(self.chart.domain.center[axis]))
        if self.chart.is_central:
            return self.radii if symbol == r else self.rays.angles
        return coordinate_values([symbol], *self.from_center, (0, 0))[0]

    def evaluate(self, formula: sp.Expr) -> Array:
        """The values of a formula."""
        symbols = _coordinates_in(formula)
        values = map(self.coordinate, symbols)
        return program_for(formula, *symbols).run(ball_arithmetic, *values)[0]


def _coordinates_in(formula: sp.Expr) -> list[sp.Symbol]:
    free = formula.free_symbols
    return [symbol for symbol in COORDINATES if symbol in free]


@dataclass(frozen=True, eq=False)
class Level:
    """A real function whose zeros may bound a cell."""

    values: Callable[[Points], Array]
    is_quadratic: bool  # along each ray
    is_round: bool = False  # it is the same on all rays

    def in_chart(self, chart: "Chart") -> Callable[[Array, Array], Array]:
        """As a function of the angle and the distance."""
        return lambda angles, radii: self.values(Points(chart, Rays(angles), radii))


class Chart:
    """The points of the domain that are nearer to one pole than to the others."""

    def __init__(self, domain: Domain, rough_pole: tuple[float, float]) -> None:
        self.domain, self.size = domain, approximately(domain.radius)
        self._rough, self.is_central = rough_pole, not any(rough_pole)
        self._stationary: CommonZero | None = None
        self._fractions = [_simplest(offset) for offset in rough_pole]
        self._levels: dict[sp.Expr, Level] = {}
        self.bounds = [self._circle(domain.radius, 1)]  # negative inside the chart
        if domain.inner_radius != 0:
            self.bounds.append(self._circle(domain.inner_radius, -1))

    def pole(self) -> list[Ball]:
        """Its offsets from the centre, at the working precision."""
        polished = self._stationary and self._stationary.at(ctx.prec)
        return polished or [arb(fraction) for fraction in self._fractions]

    def polish_pole(self, formulas: Iterable[sp.Expr]) -> None:
        """Move the pole to the first of the functions' stationary points that it stands for."""
        for formula in () if self.is_central else formulas:
            function = self._about_center(formula)
            gradient = [slope(function, axis, self.size) for axis in (0, 1)]
            zero = CommonZero(gradient, self._rough, (self.size,) * 2, factor=2)
            if (place := zero.at(64)) is not None:
                shifts = (abs(float(a) - b) for a, b in zip(place, self._rough, strict=True))
                if max(shifts) < AGREEMENT * self.size:
                    self._stationary = zero
                    return

    def _about_center(self, formula: sp.Expr) -> Callable[[Array, Array], Array]:
        symbols = _coordinates_in(formula)

        def function(across: Array, up: Array) -> Array:
            center = [ball_value(coordinate) for coordinate in self.domain.center]
            values = coordinate_values(symbols, across, up, center)
            return ball_value(formula, dict(zip(symbols, values, strict=True)))

        return function

    def level(self, formula: sp.Expr) -> Level:
        """The level of a formula."""
        if formula not in self._levels:
            degree = polynomial_degree(formula) if self.is_central or not formula.has(r) else None
            self._levels[formula] = Level(
                lambda points: points.evaluate(formula),
                is_quadratic=degree is not None and degree <= 2,
                is_round=self.is_central and not formula.has(x, y, phi),
            )
        return self._levels[formula]

    def _circle(self, radius: sp.Expr, side: int) -> Level:
        def values(points: Points) -> Array:
            if self.is_central:
                return (points.radii - ball_value(radius)) * side
            across, up = points.from_center
            return (across * across + up * up - ball_value(radius**2)) * side

        return Level(values, is_quadratic=True, is_round=self.is_central)

    def add_neighbour(self, other: "Chart") -> None:
        """End the chart halfway to another pole."""

        def values(points: Points) -> Array:
            across, up = (a - b for a, b in zip(other.pole(), self.pole(), strict=True))
            ahead = points.rays.cosines * across + points.rays.sines * up
            return points.radii * ahead - (across * across + up * up) / 2

        self.bounds.append(Level(values, is_quadratic=True))


def _simplest(offset: float) -> fmpq:
    """A short fraction that rounds to the offset, which is most likely meant; else the offset."""
    exact = Fraction(offset)
    short = exact.limit_denominator(_SIMPLE_DENOMINATOR)
    chosen = short if abs(short - exact) < 1e-13 * abs(offset) else exact
    return fmpq(chosen.numerator, chosen.denominator)
