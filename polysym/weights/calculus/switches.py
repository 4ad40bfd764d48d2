"""Splitting an integral in r at its kinks and jumps, which parameters may move."""

import itertools
from collections.abc import Callable
from typing import Any

import sympy as sp

from polysym.evaluate.singularities import SWITCHES, nodes, switch_arguments, with_sign
from polysym.evaluate.symbols import r
from polysym.geometry.rings.partition import AnnularSector, partition_of
from polysym.weights.calculus.elementary import total

Branch = tuple[sp.Expr, sp.Expr, sp.Expr]  # a formula, and its two ends
# Integrates a formula that has no switch in r between two ends.
Integrator = Callable[[sp.Expr, sp.Expr, sp.Expr], sp.Expr | None]


def by_branches(
    integral: Integrator, expression: sp.Expr, low: sp.Expr, high: sp.Expr
) -> sp.Expr | None:
    """The sum of the integrals of the branches; a Piecewise if parameters decide which occur."""
    if not _arguments(expression):
        return integral(expression, low, high)
    if (
        low.is_number
        and high.is_number
        and (partition := partition_of(expression, low, high)).is_proved
    ):
        rings = itertools.pairwise(partition.radii)
        pieces = [
            (AnnularSector(start, end).resolve(expression), start, end) for start, end in rings
        ]
    else:
        pieces = [(expression, low, high)]
    return total(_by_cases(integral, *piece) for piece in joined(pieces))


def joined(pieces: list[Branch]) -> list[Branch]:
    """With neighbours that have the same formula made one."""
    runs = (list(run) for _, run in itertools.groupby(pieces, lambda piece: piece[0]))
    return [(run[0][0], run[0][1], run[-1][2]) for run in runs]


def _arguments(expression: sp.Expr) -> list[sp.Expr]:
    """The functions of r whose signs choose a branch, innermost first."""
    found = (argument for node in nodes(expression) for argument in switch_arguments(node))
    return sorted((a for a in found if a.has(r)), key=lambda a: a.has(*SWITCHES))


def _by_cases(
    integral: Integrator, expression: sp.Expr, low: sp.Expr, high: sp.Expr
) -> sp.Expr | None:
    if not (arguments := _arguments(expression)):
        return integral(expression, low, high)
    if (crossing := _crossing(arguments[0])) is None:
        return None
    power, level, slope = crossing

    def part(sign: int, start: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        branch = with_sign(expression, arguments[0], sign)
        return None if branch == expression else _by_cases(integral, branch, start, end)

    def cases(rise: int) -> sp.Expr | None:
        root = level ** (1 / power)
        return _piecewise(
            (sp.factor(level - low**power) <= 0, lambda: part(rise, low, high)),
            (sp.factor(level - high**power) >= 0, lambda: part(-rise, low, high)),
            (sp.true, lambda: total([part(-rise, low, root), part(rise, root, high)])),
        )

    return _piecewise((slope > 0, lambda: cases(1)), (sp.true, lambda: cases(-1)))


def _crossing(argument: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """(p, level, slope) if the argument has the sign of slope (r^p - level), with p > 0."""
    factors = sp.Mul.make_args(sp.factor_terms(argument))
    varying = sp.expand(sp.Mul(*(factor for factor in factors if not factor.is_positive)))
    constant, term = varying.as_independent(r, as_Add=True)
    slope, power = sp.factor_terms(term).as_independent(r, as_Add=False)
    base, exponent = power.as_base_exp()
    return (exponent, -constant / slope, slope) if base == r and exponent.is_positive else None


def _piecewise(*cases: tuple[Any, Callable[[], sp.Expr | None]]) -> sp.Expr | None:
    """Work out only those cases that can occur."""
    pairs = []
    for condition, value in cases:
        if condition != sp.false:
            if (found := value()) is None:
                return None
            pairs.append((found, condition))
        if condition == sp.true:
            break
    return sp.Piecewise(*pairs)
