"""`integrate` by the paper's cubature, with sizes and an error taken from the grid's result."""

from dataclasses import replace

import numpy as np

from polysym.core.arguments import fits_in_memory
from polysym.core.precision import midpoints, working_bits
from polysym.integrals.grid.refinement import Work
from polysym.integrals.grid.totals import Job
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total
from polysym.rules.polyharmonic import polyharmonic_rule
from polysym.rules.sums import to_balls
from polysym.weights.moments.support import last_order

_MAX_NODES = 200
_SPARE_DIGITS = 5


def polyharmonic_total(jobs: list[Job], grid: Total, tolerance: Tolerance, work: Work) -> Total:
    """Double N until the cubature agrees with the grid.

    The cubature has no estimate of its own that aliasing cannot fool, and the grid has.
    """
    values, errors = list(to_balls(grid.values)), list(to_balls(grid.errors))
    grid = replace(grid, values=values, errors=errors, is_plain=False)
    N, M = (grid.sizes[0] + 1) // 4, grid.sizes[1] - 1
    digits = tolerance.digits and tolerance.digits + _SPARE_DIGITS
    best = replace(grid, ending=Ending.LIMIT)
    while grid.ending is Ending.TOLERANCE and N <= _MAX_NODES:
        orders = [int(min(M // 2, last_order(weight))) for _, weight in jobs]
        if not fits_in_memory(N * M * (2 * max(orders) + 1), digits):
            break
        rules = [
            polyharmonic_rule(w, N, M, K, digits) for (_, w), K in zip(jobs, orders, strict=True)
        ]
        if work.evaluations + sum(map(len, rules)) > work.most:
            break
        work.evaluations += sum(map(len, rules))
        sums = [
            rule(f.source, workers=work.mapper) for rule, (f, _) in zip(rules, jobs, strict=True)
        ]
        with working_bits(grid.bits):
            values = list(midpoints(np.sum([to_balls(np.ravel(s).tolist()) for s in sums], axis=0)))
            gaps = [abs(mine - other) for mine, other in zip(values, grid.values, strict=True)]
            errors = [(gap + error).upper() for gap, error in zip(gaps, grid.errors, strict=True)]
            best = Total(values, errors, grid.shape, grid.sizes, Ending.LIMIT)
            if all(
                error <= tolerance.allowed(value, error) or abs(truth) + gap <= 64 * own
                for value, error, gap, truth, own in zip(
                    values, errors, gaps, grid.values, grid.errors, strict=True
                )
            ):
                return replace(best, ending=Ending.TOLERANCE)
        N *= 2
    return best
