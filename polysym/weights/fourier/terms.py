"""A weight is a sum of terms: on a ring, a trigonometric polynomial times the core of a kernel."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from polysym.core.precision import Array, elementwise, upper_sizes
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.geometry.polar.harmonics import Harmonics
from polysym.weights.families.kernel import CONSTANT, Pair

conjugates = elementwise(lambda ball: ball.conjugate())
_ZERO = acb(0)


@dataclass(frozen=True)
class Term:
    """`factor` times the core of `kernel`, for low < r < high.

    The kernel is a Kernel, or one of the numeric kernels, whose `is_closed` is False.
    """

    low: sp.Expr
    high: sp.Expr
    factor: Harmonics
    kernel: Any

    @property
    def degree(self) -> int:
        """The highest harmonic of the factor."""
        return self.factor[-1][0]

    def transform(self, k: sp.Expr) -> Pair:
        """The integrals of the term times cos(k phi) and sin(k phi), for a closed kernel."""
        cosines, sines = [], []
        for m, a, b in self.factor:
            up_cos, up_sin = self.kernel.transform(k + m)
            mirrored = bool((k - m).is_Integer and k < m)
            down_cos, down_sin = self.kernel.transform(m - k if mirrored else k - m)
            down_sin *= -1 if mirrored else 1
            cosines += [a * ((up_cos + down_cos) / 2), b * ((up_sin - down_sin) / 2)]
            sines += [a * ((up_sin + down_sin) / 2), b * ((down_cos - up_cos) / 2)]
        return sp.Add(*cosines), sp.Add(*sines)

    def add_samples(self, total: Array, radii: Array, allowed: Array) -> None:
        """Add the integrals of the term times exp(i k phi) to total[radius, k]."""
        top, column = total.shape[1] - 1, radii[:, None]
        factor = [
            (m, ball_value(a, {r: column}), ball_value(b, {r: column})) for m, a, b in self.factor
        ]
        if self.kernel is CONSTANT:
            for m, a, b in (triple for triple in factor if triple[0] <= top):
                total[:, m : m + 1] += (a + b * acb(0, 1)) * (acb.pi() * (1 if m else 2))
            return
        if not self.kernel.is_closed:
            size = sum(upper_sizes(a) + upper_sizes(b) for _, a, b in factor)
            allowed = (allowed[:, None] / size)[:, 0]
        core = self.kernel.sample(radii, top + self.degree, allowed)
        for (m, *formulas), (_, *values) in zip(self.factor, factor, strict=True):
            for formula, value, wave in zip(formulas, values, modulated(core, m, top), strict=True):
                if formula != 0:
                    total += value * wave


def modulated(core: Array, m: int, top: int) -> tuple[Array, Array]:
    """From the transform of a real g, those of g cos(m phi) and g sin(m phi), up to `top`."""
    up = core[:, m : m + top + 1]
    if not m:
        return up, np.full_like(up, _ZERO)
    down = np.hstack([conjugates(core[:, m:0:-1]), core])[:, : top + 1]
    return (up + down) / 2, (up - down) * acb(0, -0.5)


def sample_terms(terms: Iterable[Term], radii: Array, top: int, allowed: Array) -> Array:
    """The integrals of a sum of terms times exp(i k phi), k = 0 .. top, a row for each radius."""
    total = np.full((len(radii), top + 1), _ZERO, dtype=object)
    for term in terms:
        term.add_samples(total, radii, allowed)
    return total
