"""Refusal of a formula that leaves the reals, or whose exponents show that it is not integrable.

Most formulas cannot do either. The others are integrated over their cells in floating point, and
what that leaves open is probed in ball arithmetic.
"""

from typing import NoReturn

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import WeightError
from polysym.core.precision import Array, Ball, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.singularities import nodes, real_margins, singular_arguments
from polysym.evaluate.symbols import phi, r, x, y
from polysym.geometry.cells.paths import full_angle
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.rings.partition import timely_partition
from polysym.geometry.rings.probes import Fault, first_fault
from polysym.numerics.graded.refinement import Failure

# A divergent term shows if it is larger than this part of the rest. The budget is far above what a
# singular formula needs; one that oscillates is left to the probes.
_GOAL = Goal(mass_tol=1e-11, evaluations=1_000_000)
# A number that is this many bits from 0 or from a simple fraction may put an exponent nearer to
# the limit, or make a term smaller, than floats can show.
_FINE_BITS, _SIMPLE_DENOMINATOR = 28, 12
_ROUNDING = 1e-12  # of a place that floats have found, in units of the radius


def require_valid(formula: sp.Expr, domain: Domain) -> None:
    """Raise WeightError unless a formula without parameters is real and integrable.

    Only parts that are written with the imaginary unit may be complex.
    """
    if all(map(_is_harmless, nodes(formula))):
        return
    found = integrate_formula([formula], domain, _GOAL)
    if not _has_fine_numbers(sp.Tuple(formula, domain.radius, domain.inner_radius)):
        if found.is_met[0]:
            return
        with working_bits(128):
            if fault := _shown_fault(formula, domain, found.failure[0], found.place[0]):
                _refuse(formula, domain, fault)
    polar = to_polar(formula, domain.center)
    parts = [to_polar(p, domain.center) for p in real_and_imaginary(polar) if polar.has(sp.I)]
    for part in parts or [polar]:
        if fault := first_fault(part, timely_partition(part, domain.inner_radius, domain.radius)):
            _refuse(part, domain, fault)


def _has_fine_numbers(formulas: sp.Tuple) -> bool:
    def is_fine(number: sp.Expr) -> bool:
        if not number.is_Rational:
            return number.is_number and literal_bits(number) > _FINE_BITS
        gap = abs(number - number.limit_denominator(_SIMPLE_DENOMINATOR))
        return bool(0 < gap * 2**_FINE_BITS < 1 or abs(number) > 2**_FINE_BITS)

    return any(map(is_fine, formulas.atoms(sp.Rational, sp.Function)))


def _shown_fault(formula: sp.Expr, domain: Domain, failure: int, place: Array) -> Fault | None:
    """The fault that the cells have met, unless it may be an overflow or rounding at an edge."""
    if failure not in (Failure.DIVERGENT, Failure.NOT_FINITE) or not np.isfinite(place).all():
        return None
    radius, angle = arb(float(np.hypot(*place))), arb(float(full_angle(*place)))
    if failure == Failure.DIVERGENT:
        return Fault("near", radius, angle)
    culprit = _culprit(formula, domain, radius, angle)
    blur = arb(0, _ROUNDING)
    around = _point(domain, radius + blur * ball_value(domain.radius), angle + blur)
    margins = [] if culprit is None else real_margins(culprit) or []
    is_clear = any(ball_value(margin, around) < 0 for margin in margins)
    return Fault("not real", radius, angle) if is_clear else None


def _is_harmless(node: sp.Basic) -> bool:
    """Whether a node is real and bounded wherever its operands are."""
    if isinstance(node, sp.Piecewise):
        return bool(node.args[-1].cond == sp.true)
    if not isinstance(node, sp.Expr):
        return True
    margins = real_margins(node)
    is_bounded = (node.is_Pow and node.exp.is_positive) or not singular_arguments(node)
    return bool(is_bounded and margins is not None and all(map(_is_plainly_nonnegative, margins)))


def _is_plainly_nonnegative(formula: sp.Expr) -> bool:
    if formula.is_Add or formula.is_Mul:
        return all(map(_is_plainly_nonnegative, formula.args))
    is_square = formula.is_Pow and formula.exp.is_even and not formula.has(sp.I)
    is_size = isinstance(formula, sp.Abs) or formula == r
    return bool(is_square or is_size or (formula.is_Number and formula >= 0))


def _point(domain: Domain, radius: Ball, angle: Ball) -> dict[sp.Symbol, Ball]:
    across, up = (ball_value(coordinate) for coordinate in domain.center)
    return {x: across + radius * angle.cos(), y: up + radius * angle.sin(), r: radius, phi: angle}


def _culprit(formula: sp.Expr, domain: Domain, radius: Ball, angle: Ball) -> sp.Basic | None:
    """The innermost part of the formula that has no real value at a point, if any matters."""
    point = _point(domain, radius, angle)
    parts = (n for n in sp.postorder_traversal(formula) if isinstance(n, sp.Expr) and n.args)
    if ball_value(formula, point).is_finite():
        return None
    return next((node for node in parts if not ball_value(node, point).is_finite()), formula)


def _refuse(formula: sp.Expr, domain: Domain, fault: Fault) -> NoReturn:
    with working_bits(256 + 2 * literal_bits(formula)):
        point, rounding = _point(domain, *fault[1:]), _ROUNDING * ball_value(domain.radius)
        across, up = (0.0 if abs(point[a]) < rounding else float(point[a]) for a in (x, y))
        place = f"(x, y) = ({across:.4g}, {up:.4g})"
        if fault.kind != "not real":
            circle = f"at the circle r = {float(fault.radius):.6g}"
            where = circle if fault.kind == "circle" else f"near {place}"
            where = "at the centre" if fault.radius < rounding else where
            raise WeightError(f"the weight is not integrable: its integral diverges {where}")
        culprit = _culprit(formula, domain, *fault[1:])
    if isinstance(culprit, sp.Piecewise) and culprit.args[-1].cond != sp.true:
        raise WeightError(
            f"the weight has no value at {place}: end its Piecewise with a branch such as (0, True)"
        )
    raise WeightError(
        f"the weight is not a real number at {place}: {culprit} leaves the reals there; restrict "
        "it with Abs or Heaviside, or write the imaginary unit I yourself"
    )
