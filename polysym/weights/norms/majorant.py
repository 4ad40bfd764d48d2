"""A proved bound of the masses of all modes from some k on, from their formula in k.

Each term of the formula is bounded by size (first/k)^decay ratio^(k - first), for all radii.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import NAN, ball_value
from polysym.evaluate.symbols import r
from polysym.numerics.subdivision import supremum
from polysym.weights.calculus.antiderivatives import jacobi_integral
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.fourier.orders import m, progression
from polysym.weights.norms.limits import RATIO_BOXES
from polysym.weights.norms.series import is_exponential
from polysym.weights.norms.upper_sums import absolute_integral_bound
from polysym.weights.signs.certificates import bits_to_resolve, range_of
from polysym.weights.signs.edges import up_to
from polysym.weights.signs.monomials import gathered, monomials
from polysym.weights.signs.structure import sign_carrier

k = m  # The two agree in the progression that starts at 0 and has step 1.


class _Envelope(NamedTuple):
    size: Ball
    decay: int = 0
    ratio: Ball = arb(1)


def tail_bound(expansion: Expansion, first: int) -> Ball:
    """A ball whose upper end bounds the masses with k >= first; not finite if none was found.

    `first` is at least 1, and the `first_regular` of the expansion, which must be closed.
    """
    total = arb(0)
    with working_bits(bits_to_resolve(expansion.polar, *expansion.breaks)):
        for l in (1, 2):
            for low, high, formula in progression(expansion, 0, 1, l).pieces:
                for varying, radial in _terms(formula * r):
                    total += _term_bound(varying, radial, (low, high), first)
                    if not total.is_finite():
                        return total
    return total


def _terms(formula: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs of a factor with k and one in r alone. Terms that oscillate alike may cancel."""
    waves = [wave for wave in formula.atoms(sp.sin, sp.cos) if wave.has(k)]
    formula = formula.xreplace({wave: sp.expand_trig(wave) for wave in waves})
    formula = formula.replace(sp.Piecewise, _gated)
    pairs = []
    for term in monomials(formula):
        whole = (
            sp.expand(term.constant, denom=False, multinomial=False)
            if term.constant.has(sp.sin, sp.cos, (-1) ** k)
            else term.constant
        )
        for part in sp.Add.make_args(whole):
            rational, rest = sp.sift(
                sp.Mul.make_args(sp.factor_terms(part)), _is_rational_in_k, binary=True
            )
            pairs.append(((sp.Mul(*rest, term.mixed), term.radial), sp.Mul(*rational)))
    sums = ((key, sp.factor(rational)) for key, rational in gathered(pairs).items())
    return [(rational * varying, radial) for (varying, radial), rational in sums if rational != 0]


def _gated(*cases: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    """A value that is present for some k only, as its product with 0 or 1."""
    if len(cases) == 2 and cases[1][0] == 0 and not cases[0][1].has(r):
        return cases[0][0] * sp.Piecewise((1, cases[0][1]), (0, True))
    return sp.Piecewise(*cases)


def _is_rational_in_k(factor: sp.Expr) -> bool:
    return not factor.has(r) and bool(factor.is_rational_function(k))


def _term_bound(
    varying: sp.Expr, radial: sp.Expr, ends: tuple[sp.Expr, sp.Expr], first: int
) -> Ball:
    constant, profile = (varying * radial).as_independent(r, as_Add=False)
    # Integrating a power of r gains a factor 1/k, which its largest value would lose.
    if profile.has(k) and sign_carrier(profile, *ends) is not None:
        integral = jacobi_integral(profile, *ends, ends[1])
        parts = (
            sp.Add.make_args(sp.expand_mul(sp.numer(integral), deep=False))
            if integral is not None
            else ()
        )
        shares = (_series(constant * part / sp.denom(integral), ends, first) for part in parts)
        total = sum(shares, arb(0))
        if parts and total.is_finite():
            return total
    return _series(varying, ends, first) * absolute_integral_bound(radial, *ends)


def _series(product: sp.Expr, ends: tuple[sp.Expr, sp.Expr], first: int) -> Ball:
    """The sum over k >= first of the largest size of a product."""
    powers, others = sp.sift(
        sp.Mul.make_args(sp.factor_terms(product)), is_exponential, binary=True
    )
    envelopes = [_envelope(factor, ends, first) for factor in others]
    if powers:
        ratio = sp.Mul(*(power.base ** power.exp.diff(k) for power in powers))
        start = sp.Mul(*(power.xreplace({k: sp.Integer(first)}) for power in powers))
        largest = _largest(ratio, ends)
        if not largest < 1 and sign_carrier(1 - ratio**2, *ends) in (0, 1):
            largest = arb(1)
        envelopes.append(_Envelope(_largest(start, ends), 0, largest))
    sizes, decays, ratios = zip(*envelopes, strict=True)
    size, decay, ratio = np.prod(sizes), sum(decays), np.prod(ratios)
    options = [1 + arb(first) / (decay - 1)] if decay > 1 and ratio <= 1 else []
    ratio *= (1 + 1 / arb(first)) ** max(-decay, 0)
    options += [1 / (1 - ratio)] if ratio < 1 else []
    return size * reduce(arb.min, options) if options else NAN


def _envelope(factor: sp.Expr, ends: tuple[sp.Expr, sp.Expr], first: int) -> _Envelope:
    if not factor.has(k):
        return _Envelope(_largest(factor, ends))
    if _is_rational_in_k(factor):
        top, bottom = (sp.Poly(part, k).all_coeffs() for part in sp.fraction(sp.together(factor)))
        inverse, decay = up_to(1 / arb(first)), len(bottom) - len(top)
        above, below = (
            reduce(lambda value, c: value * inverse + ball_value(c), row[::-1], arb(0))
            for row in (top, bottom)
        )
        return _Envelope(above.abs_upper() / below.abs_lower() / arb(first) ** decay, decay)
    base, power = factor.as_base_exp()
    is_gate = isinstance(base, sp.Piecewise) and {case.expr for case in base.args} == {0, 1}
    if (is_gate or isinstance(base, (sp.sin, sp.cos))) and power.is_positive and not base.has(sp.I):
        return _Envelope(arb(1))
    if isinstance(factor, (sp.besseli, sp.besselj)) and not factor.argument.has(k):
        # Both are at most (z/2)^n/n! exp(z^2/(4n + 4)), and gamma(n + 1 + s) >= n^s gamma(n + 1).
        step, order = factor.order.diff(k), factor.order.xreplace({k: sp.Integer(first)})
        if step.is_Rational and step > 0 and order > 0:
            half, order = _largest(factor.argument, ends) / 2, ball_value(order)
            size = half**order * (order + 1).rgamma() * (half**2 / (order + 1)).exp()
            return _Envelope(size, 0, (half / order) ** ball_value(step))
    return _Envelope(NAN)


def _largest(function: sp.Expr, ends: tuple[sp.Expr, sp.Expr]) -> Ball:
    return supremum(range_of(function, *ends), (function.has(r),), RATIO_BOXES, slack=1.005).upper
