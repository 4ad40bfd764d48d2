"""Integrating to a tolerance: summing the terms of f, and raising the precision if they cancel."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import SampleError
from polysym.core.precision import (
    midpoints,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.polar.symmetry import cancels
from polysym.inputs.integrand import Integrand
from polysym.integrals.digits.series import series_integral, series_plan
from polysym.integrals.grid.arithmetic import FLOATS, Balls, GridArithmetic
from polysym.integrals.grid.dynamic_range import dynamic_range_bits
from polysym.integrals.grid.grids import FIRST_SIZES, SECOND_SIZES, new_nodes
from polysym.integrals.grid.limits import DEEPEST_BITS
from polysym.integrals.grid.refinement import (
    LEAST_EVALUATIONS,
    GridRefinement,
    Outcome,
    Work,
)
from polysym.integrals.grid.splitting import divides_zero_by_zero
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total, depth_of_zero, lacking_bits
from polysym.rules.sums import center_point, sampling_bits, to_balls
from polysym.weights.moments.support import is_separable, support
from polysym.weights.weight import Weight

Job = tuple[Integrand, Weight]

_GUARD_BITS = 12
_FLOAT_RANGE = 20  # with more, the error of a float64 zero is not at the level of rounding


def total_of(jobs: list[Job], tolerance: Tolerance, work: Work, in_floats: bool = True) -> Total:
    """The sum of the integrals. Its ending is TOLERANCE also if it cannot be told from zero."""
    first, first_bits = _first_total(jobs, tolerance, work, in_floats and tolerance.digits is None)
    if first.is_plain:
        return first
    can_rise = tolerance.digits is not None or jobs[0][0].expression is not None
    totals = [first]

    def attempt(bits: int) -> int:
        if bits > first_bits:
            # A tolerance that was met is not enough for a small part of a complex value.
            to_the_end = totals[-1].ending is Ending.TOLERANCE
            totals.append(
                _better(totals[-1], jobs, _balls(jobs, bits), tolerance, work, to_the_end)
            )
        return bits

    def lacking(bits: int) -> int:
        total = totals[-1]
        if total.ending is Ending.LIMIT:
            return 0
        missing, has_zero = lacking_bits(total, tolerance)
        if not has_zero or _is_odd(jobs):
            return missing
        depth = depth_of_zero(_formulas(jobs)) if can_rise else -_FLOAT_RANGE
        missing = max(missing, first_bits + total.dynamic_range + depth - bits)
        goes_deeper = tolerance.digits and bits < DEEPEST_BITS and _is_cheap(jobs, total)
        return bits if missing <= 0 and goes_deeper else missing

    most = math.inf if can_rise else first_bits
    bits = until_accurate(attempt, first_bits, lacking, first=first_bits, most=most)
    total = totals[-1]
    if total.ending is not Ending.LIMIT:
        return replace(total, ending=Ending.ROUNDING if lacking(bits) > 0 else Ending.TOLERANCE)
    # A search below a zero may run out of samples; what was found before it still stands.
    is_zero = len(totals) > 1 and totals[-2].dynamic_range <= _FLOAT_RANGE
    if is_zero and not lacking_bits(total, tolerance)[0]:
        return replace(total, ending=Ending.TOLERANCE)
    return total


def _first_total(
    jobs: list[Job], tolerance: Tolerance, work: Work, in_floats: bool
) -> tuple[Total, int]:
    """An attempt in float64 if that may do, and otherwise on balls; and its precision."""
    bits = max(64, tolerance.bits + _GUARD_BITS)
    is_formula = jobs[0][0].expression is not None
    if in_floats and not any(divides_zero_by_zero(f.expression, w) for f, w in jobs):
        try:
            return _attempt(jobs, FLOATS, tolerance, work, to_the_end=False), 53
        except SampleError:  # a formula may overflow on the way to a finite value
            if not is_formula:
                raise
    return _attempt(jobs, _balls(jobs, bits), tolerance, work, to_the_end=False), bits


def _better(
    total: Total, jobs: list[Job], balls: Balls, tolerance: Tolerance, work: Work, to_the_end: bool
) -> Total:
    """A further attempt; or, if the evaluations run out, whichever of the two is closer."""
    if work.evaluations + len(jobs) * LEAST_EVALUATIONS <= work.most:
        finer = _attempt(jobs, balls, tolerance, work, to_the_end)
        if finer.ending is not Ending.LIMIT or max(finer.errors) < max(total.errors):
            return finer
    return replace(total, ending=Ending.LIMIT)


def _is_cheap(jobs: list[Job], total: Total) -> bool:
    is_small = math.prod(total.sizes) <= math.prod(SECOND_SIZES)
    return is_small and all(is_separable(weight) for _, weight in jobs)


def _is_odd(jobs: list[Job]) -> bool:
    return all(
        f.expression is not None and cancels(to_polar(f.expression, w.center) * w.polar)
        for f, w in jobs
    )


def _balls(jobs: list[Job], bits: int) -> Balls:
    domain = jobs[0][1].domain
    far = sampling_bits(domain, 1) - sampling_bits(Domain(), 1)
    return Balls.with_bits(bits, far + max(support(weight).thinness for _, weight in jobs))


def _formulas(jobs: list[Job]) -> sp.Tuple:
    return sp.Tuple(*((f.expression or 0, w.expression, w.radius, *w.center) for f, w in jobs))


def _plain(outcome: Outcome) -> Total | None:
    """The outcome as floats, unless a part of it is close to zero or to the ends of their range."""
    unit = float(outcome.unit)
    values = [value * unit for value in outcome.values]
    errors = [error * unit for error in outcome.errors]
    for value, error in zip(values, errors, strict=True):
        parts = (value.real, value.imag) if isinstance(value, complex) else (value,)
        if not all(1e-290 < error < abs(part) < 1e290 for part in parts):
            return None
    if outcome.ending is not Ending.TOLERANCE:
        return None
    return Total(values, errors, outcome.shape, outcome.sizes, outcome.ending, is_plain=True)


def _from_series(f: Integrand, weight: Weight, balls: GridArithmetic, work: Work) -> Outcome | None:
    """The integral from Taylor series, which at high precision cost far less than samples."""
    if balls is FLOATS or f.expression is None or work.needs_grid:
        return None
    plan = series_plan(f.expression, weight, balls.bits)
    if plan is None or work.evaluations + plan.evaluations + LEAST_EVALUATIONS > work.most:
        return None
    found = series_integral(plan, balls.working - balls.bits)
    work.evaluations += plan.evaluations
    if found is None:
        return None
    (value, error), dynamic_range = found, 0
    if not value.abs_lower() > error:
        offsets = new_nodes(FIRST_SIZES, balls, support(weight), None)[1]
        samples = balls.sample(f, offsets, center_point(weight.domain, balls.working), None)
        dynamic_range = max(0, dynamic_range_bits(samples.reshape(FIRST_SIZES), weight))
        work.evaluations += len(samples)
    sizes = plan.terms, len(plan.orbits)
    return Outcome([value], [error], arb(1), (), sizes, Ending.ROUNDING, dynamic_range)


def _attempt(
    jobs: list[Job], arithmetic: GridArithmetic, tolerance: Tolerance, work: Work, to_the_end: bool
) -> Total:
    """One pass in one arithmetic. Terms that may cancel are refined as far as rounding allows."""
    alone = len(jobs) == 1 and not to_the_end
    rtol, atol = (tolerance.rtol / 2, tolerance.atol / 2) if alone else (0, 0)
    outcomes = []
    most = work.most
    for left, (f, weight) in zip(reversed(range(len(jobs))), jobs, strict=True):
        work.most = most - left * LEAST_EVALUATIONS
        outcome = _from_series(f, weight, arithmetic, work)
        outcomes.append(outcome or GridRefinement(f, weight, arithmetic, work).run(rtol, atol))
    if alone and arithmetic is FLOATS and (plain := _plain(outcomes[0])):
        return plain
    with working_bits(arithmetic.working):
        values = midpoints(np.sum([to_balls(o.values) * o.unit for o in outcomes], axis=0))
        errors = upper_sizes(np.sum([to_balls(o.errors) * o.unit for o in outcomes], axis=0))
    ending = max((outcome.ending for outcome in outcomes), key=lambda ending: ending.value)
    dynamic_range = max(outcome.dynamic_range for outcome in outcomes)
    sizes = max(o.sizes[0] for o in outcomes), max(o.sizes[1] for o in outcomes)
    return Total(list(values), list(errors), outcomes[0].shape, sizes, ending, dynamic_range)
