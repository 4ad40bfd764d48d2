"""Which charts to try, read off the lines and conics in a formula. None of this is trusted."""

from collections.abc import Iterable, Iterator

import sympy as sp

from polysym.core.precision import Ball
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.singularities import (
    concentrating_arguments,
    nodes,
    singular_arguments,
    switch_arguments,
)
from polysym.evaluate.symbols import x, y
from polysym.geometry.charts.charts import (
    Chart,
    Point,
    cartesian,
    central_chart,
    limits_of,
    polar_charts,
    square_distance,
    straight_chart,
)
from polysym.geometry.domain import Domain
from polysym.geometry.polar.identities import value_at

_MAX_GUESSES = 5
_NEAR = 0.1  # of the radius
_STEEP = 30  # change of an exponent over the radius


def _at(expression: sp.Expr, point: Point) -> Ball:
    return value_at(expression, {x: point[0], y: point[1]})


def _conics(functions: Iterable[sp.Basic]) -> Iterator[sp.Poly]:
    """The largest real polynomials of degree 1 or 2 that the functions are made of."""
    for node in functions:
        if not node.has(x, y):
            continue
        if isinstance(node, sp.Expr) and node.is_polynomial(x, y) and not node.is_Pow:
            if node.has(sp.I):
                node = sum(part**2 for part in real_and_imaginary(node))
            if (conic := sp.Poly(node, x, y)).total_degree() in (1, 2):
                yield conic
                if not node.is_Mul:
                    continue
        yield from _conics(node.args)


def _steep_conics(formula: sp.Expr, domain: Domain) -> Iterator[sp.Poly]:
    """The real arguments that give exp, tanh and their like a narrow feature."""
    for argument, _ in (pair for node in nodes(formula) for pair in concentrating_arguments(node)):
        if argument.is_polynomial(x, y) and not argument.has(sp.I):
            for conic in _conics([argument]):
                degree = conic.total_degree()
                top = sum(c**2 for powers, c in conic.terms() if sum(powers) == degree)
                if value_at(top * domain.radius ** (2 * degree), {}) > _STEEP**2:
                    yield conic


def _middle(conic: sp.Poly) -> Point | None:
    """The centre of an ellipse."""
    xx, xy, yy, p, q = (conic.coeff_monomial(power) for power in (x**2, x * y, y**2, x, y))
    determinant = 4 * xx * yy - xy**2
    if not value_at(determinant, {}) > 0:
        return None
    across, up = (xy * q - 2 * yy * p) / determinant, (xy * p - 2 * xx * q) / determinant
    return sp.expand(across), sp.expand(up)


def _normal(conic: sp.Poly) -> Point:
    """The normal of a line, or the axis along which a conic has the larger square term."""
    if conic.is_linear:
        a, b = conic.coeff_monomial(x), conic.coeff_monomial(y)
        larger = b if value_at(b**2 - a**2, {}) > 0 else a
        return a / larger, b / larger
    is_upright = value_at(conic.coeff_monomial(y**2) ** 2 - conic.coeff_monomial(x**2) ** 2, {}) > 0
    return (sp.S.Zero, sp.S.One) if is_upright else (sp.S.One, sp.S.Zero)


def _is_near(point: Point, domain: Domain) -> bool:
    return _at(square_distance(domain.center) / domain.radius**2, point) < (1 + _NEAR) ** 2


def _clearance(conic: sp.Poly, middle: Point, domain: Domain) -> Ball:
    """0 for an ellipse that is one point, negative for a true one and positive for an empty one."""
    return _at(conic.as_expr() / (conic.coeff_monomial(x**2) * domain.radius**2), middle)


def _is_off_centre(conic: sp.Poly, domain: Domain) -> bool:
    """Whether a curve that is not about the centre may meet the disc, or nearly so."""
    if middle := _middle(conic):
        return _clearance(conic, middle, domain) < 0 < _at(square_distance(domain.center), middle)
    if not conic.is_linear:
        return True
    slope = (conic.coeff_monomial(x) ** 2 + conic.coeff_monomial(y) ** 2) * domain.radius**2
    return 0 < _at(conic.as_expr() ** 2 / slope, domain.center) < (1 + _NEAR) ** 2


def _distinct(points: Iterable[Point | None]) -> list[Point]:
    kept: list[Point] = []
    for point in filter(None, points):
        if all(_at(square_distance(other), point) > 0 for other in kept):
            kept.append(point)
    return kept


def _poles(conics: list[sp.Poly], domain: Domain) -> tuple[list[Point], bool]:
    """The points where a conic vanishes or nearly does, and whether one does so in the domain."""
    points, is_singular = [], False
    for conic in conics:
        if (middle := _middle(conic)) and _is_near(middle, domain):
            clearance = _clearance(conic, middle, domain)
            points += [middle] if not clearance < 0 and clearance < _NEAR**2 else []
            is_inside = not any(_at(limit, middle) < 0 for limit in limits_of(domain))
            is_singular |= is_inside and clearance.contains(0)
    return _distinct(points), is_singular


def singular_points(formula: sp.Expr, domain: Domain) -> list[Point]:
    flat = cartesian(formula, domain.center)
    singular = [part for node in nodes(flat) for part in singular_arguments(node)]
    singular += [node.args[0] ** 2 + node.args[1] ** 2 for node in flat.atoms(sp.atan2)]
    return _poles(list(_conics(singular)), domain)[0]


def atlases(formula: sp.Expr, domain: Domain) -> Iterator[list[Chart]]:
    """Lists of charts that each cover the domain once, the most promising first."""
    flat = cartesian(formula, domain.center)
    singular = [part for node in nodes(flat) for part in singular_arguments(node)]
    singular += [node.args[0] ** 2 + node.args[1] ** 2 for node in flat.atoms(sp.atan2)]
    sharp = list(_conics(singular))
    poles, is_singular = _poles(sharp, domain)
    if not poles:
        steep = list(_steep_conics(flat, domain))
        poles = [point for point in _distinct(map(_middle, steep)) if _is_near(point, domain)]
        sharp += steep
    is_central = poles in ([], [domain.center])
    if not is_central:
        yield polar_charts(poles, flat, domain)
    if is_singular:  # no other chart can put that point on an edge
        yield from [[central_chart(formula, domain)]] if is_central else []
        return

    def guesses(conics: Iterable[sp.Poly]) -> dict[tuple[bool, Point], None]:
        """Whether the chart for a curve is polar, and its pole or else its normal."""
        return {(bool(m := _middle(conic)), m or _normal(conic)): None for conic in conics}

    def charts(is_polar: bool, point: Point) -> list[Chart]:
        return (
            polar_charts([point], flat, domain)
            if is_polar
            else [straight_chart(flat, domain, point)]
        )

    first = list(guesses(c for c in sharp if not poles and _is_off_centre(c, domain)))[:1]
    yield from (charts(*guess) for guess in first)
    yield [central_chart(formula, domain)]
    switches = _conics(part for node in nodes(flat) for part in switch_arguments(node))
    tried = [*first, *((True, point) for point in (domain.center, *poles))]
    rest = [guess for guess in guesses([*sharp, *switches]) if guess not in tried]
    yield from (charts(*guess) for guess in rest[:_MAX_GUESSES])
