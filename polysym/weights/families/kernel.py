"""The Fourier coefficients of one core, as a formula in the index."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Array, ball_array, elementwise
from polysym.evaluate.balls import ball_arithmetic, ball_value
from polysym.evaluate.program import Program
from polysym.evaluate.symbols import r

n = sp.Symbol("order", integer=True, nonnegative=True)
Pair = tuple[sp.Expr, sp.Expr]

_complex = elementwise(acb, 2)
_SEEDS = 4


@dataclass(frozen=True)
class Kernel:
    """A function g(r, phi) for which, with k = n step and n = 0, 1, 2, ...,

        integral of g exp(i k phi) over a turn = (even(n, r) + i odd(n, r)) exp(i n phase),

    and the integral is zero for other k.
    """

    family: str
    even: sp.Expr
    odd: sp.Expr = sp.S.Zero
    phase: sp.Expr = sp.S.Zero
    step: int = 1
    # (n, even, odd) for the orders at which the formula does not hold.
    exceptions: tuple[tuple[int, sp.Expr, sp.Expr], ...] = ()
    # (a, b) with even(n - 1) = a even(n) + b even(n + 1): far cheaper than a special function.
    recurrence: Pair | None = None
    # (even, odd) for a given n, when it is simpler than the formula.
    at_order: Callable[[int], Pair] | None = field(default=None, compare=False)
    # (a, b, c) with t(n) = a t(n - 2) + b t(n - 4) + c for t = even + i odd, n >= 4, and no r.
    ascent: tuple[sp.Expr, sp.Expr, sp.Expr] | None = None

    is_closed = True

    @property
    def first_regular(self) -> int:
        """The k from which on the formula holds."""
        return max((order * self.step + 1 for order, _, _ in self.exceptions), default=0)

    @cached_property
    def is_radial(self) -> bool:
        """Whether the coefficients depend on r."""
        return sp.Tuple(self.even, self.odd, self.phase, *self.exceptions).has(r)

    def _unrotated(self, order: sp.Expr) -> Pair:
        for exception, even, odd in self.exceptions:
            if order == exception:
                return even, odd
        if self.at_order and order.is_Integer:
            return self.at_order(int(order))
        return self.even.xreplace({n: order}), self.odd.xreplace({n: order})

    def transform(self, k: sp.Expr) -> Pair:
        """The integrals of g cos(k phi) and g sin(k phi); a symbolic k is taken to be regular."""
        present = sp.Eq(sp.Mod(k, self.step), 0)
        if present == sp.false:
            return sp.S.Zero, sp.S.Zero
        order = sp.expand(k / self.step)
        even, odd = self._unrotated(order)
        cos, sin = sp.cos(sp.expand(order * self.phase)), sp.sin(sp.expand(order * self.phase))
        pair = even * cos - odd * sin, even * sin + odd * cos
        if present == sp.true:
            return pair
        return sp.Piecewise((pair[0], present), (0, True)), sp.Piecewise(
            (pair[1], present), (0, True)
        )

    @cached_property
    def _formula(self) -> Program:
        return Program([self.even, self.odd], (n, r))

    def sample(self, radii: Array, top: int, allowed: Array) -> Array:
        """The integrals of g exp(i k phi) for k = 0 .. top, a row for each radius."""
        column = radii[: len(radii) if self.is_radial else 1, None]
        orders = ball_array([[arb(order) for order in range(top // self.step + 1)]])
        values = np.full((len(column), top + 1), acb(0), dtype=object)
        values[:, :: self.step] = (
            self._ascending(orders) if self.ascent else self._at(orders, column)
        )
        if self.phase != 0:
            turn = ball_value(sp.exp(sp.I * n * self.phase, evaluate=False), {n: orders, r: column})
            values[:, :: self.step] *= turn
        return values

    def _at(self, orders: Array, column: Array) -> Array:
        count = orders.shape[1]
        even, odd = (np.full((len(column), count), arb(0), dtype=object) for _ in range(2))
        if self.recurrence and count > 2:
            even[:, -2:] = self._formula.run(ball_arithmetic, orders[:, -2:], column)[0]
            for order in range(count - 2, 0, -1):
                at = {n: arb(order), r: column[:, 0]}
                a, b = (ball_value(factor, at) for factor in self.recurrence)
                even[:, order - 1] = a * even[:, order] + b * even[:, order + 1]
        else:
            even[:], odd[:] = self._formula.run(ball_arithmetic, orders, column)
        for order, *pair in (exception for exception in self.exceptions if exception[0] < count):
            even[:, order], odd[:, order] = (ball_value(part, {r: column[:, 0]}) for part in pair)
        return _complex(even, odd)

    def _ascending(self, orders: Array) -> list[acb]:
        later = orders[0, _SEEDS:]
        row = [acb(*map(ball_value, self._unrotated(sp.S(order)))) for order in range(_SEEDS)]
        factors = (ball_value(factor, {n: later}) for factor in self.ascent or ())
        for a, b, c in zip(*(np.broadcast_to(f, later.shape) for f in factors), strict=True):
            row.append(a * row[-2] + b * row[-4] + c)
        return row[: orders.shape[1]]


CONSTANT = Kernel("polynomial", sp.S.Zero, exceptions=((0, 2 * sp.pi, sp.S.Zero),))

# What a family returns: kernels, each with the trigonometric polynomial that multiplies it.
Derived = list[tuple[sp.Expr, Kernel]]
