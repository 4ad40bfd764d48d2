"""The integral over one rectangle of a patch: a tensor rule, and a bound of its error.

If |A| <= M on the Bernstein ellipse rho of one side, for every real value of the other variable,
then polynomials of degree d approximate A to 2 M rho^-d/(rho - 1) (L. N. Trefethen,
Approximation Theory and Approximation Practice, SIAM 2013, theorem 8.2). A rule that is exact to
degree d errs by at most that, times the integral of |factor| plus the sum of |weights|.
"""

import math
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from flint import acb, arb

from polysym.core.precision import Array, Ball, ball_array, log2_size, working_bits
from polysym.evaluate.program import Arithmetic
from polysym.geometry.charts.bounds import ellipse
from polysym.geometry.charts.germs import PLAIN
from polysym.geometry.charts.limits import BOUND_BITS
from polysym.geometry.charts.patches import Patch
from polysym.geometry.charts.quotients import on_complex_balls, on_points, on_real_balls
from polysym.integrals.enclose.nodes import exact_degree, mass, rule_nodes, rule_weights
from polysym.numerics.subdivision import INFINITE, upper_end

Interval = tuple[arb, arb]

# The ellipses are tried from the narrowest on, for as long as each lowers the degree.
_RHOS = (2.5, 4, 7, 14, 40, 256, 2**16)
_THIN = 1.6  # the ellipse of last resort
# Boxes along the ellipse, across its upper half, and along the other side.
_COARSE, _FINE = (3, 1, 2), (8, 2, 5)
_POINTS_AT_ONCE = 2**14
_WHOLE = ((arb(0), arb(1)), (arb(0), arb(1)))


@lru_cache(maxsize=64)
def _ellipse_cover(rho: float, columns: int, rows: int, is_real: bool) -> Array:
    """Boxes that cover the ellipse of [0, 1]; a real formula mirrors its upper half."""
    with working_bits(BOUND_BITS):
        region = ellipse(0, 1, rho)
        heights = _parts(region.box.imag, 2 * rows)[rows if is_real else 0 :]
        boxes = (
            acb(real, height) for real in _parts(region.box.real, columns) for height in heights
        )
        return ball_array([box for box in boxes if not region.misses(box)])


def _parts(whole: arb, count: int) -> list[arb]:
    half = whole.rad() / count
    return [arb(whole.mid() + half * (2 * k + 1 - count), half) for k in range(count)]


def _flat(values: Any) -> Iterable[Ball]:
    return values.flat if isinstance(values, np.ndarray) else (values,)


def _largest(values: Any) -> arb:
    return max(ball.abs_upper() if ball.is_finite() else INFINITE for ball in _flat(values))


def _within(size: arb) -> acb:
    return acb(arb(0, size.abs_upper()), arb(0, size.abs_upper()))


class Rectangle:
    """A part of a patch. `value` always encloses its integral, and `improve` tightens it."""

    def __init__(
        self, patch: Patch, sides: tuple[Interval, ...] = _WHOLE, cuts: tuple[int, ...] = (0, 0)
    ):
        self.patch, self.sides, self.cuts = patch, sides, cuts
        self.terms = patch.terms(tuple(low.is_zero() for low, _ in sides))
        self.bits = patch.bits + max(cuts)
        self._bounds: dict[tuple[int, float, bool], list[arb]] = {}
        with working_bits(self.bits):
            self._masses = [
                [mass(factor, *side) for factor, side in zip(monomial, sides, strict=True)]
                for monomial in self.terms.monomials
            ]
            self.value, self.modulus = self._from_range()
            self.size = self._rough_size()  # an estimate of the integral of the modulus

    @property
    def radius(self) -> arb:
        """The larger radius of the two parts of `value`."""
        return (
            max(self.value.real.rad(), self.value.imag.rad())
            if self.value.is_finite()
            else INFINITE
        )

    def _values(self, arithmetic: Arithmetic, u: Array, v: Array) -> list[Any]:
        first, second = ((low + high) / 2 for low, high in self.sides)
        return self.patch.coefficients(self.terms, arithmetic, u, v, (first, second))

    def _from_range(self) -> tuple[acb, arb]:
        """An enclosure of the integral, and a ball whose upper end bounds that of the modulus."""
        first, second = (ball_array(_parts(low.union(high), 3)) for low, high in self.sides)
        ranges = self._values(on_real_balls, first[:, None], second[None, :])
        hulls = (reduce(acb.union, map(acb, _flat(values))) for values in ranges)
        shares = [hull * a * b for hull, (a, b) in zip(hulls, self._masses, strict=True)]
        return sum(shares, acb(0)), sum(map(abs, shares), arb(0))

    def majorant(self) -> arb:
        """A bound of the integral of the modulus, over those points where it is defined."""
        with working_bits(self.bits):
            ranges = self._values(on_real_balls, *(low.union(high) for low, high in self.sides))
            pairs = zip(map(_largest, ranges), self._masses, strict=True)
            return upper_end(sum((largest * abs(a * b) for largest, (a, b) in pairs), arb(0)))

    def _rough_size(self) -> arb:
        first, second = (ball_array([(3 * a + b) / 4, (a + 7 * b) / 8]) for a, b in self.sides)
        samples = self._values(on_points, first[:, None], second[None, :])
        size = arb(0)
        for values, (a, b) in zip(samples, self._masses, strict=True):
            size += sum(z.abs_lower() for z in _flat(values) if z.is_finite()) * abs(a * b) / 4
        return size.mid()

    def _maxima(self, axis: int, rho: float, on_lines: bool) -> list[arb]:
        """For each term, M. With `on_lines` it holds on three lines only, and is a mere guide."""
        if (axis, rho, on_lines) not in self._bounds:
            (low, high), (start, end) = self.sides[axis], self.sides[1 - axis]
            lines = [start + (end - start) * fraction for fraction in (0.06, 0.5, 0.94)]
            # A frame makes the coarse cover, which seldom suffices, nearly as costly as the fine.
            narrow = (_FINE,) if self.patch.frame else (_COARSE, _FINE)
            for columns, rows, count in narrow if rho <= _RHOS[0] else (_COARSE,):
                others = ball_array(
                    list(map(acb, lines if on_lines else _parts(start.union(end), count)))
                )
                cover = low + (high - low) * _ellipse_cover(rho, columns, rows, self.patch.is_real)
                boxes = [cover[:, None], others[None, :]]
                values = self._values(on_complex_balls, *boxes[:: 1 - 2 * axis])
                maxima = self._bounds[axis, rho, on_lines] = list(map(_largest, values))
                if all(maximum.is_finite() for maximum in maxima):
                    break
        return self._bounds[axis, rho, on_lines]

    def _degree_at(self, axis: int, rho: float, tolerance: arb, on_lines: bool = False) -> float:
        """About the least degree with which one ellipse meets `tolerance` along an axis."""
        with working_bits(self.bits):
            pairs = zip(self._maxima(axis, rho, on_lines), self._masses, strict=True)
            scale = sum(maximum * abs(a * b) for maximum, (a, b) in pairs)
            return max(0.0, log2_size(scale * 16 / (rho - 1) / tolerance) / math.log2(rho))

    def _degree(self, axis: int, tolerance: arb) -> tuple[float, float]:
        """The least degree over the ellipses, and the ellipse that has it."""
        best = self._degree_at(axis, _RHOS[0], tolerance), _RHOS[0]
        for rho in _RHOS[1:] if best[0] < math.inf else ():
            if best[0] < 4 or (degree := self._degree_at(axis, rho, tolerance)) >= best[0]:
                break
            best = degree, rho
        return best if best[0] < math.inf else (self._degree_at(axis, _THIN, tolerance), _THIN)

    def fits(self, tolerance: arb, max_degree: float) -> bool:
        """Whether a rule of moderate degree meets `tolerance`."""
        return all(self._degree(axis, tolerance)[0] <= max_degree for axis in (0, 1))

    def counts(self, tolerance: arb) -> list[int]:
        """The numbers of nodes along the axes, rounded up so that rules are shared."""
        counts = []
        for axis in (0, 1):
            is_plain = all(monomial[axis] == PLAIN for monomial in self.terms.monomials)
            least = math.ceil((self._degree(axis, tolerance)[0] + 1) / (2 if is_plain else 1))
            step = 2 ** max(0, least.bit_length() - 4)
            counts.append(-(-least // step) * step)
        return counts

    def halves(self, tolerance: arb, max_degree: float) -> list["Rectangle"]:
        """Cut the axis that is to blame, or else the one that has been cut less."""
        blamed = [self._degree_at(axis, _RHOS[0], tolerance, True) >= max_degree for axis in (0, 1)]
        axis = blamed.index(True) if sum(blamed) == 1 else self.cuts.index(min(self.cuts))
        return self._cut(axis)

    def tighter_halves(self) -> list["Rectangle"]:
        """Cut the axis that does more for the bound by ranges."""
        if not self.radius.is_finite():
            return self.halves(arb(1), math.inf)
        options = [self._cut(axis) for axis in (0, 1)]
        first, second = (log2_size(halves[0].radius + halves[1].radius) for halves in options)
        is_tie = not abs(first - second) > 1 + abs(log2_size(self.radius) - min(first, second)) / 2
        return options[self.cuts.index(min(self.cuts)) if is_tie else int(second < first)]

    def _cut(self, axis: int) -> list["Rectangle"]:
        low, high = self.sides[axis]
        with working_bits(self.bits):
            middle = (low + high) / 2
        cuts = tuple(count + (index == axis) for index, count in enumerate(self.cuts))
        return [
            Rectangle(self.patch, (*self.sides[:axis], side, *self.sides[axis + 1 :]), cuts)
            for side in ((low, middle), (middle, high))
        ]

    def _truncation(self, weights: list[list[Array]], tolerance: arb) -> arb:
        """The bound for I x I - Q x Q = (I - Q) x I + Q x (I - Q)."""
        bound = arb(0)
        for axis in (0, 1):
            rho = self._degree(axis, tolerance)[1]
            for index, maximum in enumerate(self._maxima(axis, rho, False)):
                masses, sums = self._masses[index], [abs(w).sum() for w in weights[index]]
                degree = exact_degree(self.terms.monomials[index][axis], len(weights[index][axis]))
                tail = 2 * maximum / arb(rho) ** degree / (rho - 1)
                bound += (
                    tail * (abs(masses[axis]) + sums[axis]) * (sums[0] if axis else abs(masses[1]))
                )
        return bound

    def improve(self, tolerance: arb, bits: int) -> None:
        """Apply the rule for `tolerance`, which must fit, at a precision of at least `bits`."""
        counts = self.counts(tolerance)
        with working_bits(64 * math.ceil((bits + self.bits) / 64)):
            axes = list(zip(self.sides, counts, strict=True))
            first, second = (rule_nodes(*side, count) for side, count in axes)
            weights = [
                [rule_weights(f, *side, n) for f, (side, n) in zip(monomial, axes, strict=True)]
                for monomial in self.terms.monomials
            ]
            value, size, step = acb(0), arb(0), max(1, _POINTS_AT_ONCE // len(second))
            for rows in (slice(start, start + step) for start in range(0, len(first), step)):
                samples = self._values(on_points, first[rows, None], second[None])
                for values, (left, right) in zip(samples, weights, strict=True):
                    values = np.broadcast_to(values, (len(left[rows]), len(right)))
                    value += left[rows] @ (values @ right)
                    coarse = abs(values[::2, ::2]) @ abs(right[::2])
                    size += 4 * (abs(left[rows][::2]) @ coarse).abs_lower()
            value += _within(self._truncation(weights, tolerance))
        if value.is_finite() and value.real.rad() < self.radius:
            self.value, self.size = value, size.mid()
