"""Formulas with a removable singularity, and how to enclose them on balls that hold it."""

import itertools
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball, elementwise
from polysym.evaluate.analytic import analytic_arithmetic, range_arithmetic
from polysym.evaluate.balls import ball_arithmetic
from polysym.evaluate.functions.record import UNPROVED, ZERO, integer_power
from polysym.evaluate.program import Arithmetic, operands
from polysym.evaluate.singularities import nodes
from polysym.geometry.charts.expansions import PowerSeries


@lru_cache(maxsize=2**14)
def derivative(expression: sp.Expr, z: sp.Symbol, order: int = 1) -> sp.Expr:
    """As SymPy's, but each shared subexpression is differentiated once, and nothing is tidied."""
    if order != 1:
        return derivative(derivative(expression, z, order - 1), z) if order else expression
    if not expression.args:
        return sp.S(int(expression == z))
    is_power = expression.is_Pow and expression.exp.is_number
    if not (expression.is_Add or expression.is_Mul or is_power):
        return expression.diff(z) if expression.has(z) else sp.S.Zero
    parts, slopes = expression.args, [derivative(part, z) for part in expression.args]
    if expression.is_Add:
        return sp.Add(*slopes)
    if is_power:
        return sp.Mul(parts[1], parts[0] ** (parts[1] - 1), slopes[0])
    return sp.Add(*(sp.Mul(*parts[:k], s, *parts[k + 1 :]) for k, s in enumerate(slopes) if s != 0))


class Quotient(sp.Expr):
    """`Quotient(g, z, m, j)`: the j-th derivative of g/z^m, where g has a zero of order m at 0.

    By Taylor's theorem it is j!/(m + j)! times a mean of g^(m + j) on the segment from 0 to z.
    """

    is_commutative = True

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        g, z, m, j = self.args
        if variable == z:
            return Quotient(g, z, m, j + 1)
        return Quotient(derivative(g, variable), z, m, j)

    def divided(self) -> sp.Expr:
        g, z, m, j = self.args
        return derivative(g / z**m, z, int(j))

    def averaged(self) -> sp.Expr:
        g, z, m, j = self.args
        return derivative(g, z, int(m + j)) * sp.factorial(j) / sp.factorial(m + j)


class Flat(sp.Expr):
    """`Flat(g, z)`: exp(g/z) with z >= 0, which is bounded at z = 0 if g is negative."""

    is_commutative = True

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return self * (self.args[0] / self.args[1]).diff(variable)


class _Segment(sp.Expr):
    """A ball that holds the segment from 0 to its argument."""

    is_commutative = True


class _PowerLog(sp.Expr):
    """`_PowerLog(z, a, i)`: z^a log(z)^i with a > 0, which is bounded for z >= 0."""

    is_commutative = True


class _Analytic(sp.Expr):
    """`_Analytic(node, *operands)` is finite only if the operands keep off the cuts of `node`."""

    is_commutative = True


class _Either(sp.Expr):
    """The tighter of two enclosures. The second counts only if all further arguments are finite."""

    is_commutative = True


def _rewritten(expression: sp.Expr, rule: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """`expression` with `rule` applied to the outermost special nodes."""
    return expression.xreplace({node: rule(node) for node in expression.atoms(Quotient, Flat)})


@lru_cache(maxsize=4096)
def for_points(expression: sp.Expr) -> sp.Expr:
    """The ordinary formula, which holds away from the singularities."""

    def rule(node: sp.Expr) -> sp.Expr:
        if isinstance(node, Flat):
            return sp.exp(for_points(node.args[0]) / node.args[1])
        return for_points(node.divided())

    return _rewritten(expression, rule)


@lru_cache(maxsize=4096)
def for_balls(expression: sp.Expr) -> sp.Expr:
    """A formula for the arithmetics `on_complex_balls` and `on_real_balls`."""

    def rule(node: sp.Expr) -> sp.Expr:
        g, z = node.args[:2]
        if isinstance(node, Flat):
            return Flat(for_balls(g), z)
        # Taylor's theorem needs g to be continuous, which its derivative need not show: that of
        # atan(tan(z)) is 1. So every function in g must be finite, and keep off its cuts.
        functions = [part for part in nodes(g) if part.is_Function or part.is_Pow]
        mean, *guards = (
            for_balls(part).xreplace({z: _Segment(z)}) for part in (node.averaged(), g, *functions)
        )
        guards += [_Analytic(part, *operands(part)) for part in guards[1:] if part.has(sp.I)]
        return _Either(for_balls(node.divided()), mean, *guards)

    rewritten = _rewritten(expression, rule)
    if not any(node.args[0].is_Symbol for node in rewritten.atoms(sp.log)):
        return rewritten
    return rewritten.replace(lambda node: node.is_Mul, _with_logarithms_damped)


def _with_logarithms_damped(product: sp.Expr) -> sp.Expr:
    """Join each logarithm of a symbol with the power of that symbol that keeps it bounded."""
    pairs = [factor.as_base_exp() for factor in product.args]
    for (z, power), (base, count) in itertools.permutations(pairs, 2):
        is_bounded = power.is_number and power.is_positive and count.is_Integer and count > 0
        if z.is_Symbol and isinstance(base, sp.log) and base.args[0] == z and is_bounded:
            product *= _PowerLog(z, power, count) / (z**power * base**count)
    return product


@lru_cache(maxsize=4096)
def at_zero(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The ordinary formula for the value at `variable` = 0."""

    def rule(node: sp.Expr) -> sp.Expr:
        if isinstance(node, Flat):
            return at_zero(for_points(node), variable)
        return at_zero(node.averaged() if node.args[1] == variable else node.divided(), variable)

    return _rewritten(expression, rule).xreplace({variable: sp.S.Zero})


def tighter(first: Ball, second: Ball, guard: Ball = ZERO) -> Ball:
    """The better of two enclosures of one value. The second counts only if `guard` is finite."""
    if not (second.is_finite() and guard.is_finite()):
        return first
    return first if first.is_finite() and first.rad() < second.rad() else second


tighter_each = elementwise(tighter, 3)


def _flat_on_reals(g: Ball, z: arb) -> Ball:
    if isinstance(g, arb) and g < 0 and not z > 0:
        return arb(0).union((g.upper() / z.abs_upper()).exp()) if z.abs_upper() > 0 else arb(0)
    return (g / z).exp()


def _flat_on_complex(g: Ball, z: acb) -> Ball:
    exponent = g / z
    return exponent.exp() if exponent.is_finite() else UNPROVED


def _power_log_on_complex(z: Ball, power: arb, count: arb) -> Ball:
    logarithm = acb(z).log(analytic=True)
    return (power * logarithm).exp() * integer_power(logarithm, int(count.unique_fmpz()))


def _power_log_on_reals(z: arb, power: arb, count: arb) -> Ball:
    if z > 0:
        return _power_log_on_complex(z, power, count).real
    # The modulus rises from 0 to its peak at exp(-count/power), and grows again only beyond 1.
    peak, end = (-count / power).exp(), z.abs_upper()
    if end.is_zero():
        return ZERO
    places = (end,) if end < peak else (end, peak)
    return arb(0, max(_power_log_on_complex(place, power, count).abs_upper() for place in places))


def _extended(arithmetic: Arithmetic, special: dict[type, Callable[..., Any]]) -> Arithmetic:
    operations: dict[type, Callable[..., Any]] = {
        _Segment: elementwise(lambda z: z.union(type(z)(0))),
        **special,
    }

    def operation(node: sp.Basic) -> Callable[..., Any]:
        if isinstance(node, _Either):
            return lambda *values: tighter_each(values[0], values[1], sum(values[2:]))
        if isinstance(node, PowerSeries):
            return elementwise(node.operation(), len(node.args))
        if isinstance(node, _Analytic):
            analytic = analytic_arithmetic(node.args[0])
            return lambda _, *values: analytic(*values)
        return operations.get(type(node)) or arithmetic(node)

    return operation


on_points = _extended(ball_arithmetic, {})
on_real_balls = _extended(
    range_arithmetic,
    {Flat: elementwise(_flat_on_reals, 2), _PowerLog: elementwise(_power_log_on_reals, 3)},
)
on_complex_balls = _extended(
    analytic_arithmetic,
    {Flat: elementwise(_flat_on_complex, 2), _PowerLog: elementwise(_power_log_on_complex, 3)},
)
