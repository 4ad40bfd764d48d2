"""The recurrence of a positive measure that is given by many point masses, in floating point.

This is Stieltjes's procedure, which is stable while the points far outnumber the degree
(W. Gautschi, Orthogonal Polynomials: Computation and Approximation, 2004, section 2.2.3).
"""

from typing import Any

import numpy as np
from flint import arb

from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.numerics.gauss.recurrence import Recurrence


def recurrence_of(points: Array, masses: Array, N: int) -> Recurrence:
    """The first N steps, worked out in long doubles. The balls are exact, and not enclosures."""
    points, masses = (np.asarray(array, np.longdouble) for array in (points, masses))
    a, b = [], [masses.sum()]
    # About the mean, a narrow measure loses no digits to its distance from 0.
    mean = points @ masses / b[0]
    offsets, current, previous, norm = points - mean, np.sqrt(masses / b[0]), 0 * points, 0.0
    for _ in range(N):
        following = offsets * current - norm * previous
        a.append(following @ current)
        following -= a[-1] * current
        b.append(following @ following)
        norm = np.sqrt(b[-1])
        current, previous = following / norm, current
    with working_bits(192):
        shifted = [(as_ball(mean) + as_ball(value)).mid() for value in a]
        return Recurrence(ball_array(shifted), ball_array(list(map(as_ball, b))))


def as_ball(value: Any) -> Ball:
    """A long double, exactly, whatever its exponent."""
    numerator, denominator = np.longdouble(value).as_integer_ratio()
    return arb((numerator, 1 - denominator.bit_length()))
