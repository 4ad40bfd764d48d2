"""`compact_rule`: a search for each sign of the weight, the polish, and the final check."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb

from polysym.core.arguments import MAX_DIGITS, checked_digits, whole_number
from polysym.core.errors import ConvergenceError, InputError
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import Array, bits_for, log2_size, rounded, to_floats, working_bits
from polysym.inputs.reading import warn_rounded
from polysym.rules.compact.basis import Bases, Basis, dimension
from polysym.rules.compact.compression import thinned
from polysym.rules.compact.frame import Frame, Measure, rotation_order
from polysym.rules.compact.limits import ATTEMPTS, MAX_DEGREE, SLIVER
from polysym.rules.compact.orbits import Orbits
from polysym.rules.compact.polish import ball_product, polished
from polysym.rules.compact.search import fewest_nodes
from polysym.rules.compact.support import Part, definite_parts, fine_rule
from polysym.rules.grid import grid_rule
from polysym.rules.rule import Rule
from polysym.rules.sums import to_balls
from polysym.weights.weight import Weight, as_weight, weight_on

_TOLERANCE = 2e-13  # for a moment of degree n in float64, relative to the integral of r^n |w|
_GUARD_DIGITS = 10


@with_keyword_hints
def compact_rule(w: Any, degree: int, digits: int | None = None) -> Rule:
    """A rule with few nodes that is exact for polynomials in x and y of a total degree.

    Its weights are positive, and its nodes lie strictly inside the support of w. Up to degree 40
    there are about (degree + 1)(degree + 2)/6 of them, and up to 60 at most three times as many.
    If w changes sign, the rule is the difference of two such rules. It is found by a search that
    takes seconds at degree 20 and about a minute at 40, so `save` one that you will need again.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
        A real weight.
    degree : int
    digits : int, optional
        The precision to which the rule is exact; float64 if left out.

    Returns
    -------
    Rule

    Raises
    ------
    ConvergenceError
        If no rule is found that passes the check against the moments of w.

    Examples
    --------
    >>> import polysym as ps
    >>> rule = ps.compact_rule("|y|", 7)
    >>> len(rule), round(rule("x^6") * 63, 12)
    (12, 4.0)
    """
    degree, digits = whole_number("degree", degree, 0, MAX_DEGREE), checked_digits(digits)
    weight = as_weight(w, "compact_rule")
    weight.require_numbers()
    if digits is not None:
        weight.require_formula("a rule with digits")
    warn_rounded(weight.rounded, digits)
    fine = fine_rule(weight, degree)
    if not (parts := definite_parts(weight, fine, degree)):
        if len(empty := grid_rule(weight, degree, digits)):
            raise InputError("the weight underflows float64; rescale it, or use grid_rule")
        return replace(empty, method="compact")
    for attempt in range(ATTEMPTS):
        if found := _checked_rule(parts, fine, degree, digits, attempt):
            return Rule(
                *found,
                digits,
                weight.domain,
                weight.expression,
                "compact",
                {"degree": degree},
                weight.rounded,
            )
    raise ConvergenceError(
        f"no rule of degree {degree} was found that matches the moments of the weight, as happens "
        "on a very thin support; lower the degree, or use grid_rule"
    )


def _joined(measures: list[Measure]) -> Measure:
    return Measure(*map(np.concatenate, zip(*measures, strict=True)))


def _matches(rule: Measure, target: Measure, sizes: Array, tolerance: Any) -> bool:
    """Whether the two agree on every monomial. No step of the search has used these."""
    degree = len(sizes) - 1
    i, j = np.nonzero(np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree)
    errors = abs(rule.moments(degree) - target.moments(degree))[i, j]
    return bool((to_floats(errors / tolerance) <= sizes[i + j]).all())


def _searched(part: Part, degree: int, attempt: int) -> tuple[Basis, Orbits] | None:
    standard = part.frame.standard(part.measure)
    tolerance = _TOLERANCE / 2 + part.frame.rounding
    # A weight may be symmetric to fifteen digits only, so later attempts do not rely on it.
    symmetry = 1 if attempt else rotation_order(standard, degree, tolerance)
    return fewest_nodes(standard, part.is_inside, degree, symmetry, seed=attempt)


def _checked_rule(
    parts: list[Part], fine: Measure, degree: int, digits: int | None, attempt: int
) -> tuple[Array, Array] | None:
    """The offsets and weights as users get them, or None if the search or the check fails."""
    frame = Frame.of(modulus := _joined([part.measure for part in parts]))
    modulus, rules = frame.standard(modulus), []
    shared = Bases(modulus, degree).of_order(1) if len(parts) > 1 else None
    for part in parts:
        # A sliver of the other sign may hold too few points to tell its own polynomials apart.
        if shared and len(part.measure.x) < SLIVER[attempt] * dimension(max(degree, 2)):
            x, y, weights = frame.original(thinned(shared, frame.standard(part.measure)))
        elif found := _searched(part, degree, attempt):
            points, weights, _ = found[1].unfolded()
            x, y, weights = part.frame.original(Measure(points.real, points.imag, weights))
        else:
            return None
        rules.append(Measure(x, y, part.sign * weights))
    standard, sizes = frame.standard(rule := _joined(rules)), modulus.sizes(degree)
    if not _matches(standard, frame.standard(fine), sizes, _TOLERANCE + degree * frame.rounding):
        return None
    if digits is None:
        return _offsets(rule, frame, 2.0**-52), rule.masses
    # Of two parts only the difference has known moments, so their rules are polished as one.
    start: Any = (shared, Orbits(standard.points, standard.masses, 1)) if shared else found
    return _with_digits(parts, frame, start[0], start[1], sizes, digits)


def _with_digits(
    parts: list[Part], frame: Frame, basis: Basis, orbits: Orbits, sizes: Array, digits: int
) -> tuple[Array, Array] | None:
    """Polish a rule against the grid rule, which has the weight's moments to any precision."""
    weight, degree, last_bit = parts[0].weight, len(sizes) - 1, arb(2) ** -bits_for(digits)
    finer = digits + (guard := _GUARD_DIGITS + _cancelled_digits(weight, frame, basis))
    if finer > MAX_DIGITS:
        raise InputError(f"digits must be at most {MAX_DIGITS - guard:,} for this compact rule")
    # The warning about rounded decimals has been given, and here it would count the guard digits.
    quiet = weight_on(weight.expression, replace(weight.domain, rounded=()))
    grid = grid_rule(quiet, max(degree, 2), finer)
    with working_bits(bits_for(finer)):
        target = Measure(*map(to_balls, (*grid.offsets, grid.weights)))
        # A symmetry holds to all digits only in a frame that is right to all digits.
        precise = Frame.of(target) if len(parts) == 1 else Frame(*map(arb, frame))
        target = precise.standard(target)
        rule = polished(basis, orbits, target, bits_for(digits + _GUARD_DIGITS))
        if not _matches(rule, target, sizes, last_bit):
            return None
        rule = precise.original(rule)
        offsets = _offsets(rule, precise, last_bit)
    if not _is_admissible(parts, Measure(*map(to_floats, rule))):
        return None
    return rounded(offsets, digits), rounded(rule.masses, digits)


def _is_admissible(parts: list[Part], rule: Measure) -> bool:
    """Whether each node is still inside the part that has the sign of its weight."""
    inside = [
        part.is_inside(part.frame.standard(rule).points) & (part.sign * rule.masses > 0)
        for part in parts
    ]
    return bool(np.any(inside, axis=0).all())


def _cancelled_digits(weight: Weight, frame: Frame, basis: Basis) -> int:
    """The digits lost on the grid, where polynomials are far larger than on a small support."""
    rim = float(weight.radius) * np.append(np.exp(1j * np.arange(7)), 0)
    u, v, _ = frame.standard(Measure(rim.real, rim.imag, np.ones(1)))
    with working_bits(64):
        values = basis.values(to_balls(u), to_balls(v), ball_product)
    return math.ceil(max(map(log2_size, values.flat)) * math.log10(2))


def _offsets(rule: Measure, frame: Frame, last_bit: Any) -> Array:
    """The rows x and y, with 0 where only rounding keeps a node off an axis or the centre."""
    offsets = np.array(rule[:2])
    dust = min(frame.width, frame.height) * last_bit
    return np.where(abs(offsets) < dust, 0 * abs(offsets), offsets)
