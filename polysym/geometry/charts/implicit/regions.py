"""A rectangle of a chart, with the patches of any box in it on which the curves are graphs."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce

import sympy as sp
from flint import arb

from polysym.core.errors import FormulaError
from polysym.core.precision import ball_array, log2_size, sign_of, working_bits
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, literal_bits
from polysym.evaluate.singularities import branches, singular_arguments, switch_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.cells import Cell, cut_by_lines
from polysym.geometry.charts.charts import Chart
from polysym.geometry.charts.implicit.branches import NOT_REAL_BRANCH, Branch, Branches
from polysym.geometry.charts.implicit.crossings import Crossings, End, Undecided, middle_of
from polysym.geometry.charts.implicit.curves import Curve, Edge, Face, hulls
from polysym.geometry.charts.implicit.factors import Factors
from polysym.geometry.charts.implicit.levels import (
    COORDINATES,
    Interval,
    Level,
    Survey,
    flat_array,
    in_order,
)
from polysym.geometry.charts.implicit.strips import Strip
from polysym.geometry.charts.limits import BOUND_BITS, MAX_CELLS, MAX_OPEN_BRANCHES
from polysym.geometry.charts.patches import Patch
from polysym.geometry.charts.switches import inner_first
from polysym.geometry.charts.unproved import NOT_REAL, Unproved
from polysym.numerics.subdivision import Box, Side

Sides = tuple[sp.Expr, sp.Expr]
# Boxes are halved a little off their middles, so that no face is a line of symmetry or a tangent.
_SKEW = GENERIC_FRACTION / 7
_THIN_BITS = 200
_RANGE_TILES = 16


@dataclass(frozen=True)
class Decision:
    """A box's integral is that of `patches`, give or take that of the moduli of `majorants`."""

    patches: list[Patch]
    majorants: list[Patch]


class _NewCurve(Exception):
    def __init__(self, survey: Survey) -> None:
        self.survey = survey


class Region:
    """A rectangle inside which only levels of both variables cut the formula."""

    def __init__(self, formula: sp.Expr, limits: list[sp.Expr], cell: Cell, factors: Factors):
        self.is_real = not formula.has(sp.I)
        self._cell, self._sides = cell, _sides_of(cell)
        self._branches = Branches(formula, limits, cell, factors)
        self._checked: set[Branch] = set()
        self.literal_bits = literal_bits(sp.Tuple(formula, *limits, *itertools.chain(*self._sides)))
        with working_bits(BOUND_BITS + 2 * self.literal_bits):
            angle, width = (ball_value(high - low) for low, high in self._sides)
            aspect = angle * ball_value(cell.low + cell.high) / 2 / width
        # The ratio of the sides in the plane, by which boxes are kept about square.
        self.lengths = 2.0 ** min(max(log2_size(aspect), -_THIN_BITS), _THIN_BITS), 1.0

    def _exact(self, box: Box) -> tuple[Sides, Sides]:
        def place(end: int, side: Side, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            share = sp.Rational(end, 1 << side.level)
            return low + (high - low) * (share + _SKEW * share * (1 - share))

        first, second = (
            (place(side.start, side, *ends), place(side.end, side, *ends))
            for side, ends in zip(box, self._sides, strict=True)
        )
        return first, second

    def _lost_bits(self, box: Box) -> int:
        return 2 * (self.literal_bits + max(side.level for side in box))

    def decided(self, box: Box, bits: int) -> Decision | None:
        """The patches of a box, with crossings enclosed to `bits`; None if it must be halved."""
        sides, surveys = self._exact(box), {}
        lost = self._lost_bits(box)
        with working_bits(BOUND_BITS + lost):
            for axis in (1, 0):
                with suppress(Undecided):
                    return self._along(axis, sides, surveys, bits + lost, lost)
        return None

    def _along(
        self,
        axis: int,
        sides: tuple[Sides, Sides],
        surveys: dict[Level, Survey],
        bits: int,
        lost: int,
    ) -> Decision:
        """Cut the box along one curve after another, as the branches ask for them."""
        base, (low, high) = in_order(axis, *sides)
        crossings = Crossings(axis, base, (Face(low), Face(high)), bits)
        box, cut_along = _intervals(sides), set()

        def branch_at(s: arb, t: arb) -> Branch:
            def sign(level: Level) -> tuple[int]:
                if level not in surveys:
                    with working_bits(BOUND_BITS + lost):
                        surveys[level] = Survey(level, box)
                if not (level in cut_along or surveys[level].is_clear):
                    raise _NewCurve(surveys[level])
                if not (found := sign_of(level.range(axis, s, t)[0])):
                    raise Undecided
                return (found,)

            return next(self._branches.where(sign))

        while True:
            try:
                strips = []
                for column in (columns := list(crossings.columns())):
                    edges = [] if column.is_sliver else crossings.edges(column)
                    for (lower, below), (upper, above) in itertools.pairwise(edges):
                        with working_bits(bits):
                            branch = branch_at(middle_of(column.span), middle_of((below, above)))
                            area = (column.span[1] - column.span[0]) * (above - below)
                            whole = math.prod(high - low for low, high in box)
                            thinness = math.ceil(log2_size(whole / area))
                        edges = lower, upper
                        strips.append(
                            self._strip(
                                branch,
                                axis,
                                column.ends,
                                edges,
                                crossings.faces,
                                lost + max(thinness, 0),
                            )
                        )
                break
            except _NewCurve as new:
                if (brackets := new.survey.brackets(axis)) is None:
                    raise Undecided from None
                crossings.add(Curve(new.survey, axis, brackets))
                cut_along.add(new.survey.level)
        slivers = [
            self._majorants(axis, c.ends, crossings.faces, bits) for c in columns if c.is_sliver
        ]
        if any(
            sliver is None or not all(patch.has_finite_range for patch in sliver)
            for sliver in slivers
        ):
            raise Undecided
        patches = [patch for strip in strips for patch in self._patches(strip)]
        return Decision(patches, [patch for sliver in slivers for patch in sliver or ()])

    def _patches(self, strip: Strip) -> list[Patch]:
        if strip.branch is NOT_REAL_BRANCH:
            raise Unproved(NOT_REAL)
        patches = list(strip.patches())
        if patches and strip.branch not in self._checked:
            patches[0].require_known_functions()
            self._checked.add(strip.branch)
        return patches

    def _strip(
        self,
        branch: Branch,
        axis: int,
        ends: tuple[End, End],
        edges: tuple[Edge, Edge],
        faces: tuple[Face, Face],
        bits: int,
    ) -> Strip:
        on_base, on_height = (
            tuple(place for place in places if branch.is_singular_on(self._cell, variable, place))
            for variable, places in in_order(axis, *zip(COORDINATES, self._sides, strict=True))
        )
        heights = ball_value(faces[0].height).union(ball_value(faces[1].height))
        return Strip(branch, axis, ends, edges, heights, on_base, tuple(map(Face, on_height)), bits)

    def majorants(self, box: Box) -> list[Patch] | None:
        """Patches whose moduli bound the integrand on a box, if it is seen to be defined there."""
        base, (low, high) = self._exact(box)
        with working_bits(BOUND_BITS + (lost := self._lost_bits(box))):
            start, end = (End(ball_value(side), exact=side) for side in base)
            return self._majorants(1, (start, end), (Face(low), Face(high)), lost)

    def _majorants(
        self, axis: int, ends: tuple[End, End], faces: tuple[Face, Face], bits: int
    ) -> list[Patch] | None:
        """Every branch that may hold somewhere between the ends, on all that lies between them."""
        s = ends[0].place.union(ends[1].place)
        t = ball_value(faces[0].height).union(ball_value(faces[1].height))

        @cache
        def signs(level: Level) -> tuple[int, ...]:
            return (sign,) if (sign := sign_of(level.range(axis, s, t)[0])) else (-1, 1)

        try:
            found = list(itertools.islice(self._branches.where(signs), MAX_OPEN_BRANCHES + 1))
            if len(found) > MAX_OPEN_BRANCHES or NOT_REAL_BRANCH in found:
                return None
            strips = (
                self._strip(branch, axis, ends, faces, faces, bits)
                for branch in dict.fromkeys(found)
            )
            return [patch for strip in strips for patch in strip.patches()]
        except Unproved:  # the branch that fails may hold nowhere
            return None


def _intervals(sides: tuple[Sides, Sides]) -> tuple[Interval, Interval]:
    first, second = ((ball_value(low), ball_value(high)) for low, high in sides)
    return first, second


def _with_steps(formula: sp.Expr, cell: Cell) -> sp.Expr:
    """The formula with floor and ceiling as sums of steps, one for each value on the cell."""
    tiles = ball_array([arb(k + 0.5, 0.5) / _RANGE_TILES for k in range(_RANGE_TILES)])

    def steps(node: sp.Expr) -> sp.Expr:
        (argument,) = node.args
        with working_bits(BOUND_BITS + 2 * literal_bits(argument)):
            angles, radii = (
                low + (high - low) * tiles for low, high in _intervals(_sides_of(cell))
            )
            values = flat_array(range_value(argument, {phi: angles[:, None], r: radii[None, :]}))
            whole = reduce(hulls, values)
            if not (isinstance(whole, arb) and whole.is_finite() and whole.rad() < MAX_CELLS / 2):
                raise Unproved(f"{node!s:.80} is not seen to have fewer than {MAX_CELLS} steps")
            first, last = (int(end.floor().unique_fmpz()) for end in (whole.lower(), whole.upper()))
        is_floor = int(isinstance(node, sp.floor))
        jumps = (sp.Heaviside(argument - k, is_floor) for k in range(first + is_floor, last + 1))
        return first + sp.Add(*jumps)

    return formula.replace(
        lambda node: isinstance(node, sp.floor | sp.ceiling) and node.free_symbols, steps
    )


def _sides_of(cell: Cell) -> tuple[Sides, Sides]:
    return (cell.start, cell.end), (cell.low, cell.high)


def _cutting_functions(formula: sp.Basic) -> Iterator[sp.Expr]:
    """The real functions, free of switches, at whose zeros the formula may not be analytic."""
    for node in inner_first(formula):
        for function in singular_arguments(node) + switch_arguments(node):
            with suppress(FormulaError):
                yield from (branch for branch in branches(function) if not branch.has(sp.I))


def regions_of(chart: Chart) -> list[Region]:
    """The chart, cut exactly where a function of one variable vanishes."""
    formula, factors, cells = _with_steps(chart.formula, chart.box), Factors(), [chart.box]
    functions = [*chart.limits, *_cutting_functions(formula)]
    for line in dict.fromkeys(
        part for whole in functions for part in factors.of_one_variable(whole)
    ):
        cells = [part for cell in cells for part in cut_by_lines(cell, line)]
        if len(cells) > MAX_CELLS:
            raise Unproved(f"its kinks and singularities cut the domain in over {MAX_CELLS} cells")
    return [Region(formula, chart.limits, cell, factors) for cell in cells]
