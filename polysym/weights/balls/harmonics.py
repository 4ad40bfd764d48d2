"""The real orthonormal spherical harmonics Y(k,l), as polynomials in x, y, z and r.

l = 1 is the zonal one. l = 2m goes with cos(m phi), and l = 2m + 1 with sin(m phi), for m <= k.
There is no Condon-Shortley sign. The formula is that of the associated Legendre function as a
derivative of Rodrigues's formula (NIST DLMF, 14.7.10 and 14.30.1).
"""

import math
from functools import lru_cache

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.geometry.revolution.polynomials import Polynomial, as_formula, times


def normalisation(k: int, l: int) -> sp.Expr:
    """The factor that makes `solid_harmonic` orthonormal on the unit sphere."""
    m = l // 2
    square = sp.Rational((2 * k + 1) * (2 if m else 1), 4 * math.perm(k + m, 2 * m))
    return sp.sqrt(square) / sp.sqrt(sp.pi)


@lru_cache(maxsize=1024)
def solid_harmonic(k: int, l: int) -> Polynomial:
    """r^k Y(k,l) without its normalisation, so that its coefficients are rational."""
    m, is_sine = l // 2, l > 1 and l % 2
    around: Polynomial = {
        (m - j, j, 0): sp.Integer((-1) ** (j // 2) * math.comb(m, j))
        for j in range(is_sine, m + 1, 2)
    }
    along: Polynomial = {}
    for j in range((k - m) // 2 + 1):
        count = (-1) ** j * math.comb(k, j) * math.comb(2 * k - 2 * j, k) * math.perm(k - 2 * j, m)
        along[0, 0, k - m - 2 * j] = sp.Rational(count, 2**k) * r ** (2 * j)
    return times(around, along)


def harmonic(k: int, l: int) -> sp.Expr:
    """Y(k,l), as a formula in the offsets x, y and z from the centre, and in r."""
    return normalisation(k, l) * as_formula(solid_harmonic(k, l)) / r**k
