"""The error of the N-point Gauss rules.

If the weight is pseudo-definite, and g(rho) = rho^(-k/2) f_(k,l)(sqrt(rho)) has a continuous
derivative of order 2N on the closed interval of rho, at most S_(k,l) in size, then

    |error| <= the sum of S_(k,l) / ((2N)! kappa_(k,l)^2).

The paper has the same bound, but assumes only that f is in C^(2N), which does not keep it finite.
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import arb

from polysym.core.display import Math
from polysym.core.precision import Ball
from polysym.theorems.bound import CALLABLE, Bound, bound_from, least, no_bound
from polysym.theorems.integrand.continuation import PolarFormula
from polysym.theorems.integrand.profiles import profile_tails, rough_power
from polysym.theorems.integrand.trapezoid import Harmonic
from polysym.theorems.measures.masses import kept_modes, weighted_sum
from polysym.theorems.measures.mode_rules import mode_rules, sign_change
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim, Hypothesis
from polysym.theorems.statements import ERROR_AT_MOST, definiteness, error_within, smoothness_class

STATEMENT = Math(
    "|error| ≤ Σ ‖g^(2N)‖ / ((2N)! κ²) < ∞",
    ERROR_AT_MOST + r"\sum_{k \le K} \frac{\|g^{(2N)}\|_\infty}{(2N)!\,\kappa^2} \lt \infty",
)


def radial_bound(problem: Problem, N: int, K: int, *, theorem_only: bool = False) -> Bound:
    """The theorem's bound, or for an analytic f the geometric one if that is smaller."""
    if reason := sign_change(mode_rules(problem.weight, N, K)):
        return no_bound(reason)
    if not (modes := kept_modes(problem.weight, N, K)):
        return Bound(arb(0), "no mode is kept")
    if problem.polar is None:
        return CALLABLE
    harmonics = tuple(mode.harmonic for mode in modes)
    tails = profile_tails(problem.polar, harmonics, 2 * N)
    lacking = _unbounded_profiles(problem.polar, harmonics, N)
    reason = _why_unbounded(problem.polar, lacking, 2 * N) if lacking else ""

    def total(factors: Sequence[Ball], degree: int, method: str) -> Bound:
        # A rule is exact on a profile whose factor is zero, whatever the measure is.
        pairs = [pair for pair in zip(factors, modes, strict=True) if not pair[0].is_zero()]
        if any(not factor.is_finite() and mode.mass.value > 0 for factor, mode in pairs):
            return no_bound(reason)
        size = weighted_sum((factor, mode.inverse_kappa_squared(degree)) for factor, mode in pairs)
        return bound_from(size, method, reason)

    theorem = total([tail.derivative for tail in tails], N, "theorem")
    if theorem_only or theorem.value.is_zero():
        return theorem
    return least([theorem, total([2 * tail.distance for tail in tails], 0, "geometric")])


def _unbounded_profiles(f: PolarFormula, harmonics: tuple[Harmonic, ...], N: int) -> list[Harmonic]:
    """The modes for which no bound of the derivative of g of order 2N is found."""
    pairs = zip(harmonics, profile_tails(f, harmonics, 2 * N) if harmonics else (), strict=True)
    return [harmonic for harmonic, tail in pairs if not tail.derivative.is_finite()]


def _why_unbounded(f: PolarFormula, harmonics: Sequence[Harmonic], order: int) -> str:
    subject = "g(ρ) = ρ^(-k/2) f_(k,l)(√ρ) of mode"
    for harmonic in harmonics:
        if (s := rough_power(f, harmonic)) is not None and s < order:
            return (
                f"{subject} {harmonic} has a term in ρ^({s}), "
                f"so its derivative of order {order} is unbounded"
            )
    return f"{subject} {harmonics[0]} is not proved to have a bounded derivative of order {order}"


def radial_claim(problem: Problem, N: int, K: int, error: Ball) -> Claim:
    """Both versions. An infinite bound under the printed hypotheses counts as a violation."""
    rules, f = mode_rules(problem.weight, N, K), problem.polar
    lacking = _unbounded_profiles(f, tuple(rule.harmonic for rule in rules), N) if f else []
    unbounded = any((s := rough_power(f, each)) is not None and s < 2 * N for each in lacking if f)
    is_bounded = False if unbounded else None if lacking or not f else True
    needs = (
        definiteness(rules),
        Hypothesis(f"each g has a bounded derivative of order {2 * N}", is_bounded),
    )
    bound = radial_bound(problem, N, K, theorem_only=True)
    corrected = error_within(STATEMENT, needs, error, bound)
    printed = replace(corrected, hypotheses=(needs[0], smoothness_class(problem, 2 * N)))
    if unbounded:
        note = "the bound should be finite, but the derivative of g is unbounded"
        printed = replace(printed, comparison=False, note=note)
    return Claim("radial", printed, corrected)
