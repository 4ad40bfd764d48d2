"""Where cells meet: whether they fit the cuts, and what reaches across a critical ray."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, Ball, are_finite, ball_array, working_bits
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.integrals.digits.cells import Cell, Cells
from polysym.integrals.digits.charts import Points
from polysym.integrals.digits.edges import Square
from polysym.integrals.digits.line_rules import Nodes
from polysym.integrals.digits.peaks import Argument

_MIDDLE = 0.4653


@lru_cache(maxsize=8)
def _near_edges(bits: int) -> tuple[Nodes, int]:
    """Fractions next to 0, in the middle and next to 1, and the precision that tells them apart."""
    depth = 2 * bits + 16
    with working_bits(4 * depth):
        fractions = ball_array([arb((1, -depth)), arb(_MIDDLE), 1 - arb((1, -depth))])
    return Nodes(fractions, np.empty(0)), 4 * depth


def require_fit(cells: Cells, bits: int) -> None:
    """Raise a ConvergenceError unless the levels keep their signs up to the edges of the cells.

    Floating point merges cuts that differ by less than its rounding. This looks for the slivers
    between them, down to a width at which not even a singular integrand could matter.
    """
    edges, precision = _near_edges(bits)
    with working_bits(precision):
        for sectors in cells:
            spots = [[_spots(cell, edges) for cell in sector] for sector in sectors]
            for index, sector in enumerate(sectors):
                # What ends on the other side of a critical ray must not reach across it.
                beside = spots[index - 1], spots[(index + 1) % len(sectors)]
                for cell, own in zip(sector, spots[index], strict=True):
                    _require_signs(cell, edges, slice(None), own)
                    for row, others in zip((0, 2), beside, strict=True):
                        facing = (each[2 - row, 1] for each in others)
                        if held := [
                            radius for radius in facing if own[row, 0] < radius < own[row, 2]
                        ]:
                            _require_signs(cell, edges, slice(row, row + 1), ball_array([held]))


def _spots(cell: Cell, edges: Nodes) -> Array:
    near, far = cell.ends(edges)
    if not are_finite(far - near).all() or (far < near).any():
        raise ConvergenceError("an edge of a cell is lost close to a corner")
    return np.broadcast_to((far - near) * edges.places + near, (3, 3))


def _require_signs(cell: Cell, edges: Nodes, rows: slice, radii: Array) -> None:
    points = Points(cell.sector.chart, cell.sector.rays(edges)[0][rows], radii)
    if any(np.any(level.values(points) * sign < 0) for level, sign in cell.signs.items()):
        raise ConvergenceError("two cuts are too close to be told apart in floating point")


@dataclass(frozen=True)
class _Band:
    """The part of a cell between two fractions of each ray."""

    cell: Cell
    low: Ball
    high: Ball

    def _within(self, along: Nodes) -> Nodes:
        return Nodes(along.places * (self.high - self.low) + self.low, along.weights)

    def __call__(self, across: Nodes, along: Nodes) -> Array:
        return self.cell(across, self._within(along)) * (self.high - self.low)

    def steep_samples(self, across: Nodes, along: Nodes) -> list[tuple[Argument, Array]]:
        return self.cell.steep_samples(across, self._within(along))


def squares_of(cells: Cells, bits: int) -> list[Square]:
    """The cells on which the formula is not zero, cut so that it is singular only at corners.

    A singular curve that touches a critical ray from beyond does so in the middle of an edge.
    """
    squares: list[Square] = []
    edges, precision = _near_edges(bits)
    with working_bits(precision):
        for sectors in cells:
            for index, sector in enumerate(sectors):
                beside = sectors[index - 1], sectors[(index + 1) % len(sectors)]
                for cell in (cell for cell in sector if cell.branch.formula != 0):
                    cuts = [arb(0)]
                    for cut in sorted(_singular_fractions(cell, beside, edges, bits)):
                        cuts += [cut] if (cut - cuts[-1]).min(1 - cut) > arb((1, -bits)) else []
                    bands = [_Band(cell, *ends) for ends in itertools.pairwise([*cuts, arb(1)])]
                    squares += bands if len(bands) > 1 else [cell]
    return squares


def _singular_fractions(
    cell: Cell, beside: tuple[list[Cell], list[Cell]], edges: Nodes, bits: int
) -> Iterator[Ball]:
    levels = [level for node in nodes(cell.branch.formula) for level in singular_arguments(node)]
    own, rays = _spots(cell, edges), cell.sector.rays(edges)[0]
    for row, others in zip((0, 2), beside, strict=True):
        near, _, far = own[row]
        for radius in (_spots(other, edges)[2 - row, 1] for other in others if levels):
            if near < radius < far:
                # A level may vanish along the whole edge, so another point of it is compared.
                places = ball_array([radius, (2 * near + 5 * far) / 7])
                point = Points(cell.sector.chart, rays[row], places)
                sizes = (np.broadcast_to(abs(point.evaluate(level)), 2) for level in levels)
                if any(there < elsewhere * arb((1, -bits // 2)) for there, elsewhere in sizes):
                    yield ((radius - near) / (far - near)).mid()
