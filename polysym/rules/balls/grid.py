"""Product grids on a ball that integrate a weight times every polynomial up to a degree.

A radial factor gets shells from the polar grid of a disc, times a rule on the sphere. A factor with
an axis gets the whole polar grid of the meridian disc, revolved about that axis.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import require_memory
from polysym.core.errors import InputError
from polysym.core.precision import Array, ball_array, bits_for, rounded, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r, y
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.axes import Axis
from polysym.geometry.revolution.polynomials import ONE, Polynomial, as_formula, degree
from polysym.geometry.revolution.spheres import converter, product_rule, revolved, values_at
from polysym.geometry.revolution.terms import AXIAL_TERMS, Term, meridian_disc
from polysym.inputs.reading import warn_rounded
from polysym.rules.circles import nonzero_weights, require_float_range, unit_roots
from polysym.rules.grid_weights import grid_weights
from polysym.rules.interpolation import chebyshev_points
from polysym.rules.rule import Rule
from polysym.weights.balls.weight import BallWeight
from polysym.weights.moments.support import RadialRange, support
from polysym.weights.weight import Weight, weight_on

_GUARD_BITS = 16


class _Piece(NamedTuple):
    """A weight on the meridian disc, times a polynomial that is sampled at the nodes."""

    weight: Weight
    polynomial: Polynomial


class Grid(NamedTuple):
    """Offsets from the centre, of shape (3, n), and their weights."""

    offsets: Array
    weights: Array


class BallGrids:
    """The grids of every degree for a sum of terms, without their `rest`.

    With `in_radius`, they are also exact for polynomials in r, and have twice the shells.
    """

    def __init__(self, terms: Sequence[Term], domain: Domain, in_radius: bool = False) -> None:
        self._power = 1 if in_radius else 2
        self._pieces: dict[Axis | None, list[_Piece]] = defaultdict(list)
        for term in terms:
            for formula, polynomial in self._split(term):
                piece = _Piece(weight_on(formula, meridian_disc(domain)), polynomial)
                self._pieces[None if term.axial == 1 else term.axis].append(piece)

    def _split(self, term: Term) -> list[tuple[sp.Expr, Polynomial]]:
        on_disc = sp.pi * sp.Abs(y) * term.radial * term.profile
        if term.axial != 1 and term.axis.leaves_alone(term.polynomial):
            return [(on_disc * as_formula(term.axis.mean(term.polynomial)), ONE)]
        groups: dict[tuple[sp.Expr, int], Polynomial] = defaultdict(dict)
        for powers, coefficient in term.polynomial.items():
            number, radial = coefficient.as_independent(r, as_Add=False)
            groups[radial, sum(powers)][powers] = number
        if term.axial != 1:
            return [(on_disc * radial, part) for (radial, _), part in groups.items()]
        # A homogeneous polynomial is a power of r times its values on the unit sphere.
        return [
            (2 * term.radial * radial * r ** (1 + order + order % self._power), part)
            for (radial, order), part in groups.items()
        ]

    def _sizes(self, axis: Axis | None, wanted: int) -> tuple[int, int]:
        """The number of shells, and the degree that the directions must have."""
        raised = wanted + max(degree(piece.polynomial) for piece in self._pieces[axis])
        return (wanted if axis is None else raised) // self._power + 1, raised

    def count(self, wanted: int) -> int:
        """The number of nodes for a degree."""
        sizes = {axis: self._sizes(axis, wanted) for axis in self._pieces}
        return sum(
            shells * (top + 1) * (top // 2 + 1 if axis is None else top + 1)
            for axis, (shells, top) in sizes.items()
        )

    def grid(self, wanted: int, bits: int, in_floats: bool) -> Grid:
        """The grid of a degree, in float64 or in balls that are right to `bits`."""
        convert = converter(in_floats)
        grids = [Grid(convert(np.empty((3, 0), object)), convert(np.empty(0, object)))]
        for axis, pieces in self._pieces.items():
            spans = [support(piece.weight) for piece in pieces]
            span = RadialRange(min(s.low for s in spans), max(s.high for s in spans), self._power)
            with working_bits(bits + 32 + span.thinness), np.errstate(all="ignore"):
                shells, top = self._sizes(axis, wanted)
                radii = span.radii(chebyshev_points(shells))
                directions, weights = (
                    _on_shells(pieces, span, radii, top, bits, in_floats)
                    if axis is None
                    else _about_axis(pieces, axis, span, radii, top, bits, in_floats)
                )
                offsets = convert(radii)[:, None] * directions[:, None, :]
            grids.append(Grid(offsets.reshape(3, -1), weights.ravel()))
        return Grid(*(np.concatenate(parts, axis=-1) for parts in zip(*grids, strict=True)))


def ball_grid_rule(weight: BallWeight, wanted: int, digits: int | None) -> Rule:
    """The rule that is exact for polynomials in x, y and z of a total degree."""
    if rest := next((term.rest for term in weight.terms if term.rest != 1), None):
        raise InputError(
            f"on a ball, grid_rule needs {AXIAL_TERMS}, which {rest!s:.80} prevents; move that "
            "factor into f, or use polyharmonic_rule"
        )
    grids = BallGrids(weight.terms, weight.domain)
    require_memory(grids.count(wanted), digits)
    offsets, weights = grids.grid(wanted, bits_for(digits) + _GUARD_BITS, digits is None)
    warn_rounded(weight.rounded, digits)
    with working_bits(bits_for(digits) + _GUARD_BITS):
        kept, weights = nonzero_weights(weights)
        if digits is None:
            require_float_range(ball_array([ball_value(weight.radius)]), weights, weight.domain)
        offsets = offsets[:, kept]
        if digits is not None:
            offsets, weights = rounded(offsets, digits), rounded(weights, digits)
        parameters = {"degree": wanted}
        return Rule(
            offsets,
            weights,
            digits,
            weight.domain,
            weight.expression,
            "grid",
            parameters,
            weight.rounded,
        )


def _on_shells(
    pieces: list[_Piece], span: RadialRange, radii: Array, top: int, bits: int, in_floats: bool
) -> tuple[Array, Array]:
    convert = converter(in_floats)
    directions, shares = product_rule(top, convert)
    weights = 0
    for weight, polynomial in pieces:
        radial = grid_weights(weight, span, radii, 0, 1, sp.S.Zero, bits, in_floats)[:, 0]
        # Against an odd polynomial, the mean of f over a sphere is r times a polynomial in r².
        radial = radial / radii if degree(polynomial) % span.power else radial
        weights = weights + np.outer(
            convert(radial), shares * values_at(polynomial, directions, convert)
        )
    return directions, np.asarray(weights)


def _about_axis(
    pieces: list[_Piece],
    axis: Axis,
    span: RadialRange,
    radii: Array,
    top: int,
    bits: int,
    in_floats: bool,
) -> tuple[Array, Array]:
    # The angles of the disc are mirror images in pairs, which revolve to the same circles.
    count, convert = top + 1, converter(in_floats)
    cosines, sines = (wave[:count] for wave in unit_roots(2 * count, sp.S.Half))
    directions = revolved(cosines, sines, axis, count, convert)
    points = convert(radii)[:, None] * directions[:, None, :]
    weights = 0
    for weight, polynomial in pieces:
        upper = grid_weights(weight, span, radii, top, 2 * count, sp.S.Half, bits, in_floats)[
            :, :count
        ]
        circles = np.repeat(convert(upper * (arb(2) / count)), count, axis=1)
        weights = weights + circles * values_at(polynomial, points, convert)
    return directions, np.asarray(weights)
