"""The part of a column between two edges, mapped onto unit squares.

With U along the base from one end, and V from the near edge to the far one,

    s = origin + length U,    t = near(s) + V width(s).

A singular level that touches the corner U = V = 0 is U run + V width rise there, where run and rise
are means of its slopes. The germ knows them as symbols only, and so serves every strip with the
same kind of corner. A `StripFrame` gives their values for one strip.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from polysym.core.precision import Ball, midpoints, real_parts
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions.record import ZERO, integer_power
from polysym.evaluate.program import Arithmetic
from polysym.geometry.charts.germs import Branched, Germ, Germs, product, term, total
from polysym.geometry.charts.implicit.branches import Branch
from polysym.geometry.charts.implicit.crossings import End
from polysym.geometry.charts.implicit.curves import Curve, Edge, Face, Heights, hulls
from polysym.geometry.charts.implicit.levels import COORDINATES, Interval, Level, in_order
from polysym.geometry.charts.patches import (
    IDENTITY,
    Anchor,
    Patch,
    Substitution,
    integrable,
    reaches_from,
    triangles,
    with_roots_removed,
)
from polysym.geometry.charts.quotients import on_complex_balls, on_points, tighter_each

_BASE, _HEIGHT, _LENGTH, _WIDTH, _JACOBIAN = _GEOMETRY = sp.symbols("s t l w j", cls=sp.Dummy)


@cache
def _means(index: int) -> tuple[sp.Symbol, sp.Symbol]:
    """The symbols for the run and the rise of a singular level."""
    return sp.Dummy("run"), sp.Dummy("rise")


class Contact(Enum):
    """Where a singular level vanishes on a patch."""

    NEAR_EDGE = auto()
    CORNER = auto()
    FAR_EDGE = auto()
    NOWHERE = auto()


class Corner(NamedTuple):
    """All that the germ of a branch on a patch depends on."""

    axis: int
    singular_side: sp.Expr | None  # the origin, if the branch is singular along that side
    is_pointed: bool  # whether the two edges meet at the origin, so that U divides the width
    share: sp.Expr  # of the width
    contacts: tuple[tuple[Level | Face, Contact], ...]


def _germ(branch: Branch, corner: Corner, substitution: Substitution) -> Germ:
    a, b, c, d = substitution
    along, across = term(1, a, b), term(corner.share, c, d)
    pointed = along if corner.is_pointed else term(1)
    width = product(term(_WIDTH), pointed)
    from_near, from_far = product(width, across), product(width, total(across, term(-1)))
    base, height = in_order(corner.axis, *COORDINATES)
    known = {base: term(_BASE), height: term(_HEIGHT)}
    if corner.singular_side is not None:
        known[base] = total(term(corner.singular_side), product(term(_LENGTH), along))
    # Of two singular faces, the one with the closest contact is written last.
    for index, (level, contact) in reversed(list(enumerate(corner.contacts))):
        run, rise = map(term, _means(index))
        germ = {
            Contact.NEAR_EDGE: product(rise, from_near),
            Contact.CORNER: total(product(run, along), product(rise, from_near)),
            Contact.FAR_EDGE: product(rise, from_far),
            Contact.NOWHERE: rise,
        }[contact]
        if isinstance(level, Face):
            known[height] = total(term(level.height), germ)
        else:
            known[level.symbol] = germ
    jacobian = term(_JACOBIAN * corner.share * abs(a * d - b * c), a + c - 1, b + d - 1)
    return integrable(product(Germs(known, branch.forms)(branch.formula), pointed, jacobian))


def _templates(branch: Branch, corner: Corner) -> list[tuple[Substitution, Patch]]:
    """The patches for one kind of corner, which lack only their frames."""

    def mapped(substitution: Substitution) -> tuple[Substitution, Patch]:
        try:
            return substitution, Patch(_germ(branch, corner, substitution))
        except Branched as branched:
            return mapped(with_roots_removed(substitution, branched.degrees))

    if corner not in branch.patches:
        is_blown_up = any(contact is Contact.CORNER for _, contact in corner.contacts)
        substitutions = triangles(IDENTITY) if is_blown_up else (IDENTITY,)
        branch.patches[corner] = [pair for pair in map(mapped, substitutions) if pair[1].germ]
    return branch.patches[corner]


@dataclass(frozen=True)
class Strip:
    """The points over a span of the base that lie between two edges.

    `singular_sides` and `singular_faces` are those along which the branch is singular, and `bits`
    is the precision that the smallness of the strip takes away.
    """

    branch: Branch
    axis: int
    ends: tuple[End, End]
    edges: tuple[Edge, Edge]
    box_heights: Ball
    singular_sides: tuple[sp.Expr, ...]
    singular_faces: tuple[Face, ...]
    bits: int

    @property
    def span(self) -> Interval:
        return self.ends[0].place, self.ends[1].place

    def _corner(self, end: End, side: int, share: sp.Expr = sp.S.One) -> Corner:
        near, far = (edge.level for edge in self.edges[:: 1 - 2 * side])
        meeting, singular = {edge.level for edge in end.edges}, self.singular_faces
        contacts = []
        for level in (*singular, *self.branch.singular):
            if level in (near, far):
                contacts.append((level, Contact.NEAR_EDGE if level == near else Contact.FAR_EDGE))
            elif meeting == {near, level}:
                contacts.append((level, Contact.CORNER))
            elif isinstance(level, Level):
                contacts.append((level, Contact.NOWHERE))
        contacts.sort(key=lambda pair: pair[1].value)
        is_pointed = meeting == {near, far} and any(level in meeting for level, _ in contacts)
        exact = end.exact if end.exact in self.singular_sides else None
        return Corner(self.axis, exact, is_pointed, share, tuple(contacts))

    def patches(self) -> Iterator[Patch]:
        """Patches whose integrals add up to that of the branch over the strip."""
        singular_ends, singular_edges = set(), set()
        for index, side in itertools.product((0, 1), repeat=2):
            corner = self._corner(self.ends[index], side)
            contacts = {contact for _, contact in corner.contacts}
            if corner.singular_side is not None or corner.is_pointed or Contact.CORNER in contacts:
                singular_ends.add(index)
            if contacts & {Contact.NEAR_EDGE, Contact.CORNER}:
                singular_edges.add(side)
        reaches = itertools.product(reaches_from(singular_ends), reaches_from(singular_edges))
        for (index, length_share), (side, share) in reaches:
            corner = self._corner(self.ends[index], side, share)
            for substitution, template in _templates(self.branch, corner):
                frame = StripFrame(self, corner, index, length_share, side, substitution)
                yield replace(template, frame=frame)


@dataclass(frozen=True)
class StripFrame:
    """The values of the symbols of a germ, on the patch of a strip that starts at one corner."""

    strip: Strip
    corner: Corner
    end: int
    length_share: sp.Expr
    side: int
    substitution: Substitution

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        means = map(_means, range(len(self.corner.contacts)))
        return (*_GEOMETRY, *itertools.chain(*means))

    @property
    def bits(self) -> int:
        return self.strip.bits

    def values(self, arithmetic: Arithmetic, u: Any, v: Any, anchor: Anchor | None) -> list[Any]:
        strip, axis, is_sharp = self.strip, self.strip.axis, arithmetic is on_points
        is_real = arithmetic is not on_complex_balls
        origin, other = strip.span[:: 1 - 2 * self.end]
        length, (a, b, c, d) = (other - origin) * ball_value(self.length_share), self.substitution
        along, across = _monomial(u, v, a, b), _monomial(u, v, c, d) * ball_value(self.corner.share)
        s = origin + length * along
        centre = origin + length * _monomial(*anchor, a, b) if anchor else origin
        near_edge, far_edge = strip.edges[:: 1 - 2 * self.side]

        def heights(edge: Edge, places: Any) -> Heights:
            height, slope = edge.over(places, strip.span, centre)
            if is_real and isinstance(edge, Curve):  # it lies between the faces, if nothing else
                height = tighter_each(height, strip.box_heights, ZERO)
            return height, slope

        def value(level: Level | Face, t: Any) -> Any:
            return (level.at_points if is_sharp else level.on_balls)(axis, s, t)

        def tight_value(level: Level) -> Any:
            if is_sharp:
                return value(level, t)
            return (level.range if is_real else level.tight_jet)(axis, s, t)[0]

        def divided(difference: Any, step: Any, slopes: Any) -> Any:
            """A difference quotient. It is a mean of the slopes too, even at a step of 0."""
            return (
                difference / step if is_sharp else tighter_each(difference / step, slopes(), ZERO)
            )

        def rise(level: Level | Face, start: Any, at_start: Any, step: Any) -> Any:
            return divided(
                value(level, t) - at_start, step, lambda: level.jet(axis, s, hulls(start, t))[2]
            )

        @cache
        def since_origin(edge: Edge) -> tuple[Any, Any, Any]:
            # With the anchor in each ball, the edge is continued as one function all the way.
            places = hulls(hulls(s, origin), centre if not is_real else origin)
            return (places, *heights(edge, places))

        def slope_along_edge(level: Level | Face) -> Any:
            places, height, slope = since_origin(near_edge)
            _, level_along, level_up = level.jet(axis, places, height)
            return length * (level_along + level_up * slope)

        near, far = heights(near_edge, s)[0], heights(far_edge, s)[0]
        width = full_width = far - near
        centred = midpoints(across)  # in this form no ball's radius is counted twice
        t = near * (1 - centred) + far * centred + (across - centred) * width
        if self.corner.is_pointed:
            width = divided(
                width,
                along,
                lambda: length * (since_origin(far_edge)[2] - since_origin(near_edge)[2]),
            )
        orientation = (1 - 2 * self.end) * (1 - 2 * self.side)
        values = [s, t, length, width, orientation * length * width]
        for level, contact in self.corner.contacts:
            if contact is Contact.NOWHERE:
                values += [ZERO, tight_value(level)]
            elif contact is Contact.CORNER:
                on_edge = value(level, near)
                run = divided(on_edge, along, lambda level=level: slope_along_edge(level))
                values += [run, rise(level, near, on_edge, across * full_width)]
            else:
                start, share = (near, across) if contact is Contact.NEAR_EDGE else (far, across - 1)
                values += [ZERO, rise(level, start, ZERO, share * full_width)]
        return [real_parts(part) for part in values] if is_real and not is_sharp else values


def _monomial(u: Any, v: Any, a: int, b: int) -> Any:
    return integer_power(u, a) * integer_power(v, b)
