"""Float64 arithmetic for a Program, on NumPy arrays."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import Array, elementwise, to_floats, working_bits
from polysym.evaluate.balls import accurate_value, ball_arithmetic, program_for
from polysym.evaluate.program import is_reciprocal_gamma

_SAME_NAME = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign", "floor")
_INVERSES = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")
_NUMPY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _SAME_NAME},
    **{f"a{name}": getattr(np, f"arc{name}") for name in _INVERSES},
    "cot": lambda z: 1 / np.tan(z),
    "sec": lambda z: 1 / np.cos(z),
    "csc": lambda z: 1 / np.sin(z),
    "sech": lambda z: 1 / np.cosh(z),
    "sinc": lambda z: np.sinc(z / np.pi),
    "ceiling": np.ceil,
    "Abs": np.abs,
    "re": np.real,
    "im": np.imag,
    "arg": np.angle,
    "conjugate": np.conjugate,
    "Mod": np.mod,
    "Heaviside": np.heaviside,
    "Add": lambda *terms: reduce(operator.add, terms),
    "Max": lambda *values: reduce(np.maximum, values),
    "Min": lambda *values: reduce(np.minimum, values),
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "And": lambda *conditions: reduce(np.logical_and, conditions),
    "Or": lambda *conditions: reduce(np.logical_or, conditions),
    "Not": np.logical_not,
    "ITE": np.where,
}
_SCIPY = {
    **{name: name for name in ("erf", "erfc", "erfi", "gamma")},
    **{f"bessel{kind}": f"{kind}v" for kind in "jyik"},
}
_to_balls = elementwise(lambda z: acb(z) if isinstance(z, complex) else arb(float(z)))


def _piecewise(*branches: Any) -> Any:
    value: Any = np.nan
    for index in reversed(range(0, len(branches), 2)):
        value = np.where(branches[index + 1], branches[index], value)
    return value


def _product(node: sp.Mul) -> Callable[..., Any]:
    gates = [index for index, factor in enumerate(node.args) if isinstance(factor, sp.Heaviside)]

    def product(*factors: Any) -> Any:
        value = reduce(operator.mul, factors)
        for index in gates:  # a closed gate wins over a NaN beside it
            value = np.where(factors[index] == 0, 0.0, value)
        return value

    return product


def _through_balls(node: sp.Basic) -> Callable[..., Any]:
    operation = ball_arithmetic(node)

    def call(*arguments: Any) -> Array:
        with working_bits(128):
            return to_floats(operation(*map(_to_balls, arguments)))

    return call


def float_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on floats. Constants are rounded once, from higher precision."""
    if node.is_number or node in (sp.true, sp.false):
        constant = to_floats(accurate_value(node, 60))[()]
        return lambda *_: constant
    if node.is_Mul:
        return _product(node)
    if is_reciprocal_gamma(node):
        return _through_balls(node)
    if node.is_Pow and node.exp.is_Rational:
        exponent = int(node.exp) if node.exp.is_Integer else float(node.exp)
        return lambda base: base**exponent
    if node.is_Pow:
        return np.power
    if isinstance(node, sp.Piecewise):
        return _piecewise
    name = type(node).__name__
    if name in _NUMPY:
        return _NUMPY[name]
    if name in _SCIPY:
        import scipy.special

        return getattr(scipy.special, _SCIPY[name])
    return _through_balls(node)


def float_value(expression: sp.Expr, values: dict[sp.Symbol, Any]) -> Array:
    """Evaluate `expression` on arrays, at their common shape. Bad points give NaN, silently."""
    arrays = [np.asarray(value) for value in values.values()]
    with np.errstate(all="ignore"):
        result = program_for(expression, *values).run(float_arithmetic, *arrays)[0]
    return np.broadcast_to(result, np.broadcast_shapes(*(array.shape for array in arrays)))


def approximately(constant: sp.Expr) -> float:
    """A real constant as a float, whatever cancels inside it."""
    return float(accurate_value(constant, 60).real)
