"""From a fine positive rule to one with at most a node for each polynomial.

Such a rule exists by Tchakaloff's theorem, and non-negative least squares find it (Sommariva and
Vianello, Compression of multivariate discrete measures and applications, Numer. Funct. Anal.
Optim. 36, 2015).
"""

import numpy as np

from polysym.rules.compact.limits import CANDIDATES, COMPRESSION_ROUNDS
from polysym.rules.compact.newton import restored
from polysym.rules.compact.orbits import Orbits, Problem

_CLOSE = 1e-6  # from this misfit, Newton's method is quicker than another round


def compressed(problem: Problem, random: np.random.Generator) -> Orbits | None:
    """An exact rule from among the points of the basis, if one is found."""
    from scipy.optimize import nnls

    basis, points = problem.basis, problem.basis.points
    nodes, weights = points[:0], np.zeros(0)
    # Points drawn by their shares are spread as the nodes of a good rule are.
    queue = np.argsort(random.exponential(size=len(points)) / np.maximum(basis.shares, 1e-300))
    size = CANDIDATES * len(basis) + 16
    for start in range(0, min(COMPRESSION_ROUNDS * size, len(queue)), size):
        fresh = points[queue[start : start + size]]
        if not len(nodes := np.concatenate([nodes, fresh[problem.admits(fresh)]])):
            continue
        values = basis.values(nodes.real, nodes.imag)
        lengths = np.linalg.norm(values, axis=0)
        try:
            shares, misfit = nnls(values / lengths, basis.moments, maxiter=30 * len(nodes))
        except RuntimeError:  # it has not converged
            return None
        nodes, weights = nodes[shares > 0], (shares / lengths)[shares > 0]
        if misfit < _CLOSE:
            break
    return restored(problem, Orbits(nodes, weights, basis.order)) if len(nodes) else None
