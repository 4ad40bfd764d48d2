"""Choosing among symmetries: elimination is run under each one that promises fewer nodes.

An orbit has three unknowns however many nodes it has, and only the invariant polynomials set
conditions. Counting both gives the fewest nodes to hope for. Reflections are left out, since they
halve the unknowns and leave more than half of the conditions.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.core.progress import Progress
from polysym.rules.compact import limits
from polysym.rules.compact.basis import Bases, Basis, dimension
from polysym.rules.compact.compression import compressed
from polysym.rules.compact.elimination import eliminations
from polysym.rules.compact.frame import Measure
from polysym.rules.compact.newton import restored
from polysym.rules.compact.orbits import Orbits, Problem


class _Plan(NamedTuple):
    """A symmetry to try, with or without a node at its centre, and the nodes to hope for."""

    goal: int
    order: int
    has_center: bool


def _plans(degree: int, symmetry: int) -> list[_Plan]:
    plans = []
    for order in range(1, limits.MAX_ORDER + 1):
        for has_center in (False, True)[: 2 if order > 1 else 1] * (symmetry % order == 0):
            # Turning a rule for a round weight changes nothing, which wastes one unknown.
            needed = dimension(degree, order) + (symmetry == 0) - has_center
            # With fewer nodes, the square of some polynomial would vanish at them all.
            orbits = max(-(-needed // 3), -(-(dimension(degree // 2) - has_center) // order))
            plans.append(_Plan(order * orbits + has_center, order, has_center))
    return sorted(plans, key=lambda plan: (plan.goal, -plan.order))


def _descent(problem: Problem, plan: _Plan, random: np.random.Generator) -> Iterator[Orbits]:
    """The exact rules on the way down from one fresh start."""
    rule = compressed(problem, random)
    if rule and plan.has_center:
        weights = np.append(rule.weights, 0.5 / plan.goal)
        rule = restored(problem, Orbits(np.append(rule.points, 0), weights, plan.order))
    if rule:
        yield rule
        yield from eliminations(problem, rule, plan.goal)


def fewest_nodes(
    measure: Measure, is_inside: Callable[[Array], Array], degree: int, symmetry: int, seed: int
) -> tuple[Basis, Orbits] | None:
    """The smallest exact rule found for a measure in standard position, with its polynomials.

    `symmetry` is the measure's `rotation_order`, or 1 to use none.
    """
    bases, plans = Bases(measure, degree), _plans(degree, symmetry)
    if degree > limits.MAX_ELIMINATION_DEGREE:
        plans = [_Plan(dimension(degree), 1, False)]
    problems: dict[int, Problem] = {}
    best, fewest, random = None, np.inf, np.random.default_rng(seed)
    with Progress("compact rule", unit="rules") as progress:
        for plan in plans:
            if plan.goal >= fewest or (plan.has_center and not is_inside(np.zeros(1, complex))[0]):
                continue
            if plan.order not in problems:
                problems[plan.order] = Problem(bases.of_order(plan.order), is_inside)
            problem = problems[plan.order]
            starts = np.clip(limits.SEARCH_EFFORT // len(problem.basis) ** 2, 1, limits.MAX_STARTS)
            for start in range(starts + limits.SPARE_STARTS):
                is_poor = plan.order == 1 and fewest > 0.4 * dimension(degree) + 1
                if fewest <= plan.goal or (start >= starts and not is_poor):
                    break
                for rule in _descent(problem, plan, random):
                    if rule.node_count < fewest:
                        best, fewest = (problem.basis, rule), rule.node_count
                    progress.advance(note=f"{fewest} nodes, at best {plans[0].goal}")
    return best
