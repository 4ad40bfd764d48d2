"""The record that holds what polysym knows about one function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball

ZERO, ONE, NAN = arb(0), arb(1), arb("nan")
UNPROVED = acb("nan", "nan")

Operation = Callable[..., Any]
Formulas = Callable[..., list[sp.Expr]]  # takes the arguments of a function, as formulas


@dataclass(frozen=True)
class Interval:
    """The part of the real axis on which a function is real. The rest of the axis is its cut."""

    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo

    def margins(self, z: sp.Expr) -> list[sp.Expr]:
        """Formulas that are all positive where z is inside, and vanish at the ends."""
        ends = (self.low, z - self.low), (self.high, self.high - z)
        return [margin for end, margin in ends if end.is_finite]


WHOLE_AXIS = Interval()
POSITIVE = Interval(low=sp.S.Zero)
BELOW_ONE = Interval(high=sp.S.One)


def nowhere(*arguments: sp.Expr) -> list[sp.Expr]:
    """No formulas, for a function that has no poles or no switches."""
    return []


@dataclass(frozen=True)
class Function:
    """One function. Its last argument is the variable; those before it are orders or parameters.

    Names
    -----
    name : that of its class in SymPy. `synonyms` may be typed as well.
    signature : a regular expression with a letter an argument: n(umber), c(ondition), l(ist).

    Values
    ------
    balls : on arb or acb balls. Real balls give a real ball, or NaN where the value is not real.
    balls_for : in place of `balls`, builds it from the node, to use what only the formula shows.
    floats : on NumPy arrays whose orders are real. Without it, floats are rounded from balls.
    series : on an `acb_series` as the only argument. Without it, no derivative is proved.
    continuation : for a function that is not analytic, such as Abs. On complex balls it
        continues the branch in force on the real axis, and gives NaN where that is in doubt.
    is_provable : False if it has no version on complex balls that proves it analytic. `enclose`
        then refuses it.
    needs_real : whether it has no meaning for complex arguments.

    Where it is not analytic, and where it is real
    ----------------------------------------------
    interval : it is real there, if its orders are, and the rest of the real axis is a branch
        cut. This may be a function of the node, which gives None if nothing is known.
    off_other_cuts : whether a complex ball keeps clear of the cuts that leave the real axis.
    poles : formulas that vanish at its poles, and at branch points that do not end `interval`.
    switches : formulas whose signs choose its branch.
    is_real : "always", or "for real arguments" even on its cut, if more holds than `interval` says.

    Shape on the real axis
    ----------------------
    parity : 1 if it is even, and -1 if it is odd.
    sign : "nonnegative", or "of its argument", wherever it is real.
    concentrates : whether it turns a large argument into a narrow peak or a steep front.
    is_step : whether it is constant between its switches.
    """

    name: str
    balls: Callable[..., Ball] | None = None
    floats: Operation | None = None
    series: Operation | None = None
    synonyms: tuple[str, ...] = ()
    signature: str = "n"
    balls_for: Callable[[sp.Basic], Callable[..., Ball]] | None = None
    continuation: Callable[..., Ball] | None = None
    is_provable: bool = True
    needs_real: bool = False
    interval: Interval | Callable[[sp.Basic], Interval | None] = WHOLE_AXIS
    off_other_cuts: Callable[[acb], bool] | None = None
    poles: Formulas = nowhere
    switches: Formulas = nowhere
    is_real: Literal["always", "for real arguments"] | None = None
    parity: Literal[1, -1] | None = None
    sign: Literal["nonnegative", "of its argument"] | None = None
    concentrates: bool = False
    is_step: bool = False

    @property
    def sympy(self) -> Any:
        """Its class in SymPy."""
        return getattr(sp, self.name, None) or getattr(sp.logic.boolalg, self.name)

    def interval_of(self, node: sp.Basic) -> Interval | None:
        """Where `node` is real, as a function of its last argument."""
        return self.interval(node) if callable(self.interval) else self.interval


def method(name: str) -> Callable[..., Ball]:
    """FLINT's method of the last argument, in complex arithmetic if any argument is complex."""

    def call(*arguments: Ball) -> Ball:
        *orders, argument = arguments
        if acb in map(type, orders):
            argument = acb(argument)
        return getattr(argument, name)(*orders)

    return call


def integer_power(base: Any, exponent: int) -> Any:
    """A power by squaring, since FLINT's own is NaN on a ball centred at zero."""
    if exponent < 0:
        return 1 / integer_power(base, -exponent)
    if exponent < 2:
        return base if exponent else ONE
    half = integer_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half
