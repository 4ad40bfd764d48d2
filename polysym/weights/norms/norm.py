"""The norm: exact where a closed form is found, infinite where it diverges, else a number."""

import itertools
import warnings
from typing import Any

import sympy as sp

from polysym.core.digits import right_digits
from polysym.core.errors import ConvergenceError
from polysym.core.precision import to_mpmath
from polysym.core.time_limit import within
from polysym.weights.norms.closed import exact_mass, mass_formulas
from polysym.weights.norms.divergence import divergence
from polysym.weights.norms.estimate import estimated_sum
from polysym.weights.norms.limits import FORMULA_SECONDS, TIDY_SECONDS
from polysym.weights.norms.series import series_sum


def norm(weight: Any, K: int | None) -> sp.Expr:
    """The sum of the masses of the modes with k <= K, or of all modes."""
    K = last_used_order(weight, K)
    if K is None and (found := divergence(weight)).is_seen:
        if not found.is_proved:
            warnings.warn(
                "the norm is infinite by numerical evidence only: samples of the weight show a "
                "jump or a pole, but no proof of it was found",
                RuntimeWarning,
                stacklevel=3,
            )
        return sp.oo
    exact = within(FORMULA_SECONDS, lambda: _exact_norm(weight, K), None)
    if exact is not None:
        return _tidied(exact)
    weight.require_numbers()
    value = estimated_sum(weight, 0, K)
    digits = right_digits(to_mpmath(value), to_mpmath(value.rad())) if value.is_finite() else "0"
    if digits == "0":
        raise ConvergenceError(
            "the masses of the modes fall off too slowly to give a digit of the norm; "
            "ask for norm(K), the sum over k <= K"
        )
    count = len(digits.partition("e")[0].replace(".", "").lstrip("0"))
    return sp.Float(digits, count)


def last_used_order(weight: Any, K: int | None) -> int | None:
    """K, or the last k with a non-zero mode if that comes first."""
    degrees = [part.expansion.degree for _, part in weight.parts]
    return K if None in degrees else min(max(degrees), max(degrees) if K is None else K)


def exact_series(weight: Any, first: int) -> tuple[int, sp.Expr] | None:
    """An order from `first` on, and the sum of the masses from there, if it has a closed form."""
    found = mass_formulas(weight.expansion, first) if weight.is_real else None
    if found is None:
        return None
    sums = [series_sum(formula) for _, formula in found[1]]
    if sp.oo in sums:
        return found[0], sp.oo
    return None if None in sums else (found[0], sp.Add(*sums))


def _exact_norm(weight: Any, K: int | None) -> sp.Expr | None:
    total = sp.S.Zero
    if any(part.expansion.doubt for _, part in weight.parts):
        return None
    if K is None:
        series = exact_series(weight, 0)
        if series is None or series[1] is sp.oo:
            return series and sp.oo
        K, total = series[0] - 1, series[1]
    for k, l in itertools.product(range(K + 1), (1, 2)):
        if (mass := exact_mass(weight.mode(k, l))) is None:
            return None
        total += mass
    return total


def _tidied(total: sp.Expr) -> sp.Expr:
    def shortest() -> sp.Expr:
        reduced = sp.expand_func(total) if total.has(sp.gamma) else total
        rationalised = sp.radsimp(reduced) if total.is_number else reduced
        return min(sp.expand(reduced), sp.expand(rationalised), reduced, total, key=sp.count_ops)

    return within(TIDY_SECONDS, shortest, total)
