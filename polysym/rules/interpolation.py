"""The weights of a polar grid: the integrals against w of its interpolating functions.

The grid interpolates by polynomials across its rings and by trigonometric ones round them. The
weights follow from Chebyshev moments by one fast transform (J. Waldvogel, BIT 46, 2006).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    matrix_product,
    real_parts,
    to_floats,
    upper_sizes,
)
from polysym.rules.circles import unit_roots
from polysym.weights.moments.chebyshev import Moments

_FEW_ORDERS = 4  # below this, a plain sum is quicker than a Fourier transform


def chebyshev_points(rings: int) -> Array:
    """The zeros of T_rings, from 1 down to -1."""
    return ball_array([arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * rings)) for j in range(rings)])


def fejer_points(rings: int) -> Array:
    """The zeros of U_rings, from 1 down to -1. Those of 2 rings + 1 include them."""
    return ball_array([arb.cos_pi_fmpq(fmpq(j + 1, rings + 1)) for j in range(rings)])


def chebyshev_weights(moments: Array) -> Array:
    """From the moments of T_m, the weights of `chebyshev_points`: a cosine transform."""
    rings = len(moments)
    rest = moments[1:].tolist()
    even = [moments[0], *rest, *[0] * (2 * rings + 1), *rest[::-1]]
    return ball_array(acb.dft(even)[1 : 2 * rings : 2]) / rings


def fejer_weights(moments: Array) -> Array:
    """From the moments of T_m, the weights of `fejer_points`: a sine transform of those of U_m."""
    parts = len(moments) + 1
    second = 2 * moments
    second[0] = moments[0]
    for start in (0, 1):
        second[start::2] = np.cumsum(second[start::2])
    odd = [0, *second, 0, *(-second[::-1])]
    sines = ball_array([arb.sin_pi_fmpq(fmpq(j, parts)) for j in range(1, parts)])
    return ball_array(acb.dft(odd)[1:parts]) * sines * (acb(0, 1) / parts)


@dataclass(frozen=True)
class RingShares:
    """For each ring, the part of the integral of w exp(i k phi) that it carries.

    The matrix is `radial` times `angular`, where None stands for the identity.
    """

    radial: Array
    angular: Array | None
    error: float = 0.0  # see `Moments`

    @property
    def size(self) -> Ball:
        """The order of magnitude of the largest share."""
        sizes = upper_sizes(self.radial).max(axis=0)
        if self.angular is not None:
            sizes = sizes * upper_sizes(self.angular).max(axis=1)
        return max(sizes, default=arb(0)).upper()

    def ball_weights(self, M: int, shift: sp.Rational) -> Array:
        """The weight of the node on ring j at the angle 2π(s + shift)/M."""
        if self.angular is None:
            return _synthesis(self.radial, M, shift)
        if not len(self.angular):
            return np.full((len(self.radial), M), arb(0), dtype=object)
        return matrix_product(real_parts(self.radial), _synthesis(self.angular, M, shift))

    def float_weights(self, M: int, shift: sp.Rational, unit: Ball) -> Array:
        """The same in float64, in multiples of `unit`."""
        shares = self.radial / unit
        if self.angular is None:
            return _float_synthesis(shares, M, shift)
        sizes = upper_sizes(self.angular).max(axis=1, initial=arb(0))
        used = [index for index, size in enumerate(sizes) if size > 0]
        angular = _float_synthesis(self.angular[used] / sizes[used, None], M, shift)
        return to_floats(real_parts(shares[:, used] * sizes[used])) @ angular


def ring_shares(
    moments: Moments, radii: Array, top: int, transform: Callable[[Array], Array]
) -> RingShares:
    """The shares of the rings at `radii` for k <= top; `transform` belongs to their points."""
    separated = moments.angular is not None
    columns = moments.radial[: len(radii), : None if separated else top + 1]
    radial = np.empty(columns.shape, object)
    for index, (column, odd) in enumerate(zip(columns.T, moments.is_odd, strict=False)):
        radial[:, index] = transform(column) / radii if odd else transform(column)
    angular = None if moments.angular is None else moments.angular[:, : top + 1]
    return RingShares(radial, angular, moments.error)


def _turned(spectra: Array, M: int, shift: sp.Rational) -> Array:
    if not shift:
        return spectra
    step = fmpq(-2 * int(shift.p), int(shift.q) * M)
    return spectra * ball_array([acb(arb(step * k)).exp_pi_i() for k in range(spectra.shape[1])])


def _synthesis(spectra: Array, M: int, shift: sp.Rational) -> Array:
    """Each row's sum of spectra[k] exp(-i k phi_s)/M over -top <= k <= top, for top < M/2."""
    top = spectra.shape[1] - 1
    halves = _turned(spectra, M, shift) * (arb(2) / M)
    halves[:, 0] /= 2
    if top < _FEW_ORDERS:
        cosines, sines = unit_roots(M)
        turns = np.outer(np.arange(top + 1), np.arange(M)) % M
        imaginary = real_parts(halves * acb(0, -1))
        waves = np.vstack([cosines[turns], sines[turns]])
        return matrix_product(np.hstack([real_parts(halves), imaginary]), waves)
    padding = [0] * (M - top - 1)
    return real_parts(ball_array([acb.dft(row + padding) for row in halves.tolist()]))


def _float_synthesis(spectra: Array, M: int, shift: sp.Rational) -> Array:
    return np.fft.irfft(to_floats(_turned(spectra, M, shift)).conj(), M)
