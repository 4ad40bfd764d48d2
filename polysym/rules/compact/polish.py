"""More digits for a float64 rule, by Newton's method with the float64 Jacobian kept throughout.

Only the misfit is computed at the working precision, so each step gains about twelve digits.
"""

import numpy as np
from flint import arb, fmpq

from polysym.core.precision import (
    Array,
    ball_array,
    log2_size,
    matrix_product,
    midpoints,
    to_floats,
)
from polysym.core.progress import Progress
from polysym.rules.compact.basis import Basis
from polysym.rules.compact.frame import Measure
from polysym.rules.compact.newton import linearised
from polysym.rules.compact.orbits import Orbits
from polysym.rules.sums import to_balls

_RANK_TOLERANCE = 1e-11


def ball_product(matrix: Array, rows: Array) -> Array:
    """The radii are dropped: the recurrence is stable, though balls cannot see it."""
    return midpoints(matrix_product(to_balls(matrix), rows))


def _sums(basis: Basis, measure: Measure) -> Array:
    values = basis.values(measure.x, measure.y, ball_product)
    return matrix_product(values, measure.masses[:, None])[:, 0]


def _unfolded(orbits: Measure, sizes: Array, order: int) -> Measure:
    turn, orbit = np.nonzero(np.arange(order)[:, None] < sizes)
    sines, cosines = ball_array([arb.sin_cos_pi_fmpq(fmpq(2 * k, order)) for k in range(order)])[
        turn
    ].T
    x, y, weights = orbits.x[orbit], orbits.y[orbit], (orbits.masses / sizes.astype(object))[orbit]
    return Measure(cosines * x - sines * y, sines * x + cosines * y, weights)


def polished(basis: Basis, rule: Orbits, target: Measure, bits: int) -> Measure:
    """Every node of the rule, after steps towards the moments of `target`, a measure in balls.

    The steps end when the misfit is below 2^-bits or stops falling; the caller checks the outcome.
    """
    jacobian, moves = linearised(basis.with_slopes(rule.points), rule)
    inverse = np.linalg.pinv(jacobian, _RANK_TOLERANCE)
    moments, last_size = _sums(basis, target), np.inf
    current = Measure(*map(to_balls, (rule.points.real, rule.points.imag, rule.weights)))
    with Progress("polishing", unit="steps") as progress:
        while True:
            misfit = midpoints(moments - _sums(basis, current))
            size = max(map(log2_size, misfit))
            if size < -bits or not size < last_size - 1:
                return _unfolded(current, rule.sizes, rule.order)
            scale, last_size = arb(2) ** round(size), size
            step = (inverse @ to_floats(misfit / scale)).reshape(3, -1) * moves
            shift = step[1] + step[2]
            changes = (shift.real, shift.imag, step[0].real * rule.weights)
            current = Measure(
                *(
                    midpoints(old + to_balls(change) * scale)
                    for old, change in zip(current, changes, strict=True)
                )
            )
            progress.advance()
