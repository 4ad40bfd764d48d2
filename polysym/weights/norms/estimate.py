"""Numerical values of sums of masses, with estimates of their errors."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi
from polysym.weights.fourier.numeric import NumericKernel
from polysym.weights.fourier.orders import m
from polysym.weights.norms.closed import mass_formulas
from polysym.weights.norms.extrapolation import series_limit
from polysym.weights.norms.limits import (
    DOUBLING_VALUES,
    FIRST_TOP,
    FORMULA_SECONDS,
    FORMULA_TOP,
    LAST_TOP,
    NUMERIC_COST,
)
from polysym.weights.norms.table import MassTable, mass_table

_GOAL = 1e-13


def estimated_sum(weight: Any, first: int, last: int | None) -> Ball:
    """The masses with first <= k <= last, added up; the ball's radius is an estimate."""
    if last is None:
        table, total, error = _whole_series(weight)
        value, error = total - table.masses[:first].sum(), error + table.errors.sum()
        if first > len(table.masses):
            value, error = value / 2, error + value / 2
    else:
        table = mass_table(weight, last)
        value, error = table.masses[first:].sum(), table.errors[first:].sum()
    with working_bits(64):
        return arb(float(value), float(error)) * table.scale


@lru_cache(maxsize=64)
def _whole_series(weight: Any) -> tuple[MassTable, float, float]:
    top = _least_top(weight)
    if table := _from_formulas(weight, top):
        total, error = series_limit(table.masses.sum(axis=1))
        if error < 1e-3 * total:
            return table, total, error
    tolerance, work = _GOAL, 0
    kernels = (term.kernel for _, part in weight.parts for term in part.expansion.terms)
    cost = NUMERIC_COST if any(isinstance(k, NumericKernel) and k.is_radial for k in kernels) else 1
    while True:
        table = mass_table(weight, top, tolerance)
        total, error = series_limit(table.masses.sum(axis=1))
        tail, far = (table.masses[first:].sum() / total for first in (top // 2, 3 * top // 4))
        work += cost * table.values
        allowed = DOUBLING_VALUES[not error < 1e-4 * total or bool(far < tail / 10)]
        if error <= _GOAL * total or top >= LAST_TOP or work > allowed:
            return table, total, error
        # A slowly converging series needs many terms, and not many digits of each.
        top, tolerance = 2 * top, max(_GOAL, min(1e-6, tail**2 * 1e-2))


def _least_top(weight: Any) -> int:
    """Enough modes that no harmonic which the formula shows lies beyond them."""
    rates = [wave.args[0].diff(phi) for wave in weight.polar.atoms(sp.sin, sp.cos)]
    sizes = [int(abs(rate)) for rate in rates if rate.is_Rational]
    for _, part in weight.parts:
        sizes += [term.degree for term in part.expansion.terms]
        sizes += [getattr(term.kernel, "step", 1) for term in part.expansion.terms]
    return max(FIRST_TOP, 2 ** math.ceil(math.log2(4 * max(sizes))))


def _from_formulas(weight: Any, least: int) -> MassTable | None:
    """A long table, if the masses have formulas in k."""
    if not weight.is_real:
        return None
    found = within(FORMULA_SECONDS, lambda: mass_formulas(weight.expansion, 0), None)
    if found is None:
        return None
    (start, formulas), top = found, max(FORMULA_TOP, 4 * least)
    head = mass_table(weight, start - 1)
    masses, errors = np.zeros((2, top + 1, 2))
    with working_bits(128):
        columns: list[tuple[Array, Array]] = []
        for modes, formula in formulas:
            column = masses[modes.first :: modes.step, modes.l - 1]
            indices = ball_array([arb(index) for index in range(len(column))])
            columns.append(
                (column, np.broadcast_to(ball_value(formula, {m: indices}), column.shape))
            )
        scale = max(
            [head.scale, *(value.abs_upper() for _, values in columns for value in values[:8])]
        )
        for column, values in columns:
            column[:] = (values / scale).astype(float)
        share = float(head.scale / scale)
    masses[:start], errors[:start] = head.masses * share, head.errors * share
    return MassTable(scale, masses, errors, masses.size) if np.isfinite(masses).all() else None
