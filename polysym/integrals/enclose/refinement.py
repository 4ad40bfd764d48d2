"""Rounds of tighter tolerances, until the sum over all rectangles pins the digits asked for."""

import bisect
import math

from flint import acb, arb

from polysym.core.precision import bits_for, blurred, log2_size, working_bits
from polysym.core.progress import Progress
from polysym.geometry.charts.limits import BOUND_BITS
from polysym.geometry.charts.resolution import Resolution
from polysym.geometry.charts.unproved import Unproved
from polysym.integrals.enclose.limits import (
    MAX_CUTS_UNBOUNDED,
    MAX_RECTANGLES,
    SPARE_DEGREES,
    ZERO_DIGITS,
)
from polysym.integrals.enclose.rectangles import Rectangle
from polysym.integrals.enclose.undecided import UndecidedBoxes
from polysym.numerics.subdivision import INFINITE

_OVERESTIMATE_BITS = 24
_UNDECIDED = "boxes stayed undecided, at a cusp or where curves touch or coincide,"
_FIRST_STEP = 16  # the bits that the first round gains


def _width(rectangle: Rectangle) -> float:
    return log2_size(rectangle.radius)


class ProvedSum:
    """Rectangles and undecided boxes. `value` encloses the integral at every moment."""

    def __init__(self, resolution: Resolution, digits: int, max_evaluations: int) -> None:
        self._digits, self._max_evaluations = digits, max_evaluations
        self._guard_bits = self.evaluations = 0
        self.is_complex = not resolution.is_real
        # How far below the integral of the modulus to look, before settling for an interval about
        # zero. Long numbers in the formula can make an integral small without making it zero.
        lengths = [patch.bits - BOUND_BITS for patch in resolution.patches]
        lengths += [region.literal_bits for region in resolution.regions]
        self._zero_bits = bits_for(2 * digits + ZERO_DIGITS) + max(lengths, default=0)
        with working_bits(BOUND_BITS):
            self._boxes = UndecidedBoxes(resolution.regions, self._zero_bits + BOUND_BITS)
            self._rectangles = [Rectangle(patch) for patch in resolution.patches]
            self._decide(INFINITE)
            self._find_scale()
            self._first_bound = min(arb(1), self.value.abs_upper())

    @property
    def value(self) -> acb:
        """The sum of the enclosures."""
        parts = [rectangle.value for rectangle in self._rectangles]
        with working_bits(max((part.bits() for part in parts), default=0) + 2 * self._zero_bits):
            return blurred(sum(parts, acb(0)), self._boxes.bound)

    def _decide(self, tolerance: arb) -> bool:
        """Cut undecided boxes into patches, until those that remain hold less than `tolerance`."""
        is_within = self._boxes.shrink_to(tolerance)
        self._rectangles += map(Rectangle, self._boxes.new_patches())
        return is_within

    @property
    def _size(self) -> arb:
        """An estimate of the integral of the modulus."""
        return sum((part.size for part in self._rectangles), arb(0)).mid()

    @property
    def _scale(self) -> arb:
        """That estimate, or the first bound if no sample differs from zero."""
        return size if (size := self._size) > 0 else self._first_bound

    def _find_scale(self) -> None:
        """Cut the widest rectangle until the bounds are finite, and not far above the samples."""
        parts = self._rectangles
        parts.sort(key=_width)
        while parts and len(parts) < MAX_RECTANGLES:
            widest = parts[-1]
            if widest.radius.is_finite():
                if not 0 < self._size * 2**_OVERESTIMATE_BITS < widest.radius:
                    break
            elif sum(widest.cuts) > MAX_CUTS_UNBOUNDED:
                break
            for half in parts.pop().tighter_halves():
                bisect.insort(parts, half, key=_width)
        if not self.value.is_finite():
            raise Unproved(
                "no bound is found near some point, where singular curves may touch, or where its "
                "singularity is not a product of powers and logarithms"
            )

    def _fitting(self, tolerance: arb, max_degree: float, progress: Progress) -> list[Rectangle]:
        """Cut until each rectangle is within `tolerance` or has a rule that is; list the latter."""
        pending, done = self._rectangles, []
        fitting: list[Rectangle] = []
        while pending:
            wide: list[Rectangle] = []
            for rectangle in pending:
                if rectangle.radius <= tolerance:
                    done.append(rectangle)
                else:
                    (fitting if rectangle.fits(tolerance, max_degree) else wide).append(rectangle)
                progress.advance(0)
            if len(done) + len(fitting) + 2 * len(wide) > MAX_RECTANGLES:
                done += wide
                break
            pending = [half for whole in wide for half in whole.halves(tolerance, max_degree)]
        self._rectangles = done + fitting
        return fitting

    def _round(self, goal: arb, depth: float, progress: Progress) -> str | None:
        """Aim at a total radius of `goal`, `depth` bits down. Returns what ran out, if anything."""
        shortage = None
        if not self._decide(goal / 4):
            shortage = _UNDECIDED
            goal = self._boxes.bound
        self._find_scale()
        tolerance = goal / (4 * len(self._rectangles) + 60)
        fitting = self._fitting(tolerance, depth + SPARE_DEGREES, progress)
        if any(part.radius > tolerance for part in set(self._rectangles) - set(fitting)):
            shortage = f"subdivision reached {MAX_RECTANGLES:,} rectangles"
        left = self._max_evaluations - self.evaluations
        while sum(math.prod(part.counts(tolerance)) for part in fitting) > left:
            shortage = f"max_evaluations = {self._max_evaluations:,} was reached"
            tolerance *= arb(2) ** math.ceil(2 + depth / 32)
            fitting = [part for part in fitting if part.radius > tolerance]
        for rectangle in fitting:
            count = math.prod(rectangle.counts(tolerance))
            rectangle.improve(tolerance, math.ceil(depth) + self._guard_bits)
            self.evaluations += count
            progress.advance(count)
        if any(part.radius > tolerance for part in fitting):  # rounding is to blame
            self._guard_bits = 2 * self._guard_bits + 64
        return shortage

    def _goal(self, part: arb, step: int) -> arb:
        """The radius to aim at next for the real or the imaginary part; infinite if it is done."""
        if not part.contains(0):
            enough = aim = part.abs_lower() / (20 * arb(10) ** self._digits)
        else:
            size = self._scale
            enough = size / arb(2) ** self._zero_bits
            aim = max(enough.mid(), (min(size, part.rad()) / arb(2) ** step).mid())
        return INFINITE if part.rad() <= enough else aim.mid()

    def run(self) -> str | None:
        """Refine. Returns None on success, and otherwise says what ran out."""
        step, shortage = _FIRST_STEP, None
        with Progress("enclosing", unit="points") as progress:
            while True:
                with working_bits(BOUND_BITS):
                    value = self.value
                    parts = (value.real, value.imag) if self.is_complex else (value.real,)
                    goal = min(self._goal(part, step) for part in parts)
                    if not goal.is_finite():
                        return None
                    if shortage or self._guard_bits > 16 * self._zero_bits:
                        return shortage or "rounding errors stayed too large at any precision tried"
                    shortage = self._round(goal, max(0.0, log2_size(self._scale / goal)), progress)
                step *= 2
