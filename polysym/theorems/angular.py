"""The error of taking the Fourier coefficients of f from M angles.

If the weight is pseudo-definite, and the derivative of f Y_(k,l) of order 2D + 1 in phi is
continuous and at most S_(k,l) in size, then

    |error| <= 4π zeta(2D + 1) M^-(2D + 1) × the sum of S_(k,l) ∫ |w_(k,l)| r dr.

The paper has half this constant, and the signed integrals of the modes.
"""

from collections.abc import Iterable, Sequence

from flint import arb

from polysym.core.display import Math
from polysym.core.precision import Ball
from polysym.numerics.subdivision import INFINITE, Supremum
from polysym.theorems.actual.radial_integrals import signed_masses
from polysym.theorems.bound import (
    CALLABLE,
    Bound,
    bound_from,
    no_bound,
    not_smooth,
    with_best_order,
)
from polysym.theorems.integrand.continuation import best_width, has_strip
from polysym.theorems.integrand.derivatives import AngularSizes, likeliest
from polysym.theorems.integrand.trapezoid import (
    Harmonic,
    aliasing,
    effective_angles,
    harmonic_height,
    trapezoid_error,
)
from polysym.theorems.limits import (
    DERIVATIVE_SPLITS,
    LEAST_SPLITS_OF_A_MODE,
    SPLITS_OF_ALL_MODES,
    TAYLOR_ORDER,
)
from polysym.theorems.measures.masses import Size, kept_modes, weighted_sum
from polysym.theorems.measures.mode_rules import mode_rules, sign_change
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim, Hypothesis, Statement
from polysym.theorems.statements import (
    ERROR_AT_MOST,
    MASS,
    definiteness,
    error_at_most,
    error_within,
    smoothness_class,
    smoothness_in_phi,
)

_FACTOR = r"\frac{%d\pi\,\zeta(2D+1)}{M^{2D+1}} \sum_{k \le K} M_{k,l}(f)"
PRINTED = Math(
    "|error| ≤ 2π ζ(2D + 1) Σ M(k,l)(f) ∫ w(k,l) r dr / M^(2D+1)",
    ERROR_AT_MOST + _FACTOR % 2 + r"\int w_{(k,l)}\,r\,dr",
)
CORRECTED = Math(
    "|error| ≤ 4π ζ(2D + 1) Σ M(k,l)(f) ∫|w(k,l)| r dr / M^(2D+1)",
    ERROR_AT_MOST + _FACTOR % 4 + MASS,
)
_ORDERS_OF_THE_CLAIM = (1, 2, 3)


def _trapezoid_constant(M: int, D: int) -> Ball:
    """The trapezoidal rule's error is at most this times the derivative of order 2D + 1."""
    return 4 * arb.pi() * arb(2 * D + 1).zeta() / arb(M) ** (2 * D + 1)


def _derivatives(sizes: AngularSizes, harmonics: Sequence[Harmonic], D: int) -> list[Supremum]:
    """S_(k,l) for each mode."""
    share = max(LEAST_SPLITS_OF_A_MODE, SPLITS_OF_ALL_MODES // max(len(harmonics), 1))
    return [sizes.derivative(2 * D + 1, each, min(DERIVATIVE_SPLITS, share)) for each in harmonics]


def angular_bound(problem: Problem, N: int, M: int, K: int, D: int | None = None) -> Bound:
    """The theorem's bound of order `D`; for None, the least bound over D and the other methods."""
    if reason := sign_change(mode_rules(problem.weight, N, K)):
        return no_bound(reason)
    if not (modes := kept_modes(problem.weight, N, K)):
        return Bound(arb(0), "no mode is kept", order=D)
    if (sizes := problem.sizes) is None:
        return CALLABLE
    harmonics = [mode.harmonic for mode in modes]

    def weighted(errors: Iterable[Ball]) -> Size:
        """Each definite part obeys the Chebyshev inequality, so no sign need be proved."""
        pairs = zip(errors, modes, strict=True)
        return weighted_sum((error, mode.mass) for error, mode in pairs if not error.is_zero())

    def at_order(order: int) -> Bound:
        constant = _trapezoid_constant(M, order)
        size = weighted(constant * each.upper for each in _derivatives(sizes, harmonics, order))
        return bound_from(size, f"theorem, D = {order}", not_smooth(2 * order + 1), order)

    def at_width(width: float) -> Size:
        counts = ((each, effective_angles(sizes.f, each, M)) for each in harmonics)
        return weighted(trapezoid_error(sizes.f, *pair, width) for pair in counts)

    if D is not None:
        return at_order(D)
    rivals = []
    if sizes.amplitudes is not None:
        size = weighted(_aliased(sizes.amplitudes, each, M) for each in harmonics)
        rivals.append(bound_from(size, "harmonics of f", not_smooth(3)))
    elif has_strip(sizes.f) and (width := best_width(lambda width: at_width(width).value)[1]):
        rivals.append(bound_from(at_width(width), f"geometric, strip {width:.2g}", not_smooth(3)))
    attained = [sizes.guesses(each) for each in harmonics]
    guesses = [
        _trapezoid_constant(M, order) * weighted(each[2 * order + 1] for each in attained).value
        for order in range(1, int(min(sizes.smoothness, TAYLOR_ORDER) + 1) // 2)
    ]
    return with_best_order(at_order, guesses, rivals)


def _aliased(amplitudes: dict[Harmonic, Ball], harmonic: Harmonic, M: int) -> Ball:
    """Only the harmonics of f that the M angles confuse with Y add to the error."""
    counts = {n: abs(aliasing(n, harmonic, M)) for n, l in amplitudes if l == harmonic[1]}
    total = sum(count * amplitudes[n, harmonic[1]] for n, count in counts.items() if count)
    return arb.pi() * harmonic_height(harmonic) * total


def angular_claim(problem: Problem, N: int, M: int, K: int, D: int | None, error: Ball) -> Claim:
    """Both versions at the order D. Left out, it is the first at which the printed one fails."""
    rules = mode_rules(problem.weight, N, K)
    harmonics, masses = [rule.harmonic for rule in rules], signed_masses(rules)
    needs = definiteness(rules), Hypothesis("w is real", problem.weight.is_real)

    def printed_at(order: int) -> Statement:
        right = shown = INFINITE
        if problem.sizes and all(need.holds for need in needs):
            pairs = list(zip(_derivatives(problem.sizes, harmonics, order), masses, strict=True))
            constant = _trapezoid_constant(M, order) / 2
            right = constant * sum(size.lower.union(size.upper) * mass for size, mass in pairs)
            shown = constant * sum(likeliest(size) * mass for size, mass in pairs)
        hypotheses = (*needs, smoothness_class(problem, 2 * order + 1))
        return error_at_most(PRINTED, hypotheses, error, right, shown, f"D = {order}")

    if D is None:
        D = next((order for order in _ORDERS_OF_THE_CLAIM if printed_at(order).holds is False), 1)
    hypotheses = needs[0], smoothness_in_phi(problem, 2 * D + 1)
    bound = angular_bound(problem, N, M, K, D)
    corrected = error_within(CORRECTED, hypotheses, error, bound, f"D = {D}")
    return Claim("angular", printed_at(D), corrected)
