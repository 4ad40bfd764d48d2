"""Gauss–Jacobi rules against mpmath, and how the time grows with N."""

import itertools
import sys
from fractions import Fraction

import mpmath
from harness import Row, best_times, report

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


def main() -> bool:
    rows = [against_mpmath(100, 100, at_least=10), against_mpmath(20, 30), against_mpmath(50, 1000)]
    larger, smaller = best_times(lambda: ours(2000, None), lambda: ours(1000, None), repeat=1)
    rows.append(Row("N = 2000, float64", larger, smaller, "N = 1000", at_most=5))
    return report("Gauss–Jacobi rules", rows)


if __name__ == "__main__":
    sys.exit(not main())
