"""The cells on which a formula is analytic: rings between critical radii, cut into arcs."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb

from polysym.core.errors import WeightError
from polysym.core.precision import Ball, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, literal_bits
from polysym.evaluate.singularities import (
    branches,
    concentrating_arguments,
    nodes,
    resolved,
    singular_arguments,
    switch_arguments,
)
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.identities import proved_zero
from polysym.geometry.polar.ordering import Breaks, thinness
from polysym.geometry.polar.roots import locate_roots, merged, turning_points, zero_factors
from polysym.geometry.polar.smoothness import has_no_zero, is_narrow, is_periodic
from polysym.geometry.rings.curves import SEAM, Curve, curves_of
from polysym.geometry.rings.limits import PARTITION_SECONDS


@dataclass(frozen=True)
class AnnularSector:
    """low < r < high and start(r) < phi < end(r). `is_ring` means that it has no side edges."""

    low: sp.Expr
    high: sp.Expr
    start: sp.Expr = sp.S.Zero
    end: sp.Expr = 2 * sp.pi
    is_ring: bool = True

    def value_of(self, expression: sp.Basic) -> Ball | None:
        """A formula's value at a generic point of the cell, or None if it has parameters."""
        if expression.free_symbols - {r, phi}:
            return None
        edges = sp.Tuple(expression, self.start, self.end)
        with working_bits(192 + 2 * (literal_bits(edges) + thinness(self.low, self.high))):
            radius = ball_value(between(self.low, self.high))
            angle = ball_value(between(self.start, self.end), {r: radius})
            return ball_value(expression, {r: radius, phi: angle})

    def resolve(self, expression: sp.Expr) -> sp.Expr:
        """The branch of a formula that holds in the cell. A switch that is in doubt stays."""
        return resolved(expression, self.decided)

    def decided(self, expression: sp.Basic) -> Ball | None:
        """The same as `value_of`, but None for a sign or a condition that is not certain."""
        value = self.value_of(expression)
        if value is None or value.is_exact() or not value.is_finite() or not value.contains(0):
            return value
        radius = between(self.low, self.high)
        point = {r: radius, phi: between(self.start, self.end).xreplace({r: radius})}
        is_zero = isinstance(expression, sp.Expr) and proved_zero(expression, point)
        return arb(0) if is_zero else None


@dataclass(frozen=True)
class Partition:
    """The curves of a formula, and the radii between which their order round a circle is fixed.

    Unless `is_proved`, a curve or a radius may be missing, and no closed form may rest on them.
    """

    curves: tuple[Curve, ...]
    radii: tuple[sp.Expr, ...]
    is_proved: bool = True

    def cuts(self, radius: Ball) -> list[Ball]:
        """The distinct angles at which the curves meet one circle, from 0 up to 2 pi."""
        angles = [angle for curve in self.curves for angle in curve.cuts(radius)]
        return [group[0][0] for group in _round_the_circle(angles)]

    def arcs(self, radius: Ball) -> list[tuple[Ball, Ball]]:
        """The arcs between the cuts of one circle."""
        cuts = self.cuts(radius) or [arb(0)]
        return list(itertools.pairwise([*cuts, cuts[0] + 2 * arb.pi()]))

    def cells(self) -> list[list[AnnularSector]] | None:
        """The cells of each ring, or None unless each curve has a formula and all is proved."""
        if not self.is_proved:
            return None
        rings = [self._cells(low, high) for low, high in itertools.pairwise(self.radii)]
        return rings if all(rings) else None

    def _cells(self, low: sp.Expr, high: sp.Expr) -> list[AnnularSector]:
        """No cells, if two edges can be neither told apart nor proved to be the same."""
        angles = [angle for curve in self.curves for angle in curve.angles or ()]
        generic = {r: between(low, high)}
        with working_bits(256 + 2 * (literal_bits(sp.Tuple(*angles)) + thinness(low, high))):
            radius = ball_value(generic[r])
            order = _round_the_circle([ball_value(angle, {r: radius}) for angle in angles])
        groups = [[angles[i] - 2 * sp.pi * turns for _, i, turns in group] for group in order]
        twins = ((group[0], other) for group in groups for other in group[1:])
        if not all(proved_zero(sp.sin(sp.expand(a - b)), generic) for a, b in twins):
            return []
        edges = [group[0] for group in groups]
        if not edges:
            return [AnnularSector(low, high)]
        sides = itertools.pairwise([*edges, edges[0] + 2 * sp.pi])
        return [AnnularSector(low, high, start, end, is_ring=False) for start, end in sides]


def _round_the_circle(angles: list[Ball]) -> list[list[tuple[Ball, int, int]]]:
    """Angles in [0, 2 pi), with their indices and the turns taken off, in groups that overlap."""
    turn = 2 * arb.pi()
    groups: list[list[tuple[Ball, int, int]]] = []
    for index, angle in enumerate(angles):
        if isinstance(angle, arb) and angle.is_finite():
            turns = int((angle / turn).upper().floor().unique_fmpz())
            value = angle - turn * turns
            group = next((group for group in groups if value.overlaps(group[0][0])), [])
            groups += [] if group else [group]
            group.append((value, index, turns))
    return sorted(groups, key=lambda group: group[0][0].mid())


def _edges(expression: sp.Expr, low: sp.Expr, high: sp.Expr) -> dict[sp.Expr, bool]:
    """Functions whose zeros bound the cells, and for each whether near misses matter too."""
    edges: dict[sp.Expr, bool] = {}

    def add(function: sp.Expr, is_singular: bool) -> None:
        steps = dict.fromkeys(function.atoms(sp.floor, sp.ceiling), sp.Dummy())
        if steps and not function.xreplace(steps).has(r, phi):
            return  # it changes only where its steps do
        for branch in branches(function):
            for factor in zero_factors(branch):
                if factor.free_symbols <= {r, phi} and not has_no_zero(factor, low, high):
                    edges[factor] = is_singular or edges.get(factor, False)

    for node in nodes(expression):
        for argument in switch_arguments(node):
            add(argument, False)
        for argument in singular_arguments(node):
            add(argument, True)
        for argument, size in concentrating_arguments(node):
            if size.free_symbols <= {r, phi} and is_narrow(size, low, high):
                for branch in branches(argument):
                    add(branch, True)
                    edges.update({branch: True} if branch.is_Add else {})
                    if not _is_cut_at_extrema(branch, low, high):
                        add(sp.factor_terms(branch.diff(phi if branch.has(phi) else r)), False)
    return edges


def _is_cut_at_extrema(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """A singular curve that is solved for on each circle is cut there already."""
    if not (function.is_Add and function.has(phi)):
        return False
    return curves_of(function, low, high, True) == [Curve(function, None, None, True)]


@lru_cache(maxsize=1024)
def partition_of(expression: sp.Expr, low: sp.Expr, high: sp.Expr) -> Partition:
    """The partition of a polar formula on low < r < high. Edges with parameters are left out."""
    curves = [] if is_periodic(expression) else [SEAM]
    radii: list[Breaks] = []
    for function, is_singular in _edges(expression, low, high).items():
        if function.has(phi):
            curves += curves_of(function, low, high, is_singular)
        else:
            radii.append(locate_roots(function, r, low, high))
            radii.append(Breaks(turning_points(function, r, low, high) if is_singular else ()))
    curves = list(dict.fromkeys(curves))
    for curve in curves:
        radii.append(curve.critical_radii(low, high))
    for first, second in itertools.combinations(curves, 2):
        radii.append(first.meeting_radii(second, low, high))
    points, is_proved = merged(radii, low, high)
    is_proved &= all(curve.is_proved for curve in curves)
    return Partition(tuple(curves), (low, *points, high), is_proved)


def timely_partition(expression: sp.Expr, low: sp.Expr, high: sp.Expr) -> Partition:
    """`partition_of`, for callers that have no time limit of their own on SymPy's part in it."""
    partition = within(PARTITION_SECONDS, lambda: partition_of(expression, low, high), None)
    if partition is None:
        raise WeightError(
            f"the kinks and singularities of the weight were not found in {PARTITION_SECONDS:.0f} "
            "seconds; split it into simpler weights, and add the integrals"
        )
    return partition
