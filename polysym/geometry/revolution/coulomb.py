"""The Coulomb kernel of a point on the axis, and its means over spheres about the centre.

They follow from its expansion in Legendre polynomials (J. D. Jackson, Classical Electrodynamics,
section 3.3).
"""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from polysym.evaluate.symbols import r, x, y
from polysym.geometry.revolution.means import in_cosine, legendre_means
from polysym.geometry.revolution.polynomials import (
    CONSTANT,
    UNITS,
    Polynomial,
    is_radial,
    polynomial_of,
    times,
)
from polysym.inputs.text.shortcuts import built


class Kernel(NamedTuple):
    """`factor` times a `power` of the distance from the point `place` on the axis."""

    factor: sp.Expr
    place: sp.Expr
    power: sp.Rational


def charge_of(profile: sp.Expr) -> Kernel | None:
    """The kernel of a formula on the meridian disc, if it has one of the powers -1, 1, 3, ..."""
    kernel = kernel_of(profile)
    return kernel if kernel and kernel.power.is_odd and kernel.power >= -1 else None


@lru_cache(maxsize=64)
def kernel_of(profile: sp.Expr) -> Kernel | None:
    """A formula on the meridian disc as a kernel, if it is one."""
    factor, kernel = profile.as_independent(x, y, as_Add=False)
    base, power = kernel.as_base_exp()
    if not (power.is_Rational and base.is_Add and is_radial(factor)):
        return None
    square = polynomial_of(base) or {}
    scale = square.get((2, 0, 0), sp.S.Zero)
    if set(square) != {(2, 0, 0), (0, 2, 0), UNITS[0], CONSTANT} or base.has(r, sp.I):
        return None
    place = -square[UNITS[0]] / (2 * scale)
    if (
        not scale.is_positive
        or square[0, 2, 0] != scale
        or sp.expand(square[CONSTANT] - scale * place**2) != 0
    ):
        return None
    return Kernel(factor * scale**power, place, 2 * power)


def mean_of_kernel(charge: Kernel, mean: Polynomial) -> sp.Expr:
    """The mean over the sphere of radius r of a charge's kernel times a polynomial on the disc."""
    place, distance, powers = charge.place, abs(charge.place), in_cosine(mean)
    for _ in range((charge.power + 1) // 2):
        powers = times(powers, {(0,): r**2 + place**2, (1,): -2 * r * place})
    shares = legendre_means(powers).items()
    inside = sp.Add(*(c * (r / place) ** n / distance for n, c in shares))
    outside = sp.Add(*(c * (place / r) ** n / r for n, c in shares))
    inside, outside = sp.expand_mul(inside), sp.expand_mul(outside)
    cases = (inside, built(sp.Lt, r, distance)), (outside, sp.true)
    return built(sp.Mul, charge.factor, built(sp.Piecewise, *cases))
