"""Holding a closed form against the numerical integral."""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import working_bits
from polysym.core.time_limit import within
from polysym.evaluate.constants import between
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import COORDINATES
from polysym.geometry.domain import Domain, read_domain
from polysym.integrals.exact.cases import thresholds
from polysym.integrals.integrate import integrate
from polysym.weights.algebra.trial_values import Trial, trials
from polysym.weights.fourier.expansion import FAILURES
from polysym.weights.weight import weight_on

_DIGITS = 18
_MAX_INTEGRALS = 20
_SECONDS_A_TRIAL = 12.0


def verdict(formula: sp.Expr, f: sp.Expr, w: sp.Expr, domain: Domain) -> bool | None:
    """Whether `formula` is the integral of f w at every trial; None if none could be made.

    A trial is made if it gives a parameter a new value, or reaches a new case of a Piecewise.
    """
    parameters = (f.free_symbols | w.free_symbols | domain.free_symbols) - set(COORDINATES)
    conditions = sp.Tuple(*formula.atoms(sp.Rel))
    passed: list[Trial] = []
    seen: set[object] = set()

    def all_hold(candidates: Iterable[Trial], *, values_count: bool = True) -> bool:
        for trial in candidates:
            features = {conditions.xreplace(trial), *(trial.items() if values_count else ())}
            if not features <= seen and len(passed) < _MAX_INTEGRALS and _is_admissible(trial):
                check = partial(_holds_at, trial, formula, f, w, domain)
                if (holds := within(_SECONDS_A_TRIAL, check, None)) is False:
                    return False
                if holds:
                    passed.append(trial)
                    seen.update(features)
        return True

    if not all_hold(trials(parameters)):
        return False
    if parameters and not passed and not all_hold(_whole_trials(parameters)):
        return False
    if not passed:
        return None
    return all_hold(_across_cases(conditions, passed[0]), values_count=False)


def _whole_trials(parameters: set[sp.Symbol]) -> Iterator[Trial]:
    """Some integrals exist only for whole or for large values, as that of x^n does."""
    for start in (2, 7, 24):
        yield {p: sp.S(start + i) for i, p in enumerate(sorted(parameters, key=str))}


def _across_cases(conditions: sp.Tuple, trial: Trial) -> Iterator[Trial]:
    """The trial with one parameter moved into each stretch between the ends of the cases."""
    for parameter in sorted(conditions.free_symbols, key=str):
        others = {p: value for p, value in trial.items() if p != parameter}
        gaps = [(condition.lhs - condition.rhs).xreplace(others) for condition in conditions]
        ends = sorted(map(sp.Rational, map(approximately, thresholds(gaps, parameter))))
        ends = [ends[0] - abs(ends[0]) - 1, *ends, ends[-1] + abs(ends[-1]) + 1] if ends else []
        for low, high in itertools.pairwise(ends):
            place = between(low, high)
            yield trial | {parameter: place.limit_denominator(int(64 / (high - low)) + 64)}


def _is_admissible(trial: Trial) -> bool:
    return all(sp.check_assumptions(value, symbol) is not False for symbol, value in trial.items())


def _holds_at(
    trial: Trial, formula: sp.Expr, f: sp.Expr, w: sp.Expr, domain: Domain
) -> bool | None:
    """None if there is no integral at these values."""
    place, integrand, weight = domain.xreplace(trial), f.xreplace(trial), w.xreplace(trial)
    if (integrand * weight).has(sp.I) and not (f * w).has(sp.I):
        return None
    try:
        place = read_domain(place.radius, place.center, place.inner_radius)
        weight_on(integrand * weight, place)
        result = integrate(integrand, weight_on(weight, place), digits=_DIGITS)
    except PolysymError:
        return None
    with working_bits(128):
        try:  # by SymPy, as users will evaluate it
            value = formula.xreplace(trial).evalf(_DIGITS + 6, maxn=1000)
        except FAILURES:
            return False
        expected = sp.Float(result.value.real, 40) + sp.I * sp.Float(result.value.imag, 40)
        slack = 4 * sp.Float(result.error, 15) + abs(expected) / 10 ** (_DIGITS - 1)
        gap = abs(value - expected)
        return bool(gap.is_Number and gap.is_finite and gap <= slack)
