"""Numerical Fourier coefficients of smooth periodic cores, alone or times closed terms.

The trapezoidal rule converges geometrically on them (L. N. Trefethen and J. A. C. Weideman, SIAM
Review 56 (2014), 385-458).
"""

import math
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, Ball, ball_array, blurred, upper_sizes
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi, r
from polysym.numerics.resolution import chopped
from polysym.weights.families.kernel import CONSTANT
from polysym.weights.fourier.limits import FIRST_ANGLES, MOST_ANGLES
from polysym.weights.fourier.terms import Term, sample_terms

_PROBE = 2.2360679  # an angle on no grid


@dataclass(frozen=True)
class SmoothProduct:
    """`smooth`, which is analytic on each circle, times a sum of closed terms."""

    smooth: sp.Expr
    terms: tuple[Term, ...]

    is_closed = False
    is_radial = True

    def sample(self, circles: Array, top: int, allowed: Array) -> Array:
        """The integrals of the product times exp(i k phi): a convolution of two spectra."""
        spectra = _spectra(self.smooth, circles if self.smooth.has(r) else circles[:1])
        spectra *= len(circles) // len(spectra)
        reach = max(len(spectrum) for spectrum, _ in spectra) - 1
        if all(term.kernel is CONSTANT for term in self.terms):
            most = max(term.degree for term in self.terms)
        else:
            most = top + reach
        transforms = sample_terms(self.terms, circles, most, allowed)
        rows = []
        for (spectrum, error), row in zip(spectra, transforms.tolist(), strict=True):
            below = min(len(spectrum) - 1, most)
            last = min(len(spectrum) - 1, top + most)
            product = _two_sided(spectrum[: last + 1], last) * _two_sided(row, below)
            blur = error * max(upper_sizes(ball_array(row)))
            rows.append([blurred(product[last + below + k], blur) for k in range(top + 1)])
        return ball_array(rows)


def _two_sided(spectrum: list[Ball], below: int) -> acb_poly:
    """The spectrum of a real function from -below upwards, as a polynomial."""
    return acb_poly([value.conjugate() for value in spectrum[below:0:-1]] + spectrum)


def _spectra(function: sp.Expr, circles: Array) -> list[tuple[list[Ball], Ball]]:
    """For each circle, the means of function exp(i k phi) that matter, and their total error."""
    found: dict[int, tuple[list[Ball], Ball]] = {}
    pending, count = np.arange(len(circles)), FIRST_ANGLES
    probes = np.broadcast_to(ball_value(function, {r: circles, phi: arb(_PROBE)}), circles.shape)
    values = np.empty((len(circles), 0), object)
    while len(pending):
        if count > MOST_ANGLES:
            raise ConvergenceError(f"{function} varies too fast with the angle to be resolved")
        new = slice(1, None, 2) if values.size else slice(None)
        angles = ball_array([arb(fmpq(2 * s, count)) for s in range(count)[new]]) * arb.pi()
        finer = np.empty((len(pending), count), object)
        finer[:, new] = ball_value(function, {r: circles[pending, None], phi: angles[None, :]})
        if values.size:
            finer[:, ::2] = values
        for index, row in zip(pending.tolist(), finer, strict=True):
            if spectrum := _resolved_spectrum(row, probes[index]):
                found[index] = spectrum
        unresolved = np.array([index not in found for index in pending.tolist()])
        pending, values, count = pending[unresolved], finer[unresolved], 2 * count
    return [found[index] for index in range(len(circles))]


def _resolved_spectrum(row: Array, probe: Ball) -> tuple[list[Ball], Ball] | None:
    count = len(row)
    evens, odds = row[::2].sum(), row[1::2].sum()
    size = np.abs(row).sum() / count
    noise = (size * arb(2) ** -ctx.prec + (evens + odds).rad() * 4 / count).upper()
    if not noise.is_finite():
        return [acb("nan")], noise
    if abs(evens - odds) > noise * count:  # the highest harmonic, far cheaper than all
        return None
    harmonics = chopped(ball_array(acb.dft(row.tolist(), inverse=True)[: count // 2]), noise)
    if harmonics is None:
        return None
    spectrum = harmonics.tolist()
    error = (noise * math.sqrt(count)).upper()
    # A high harmonic can pass for a low one on the grid, but not off it.
    series = 2 * acb_poly(spectrum)(acb(0, -_PROBE).exp()).real - spectrum[0].real
    return None if abs(series - probe) > error * count else (spectrum, error)
