"""The solver and Chebyshev's algorithm, on point masses whose Gauss rule is themselves."""

import numpy as np
import pytest
from flint import arb, fmpq

from polysym.core.errors import ConvergenceError
from polysym.core.precision import ball_array, working_bits
from polysym.numerics.gauss.recurrence import MomentPrecision
from polysym.numerics.gauss.solver import solve

TINY = fmpq(1, 10**30)


def moments_of(points, masses, N):
    exact = [sum(m * t**n for t, m in zip(points, masses, strict=True)) for n in range(2 * N + 1)]
    return lambda: ball_array([arb(moment) for moment in exact])


@pytest.mark.parametrize(
    ("points", "masses"),
    [
        ([fmpq(j, 7) for j in range(1, 7)], [1, 2, 3, 4, 5, 6]),
        ([fmpq(1, 3), fmpq(1, 3) + TINY, fmpq(2, 3), fmpq(2, 3) + TINY], [1, 2, 3, 4]),
        ([TINY**2, TINY, fmpq(1)], [1, 1, 1]),
        ([fmpq(j, 7) for j in range(1, 5)], [1, TINY**2, 1, TINY**4]),
    ],
    ids=["plain", "clusters", "graded nodes", "graded weights"],
)
def test_point_masses_are_recovered(points, masses):
    N = len(points)
    # One more mass, too small to matter, gives the measure a polynomial of degree N.
    moments = moments_of([*points, fmpq(9, 10)], [*masses, TINY**20], N)
    precision = MomentPrecision(N, 100)
    nodes, weights, _ = solve(lambda bits: precision.recurrence(moments, bits), 100)
    with working_bits(200):
        for found, expected in zip(np.append(nodes, weights), points + masses, strict=True):
            assert abs(found / expected - 1) < arb(2) ** -100


def test_too_few_masses_are_an_error():
    with pytest.raises(ConvergenceError, match="lower N"):
        MomentPrecision(3, 60).recurrence(moments_of([fmpq(1, 3)], [1], 3), 60)
