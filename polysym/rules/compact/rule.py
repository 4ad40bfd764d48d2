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
from polysym.rules.compact.basis import Bases, Basis
from polysym.rules.compact.frame import Frame, Measure, rotation_order
from polysym.rules.compact.limits import MAX_DEGREE
from polysym.rules.compact.orbits import Orbits
from polysym.rules.compact.polish import ball_product, polished
from polysym.rules.compact.search import fewest_nodes
from polysym.rules.compact.support import Part, definite_parts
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
    takes seconds at degree 20 and minutes at 40, so `save` one that you will need again.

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
    weight = as_weight(w)
    weight.require_numbers()
    if digits is not None:
        weight.require_formula("a rule with digits")
    warn_rounded(weight.rounded, digits)
    if not (parts := definite_parts(weight, degree)):
        if len(empty := grid_rule(weight, degree, digits)):
            raise InputError("the weight underflows float64; rescale it, or use grid_rule")
        return replace(empty, method="compact")
    # A weight may be symmetric to fifteen digits and no further.
    for is_symmetric in (True, False):
        if found := _checked_rule(parts, degree, digits, is_symmetric):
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


def _joined(parts: list[Part], measures: list[Measure]) -> Measure:
    signed = [(x, y, part.sign * m) for part, (x, y, m) in zip(parts, measures, strict=True)]
    return Measure(*map(np.concatenate, zip(*signed, strict=True)))


def _matches(rule: Measure, target: Measure, sizes: Array, tolerance: Any) -> bool:
    """Whether the two agree on every monomial. No step of the search has used these."""
    degree = len(sizes) - 1
    i, j = np.nonzero(np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree)
    errors = abs(rule.moments(degree) - target.moments(degree))[i, j]
    return bool((to_floats(errors / tolerance) <= sizes[i + j]).all())


def _checked_rule(
    parts: list[Part], degree: int, digits: int | None, is_symmetric: bool
) -> tuple[Array, Array] | None:
    """The offsets and weights as users get them, or None if the search or the check fails."""
    rules = []
    for part in parts:
        standard = part.frame.standard(part.measure)
        tolerance = _TOLERANCE / 2 + part.frame.rounding
        symmetry = rotation_order(standard, degree, tolerance) if is_symmetric else 1
        if not (found := fewest_nodes(standard, part.is_inside, degree, symmetry)):
            return None
        basis, orbits = found
        points, weights, _ = orbits.unfolded()
        rules.append(part.frame.original(Measure(points.real, points.imag, weights)))
    rule, fine = _joined(parts, rules), _joined(parts, [part.measure for part in parts])
    frame = Frame.of(modulus := fine._replace(masses=abs(fine.masses)))
    standard, fine = frame.standard(rule), frame.standard(fine)
    sizes = fine.sizes(degree)
    if not _matches(standard, fine, sizes, _TOLERANCE + degree * frame.rounding):
        return None
    if digits is None:
        return _offsets(rule, frame, 2.0**-52), rule.masses
    if len(parts) > 1:
        # Only the difference has known moments, so the two rules are polished as one.
        basis = Bases(frame.standard(modulus), degree).of_order(1)
        orbits = Orbits(standard.points, standard.masses, 1)
    return _with_digits(parts, frame, basis, orbits, sizes, digits)


def _with_digits(
    parts: list[Part], frame: Frame, basis: Basis, orbits: Orbits, sizes: Array, digits: int
) -> tuple[Array, Array] | None:
    """Polish a rule against the grid rule, which has the weight's moments to any precision."""
    weight, degree, last_bit = parts[0].weight, len(sizes) - 1, arb(2) ** -bits_for(digits)
    finer = min(digits + _GUARD_DIGITS + _cancelled_digits(weight, frame, basis), MAX_DIGITS)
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
    dx, dy, weights = map(to_floats, rule)
    for part in parts:
        u, v, _ = part.frame.standard(Measure(dx, dy, weights))
        if not part.is_inside((u + 1j * v)[part.sign * weights > 0]).all():
            return None
    if len(parts) == 1 and (parts[0].sign * weights < 0).any():
        return None
    return rounded(offsets, digits), rounded(rule.masses, digits)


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
