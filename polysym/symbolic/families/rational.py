"""Rational functions with several poles: 1/((2 - x)(3 + y)), 1/(1 + x^4). By residues."""

import sympy as sp

from polysym.symbolic.families.multipole import multipole
from polysym.symbolic.harmonics import as_sinusoid, harmonics, is_trigonometric
from polysym.symbolic.kernel import Derived, Kernel, n
from polysym.symbolic.layout import Cell
from polysym.symbolic.symbols import phi, r

_z = sp.Symbol("z")
_MAX_POLES = 4

# scale (1 - inner/z)(1 - outer z), with |inner| < 1 and |outer| < 1
Factor = tuple[sp.Expr, sp.Expr, sp.Expr]


def derive(core: sp.Expr, cell: Cell) -> Derived | None:
    """Factor the denominator in z = exp(i phi), and sum the residues inside the unit circle."""
    if not cell.is_ring:
        return None
    orders: dict[Factor, int] = {}
    for base, p in (factor.as_base_exp() for factor in sp.Mul.make_args(core)):
        factors = _factors(base, cell) if p.is_Integer and p < 0 else None
        if factors is None:
            return None
        for factor in factors:
            orders[factor] = orders.get(factor, 0) - int(p)
    if sum(orders.values()) > _MAX_POLES:
        return None
    total = sp.S.Zero
    for pole, order in orders.items():
        rest = _z ** (n - 1)
        for (scale, inner, outer), power in orders.items():
            own = (scale, inner, outer) == pole
            rest *= (_z / (scale * (1 - outer * _z) * (1 if own else _z - inner))) ** power
        residue = rest.diff(_z, order - 1) / sp.factorial(order - 1)
        total += 2 * sp.pi * residue.xreplace({_z: pole[1]})
    return [
        (sp.S.One, Kernel("rational", sp.re(total, evaluate=False), sp.im(total, evaluate=False)))
    ]


def _factors(base: sp.Expr, cell: Cell) -> list[Factor] | None:
    wave = as_sinusoid(base)
    if wave and wave.frequency == 1:
        pole = multipole(wave, cell)
        return [_rotated(pole.scale, pole.ratio, wave.phase)]
    if not is_trigonometric(base) or base.free_symbols - {r, phi}:
        return None
    # A polynomial in x, in y, in cos(phi) or in sin(phi), with complex roots.
    u, series = sp.Dummy(), harmonics(base)
    for phase in (sp.S.Zero, sp.pi / 2):
        turned = harmonics(base.xreplace({phi: phi + phase}))
        size = r if base.has(r) else sp.S.One
        polynomial = sp.expand(sum(a * sp.chebyshevt(m, u / size) for m, a, _ in turned))
        if any(b != 0 for _, _, b in turned) or polynomial.has(r) or series[-1][0] > _MAX_POLES:
            continue
        roots = sp.roots(polynomial, u, multiple=True, cubics=False, quartics=False)
        if len(roots) != series[-1][0]:
            continue
        factors = []
        for index, root in enumerate(roots):
            half_sum = -root * (1 + sp.sqrt(1 - (size / root) ** 2)) / 2
            leading = sp.LC(polynomial, u) if index == 0 else 1
            factors.append(_rotated(leading * half_sum, -size / (2 * half_sum), phase))
        return factors
    return None


def _rotated(scale: sp.Expr, ratio: sp.Expr, phase: sp.Expr) -> Factor:
    cos, sin = sp.cos(phase), sp.sin(phase)
    return scale, ratio * (cos + sp.I * sin), ratio * (cos - sp.I * sin)
