"""The choice between planes and product grids, for what cannot be taken to the meridian disc."""

from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from polysym.core.errors import InputError
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal
from polysym.geometry.revolution.smoothness import range_if_analytic
from polysym.geometry.revolution.terms import Term
from polysym.inputs.integrand import Integrand
from polysym.integrals.balls import limits
from polysym.integrals.balls.black_box import RoughCallable
from polysym.integrals.balls.planes import Estimate, on_planes
from polysym.integrals.balls.product_grids import Effort, ProductGrids
from polysym.integrals.balls.reduction import terms_by_formula
from polysym.integrals.problem import Problem
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total


def ball_totals(problem: Problem, tolerance: Tolerance, effort: Effort) -> list[Total]:
    """The integral of a callable, or of each formula, over a ball."""
    problem = problem.substituted()
    function = None if problem.function is None else problem.integrand()
    totals = []
    for terms in terms_by_formula(problem):
        rough = [t.rest for t in terms if range_if_analytic(t.rest, problem.domain) is None]
        if function is not None or tolerance.digits:
            if rough:
                purpose = "with digits" if function is None else "against a callable"
                raise InputError(
                    f"on a ball {purpose}, the kinks and singularities of a term must be symmetric "
                    f"about one axis through the centre, and those of {rough[0]!s:.80} are not; "
                    f"{'leave out digits' if function is None else 'give f as a formula'}"
                )
        elif rough or not _suits_grids(terms, problem.domain):
            total = _by_planes(terms, problem.domain, tolerance, effort)
            if rough or total.ending is not Ending.ROUNDING:  # grids can raise the precision
                totals.append(total)
                continue
        total = ProductGrids(terms, function, problem.domain).total(tolerance, effort)
        is_scalar = function is not None and not total.shape and len(terms) == 1
        if function and is_scalar and total.ending is Ending.LIMIT and not tolerance.digits:
            total = _as_black_box(function, terms[0], problem.domain, total, tolerance, effort)
        totals.append(total)
    return totals


def _suits_grids(terms: Sequence[Term], domain: Domain) -> bool:
    """Whether all but the radial factors are so mild that a grid of low degree resolves them."""
    extents = (range_if_analytic(term.rest * term.axial, domain) for term in terms)
    return all(extent is not None and extent <= limits.MOST_SAMPLED_RANGE for extent in extents)


def _by_planes(
    terms: Sequence[Term], domain: Domain, tolerance: Tolerance, effort: Effort
) -> Total:
    goal = Goal(
        tolerance.rtol,
        tolerance.atol,
        evaluations=effort.left_for_planes(limits.EVALUATIONS_ON_PLANES),
    )
    found = on_planes(terms, domain, goal)
    effort.evaluations += found.evaluations
    return _as_total(found, goal)


def _as_black_box(
    function: Integrand,
    term: Term,
    domain: Domain,
    on_grids: Total,
    tolerance: Tolerance,
    effort: Effort,
) -> Total:
    """The planes' result, if it is better than the grids' and agrees with it.

    If they disagree, the grids have seen something that lies between the planes.
    """
    goal = Goal(
        tolerance.rtol,
        tolerance.atol,
        evaluations=effort.left_for_planes(limits.EVALUATIONS_OF_CALLABLE),
    )
    value, error = complex(on_grids.values[0]), float(on_grids.errors[0])
    search = RoughCallable(function, term, domain, goal)
    found = search.integral(max(abs(value) - error, abs(value) / 4, error / 1000))
    effort.evaluations += search.evaluations
    if found is None or not found.error < error or not abs(found.value - value) < error:
        return on_grids
    return _as_total(found, goal)


def _as_total(found: Estimate, goal: Goal) -> Total:
    value, error, mass, _ = found
    is_rounding = error <= limits.ROUNDING_SHARE * mass
    is_met = error <= max(goal.atol, goal.rtol * abs(value)) or (
        is_rounding and abs(value) <= error
    )
    ending = Ending.TOLERANCE if is_met else Ending.ROUNDING if is_rounding else Ending.LIMIT
    ball = acb(value) if np.imag(value) else arb(np.real(value))
    return Total([ball], [arb(error)], (), (0, 0), ending)
