"""The four stages from the integral to the cubature, as balls whose radii are error estimates.

    integral  >  series cut at K  >  Gauss rules, exact angles  >  cubature

Neighbours differ by the truncation, the radial and the angular error.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    bits_for,
    blurred,
    matrix_product,
    upper_sizes,
    working_bits,
)
from polysym.integrals.integrate import integrate
from polysym.rules.sums import to_balls
from polysym.theorems.actual.radial_integrals import (
    expansion_samples,
    radial_integrals,
)
from polysym.theorems.actual.spectrum import FLOAT_SAMPLE_BITS, Spectrum
from polysym.theorems.integrand.trapezoid import trapezoid_weights
from polysym.theorems.limits import (
    BITS,
    EVALUATIONS_OF_A_CALLABLE,
    LAST_LEVEL_OF_A_CALLABLE,
    LAST_LEVEL_OF_A_FORMULA,
    SEARCHED_NODES,
)
from polysym.theorems.measures.mode_rules import mode_rules
from polysym.theorems.problem import Problem
from polysym.weights.weight import weight_on

_GUARD_BITS = 24


class Stages:
    """Each stage to a number of digits, counted from the size of its terms, and remembered."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._spectrum = problem, Spectrum(problem)
        self._known: dict[tuple[Any, ...], tuple[int, Ball]] = {}
        self._sizes: dict[int, tuple[Ball, Ball]] = {}

    @property
    def is_float_only(self) -> bool:
        """Whether f computes in float64, so that more digits cannot be had."""
        return self._spectrum.is_float_only

    def is_cheap(self, N: int, M: int, K: int) -> bool:
        """Whether the cubature is small, and the modes of both f and w have formulas."""
        weight = self._problem.weight
        is_closed = all(real.expansion.is_closed for _, real in weight.parts)
        nodes = N * M * len(mode_rules(weight, N, K))
        return is_closed and self._spectrum.is_closed and nodes <= SEARCHED_NODES

    def _remembered(self, compute: Callable[..., Ball], digits: int, *sizes: int) -> Ball:
        key = compute.__name__, *sizes
        if self._known.get(key, (0,))[0] < digits:
            with working_bits(bits_for(digits) + _GUARD_BITS):
                self._known[key] = digits, compute(digits, *sizes)
        return self._known[key][1]

    def value(self, index: int, digits: int, N: int, M: int, K: int) -> Ball:
        """The stage of that index: 0 is the integral, and 3 the cubature."""
        if index == 0 or (index == 1 and not self._problem.drops_modes(K)):
            return self._remembered(self._integral, digits)
        if not mode_rules(self._problem.weight, N, K):
            return arb(0)
        if index == 1:
            return self._remembered(self._series, digits, K)
        if index == 2:
            return self._remembered(self._gauss_sum, digits, N, K)
        return self._remembered(self._cubature, digits, N, M, K)

    def _bits(self, digits: int) -> int:
        return FLOAT_SAMPLE_BITS if self.is_float_only else bits_for(digits)

    def _mass_and_height(self, K: int) -> tuple[Ball, Ball]:
        """Rough sizes of the weight and of f, from which absolute tolerances follow."""
        if K not in self._sizes:
            with working_bits(BITS):
                rules = mode_rules(self._problem.weight, 4, K)
                samples = [self._spectrum.on_circles(rule.radii, 11) for rule in rules[:2]]
                height = max((upper_sizes(each).max() for each in samples), default=arb(0))
                self._sizes[K] = 4 * sum((rule.gauss_sum for rule in rules), arb(0)), height
        return self._sizes[K]

    def _integral(self, digits: int) -> Ball:
        problem = self._problem
        options: dict[str, Any] = {"rtol": 1e-13} if self.is_float_only else {"digits": digits}
        if problem.formula is None and not self.is_float_only:
            options["max_evaluations"] = EVALUATIONS_OF_A_CALLABLE
        # Bare copies: the user asked for other digits, and has had any warning that is due.
        f = partial(problem.f) if problem.formula is None else problem.formula
        weight = weight_on(problem.weight.expression, replace(problem.weight.domain, rounded=()))
        try:
            result = integrate(f, weight, **options)
        except ConvergenceError as error:
            if error.result is None:
                raise
            result = error.result
        return blurred(to_balls(result.value), to_balls(result.error))

    def _series(self, digits: int, K: int) -> Ball:
        weight, bits = self._problem.weight, self._bits(digits)
        harmonics = sorted({(m.k, m.l) for _, real in weight.parts for m in real.modes(K)})
        mass, height = self._mass_and_height(K)
        self._spectrum.doubt = arb(0)

        def products(near: Ball, radii: Array, allowed: Array) -> Array:
            finest = np.full(len(radii), height * arb(2) ** -bits, dtype=object)
            of_f = self._spectrum.coefficients(radii, harmonics, finest, near)
            size = upper_sizes(of_f).sum(axis=1) + finest
            share = [a / s if s > 0 else arb(0) for a, s in zip(allowed / radii, size, strict=True)]
            of_w = expansion_samples(weight, radii, harmonics, ball_array(share), near)
            return ((of_f * of_w).sum(axis=1) * radii)[:, None]

        is_formula = self._problem.formula is not None
        total = radial_integrals(
            products,
            weight,
            bits,
            breaks=self._spectrum.breaks,
            floor=mass * height * arb(2) ** -bits,
            last_level=LAST_LEVEL_OF_A_FORMULA if is_formula else LAST_LEVEL_OF_A_CALLABLE,
        )[0]
        return blurred(total, self._spectrum.doubt * mass)

    def _gauss_sum(self, digits: int, N: int, K: int) -> Ball:
        bits, (mass, height) = self._bits(digits), self._mass_and_height(K)
        self._spectrum.doubt = arb(0)
        total = arb(0)
        for rule in mode_rules(self._problem.weight, N, K, bits_for(digits) + _GUARD_BITS):
            allowed = np.full(len(rule.radii), height * arb(2) ** -bits, dtype=object)
            values = self._spectrum.coefficients(rule.radii, [rule.harmonic], allowed)[:, 0]
            terms = rule.unit * rule.factors * values
            total += blurred(terms.sum(), upper_sizes(terms).sum() * arb(2) ** -bits)
        return blurred(total, mass * (height * arb(2) ** -bits + self._spectrum.doubt))

    def _cubature(self, digits: int, N: int, M: int, K: int) -> Ball:
        total = arb(0)
        for rule in mode_rules(self._problem.weight, N, K, bits_for(digits) + _GUARD_BITS):
            samples = self._spectrum.on_circles(rule.radii, M)
            values = matrix_product(samples, trapezoid_weights([rule.harmonic], M))[:, 0]
            size = (upper_sizes(samples).max(axis=1) * upper_sizes(rule.factors)).sum()
            value = rule.unit * (rule.factors * values).sum()
            total += blurred(value, 4 * size * arb(2) ** -self._bits(digits))
        return total
