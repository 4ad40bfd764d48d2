"""A formula in polar coordinates about the centre, in a form that shows its structure."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp

from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.symbols import phi, r, x, y
from polysym.geometry.polar.harmonics import as_expression, as_sinusoid, harmonics, is_trigonometric
from polysym.geometry.polar.limits import MAX_PRODUCTS

REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.Abs: lambda u: sp.Mul(*map(sp.Abs, u.as_independent(phi, as_Add=False))),
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.Mod: lambda u, v: u - v * sp.floor(u / v),
    sp.frac: lambda u: u - sp.floor(u),
    sp.arg: lambda u: sp.atan2(sp.im(u), sp.re(u)),
}


def to_polar(expression: sp.Expr, center: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    """Substitute for x and y, and reduce the trigonometric sums inside functions and powers."""
    coordinates = {x: center[0] + r * sp.cos(phi), y: center[1] + r * sp.sin(phi)}

    def convert(node: sp.Basic) -> sp.Basic:
        if not node.has(x, y, r, phi) or not node.args:
            return coordinates.get(node, node)
        if isinstance(node, sp.Abs) and node.has(sp.I):  # |z - a| is real, whatever a is
            square = sp.Add(*(part**2 for part in real_and_imaginary(node.args[0])))
            if not square.has(sp.I):
                return convert(sp.sqrt(square))
        natural_power = node.is_Pow and node.exp.is_Integer and node.exp > 0
        if node.is_Add or node.is_Mul or natural_power:
            return node.func(*map(convert, node.args))
        parts = [argument(part) for part in node.args]
        if isinstance(node, sp.atan2) and parts == [r * sp.sin(phi), r * sp.cos(phi)]:
            return phi - 2 * sp.pi * sp.Heaviside(phi - sp.pi, 0)
        return REWRITES.get(type(node), node.func)(*parts)

    def argument(node: sp.Basic) -> sp.Basic:
        if node.is_Mul:
            return sp.Mul(*map(argument, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return argument(node.base) ** node.exp
        polar = convert(node)
        if node.is_Add and polar.has(sp.I):  # SymPy writes |u| as the root of u times its conjugate
            real, imaginary = real_and_imaginary(polar)
            if not imaginary.has(sp.I) and sp.expand(imaginary) == 0:
                polar = real
        if not (node.is_Add and polar.has(phi) and is_trigonometric(polar)) or polar.has(sp.I):
            return polar
        if sum(1 for m, _, _ in harmonics(polar) if m) > 1 and node.is_polynomial(x, y):
            factored = sp.factor(node)  # several lines or circles, multiplied out
            if factored.is_Pow or sum(part.has(x, y) for part in sp.Mul.make_args(factored)) > 1:
                return argument(factored)
            if is_in_one_sinusoid(node):  # as 1 + (x - a)^2 is; its level curves are explicit
                return sp.Add(*map(argument, node.args))
        return reduced(polar)

    def is_in_one_sinusoid(polynomial: sp.Expr) -> bool:
        bases = [power.base for power in polynomial.atoms(sp.Pow) if power.base.is_Add]
        return any(
            as_sinusoid(convert(base)) and not polynomial.xreplace({base: sp.Dummy()}).has(x, y)
            for base in bases
        )

    return convert(expression)


def reduced(polynomial: sp.Expr) -> sp.Expr:
    """A trigonometric polynomial as a sum of harmonics, with a common power of r in front."""
    series = harmonics(polynomial)
    terms = [term for _, a, b in series for part in (a, b) for term in sp.Add.make_args(part)]
    powers = [term.as_coeff_exponent(r)[1] for term in terms if term != 0]
    least = min(powers) if powers and all(power.is_Rational for power in powers) else 0
    if least <= 0:
        return as_expression(series)

    def divided(part: sp.Expr) -> sp.Expr:
        return sp.Add(*(term / r**least for term in sp.Add.make_args(part)))

    return r**least * as_expression(tuple((m, divided(a), divided(b)) for m, a, b in series))


@lru_cache(maxsize=4096)
def products(expression: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """Pairs (core, multiplier) whose products add up to `expression`.

    A multiplier is a trigonometric polynomial with radial coefficients; the cores are distinct.
    """
    if is_trigonometric(expression):
        return ((sp.S.One, expression),) if expression != 0 else ()
    if expression.is_Add:
        return _collected([pair for term in expression.args for pair in products(term)])
    if expression.is_Mul:
        return _multiplied(expression, expression.args)
    base, exponent = expression.as_base_exp()
    if base.is_Add and exponent.is_Integer and 1 < exponent <= 16:
        return _multiplied(expression, [base] * int(exponent))
    if isinstance(expression, sp.log):
        radial, rest = expression.args[0].as_independent(phi, as_Add=False)
        if radial != 1 and radial.is_positive:
            return products(sp.log(radial) + sp.log(rest))
        if rest.has(sp.Abs) and not (rest**2).has(sp.Abs):  # one formula on both sides of a zero
            return products(sp.log(expression.args[0] ** 2) / 2)
    return ((expression, sp.S.One),)


def _multiplied(whole: sp.Expr, factors: list[sp.Expr]) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    pairs: tuple[tuple[sp.Expr, sp.Expr], ...] = ((sp.S.One, sp.S.One),)
    for factor in factors:
        expanded = []
        for core, multiplier in pairs:
            for other, other_multiplier in products(factor):
                # Cores may multiply to a polynomial, as |y| |y| does.
                plain, rest = sp.sift(sp.Mul.make_args(core * other), is_trigonometric, binary=True)
                expanded.append((sp.Mul(*rest), sp.Mul(multiplier, other_multiplier, *plain)))
        pairs = _collected(expanded)
        if len(pairs) > MAX_PRODUCTS:
            return ((whole, sp.S.One),)
    return pairs


def _collected(pairs: list[tuple[sp.Expr, sp.Expr]]) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    sums: dict[sp.Expr, sp.Expr] = {}
    for core, multiplier in pairs:
        sums[core] = sums.get(core, sp.S.Zero) + multiplier
    return tuple((core, multiplier) for core, multiplier in sums.items() if multiplier != 0)
