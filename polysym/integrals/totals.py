"""Integrating to a tolerance: summing the terms of f, and raising the precision if they cancel."""

import math
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from polysym.core.errors import SampleError
from polysym.core.precision import Ball, log2_size, midpoints, upper_sizes, working_bits
from polysym.integrals.adaptive.arithmetic import FLOATS, Arithmetic, Balls
from polysym.integrals.adaptive.grids import Sizes
from polysym.integrals.adaptive.refinement import LEAST_EVALUATIONS, Ending, Refinement, Work
from polysym.integrals.tolerance import Tolerance
from polysym.radial.span import support
from polysym.rules.integrand import Integrand
from polysym.rules.sums import sampling_bits, to_balls
from polysym.symbolic.constants import literal_bits
from polysym.symbolic.domain import Domain
from polysym.symbolic.weight import Weight

Job = tuple[Integrand, Weight]

_GUARD_BITS = 12
# An integral is taken to be zero when it stays below its error with this many more bits.
_ZERO_BITS = 96


@dataclass(frozen=True)
class Total:
    """For each component of f, a value and an error as exact balls."""

    values: list[Ball]
    errors: list[Ball]
    shape: tuple[int, ...]
    sizes: Sizes
    ending: Ending

    @property
    def bits(self) -> int:
        """A precision at which the values can be worked on without loss."""
        return 64 + max((value.bits() for value in self.values), default=0)


def total_of(jobs: list[Job], tolerance: Tolerance, work: Work) -> Total:
    """The sum of the integrals. Its ending is TOLERANCE also if it cannot be told from zero."""
    in_floats = tolerance.digits is None
    can_rise = not in_floats or jobs[0][0].expression is not None
    bits = 53 if in_floats else tolerance.bits + _GUARD_BITS
    total = None
    if in_floats:
        try:
            total = _attempt(jobs, FLOATS, tolerance, work, to_the_end=False)
        except SampleError:  # an expression may overflow on the way to a finite value
            if not can_rise:
                raise
            bits = max(64, tolerance.bits + _GUARD_BITS)
    total = total or _attempt(jobs, _balls(jobs, bits), tolerance, work, to_the_end=False)
    enough_for_zero = 0
    while total.ending is not Ending.LIMIT:
        lacking, has_zero = _lacking_bits(total, tolerance)
        if has_zero and can_rise and not enough_for_zero:
            enough_for_zero = bits + _ZERO_BITS + _longest_literal(jobs)
        wanted = max(bits + lacking + _GUARD_BITS if lacking else 0, enough_for_zero * has_zero)
        if wanted <= bits:
            return replace(total, ending=Ending.TOLERANCE)
        if not can_rise:
            return replace(total, ending=Ending.ROUNDING)
        if work.evaluations + len(jobs) * LEAST_EVALUATIONS > work.most:
            break
        bits = max(wanted, 64)
        # If the tolerance was met and is not enough, a small part of a complex value needs more.
        to_the_end = total.ending is Ending.TOLERANCE
        finer = _attempt(jobs, _balls(jobs, bits), tolerance, work, to_the_end)
        if finer.ending is Ending.LIMIT and not max(finer.errors) < max(total.errors):
            break
        total = finer
    # A search below a zero may run out of samples; what was found before it still stands.
    is_zero = enough_for_zero and not _lacking_bits(total, tolerance)[0]
    return replace(total, ending=Ending.TOLERANCE if is_zero else Ending.LIMIT)


def _balls(jobs: list[Job], bits: int) -> Balls:
    domain = jobs[0][1].domain
    far = sampling_bits(domain, 1) - sampling_bits(Domain(), 1)
    return Balls.with_bits(bits, far + max(support(weight).thinness for _, weight in jobs))


def _longest_literal(jobs: list[Job]) -> int:
    """A tiny number in a formula, as in x + 1e-60, can make a tiny integral."""
    formulas = [(f.expression or 0, w.expression, w.radius, *w.center) for f, w in jobs]
    return literal_bits(sp.Tuple(*formulas))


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
        outcomes.append(Refinement(f, weight, arithmetic, work).run(rtol, atol))
    with working_bits(arithmetic.working):
        values = midpoints(np.sum([to_balls(o.values) * o.unit for o in outcomes], axis=0))
        errors = upper_sizes(np.sum([to_balls(o.errors) * o.unit for o in outcomes], axis=0))
    ending = max((outcome.ending for outcome in outcomes), key=lambda ending: ending.value)
    sizes = max(o.sizes[0] for o in outcomes), max(o.sizes[1] for o in outcomes)
    return Total(list(values), list(errors), outcomes[0].shape, sizes, ending)
