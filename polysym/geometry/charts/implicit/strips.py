"""The part of a column between two edges, as patches with their singularities on the axes.

A germ knows the geometry of the strip only as the symbols of `frames`, and so serves every strip
with the same kind of corner.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from polysym.core.precision import Ball
from polysym.geometry.charts.germs import Branched, Germ, Germs, product, term, total
from polysym.geometry.charts.implicit.branches import Branch
from polysym.geometry.charts.implicit.crossings import End
from polysym.geometry.charts.implicit.curves import Edge, Face
from polysym.geometry.charts.implicit.frames import (
    BASE,
    HEIGHT,
    JACOBIAN,
    LENGTH,
    WIDTH,
    Contact,
    Corner,
    StripFrame,
    run_and_rise,
)
from polysym.geometry.charts.implicit.levels import COORDINATES, Interval, Level, in_order
from polysym.geometry.charts.patches import (
    IDENTITY,
    Patch,
    Substitution,
    integrable,
    reaches_from,
    triangles,
    with_roots_removed,
)


def _germ(branch: Branch, corner: Corner, substitution: Substitution) -> Germ:
    a, b, c, d = substitution
    along, across = term(1, a, b), term(corner.share, c, d)
    pointed = along if corner.is_pointed else term(1)
    width = product(term(WIDTH), pointed)
    from_near, from_far = product(width, across), product(width, total(across, term(-1)))
    base, height = in_order(corner.axis, *COORDINATES)
    known = {base: term(BASE), height: term(HEIGHT)}
    if corner.singular_side is not None:
        known[base] = total(term(corner.singular_side), product(term(LENGTH), along))
    # Of two singular faces, the one with the closest contact is written last.
    for index, (level, contact) in reversed(list(enumerate(corner.contacts))):
        run, rise = map(term, run_and_rise(index))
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
    jacobian = term(JACOBIAN * corner.share * abs(a * d - b * c), a + c - 1, b + d - 1)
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
        meeting = {edge.level for edge in end.edges}
        singular: list[Level | Face] = [*self.singular_faces, *self.branch.singular]
        contacts = []
        for level in singular:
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

    @property
    def is_singular(self) -> bool:
        """Whether the branch is singular somewhere on its boundary."""
        return any(self._singular_parts())

    def _singular_parts(self) -> tuple[set[int], set[int]]:
        """The ends, and the edges, on which the branch is singular at some point."""
        singular_ends, singular_edges = set(), set()
        for index, side in itertools.product((0, 1), repeat=2):
            corner = self._corner(self.ends[index], side)
            contacts = {contact for _, contact in corner.contacts}
            if corner.singular_side is not None or corner.is_pointed or Contact.CORNER in contacts:
                singular_ends.add(index)
            if contacts & {Contact.NEAR_EDGE, Contact.CORNER}:
                singular_edges.add(side)
        return singular_ends, singular_edges

    def patches(self) -> Iterator[Patch]:
        """Patches whose integrals add up to that of the branch over the strip."""
        shape = self.span, self.edges, self.box_heights, self.bits
        reaches = itertools.product(*map(reaches_from, self._singular_parts()))
        for (index, length_share), (side, share) in reaches:
            corner = self._corner(self.ends[index], side, share)
            for substitution, template in _templates(self.branch, corner):
                frame = StripFrame(*shape, corner, index, side, length_share, substitution)
                yield replace(template, frame=frame)
