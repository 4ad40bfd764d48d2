"""The integral over an atlas: along each line, and then across the lines, by the same rule."""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.atlases import Atlas, Segments
from polysym.geometry.black_box.field import Field, OutOfSamples
from polysym.geometry.black_box.limits import (
    CORRECTION_PASSES,
    FEW_NODES,
    FEW_NODES_ACROSS,
    LENGTH_PER_NODE,
    MANY_BREAKS,
    SPACING,
)
from polysym.geometry.black_box.neighbours import Line, Neighbours
from polysym.geometry.black_box.segments import along_segments
from polysym.numerics.adaptive.lines import Lines
from polysym.numerics.adaptive.panels import Intervals
from polysym.numerics.adaptive.splitting import plain_cuts
from polysym.numerics.limits import PANEL_NODES, SEARCHING_ROUNDS

_LINES_SHARE = 1 / 8  # The part of the tolerance that the errors along the lines may take.
# Lines in a shorter range of u than this have so little weight that they may be less accurate.
_SHORT = 1e-3

Place = tuple[int, float]  # A chart, and u in it.
Requests = dict[Place, tuple[float, list[float]]]  # The tolerance and the cuts of some lines.


def line_tolerance(tolerance: float, span: float = 2 * np.pi) -> float:
    """The error that each line may have, if u has this `span`."""
    return tolerance * _LINES_SHARE / span


class Nested:
    """The integral of a field to an absolute tolerance. `clues` are points that must be sampled.

    If the samples run out, `is_finished` is false, and the values are those of the last full round.
    """

    def __init__(
        self, field: Field, atlas: Atlas, clues: Array, tolerance: float, components: int = 1
    ) -> None:
        self._field, self._atlas, self._components = field, atlas, components
        self._tolerance = line_tolerance(tolerance, (atlas.high - atlas.low).sum())
        self._nodes = FEW_NODES if atlas.along.shape[1] >= MANY_BREAKS else PANEL_NODES
        self._charts = [Neighbours(2 * np.pi if atlas.is_polar else None) for _ in atlas.low]
        charts, u, v = atlas.coordinates(clues)
        self._clues = list(zip(charts.tolist(), u.tolist(), v.tolist(), strict=True))
        self._is_corrected = False
        self._batches: list[tuple[list[Line], Segments, Lines]] = []
        nodes = PANEL_NODES if atlas.is_polar or self._nodes > FEW_NODES else FEW_NODES_ACROSS
        longest = LENGTH_PER_NODE * nodes / atlas.speeds
        offsets = np.full(len(longest), 1 + field.offset)
        self._across = Lines(
            self._sample,
            Intervals(atlas.low, atlas.high, longest, offsets),
            tolerance * (1 - _LINES_SHARE) / len(longest),
            np.hstack([atlas.across, plain_cuts(charts, u)]),
            nodes,
        )
        self.is_finished = self._refine()
        self.values, self.errors = self._across.values.sum(axis=1), self._across.errors.sum(axis=1)

    def measure(self) -> tuple[Array, Array]:
        """The nodes x + iy, and the terms of the sum at each."""
        charts, u, shares = self._across.measure()
        places = zip(charts.repeat(u.shape[1]).tolist(), u.ravel().tolist(), strict=True)
        lines = [self._charts[chart].lines[u] for chart, u in places]
        values = np.array([line.value for line in lines]).T
        # A line's term over its value is its weight, with any part that was extrapolated.
        weights = np.where(
            values != 0, shares.reshape(values.shape) / values, self._across.weights().ravel()
        )
        numbers = {line: number for number, line in enumerate(lines)}
        points, masses = [np.empty(0, complex)], [np.empty((self._components, 0))]
        for batch, segments, found in self._batches:
            rows, v, terms = found.measure()
            owners = np.array([numbers.get(line, -1) for line in batch])[segments.line[rows]]
            used = owners >= 0
            rows, v, terms, owners = rows[used], v[used], terms[:, used], owners[used]
            points.append(
                (segments.origin[rows, None] + segments.direction[rows, None] * v).ravel()
            )
            masses.append((terms * weights[:, owners, None]).reshape(self._components, -1))
        return np.concatenate(points), np.hstack(masses)

    def _refine(self) -> bool:
        try:
            for _ in range(SEARCHING_ROUNDS):
                self._is_corrected = False
                if not self._across.step():
                    return True
                if self._is_corrected:
                    self._across.resample()
        except OutOfSamples:
            pass
        return False

    def _sample(self, charts: Array, u: Array, lengths: Array) -> tuple[Array, Array]:
        """The integrals along these lines, and their errors."""
        places = list(zip(charts.repeat(u.shape[1]).tolist(), u.ravel().tolist(), strict=True))
        tolerances = self._tolerance * np.maximum(_SHORT / lengths, 1).repeat(u.shape[1])
        new = {
            place: self._request(place, tolerance)
            for place, tolerance in zip(places, tolerances.tolist(), strict=True)
            if place[1] not in self._charts[place[0]].lines
        }
        for (chart, _), line in self._lines(new).items():
            self._charts[chart].add(line)
        self._correct(list(new))
        lines = [self._charts[chart].lines[u] for chart, u in places]
        values, errors = np.array([l.value for l in lines]), np.array([l.error for l in lines])
        return values.T.reshape(-1, *u.shape), errors.T.reshape(-1, *u.shape)

    def _request(self, place: Place, tolerance: float) -> tuple[float, list[float]]:
        chart, u = place
        near = [v for c, w, v in self._clues if c == chart and abs(w - u) < SPACING / 4]
        neighbours = self._charts[chart]
        return max(tolerance, neighbours.noise(u) / 4), neighbours.hints(u) + near

    def _correct(self, changed: list[Place]) -> None:
        """Do again the lines that may have missed something, and keep those that had."""
        for _ in range(CORRECTION_PASSES):
            doubts = {
                (chart, line.u): (line.tolerance, cuts + line.cuts)
                for chart, u in changed
                for line, cuts in self._charts[chart].doubts(u).items()
            }
            if not doubts:
                return
            changed = []
            for (chart, u), line in self._lines(doubts).items():
                old = self._charts[chart].lines[u]
                if (abs(line.value - old.value) > line.error + old.error).any():
                    self._charts[chart].add(line)
                    changed.append((chart, u))
                    self._is_corrected = True

    def _along(self, places: list[Place], requests: Requests) -> tuple[Segments, Lines | None]:
        charts, u = np.array(places).T
        segments = self._atlas.segments(charts.astype(int), u)
        if not len(segments.line):
            return segments, None
        count, shared = len(segments.line), self._atlas.along
        asked = [requests[places[line]] for line in segments.line.tolist()]
        tolerances, own = np.array([pair[0] for pair in asked]), [pair[1] for pair in asked]
        rows = np.repeat(np.arange(count), [len(row) for row in own])
        table = np.tile(shared, count)
        table[0] = np.repeat(np.arange(count), shared.shape[1])
        table = np.hstack([table, plain_cuts(rows, np.array([v for row in own for v in row]))])
        return segments, along_segments(
            self._field,
            segments,
            tolerances,
            table,
            is_polar=self._atlas.is_polar,
            nodes=self._nodes,
        )

    def _lines(self, requests: Requests) -> dict[Place, Line]:
        if not (places := list(requests)):
            return {}
        segments, found = self._along(places, requests)
        if found is None:
            zero = np.zeros(self._components)
            return {p: Line(p[1], requests[p][0], zero, zero, [], [], []) for p in places}
        sums = []
        for parts in (found.values, found.errors):
            sums.append(np.zeros((len(places), len(parts)), parts.dtype))
            np.add.at(sums[-1], segments.line, parts.T)
        lines = [
            Line(u, tolerance, value, error, [], [], cuts)
            for ((_, u), (tolerance, cuts)), value, error in zip(
                requests.items(), *sums, strict=True
            )
        ]
        owners = segments.line.tolist()
        for row, v in found.breaks[:2, np.argsort(found.breaks[1])].T.tolist():
            lines[owners[int(row)]].breaks.append(v)
        for owner, *ends in zip(owners, segments.low.tolist(), segments.high.tolist(), strict=True):
            lines[owner].ends += ends
        for row, middle, width in found.busy_places(2 * SPACING).T.tolist():
            lines[owners[int(row)]].note_ridge(middle, width)
        self._batches.append((lines, segments, found))
        return dict(zip(places, lines, strict=True))
