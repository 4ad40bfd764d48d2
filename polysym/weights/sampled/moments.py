"""The integrals of any weight against Chebyshev polynomials in r² times harmonics, in float64."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from polysym.core.precision import Array
from polysym.core.progress import Progress
from polysym.weights.protocol import Density

_ENTRIES_A_BLOCK = 2**18


class MeasuredMoments(NamedTuple):
    """`values[part, m, k]` is the integral of T_m(u) exp(i k phi), times r if k is odd.

    u runs from -1 to 1 as r² crosses the domain. The parts are the weight's real one and, if it has
    one, its imaginary one. `mass` is the integral of |w|, and `error` is that of the measure.
    """

    values: Array
    mass: float
    error: float


def measured_moments(weight: Density, count: int, top: int) -> MeasuredMoments:
    """The moments for m < count and k <= top."""
    outer, inner, *_ = weight.domain.floats()
    values, mass, error = np.zeros((2, count, top + 1), complex), 0.0, 0.0
    with Progress("moments of the weight", unit="points") as progress:
        for measure in weight.measures(max(2 * count - 1, top), top):
            error += measure.error
            blocks = len(measure.masses) * (count + top) // _ENTRIES_A_BLOCK + 1
            for dx, dy, masses in zip(
                *(np.array_split(a, blocks) for a in measure[:3]), strict=True
            ):
                radii = np.hypot(dx, dy)
                share = (radii - inner) * (radii + inner) / ((outer - inner) * (outer + inner))
                radial = chebvander(np.clip(2 * share - 1, -1, 1), count - 1).T
                waves = np.vander(np.exp(1j * np.arctan2(dy, dx)), top + 1, increasing=True)
                waves[:, 1::2] *= radii[:, None]
                for part, real in zip(values, (masses.real, masses.imag), strict=True):
                    if real.any():
                        part += ((radial * real) @ waves.view(float)).view(complex)
                mass += float(abs(masses).sum())
                progress.advance(len(masses))
    return MeasuredMoments(values if values[1].any() else values[:1], mass, error)
