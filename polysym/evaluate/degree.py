"""The degree of a polynomial in x, y and r, read off its tree without multiplying out."""

import sympy as sp

from polysym.evaluate.symbols import COORDINATES, r, x, y


def polynomial_degree(formula: sp.Expr) -> int | None:
    """An upper bound of the total degree, or None for a formula of another kind."""
    if formula in (x, y, r):
        return 1
    if not formula.has(*COORDINATES):
        return 0
    if formula.is_Pow and formula.exp.is_Integer and formula.exp > 0:
        base = polynomial_degree(formula.base)
        return None if base is None else base * int(formula.exp)
    if not (formula.is_Add or formula.is_Mul):
        return None
    degrees = [degree for part in formula.args if (degree := polynomial_degree(part)) is not None]
    if len(degrees) < len(formula.args):
        return None
    return max(degrees) if formula.is_Add else sum(degrees)
