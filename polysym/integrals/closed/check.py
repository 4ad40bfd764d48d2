"""Holding a closed form against the numerical integral."""

from functools import partial

import sympy as sp

from polysym.core.deadline import within
from polysym.core.errors import PolysymError
from polysym.core.precision import working_bits
from polysym.integrals.integrate import integrate
from polysym.symbolic.domain import Domain, read_domain
from polysym.symbolic.expansion import FAILURES
from polysym.symbolic.symbols import COORDINATES
from polysym.symbolic.trials import Trial, trials
from polysym.symbolic.weight import weight_on

_DIGITS = 18
_WHOLE = (2, 7, 24)
_MAX_INTEGRALS = 10
_SECONDS_A_TRIAL = 20.0


def verdict(formula: sp.Expr, f: sp.Expr, w: sp.Expr, domain: Domain) -> bool | None:
    """Whether `formula` is the integral of f w at every trial; None if none could be made.

    A trial is made if it gives a parameter a new value, or reaches a new case of a Piecewise.
    """
    parameters = (f.free_symbols | w.free_symbols | domain.free_symbols) - set(COORDINATES)
    conditions = sp.Tuple(*formula.atoms(sp.Rel))
    # Some integrals exist only for whole or for large values, as that of x^n does.
    whole = (
        {p: sp.S(start + i) for i, p in enumerate(sorted(parameters, key=str))} for start in _WHOLE
    )
    for candidates in (trials(parameters), filter(_is_admissible, whole)):
        seen: set[object] = set()
        made = 0
        for trial in candidates:
            features = {*trial.items(), conditions.xreplace(trial)}
            if features <= seen or made == _MAX_INTEGRALS:
                continue
            holds = within(_SECONDS_A_TRIAL, partial(_holds_at, trial, formula, f, w, domain), None)
            if holds is False:
                return False
            if holds:
                seen, made = seen | features, made + 1
        if made or not parameters:
            break
    return True if made else None


def _is_admissible(trial: Trial) -> bool:
    return all(sp.check_assumptions(value, symbol) for symbol, value in trial.items())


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
        expected = sp.sympify(result.value)
        slack = 4 * sp.Float(result.error) + abs(expected) / 10 ** (_DIGITS - 1)
        gap = abs(value - expected)
        return bool(gap.is_Number and gap.is_finite and gap <= slack)
