"""`integrate`: the integral of f times a weight, to a tolerance."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from polysym.core.arguments import whole_number
from polysym.core.errors import ConvergenceError, InputError
from polysym.core.keywords import with_keyword_hints
from polysym.core.progress import Progress
from polysym.core.workers import check_workers, worker_map
from polysym.geometry.domain import require_disc
from polysym.geometry.quadrature.integral import Goal
from polysym.inputs.integrand import Integrand
from polysym.inputs.reading import warn_rounded
from polysym.integrals.balls.choice import ball_totals
from polysym.integrals.balls.product_grids import Effort
from polysym.integrals.balls.reduction import noting_meridian, on_meridian_disc
from polysym.integrals.black_box.totals import black_box_total
from polysym.integrals.cells import as_result, on_cells
from polysym.integrals.data.callables import with_callables_as_f
from polysym.integrals.data.tables import over_data
from polysym.integrals.grid.polyharmonic import polyharmonic_total
from polysym.integrals.grid.refinement import LEAST_EVALUATIONS, Work
from polysym.integrals.grid.splitting import smooth_pairs
from polysym.integrals.grid.totals import Job, total_of
from polysym.integrals.precise import precise_totals
from polysym.integrals.problem import Problem, read_problem
from polysym.integrals.reporting import finished
from polysym.integrals.result import Result
from polysym.integrals.reuse import suits_the_grid
from polysym.integrals.sweeps import swept
from polysym.integrals.tolerance import Tolerance, read_tolerance
from polysym.integrals.total import Ending, Total
from polysym.weights.weight import Weight

MAX_EVALUATIONS = 4_000_000
_DIGITS_AT_DEFAULT = 200  # beyond, the points needed in each direction grow with the digits
_CELL_EVALUATIONS = 30_000_000  # cells take more samples than a grid does, but cheaper ones
METHODS = ("grid", "polyharmonic")


@with_keyword_hints
def integrate(
    f: Any,
    w: Any = 1,
    *,
    radius: Any = None,
    center: Any = None,
    inner_radius: Any = None,
    dim: int | None = None,
    params: Mapping[Any, Any] | None = None,
    args: Any = (),
    rtol: float | None = None,
    atol: float = 0,
    digits: int | None = None,
    method: str = "grid",
    max_evaluations: int | None = None,
    workers: Any = None,
) -> Result:
    """The integral of f times the weight w over its disc, annulus, ball or shell.

    Parameters
    ----------
    f : str, SymPy expression, number, list of those, callable, Profile or Image
        A formula may have kinks, jumps, singularities and narrow peaks, as w may.
        A callable ``f(x, y)`` may have them too, in float64. It gets arrays if it takes
        them, and with `digits` it gets mpmath numbers.
    w : Weight, or anything that `Weight` takes
    radius, center, inner_radius : number or text, pair of those, number or text
        Each replaces that of a `Weight`, or of the unit disc.
    dim : {2, 3}
        With 3, the domain is a ball or a shell. A `Weight` brings its own.
    params : dict
        Values for the parameters in f, w and the domain, by name.
        Arrays here and in the domain broadcast to a sweep, and the result takes their shape.
    args : tuple
        Further arguments of a callable, which is called as ``f(x, y, *args)``.
    rtol, atol : float
        The error must be below ``max(atol, rtol * abs(value))``. `rtol` is 1e-12 if left out.
    digits : int, optional
        In place of `rtol`: work with mpmath numbers, and get this many significant digits right.
    method : {"grid", "polyharmonic"}
        The second takes its value from the paper's cubature. It needs far more evaluations.
    max_evaluations : int, optional
        The most points at which f is evaluated, for each element of a sweep. If left out, it is
        4 million, and grows with the square of `digits` beyond 200. For a formula in float64 it
        is 30 million.
    workers : int or map-like callable, optional
        The number of processes (-1 for all cores), or a map such as ``executor.map``.

    Returns
    -------
    Result
        It unpacks as ``value, error``, and stands for its value in arithmetic. An integral that
        cannot be told from zero is 0, with an absolute error at the level of rounding.

    Raises
    ------
    ConvergenceError
        If the tolerance is missed. Its `result` holds the best attempt. In a sweep, it names
        the elements that failed for any reason, and `result` holds the others.

    Examples
    --------
    >>> import polysym as ps
    >>> round(ps.integrate("cos(10x + 20y)", "|y|").value, 13)
    0.0144500372486
    >>> print(str(ps.integrate("1", "1/r", digits=30))[:31])
    6.28318530717958647692528676656
    """
    tolerance = read_tolerance(rtol, atol, digits)
    if is_default_budget := max_evaluations is None:
        growth = max(1, (tolerance.digits or 0) / _DIGITS_AT_DEFAULT) ** 2
        max_evaluations = round(MAX_EVALUATIONS * growth)
    most = whole_number("max_evaluations", max_evaluations, 1)
    check_workers(workers)
    if method not in METHODS:
        raise InputError(f"method must be one of {METHODS}, not {method!r:.40}")
    problem = read_problem(
        f,
        w,
        radius=radius,
        center=center,
        inner_radius=inner_radius,
        dim=dim,
        params=params,
        args=args,
    )
    problem.require_values()
    if tolerance.digits:
        warn_rounded(problem.rounded, tolerance.digits)

    if problem.has_data:
        if method != "grid":
            raise InputError(f'method="{method}" takes no data; apply polyharmonic_rule instead')
        return over_data(problem, tolerance, None if is_default_budget else most, workers)

    if method != "grid":
        require_disc(problem.domain, f'method="{method}"')

    goal = None
    if (
        method == "grid"
        and not tolerance.digits
        and problem.function is None
        and not problem.factors
    ):
        budget = _CELL_EVALUATIONS if is_default_budget else most
        goal = Goal(tolerance.rtol, tolerance.atol, evaluations=budget, has_rival=True)

    def solve(single: Problem) -> Result:
        if single.factors:
            return with_callables_as_f(single, solve)
        if (flat := on_meridian_disc(single)) is None:
            return _on_ball(single, tolerance, most, is_default_budget, workers)
        if goal and suits_the_grid(single):
            with suppress(ConvergenceError, InputError):
                return _on_grids(single, tolerance, method, most, workers, needs_bits=False)
        if goal and (attempt := on_cells(flat, goal)).are_met.all():
            return as_result(attempt, flat)
        needs_bits = not attempt.ran_out.any() if goal else tolerance.digits is not None
        with noting_meridian(single):
            return _on_grids(flat, tolerance, method, most, workers, needs_bits)

    if not problem.swept:
        return solve(problem)
    flat = on_meridian_disc(problem) if goal and all(problem.sweep_shape) else None
    attempt = on_cells(flat, goal, workers) if goal and flat else None
    return swept(problem, solve, tolerance.digits, attempt)


def _on_grids(
    problem: Problem, tolerance: Tolerance, method: str, most: int, workers: Any, needs_bits: bool
) -> Result:
    """A formula that `needs_bits` beyond float64 turns to the grid only if nothing else serves."""
    integrand = problem.integrand()
    with worker_map(workers) as mapper, Progress("integrate", unit="evaluations") as progress:
        work = Work(most, mapper, progress, needs_grid=method != "grid")
        is_precise = needs_bits and method == "grid" and integrand.expression is not None
        totals = precise_totals(problem.substituted(), tolerance, work) if is_precise else []
        if not totals or any(total.ending is Ending.LIMIT for total in totals):
            try:
                others = _grid_totals(problem, integrand, tolerance, work)
                totals = list(map(_better, totals, others)) if totals else others
            except (ConvergenceError, InputError):  # an attempt with some digits says more
                if not totals or not all(abs(t.values[0]) > 1000 * t.errors[0] for t in totals):
                    raise
    return finished(totals, integrand, tolerance, work.evaluations)


def _on_ball(
    problem: Problem, tolerance: Tolerance, most: int, is_default: bool, workers: Any
) -> Result:
    with worker_map(workers) as mapper:
        effort = Effort(most, is_default, mapper)
        totals = ball_totals(problem, tolerance, effort)
    return finished(totals, problem.integrand(), tolerance, effort.evaluations)


def _better(*totals: Total) -> Total:
    return min(totals, key=lambda total: (total.ending.value, max(total.errors)))


def _grid_totals(
    problem: Problem, integrand: Integrand, tolerance: Tolerance, work: Work
) -> list[Total]:
    sums, most, totals = _sums(integrand, problem.weight()), work.most, []
    if most - work.evaluations < (least := LEAST_EVALUATIONS * sum(map(len, sums))):
        raise ConvergenceError(f"the first grid takes {least:,} evaluations; raise max_evaluations")
    for jobs in sums:
        least -= LEAST_EVALUATIONS * len(jobs)
        work.most = most - least
        if integrand.expression is None and not tolerance.digits:
            total = black_box_total(*jobs[0], tolerance, work)
        else:
            total = total_of(jobs, tolerance, work)
        totals.append(
            polyharmonic_total(jobs, total, tolerance, work) if work.needs_grid else total
        )
    return totals


def _sums(integrand: Integrand, weight: Weight) -> list[list[Job]]:
    """For each formula of the integrand, or for a callable, the integrals that add up to it."""
    if integrand.expression is None:
        return [[(integrand, weight)]]
    formulas = integrand.expression if integrand.shape else [integrand.expression]
    return [
        [(Integrand(smooth), part) for smooth, part in smooth_pairs(f, weight)] for f in formulas
    ]
