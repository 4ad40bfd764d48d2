"""Means over the spheres about the centre in closed form, for a step or a wave times a polynomial.

On the sphere of radius r, the x of the meridian disc is r u, where u is the cosine of the angle
from the axis, and the mean is half the integral over -1 < u < 1. A wave is expanded in Legendre
polynomials by Rayleigh's formula (NIST DLMF, 10.60.7 and 10.60.8).
"""

import math

import sympy as sp

from polysym.evaluate.constants import between, constant_sign
from polysym.evaluate.symbols import r
from polysym.geometry.revolution.polynomials import (
    CONSTANT,
    UNITS,
    Polynomial,
    collected,
    polynomial_of,
)


def in_cosine(polynomial: Polynomial) -> Polynomial:
    """A polynomial in x and y² on the sphere of radius r. The keys are the powers of u."""
    return collected(
        ((i + 2 * m,), c * (-1) ** m * math.comb(j // 2, m) * r ** (i + j))
        for (i, j, _), c in polynomial.items()
        for m in range(j // 2 + 1)
    )


def legendre_means(polynomial: Polynomial) -> dict[int, sp.Expr]:
    """For each n, the mean of a polynomial in u times the Legendre polynomial P_n(u)."""
    means = collected(
        ((n,), c * _legendre_moment(power, n))
        for (power,), c in polynomial.items()
        for n in range(power % 2, power + 1, 2)
    )
    return {n: plain for (n,), c in means.items() if (plain := sp.expand_mul(c)) != 0}


def _legendre_moment(power: int, n: int) -> sp.Rational:
    half = (power - n) // 2
    bottom = 2**half * math.factorial(half) * math.prod(range(1, power + n + 2, 2))
    return sp.Rational(math.factorial(power), bottom)


def _linear_on_spheres(level: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if a formula is a(r) + b x with a real constant b, as a plane or a sphere is."""
    polynomial = dict(polynomial_of(level) or {})
    square, slope = polynomial.pop((2, 0, 0), 0), polynomial.pop(UNITS[0], sp.S.Zero)
    rest = polynomial.pop(CONSTANT, sp.S.Zero)
    if polynomial.pop((0, 2, 0), 0) != square or polynomial or slope == 0:
        return None
    is_constant = slope.is_number and not slope.has(sp.I)
    return (sp.expand(square * r**2 + rest), slope) if is_constant else None


def mean_of_wave(profile: sp.Expr, polynomial: Polynomial) -> sp.Expr | None:
    """The mean of exp, cos or sin of a(r) + b x, times a polynomial; None for other profiles."""
    if not isinstance(profile, sp.exp | sp.cos | sp.sin):
        return None
    if (linear := _linear_on_spheres(profile.args[0])) is None:
        return None
    phase, sign = linear[0], constant_sign(linear[1])
    size, terms = sign * linear[1] * r, []
    for n, share in legendre_means(in_cosine(polynomial)).items():
        if isinstance(profile, sp.exp):
            wave = sp.exp(phase) * sp.besseli(n + sp.S.Half, size)
        else:
            wave = profile.func(phase + n * sp.pi / 2) * sp.besselj(n + sp.S.Half, size)
        terms.append((2 * n + 1) * sign**n * share * wave)
    return sp.sqrt(sp.pi / (2 * size)) * sp.Add(*terms)


def mean_of_step(profile: sp.Expr, polynomial: Polynomial) -> sp.Expr | None:
    """The mean of a polynomial over one side of a plane or a sphere; None for other profiles."""
    level = _level_of_step(profile)
    linear = None if level is None else _linear_on_spheres(level)
    if linear is None or linear[0].free_symbols - {r} or not linear[0].is_polynomial(r):
        return None
    offset, sign = linear[0], constant_sign(linear[1])
    reach = sign * linear[1] * r
    if sp.degree(offset, r) > 2:
        return None

    def beyond(edge: sp.Expr) -> sp.Expr:
        """The mean over the part of the sphere on which `sign` times u exceeds `edge`."""
        parts = in_cosine(polynomial).items()
        return sp.expand(
            sp.Add(*(c * sign**n * (1 - edge ** (n + 1)) / (2 * n + 2) for (n,), c in parts))
        )

    roots = {root for side in (1, -1) for root in sp.roots(offset + side * reach, r)}
    breaks = sorted(root for root in roots if not root.has(sp.I) and constant_sign(root) > 0)
    cases = []
    for low, high in zip([sp.S.Zero, *breaks], [*breaks, None], strict=True):
        place = {r: low + 1 if high is None else between(low, high)}
        top, bottom = (constant_sign((offset + side * reach).xreplace(place)) for side in (1, -1))
        edge = -offset / reach if top > 0 > bottom else sp.Integer(-top)
        cases.append((beyond(edge), True if high is None else r < high))
    return sp.Piecewise(*cases)


def _level_of_step(profile: sp.Expr) -> sp.Expr | None:
    """The formula that is positive where a profile is 1, if that is 0 elsewhere."""
    if isinstance(profile, sp.Heaviside):
        return profile.args[0]
    if not profile.is_Piecewise or [case.expr for case in profile.args] != [1, 0]:
        return None
    test = profile.args[0].cond
    return test.gts - test.lts if isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge) else None
