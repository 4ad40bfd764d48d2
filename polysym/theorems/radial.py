"""Bounds on the error of the N-point Gauss rules.

If the weight is pseudo-definite, and g(rho) = rho^(-k/2) f_(k,l)(sqrt(rho)) has a continuous
derivative of order 2N on the closed interval of rho, at most S_(k,l) in size, then

    |error| <= the sum of S_(k,l) / ((2N)! kappa_(k,l)^2).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, working_bits
from polysym.theorems.chebyshev_tails import Tail, chebyshev_tails
from polysym.theorems.continuation import PolarFormula
from polysym.theorems.estimates import CALLABLE, Estimate, estimate, least, sign_change
from polysym.theorems.problem import ModeRule, Problem, mode_rules
from polysym.theorems.profiles import profile, rough_power, split_terms, taylor_coefficient_bound
from polysym.theorems.trapezoid import Wave

# The recurrence is right to far more bits than this allows for.
_PADDING = arb(1 + 2.0**-50)


def radial_bound(problem: Problem, N: int, K: int, *, theorem_only: bool = False) -> Estimate:
    """The theorem's bound, or for an analytic f the geometric one if that is smaller."""
    rules = mode_rules(problem.weight, N, K)
    if not rules:
        return Estimate(arb(0), "no mode is kept")
    if failed := sign_change(rules):
        return failed
    if problem.polar is None:
        return CALLABLE
    waves = tuple(rule.wave for rule in rules)
    tails = _tails(problem.polar, waves, 2 * N)
    theorem = geometric = arb(0)
    with working_bits(64):
        for rule, tail in zip(rules, tails, strict=True):
            theorem += tail.derivative * sum(part.norm_squared for part in rule.parts)
            geometric += 2 * tail.distance * sum(sum(part.weights) for part in rule.parts)
        theorem, geometric = theorem * _PADDING, geometric * _PADDING
    lacking = unbounded_profiles(problem.polar, rules, N)
    reason = _why_unbounded(problem.polar, lacking, 2 * N) if lacking else ""
    found = [estimate(theorem, "theorem", reason)]
    found += [] if theorem_only else [estimate(geometric, "geometric", reason)]
    return least(found)


def unbounded_profiles(f: PolarFormula, rules: Sequence[ModeRule], N: int) -> list[Wave]:
    """The modes for which no bound of the derivative of g of order 2N is found."""
    waves = tuple(rule.wave for rule in rules)
    pairs = zip(waves, _tails(f, waves, 2 * N) if waves else (), strict=True)
    return [wave for wave, tail in pairs if not tail.derivative.is_finite()]


def _analytic_tails(f: PolarFormula, waves: Sequence[Wave], order: int) -> list[Tail]:
    tails = chebyshev_tails(f, waves, order)
    if f.low == 0:
        return tails
    # An ellipse about an annulus must leave the centre out, unless f is analytic there too.
    filled = chebyshev_tails(replace(f, low=sp.S.Zero), waves, order)
    return [a.sharpened(b) for a, b in zip(tails, filled, strict=True)]


@lru_cache(maxsize=256)
def _tails(f: PolarFormula, waves: tuple[Wave, ...], order: int) -> list[Tail]:
    plain, rest = split_terms(f)

    def by_taylor() -> list[Ball]:
        return [taylor_coefficient_bound(profile(plain, *wave), f, order) for wave in waves]

    if rest.expression == 0:
        derivatives = by_taylor()
        if all(size.is_zero() for size in derivatives):
            return [Tail(size) for size in derivatives]
        pairs = zip(derivatives, _analytic_tails(f, waves, order), strict=True)
        return [Tail(size).sharpened(tail) for size, tail in pairs]
    tails = _analytic_tails(f, waves, order)
    if plain == 0 or tails[0].derivative.is_finite():
        return tails
    pairs = zip(by_taylor(), _analytic_tails(rest, waves, order), strict=True)
    return [Tail((size + tail.derivative).upper()) for size, tail in pairs]


def _why_unbounded(f: PolarFormula, waves: Sequence[Wave], order: int) -> str:
    profile_of = "g(ρ) = ρ^(-k/2) f_(k,l)(√ρ) of mode"
    for wave in waves:
        if (s := rough_power(f, wave)) is not None and s < order:
            return (
                f"{profile_of} {wave} has a term in ρ^({s}), "
                f"so its derivative of order {order} is unbounded"
            )
    return f"{profile_of} {waves[0]} is not proved to have a bounded derivative of order {order}"
