"""Dropping the least significant nodes of an exact rule, for as long as it can be made exact again.

The method is that of Xiao and Gimbutas, A numerical algorithm for the construction of efficient
quadrature rules in two and higher dimensions, Comput. Math. Appl. 59 (2010).
"""

from collections.abc import Iterator

import numpy as np

from polysym.core.precision import Array
from polysym.rules.compact.limits import DROPS_TRIED
from polysym.rules.compact.newton import restored
from polysym.rules.compact.orbits import Orbits, Problem


def _by_significance(problem: Problem, rule: Orbits) -> Array:
    """The indices of the full orbits, from the one that the sums would miss least."""
    values = problem.basis.values(rule.points.real, rule.points.imag)
    ranking = np.argsort(rule.weights * np.linalg.norm(values, axis=0))
    return ranking[rule.sizes[ranking] == rule.order]


def eliminations(problem: Problem, rule: Orbits, goal: int) -> Iterator[Orbits]:
    """Exact rules with ever fewer nodes, down to `goal` of them at best."""
    batch = len(rule.points)
    while (spare := (rule.node_count - goal) // rule.order) > 0:
        # Far from the goal the other nodes easily make up for many at once.
        batch, ranking = max(min(batch, spare // 4), 1), _by_significance(problem, rule)
        for dropped in [ranking[:batch]] if batch > 1 else ranking[:DROPS_TRIED]:
            if smaller := restored(
                problem, rule.only(np.delete(np.arange(len(rule.points)), dropped))
            ):
                yield (rule := smaller)
                break
        else:
            if batch == 1:
                return
            batch //= 2
