"""The cells of a formula at any precision, each as a function on the unit square."""

import itertools
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    ball_array,
    real_parts,
    sign_of,
    to_floats,
    working_bits,
)
from polysym.evaluate.singularities import nodes, singular_arguments, switch_arguments
from polysym.evaluate.symbols import COORDINATES, phi, y
from polysym.geometry.domain import Domain
from polysym.integrals.digits.angles import critical_angle
from polysym.integrals.digits.branches import Branch, branch_at, factors_of
from polysym.integrals.digits.charts import Chart, Level, Points, Rays
from polysym.integrals.digits.curves import Curve, Sector
from polysym.integrals.digits.line_rules import Nodes
from polysym.integrals.digits.outline import (
    MIDDLE,
    Outline,
    RoughSector,
)
from polysym.integrals.digits.peaks import Argument, steep_arguments

_BITS = 192  # for reading signs at points well inside a cell
_GENERIC_FRACTION = 0.4653
_BRACKET = 1e-7  # a level must change sign within this fraction of a rough root


@dataclass(frozen=True, eq=False)
class Cell:
    """The part of a sector between two curves; `inner` is None for the pole.

    `signs` are those that the levels which choose `formula` have inside.
    """

    sector: Sector
    inner: Curve | None
    outer: Curve
    branch: Branch
    signs: dict[Level, int]

    def ends(self, across: Nodes) -> tuple[Array | int, Array]:
        """The distances from the pole at which rays enter and leave."""
        return self.inner.radii(across) if self.inner else 0, self.outer.radii(across)

    def _points(self, across: Nodes, along: Nodes) -> tuple[Points, Array]:
        (rays, width), (near, far) = self.sector.rays(across), self.ends(across)
        radii = (far - near) * along.places
        return Points(self.sector.chart, rays, radii + near if self.inner else radii), (
            far - near
        ) * width

    def __call__(self, across: Nodes, along: Nodes) -> Array:
        """The formula times the Jacobian, at fractions of the sector and of each piece of a ray."""
        points, stretch = self._points(across, along)
        values = points.evaluate(self.branch.formula) * (points.radii * stretch)
        return np.broadcast_to(values, (len(across.places), len(along.places)))

    def steep_samples(self, across: Nodes, along: Nodes) -> list[tuple[Argument, Array]]:
        """The real parts of the arguments that can make a narrow feature, in float64."""
        if not (arguments := steep_arguments(self.branch.formula)):
            return []
        points, shape = self._points(across, along)[0], (len(across.places), len(along.places))
        values = (to_floats(real_parts(points.evaluate(each.formula))) for each in arguments)
        return [(a, np.broadcast_to(v, shape)) for a, v in zip(arguments, values, strict=True)]


# For each chart, for each of its sectors in order, the cells from the pole outwards.
Cells = list[list[list[Cell]]]


def polished_cells(formula: sp.Expr, domain: Domain, outline: Outline) -> Cells:
    """The cells, with those on which the formula is zero; or a ConvergenceError."""
    cuts = outline.cuts
    if formula.has(phi):
        cuts = [*cuts, y - domain.center[1]]
    charts = [Chart(domain, pole) for pole in outline.poles]
    for chart in charts:
        chart.polish_pole(_pole_makers(formula))
    for chart, other in itertools.permutations(charts, 2):
        chart.add_neighbour(other)
    found: Cells = []
    for index, chart in enumerate(charts):
        rough = [each for each in outline.sectors if each.chart == index]
        sectors = [Sector(chart, each.angles) for each in rough]
        with working_bits(_BITS):
            found.append(
                [_in_sector(formula, cuts, *both) for both in zip(sectors, rough, strict=True)]
            )
        _polish_angles(sectors, found[-1])
    return found


def _pole_makers(formula: sp.Expr) -> list[sp.Expr]:
    """Functions whose stationary points may be poles; the singular ones come first."""
    levels = [
        u
        for find in (singular_arguments, switch_arguments)
        for n in nodes(formula)
        for u in find(n)
    ]
    return list(dict.fromkeys(factor for level in levels for factor in factors_of(level)))


def _in_sector(
    formula: sp.Expr, cuts: list[sp.Expr], sector: Sector, rough: RoughSector
) -> list[Cell]:
    """Give each rough root its level. A root of no level in force does not end a cell."""
    chart, ray = sector.chart, Rays(ball_array([arb(rough.middle)]))
    ends = rough.radii[..., MIDDLE]
    places = [
        Points(chart, ray, ball_array([arb(a + (b - a) * _GENERIC_FRACTION)])) for a, b in ends
    ]
    branches = [branch_at(formula, {s: at.coordinate(s)[0] for s in COORDINATES}) for at in places]
    roots = np.unique(ends)

    def curve(piece: int, end: int, beside: list[Branch]) -> Curve | None:
        radius = ends[piece, end]
        gap = min(_BRACKET * radius, np.abs(roots[roots != radius] - radius).min() / 4)
        bracket = Points(chart, ray, ball_array([arb(radius) - gap, arb(radius) + gap]))
        formulas = sorted(
            {*cuts, *(u for branch in beside for u in branch.levels)}, key=sp.default_sort_key
        )
        levels = sorted(map(chart.level, formulas), key=lambda level: not level.is_quadratic)
        for level in (*chart.bounds, *levels):
            before, after = np.broadcast_to(level.values(bracket), 2)
            if before * after < 0:
                return Curve(sector, level, sign_of(after), rough.radii[piece, end])
        return None

    cells: list[Cell] = []
    inner, is_joined = None, False
    for piece, (branch, place) in enumerate(zip(branches, places, strict=True)):
        if not is_joined and ends[piece, 0] > 0:
            inner = _required(curve(piece, 0, [branch]))
        is_joined = (
            piece + 1 < len(ends) and ends[piece + 1, 0] - ends[piece, 1] < 1e-13 * ends[piece, 1]
        )
        outer = curve(piece, 1, branches[piece : piece + 1 + is_joined])
        is_regular = branch.formula == 0 or not rough.is_singular[piece, 1]
        if outer is None and is_joined and is_regular and branches[piece + 1] == branch:
            continue
        levels = (*chart.bounds, *map(chart.level, branch.switches))
        signs = {level: sign_of(np.ravel(level.values(place))[0]) for level in levels}
        cells.append(Cell(sector, inner, _required(outer), branch, signs))
        inner = outer
    return cells


def _required(curve: Curve | None) -> Curve:
    if curve is None:
        raise ConvergenceError("an edge of a cell is not a simple zero of any part of the formula")
    return curve


def _polish_angles(sectors: list[Sector], cells: list[list[Cell]]) -> None:
    chart, starts = sectors[0].chart, []
    for index, sector in enumerate(sectors):
        sides = cells[index - 1], cells[index]
        before, after = [
            list({c: None for cell in side for c in (cell.inner, cell.outer) if c})
            for side in sides
        ]
        formulas = {level for side in sides for cell in side for level in cell.branch.levels}
        levels = [*chart.bounds, *map(chart.level, sorted(formulas, key=sp.default_sort_key))]
        starts.append(critical_angle(chart, sector.rough_angles[0], before, after, levels))
    following = [*starts[1:], lambda: starts[0]() + 2 * arb.pi()]
    for sector, *ends in zip(sectors, starts, following, strict=True):
        sector.ends = ends
