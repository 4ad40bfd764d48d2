"""Holding a closed form against numerical integrals, in each region of its parameters.

The numbers owe nothing to the search for the closed form: one value is an enclosure wherever
`enclose` can give one, and the others are float64 integrals over cells.
"""

from collections.abc import Iterable
from enum import Enum
from functools import partial
from typing import Any

import sympy as sp

from polysym.core.errors import ConvergenceError, InputError, PolysymError
from polysym.core.precision import mpmath_bits
from polysym.core.time_limit import within
from polysym.evaluate.constants import literal_bits
from polysym.geometry.domain import Domain, read_domain
from polysym.geometry.polar.identities import SYMPY_FAILURES
from polysym.inputs.parameters import parameters_in
from polysym.integrals.enclose.enclose import enclose
from polysym.integrals.exact import limits
from polysym.integrals.exact.borders import borders_of
from polysym.integrals.exact.regions import Region, all_regions, condition_for, moves, region_of
from polysym.integrals.integrate import integrate
from polysym.weights.algebra.trial_values import Trial, trials
from polysym.weights.weight import weight_on


class Outcome(Enum):
    """What a comparison at some values of the parameters shows."""

    HOLDS = "the closed form is the integral"
    WRONG = "the closed form is not the integral"
    NO_INTEGRAL = "the integral diverges, or is not real"
    UNKNOWN = "the integral could not be computed"


class Confirmation:
    """The comparisons of `formula` with the integral of `product`; the parameters must be real.

    `with_borders` compares on the borders between the regions too, as `conditions` needs.
    """

    def __init__(
        self, formula: sp.Expr, product: sp.Expr, domain: Domain, *, with_borders: bool
    ) -> None:
        self._formula, self._product, self._domain = formula, product, domain
        self._with_borders = with_borders
        self._parameters = parameters_in(product, formula, domain)
        self._borders = borders_of(formula, product, domain) if self._parameters else []
        self._whole = {symbol for symbol in self._parameters if symbol.is_integer}
        self._outcomes: dict[Region, set[Outcome]] = {}
        self._passed: list[Trial] = []
        self._explore(trials(self._parameters))
        exponents = sp.Tuple(*(power.exp for power in product.atoms(sp.Pow))).free_symbols
        if self.outcome is Outcome.UNKNOWN and (whole := exponents & set(self._parameters)):
            # Some integrals exist only for whole exponents, as that of x^n does.
            self._whole, self._outcomes = self._whole | whole, {}
            self._explore(
                trial | {symbol: sp.ceiling(trial[symbol]) + 1 for symbol in whole}
                for trial in trials(self._parameters)
            )

    @property
    def outcome(self) -> Outcome:
        """WRONG if any comparison failed; else HOLDS, or UNKNOWN if none could be made."""
        if any(Outcome.WRONG in outcomes for outcomes in self._outcomes.values()):
            return Outcome.WRONG
        return Outcome.HOLDS if self._passed else Outcome.UNKNOWN

    def conditions(self) -> sp.Basic | None:
        """Where the closed form holds, or None if the borders do not explain the comparisons."""
        if any({Outcome.HOLDS, Outcome.NO_INTEGRAL} <= seen for seen in self._outcomes.values()):
            return None
        chosen = {region for region, seen in self._outcomes.items() if Outcome.HOLDS in seen}
        regions = all_regions(self._passed, self._borders, self._whole) | set(self._outcomes)
        whole = (sp.Eq(sp.Mod(symbol, 1), 0) for symbol in self._whole)
        return sp.And(condition_for(chosen, regions - chosen, self._borders), *whole)

    def _explore(self, seeds: Iterable[Trial]) -> None:
        """From the first seed with an integral, move on through the regions that have one."""
        budget = limits.MAX_INTEGRALS_FOR_CONDITIONS if self._with_borders else limits.MAX_INTEGRALS
        for seed in seeds:
            self._compare(seed)
            if not self._passed and self.outcome is not Outcome.WRONG:
                budget -= self._compare_all(self._moves(seed), budget)
            if self.outcome is not Outcome.UNKNOWN:
                break
        # Along the lines through the first values, a region is tried more than once. That would
        # show a border that is not on the list.
        for trial in self._moves(self._passed[0]) if self._passed else ():
            if self.outcome is Outcome.HOLDS and trial not in self._passed:
                self._compare(trial)
        for trial in self._passed:  # the list grows
            if budget > 0:
                budget -= self._compare_all(self._moves(trial), budget)

    def _moves(self, trial: Trial) -> list[Trial]:
        return moves(trial, self._borders, onto=self._with_borders, whole=self._whole)

    def _compare_all(self, candidates: list[Trial], budget: int) -> int:
        """Compare in the regions that are new, and count the integrals."""
        count = 0
        for trial in candidates:
            is_new = region_of(trial, self._borders) not in self._outcomes
            if is_new and count < budget and self.outcome is not Outcome.WRONG:
                count += self._compare(trial) is not Outcome.NO_INTEGRAL
        return count

    def _compare(self, trial: Trial) -> Outcome:
        region = region_of(trial, self._borders)
        check = partial(_outcome_at, trial, self._formula, self._product, self._domain)
        outcome = within(limits.TRIAL_SECONDS, partial(check, not self._passed), Outcome.UNKNOWN)
        if outcome is Outcome.WRONG and 0 in region:  # on a border it may read 0/0
            outcome = Outcome.NO_INTEGRAL
        self._outcomes.setdefault(region, set()).add(outcome)
        self._passed += [trial] if outcome is Outcome.HOLDS else []
        return outcome


def _outcome_at(
    trial: Trial, formula: sp.Expr, product: sp.Expr, domain: Domain, is_precise: bool
) -> Outcome:
    place, integrand = domain.xreplace(trial), product.xreplace(trial)
    if integrand.has(sp.nan, sp.zoo) or (integrand.has(sp.I) and not product.has(sp.I)):
        return Outcome.NO_INTEGRAL
    try:
        place = read_domain(place.radius, place.center, place.inner_radius)
        weight_on(integrand, place)
    except InputError:
        return Outcome.NO_INTEGRAL
    value = _value(formula, trial)
    try:
        if not is_precise and _agrees(value, *_in_float64(integrand, place)):
            return Outcome.HOLDS
        is_right = value is not None and _agrees(value, *_to_many_digits(integrand, place))
    except PolysymError:
        return Outcome.UNKNOWN
    return Outcome.HOLDS if is_right else Outcome.WRONG


def _value(formula: sp.Expr, trial: Trial) -> sp.Expr | None:
    """By SymPy, as users will evaluate it."""
    most = 1000 + literal_bits(formula)
    with mpmath_bits(128):
        try:
            value = formula.xreplace(trial).evalf(limits.CHECK_DIGITS + 6, maxn=most)
        except SYMPY_FAILURES:
            return None
    return value if value.is_number and value.is_finite else None


def _in_float64(integrand: sp.Expr, domain: Domain) -> tuple[Any, Any]:
    result = integrate(integrand, weight_on(sp.S.One, domain))
    return result.value, 4 * result.error + 1e-14 * abs(result.value)


def _to_many_digits(integrand: sp.Expr, domain: Domain) -> tuple[Any, Any]:
    one, digits = weight_on(sp.S.One, domain), limits.CHECK_DIGITS
    try:
        proof = enclose(integrand, one, digits=digits, max_evaluations=limits.ENCLOSURE_EVALUATIONS)
        value, error = proof.value, proof.radius
    except (ConvergenceError, InputError):
        value, error = integrate(integrand, one, digits=digits)
    with mpmath_bits(128):
        return value, 4 * error + abs(value) / 10 ** (digits - 1)


def _agrees(value: sp.Expr | None, expected: Any, slack: Any) -> bool:
    if value is None:
        return False
    with mpmath_bits(128):
        gap = abs(value - sp.Float(expected.real) - sp.I * sp.Float(expected.imag))
        return bool(gap.is_Number and gap <= sp.Float(slack))
