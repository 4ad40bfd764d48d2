"""Ball arithmetic for a Program: arb and acb values, alone or in object arrays.

A real operation that leaves the reals gives NaN. A condition is 1, 0, or a ball around both.
"""

import operator
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from polysym.core.errors import FormulaError
from polysym.core.precision import Ball, elementwise, working_bits
from polysym.evaluate.program import Program, is_reciprocal_gamma

ZERO, ONE, NAN = arb(0), arb(1), arb("nan")
_UNDECIDED = arb(0.5, 0.5)

_CONSTANTS: dict[sp.Basic, Callable[[], Ball]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: acb(0, 1),
    sp.true: lambda: ONE,
    sp.false: lambda: ZERO,
    **dict.fromkeys((sp.nan, sp.zoo, sp.oo, -sp.oo), lambda: NAN),
}

# SymPy's name of a function of one argument, and python-flint's.
METHODS = {
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinc")},
    **{name: name for name in ("sinh", "cosh", "tanh", "coth", "sech", "csch", "gamma")},
    **{name: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    **{name: name for name in ("erf", "erfc", "erfi", "floor")},
    "ceiling": "ceil",
    "loggamma": "lgamma",
    "Si": "si",
    "Ci": "ci",
    "Ei": "ei",
    "Shi": "shi",
    "airyai": "airy_ai",
    "airybi": "airy_bi",
    "fresnels": "fresnel_s",
    "fresnelc": "fresnel_c",
}


def _integer_power(base: Any, exponent: int) -> Any:
    # FLINT's own power is NaN on a ball centred at zero.
    if exponent < 0:
        return 1 / _integer_power(base, -exponent)
    if exponent < 2:
        return base if exponent else ONE
    half = _integer_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def _step(value: Ball, at_zero: Ball) -> Ball:
    if not value.is_finite():
        return NAN
    if value.is_zero():
        return at_zero
    return ONE if value > 0 else ZERO if value < 0 else _UNDECIDED.union(at_zero)


def _equal(left: Ball, right: Ball) -> Ball:
    return ONE if left == right else ZERO if left != right else _UNDECIDED


def _choose(condition: Ball, chosen: Ball, otherwise: Ball) -> Ball:
    if condition.is_exact():
        return otherwise if condition.is_zero() else chosen
    if not condition.is_finite():
        return NAN
    return acb(chosen).union(otherwise) if isinstance(otherwise, acb) else chosen.union(otherwise)


_choice = elementwise(_choose, 3)


def _piecewise(*branches: Any) -> Any:
    value = NAN
    for index in reversed(range(0, len(branches), 2)):
        value = _choice(branches[index + 1], branches[index], value)
    return value


def _product(*factors: Any) -> Any:
    return reduce(operator.mul, factors)


def _gated_product(node: sp.Mul) -> Callable[..., Any]:
    """A closed Heaviside factor wins over a NaN beside it, as in H(x) sqrt(x)."""
    gates = [index for index, factor in enumerate(node.args) if isinstance(factor, sp.Heaviside)]
    if not gates:
        return _product
    shut = elementwise(lambda gate, value: ZERO if gate.is_zero() else value, 2)
    return lambda *factors: reduce(
        lambda value, index: shut(factors[index], value), gates, _product(*factors)
    )


def _method(name: str) -> Callable[..., Ball]:
    """Call a method of the last argument, in complex arithmetic if any argument is complex."""

    def call(*arguments: Ball) -> Ball:
        *orders, argument = arguments
        if any(isinstance(order, acb) for order in orders):
            argument = acb(argument)
        return getattr(argument, name)(*orders)

    return call


def _complex_method(name: str) -> Callable[[Ball], Ball]:
    def call(argument: Ball) -> Ball:
        value = getattr(acb(argument), name)()
        return value if isinstance(argument, acb) else value.real if value.imag == 0 else NAN

    return call


def _gauss_series(whole: dict[str, bool], a: Ball, b: Ball, c: Ball, z: Ball) -> Ball:
    if not (all(isinstance(value, arb) for value in (a, b, c, z)) and z < 1):
        return z.hypgeom_2f1(a, b, c, **whole)
    # After a loss of bits on real arguments, FLINT integrates numerically, a thousand times slower
    # than it sums at a higher precision. A hair of imaginary width keeps it from that.
    hair = arb(0, (z * (1 - z)).abs_lower() * arb(2) ** (-2 * ctx.prec))
    return acb(z, hair).hypgeom_2f1(a, b, c, **whole).real


def _hypergeometric(node: sp.hyper) -> Callable[..., Ball]:
    upper, lower = node.args[0], node.args[1]
    if (len(upper), len(lower)) == (2, 1):
        # FLINT must be told which differences are whole, as it cannot see that in a ball.
        (a, b), c = upper, lower[0]
        differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        whole = {name: bool(value.is_integer) for name, value in differences.items()}
        return partial(_gauss_series, whole)
    return lambda *values: values[-1].hypgeom(values[: len(upper)], values[len(upper) : -1])


def _bessel_i(order: Ball, z: Ball) -> Ball:
    # On a wide ball FLINT turns to numerical integration, which can take seconds.
    if not (isinstance(order, arb) and order.is_integer()) or z.rel_accuracy_bits() > ctx.prec // 2:
        return _method("bessel_i")(order, z)
    n = abs(int(order.unique_fmpz()))
    return _integer_power(z / 2, n) * (z * z / 4).hypgeom_0f1(n + 1, regularized=True)


_BESSEL = {f"bessel{kind}": _method(f"bessel_{kind}") for kind in "jyk"} | {"besseli": _bessel_i}
_FUNCTIONS: dict[str, Callable[..., Ball]] = {
    **{name: operator.methodcaller(method) for name, method in METHODS.items()},
    **_BESSEL,
    "elliptic_k": _complex_method("elliptic_k"),
    "elliptic_e": _complex_method("elliptic_e"),
    "Abs": abs,
    "sign": operator.methodcaller("sgn"),
    "re": operator.attrgetter("real"),
    "im": operator.attrgetter("imag"),
    "arg": lambda z: acb(z).arg(),
    "conjugate": lambda z: z.conjugate() if isinstance(z, acb) else z,
    "atan2": arb.atan2,
    "acot": lambda z: (1 / z).atan(),
    "Max": lambda *values: reduce(arb.max, values),
    "Min": lambda *values: reduce(arb.min, values),
    "Mod": lambda a, b: a - b * (a / b).floor(),
    "frac": lambda a: a - a.floor(),
    "factorial": lambda n: (n + 1).gamma(),
    "RisingFactorial": lambda a, n: a.rising(n),
    "beta": lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    "betainc": lambda a, b, start, end: end.beta_lower(a, b) - start.beta_lower(a, b),
    "polygamma": lambda n, z: z.digamma() if n.is_zero() else acb(z).polygamma(n).real,
    "zeta": lambda s, *shift: s.zeta(*shift),
    "lowergamma": _method("gamma_lower"),
    "uppergamma": _method("gamma_upper"),
    "expint": _method("expint"),
    "polylog": _method("polylog"),
    "LambertW": lambda z: z.lambertw(),
    "Heaviside": _step,
    "StrictGreaterThan": lambda a, b: _step(a - b, ZERO),
    "GreaterThan": lambda a, b: _step(a - b, ONE),
    "StrictLessThan": lambda a, b: _step(b - a, ZERO),
    "LessThan": lambda a, b: _step(b - a, ONE),
    "Equality": _equal,
    "Unequality": lambda a, b: 1 - _equal(a, b),
    "And": _product,
    "Or": lambda *conditions: 1 - _product(*[1 - condition for condition in conditions]),
    "Not": lambda condition: 1 - condition,
    "ITE": _choose,
}
_ONE_ARGUMENT = {"elliptic_e", "LambertW"}


def _power(node: sp.Pow) -> Callable[..., Any]:
    exponent = node.exp
    if is_reciprocal_gamma(node):
        return elementwise(operator.methodcaller("rgamma"))
    if exponent.is_Integer:
        whole = int(exponent)
        return lambda base: _integer_power(base, whole)
    if not exponent.is_Rational:
        return operator.pow
    if exponent.q == 2:
        root, halves = elementwise(operator.methodcaller("sqrt")), int(exponent.p)
        return lambda base: _integer_power(root(base), halves)
    fraction = fmpq(int(exponent.p), int(exponent.q))
    return lambda base: base ** arb(fraction)


def _operation(node: sp.Basic) -> Callable[..., Any]:
    if node.is_Rational or node.is_Float:
        exact = sp.Rational(node)
        fraction = fmpq(int(exact.p), int(exact.q))
        return lambda: arb(fraction)
    if node.is_Atom and node in _CONSTANTS:
        return _CONSTANTS[node]
    if hasattr(node, "as_ball"):
        return node.as_ball
    if node.is_Add:
        return lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return _gated_product(node)
    if node.is_Pow:
        return _power(node)
    if isinstance(node, sp.Piecewise):
        return _piecewise
    if isinstance(node, sp.hyper):
        return elementwise(_hypergeometric(node), len(node.args[0]) + len(node.args[1]) + 1)
    name = type(node).__name__
    known = name in _FUNCTIONS and not isinstance(node, sp.core.function.AppliedUndef)
    if not known or (name in _ONE_ARGUMENT and len(node.args) > 1):
        raise FormulaError(f"polysym cannot evaluate {name} in {node!s:.80}")
    return elementwise(_FUNCTIONS[name], len(node.args))


def ball_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on balls, at the working precision of the moment it is called."""
    operation = _operation(node)
    if not (node.is_Function or node.is_Pow):
        return operation

    def quietly(*values: Any) -> Any:
        # FLINT uses doubles inside, and NumPy would report the flags that they leave set.
        with np.errstate(all="ignore"):
            return operation(*values)

    return quietly


@lru_cache(maxsize=4096)
def program_for(expression: sp.Expr, *variables: sp.Symbol) -> Program:
    """The Program of one expression, cached."""
    return Program([expression], variables)


def ball_value(expression: sp.Expr, values: dict[sp.Symbol, Any] | None = None) -> Any:
    """Evaluate `expression` at the working precision, with balls or arrays for its symbols."""
    values = values or {}
    return program_for(expression, *values).run(ball_arithmetic, *values.values())[0]


def accurate_value(constant: sp.Expr, bits: int) -> Ball:
    """A constant to `bits` of relative accuracy; one that cancels to zero stays a tiny ball."""
    for precision in (bits + 16, 2 * bits + 64, 4 * bits + 512, 4 * bits + 4096):
        with working_bits(precision):
            value = ball_value(constant)
        if value.is_zero() or value.rel_accuracy_bits() >= bits:
            break
    return value
