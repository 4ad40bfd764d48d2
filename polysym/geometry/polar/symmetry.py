"""Integrals that are zero by a symmetry of the disc."""

import sympy as sp

from polysym.evaluate.symbols import phi, x, y
from polysym.geometry.polar.smoothness import is_periodic


def cancels(formula: sp.Expr) -> bool:
    """Whether a symmetry of a disc about the origin turns the formula into its negative."""
    if formula == 0 or not is_periodic(formula):
        return formula == 0
    symmetries = (
        {y: -y, phi: -phi},
        {x: -x, phi: sp.pi - phi},
        {x: -x, y: -y, phi: phi + sp.pi},
        {x: y, y: x, phi: sp.pi / 2 - phi},
    )
    return any(formula + formula.xreplace(symmetry) == 0 for symmetry in symmetries)
