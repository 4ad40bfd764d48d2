"""A chart as rectangles, inside which only levels of both variables cut the formula."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

import sympy as sp
from flint import arb

from polysym.core.errors import FormulaError
from polysym.core.precision import ball_array, log2_size, sign_of, working_bits
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, literal_bits
from polysym.evaluate.singularities import branches, singular_arguments, switch_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.charts import Chart
from polysym.geometry.charts.explicit import Cell, cut_by_lines
from polysym.geometry.charts.implicit.boxes import ChartBox
from polysym.geometry.charts.implicit.branches import NOT_REAL_BRANCH, Branches
from polysym.geometry.charts.implicit.curves import hulls
from polysym.geometry.charts.implicit.factors import Factors
from polysym.geometry.charts.implicit.levels import Level, flat_array
from polysym.geometry.charts.limits import BOUND_BITS, MAX_CELLS
from polysym.geometry.charts.switches import inner_first
from polysym.geometry.charts.unproved import NOT_REAL, Unproved
from polysym.numerics.subdivision import Box, Side

# Boxes are halved a little off their middles, so that no face is a line of symmetry or a tangent.
_SKEW = GENERIC_FRACTION / 7
_FLOAT_EXPONENT = 1000
_RANGE_TILES = 16
_SAMPLES = 4  # a side


class Region:
    """A rectangle, as the unit square of a `Subdivision` with the given `lengths`."""

    def __init__(self, formula: sp.Expr, limits: list[sp.Expr], cell: Cell, factors: Factors):
        self.is_real = not formula.has(sp.I)
        self.literal_bits = literal_bits(sp.Tuple(formula, *limits, *itertools.chain(*cell.sides)))
        self._cell, self._branches = cell, Branches(formula, limits, cell, factors)
        with working_bits(BOUND_BITS + 2 * self.literal_bits):
            angle, width = (ball_value(high - low) for low, high in cell.sides)
            aspect = log2_size(angle * ball_value(cell.low + cell.high) / 2 / width)
        # By the ratio of the sides in the plane, boxes are kept about square.
        self.lengths = 2.0 ** min(max(aspect, -_FLOAT_EXPONENT), _FLOAT_EXPONENT), 1.0

    def require_real_samples(self) -> None:
        """Refuse at once a formula that a few points show not to be real. This is not the proof."""
        shares = [(k + GENERIC_FRACTION) / _SAMPLES for k in range(_SAMPLES)]
        with working_bits(BOUND_BITS + 2 * self.literal_bits):
            places = ([ball_value(a + (b - a) * z) for z in shares] for a, b in self._cell.sides)
            for point in itertools.product(*places):

                def signs(level: Level, point: tuple[arb, ...] = point) -> tuple[int, ...]:
                    return (sign,) if (sign := sign_of(level.range(1, *point)[0])) else ()

                if NOT_REAL_BRANCH in self._branches.where(signs):
                    raise Unproved(NOT_REAL)

    def part(self, box: Box) -> ChartBox:
        """The part of the rectangle that a box of the unit square stands for."""

        def place(end: int, side: Side, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            share = sp.Rational(end, 1 << side.level)
            return low + (high - low) * (share + _SKEW * share * (1 - share))

        angles, radii = (
            (place(side.start, side, *ends), place(side.end, side, *ends))
            for side, ends in zip(box, self._cell.sides, strict=True)
        )
        lost = 2 * (self.literal_bits + max(side.level for side in box))
        return ChartBox(self._branches, (angles, radii), lost)


def _with_steps(formula: sp.Expr, cell: Cell) -> sp.Expr:
    """The formula with floor and ceiling as sums of steps, one for each value on the cell."""
    tiles = ball_array([arb(k + 0.5, 0.5) / _RANGE_TILES for k in range(_RANGE_TILES)])

    def steps(node: sp.Expr) -> sp.Expr:
        (argument,) = node.args
        with working_bits(BOUND_BITS + 2 * literal_bits(argument)):
            angles, radii = (ball_value(a) + ball_value(b - a) * tiles for a, b in cell.sides)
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
    regions = [Region(formula, chart.limits, cell, factors) for cell in cells]
    for region in regions:
        region.require_real_samples()
    return regions
