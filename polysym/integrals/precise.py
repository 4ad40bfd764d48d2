"""A formula at a precision beyond float64: from its weight's moments, or on its cells."""

import sympy as sp

from polysym.core.errors import ConvergenceError, InputError
from polysym.evaluate.singularities import is_featureless
from polysym.evaluate.symbols import phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.inputs.integrand import Integrand
from polysym.integrals.digits.on_cells import total_on_cells
from polysym.integrals.digits.series import has_series, series_plan
from polysym.integrals.grid.refinement import LEAST_EVALUATIONS, Work
from polysym.integrals.grid.totals import total_of
from polysym.integrals.problem import Problem
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Total
from polysym.weights.moments.support import is_separable
from polysym.weights.weight import weight_on

# The share of the evaluations that is kept for the grid, in case the cells do not converge.
_RESERVE = 0.25


def precise_totals(problem: Problem, tolerance: Tolerance, work: Work) -> list[Total]:
    """The integral of each formula, whose ending may be LIMIT; none if one cannot be had so."""
    totals, most = list[Total](), work.most
    work.most = int(most * (1 - _RESERVE))
    for f in problem.formulas:
        if (total := _total(f, problem.w, problem.domain, tolerance, work)) is None:
            totals = []
            break
        totals.append(total)
    work.most = most
    return totals


def _total(
    f: sp.Expr, w: sp.Expr, domain: Domain, tolerance: Tolerance, work: Work
) -> Total | None:
    if work.evaluations + LEAST_EVALUATIONS > work.most:
        return None
    if (total := _by_moments(f, w, domain, tolerance, work)) is not None:
        return total
    left = work.most - work.evaluations
    try:
        total, evaluations = total_on_cells(f * w, domain, tolerance, left, work.progress)
    except ConvergenceError:
        return None
    work.evaluations += evaluations
    return total


def _by_moments(
    f: sp.Expr, w: sp.Expr, domain: Domain, tolerance: Tolerance, work: Work
) -> Total | None:
    """Sort the factors into an analytic integrand and a separable weight. Each stays if it can."""

    def is_analytic(factor: sp.Expr) -> bool:
        return is_featureless(factor) or has_series(factor, domain)

    analytic, separable = [], []
    for formula, is_integrand in ((f, True), (w, False)):
        for factor in sp.Mul.make_args(formula):
            if is_integrand and is_analytic(factor):
                analytic.append(factor)
            elif _separates(to_polar(factor, domain.center)):
                separable.append(factor)
            elif not is_integrand and is_analytic(factor):
                analytic.append(factor)
            else:
                return None
    integrand = sp.Mul(*analytic)
    try:
        weight = weight_on(sp.Mul(*separable), domain)
        if not is_separable(weight):
            return None
        is_series = series_plan(integrand, weight, tolerance.bits) is not None
    except InputError:
        return None
    if not (is_series or is_featureless(integrand)):  # the grid could miss a narrow peak
        return None
    return total_of([(Integrand(integrand), weight)], tolerance, work, in_floats=not is_series)


def _separates(polar: sp.Expr) -> bool:
    """Whether a formula is built from functions of r and functions of phi by sums and products."""
    if not (polar.has(r) and polar.has(phi)):
        return True
    if polar.is_Pow and polar.exp.is_Integer and polar.exp > 0:
        return _separates(polar.base)
    return (polar.is_Add or polar.is_Mul) and all(map(_separates, polar.args))
