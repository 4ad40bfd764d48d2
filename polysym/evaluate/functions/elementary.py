"""The exponential, the logarithm, and the circular and hyperbolic functions with their inverses."""

from operator import methodcaller
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball
from polysym.evaluate.functions.record import POSITIVE, Function, Interval, Operation
from polysym.evaluate.functions.series import Series, off_the_cut, real_only

_UNIT = Interval(-sp.S.One, sp.S.One)


def off_imaginary_tails(z: acb) -> bool:
    """Whether a ball keeps clear of the imaginary axis beyond ±i."""
    return abs(z.imag) < 1 or not z.real.contains(0)


def _named(name: str, floats: Operation, series: Operation | None = None, **facts: Any) -> Function:
    """A function that SymPy and FLINT call by the same name."""
    return Function(name, methodcaller(name), floats, series, **facts)


def _inverse(name: str, series: Operation | None = None, **facts: Any) -> Function:
    long_name = f"arc{name[1:]}"
    return _named(name, getattr(np, long_name), series, synonyms=(long_name,), **facts)


def _asin_series(u: Series) -> Series:
    return real_only(u * off_the_cut(1 - u * u).rsqrt()).atan()


def _acot(z: Ball) -> Ball:
    return arb.pi() / 2 if z.is_zero() else (1 / z).atan()


def _float_acot(z: Any) -> Any:
    return np.where(z == 0, np.pi / 2, np.arctan(np.divide(1.0, z)))


_ODD: dict[str, Any] = {"parity": -1, "sign": "of its argument"}
_PEAKED: dict[str, Any] = {"parity": 1, "sign": "nonnegative", "concentrates": True}

ELEMENTARY = (
    _named("exp", np.exp, methodcaller("exp"), sign="nonnegative", concentrates=True),
    _named(
        "log",
        np.log,
        lambda u: off_the_cut(u).log(),
        synonyms=("ln",),
        signature="nn?",  # SymPy writes a logarithm to a base as a quotient
        interval=POSITIVE,
    ),
    _named("sin", np.sin, methodcaller("sin"), parity=-1),
    _named("cos", np.cos, methodcaller("cos"), parity=1),
    _named("tan", np.tan, lambda u: u.sin() / u.cos(), parity=-1, poles=lambda z: [sp.cos(z)]),
    _named("cot", lambda z: 1 / np.tan(z), parity=-1, poles=lambda z: [sp.sin(z)]),
    _named("sec", lambda z: 1 / np.cos(z), parity=1, poles=lambda z: [sp.cos(z)]),
    _named("csc", lambda z: 1 / np.sin(z), parity=-1, poles=lambda z: [sp.sin(z)]),
    _named("sinc", lambda z: np.where(z == 0, 1.0, np.sin(z) / z), parity=1),
    _named("sinh", np.sinh, lambda u: (u.exp() - (-u).exp()) / 2, concentrates=True, **_ODD),
    _named("cosh", np.cosh, lambda u: (u.exp() + (-u).exp()) / 2, **_PEAKED),
    _named("tanh", np.tanh, lambda u: 1 - 2 * ((2 * u).exp() + 1).inv(), concentrates=True, **_ODD),
    _named("sech", lambda z: 1 / np.cosh(z), lambda u: 2 * (u.exp() + (-u).exp()).inv(), **_PEAKED),
    _named("coth", lambda z: 1 / np.tanh(z), poles=lambda z: [z], **_ODD),
    _named("csch", lambda z: 1 / np.sinh(z), poles=lambda z: [z], **_ODD),
    _inverse("asin", _asin_series, interval=_UNIT, **_ODD),
    _inverse("acos", lambda u: arb.pi() / 2 - _asin_series(u), interval=_UNIT, sign="nonnegative"),
    _inverse(
        "atan",
        lambda u: real_only(u).atan(),
        off_other_cuts=off_imaginary_tails,
        concentrates=True,
        **_ODD,
    ),
    _inverse("asinh", off_other_cuts=off_imaginary_tails, concentrates=True, **_ODD),
    _inverse("acosh", interval=Interval(low=sp.S.One), poles=lambda z: [z + 1], sign="nonnegative"),
    _inverse("atanh", interval=_UNIT, **_ODD),
    Function(
        "acot",
        _acot,
        _float_acot,
        synonyms=("arccot",),
        off_other_cuts=lambda z: off_imaginary_tails(1 / z),
        poles=lambda z: [z],  # it jumps there
    ),
)
