"""What the lines of a chart tell each other.

Where a line grazes a curve or cuts a corner, two breaks lie so close that its samples can miss what
is between them. A nested rule then sees the region end too early, and reports a wrong value with a
small error. So a line gets cuts where its neighbours have something narrow, and is done again if a
later neighbour shows something that it lacks.
"""

import math
from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass, field
from itertools import pairwise

from polysym.core.precision import Array
from polysym.geometry.black_box.limits import CORRECTED_LINES, MOST_HINTED_BREAKS, SPACING

_NARROW = 1.25 * SPACING
# Simple shares would fall exactly on the breaks of evenly spaced lines, and hide them.
_ROUND_A_GAP = -1.0731, 0.0347, 0.9613


@dataclass(eq=False)
class Line:
    """The integral along one line, the breaks that it found, and the extra cuts that it had."""

    u: float
    tolerance: float
    value: Array
    error: Array
    breaks: list[float]
    ends: list[float]
    cuts: list[float]
    heard: set["Line"] = field(default_factory=set)  # The lines for which it was done again.

    def __post_init__(self) -> None:
        worst = max(self.error.tolist())
        self.worst_error = worst if worst < math.inf else 0.0

    def note_ridge(self, middle: float, width: float) -> None:
        """Count the two sides of a narrow ridge as breaks, unless there are some near it."""
        if all(abs(middle - v) > _NARROW / 2 for v in self.breaks + self.ends):
            self.breaks = sorted([*self.breaks, middle - width / 2, middle + width / 2])

    @property
    def narrow(self) -> list[int]:
        """The numbers of the breaks that are close to the next."""
        if not 2 <= len(self.breaks) <= MOST_HINTED_BREAKS:
            return []
        return [k for k, (a, b) in enumerate(pairwise(self.breaks)) if b - a < _NARROW]


class Neighbours:
    """The lines of one chart in order. In a polar chart, u has a `period`."""

    def __init__(self, period: float | None) -> None:
        self.lines: dict[float, Line] = {}
        self._order: list[float] = []
        self._period, self._has_breaks, self._has_noise = period, False, False

    def add(self, line: Line) -> None:
        """Keep a line, in place of any that has its u."""
        if line.u not in self.lines:
            insort(self._order, line.u)
        self.lines[line.u] = line
        self._has_breaks |= bool(line.breaks)
        self._has_noise |= line.worst_error > line.tolerance

    def hints(self, u: float) -> list[float]:
        """The cuts for a new line."""
        sides = [side for side in (-1, 1) if self._has_breaks and self._next(u, side).narrow]
        sources = [nearest for side in sides if (nearest := self._beside(u, side, 2))]
        if len(sources) == 2 and len(sources[0][0][1].breaks) == len(sources[1][0][1].breaks):
            sources = [sorted((row[0] for row in sources), key=lambda source: abs(source[0]))]
        return [cut for nearest in sources for cut in _carried(nearest, 0, every=False)]

    def noise(self, u: float) -> float:
        """The error that a line beside u could not get below, which a new one need not try to."""
        if not self._has_noise:
            return 0.0
        lines = self._next(u, -1), self._next(u, 1)
        return max(line.worst_error if line.worst_error > line.tolerance else 0 for line in lines)

    def doubts(self, u: float) -> dict[Line, list[float]]:
        """The lines that may have missed what is on the line at u or beside it, with their cuts."""
        found: dict[Line, list[float]] = {}
        line = self.lines[u]
        for side in (-1, 1) if self._has_breaks else ():
            if len(line.breaks) == len((other := self._next(u, side)).breaks):
                continue
            is_richer = len(line.breaks) > len(other.breaks)
            rich, poor, way = (line, other, side) if is_richer else (other, line, -side)
            if rich in poor.heard or not _may_lack(poor, rich):
                continue
            poor.heard.add(rich)
            sources = [(0.0, rich), *self._beside(rich.u, -way, 1)]
            for step, target in self._beside(rich.u, way, CORRECTED_LINES):
                if len(target.breaks) >= len(rich.breaks):
                    break
                found.setdefault(target, []).extend(_carried(sources, step, every=True))
        return found

    def _next(self, u: float, side: int) -> Line:
        """The nearest line on one side; at the end of a chart with no period, the last one."""
        place = bisect_left(self._order, u) - 1 if side < 0 else bisect_right(self._order, u)
        if self._period is None:
            place = min(max(place, 0), len(self._order) - 1)
        return self.lines[self._order[place % len(self._order)]]

    def _beside(self, u: float, side: int, count: int) -> list[tuple[float, Line]]:
        """The nearest other lines on one side, each with its signed distance from u."""
        order, found = self._order, []
        first = bisect_left(order, u) - 1 if side < 0 else bisect_right(order, u)
        for place in range(first, first + side * min(count, len(order)), side):
            turns, index = divmod(place, len(order))
            if turns and self._period is None:
                break
            found.append((order[index] - u + turns * (self._period or 0), self.lines[order[index]]))
        return found


def _may_lack(poor: Line, rich: Line) -> bool:
    """Whether a line has neither found nor sampled something that its neighbour has."""
    breaks, narrow = rich.breaks, rich.narrow
    if len(breaks) > MOST_HINTED_BREAKS:
        return False
    if any(not any(breaks[k] < cut < breaks[k + 1] for cut in poor.cuts) for k in narrow):
        return True
    lone = (v for k, v in enumerate(breaks) if k not in narrow and k - 1 not in narrow)
    return any(all(abs(v - w) > _NARROW for w in poor.breaks + rich.ends) for v in lone)


def _carried(sources: list[tuple[float, Line]], place: float, every: bool) -> list[float]:
    """Cuts in and round the narrow parts of the first line, and where two lines say that they go.

    The sources have their places in u. With `every`, single breaks are carried over too.
    """
    (start, line), (other_start, other) = sources[0], sources[-1]
    pairs = [(k, k + 1) for k in line.narrow]
    if every:
        pairs += [(k, k) for k in range(len(line.breaks)) if not any(k in pair for pair in pairs)]
    cuts = []
    for low, high in pairs:
        middle, gap = (
            (line.breaks[low] + line.breaks[high]) / 2,
            line.breaks[high] - line.breaks[low],
        )
        if other_start != start and len(other.breaks) == len(line.breaks):
            change = (other.breaks[low] + other.breaks[high]) / 2 - middle
            drift = change * (place - start) / (other_start - start)
            if abs(drift) > gap / 3:
                cuts.append(middle)
            middle += drift
        shares = _ROUND_A_GAP if 0 < gap < _NARROW / 4 else _ROUND_A_GAP[1:2]
        cuts += [middle + share * gap for share in shares]
    return cuts
