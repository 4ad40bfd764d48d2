"""Coordinates in which the kinks and singularities of an integrand may be simple."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import sympy as sp

from polysym.core.solve import sign_of
from polysym.integrals.proofs.cells import Cell
from polysym.integrals.proofs.identities import value_at
from polysym.symbolic.domain import Domain
from polysym.symbolic.features import (
    concentrating_arguments,
    nodes,
    singular_arguments,
    switch_arguments,
)
from polysym.symbolic.polar import real_and_imaginary, reduced, to_polar
from polysym.symbolic.symbols import phi, r, x, y

Point = tuple[sp.Expr, sp.Expr]

_MAX_GUESSES = 3  # of each kind
_NEAR = 0.1  # of the radius
_STEEP = 30  # change of an exponent over the radius


def _arcsine(z: sp.Expr) -> sp.Expr:
    return 2 * sp.atan(z / (1 + sp.sqrt(1 - z**2)))


def _angle(up: sp.Expr, across: sp.Expr) -> sp.Expr:
    length = sp.sqrt(up**2 + across**2)
    behind = sp.pi * (2 * sp.Heaviside(up, 1) - 1) - 2 * sp.atan(up / (length - across))
    return sp.Piecewise((2 * sp.atan(up / (length + across)), across > 0), (behind, True))


# For real arguments, in terms that show their singularities and stay off branch cuts.
_ELEMENTARY: dict[type, Callable[..., sp.Expr]] = {
    sp.asin: _arcsine,
    sp.acos: lambda z: sp.pi / 2 - _arcsine(z),
    sp.acosh: lambda z: sp.log(z + sp.sqrt(z**2 - 1)),
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.acot: lambda z: sp.atan(1 / z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.Ei: lambda z: sp.Piecewise((sp.Ei(z), z > 0), (-sp.expint(1, -z), True)),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.atan2: _angle,
    sp.Mod: lambda a, b: a - b * sp.floor(a / b),
    sp.frac: lambda a: a - sp.floor(a),
}
_OF_PARTS = {
    sp.re: lambda real, _: real,
    sp.im: lambda _, imaginary: imaginary,
    sp.conjugate: lambda real, imaginary: real - sp.I * imaginary,
    sp.arg: lambda real, imaginary: sp.atan2(imaginary, real),
    sp.Abs: lambda real, imaginary: sp.sqrt(real**2 + imaginary**2),
    sp.sign: lambda real, imaginary: (real + sp.I * imaginary) / sp.sqrt(real**2 + imaginary**2),
}


def _in_real_terms(node: sp.Basic) -> sp.Basic:
    if not (node.free_symbols and node.args):
        return node
    argument = node.args[0]
    if type(node) in _OF_PARTS and (node.has(sp.I) or not isinstance(node, sp.Abs | sp.sign)):
        return _OF_PARTS[type(node)](*real_and_imaginary(argument))
    has_cut = isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_Integer)
    if has_cut and argument.has(sp.I) and argument.has(x, y) and argument.is_polynomial(x, y):
        real, imaginary = real_and_imaginary(argument)
        square, angle = real**2 + imaginary**2, sp.atan2(imaginary, real)
        if isinstance(node, sp.log):
            return sp.log(square) / 2 + sp.I * angle
        return square ** (node.exp / 2) * sp.exp(sp.I * node.exp * angle)
    return node


def with_real_switches(formula: sp.Expr) -> sp.Expr:
    """`formula` with the moduli, arguments and branch cuts of complex numbers in real terms."""
    return sp.bottom_up(formula, _in_real_terms)


def _elementary(formula: sp.Expr) -> sp.Expr:
    return formula.replace(
        lambda node: type(node) in _ELEMENTARY and node.free_symbols and not node.has(sp.I),
        lambda node: _ELEMENTARY[type(node)](*node.args),
    )


@dataclass(frozen=True)
class Chart:
    """The integral of `formula`, Jacobian included, over `box` where all `limits` are positive."""

    formula: sp.Expr
    box: Cell
    limits: list[sp.Expr] = field(default_factory=list)


def central_chart(formula: sp.Expr, domain: Domain) -> Chart:
    """Polar coordinates about the centre."""
    box = Cell(sp.S.Zero, 2 * sp.pi, domain.inner_radius, domain.radius)
    return Chart(_elementary(to_polar(formula, domain.center)) * r, box)


def _square_distance(point: Point) -> sp.Expr:
    return (x - point[0]) ** 2 + (y - point[1]) ** 2


def _limits(domain: Domain) -> list[sp.Expr]:
    square = _square_distance(domain.center)
    hole = [square - domain.inner_radius**2] if domain.inner_radius != 0 else []
    return [domain.radius**2 - square, *hole]


def _cartesian(formula: sp.Expr, center: Point) -> sp.Expr:
    across, up = x - center[0], y - center[1]
    waves = {wave: sp.expand_trig(wave) for wave in formula.atoms(sp.cos, sp.sin) if wave.has(phi)}
    formula = formula.xreplace(waves).xreplace({sp.cos(phi): across / r, sp.sin(phi): up / r})
    angle = sp.pi + sp.atan2(-up, -across)
    return formula.xreplace({r: sp.sqrt(_square_distance(center)), phi: angle})


def _about(poles: list[Point], formula: sp.Expr, domain: Domain) -> list[Chart]:
    """Polar coordinates about points of the disc, each for the part that is nearest to it."""
    box, charts = Cell(sp.S.Zero, 2 * sp.pi, sp.S.Zero, 3 * domain.radius), []
    for pole in poles:
        nearer = [_square_distance(q) - _square_distance(pole) for q in poles if q != pole]
        limits = [reduced(to_polar(limit, pole)) for limit in _limits(domain) + nearer]
        charts.append(Chart(_elementary(to_polar(formula, pole)) * r, box, limits))
    return charts


def _straight_chart(formula: sp.Expr, domain: Domain, normal: Point) -> Chart:
    """The outer coordinate runs along `normal`, whose larger component is 1."""
    (a, b), reach = normal, 2 * domain.radius
    place = {
        x: domain.center[0] + a * phi - b * (r - reach),
        y: domain.center[1] + b * phi + a * (r - reach),
    }

    def moved(expression: sp.Expr) -> sp.Expr:
        sums = (node for node in expression.atoms(sp.Add) if node.is_polynomial(x, y))
        return expression.xreplace({node: sp.expand(node.xreplace(place)) for node in sums} | place)

    box = Cell(-reach, reach, sp.S.Zero, 2 * reach)
    return Chart(
        _elementary(moved(formula)) * (a**2 + b**2), box, list(map(moved, _limits(domain)))
    )


def _conics(functions: list[sp.Expr]) -> Iterator[sp.Poly]:
    """The real polynomials of degree 1 or 2 that the functions are made of."""
    for node in dict.fromkeys(n for whole in functions for n in sp.preorder_traversal(whole)):
        if isinstance(node, sp.Expr) and node.has(x, y) and node.is_polynomial(x, y):
            if node.has(sp.I):
                node = sum(part**2 for part in real_and_imaginary(node))
            if (conic := sp.Poly(node, x, y)).total_degree() in (1, 2):
                yield conic


def _middle(conic: sp.Poly, domain: Domain) -> Point | None:
    """The centre of an ellipse, if it lies in the disc."""
    xx, xy, yy, p, q = (conic.coeff_monomial(power) for power in (x**2, x * y, y**2, x, y))
    determinant = 4 * xx * yy - xy**2
    if sign_of(value_at(determinant, {})) <= 0:
        return None
    middle = (xy * q - 2 * yy * p) / determinant, (xy * p - 2 * xx * q) / determinant
    is_outside = value_at(_limits(domain)[0], {x: middle[0], y: middle[1]}) < 0
    return None if is_outside else (sp.expand(middle[0]), sp.expand(middle[1]))


def _normal(line: sp.Poly) -> Point:
    a, b = line.coeff_monomial(x), line.coeff_monomial(y)
    larger = b if value_at(b**2 - a**2, {}) > 0 else a
    return a / larger, b / larger


def _is_sharp(conic: sp.Poly, middle: Point, domain: Domain) -> bool:
    """Whether a conic vanishes at its centre, or so nearly that its reciprocal has a peak."""
    clearance = conic.as_expr(*middle) / (conic.coeff_monomial(x**2) * domain.radius**2)
    return not value_at(clearance, {}) < 0 and value_at(clearance, {}) < _NEAR**2


def _is_pole(conic: sp.Poly, point: Point, domain: Domain) -> bool:
    """Whether a conic vanishes at one point only, which is not in the hole."""
    place = {x: point[0], y: point[1]}
    if any(value_at(limit, place) < 0 for limit in _limits(domain)):
        return False
    return _middle(conic, domain) == point and value_at(conic.as_expr(), place).contains(0)


def _is_off_centre(line: sp.Poly, domain: Domain) -> bool:
    """Whether a line misses the centre, and meets the disc or nearly so."""
    slope = line.coeff_monomial(x) ** 2 + line.coeff_monomial(y) ** 2
    offset = value_at(line.as_expr(*domain.center) ** 2 / (slope * domain.radius**2), {})
    return 0 < offset < (1 + _NEAR) ** 2


def _steep_conics(formula: sp.Expr, domain: Domain) -> Iterator[sp.Poly]:
    """The real arguments of degree 1 or 2 that give exp, tanh and their like a narrow feature."""
    for argument, _ in (pair for node in nodes(formula) for pair in concentrating_arguments(node)):
        if argument.is_polynomial(x, y) and not argument.has(sp.I):
            for conic in itertools.islice(_conics([argument]), 1):
                degree = conic.total_degree()
                top = sum(c**2 for powers, c in conic.terms() if sum(powers) == degree)
                if value_at(top * domain.radius ** (2 * degree), {}) > _STEEP**2:
                    yield conic


def _distinct(points: Iterable[Point | None]) -> list[Point]:
    kept: list[Point] = []
    for point in filter(None, points):
        if all(value_at(_square_distance(other), {x: point[0], y: point[1]}) > 0 for other in kept):
            kept.append(point)
    return kept


def atlases(formula: sp.Expr, domain: Domain) -> Iterator[list[Chart]]:
    """Lists of charts that each cover the domain once, the most promising first."""
    flat = _cartesian(formula, domain.center)
    singular = [part for node in nodes(flat) for part in singular_arguments(node)]
    singular += [node.args[0] ** 2 + node.args[1] ** 2 for node in flat.atoms(sp.atan2)]
    sharp = list(_conics(singular))
    middles = ((conic, _middle(conic, domain)) for conic in sharp)
    poles = _distinct(m for conic, m in middles if m and _is_sharp(conic, m, domain))
    if any(_is_pole(conic, pole, domain) for conic in sharp for pole in poles):
        # No other chart can put a singular point on an edge.
        is_central = poles == [domain.center]
        yield [central_chart(formula, domain)] if is_central else _about(poles, flat, domain)
        return
    if not poles:
        steep = list(_steep_conics(flat, domain))
        poles = _distinct(_middle(conic, domain) for conic in steep)
        sharp += steep
    if set(poles) - {domain.center}:
        yield _about(poles, flat, domain)
    lines = [conic for conic in sharp if conic.total_degree() == 1 and not poles]
    first = [_normal(line) for line in lines if _is_off_centre(line, domain)][:1]
    for normal in first:
        yield [_straight_chart(flat, domain, normal)]
    yield [central_chart(formula, domain)]
    conics = list(_conics(singular + [a for node in nodes(flat) for a in switch_arguments(node)]))
    conics.sort(key=lambda conic: -conic.length())
    others = _distinct([domain.center, *poles, *(_middle(conic, domain) for conic in conics)])
    for middle in [m for m in others[1:] if m not in poles][:_MAX_GUESSES]:
        yield _about([middle], flat, domain)
    normals = dict.fromkeys(_normal(conic) for conic in conics if conic.total_degree() == 1)
    for normal in [n for n in normals if n not in first][:_MAX_GUESSES]:
        yield [_straight_chart(flat, domain, normal)]
