"""The integral of a callable in float64, by whichever of the two engines suits it."""

import math
from typing import Any

import numpy as np

from polysym.core.precision import midpoints, upper_sizes, working_bits
from polysym.geometry.black_box.engine import Integral
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import field_on, in_floats, weighted_integral
from polysym.inputs.integrand import Integrand
from polysym.integrals.black_box.limits import LEAST_ADAPTIVE_EVALUATIONS
from polysym.integrals.black_box.samples import CountedSamples
from polysym.integrals.black_box.watch import HandOver, Watch
from polysym.integrals.grid.refinement import GridView, Work
from polysym.integrals.grid.totals import total_of
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total
from polysym.rules.sums import to_balls
from polysym.weights.weight import Weight

_ZERO = 2.0**-36  # A value below its error is zero if that is below this part of ∫|f w|.
_SPARE = 0.9  # The rest of the tolerance is for the rounding of the result.


def black_box_total(f: Integrand, weight: Weight, tolerance: Tolerance, work: Work) -> Total:
    """On the grid, unless f shows itself to be rough there."""
    samples, domain = CountedSamples(f, weight.domain, work), weight.domain
    may_hide = not _is_library_function(f.source)
    work.watch = Watch(field_on(samples, domain), in_floats(domain).radius, work, may_hide)
    try:
        total = total_of([(f, weight)], tolerance, work)
    except HandOver as reason:
        # The grid's best attempt needs a probe for each ring, and a few more.
        samples.reserve = 2 * reason.view.samples.shape[1] + 40
        found = None if work.needs_grid else _adaptive(samples, weight, tolerance, [reason.place])
        if found is not None and found.ending is not Ending.LIMIT:
            return found
        return _better(_best_on_grid(reason.view, reason.is_hidden), found)
    finally:
        work.watch = None
    can_go_on = work.most - work.evaluations >= LEAST_ADAPTIVE_EVALUATIONS and not work.needs_grid
    if total.ending is Ending.LIMIT and can_go_on:
        return _better(total, _adaptive(samples, weight, tolerance, []))
    return total


def _is_library_function(f: Any) -> bool:
    """Whether f is one of NumPy's or Python's own, such as hypot, which have no narrow peaks."""
    name = getattr(f, "__name__", "")
    return any(vars(library).get(name) is f for library in (np, math))


def _adaptive(
    samples: CountedSamples, weight: Weight, tolerance: Tolerance, hints: list[complex]
) -> Total | None:
    rtol, atol = tolerance.rtol * _SPARE, tolerance.atol * _SPARE
    try:
        found = weighted_integral(
            samples, weight.expression, weight.domain, rtol, atol, np.array(hints, complex)
        )
    except OutOfSamples:
        return None
    if not np.isfinite(found.values + found.errors).all():
        samples.blame()
        return None
    values, errors = (list(to_balls(row.tolist())) for row in (found.values, found.errors))
    return Total(values, errors, samples.shape, (0, 0), _ending(found, tolerance))


def _ending(found: Integral, tolerance: Tolerance) -> Ending:
    sizes, errors = abs(found.values), found.errors
    is_met = errors + sizes * 2.0**-52 <= np.maximum(tolerance.rtol * sizes, tolerance.atol)
    if not found.is_finished:
        return Ending.LIMIT
    is_zero = (sizes <= errors) & (errors <= _ZERO * found.masses)
    return Ending.TOLERANCE if (is_met | is_zero).all() else Ending.UNRESOLVED


def _best_on_grid(view: GridView, misses_a_peak: bool) -> Total:
    outcome = view.best_attempt()
    with working_bits(64):
        values = midpoints(to_balls(outcome.values) * outcome.unit)
        errors = to_balls(outcome.errors) * outcome.unit
        errors = upper_sizes(errors + upper_sizes(values) if misses_a_peak else errors)
    return Total(list(values), list(errors), outcome.shape, outcome.sizes, Ending.LIMIT)


def _better(on_grid: Total, adaptive: Total | None) -> Total:
    if adaptive is None or (
        adaptive.ending is Ending.LIMIT and max(on_grid.errors) < max(adaptive.errors)
    ):
        return on_grid
    return adaptive
