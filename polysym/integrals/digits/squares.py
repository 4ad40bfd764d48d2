"""The sum of integrals over unit squares, by product rules that rise in order or are halved.

Each box has two rules, and their difference is its error. A third, which is finer along one side
only, tells which side is at fault. The rate of convergence then says how many nodes that side
needs, and a side that needs too many is halved: hp-adaptivity, as in C. Schwab, p- and hp-Finite
Element Methods, 1998.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Ball, log2_size, until_accurate, working_bits
from polysym.core.progress import Progress
from polysym.integrals.digits import limits
from polysym.integrals.digits.edges import Square, end_at
from polysym.integrals.digits.line_rules import REGULAR, End, Nodes, line_rule
from polysym.integrals.digits.peaks import Lookout, Suspicions
from polysym.numerics.subdivision import Side

# Should convergence be as slow as 1/n, the finer rule still errs by less than so many differences.
_SAFETY = 8
_GUARD_BITS = 12


class OutOfWork(Exception):
    """The next step would pass a limit."""


@dataclass(frozen=True)
class _Axis:
    """One side of a box, with its rule. `earlier` has the last count, and the bits it gave."""

    side: Side
    ends: tuple[End, End]
    count: int = 0
    earlier: tuple[int, float] = (0, 0.0)

    @property
    def is_graded(self) -> bool:
        return any(end.power is None for end in self.ends)

    def started(self, bits: int) -> "_Axis":
        first = max(20, bits // 5) if self.is_graded else max(10, bits // 8)
        return self if self.count else replace(self, count=first)

    def rule(self, bits: int, is_check: bool) -> Nodes:
        count = self.count + max(3, self.count // 6) * is_check
        return line_rule(self.side, self.ends, count, bits)

    def halves(self) -> list["_Axis"]:
        if self.side.level >= limits.MOST_HALVINGS:
            raise OutOfWork
        lower, upper = self.side.halves()
        low, high = self.ends
        if lower.level >= limits.HALVINGS_BEFORE_GRADING:
            low = replace(low, power=None) if lower.start == 0 else low
            high = replace(high, power=None) if upper.end == 1 << upper.level else high
        return [_Axis(lower, (low, REGULAR)), _Axis(upper, (REGULAR, high))]

    def improved(self, known: float, wanted: float) -> list["_Axis"]:
        """What takes its place, if it gives `known` bits and `wanted` are needed."""
        if known >= wanted:
            return [self]
        count, bits = self.earlier
        rate = max((known - bits) / (self.count - count), 1e-3)
        needed = self.count + (wanted + 2 - known) / rate
        a_bit = limits.GRADED_NODES_A_BIT if self.is_graded else limits.GAUSS_NODES_A_BIT
        # The first rate is too low for an entire function, whose convergence gathers speed.
        if needed > a_bit * max(wanted, 64) * (1 if count else 1.5):
            return self.halves()
        following = min(2 * self.count, 4 * math.ceil(max(needed, 1.1 * self.count) / 4))
        return [replace(self, count=following, earlier=(self.count, known))]


@dataclass(frozen=True)
class _Box:
    square: Square
    axes: tuple[_Axis, ...]
    bits: int
    rough: Ball
    value: Ball
    mass: Ball
    error: Ball
    suspicions: Suspicions


class Squares:
    """The integrals of several functions over the unit square, refined together."""

    def __init__(self, bits: int, most: int, progress: Progress) -> None:
        self._bits, self._most, self._progress = bits, most, progress
        self._boxes: list[_Box] = []
        self._lookout, self.evaluations = Lookout(), 0

    @property
    def bits(self) -> int:
        """The highest precision that a box has needed."""
        return max((box.bits for box in self._boxes), default=self._bits)

    def add(self, square: Square) -> None:
        """Take in one more function, with a first estimate of its integral."""
        choices = []
        for axis in (0, 1):
            low, high = (end_at(square, axis, end, self._bits) for end in (False, True))
            whole = _Axis(Side(), (low, high))
            is_twofold = low.power != 1 and high.power != 1
            choices.append(whole.halves() if is_twofold else [whole])
        self._boxes += self._examined(square, choices, _table_bits(self._bits))

    def sums(self) -> tuple[Ball, Ball, Ball]:
        """The value, its error, and the integral of the absolute values."""
        with working_bits(64 + self.bits):
            value = sum((box.value for box in self._boxes), arb(0))
            error = sum((box.error for box in self._boxes), 2 * value.rad())
            return value.mid(), error.upper(), sum((b.mass for b in self._boxes), arb(0)).upper()

    def refine(self, error: Ball) -> None:
        """Improve once each box that has more than its share of this error."""
        with working_bits(64):
            share = (error / len(self._boxes)).mid()
        for box in [box for box in self._boxes if box.error > share]:
            self._replace(box, self._improved(box, share))

    def uncover_peaks(self) -> None:
        """Halve boxes until no peak that matters can lie unseen between their nodes."""
        is_done = False
        while not is_done:
            is_done, bits = True, self.bits
            for box in list(self._boxes):
                if coarse := self._lookout.coarse_axes(box.suspicions, bits):
                    choices = [a.halves() if i in coarse else [a] for i, a in enumerate(box.axes)]
                    self._replace(box, self._examined(box.square, choices, box.bits))
                    is_done = False

    def _replace(self, box: _Box, others: Iterator[_Box]) -> None:
        self._boxes = [kept for kept in self._boxes if kept is not box] + list(others)
        if len(self._boxes) > limits.MOST_BOXES:
            raise OutOfWork

    def _improved(self, box: _Box, allowed: Ball) -> Iterator[_Box]:
        size = log2_size(box.mass)
        wanted = size - log2_size(allowed) + math.log2(_SAFETY) + 2
        across, along = box.axes
        rules = across.rule(box.bits, False), along.rule(box.bits, True)
        mixed = self._sum(box.square, *rules, box.bits)[0]
        with working_bits(box.bits):
            gaps = (box.value - mixed).mid(), (mixed - box.rough).mid()
        known = [min(size - log2_size(gap), 2 * box.bits) for gap in gaps]
        # A side that is right to the precision of its rule needs more precision, not more nodes.
        known = [wanted if bits > box.bits - _GUARD_BITS / 2 else bits for bits in known]
        choices = [axis.improved(bits, wanted) for axis, bits in zip(box.axes, known, strict=True)]
        bits = max(box.bits, _table_bits(wanted))
        if choices == [[axis] for axis in box.axes]:
            bits = max(bits, box.bits + 32)
        elif any(len(axes) > 1 for axes in choices):
            # The halves may need far fewer nodes across, or be halved again.
            choices = [[_Axis(axis.side, axis.ends) for axis in axes] for axes in choices]
        return self._examined(box.square, choices, bits)

    def _examined(
        self, square: Square, choices: Sequence[list[_Axis]], bits: int
    ) -> Iterator[_Box]:
        for chosen in itertools.product(*choices):
            across, along = axes = tuple(axis.started(bits) for axis in chosen)
            rules = across.rule(bits, True), along.rule(bits, True)
            rough, _ = self._sum(square, across.rule(bits, False), along.rule(bits, False), bits)
            value, mass = self._sum(square, *rules, bits)
            with working_bits(bits + 16):
                error = _SAFETY * abs(value - rough) + mass * arb(2) ** (4 - bits)
            with working_bits(_precision(bits, *rules)):
                suspicions = self._lookout.suspicions(square.steep_samples(*rules))
            yield _Box(square, axes, bits, rough, value, mass, error.upper(), suspicions)

    def _sum(self, square: Square, across: Nodes, along: Nodes, bits: int) -> tuple[Ball, Ball]:
        """A product rule's sums of the function and of its absolute value."""
        points = len(across.places) * len(along.places)
        if self.evaluations + points > self._most:
            raise OutOfWork
        self.evaluations += points
        self._progress.advance(points)
        width = max(1, limits.CHUNK // len(across.places))
        starts = range(0, len(along.places), width)
        pieces = [Nodes(along.places[s : s + width], along.weights[s : s + width]) for s in starts]

        def sums(precision: int) -> tuple[Ball, Ball]:
            value = mass = arb(0)
            with working_bits(precision):
                for piece in pieces:
                    values = square(across, piece)
                    value += values.dot(piece.weights).dot(across.weights)
                    mass += abs(values).dot(piece.weights).dot(across.weights)
                return value, mass.upper()

        def lacking(found: tuple[Ball, Ball]) -> float:
            value, mass = found
            if not value.is_finite():
                return math.inf
            return 0 if value.is_exact() else log2_size(value.rad()) - log2_size(mass) + bits

        first = _precision(bits, across, along)
        value, mass = until_accurate(sums, bits, lacking, first=first, most=4 * first + 256)
        if not value.is_finite():
            raise ConvergenceError("the integrand has no finite value at a point of a cell")
        return value, mass


def _precision(bits: int, across: Nodes, along: Nodes) -> int:
    """A first working precision, in whole limbs."""
    return 64 * math.ceil((bits + 8 + across.depth + along.depth) / 64)


def _table_bits(bits: float) -> int:
    """Rounded up, so that boxes share their rules."""
    return 32 * math.ceil((bits + _GUARD_BITS) / 32)
