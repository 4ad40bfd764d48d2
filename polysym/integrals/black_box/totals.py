"""The integral of a callable in float64, by whichever of the two engines suits it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from polysym.geometry.black_box.engine import Integral
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import field_on, in_floats, weighted_integral
from polysym.inputs.integrand import Integrand
from polysym.integrals.black_box.limits import CHEAP_NODES, LEAST_ADAPTIVE_EVALUATIONS
from polysym.integrals.black_box.samples import CountedSamples
from polysym.integrals.black_box.watch import Watch
from polysym.integrals.grid.refinement import GridView, Work
from polysym.integrals.grid.totals import total_of
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total
from polysym.rules.sums import to_balls
from polysym.weights.weight import Weight

_ZERO = 2.0**-36  # A value below its error is zero if that is below this part of ∫|f w|.
_SPARE = 0.9  # The rest of the tolerance is for the rounding of the result.


class _Finished(Exception):
    """Ends the refinement of the grid, with the adaptive engine's result."""

    def __init__(self, total: Total) -> None:
        self.total = total


def black_box_total(f: Integrand, weight: Weight, tolerance: Tolerance, work: Work) -> Total:
    """On the grid, unless f shows itself to be rough there.

    If the adaptive engine cannot finish within the limit, the grid goes on with what is left.
    """
    samples, domain = CountedSamples(f, weight.domain, work), weight.domain
    may_hide = not _is_library_function(f.source)
    watch = Watch(field_on(samples, domain), in_floats(domain).radius, work, may_hide)
    adaptive: Total | None = None
    was_tried = misses_a_peak = False

    def look(view: GridView) -> None:
        nonlocal adaptive, was_tried, misses_a_peak
        # The grid's best attempt needs a probe for each ring, and a few more.
        samples.reserve = 0 if view.is_last else 2 * view.samples.shape[1] + 80
        if was_tried or (place := watch.rough_place(view)) is None:
            return
        was_tried, misses_a_peak = True, view.is_last
        adaptive = None if work.needs_grid else _adaptive(samples, weight, tolerance, [place])
        if adaptive is not None and adaptive.ending is not Ending.LIMIT:
            raise _Finished(adaptive)

    work.watch = look
    try:
        total = total_of([(f, weight)], tolerance, work)
    except _Finished as finished:
        return finished.total
    finally:
        work.watch = None
    if misses_a_peak:
        total = _in_doubt(total)
    can_go_on = work.most - work.evaluations >= LEAST_ADAPTIVE_EVALUATIONS and not work.needs_grid
    # A large grid also gathers more rounding than a rule that is fine only where it has to be.
    is_spent = total.ending is Ending.LIMIT or math.prod(total.sizes) > CHEAP_NODES
    if total.ending is not Ending.TOLERANCE and is_spent and can_go_on and not was_tried:
        adaptive = _adaptive(samples, weight, tolerance, [])
    if adaptive is None:
        return total
    return min(total, adaptive, key=lambda t: (t.ending is not Ending.TOLERANCE, max(t.errors)))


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


def _in_doubt(total: Total) -> Total:
    """The total of a grid that is known to have missed a peak, whose size is not known."""
    values, errors = (
        to_balls(row) if total.is_plain else row for row in (total.values, total.errors)
    )
    errors = [(error + abs(value)).upper() for value, error in zip(values, errors, strict=True)]
    return replace(total, values=list(values), errors=errors, ending=Ending.LIMIT, is_plain=False)
