"""Gauss–Jacobi rules against mpmath and SciPy, and how the time grows with N."""

import itertools
import sys
from fractions import Fraction

import mpmath
import numpy as np
from harness import Row, best_times, report
from scipy.special import roots_jacobi

import polysym as ps

_numerators = itertools.count(1)


def new_exponent() -> Fraction:
    """A new one each time, so that no rule comes from the cache."""
    return Fraction(next(_numerators), 101)


def ours(N: int, digits: int | None) -> None:
    ps.gauss_jacobi(N, new_exponent(), "1/3", digits)


def theirs(N: int, digits: int) -> None:
    alpha = new_exponent()
    with mpmath.workdps(digits):
        mpmath.gauss_quadrature(N, "jacobi", mpmath.mpf(1) / 3, mpmath.mpmathify(alpha))


def against_mpmath(N: int, digits: int, at_least: float | None = None) -> Row:
    times = best_times(lambda: ours(N, digits), lambda: theirs(N, digits), repeat=3)
    return Row(f"N = {N}, {digits} digits", *times, "mpmath.gauss_quadrature", at_least=at_least)


def largest_error(N: int, alpha: str, nodes: np.ndarray, weights: np.ndarray) -> float:
    """The worst relative error of some weights of the rule for t^alpha, by mpmath's polynomials."""
    errors = []
    with mpmath.workdps(40):
        b = mpmath.mpf(alpha)
        for j in (0, 1, 10, 20, N // 10, N - 20, N - 1):
            z = 2 * mpmath.mpf(nodes[j]) - 1
            for _ in range(3):
                slope = (N + b + 1) / 2 * mpmath.jacobi(N - 1, 1, b + 1, z, zeroprec=2000)
                z -= mpmath.jacobi(N, 0, b, z, zeroprec=2000) / slope
            errors.append(abs(weights[j] * (1 - z * z) * slope**2 - 1))
    return float(max(errors))


def against_scipy(N: int, alpha: str) -> list[Row]:
    work, peer = f"({N}, {alpha}, 0), float64", "scipy.special.roots_jacobi"
    times = best_times(
        lambda: ps.gauss_jacobi(N, alpha, 0), lambda: roots_jacobi(N, 0, float(alpha))
    )
    z, weights = roots_jacobi(N, 0, float(alpha))
    rules = ps.gauss_jacobi(N, alpha, 0), ((1 + z) / 2, weights / 2 ** (float(alpha) + 1))
    errors = [largest_error(N, alpha, *rule) for rule in rules]
    return [
        Row(work, *times, peer, at_least=1),
        Row("the same, error of the weights", *errors, peer, at_least=1, unit=""),
    ]


def main() -> bool:
    rows = [against_mpmath(100, 100, at_least=10), against_mpmath(20, 30), against_mpmath(50, 1000)]
    rows += against_scipy(2048, "-0.9")
    larger, smaller = best_times(lambda: ours(65_536, None), lambda: ours(6554, None), repeat=3)
    rows.append(Row("N = 65,536, float64", larger, smaller, "N = 6,554", at_most=12))
    return report("Gauss–Jacobi rules", rows)


if __name__ == "__main__":
    sys.exit(not main())
