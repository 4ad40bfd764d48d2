"""First approximations to the zeros of an orthogonal polynomial, all of which lie in [-1, 1].

They are the eigenvalues of the Jacobi matrix (G. H. Golub and J. H. Welsch, Math. Comp. 23, 1969).
"""

import numpy as np
from flint import arb

from polysym.core.precision import (
    Array,
    ball_array,
    elementwise,
    midpoints,
    to_floats,
    working_bits,
)
from polysym.numerics.gauss.recurrence import Recurrence

_DENSE_LIMIT = 400  # below this a dense solver takes less time than importing SciPy
_FLOAT_GAP = 1e-11  # float64 seeds that are closer than this may lead to the same zero
_SEPARATION = 2**16  # the gap between two seeds over their errors

_nonzero_midpoints = elementwise(lambda ball, tiny: ball.mid() or tiny, 2)


def seeds(recurrence: Recurrence) -> Array:
    """Exact balls in increasing order, each far nearer to its zero than to the next."""
    diagonal, beside = to_floats(recurrence.a), np.sqrt(to_floats(recurrence.b[1:-1]))
    if len(recurrence) <= _DENSE_LIMIT:
        zeros = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside, -1))
    else:
        from scipy.linalg import eigvalsh_tridiagonal

        zeros = eigvalsh_tridiagonal(diagonal, beside)
    if (np.diff(zeros) < _FLOAT_GAP).any():
        return _bisected(recurrence)
    return ball_array([arb(zero) for zero in zeros.tolist()])


def _bisected(recurrence: Recurrence) -> Array:
    """Bisection on Sturm's count, for zeros that cluster."""
    ranks = np.arange(len(recurrence))
    points, step, bits = np.full(len(ranks), arb(0), dtype=object), arb(1), 64
    while not (np.diff(points) > step * _SEPARATION).all():
        step, bits = step / 2, bits + 1
        with working_bits(bits):
            is_past = _zeros_below(recurrence, points, arb(2) ** -bits) > ranks
            points = np.where(is_past, points - step, points + step)
    return midpoints(points)


def _zeros_below(recurrence: Recurrence, points: Array, tiny: arb) -> Array:
    counts, ratios = np.zeros(len(points), int), None
    for a, b in zip(recurrence.a, recurrence.b, strict=False):
        ratios = points - a if ratios is None else points - a - b / ratios
        ratios = _nonzero_midpoints(ratios, tiny)
        counts += ratios > 0
    return counts
