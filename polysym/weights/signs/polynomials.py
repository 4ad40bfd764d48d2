"""Counting the sign changes of a rational function of r, with FLINT's certified roots."""

import sympy as sp
from flint import fmpq, fmpq_poly

from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.weights.signs.limits import MAX_DEGREE


def crossings_of_rational(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Ball] | None:
    """Disjoint balls round the sign changes of a rational function with rational coefficients.

    None for other formulas, and if a root cannot be told from an end.
    """
    odd = odd_part(function)
    if odd is None:
        return None
    roots = [root.real for root, _ in odd.complex_roots() if root.imag.is_zero()]
    for end in (low, high):
        near = [root for root in roots if root.overlaps(ball_value(end))]
        if near:
            if len(near) > 1 or sp.expand(as_formula(odd).xreplace({r: end})) != 0:
                return None
            roots = [root for root in roots if root is not near[0]]
    return [root for root in roots if ball_value(low) < root < ball_value(high)]


def odd_part(function: sp.Expr) -> fmpq_poly | None:
    """The polynomial whose roots, all simple, are the zeros and poles of odd order."""
    polynomials = _fraction(function)
    if polynomials is None or sum(part.degree() for part in polynomials) > MAX_DEGREE:
        return None
    odd = fmpq_poly(1)
    for factor, multiplicity in (polynomials[0] * polynomials[1]).factor_squarefree()[1]:
        odd *= factor ** (multiplicity % 2)
    return odd


def as_formula(polynomial: fmpq_poly) -> sp.Expr:
    """A polynomial as a formula in r."""
    terms = enumerate(polynomial.coeffs())
    return sp.Add(*(sp.Rational(int(c.p), int(c.q)) * r**power for power, c in terms))


def _fraction(node: sp.Expr) -> tuple[fmpq_poly, fmpq_poly] | None:
    one = fmpq_poly(1)
    if node.is_Rational or node == r:
        return fmpq_poly([0, 1] if node == r else [fmpq(int(node.p), int(node.q))]), one
    if node.is_Pow and node.exp.is_Integer:
        base, power = _fraction(node.base), abs(int(node.exp))
        if base is None or power * max(part.degree() for part in base) > MAX_DEGREE:
            return None
        top, bottom = base if node.exp > 0 else base[::-1]
        return top**power, bottom**power
    if not (node.is_Add or node.is_Mul):
        return None
    top, bottom = (one if node.is_Mul else fmpq_poly(0)), one
    for part in map(_fraction, node.args):
        if part is None:
            return None
        top = top * part[0] if node.is_Mul else top * part[1] + bottom * part[0]
        bottom *= part[1]
    return top, bottom
