"""A cut or kink whose place has parameters: Heaviside(x - a), a planet at distance d, a sector."""

from dataclasses import replace

import sympy as sp

from polysym.evaluate.singularities import nodes, switch_arguments, with_sign
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid, is_trigonometric
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families import arcs
from polysym.weights.families.kernel import Derived, Kernel, n


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """Max and Min keep the arc between nothing and everything, so one formula serves all cases."""
    switches = {s for node in nodes(core) for s in switch_arguments(node) if s.has(phi)}
    if len(switches) != 1:
        return None
    [switch] = switches
    above, below = (with_sign(core, switch, sign) for sign in (1, -1))
    whole, wave = arcs.derive(sp.S.One, cell), as_sinusoid(switch)
    part = _cap(wave) if wave and cell.is_ring else _sector(switch, cell)
    if whole is None or part is None or not (is_trigonometric(above) and is_trigonometric(below)):
        return None
    pairs = ((below, whole), (above - below, part))
    return [(factor * scale, kernel) for factor, derived in pairs for scale, kernel in derived]


def _cap(wave: Sinusoid) -> Derived:
    size, radial = wave.amplitude.as_independent(r, as_Add=False)
    if not radial.is_positive:
        size, radial = wave.amplitude, sp.S.One
    half_width = sp.acos(sp.Max(-1, sp.Min(1, -wave.mean / (abs(size) * radial))))
    even = 2 * sp.sign(size) ** n * sp.sin(n * half_width) / n
    width = ((0, 2 * half_width, sp.S.Zero),)
    kernel = Kernel("arcs", even, phase=wave.phase, step=wave.frequency, exceptions=width)
    return [(sp.S.One, kernel)]


def _sector(switch: sp.Expr, cell: AnnularSector) -> Derived | None:
    slope = switch.diff(phi)
    if cell.is_ring or not slope.is_number:
        return None
    edge = sp.Max(cell.start, sp.Min(cell.end, -switch.xreplace({phi: sp.S.Zero}) / slope))
    return arcs.derive(sp.S.One, replace(cell, **{"start" if slope > 0 else "end": edge}))
