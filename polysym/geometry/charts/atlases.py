"""Which charts to try for a formula. A poor choice costs time, and cannot spoil a proof."""

from collections.abc import Iterable, Iterator

import sympy as sp

from polysym.evaluate.singularities import (
    concentrating_arguments,
    nodes,
    singular_arguments,
    switch_arguments,
)
from polysym.evaluate.symbols import x, y
from polysym.geometry.cells.limits import NARROW_PEAK, STEEP_SPAN
from polysym.geometry.charts.charts import (
    Chart,
    Point,
    cartesian,
    central_chart,
    limits_of,
    plain_charts,
    polar_charts,
    square_distance,
    straight_chart,
)
from polysym.geometry.charts.limits import MAX_ATLASES, MAX_CUSP_POLES
from polysym.geometry.charts.poles import (
    distinct,
    extremum_of,
    is_near,
    multiple_zeros,
    quadratics_in,
    value_in,
)
from polysym.geometry.domain import Domain
from polysym.geometry.polar.identities import value_at


class Atlases:
    """Lists of charts that each cover the domain once."""

    def __init__(self, formula: sp.Expr, domain: Domain) -> None:
        self._formula, self._domain = formula, domain
        self._flat = flat = cartesian(formula, domain.center)
        singular = [part for node in nodes(flat) for part in singular_arguments(node)]
        singular += [node.args[0] ** 2 + node.args[1] ** 2 for node in flat.atoms(sp.atan2)]
        self._switches = [part for node in nodes(flat) for part in switch_arguments(node)]
        self._sharp = list(quadratics_in(singular))
        extrema = filter(None, (extremum_of(part, domain) for part in self._sharp))
        peaks = [(p, gap) for p, gap in extrema if not gap < 0 and gap < NARROW_PEAK**2]
        zeros = [point for point, gap in peaks if gap.contains(0)]
        zeros += multiple_zeros(singular, domain)
        self._has_singular_point = any(map(self._is_inside, zeros))
        points = [point for point, _ in peaks] + zeros
        if not any(is_near(point, domain) for point in points):
            steep = list(self._steep_quadratics())
            points = [top.point for part in steep if (top := extremum_of(part, domain))]
            self._sharp += steep
        self._poles = distinct(point for point in points if is_near(point, domain))

    def _is_inside(self, point: Point) -> bool:
        return not any(value_in(limit, point) < 0 for limit in limits_of(self._domain))

    def _steep_quadratics(self) -> Iterator[sp.Poly]:
        """The real arguments that give exp, tanh and their like a narrow feature."""
        pairs = (pair for node in nodes(self._flat) for pair in concentrating_arguments(node))
        arguments = (a for a, _ in pairs if a.is_polynomial(x, y) and not a.has(sp.I))
        for part in quadratics_in(arguments):
            degree = part.total_degree()
            top = sum(c**2 for powers, c in part.terms() if sum(powers) == degree)
            if value_at(top * self._domain.radius ** (2 * degree), {}) > (STEEP_SPAN / 2) ** 2:
                yield part

    def _is_off_centre(self, quadratic: sp.Poly) -> bool:
        """Whether its zeros may come near the disc, and do not follow the polar grid."""
        domain = self._domain
        if top := extremum_of(quadratic, domain):
            return bool(top.gap < 0 < value_in(square_distance(domain.center), top.point))
        if not quadratic.is_linear:
            return True
        slope = sum(quadratic.coeff_monomial(z) ** 2 for z in (x, y)) * domain.radius**2
        square = value_in(quadratic.as_expr() ** 2 / slope, domain.center)
        return bool(0 < square < (1 + NARROW_PEAK) ** 2)

    def _fitted(self, quadratics: Iterable[sp.Poly]) -> list[tuple[bool, Point]]:
        """For each, whether the chart that suits it is polar, and its pole or else its normal."""
        tops = ((part, extremum_of(part, self._domain)) for part in quadratics)
        return list(dict.fromkeys((bool(t), t.point if t else _normal(part)) for part, t in tops))

    def _charts(self, is_polar: bool, point: Point) -> list[Chart]:
        if is_polar:
            return polar_charts([point], self._flat, self._domain)
        return [straight_chart(self._flat, self._domain, point)]

    def for_algebra(self) -> Iterator[list[Chart]]:
        """Those in which the curves may have formulas, the most promising first."""
        domain, poles = self._domain, self._poles
        is_central = poles in ([], [domain.center])
        if not is_central:
            yield polar_charts(poles, self._flat, domain)
        if self._has_singular_point:  # no other chart can put that point on an edge
            yield from [[central_chart(self._formula, domain)]] if is_central else []
            return
        switches = list(quadratics_in(self._switches))
        islands = [part for part in switches if extremum_of(part, domain)]
        first = (
            [] if poles else self._fitted(filter(self._is_off_centre, self._sharp + islands))[:1]
        )
        yield from (self._charts(*guess) for guess in first)
        yield [central_chart(self._formula, domain)]
        tried = [*first, *((True, point) for point in (domain.center, *poles))]
        rest = [guess for guess in self._fitted(self._sharp + switches) if guess not in tried]
        yield from (self._charts(*guess) for guess in rest[:MAX_ATLASES])

    def for_any_curves(self) -> list[Chart]:
        """Polar charts about the singular points, and about cusps and self-crossings."""
        cusps = distinct(multiple_zeros(self._switches, self._domain))
        poles = distinct(self._poles + cusps) if len(cusps) <= MAX_CUSP_POLES else self._poles
        return plain_charts(poles, self._formula, self._domain)


def _normal(quadratic: sp.Poly) -> Point:
    """The normal of a line, or else the axis with the larger square term."""
    power = 1 if quadratic.is_linear else 2
    a, b = (quadratic.coeff_monomial(z**power) for z in (x, y))
    is_upright = value_at(b**2 - a**2, {}) > 0
    if quadratic.is_linear:
        return (a / b, sp.S.One) if is_upright else (sp.S.One, b / a)
    return (sp.S.Zero, sp.S.One) if is_upright else (sp.S.One, sp.S.Zero)
