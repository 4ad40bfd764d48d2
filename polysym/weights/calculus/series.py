"""Functions as hypergeometric series, and the integrals of such a series.

Term by term, these are Euler's integrals of the Beta function (NIST DLMF 5.12.1, 16.5.2).
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.weights.calculus.elementary import total
from polysym.weights.calculus.hypergeometric_names import named_hyper
from polysym.weights.calculus.limits import MAX_STRIDE
from polysym.weights.calculus.summands import monomials
from polysym.weights.families.waves import damped_waves

_HALF, _ONE = sp.S.Half, sp.S.One
_z = sp.Dummy("z")


@cache
def _table() -> dict[type, tuple[Any, ...]]:
    """Each function of z as (factor, upper parameters, lower parameters, argument) of a series."""
    return {
        sp.exp: (_ONE, (), (), _z),
        sp.cos: (_ONE, (), (_HALF,), -(_z**2) / 4),
        sp.sin: (_z, (), (3 * _HALF,), -(_z**2) / 4),
        sp.cosh: (_ONE, (), (_HALF,), _z**2 / 4),
        sp.sinh: (_z, (), (3 * _HALF,), _z**2 / 4),
        sp.erf: (2 * _z / sp.sqrt(sp.pi), (_HALF,), (3 * _HALF,), -(_z**2)),
        sp.atan: (_z, (_HALF, _ONE), (3 * _HALF,), -(_z**2)),
        sp.asin: (_z, (_HALF, _HALF), (3 * _HALF,), _z**2),
        sp.log: (_z - 1, (_ONE, _ONE), (2 * _ONE,), 1 - _z),
        sp.elliptic_k: (sp.pi / 2, (_HALF, _HALF), (_ONE,), _z),
        sp.elliptic_e: (sp.pi / 2, (-_HALF, _HALF), (_ONE,), _z),
    }


@dataclass(frozen=True)
class Series:
    """scale r^power pFq(upper; lower; size r^step)."""

    scale: sp.Expr
    power: sp.Expr
    upper: tuple[sp.Expr, ...] = ()
    lower: tuple[sp.Expr, ...] = ()
    size: sp.Expr = sp.S.Zero
    step: sp.Expr = _ONE

    def every(self, stride: int, first: int) -> "Series":
        """The series of the terms first, first + stride, first + 2 stride, ..."""
        if (stride, first) == (1, 0):
            return self
        lower = (*self.lower, _ONE)
        ratio = sp.Mul(
            *(sp.rf(a, first) for a in self.upper), *(1 / sp.rf(b, first) for b in lower)
        )
        return Series(
            self.scale * ratio * self.size**first,
            self.power + first * self.step,
            (_ONE, *(part for a in self.upper for part in _spread(a + first, stride))),
            tuple(part for b in lower for part in _spread(b + first, stride)),
            (self.size * sp.S(stride) ** (len(self.upper) - len(lower))) ** stride,
            self.step * stride,
        )


def _spread(a: sp.Expr, count: int) -> list[sp.Expr]:
    """(a)_(count j) is count^(count j) times the product of (b)_j over these b."""
    return [(a + i) / count for i in range(count)]


def as_series(product: sp.Expr) -> list[Series] | None:
    """A product of powers of r and one function, or of waves, as a sum of series."""
    powers, functions = sp.sift(sp.Mul.make_args(product), _is_monomial, binary=True)
    [(power, scale)] = (monomials(sp.Mul(*powers)) or {}).items()
    found = [_function_series(part) for part in _linearised(sp.Mul(*functions))]
    return (
        [replace(s, scale=s.scale * scale, power=s.power + power) for s in found if s]
        if all(found)
        else None
    )


def _is_monomial(factor: sp.Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return not factor.has(r) or (base == r and not exponent.has(r))


def _linearised(product: sp.Expr) -> tuple[sp.Expr, ...]:
    """Products of sines and cosines as sums, with constant phases taken out."""
    if product == 1 or (waves := damped_waves(product)) is None:
        return (product,)
    terms = []
    for scale, growth, angle in waves:
        shift, turn = sp.expand(angle).as_independent(r, as_Add=True)
        size = scale * sp.exp(growth)
        terms += [size * sp.cos(shift) * sp.cos(turn), -size * sp.sin(shift) * sp.sin(turn)]
    return tuple(term for term in terms if term != 0)


def _function_series(term: sp.Expr) -> Series | None:
    scale, function = term.as_independent(r, as_Add=False)
    if function == 1:
        return Series(scale, sp.S.Zero)
    if (form := _hypergeometric_form(function)) is None:
        return None
    factor, upper, lower, argument = form
    leading, varying = monomials(factor), monomials(argument)
    if not leading or not varying or len(leading) > 1 or len(varying) > 1:
        return None
    [(power, c)], [(step, size)] = leading.items(), varying.items()
    return Series(scale * c, power, tuple(upper), tuple(lower), size, step)


def _hypergeometric_form(function: sp.Expr) -> tuple[sp.Expr, tuple, tuple, sp.Expr] | None:
    if type(function) in _table() and len(function.args) == 1:
        return tuple(sp.Tuple(*_table()[type(function)]).xreplace({_z: function.args[0]}))
    if isinstance(function, sp.hyper):
        return _ONE, *function.args
    base, exponent = function.as_base_exp()
    if base.is_Add and not exponent.has(r):
        constant, varying = base.as_independent(r, as_Add=True)
        if constant.is_positive or (exponent.is_Integer and constant != 0):
            return constant**exponent, (-exponent,), (), -varying / constant
    factors = [base] * 2 if exponent == 2 else sp.Mul.make_args(function)
    kinds, arguments = {type(f) for f in factors}, {f.args[-1] for f in factors}
    if kinds not in ({sp.besselj}, {sp.besseli}) or len(arguments) > 1 or len(factors) > 2:
        return None
    orders, z = [f.order for f in factors], arguments.pop()
    square = z**2 if kinds == {sp.besseli} else -(z**2)
    leading = sp.Mul(*((z / 2) ** order / sp.gamma(order + 1) for order in orders))
    if len(orders) == 1:
        return leading, (), (orders[0] + 1,), square / 4
    both = sum(orders) + 1
    return leading, tuple(_spread(both, 2)), (orders[0] + 1, orders[1] + 1, both), square


def series_primitive(series: Series) -> sp.Expr:
    """The antiderivative."""
    power = series.power + 1
    s = power / series.step
    if s.is_Integer and s <= 0:  # one term is 1/r, so take off the terms up to that one
        first = sp.log(r) if s == 0 else r**power / power
        return series.scale * first + (series_primitive(series.every(1, 1)) if series.size else 0)
    z = series.size * r**series.step
    return series.scale * r**power / power * sp.hyper((*series.upper, s), (*series.lower, s + 1), z)


def euler_integral(series: Series, end: sp.Expr, p: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    """The integral of the series times (1 - (r/end)^p)^b from 0 to end: Beta integrals."""
    ratio = series.step / p if series.size != 0 else _ONE
    if not (ratio.is_Rational and 0 < ratio.p <= MAX_STRIDE and ratio.q <= MAX_STRIDE):
        return None

    def integral(part: Series) -> sp.Expr:
        s = sp.expand((part.power + 1) / p)
        beta = sp.gamma(s) * sp.gamma(b + 1) / sp.gamma(s + b + 1)
        upper = (*part.upper, *_spread(s, ratio.p))
        lower = (*part.lower, *_spread(s + b + 1, ratio.p))
        rest = named_hyper(upper, lower, part.size * end**part.step)
        return part.scale * end ** (part.power + 1) * beta / p * rest

    return total(integral(series.every(ratio.q, first)) for first in range(ratio.q))
