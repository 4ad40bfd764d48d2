"""Cuts and kinks: 1 on an arc, or there a polynomial in phi times exp(a phi) cos(b phi + c)."""

import sympy as sp

from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import CONSTANT, Derived, Kernel, Pair, n
from polysym.weights.families.waves import damped_waves, wave_primitive

_NAME = "arcs"


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """Integrate between the edges of the cell."""
    if cell.is_ring:
        return [(sp.S.One, CONSTANT)] if core == 1 else None
    middle, half_width = sp.expand((cell.start + cell.end) / 2), (cell.end - cell.start) / 2
    if core == 1 and half_width.has(r) and not middle.has(r):
        width = ((0, 2 * half_width, sp.S.Zero),)
        even = 2 * sp.sin(n * half_width) / n
        return [(sp.S.One, Kernel(_NAME, even, phase=middle, exceptions=width))]
    power = core.as_powers_dict().get(phi, sp.S.Zero)
    waves = damped_waves(core / phi**power)
    if waves is None or not (sp.S(power).is_Integer and power >= 0):
        return None
    derived = []
    for scale, growth, angle in waves:
        rate, frequency = growth.diff(phi), angle.diff(phi)
        # A whole frequency that is not known would hide the order at which the formula fails.
        if sp.Tuple(rate, frequency).has(r, phi) or (
            frequency.is_integer and frequency.free_symbols
        ):
            return None
        kernel = _kernel(cell, int(power), rate, frequency, angle.xreplace({phi: sp.S.Zero}))
        derived.append((scale * sp.exp(growth.xreplace({phi: sp.S.Zero})), kernel))
    return derived


def _kernel(
    cell: AnnularSector, power: int, rate: sp.Expr, frequency: sp.Expr, shift: sp.Expr
) -> Kernel:
    def transform(order: sp.Expr) -> Pair:
        up = _integral(cell, power, rate, order + frequency, shift)
        down = _integral(cell, power, rate, order - frequency, -shift)
        return (up[0] + down[0]) / 2, (up[1] + down[1]) / 2

    resonant = [abs(frequency)] if rate == 0 and frequency.is_Integer else []
    exceptions = tuple((int(order), *transform(order)) for order in resonant)
    return Kernel(_NAME, *transform(n), exceptions=exceptions)


def _integral(
    cell: AnnularSector, power: int, rate: sp.Expr, frequency: sp.Expr, shift: sp.Expr
) -> Pair:
    """Both parts of the integral of phi^power exp(rate phi + i (frequency phi + shift))."""
    real, imaginary = wave_primitive(phi, power, rate, frequency)

    def at(edge: sp.Expr) -> Pair:
        angle = frequency * edge + shift
        angle = angle if edge.has(r) else sp.expand(angle)
        a, b = (part.xreplace({phi: edge}) * sp.exp(rate * edge) for part in (real, imaginary))
        return a * sp.cos(angle) - b * sp.sin(angle), a * sp.sin(angle) + b * sp.cos(angle)

    upper, lower = at(cell.end), at(cell.start)
    return upper[0] - lower[0], upper[1] - lower[1]
