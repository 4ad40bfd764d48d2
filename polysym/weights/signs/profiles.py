"""A mode on one piece, as a function of the radius whose sign is in question."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.errors import PolysymError
from polysym.core.lazy import cached_property
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    midpoints,
    sign_of,
    until_accurate,
    working_bits,
)
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import literal_bits, rational
from polysym.evaluate.symbols import r
from polysym.geometry.polar.identities import Root
from polysym.geometry.polar.ordering import recognised
from polysym.geometry.polar.roots import real_roots
from polysym.numerics.roots import refine_root
from polysym.weights.algebra.jacobi_form import Piece
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.signs.certificates import (
    bits_to_resolve,
    is_short_rational,
    radii_between_roots,
    signs_of,
    values_at,
)
from polysym.weights.signs.edges import Edge
from polysym.weights.signs.limits import (
    FAR_DEPTHS,
    FORMULA_POINTS,
    MAX_TOUCHES,
    NUMERIC_POINTS,
    PROOF_SECONDS,
)
from polysym.weights.signs.scan import Reading, scan
from polysym.weights.signs.structure import sign_carrier

_BLOCK = 32  # Numeric modes are sampled this many at a time.
_NUMERIC_BITS = 80
_ROOT_BITS = 44
_SAFETY = 256  # A numeric value has a sign only if it exceeds its estimated error this many times.


def on_fixed_interval(low: sp.Expr, high: sp.Expr, formula: sp.Expr) -> Piece:
    """The same question with real symbols, on an interval of numbers.

    A symbolic outer radius becomes the unit of length. A symbolic hole is filled in.
    """
    if high.free_symbols:
        formula, low = formula.xreplace({r: high * r}), low / high
    if high.is_Symbol:
        formula = formula.xreplace({high: _stand_in(high, is_radius=True)})
    ends = sp.S.Zero if low.free_symbols else low, sp.S.One if high.free_symbols else high
    return (*ends, with_real_symbols(formula))


def with_real_symbols(formula: sp.Expr) -> sp.Expr:
    """Parameters are real, whether or not their symbols say so."""
    return formula.xreplace({s: _stand_in(s) for s in formula.free_symbols if not s.is_real})


@lru_cache(maxsize=256)
def _stand_in(symbol: sp.Symbol, is_radius: bool = False) -> sp.Dummy:
    return sp.Dummy(symbol.name, **{"positive" if is_radius else "real": True})


def carrier_of(low: sp.Expr, high: sp.Expr, formula: sp.Expr) -> sp.Expr | None:
    """`sign_carrier` for any piece, within a time budget."""
    low, high, formula = on_fixed_interval(low, high, formula)
    if formula.has(sp.Integral):
        return None
    try:
        return within(PROOF_SECONDS, lambda: sign_carrier(formula, low, high), None)
    except (PolysymError, sp.PolynomialError):  # The formula has a part that balls cannot take.
        return None


@dataclass(frozen=True)
class FormulaProfile:
    """A formula in r alone. Its readings are enclosures, so their signs are certain."""

    formula: sp.Expr
    low: sp.Expr
    high: sp.Expr

    @cached_property
    def bits(self) -> int:
        """The precision of the readings."""
        return bits_to_resolve(self.formula, self.low, self.high) + 64

    def values(self, radii: Array) -> Array:
        """Balls at some radii, with more precision where the sign is lost to cancellation."""
        values = np.array(values_at(self.formula, radii))
        unsigned = signs_of(values) == 0
        with working_bits(8 * ctx.prec):
            values[unsigned] = values_at(self.formula, radii[unsigned])
        return values

    @cached_property
    def readings(self) -> list[Reading]:
        """What a scan finds, with a point between any two roots of a polynomial factor."""
        with working_bits(self.bits):
            low, high = ball_value(self.low), ball_value(self.high)
            depths = np.geomspace(80, self.bits - 64, 4).astype(int).tolist()
            extra = [a + (b - a) / 2**j for j in depths for a, b in ((low, high), (high, low))]
            for factor in sp.Mul.make_args(sp.factor_terms(self.formula)):
                if (radii := radii_between_roots(factor, self.low, self.high)) is not None:
                    extra += list(radii)
            return scan(self.values, (low, high), FORMULA_POINTS, extra)

    def beside_an_end(self, sign: int) -> sp.Expr | None:
        """A radius with that sign too close to an end for any scan, as in 1 + log(r)/1000."""

        def search() -> sp.Expr | None:
            for end, other in ((self.low, self.high), (self.high, self.low)):
                for depth in FAR_DEPTHS:
                    with working_bits(self.bits):
                        found = sign_of(Edge(end, other - end, depth).leading(self.formula).ball)
                    if found == sign:
                        return end + (other - end) * sp.exp(-depth)
                    if found:
                        break
            return None

        return None if self.formula.has(sp.I) else within(PROOF_SECONDS, search, None)

    def change(self, before: Reading, after: Reading) -> sp.Expr:
        """The radius between two readings at which the sign changes."""
        start, end = rational(before.radius), rational(after.radius)
        radial = self.formula.as_independent(r, as_Add=False)[1]
        if is_short_rational(radial) and len(exact := real_roots(radial, r, start, end)) == 1:
            return exact[0]
        with working_bits(self.bits):
            for _ in range(MAX_TOUCHES):  # The root found may be one at which the sign stays.
                root = Root(radial, r, start, end)
                step = ball_value(end - start) * arb(2) ** -_ROOT_BITS
                sides = midpoints(root.as_ball() + ball_array([-step, step]))
                left, right = signs_of(self.values(sides))
                if right == before.sign:
                    start = rational(sides[1])
                elif left == after.sign:
                    end = rational(sides[0])
                else:
                    break
        known = recognised(root)
        return known if known == root or start < known < end else root


@dataclass(frozen=True)
class NumericProfile:
    """A mode with no closed form. Its readings rest on estimated errors."""

    expansion: Expansion
    piece: int
    k: int
    l: int

    def values(self, radii: Array) -> Array:
        """Balls that are proportional to the mode. Neighbouring modes share the work."""
        top, radii = self.k | (_BLOCK - 1), midpoints(radii)
        rows = _rows(self.expansion, self.piece, top, ctx.prec)
        new = ball_array([radius for radius in radii if radius.man_exp() not in rows])
        if len(new):
            table = self.expansion.sample(self.piece, new, top, np.full(len(new), arb(0)))
            rows.update(zip((radius.man_exp() for radius in new), table, strict=True))
        column = (rows[radius.man_exp()][self.k] for radius in radii)
        parts = (value.real if self.l == 1 else value.imag for value in column)
        return ball_array([arb(part.mid(), part.rad() * _SAFETY) for part in parts])

    @cached_property
    def _scanned(self) -> tuple[int, list[Reading]]:
        least = _NUMERIC_BITS + literal_bits(self.expansion.polar)

        def scanned(bits: int) -> tuple[int, list[Reading]]:
            with working_bits(bits):
                ends = self.expansion.breaks[self.piece : self.piece + 2]
                return bits, scan(self.values, tuple(map(ball_value, ends)), NUMERIC_POINTS)

        def lacking(found: tuple[int, list[Reading]]) -> int:
            return 0 if len(found[1]) > 16 else 2 * least  # A high mode may lie far below w.

        return until_accurate(scanned, least, lacking, first=least, most=3 * least)

    @property
    def bits(self) -> int:
        """The precision of the readings."""
        return self._scanned[0]

    @property
    def readings(self) -> list[Reading]:
        """What a scan finds."""
        return self._scanned[1]

    def change(self, before: Reading, after: Reading) -> sp.Expr:
        """The radius at which the sign changes, to about 12 digits."""

        def value(radius: Ball) -> Ball:
            with working_bits(self.bits):
                return self.values(ball_array([radius]))[0]

        with working_bits(_ROOT_BITS):
            return rational(refine_root(value, before.radius, after.radius))


@lru_cache(maxsize=32)
def _rows(expansion: Expansion, piece: int, top: int, bits: int) -> dict[Any, Array]:
    """The samples taken so far, by radius."""
    return {}


Profile = FormulaProfile | NumericProfile


def short_radius(profile: Profile, run: list[Reading]) -> sp.Expr:
    """A short decimal fraction among neighbouring readings of one sign, that has their sign."""
    first, last = rational(run[0].radius), rational(run[-1].radius)
    with working_bits(profile.bits):
        for places in range(profile.bits // 4):
            radius = sp.floor((first + last) / 2 * 10**places + sp.S.Half) / 10**places
            if first <= radius <= last:
                value = profile.values(ball_array([ball_value(radius)]))[0]
                if sign_of(value) == run[0].sign:
                    return radius
    return first
