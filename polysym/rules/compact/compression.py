"""From a fine positive rule to one with at most a node for each polynomial.

Such a rule exists by Tchakaloff's theorem, and non-negative least squares find it (Sommariva and
Vianello, Compression of multivariate discrete measures and applications, Numer. Funct. Anal.
Optim. 36, 2015).
"""

import numpy as np

from polysym.core.precision import Array
from polysym.rules.compact.basis import Basis
from polysym.rules.compact.frame import Measure
from polysym.rules.compact.limits import CANDIDATES, COMPRESSION_ROUNDS
from polysym.rules.compact.newton import restored
from polysym.rules.compact.orbits import Orbits, Problem

_CLOSE = 1e-6  # from this misfit, Newton's method is quicker than another round


def _fitted(basis: Basis, points: Array, moments: Array) -> tuple[Orbits, float]:
    """The positive rule on some of the points that comes nearest to the moments, and its misfit."""
    from scipy.optimize import nnls

    values = basis.values(points.real, points.imag)
    lengths = np.linalg.norm(values, axis=0)
    try:
        shares, misfit = nnls(values / lengths, moments, maxiter=30 * max(values.shape))
    except RuntimeError:  # it has not converged
        shares, misfit = np.zeros(len(points)), np.inf
    return Orbits(points, shares / lengths, basis.order).only(shares > 0), misfit


def compressed(problem: Problem, random: np.random.Generator) -> Orbits | None:
    """An exact rule from among the points of the basis, if one is found."""
    basis, points = problem.basis, problem.basis.points
    rule = Orbits(points[:0], np.zeros(0), basis.order)
    # Points drawn by their shares are spread as the nodes of a good rule are.
    queue = np.argsort(random.exponential(size=len(points)) / np.maximum(basis.shares, 1e-300))
    size = CANDIDATES * len(basis) + 16
    for start in range(0, min(COMPRESSION_ROUNDS * size, len(queue)), size):
        fresh = points[queue[start : start + size]]
        if len(fresh := fresh[problem.admits(fresh)]):
            rule, misfit = _fitted(basis, np.concatenate([rule.points, fresh]), basis.moments)
            if misfit < _CLOSE:
                break
    return restored(problem, rule) if len(rule.points) else None


def thinned(basis: Basis, measure: Measure) -> Measure:
    """A measure on few points, compressed with polynomials that belong to a richer one."""
    moments = basis.values(measure.x, measure.y) @ measure.masses
    (points, weights, _), _ = _fitted(basis, measure.points, moments)
    return Measure(points.real, points.imag, weights)
