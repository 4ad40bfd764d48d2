"""Where curves meet the faces of a box and each other, and the columns between those places."""

import itertools
from dataclasses import dataclass

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import ball_value
from polysym.geometry.charts.implicit.curves import Curve, Edge, Face
from polysym.geometry.charts.implicit.levels import Interval, Level
from polysym.geometry.charts.limits import CROSSING_SEARCH
from polysym.numerics.roots import enclose_root, search_roots

# A search reaches this share beyond its ends, so that a root at an end is found like any other.
_OVERHANG = 2.0**-24


class Undecided(Exception):
    """The box must be halved."""


@dataclass(frozen=True, eq=False)
class End:
    """A place on the base: a side of the box (`exact`), or where the two `edges` meet."""

    place: arb
    edges: tuple[Edge, ...] = ()
    exact: sp.Expr | None = None


@dataclass(frozen=True)
class Column:
    """The part of a box between two ends. No edges meet inside it, unless it is a sliver."""

    ends: tuple[End, End]
    is_sliver: bool = False

    @property
    def span(self) -> Interval:
        return self.ends[0].place, self.ends[1].place


class Crossings:
    """The columns of one box, for the curves added so far. Places are enclosed to `bits`."""

    def __init__(
        self, axis: int, base: tuple[sp.Expr, sp.Expr], faces: tuple[Face, Face], bits: int
    ) -> None:
        self._axis, self._bits, self.faces = axis, bits, faces
        with working_bits(bits):
            self._ends = [End(ball_value(side), exact=side) for side in base]
        self._span = self._ends[0].place, self._ends[1].place
        self._stretches: dict[Curve, list[Interval]] = {}

    def add(self, curve: Curve) -> None:
        """Find where a curve enters and leaves the box, and where it meets the earlier ones."""
        faces = (
            face
            for side, face in enumerate(self.faces)
            if curve.survey.meets_face(self._axis, side)
        )
        exits = [end for face in faces for end in self._meetings(face, curve, self._span)]
        places = [self._span[0], *sorted((end.place for end in exits), key=arb.mid), self._span[1]]
        # Between places that cannot be told apart there will be a sliver, which needs no curves.
        spans = [span for span in itertools.pairwise(places) if span[0] < span[1]]
        own = [span for span in spans if self._height(curve, span) is not None]
        for other, stretches in self._stretches.items():
            if other.level.normal.shape == curve.level.normal.shape:
                continue
            for (a, b), (c, d) in itertools.product(own, stretches):
                if not (a > d or c > b):
                    exits += self._meetings(
                        other, curve, (max(a, c, key=arb.mid), min(b, d, key=arb.mid))
                    )
        self._stretches[curve] = own
        self._ends += exits

    def _height(self, curve: Curve, span: Interval) -> Ball | None:
        """The height of a curve over the middle of a span, if it is between the faces there."""
        with working_bits(self._bits):
            s = middle_of(span)
            if (is_over := curve.is_over(s)) is False:
                return None
            low, high = (face.over(s, span)[0] for face in self.faces)
            if is_over and low < (height := curve.over(s, span)[0]) < high:
                return height
            if is_over and (height < low or height > high):
                return None
        raise Undecided

    def _meetings(self, edge: Edge, curve: Curve, span: Interval) -> list[End]:
        """All zeros of the curve's level along an edge, which must be simple."""
        overhang = ((self._span[1] - self._span[0]) * _OVERHANG).abs_upper()
        wide = (span[0] - overhang).mid(), (span[1] + overhang).mid()
        if isinstance(edge, Curve):
            for end in span:
                if not edge.is_surveyed(end + arb(0, 2 * overhang), span):
                    raise Undecided
        jets: dict[tuple[Ball, Ball], tuple[Ball, Ball]] = {}

        def jet(s: arb) -> tuple[Ball, Ball]:
            height, slope = edge.over(s, wide)
            value, along, up = curve.level.range(self._axis, s, height)
            return value, along + up * slope

        def derivative(order: int, s: arb) -> Ball:
            if (key := (s.mid().man_exp(), s.rad().man_exp())) not in jets:
                jets[key] = jet(s)
            return jets[key][order]

        search = search_roots(derivative, *wide, CROSSING_SEARCH)
        if not search.is_complete:
            raise Undecided
        with working_bits(self._bits):
            roots = [enclose_root(lambda s: jet(s)[0], *bracket) for bracket in search.brackets]
        return [End(s, (edge, curve)) for s in roots if not (s < span[0] or s > span[1])]

    @property
    def levels(self) -> list[Level]:
        """Those of the curves."""
        return [curve.level for curve in self._stretches]

    def columns(self) -> list[Column]:
        """Columns that cover the box. Ends that cannot be told apart are put in a sliver."""
        with working_bits(self._bits):
            groups: list[list[End]] = []
            for end in sorted(self._ends, key=lambda end: end.place.lower()):
                if groups and not all(other.place < end.place for other in groups[-1]):
                    groups[-1].append(end)
                else:
                    groups.append([end])
            first, last = self._ends[:2]
            if first not in groups[0] or last not in groups[-1] or len(groups) < 2:
                raise Undecided
            pairs = [
                (group[0], group[0])
                if len(group) == 1
                else (
                    first if first in group else End(min(end.place.lower() for end in group)),
                    last if last in group else End(max(end.place.upper() for end in group)),
                )
                for group in groups
            ]
        slivers = [Column(pair, is_sliver=True) for pair in pairs if pair[0] is not pair[1]]
        return slivers + [Column((left[1], right[0])) for left, right in itertools.pairwise(pairs)]

    def edges(self, column: Column) -> list[tuple[Edge, Ball]]:
        """The faces and curves of a column from below, with their heights over its middle."""
        heights = {curve: self._height(curve, column.span) for curve in self._stretches}
        inner = [(curve, height) for curve, height in heights.items() if height is not None]
        with working_bits(self._bits):
            low, high = ((face, ball_value(face.height)) for face in self.faces)
        edges: list[tuple[Edge, Ball]] = [low, *sorted(inner, key=lambda pair: pair[1].mid()), high]
        if not all(below[1] < above[1] for below, above in itertools.pairwise(edges)):
            raise Undecided
        return edges


def middle_of(span: Interval) -> arb:
    """An exact point strictly inside a span."""
    if not span[0] < (middle := ((span[0] + span[1]) / 2).mid()) < span[1]:
        raise Undecided
    return middle
