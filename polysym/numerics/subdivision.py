"""Branch and bound on boxes: one heap that halves the worst box, and three proofs built on it.

This is the Moore-Skelboe algorithm (S. Skelboe, Computation of rational interval functions, BIT 14
(1974); R. E. Moore, Methods and Applications of Interval Analysis, SIAM 1979). The caller gives a
ball that holds the values of a function on a box, and gets `supremum`, `holds_everywhere` or
`absolute_integral`. Each is valid wherever the search stops, and only counts stop it.

Boxes lie in the unit cube and have dyadic ends, so they are exact at any depth, and hashable.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from flint import arb

from polysym.core.precision import Ball, log2_size

INFINITE = arb("inf")
Finding = TypeVar("Finding")


class Side(NamedTuple):
    """The part [start, end] / 2^level of [0, 1]. A point has equal ends."""

    start: int = 0
    end: int = 1
    level: int = 0

    def ball(self, low: Ball = 0, high: Ball = 1) -> Ball:
        """A ball that holds the side, when [0, 1] is mapped to [low, high]."""
        scale = -self.level - 1
        unit = arb((self.start + self.end, scale), (self.end - self.start, scale))
        return low + (high - low) * unit

    @property
    def width(self) -> Ball:
        """The exact width, as a share of [0, 1]."""
        return arb((self.end - self.start, -self.level))

    def halves(self) -> tuple["Side", "Side"]:
        """The lower and the upper half."""
        middle, level = self.start + self.end, self.level + 1
        return Side(2 * self.start, middle, level), Side(middle, 2 * self.end, level)

    def at(self, place: int, level: int = 0) -> "Side":
        """The point that lies place / 2^level of the way along the side."""
        point = (self.start << level) + (self.end - self.start) * place
        return Side(point, point, self.level + level)


Box = tuple[Side, ...]


def middle(box: Box) -> Box:
    """The centre of a box."""
    return tuple(side.at(1, 1) for side in box)


def outermost(box: Box) -> Box:
    """A point of a box that is on the boundary of the cube if it can be, as maxima often are."""
    return tuple(
        side.at(1) if side.end == 1 << side.level else side.at(int(side.start > 0), 1)
        for side in box
    )


def graded(left: int, right: int) -> list[Box]:
    """Intervals that cover [2^-left, 1 - 2^-right], and halve in width towards each end."""
    lower = [Side(1, 2, level) for level in range(left, 1, -1)]
    upper = [Side(2**level - 2, 2**level - 1, level) for level in range(2, right + 1)]
    return [(side,) for side in lower + upper]


@dataclass(frozen=True)
class Limits:
    """How many boxes may be halved, and how often one side may be."""

    splits: int
    depth: int = 60


class Subdivision(Generic[Finding]):
    """The open boxes of a search, each with what is known of it, the most urgent on top.

    `examine(box, finding for its parent or None)` returns the urgency of the box and a finding, or
    None if the box is settled. `lengths` weighs the sides against each other: the longest side is
    halved, and one of length 0 never is. `boxes` replaces the whole cube as the start.
    """

    def __init__(
        self,
        examine: Callable[[Box, Finding | None], tuple[float, Finding] | None],
        lengths: Sequence[float],
        limits: Limits,
        boxes: Iterable[Box] | None = None,
    ) -> None:
        self._examine, self._limits = examine, limits
        self._sizes = {axis: math.log2(length) for axis, length in enumerate(lengths) if length}
        self._heap: list[tuple[float, int, Box, Finding]] = []
        self._serial = itertools.count()
        self.splits = 0
        for box in [(Side(),) * len(lengths)] if boxes is None else boxes:
            self._add(box, None)

    def _add(self, box: Box, inherited: Finding | None) -> None:
        if (result := self._examine(box, inherited)) is not None:
            # The newest of equally urgent boxes comes first. So a singular point is reached depth
            # first, and a search that must fail does so early.
            heapq.heappush(self._heap, (-result[0], -next(self._serial), box, result[1]))

    def __len__(self) -> int:
        return len(self._heap)

    def __iter__(self) -> Iterator[tuple[Box, Finding]]:
        return (entry[2:] for entry in self._heap)

    @property
    def top(self) -> tuple[Box, Finding]:
        """The most urgent box, and its finding."""
        return self._heap[0][2:]

    def split(self) -> bool:
        """Halve the most urgent box. If a limit forbids that, change nothing and return False."""
        if not self._heap or not self._sizes or self.splits >= self._limits.splits:
            return False
        box, finding = self.top
        axis = max(self._sizes, key=lambda axis: self._sizes[axis] - box[axis].level)
        if box[axis].level >= self._limits.depth:
            return False
        heapq.heappop(self._heap)
        self.splits += 1
        for half in box[axis].halves():
            self._add((*box[:axis], half, *box[axis + 1 :]), finding)
        return True


def upper_end(ball: Ball) -> Ball:
    """An exact number that is at least |ball|; infinity if the ball is not finite."""
    return ball.abs_upper() if ball.is_finite() else INFINITE


@dataclass(frozen=True)
class Supremum:
    """`lower` <= sup |function| <= `upper`. `lower` is attained, so it is the better guess."""

    lower: Ball
    upper: Ball


def supremum(
    values_on: Callable[[Box], Ball | None],
    lengths: Sequence[float],
    limits: Limits,
    *,
    slack: float,
    probe: Callable[[Box], Box] = outermost,
) -> Supremum:
    """Enclose the supremum of |function|, until the two ends differ by the factor `slack`.

    `values_on` returns None for a box that lies outside the region of interest. A finite upper end
    proves that the region is covered by boxes on which `values_on` is finite. With an infinite
    slack, the first finite bound is taken.
    """

    def examine(box: Box, inherited: Ball | None) -> tuple[float, Ball] | None:
        if (values := values_on(box)) is None:
            return None
        upper = upper_end(values) if inherited is None else min(upper_end(values), inherited)
        return log2_size(upper), upper

    search, lower = Subdivision(examine, lengths, limits), arb(0)
    while search:
        box, upper = search.top
        if (attained := values_on(probe(box))) is not None:
            if not attained.is_finite():
                break
            lower = lower.max(attained.abs_lower())
        is_close = upper.is_finite() and (slack == math.inf or upper <= lower * slack)
        if is_close or not search.split():
            break
    return Supremum(lower, max((upper for _, upper in search), default=arb(0)))


def holds_everywhere(
    holds_on: Callable[[Box], bool],
    lengths: Sequence[float],
    limits: Limits,
    boxes: Iterable[Box] | None = None,
    *,
    probe: Callable[[Box], Box] = middle,
) -> bool:
    """Whether the cube, or `boxes`, can be covered by boxes on which `holds_on` is true.

    The search gives up as soon as it is false at a single point, which no box could then cover.
    """
    search: Subdivision[None] = Subdivision(
        lambda box, _: None if holds_on(box) else (0.0, None), lengths, limits, boxes
    )
    while search and holds_on(probe(search.top[0])) and search.split():
        pass
    return not search


def absolute_integral(
    values_on: Callable[[Box], Ball],
    lengths: Sequence[float],
    limits: Limits,
    boxes: Iterable[Box] | None = None,
    *,
    slack: float,
) -> tuple[Ball, Ball]:
    """A lower and an upper bound of the integral of |function| over the cube, or over `boxes`.

    The box on which they differ most is halved, until they differ by the factor `slack`.
    """

    def examine(box: Box, _: object) -> tuple[float, tuple[Ball, Ball]]:
        share = values_on(box) * math.prod(side.width for side in box)
        lower, upper = share.abs_lower() if share.is_finite() else arb(0), upper_end(share)
        return log2_size(upper - lower), (lower, upper)

    search = Subdivision(examine, lengths, limits, boxes)
    while True:
        lower, upper = (sum((ends[end] for _, ends in search), arb(0)) for end in (0, 1))
        # The sums are taken again only after a fair share of the boxes has been halved.
        steps = 0 if upper <= lower * slack else 1 + len(search) // 4
        if not sum(search.split() for _ in range(steps)):
            return lower.abs_lower(), upper_end(upper)
