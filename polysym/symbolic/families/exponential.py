"""Exponentials and sinusoids of linear forms, and off-centre Gaussians: Bessel functions."""

import sympy as sp

from polysym.symbolic.families.waves import damped_waves
from polysym.symbolic.harmonics import Sinusoid, as_sinusoid, harmonics, is_trigonometric
from polysym.symbolic.kernel import CONSTANT, Derived, Kernel, n
from polysym.symbolic.layout import Cell

_NAME = "Bessel"
_FLAT = 0


def derive(core: sp.Expr, cell: Cell) -> Derived | None:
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
            derived.append((scale, _mixed(growth, turn)))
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


def _mixed(growth: Sinusoid, turn: Sinusoid) -> Kernel:
    """exp(a z + b/z) has b^n 0F1(; n + 1; a b)/n! as its coefficient of z^-n."""

    def coefficient(side: int) -> sp.Expr:
        parts = ((growth.amplitude, growth.phase), (side * sp.I * turn.amplitude, turn.phase))
        a, b = (
            sp.expand(sum(size * (sp.cos(t) + way * sp.I * sp.sin(t)) for size, t in parts) / 2)
            for way in (-1, 1)
        )
        series = sp.hyper((), (n + 1,), sp.expand(a * b)) / sp.factorial(n)
        return sp.pi * sp.exp(side * sp.I * turn.mean) * b**n * series

    total = coefficient(1) + coefficient(-1)
    parts = sp.re(total, evaluate=False), sp.im(total, evaluate=False)
    return Kernel(_NAME, *parts, step=turn.frequency)
