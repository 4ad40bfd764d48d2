"""Integrating to a tolerance: summing the terms of f, and raising the precision if they cancel."""

import math
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import SampleError
from polysym.core.precision import Ball, log2_size, midpoints, upper_sizes, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.constants import literal_bits
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.polar.symmetry import cancels
from polysym.inputs.integrand import Integrand
from polysym.integrals.digits.series import series_integral, series_plan
from polysym.integrals.grid.arithmetic import FLOATS, Arithmetic, Balls
from polysym.integrals.grid.dynamic_range import contrast_bits
from polysym.integrals.grid.grids import FIRST_SIZES, SECOND_SIZES, Sizes, new_nodes
from polysym.integrals.grid.refinement import (
    LEAST_EVALUATIONS,
    Ending,
    Outcome,
    Refinement,
    Work,
)
from polysym.integrals.grid.splitting import divides_zero_by_zero
from polysym.integrals.tolerance import Tolerance
from polysym.rules.sums import center_point, sampling_bits, to_balls
from polysym.weights.moments.support import is_separable, support
from polysym.weights.weight import Weight

Job = tuple[Integrand, Weight]

_GUARD_BITS = 12
# An integral is taken to be zero when it stays below its error with this many more bits.
_ZERO_BITS = 96
_DEEPEST_BITS = 512  # with `digits` the search goes on to here, while it is cheap
_MOST_LITERAL_BITS = 4096
_FLOAT_CONTRAST = 20  # with more, the error of a float64 zero is not at the level of rounding


@dataclass(frozen=True)
class Total:
    """For each component of f, a value and an error as exact balls.

    If `is_plain`, they are floats that have met the tolerance, which spares the cost of balls.
    """

    values: list[Ball]
    errors: list[Ball]
    shape: tuple[int, ...]
    sizes: Sizes
    ending: Ending
    contrast: int = 0
    is_plain: bool = False

    @property
    def bits(self) -> int:
        """A precision at which the values can be worked on without loss."""
        return 64 + max((value.bits() for value in self.values), default=0)


def total_of(jobs: list[Job], tolerance: Tolerance, work: Work) -> Total:
    """The sum of the integrals. Its ending is TOLERANCE also if it cannot be told from zero."""
    total, bits = _first_total(jobs, tolerance, work)
    if total.is_plain:
        return total
    can_rise = tolerance.digits is not None or jobs[0][0].expression is not None
    first_bits = bits
    while total.ending is not Ending.LIMIT:
        lacking, has_zero = _lacking_bits(total, tolerance)
        wanted = bits + lacking + _GUARD_BITS if lacking else 0
        if has_zero and not _is_odd(jobs):
            depth = _ZERO_BITS + _longest_literal(jobs) if can_rise else -_FLOAT_CONTRAST
            wanted = max(wanted, first_bits + total.contrast + depth)
            if wanted <= bits < _DEEPEST_BITS and tolerance.digits and _is_cheap(jobs, total):
                wanted = 2 * bits
        if wanted <= bits:
            return replace(total, ending=Ending.TOLERANCE)
        if not can_rise:
            return replace(total, ending=Ending.ROUNDING)
        # If the tolerance was met and is not enough, a small part of a complex value needs more.
        bits, to_the_end = max(wanted, 64), total.ending is Ending.TOLERANCE
        finer = _better(total, jobs, _balls(jobs, bits), tolerance, work, to_the_end)
        if finer.ending is Ending.LIMIT:
            # A search below a zero may run out of samples; what was found before it still stands.
            is_zero = not _lacking_bits(finer, tolerance)[0] and total.contrast <= _FLOAT_CONTRAST
            return replace(finer, ending=Ending.TOLERANCE) if is_zero else finer
        total = finer
    return total


def _first_total(jobs: list[Job], tolerance: Tolerance, work: Work) -> tuple[Total, int]:
    """An attempt in float64 if that may do, and otherwise on balls; and its precision."""
    bits = max(64, tolerance.bits + _GUARD_BITS)
    is_formula = jobs[0][0].expression is not None
    if tolerance.digits is None and not any(divides_zero_by_zero(f.expression, w) for f, w in jobs):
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


def _longest_literal(jobs: list[Job]) -> int:
    """A tiny number in a formula, as in x + 1e-60, can make a tiny integral."""
    formulas = [(f.expression or 0, w.expression, w.radius, *w.center) for f, w in jobs]
    whole = sp.Tuple(*formulas)
    constants = (node for node in whole.atoms(sp.exp, sp.Pow) if node.is_number)
    sizes = [abs(log2_size(accurate_value(constant, 8))) for constant in constants]
    return max([literal_bits(whole), *(int(min(size, _MOST_LITERAL_BITS)) for size in sizes)])


def _lacking_bits(total: Total, tolerance: Tolerance) -> tuple[int, bool]:
    """By how much the non-zero components miss the tolerance, and whether others do."""
    lacking, has_zero = 0, False
    with working_bits(total.bits):
        for value, error in zip(total.values, total.errors, strict=True):
            allowed = tolerance.allowed(value, error)
            if error <= allowed:
                continue
            if abs(value) > error:
                missed = log2_size(error / allowed) if allowed > 0 else 64
                lacking = max(lacking, math.ceil(missed), 1)
            else:
                has_zero = True
    return lacking, has_zero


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


def _from_series(f: Integrand, weight: Weight, balls: Arithmetic, work: Work) -> Outcome | None:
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
    (value, error), contrast = found, 0
    if not value.abs_lower() > error:
        offsets = new_nodes(FIRST_SIZES, balls, support(weight), None)[1]
        samples = balls.sample(f, offsets, center_point(weight.domain, balls.working), None)
        contrast = max(0, contrast_bits(samples.reshape(FIRST_SIZES), weight))
        work.evaluations += len(samples)
    sizes = plan.terms, len(plan.orbits)
    return Outcome([value], [error], arb(1), (), sizes, Ending.ROUNDING, contrast)


def _attempt(
    jobs: list[Job], arithmetic: Arithmetic, tolerance: Tolerance, work: Work, to_the_end: bool
) -> Total:
    """One pass in one arithmetic. Terms that may cancel are refined as far as rounding allows."""
    alone = len(jobs) == 1 and not to_the_end
    rtol, atol = (tolerance.rtol / 2, tolerance.atol / 2) if alone else (0, 0)
    outcomes = []
    most = work.most
    for left, (f, weight) in zip(reversed(range(len(jobs))), jobs, strict=True):
        work.most = most - left * LEAST_EVALUATIONS
        outcome = _from_series(f, weight, arithmetic, work)
        outcomes.append(outcome or Refinement(f, weight, arithmetic, work).run(rtol, atol))
    if alone and arithmetic is FLOATS and (plain := _plain(outcomes[0])):
        return plain
    with working_bits(arithmetic.working):
        values = midpoints(np.sum([to_balls(o.values) * o.unit for o in outcomes], axis=0))
        errors = upper_sizes(np.sum([to_balls(o.errors) * o.unit for o in outcomes], axis=0))
    ending = max((outcome.ending for outcome in outcomes), key=lambda ending: ending.value)
    contrast = max(outcome.contrast for outcome in outcomes)
    sizes = max(o.sizes[0] for o in outcomes), max(o.sizes[1] for o in outcomes)
    return Total(list(values), list(errors), outcomes[0].shape, sizes, ending, contrast)
