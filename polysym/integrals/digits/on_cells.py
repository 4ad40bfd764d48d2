"""The integral of a formula to a tolerance, on its cells."""

import math
from dataclasses import replace

import sympy as sp
from flint import acb, arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import log2_size, working_bits
from polysym.core.progress import Progress
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.polar.symmetry import cancels
from polysym.integrals.digits.cells import Cells, polished_cells
from polysym.integrals.digits.outline import outline_of, without_slivers
from polysym.integrals.digits.seams import require_fit, squares_of
from polysym.integrals.digits.squares import OutOfWork, Squares
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total, depth_of_zero, lacking_bits


def total_on_cells(
    formula: sp.Expr, domain: Domain, tolerance: Tolerance, most: int, progress: Progress
) -> tuple[Total, int]:
    """The integral and the number of evaluations, of which there are at most `most`.

    A ConvergenceError says that the cells do not serve this formula.
    """
    bits = max(tolerance.bits, 53) + 4
    cells = _fitting_cells(formula, domain, bits)
    squares = Squares(bits, most, progress)
    total = Total([arb(0)], [arb("inf")], (), (0, 0), Ending.LIMIT)
    try:
        for square in squares_of(cells, bits):
            squares.add(square)
        while True:
            squares.uncover_peaks()
            value, error, mass = squares.sums()
            total = replace(
                total, values=[acb(value) if formula.has(sp.I) else value], errors=[error]
            )
            lacking, has_zero = lacking_bits(total, tolerance)
            known = log2_size(mass) - log2_size(error) if mass > 0 else math.inf
            if has_zero:
                lacking = math.ceil(max(0, min(bits + _depth(formula, domain) - known, bits)))
            if lacking <= 0:
                break
            with working_bits(64):
                squares.refine(error * arb(2) ** -lacking)
    except OutOfWork:
        return total, squares.evaluations
    if squares.bits > 2 * bits:
        require_fit(cells, squares.bits)
    # Two rules can agree by chance on a faint feature that neither resolves. So an error far below
    # the relative tolerance is not claimed.
    with working_bits(64):
        error = error.max(replace(tolerance, atol=0).allowed(total.values[0], error) / 4)
    return replace(total, errors=[error], ending=Ending.TOLERANCE), squares.evaluations


def _fitting_cells(formula: sp.Expr, domain: Domain, bits: int) -> Cells:
    outline = outline_of(formula, domain)
    try:
        require_fit(cells := polished_cells(formula, domain, outline), bits)
    except ConvergenceError:
        if len((tidied := without_slivers(outline)).sectors) == len(outline.sectors):
            raise
        require_fit(cells := polished_cells(formula, domain, tidied), bits)
    return cells


def _depth(formula: sp.Expr, domain: Domain) -> int:
    if cancels(to_polar(formula, domain.center)):
        return 0
    return depth_of_zero(sp.Tuple(formula, *domain.lengths))
