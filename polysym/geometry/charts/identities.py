"""The failure of a proof, and the proof that a root near a guess is simple."""

import sympy as sp
from flint import arb

from polysym.core.errors import InputError
from polysym.core.precision import Ball, sign_of
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import rational
from polysym.geometry.polar.identities import Root

_BRACKET_BITS = 80


class Unproved(InputError):
    """A step of the proof failed; the message says which."""


def root_near(function: sp.Expr, variable: sp.Symbol, guess: Ball, scale: Ball) -> Root:
    """The root close to `guess`, once the function is seen to be monotone and to change sign."""
    step = scale * arb(2) ** -_BRACKET_BITS
    ends = [(guess - step).mid(), (guess + step).mid()]
    before, after = (sign_of(ball_value(function, {variable: end})) for end in ends)
    slope = ball_value(function.diff(variable), {variable: ends[0].union(ends[1])})
    if before * after >= 0 or not sign_of(slope):
        raise Unproved(f"the zero of {function!s:.80} near {float(guess):.4g} is not simple")
    return Root(function, variable, *map(rational, ends))
