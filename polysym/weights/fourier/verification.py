"""The numerical check that every derived formula passes before it is used."""

import itertools
from collections.abc import Sequence

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import PolysymError
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    radii,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, literal_bits, vanishes
from polysym.evaluate.symbols import phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.harmonics import as_expression
from polysym.geometry.rings.partition import Partition, partition_of
from polysym.geometry.validity import require_valid
from polysym.weights.algebra.trial_values import Trial, trials
from polysym.weights.families.kernel import CONSTANT
from polysym.weights.fourier.limits import VERIFIED_BITS, VERIFIED_ORDERS, VERIFIED_TRIALS
from polysym.weights.fourier.numeric import NumericKernel
from polysym.weights.fourier.terms import Term, sample_terms


def terms_hold(
    terms: Sequence[Term], polar: sp.Expr, partition: Partition, radius: sp.Expr
) -> bool:
    """Whether terms without parameters have the Fourier coefficients of `polar` on one circle."""
    if all(term.kernel is CONSTANT for term in terms):
        series = sp.Add(*(as_expression(term.factor) for term in terms))
        with working_bits(128):
            angles = [
                between(*map(sp.Rational, map(float, arc))) for arc in _arcs(partition, radius)
            ]
        return all(vanishes(series - polar, {r: radius, phi: angle}) for angle in angles)
    top = _last_order(terms)
    most = 512 + 4 * literal_bits(polar)

    def on_circle(bits: int) -> tuple[Array, Ball]:
        with working_bits(bits):
            circle = ball_array([ball_value(radius).mid()])
            return sample_terms(terms, circle, top, ball_array([arb(0)]))[0], circle[0]

    def lacking(found: tuple[Array, Ball]) -> int:
        with working_bits(96):
            return 0 if _is_sharp(found[0]) else most

    derived, place = until_accurate(on_circle, 96, lacking, first=96, most=most)
    return _agree(derived, NumericKernel(polar, partition), place)


def formulas_hold(terms: Sequence[Term], polar: sp.Expr, domain: Domain) -> bool:
    """The same for closed terms with parameters, at values for which the weight is valid."""
    formulas = [
        sp.Add(*(term.transform(sp.Integer(k))[side] for term in terms))
        for k in range(min(_last_order(terms), 6) + 1)
        for side in (0, 1)
    ]
    parameters = (polar.free_symbols | domain.free_symbols) - {r, phi}
    verdicts = (_holds_at(trial, terms, formulas, polar, domain) for trial in trials(parameters))
    known = list(itertools.islice((v for v in verdicts if v is not None), VERIFIED_TRIALS))
    return bool(known) and all(known)


def _holds_at(
    trial: Trial, terms: Sequence[Term], formulas: list[sp.Expr], polar: sp.Expr, domain: Domain
) -> bool | None:
    weight = polar.xreplace(trial)
    ends = [end.xreplace(trial) for end in (domain.inner_radius, domain.radius)]
    if not 0 <= ends[0] < ends[1] or weight.has(sp.I, sp.zoo, sp.nan):
        return None
    try:
        require_valid(weight, Domain(ends[1], inner_radius=ends[0]))
        partition = partition_of(weight, *ends)
    except PolysymError:
        return None
    for ring in itertools.pairwise(partition.radii):
        with working_bits(256):
            radius = ball_value(between(*ring)).mid()
            at = {r: radius} | {symbol: ball_value(value) for symbol, value in trial.items()}
            if not domain.free_symbols and not all(
                ball_value(term.low) < radius < ball_value(term.high) for term in terms
            ):
                continue
            values = ball_array([ball_value(formula, at) for formula in formulas])
            derived = values[::2] + values[1::2] * ball_value(sp.I)
        if not _agree(derived, NumericKernel(weight, partition), radius):
            return False
    return True


def _arcs(partition: Partition, radius: sp.Expr) -> list[tuple[arb, arb]]:
    return partition.arcs(ball_value(radius).mid())


def _last_order(terms: Sequence[Term]) -> int:
    """Enough orders to use each kernel's exceptions and two values of its general formula."""
    closed = [term.kernel for term in terms if term.kernel.is_closed]
    reach = max((kernel.first_regular + 2 * kernel.step for kernel in closed), default=2)
    return min(reach + 2, VERIFIED_ORDERS)


def _is_sharp(values: Array) -> bool:
    return bool(radii(values).sum() <= upper_sizes(values).sum() * arb(2) ** -VERIFIED_BITS)


def _agree(derived: Array, reference: NumericKernel, radius: arb) -> bool:
    with working_bits(VERIFIED_BITS):
        expected = reference.circle(radius, len(derived) - 1, arb(0))
    if all(value.is_zero() for value in expected):
        return all(value.is_finite() and value.contains(0) for value in derived)
    with working_bits(2 * VERIFIED_BITS):
        slack = 16 * radii(expected).sum()
        return bool(np.all(upper_sizes(derived - expected) <= slack))
