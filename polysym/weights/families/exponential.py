"""Exponentials and sinusoids of linear forms, and off-centre Gaussians: Bessel functions.

The coefficients are Bessel functions, by their generating functions (NIST DLMF 10.12, 10.35).
"""

import sympy as sp

from polysym.evaluate.deferred_parts import both_parts
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid, harmonics, is_trigonometric
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import CONSTANT, Derived, Kernel, n
from polysym.weights.families.waves import damped_waves

_NAME = "Bessel"
_FLAT = 0


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """The Jacobi-Anger expansion of each damped wave in the core."""
    waves = damped_waves(core) if cell.is_ring else None
    if waves is None:
        return None
    derived: Derived = []
    for scale, exponent, angle in waves:
        growth, turn = _sinusoid(exponent), _sinusoid(angle)
        if growth is None or turn is None:
            return None
        scale *= sp.exp(growth.mean)
        if turn.frequency == _FLAT:
            derived.append((scale * sp.cos(turn.mean), _growing(growth)))
        elif growth.frequency == _FLAT:
            derived.append((scale, _oscillating(turn)))
        elif growth.frequency == turn.frequency:
            derived += [(scale, kernel) for kernel in _mixed(growth, turn)]
        else:
            return None
    return derived


def _sinusoid(argument: sp.Expr) -> Sinusoid | None:
    if is_trigonometric(argument) and all(m == 0 for m, _, _ in harmonics(argument)):
        return Sinusoid(sp.Add(*(a for _, a, _ in harmonics(argument))), 0, _FLAT, 0)
    return as_sinusoid(argument)


def _growing(wave: Sinusoid) -> Kernel:
    if wave.frequency == _FLAT:
        return CONSTANT
    size, phase = _positive_form(wave)
    even = 2 * sp.pi * sp.besseli(n, size)
    recurrence = 2 * n / size, sp.S.One
    return Kernel(_NAME, even, phase=phase, step=wave.frequency, recurrence=recurrence)


def _oscillating(wave: Sinusoid) -> Kernel:
    size, phase = _positive_form(wave)
    even = 2 * sp.pi * sp.cos(wave.mean + n * sp.pi / 2) * sp.besselj(n, size)
    return Kernel(_NAME, even, phase=phase, step=wave.frequency)


def _positive_form(wave: Sinusoid) -> tuple[sp.Expr, sp.Expr]:
    if wave.amplitude.could_extract_minus_sign():
        return -wave.amplitude, wave.phase + sp.pi
    return wave.amplitude, wave.phase


def _mixed(growth: Sinusoid, turn: Sinusoid) -> list[Kernel]:
    """exp(a z + b/z) has b^n 0F1(; n + 1; a b)/n! as its coefficient of z^-n."""
    gap = sp.expand_trig(sp.cos(turn.phase - growth.phase))
    lean = sp.expand_trig(sp.sin(turn.phase - growth.phase))
    g, t, step = growth.amplitude, turn.amplitude, turn.frequency
    kernels = []
    for side in (1, -1):  # the two halves of the cosine; b is measured from the phase of the growth
        b = sp.factor_terms(sp.expand(g - side * t * lean + side * sp.I * t * gap) / 2)
        ab = sp.factor_terms(sp.expand(g**2 - t**2 + 2 * side * sp.I * g * t * gap) / 4)
        size = sp.pi * _bessel_like(b, ab)
        cos, sin = sp.cos(turn.mean), side * sp.sin(turn.mean)
        if b == 0:  # as in exp(x + i y), which has no negative powers of z
            mean = ((0, sp.pi * cos, sp.pi * sin),)
            kernels.append(Kernel(_NAME, sp.S.Zero, exceptions=mean))
        else:
            turned = size * (cos + sp.I * sin)
            parts = both_parts(turned) if b.has(sp.I) else (size * cos, size * sin)
            kernels.append(Kernel(_NAME, *parts, growth.phase, step))
    return kernels


def _bessel_like(b: sp.Expr, ab: sp.Expr) -> sp.Expr:
    if ab == 0:
        return b**n / sp.factorial(n)
    for kind, square in ((sp.besseli, ab), (sp.besselj, -ab)):
        if square.is_positive:
            return (b / sp.sqrt(square)) ** n * kind(n, 2 * sp.sqrt(square))
    return b**n * sp.hyper((), (n + 1,), ab) / sp.factorial(n)
