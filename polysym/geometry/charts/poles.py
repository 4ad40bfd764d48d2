"""Exact points about which polar coordinates may make a formula regular. None of this is trusted.

They are the stationary points of the functions that cut it. That of a quadratic has a formula; the
others come from the search in floating point, and count if an exact point nearby is a zero too.
"""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import Ball
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.singularities import SWITCHES
from polysym.evaluate.symbols import x, y
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.cells.crossings import common_zeros, gradient
from polysym.geometry.cells.limits import NARROW_PEAK
from polysym.geometry.cells.scene import Scene
from polysym.geometry.charts.charts import Point, square_distance
from polysym.geometry.charts.limits import MAX_POLE_GUESSES
from polysym.geometry.domain import Domain
from polysym.geometry.polar.identities import value_at
from polysym.geometry.polar.roots import zero_factors

# Rounding scatters a multiple stationary point widely, so short fractions are tried first.
_DENOMINATORS = (10, 100, 10**3, 10**4, 10**6)


class Extremum(NamedTuple):
    """`gap` is 0 at a zero, and negative inside an island. Its root is a width, in radii."""

    point: Point
    gap: Ball


def value_in(expression: sp.Expr, point: Point) -> Ball:
    """The value of a formula in x and y."""
    return value_at(expression, {x: point[0], y: point[1]})


def quadratics_in(functions: Iterable[sp.Basic]) -> Iterator[sp.Poly]:
    """The largest real polynomials of degree 1 or 2 that the functions are made of."""
    for node in functions:
        if not node.has(x, y):
            continue
        if isinstance(node, sp.Expr) and node.is_polynomial(x, y) and not node.is_Pow:
            if node.has(sp.I):
                node = sum(part**2 for part in real_and_imaginary(node))
            if (polynomial := sp.Poly(node, x, y)).total_degree() in (1, 2):
                yield polynomial
                if not node.is_Mul:
                    continue
        yield from quadratics_in(node.args)


def extremum_of(quadratic: sp.Poly, domain: Domain) -> Extremum | None:
    """The one maximum or minimum, if there is such."""
    xx, xy, yy, p, q = (quadratic.coeff_monomial(power) for power in (x**2, x * y, y**2, x, y))
    if not value_at(determinant := 4 * xx * yy - xy**2, {}) > 0:
        return None
    across, up = (xy * q - 2 * yy * p) / determinant, (xy * p - 2 * xx * q) / determinant
    point = sp.expand(across), sp.expand(up)
    return Extremum(point, value_in(quadratic.as_expr() / (xx * domain.radius**2), point))


def is_near(point: Point, domain: Domain) -> bool:
    """Whether a singularity there would be felt in the domain."""
    square = square_distance(domain.center) / domain.radius**2
    return bool(value_in(square, point) < (1 + NARROW_PEAK) ** 2)


def distinct(points: Iterable[Point]) -> list[Point]:
    """Those that are proved to differ from all before them, as the charts about them need."""
    kept: list[Point] = []
    for point in points:
        if all(value_in(square_distance(other), point) > 0 for other in kept):
            kept.append(point)
    return kept


def _searched(function: sp.Expr, domain: Domain) -> Iterator[Point]:
    """Short fractions close to the stationary points that the search finds."""
    try:
        with np.errstate(all="ignore"):
            scene = Scene(domain)
            found = common_zeros(scene, gradient(scene, scene(function)), np.arange(1))
    except Untranslatable:
        return
    center = [float(place) for place in domain.center]
    for offsets, most in itertools.product(zip(found.u, found.v, strict=True), _DENOMINATORS):
        places = (Fraction(float(a + b)) for a, b in zip(center, offsets, strict=True))
        across, up = (sp.Rational(place.limit_denominator(most)) for place in places)
        yield across, up


def _typed(function: sp.Expr) -> Iterator[Point]:
    """The points (a, b) that the formula names as x - a and y - b, which need not be fractions."""
    sums = sorted(function.atoms(sp.Add), key=sp.default_sort_key)
    places: dict[sp.Symbol, list[sp.Expr]] = {x: [sp.S.Zero], y: [sp.S.Zero]}
    for node, (z, found) in itertools.product(sums, places.items()):
        if node.free_symbols == {z} and (slope := node.diff(z)).is_number and slope != 0:
            found.append(-node.xreplace({z: sp.S.Zero}) / slope)
    return itertools.product(places[x], places[y])


def multiple_zeros(functions: Iterable[sp.Expr], domain: Domain) -> Iterator[Point]:
    """Where a function that is no quadratic has an isolated zero, a cusp or a self-crossing."""
    for function in dict.fromkeys(part for whole in functions for part in zero_factors(whole)):
        if function.has(sp.I, *SWITCHES) or function.free_symbols != {x, y}:
            continue
        parts = {part.as_expr(): sp.Dummy() for part in quadratics_in([function])}
        if len(parts) == 1 and not function.xreplace(parts).has(x, y):
            continue  # it varies with one quadratic alone, whose extremum is known
        if function.is_polynomial(x, y) and sp.Poly(function, x, y).total_degree() <= 2:
            continue
        tests = function, function.diff(x), function.diff(y)
        guesses = dict.fromkeys(itertools.chain(_typed(function), _searched(function, domain)))
        for point in itertools.islice(guesses, MAX_POLE_GUESSES):
            with suppress(PolysymError):
                values = (value_in(test, point) for test in tests)
                is_multiple = all(value.is_finite() and value.contains(0) for value in values)
                if is_multiple and is_near(point, domain):
                    yield point
