"""Trigonometric polynomials in phi, with coefficients that depend on r."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from polysym.evaluate.constants import constant_sign
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.limits import MAX_POWER_OF_SUM
from polysym.geometry.polar.ordering import recognised

# Triples (m, a, b) in increasing m, for the sum of a cos(m phi) + b sin(m phi).
Harmonics = tuple[tuple[int, sp.Expr, sp.Expr], ...]


def _frequency(node: sp.Expr) -> tuple[int, sp.Expr] | None:
    """(m, c) if `node` is the cosine or sine of m phi + c with a whole m."""
    if not isinstance(node, (sp.cos, sp.sin)):
        return None
    shift, turning = sp.expand_mul(node.args[0]).as_independent(phi, as_Add=True)
    frequency = turning / phi
    return (int(frequency), shift) if frequency.is_Integer else None


@lru_cache(maxsize=2**14)
def is_trigonometric(expression: sp.Expr) -> bool:
    """Whether `expression` is a trigonometric polynomial in phi."""
    if not expression.has(phi):
        return True
    if expression.is_Add or expression.is_Mul:
        return all(map(is_trigonometric, expression.args))
    if expression.is_Pow:
        base, exponent = expression.args
        small = not base.is_Add or (exponent.is_Integer and exponent <= MAX_POWER_OF_SUM)
        return bool(exponent.is_Integer and exponent > 0 and small and is_trigonometric(base))
    return _frequency(expression) is not None


def _leaves(expression: sp.Expr) -> list[sp.Expr]:
    """The parts free of phi that the algebra treats as variables."""
    if expression.is_Rational:
        return []
    if expression.is_Add or expression.is_Mul:
        return [leaf for part in expression.args for leaf in _leaves(part)]
    if not expression.has(phi):
        return [expression]
    if expression.is_Pow:
        return _leaves(expression.base)
    shift = _frequency(expression)[1]  # type: ignore[index]
    return _leaves(sp.cos(shift)) + _leaves(sp.sin(shift))


@lru_cache(maxsize=4096)
def harmonics(expression: sp.Expr) -> Harmonics:
    """The coefficients of a real trigonometric polynomial, by algebra in z = exp(i phi)."""
    radial, angular = expression.as_independent(phi, as_Add=False)
    if not angular.has(phi):
        return ((0, expression, sp.S.Zero),) if expression != 0 else ()
    leaves = list(dict.fromkeys(_leaves(angular)))
    ring = fmpq_mpoly_ctx.get(("v", 3 + len(leaves)), "lex")
    z, z_inverse, i, *variables = ring.gens()

    def convert(node: sp.Expr) -> Any:
        if node.is_Rational:
            return ring.constant(fmpq(int(node.p), int(node.q)))
        if node.is_Add or node.is_Mul:
            return reduce(add if node.is_Add else mul, map(convert, node.args))
        if not node.has(phi):
            return variables[leaves.index(node)]
        if node.is_Pow:
            return convert(node.base) ** int(node.exp)
        m, shift = _frequency(node)  # type: ignore[misc]
        up, down = (z**m, z_inverse**m) if m > 0 else (z_inverse**-m, z**-m)
        cos, sin = (up + down) / 2, i * (down - up) / 2
        along, across = convert(sp.cos(shift)), convert(sp.sin(shift))
        return cos * along - sin * across if node.func is sp.cos else sin * along + cos * across

    sums: dict[tuple[int, int, tuple[int, ...]], Any] = defaultdict(int)
    for (up, down, quarter_turns, *powers), value in convert(angular).terms():
        if up >= down:
            scale = (1, -1, -1, 1)[quarter_turns % 4] * (2 if up > down else 1)
            sums[int(up - down), int(quarter_turns % 2), tuple(map(int, powers))] += scale * value
    parts: dict[int, tuple[list[sp.Expr], list[sp.Expr]]] = defaultdict(lambda: ([], []))
    for (m, is_sine, powers_of_leaves), value in sums.items():
        if value and (m or not is_sine):
            monomial = sp.Mul(*map(sp.Pow, leaves, powers_of_leaves))
            parts[m][is_sine].append(sp.Rational(int(value.p), int(value.q)) * monomial)
    triples = ((m, radial * _sum(a), radial * _sum(b)) for m, (a, b) in sorted(parts.items()))
    return tuple((m, a, b) for m, a, b in triples if a != 0 or b != 0)


def _sum(terms: list[sp.Expr]) -> sp.Expr:
    return pythagorean(sp.Add(*terms))


def pythagorean(expression: sp.Expr) -> sp.Expr:
    """Apply sin^2 + cos^2 = 1 where that shortens a formula."""
    squares = [p for p in expression.atoms(sp.Pow) if isinstance(p.base, sp.sin) and p.exp == 2]
    if not squares:
        return expression
    swapped = {square: 1 - sp.cos(square.base.args[0]) ** 2 for square in squares}
    return min(expression, sp.expand_mul(expression.xreplace(swapped)), key=sp.count_ops)


def as_expression(series: Harmonics) -> sp.Expr:
    """The trigonometric polynomial with these coefficients."""
    return sp.Add(*(a * sp.cos(m * phi) + b * sp.sin(m * phi) for m, a, b in series))


@dataclass(frozen=True)
class Sinusoid:
    """mean(r) + amplitude(r) cos(frequency phi - phase). A linear form or |z - a|^2 is one."""

    mean: sp.Expr
    amplitude: sp.Expr  # of either sign
    frequency: int
    phase: sp.Expr

    @property
    def discriminant(self) -> sp.Expr:
        """Positive on the circles where the sinusoid has no zero."""
        return sp.factor(pythagorean(sp.expand(self.mean**2 - self.amplitude**2)))


@lru_cache(maxsize=4096)
def as_sinusoid(expression: sp.Expr) -> Sinusoid | None:
    """Read a formula as a Sinusoid whose phase does not depend on r."""
    if not is_trigonometric(expression):
        return None
    waves = [triple for triple in harmonics(expression) if triple[0]]
    if len(waves) != 1:
        return None
    mean = sp.Add(*(a for m, a, _ in harmonics(expression) if m == 0))
    m, a, b = waves[0]
    if a == 0 or b == 0:
        return Sinusoid(mean, a + b, m, sp.S.Zero if b == 0 else sp.pi / 2)
    (along, radial), (across, other) = (
        sp.factor_terms(part).as_independent(r, as_Add=False) for part in (a, b)
    )
    across *= sp.cancel(other / radial)
    if across.has(r):
        return None
    for phase in _typed_phases(along):
        if sp.expand(along * sp.sin(phase) - across * sp.cos(phase)) == 0:
            size = pythagorean(sp.expand(along * sp.cos(phase) + across * sp.sin(phase)))
            return Sinusoid(mean, size * radial, m, phase)
    length = sp.sqrt(pythagorean(sp.expand(along**2 + across**2)))
    if (along * across).free_symbols:
        return Sinusoid(mean, length * radial, m, sp.atan2(across, along))
    slope = across / along
    phase = sp.atan(sp.trigsimp(slope) if slope.has(sp.sin) else slope)
    return Sinusoid(mean, constant_sign(along) * length * radial, m, recognised(phase))


def _typed_phases(coefficient: sp.Expr) -> list[sp.Expr]:
    """The phases that cos(phi - b) or sin(phi + b) may have had before it was multiplied out."""
    angles = sorted({wave.args[0] for wave in coefficient.atoms(sp.cos, sp.sin)}, key=str)
    return [side * angle + turn for angle in angles for turn in (0, sp.pi / 2) for side in (1, -1)]
