"""Rational functions with several poles: 1/((2 - x)(3 + y)), 1/(1 + x^4). By residues."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.constants import between, vanishes
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid, harmonics, is_trigonometric
from polysym.geometry.polar.identities import proved_zero
from polysym.geometry.polar.ordering import recognised
from polysym.geometry.polar.roots import has_no_root
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.algebra.tidy import tidy
from polysym.weights.families.kernel import Derived, Kernel, Pair, n
from polysym.weights.families.limits import MAX_POLE_ORDER, MAX_POLES
from polysym.weights.families.multipole import multipole

_t, _u, _v = sp.symbols("t u v", real=True, cls=sp.Dummy)


class Factor(NamedTuple):
    """size cos(phi - phase) - (real + i imaginary), which has one zero with Im phi > 0."""

    size: sp.Expr
    phase: sp.Expr
    real: sp.Expr
    imaginary: sp.Expr


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """Factor the denominator, and make a real kernel of the residue at each zero."""
    if not cell.is_ring:
        return None
    orders: Counter[Factor] = Counter()
    scale = sp.S.One
    for base, p in (factor.as_base_exp() for factor in sp.Mul.make_args(core)):
        found = _factored(base, cell) if p.is_Integer and p < 0 else None
        if found is None:
            return None
        scale *= found[0] ** p
        orders.update(found[1] * -int(p))
    if len(orders) > MAX_POLES or max(orders.values()) > MAX_POLE_ORDER:
        return None
    return [(scale, _residue(pole, orders, cell)) for pole in orders]


def _residue(pole: Factor, orders: Counter[Factor], cell: AnnularSector) -> Kernel:
    ratio, angle, (u, v) = _zero_of(pole, cell)
    sine = ((0 if u == 0 else _u) + sp.I * (0 if v == 0 else _v)) / pole.size
    cosine = (pole.real + sp.I * pole.imaginary) / pole.size

    def expansion(factor: Factor, first: int) -> sp.Expr:
        """The factor at t from the zero, over t^first, as far as the residue needs it."""
        gap = pole.phase - factor.phase
        along, across = (sp.expand_trig(wave(gap)) for wave in (sp.cos, sp.sin))
        c, s = cosine * along - sine * across, sine * along + cosine * across
        terms = [
            factor.size * (c, -s, -c, s)[m % 4] / sp.factorial(m) for m in range(MAX_POLE_ORDER + 1)
        ]
        terms[0] -= factor.real + sp.I * factor.imaginary
        return sp.Add(*(sp.expand_mul(terms[m + first]) * _t**m for m in range(orders[pole])))

    rest = sp.exp(sp.I * n * _t)
    for factor, order in orders.items():
        rest /= expansion(factor, int(factor == pole)) ** order
    residue = rest.diff(_t, orders[pole] - 1).xreplace({_t: 0}) / sp.factorial(orders[pole] - 1)
    parts = map(tidy, real_and_imaginary(2 * sp.pi * sp.I * residue))
    even, odd = (ratio**n * part.xreplace({_u: u, _v: v}) for part in parts)
    return Kernel("rational", even, odd, pole.phase + angle)


def _zero_of(factor: Factor, cell: AnnularSector) -> tuple[sp.Expr, sp.Expr, Pair]:
    """At the zero: the signed size and angle of exp(i t), and size sin(t), for t = phi - phase."""
    size, _, p, q = factor
    if q == 0:
        pole = multipole(Sinusoid(-p, size, 1, sp.S.Zero), cell)
        return pole.ratio, sp.S.Zero, (sp.S.Zero, -pole.gap)
    side, lean = (cell.resolve(sp.sign(part)) for part in (q, p))
    quartic = size**4 + 2 * (q**2 - p**2) * size**2 + (p**2 + q**2) ** 2
    product = (
        size**2 + q**2 if p == 0 else sp.sqrt(min(quartic, quartic.expand(), key=sp.count_ops))
    )

    def root(square: sp.Expr) -> sp.Expr:
        return sp.sqrt((square + product) / 2)

    # The axes of the ellipse through p + i q with foci at -size and size.
    major, minor = root(p**2 + q**2 + size**2), root(p**2 + q**2 - size**2)
    height = -side * root(size**2 - p**2 + q**2), lean * root(p**2 - q**2 - size**2)
    return size / (major + minor), -side * sp.acos(p / major), height


def _factored(base: sp.Expr, cell: AnnularSector) -> tuple[sp.Expr, list[Factor]] | None:
    """A leading coefficient and the factors of a sinusoid, or of a polynomial in one."""
    size = r if base.has(r) else sp.S.One
    wave = as_sinusoid(base)
    if wave and wave.frequency == 1:
        slope = wave.amplitude / size
        return slope, [Factor(size, wave.phase, sp.cancel(-wave.mean / slope), sp.S.Zero)]
    if not is_trigonometric(base) or base.free_symbols - {r, phi}:
        return None
    u, series = sp.Dummy(), harmonics(base)
    generic = {r: between(cell.low, cell.high)}
    for phase in _directions(base) if series[-1][0] <= MAX_POLES else ():
        polynomial = sp.S.Zero
        for m, a, b in series:
            cos, sin = (sp.expand_trig(wave(m * phase)) for wave in (sp.cos, sp.sin))
            if not proved_zero(b * cos - a * sin, generic):
                break
            polynomial += (a * cos + b * sin) * sp.chebyshevt(m, u / size)
        else:
            plain = sp.Poly(sp.collect(sp.expand(polynomial), [u, r], _plain_constant), u)
            if len(roots := _roots(plain, cell)) == series[-1][0]:
                return plain.LC(), [Factor(size, phase, *root) for root in roots]
    return None


def _directions(base: sp.Expr) -> Iterator[sp.Expr]:
    """The axes, and the gradient at one point, which for a function of a linear form is enough."""
    yield from (sp.S.Zero, sp.pi / 2)
    along, across = (base.diff(v).xreplace({r: sp.S(7), phi: sp.S.Zero}) for v in (r, phi))
    if not vanishes(along):
        slope = _plain_constant(across / (7 * along))
        yield recognised(sp.atan(slope))


def _plain_constant(constant: sp.Expr) -> sp.Expr:
    return sp.trigsimp(sp.factor(constant)) if constant.has(sp.sin, sp.cos) else constant


def _roots(polynomial: sp.Poly, cell: AnnularSector) -> list[Pair]:
    """The real and imaginary parts of those roots that have formulas on the whole ring."""
    if not polynomial.as_expr().has(r):
        roots = sp.roots(polynomial, multiple=True, cubics=False, quartics=False)
        return [tuple(map(_plain_constant, root.as_real_imag())) for root in roots]
    if polynomial.degree() != 2:
        return []
    a, b, c = polynomial.all_coeffs()
    middle, square = sp.cancel(-b / (2 * a)), sp.cancel((b**2 - 4 * a * c) / (4 * a**2))
    if square == 0 or not all(has_no_root(part, r, cell.low, cell.high) for part in (a, square)):
        return []
    if cell.resolve(sp.sign(square)) > 0:
        return [(middle + side * sp.sqrt(square), sp.S.Zero) for side in (1, -1)]
    return [(middle, side * sp.sqrt(-square)) for side in (1, -1)]
