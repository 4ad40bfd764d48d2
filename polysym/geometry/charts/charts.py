"""An integrand in polar or in Cartesian coordinates, with its switches in real terms."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import sympy as sp

from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.symbols import phi, r, x, y
from polysym.geometry.charts.explicit import Cell
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import REWRITES, reduced, to_polar
from polysym.geometry.polar.harmonics import is_trigonometric

Point = tuple[sp.Expr, sp.Expr]
# A periodic formula starts its turn at an angle where no curve is likely to do anything special.
_SEAM = sp.Rational(-37, 173)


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


def square_distance(point: Point) -> sp.Expr:
    """The square of the distance from a point to (x, y)."""
    return (x - point[0]) ** 2 + (y - point[1]) ** 2


def limits_of(domain: Domain) -> list[sp.Expr]:
    """Polynomials in x and y that are all positive in the domain, and nowhere else."""
    square = square_distance(domain.center)
    hole = [square - domain.inner_radius**2] if domain.inner_radius != 0 else []
    return [domain.radius**2 - square, *hole]


def cartesian(formula: sp.Expr, center: Point) -> sp.Expr:
    """The formula in x and y alone."""
    across, up = x - center[0], y - center[1]
    waves = {wave: sp.expand_trig(wave) for wave in formula.atoms(sp.cos, sp.sin) if wave.has(phi)}
    formula = formula.xreplace(waves).xreplace({sp.cos(phi): across / r, sp.sin(phi): up / r})
    angle = sp.pi + sp.atan2(-up, -across)
    return formula.xreplace({r: sp.sqrt(square_distance(center)), phi: angle})


def _about(pole: Point, poles: list[Point], domain: Domain) -> tuple[Cell, list[sp.Expr]]:
    """A disc about a pole, and the limits of the part of the domain that is nearest to it."""
    reach = 2 * domain.radius + sum(abs(a - b) for a, b in zip(pole, domain.center, strict=True))
    nearer = [square_distance(other) - square_distance(pole) for other in poles if other != pole]
    return Cell(sp.S.Zero, 2 * sp.pi, sp.S.Zero, reach), limits_of(domain) + nearer


def polar_charts(poles: list[Point], formula: sp.Expr, domain: Domain) -> list[Chart]:
    """Polar coordinates about points, each for the part of the domain that is nearest to it."""
    charts = []
    for pole in poles:
        box, limits = _about(pole, poles, domain)
        limits = [reduced(to_polar(limit, pole)) for limit in limits]
        charts.append(Chart(_elementary(to_polar(formula, pole)) * r, box, limits))
    return charts


def _plain_polar(formula: sp.Expr, pole: Point) -> sp.Expr:
    """Polar coordinates that keep a polynomial as it was typed, which suits interval arithmetic.

    Only one that is radial, or vanishes at the pole, is multiplied out to show that.
    """
    coordinates = {x: pole[0] + r * sp.cos(phi), y: pole[1] + r * sp.sin(phi)}

    def convert(node: sp.Basic) -> sp.Basic:
        if not (node.args and node.free_symbols):
            return coordinates.get(node, node)
        if (
            node.is_Add
            and node.has(x, y)
            and node.is_polynomial(x, y)
            and not node.has(r, phi, sp.I)
        ):
            plain = node.xreplace(coordinates)
            tidy = reduced(plain) if is_trigonometric(plain) else plain
            return tidy if tidy.is_Mul or not tidy.has(phi) else plain
        return REWRITES.get(type(node), node.func)(*map(convert, node.args))

    return convert(formula)


def plain_charts(poles: list[Point], formula: sp.Expr, domain: Domain) -> list[Chart]:
    """The same charts for curves that have no formula; without poles, that about the centre."""
    is_central = poles in ([], [domain.center])
    charts = []
    for pole in poles or [domain.center]:
        box, limits = _about(pole, poles, domain)
        if is_central:
            box, limits = replace(box, low=domain.inner_radius, high=domain.radius), []
        polar = _plain_polar(
            _elementary(formula if is_central else cartesian(formula, domain.center)), pole
        )
        if polar.xreplace({phi: phi + 2 * sp.pi}) == polar:
            box = replace(box, start=_SEAM, end=_SEAM + 2 * sp.pi)
        charts.append(Chart(polar * r, box, [_plain_polar(limit, pole) for limit in limits]))
    return charts


def straight_chart(formula: sp.Expr, domain: Domain, normal: Point) -> Chart:
    """The outer coordinate runs along `normal`, whose larger component is 1."""
    (a, b), reach = normal, 2 * domain.radius
    place = {
        x: domain.center[0] + a * phi - b * (r - reach),
        y: domain.center[1] + b * phi + a * (r - reach),
    }

    def moved(expression: sp.Expr) -> sp.Expr:
        sums = (n for n in expression.atoms(sp.Add) if n.is_polynomial(x, y) and n.has(x, y))
        lines = (node for node in sums if sp.Poly(node, x, y).is_linear)
        return expression.xreplace(
            {node: sp.expand(node.xreplace(place)) for node in lines} | place
        )

    box = Cell(-reach, reach, sp.S.Zero, 2 * reach)
    return Chart(
        _elementary(moved(formula)) * (a**2 + b**2), box, list(map(moved, limits_of(domain)))
    )
