"""When a formula f is better integrated on the grid that its weight has, or soon will have."""

from functools import lru_cache

import sympy as sp

from polysym.integrals.grid.splitting import suits_one_grid
from polysym.integrals.problem import Problem
from polysym.weights.moments.support import is_closed
from polysym.weights.weight import Weight

# Preparing the grid costs as much as several integrals on cells, and then saves half of each.
_ON_CELLS = 3


@lru_cache(maxsize=256)
def _first_integrands(weight: Weight) -> list[tuple[sp.Expr, ...]]:
    """They stay on cells, so that a call that is repeated gives the same result."""
    return []


def suits_the_grid(problem: Problem) -> bool:
    """Whether f is smooth, and comes with a Weight that has served several others."""
    weight = problem.given_weight
    if type(weight) is not Weight or problem.values or problem.domain != weight.domain:
        return False
    first = _first_integrands(weight)
    if len(first) < _ON_CELLS and problem.formulas not in first:
        first.append(problem.formulas)
    if problem.formulas in first or problem.w != weight.expression:
        return False
    return is_closed(weight) and all(suits_one_grid(f, weight) for f in problem.formulas)
