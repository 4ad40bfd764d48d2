"""The actual errors of a cubature, each at the precision that its own digits need."""

import math
import time
from collections.abc import Mapping

from flint import acb, arb

from polysym.core.precision import Ball, bits_for, blurred, log2_size, working_bits
from polysym.core.progress import Progress
from polysym.theorems.actual.stages import Stages
from polysym.theorems.limits import SEARCHED_DIGITS

# Each error is the difference of two stages.
ENDS = {"truncation": (0, 1), "radial": (1, 2), "angular": (2, 3), "total": (0, 3)}
LEAST_DIGITS = 30
_SPARE_DIGITS = 13
_DIGITS_BELOW_A_BOUND = 4
_LEAST_FLOAT = -325
# The digits grow by at most this factor in a step, and the time with about their square.
_GROWTH, _COST_EXPONENT = 2.5, 2


def _log10(ball: Ball) -> float:
    return log2_size(ball) * math.log10(2)


def total_radius(ball: Ball) -> Ball:
    """The radius of a real ball, or the sum of the two of a complex one."""
    return ball.real.rad() + ball.imag.rad() if isinstance(ball, acb) else ball.rad()


def _missing_digits(error: Ball, bound: Ball, wanted: int, floor: float) -> float:
    """How many more digits the error is expected to need; a bound may tell its size."""
    size = arb(error.abs_lower())
    if size.is_zero():
        size, wanted = bound, wanted + _DIGITS_BELOW_A_BOUND
    return _log10(total_radius(error)) - max(_log10(size) - wanted, floor)


def _within_bound(error: Ball, bound: Ball) -> Ball:
    """An error that cannot be told from zero is known better by its bound, if that is smaller."""
    if not (error.contains(0) and bound < total_radius(error)):
        return error
    return blurred(0 * error, bound)


def actual_errors(
    stages: Stages,
    sizes: tuple[int, int, int],
    bounds: Mapping[str, Ball],
    *,
    wanted: int,
    as_floats: bool,
    deadline: float,
) -> dict[str, Ball]:
    """The errors named in `bounds`, to `wanted` digits unless that would pass the deadline.

    The bounds say how far down to look for an error that cannot yet be told from zero.
    The deadline is the user's; no other choice here depends on the time.
    """
    used = {
        stage: max(wanted + _SPARE_DIGITS, LEAST_DIGITS) for name in bounds for stage in ENDS[name]
    }
    values, costs = {}, dict.fromkeys(used, 0.0)
    radii, floor = dict.fromkeys(bounds, math.inf), _LEAST_FLOAT if as_floats else -math.inf
    with Progress("actual errors", unit="stages") as progress:
        while True:
            for stage, digits in used.items():
                start = time.process_time()
                values[stage] = stages.value(stage, digits, *sizes)
                costs[stage] = max(costs[stage], time.process_time() - start)
                progress.advance(note=f"{digits} digits")
            with working_bits(bits_for(max(used.values())) + 64):
                errors = {name: values[ENDS[name][0]] - values[ENDS[name][1]] for name in bounds}
            before, finish = dict(used), time.process_time()
            # The largest errors need the fewest digits, so they are served first.
            for name, error in sorted(errors.items(), key=lambda item: -_log10(bounds[item[0]])):
                level, radius = (
                    min(before[stage] for stage in ENDS[name]),
                    _log10(total_radius(error)),
                )
                is_stuck, radii[name] = radius > radii[name] - 1, radius
                if is_stuck or stages.is_float_only or _log10(bounds[name]) <= floor:
                    continue
                missing = _missing_digits(error, bounds[name], wanted, floor)
                if not missing > 0 and error.contains(0) and stages.is_cheap(*sizes):
                    missing = min(wanted + SEARCHED_DIGITS - level, radius - floor)
                goal = math.ceil(min(level + max(missing, 0) + 3, level * _GROWTH))
                behind = [stage for stage in ENDS[name] if used[stage] < goal]
                cost = sum(costs[s] * (goal / before[s]) ** _COST_EXPONENT for s in behind)
                if missing > 0 and finish + cost < deadline:
                    finish += cost
                    used.update(dict.fromkeys(behind, goal))
            if used == before:
                return {name: _within_bound(errors[name], bounds[name]) for name in errors}
