"""The masses of all modes up to some k, numerically, from one set of circles.

In the variable of the tanh-sinh rule a mode is smooth and dies out at both ends, so the FFT
interpolates it, and the places where it changes sign cost no accuracy.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.precision import (
    Array,
    Ball,
    imaginary_parts,
    real_parts,
    upper_sizes,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, constant_sign
from polysym.geometry.polar.ordering import inside
from polysym.numerics.tanh_sinh import FIRST_LEVEL, LAST_LEVEL, TanhSinh
from polysym.weights.norms.limits import TABLE_VALUES

_BITS = 60
_FINER = 16  # The interpolant is taken at this many points for each sample.
ROUNDING = 4e-15


@dataclass(frozen=True)
class MassTable:
    """`masses[k, l - 1]` and estimates of their errors, both in units of `scale`.

    `values` counts the values of modes that were computed for it.
    """

    scale: Ball
    masses: Array
    errors: Array
    values: int


@lru_cache(maxsize=64)
def mass_table(weight: Any, top: int, tolerance: float = 1e-13) -> MassTable:
    """The masses for k <= top, to `tolerance` of their sum if the work allows."""
    breaks = [end for _, part in weight.parts for end in part.expansion.breaks]
    ends = weight.inner_radius, *inside(breaks, weight.inner_radius, weight.radius), weight.radius
    with working_bits(_BITS + 16):
        tables = [_on_piece(weight, *pair, top, tolerance) for pair in itertools.pairwise(ends)]
        scale = max(table.scale for table in tables)
        shares = [float(table.scale / scale) if scale > 0 else 0.0 for table in tables]
    masses, errors = (
        np.tensordot(shares, [getattr(table, name) for table in tables], 1)
        for name in ("masses", "errors")
    )
    return MassTable(scale, masses, errors, sum(table.values for table in tables))


def _on_piece(weight: Any, low: sp.Expr, high: sp.Expr, top: int, tolerance: float) -> MassTable:
    sampler = TanhSinh(
        partial(_rows, weight, between(low, high), top),
        lambda: (ball_value(low), ball_value(high)),
        _BITS,
    )
    normalisation = np.full((top + 1, 1), np.pi**-0.5)
    normalisation[0] /= np.sqrt(2)

    sizes = [0]

    def masses(_: Array, shares: Array) -> Array:
        sizes.append(shares.size // 2)
        unit = upper_sizes(shares).max().upper()
        if not unit > 0:
            return np.full((top + 1, 2), unit, dtype=object)
        columns = (shares / unit).astype(float).T.reshape(len(weight.parts), -1, len(shares))
        columns = columns[0] if weight.is_real else columns[0] + 1j * columns[1]
        integrals = np.array([_absolute_integral(column) for column in columns])
        return (integrals.reshape(2, -1).T * normalisation).astype(object) * unit

    refined = sampler.refine(
        masses,
        bits=1 - math.log2(tolerance),
        first=FIRST_LEVEL + 2,
        last=LAST_LEVEL,
        most_values=TABLE_VALUES,
    )
    scale = refined.sums.max().upper()
    if not scale > 0:
        return MassTable(scale, np.zeros((top + 1, 2)), np.zeros((top + 1, 2)), max(sizes))
    table, errors = ((balls / scale).astype(float) for balls in (refined.sums, refined.changes))
    return MassTable(scale, table, errors + ROUNDING * table, max(sizes))


def _rows(weight: Any, within: sp.Expr, top: int, radii: Array, allowed: Array) -> Array:
    """r times the cosine and the sine integrals of each part, on the piece round `within`."""
    blocks = []
    for _, part in weight.parts:
        piece = sum(constant_sign(within - end) > 0 for end in part.expansion.breaks[1:])
        values = part.expansion.sample(piece, radii, top, allowed / radii) * radii[:, None]
        blocks += [real_parts(values), imaginary_parts(values)]
    return np.hstack(blocks)


def _absolute_integral(samples: Array) -> float:
    """The integral of |g| for the trigonometric interpolant g of samples one unit apart."""
    if not np.iscomplexobj(samples) and (samples.min() >= 0 or samples.max() <= 0):
        return float(np.abs(samples).sum())
    count = len(samples) | 1  # odd, so that no harmonic is shared between two frequencies
    spectrum = np.zeros(count * _FINER, complex)
    spectrum[np.fft.fftfreq(count, 1 / count).round().astype(int)] = np.fft.fft(samples, count)
    values = np.fft.ifft(spectrum)
    if np.iscomplexobj(samples):
        return float(np.abs(values).sum())
    turns = np.fft.fftfreq(len(spectrum))
    cells = np.fft.ifft(spectrum * np.sinc(turns) * np.exp(1j * np.pi * turns)).real
    start, end = values.real, np.roll(values.real, -1)
    crossing = start * end < 0
    a, b, whole = start[crossing], end[crossing], cells[crossing]
    # Up to the zero, integrate the parabola that has the cell's end values and its integral.
    t = a / (a - b)
    before = t * (a + t * (3 * whole - 2 * a - b + t * (a + b - 2 * whole)))
    return float(np.abs(cells[~crossing]).sum() + (np.abs(before) + np.abs(whole - before)).sum())
