"""One box of a region: its strips if every curve is a graph over the base, or else a bound."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import sympy as sp
from flint import arb

from polysym.core.precision import log2_size, sign_of, working_bits
from polysym.evaluate.balls import ball_value
from polysym.geometry.charts.implicit.branches import NOT_REAL_BRANCH, Branch, Branches
from polysym.geometry.charts.implicit.crossings import Column, Crossings, End, Undecided, middle_of
from polysym.geometry.charts.implicit.curves import Curve, Edge, Face
from polysym.geometry.charts.implicit.levels import COORDINATES, Level, Survey, in_order
from polysym.geometry.charts.implicit.strips import Strip
from polysym.geometry.charts.limits import BOUND_BITS, MAX_OPEN_BRANCHES
from polysym.geometry.charts.patches import Patch
from polysym.geometry.charts.unproved import NOT_REAL, Unproved

Sides = tuple[sp.Expr, sp.Expr]
_OFF_CENTRE = 0.37


@dataclass(frozen=True)
class Decision:
    """A box's integral is that of `patches`, give or take that of the moduli of `majorants`."""

    patches: list[Patch]
    majorants: list[Patch]


class _NewCurve(Exception):
    def __init__(self, level: Level) -> None:
        self.level = level


class ChartBox:
    """A box with exact `sides` in phi and in r. Its smallness costs `lost` bits of precision."""

    def __init__(self, branches: Branches, sides: tuple[Sides, Sides], lost: int) -> None:
        self._branches, self._sides, self._lost = branches, sides, lost
        self._surveys: dict[Level, Survey] = {}
        with working_bits(BOUND_BITS + lost):
            angles, radii = ((ball_value(low), ball_value(high)) for low, high in sides)
        self._intervals = angles, radii

    def decided(self, bits: int) -> Decision | None:
        """Its patches, with crossings enclosed to `bits`; None if it must be halved."""
        with working_bits(BOUND_BITS + self._lost):
            for axis in (1, 0):
                with suppress(Undecided):
                    return self._decided_along(axis, bits + self._lost)
        return None

    def majorants(self) -> list[Patch] | None:
        """Patches whose moduli bound the integrand, if it is seen to be defined in the box."""
        pairs = zip(self._intervals[0], self._sides[0], strict=True)
        start, end = (End(place, exact=side) for place, side in pairs)
        with working_bits(BOUND_BITS + self._lost):
            return self._majorants(1, Column((start, end)), self._lost)

    def _faces(self, axis: int) -> tuple[Face, Face]:
        low, high = self._sides[axis]
        return Face(low), Face(high)

    def _decided_along(self, axis: int, bits: int) -> Decision:
        """Cut along one curve after another, as the branches ask for the signs of their levels."""
        crossings = Crossings(axis, self._sides[1 - axis], self._faces(axis), bits)
        while True:
            columns = crossings.columns()
            try:
                wide = (column for column in columns if not column.is_sliver)
                strips = [s for column in wide for s in self._strips(axis, crossings, column, bits)]
                break
            except _NewCurve as new:
                if (brackets := self._surveys[new.level].brackets(axis)) is None:
                    raise Undecided from None
                crossings.add(Curve(self._surveys[new.level], axis, brackets))
        if any(strip.branch is NOT_REAL_BRANCH for strip in strips):
            raise Unproved(NOT_REAL)
        majorants = []
        for sliver in (column for column in columns if column.is_sliver):
            # A singular corner inside a sliver would be too close to its neighbours for any rule.
            found = (
                None if any(s.is_singular for s in strips) else self._majorants(axis, sliver, bits)
            )
            if found is None or not all(patch.has_finite_range for patch in found):
                raise Undecided
            majorants += found
        patches = []
        for strip in strips:
            is_new, own = not strip.branch.is_checked, list(strip.patches())
            if is_new and own:
                own[0].require_known_functions()
                strip.branch.is_checked = True
            patches += own
        return Decision(patches, majorants)

    def _strips(self, axis: int, crossings: Crossings, column: Column, bits: int) -> list[Strip]:
        strips, (start, end) = [], column.span
        for (lower, below), (upper, above) in itertools.pairwise(crossings.edges(column)):
            with working_bits(bits):
                point = middle_of(column.span), middle_of((below, above))
                branch = self._branch_at(axis, point, crossings.levels)
                whole = math.prod(high - low for low, high in self._intervals)
                thinness = max(0, math.ceil(log2_size(whole / (end - start) / (above - below))))
            strips.append(self._strip(branch, axis, column, (lower, upper), self._lost + thinness))
        return strips

    def _branch_at(self, axis: int, point: tuple[arb, arb], cut_along: list[Level]) -> Branch:
        """The branch on a strip. One point tells it, as no level asked has a zero there."""

        def sign(level: Level) -> tuple[int]:
            if level not in self._surveys:
                with working_bits(BOUND_BITS + self._lost):
                    self._surveys[level] = Survey(level, self._intervals)
            if not (level in cut_along or self._surveys[level].is_clear):
                raise _NewCurve(level)
            if not (found := sign_of(level.range(axis, *point)[0])):
                raise Undecided
            return (found,)

        return next(self._branches.where(sign))

    def _strip(
        self, branch: Branch, axis: int, column: Column, edges: tuple[Edge, Edge], bits: int
    ) -> Strip:
        cell = self._branches.cell
        on_base, on_height = (
            tuple(place for place in places if branch.is_singular_on(cell, variable, place))
            for variable, places in in_order(axis, *zip(COORDINATES, cell.sides, strict=True))
        )
        heights, faces = arb.union(*self._intervals[axis]), tuple(map(Face, on_height))
        return Strip(branch, axis, column.ends, edges, heights, on_base, faces, bits)

    def _majorants(self, axis: int, column: Column, bits: int) -> list[Patch] | None:
        """Every branch that may hold somewhere in a column, taken on all of it."""
        s, t = arb.union(*column.span), arb.union(*self._intervals[axis])

        @cache
        def signs(level: Level) -> tuple[int, ...]:
            value, slope, _ = level.range(axis, s, t)
            if sign := sign_of(value):
                return (sign,)
            # The zeros have no area if the level is analytic, and is not zero everywhere.
            inside = (ball.mid() + ball.rad() * _OFF_CENTRE for ball in (s, t))
            is_thin = slope.is_finite() and sign_of(level.range(axis, *inside)[0])
            return (-1, 1) if is_thin else (-1, 0, 1)

        try:
            found = list(itertools.islice(self._branches.where(signs), MAX_OPEN_BRANCHES + 1))
            if len(found) > MAX_OPEN_BRANCHES or NOT_REAL_BRANCH in found:
                return None
            faces = self._faces(axis)
            strips = (
                self._strip(branch, axis, column, faces, bits) for branch in dict.fromkeys(found)
            )
            return [patch for strip in strips for patch in strip.patches()]
        except Unproved:  # the branch that fails may hold nowhere
            return None
