"""From a polar formula to its terms: closed where a family applies, and numeric elsewhere."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from polysym.core.errors import WeightError
from polysym.evaluate.singularities import resolved
from polysym.evaluate.symbols import phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import products
from polysym.geometry.polar.harmonics import harmonics
from polysym.geometry.polar.smoothness import is_periodic, is_plainly_smooth
from polysym.geometry.rings.partition import AnnularSector, partition_of
from polysym.geometry.validity import require_valid
from polysym.weights.families import FAMILIES
from polysym.weights.families.kernel import CONSTANT, Derived
from polysym.weights.fourier.numeric import NumericKernel
from polysym.weights.fourier.smooth import SmoothProduct
from polysym.weights.fourier.terms import Term

_ONE = sp.S.One


def derive(polar: sp.Expr, low: sp.Expr, high: sp.Expr) -> tuple[list[Term], list[sp.Expr]]:
    """The terms of a real polar formula, and the radii at which one of them is not analytic."""
    terms: list[Term] = []
    rings = partition_of(sp.Tuple(*_radial_parts(polar)), low, high)
    radii = list(rings.radii)
    for start, end in itertools.pairwise(rings.radii):
        # A switch whose roots may not all be known stays in the formula, which is then still right.
        branch = _radial_branch(polar, AnnularSector(start, end)) if rings.is_proved else polar
        leftover = sp.S.Zero
        for core, multiplier in products(branch):
            found = core_terms(core, multiplier, start, end)
            if found is None and _is_separable(core, start, end):
                found = numeric_terms(core, multiplier, start, end)
            if found is None:  # kept together, since only their sum need be integrable
                leftover += core * multiplier
            else:
                terms += found
                radii += partition_of(core, start, end).radii
        if leftover != 0:
            radial, core = leftover.as_independent(phi, as_Add=False)
            terms += numeric_terms(core, radial, start, end)
            radii += partition_of(core, start, end).radii
    return terms, radii


def _radial_branch(polar: sp.Expr, ring: AnnularSector) -> sp.Expr:
    return resolved(polar, lambda part: None if part.has(phi) else ring.decided(part))


def _radial_parts(expression: sp.Basic) -> Iterator[sp.Basic]:
    if expression.has(phi):
        for part in expression.args:
            yield from _radial_parts(part)
    elif expression.has(r):
        yield expression


def _is_separable(core: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    if core.free_symbols != {phi}:
        return False
    try:
        require_valid(core, Domain(high, inner_radius=low))
    except WeightError:
        return False
    return True


def numeric_terms(core: sp.Expr, multiplier: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Term]:
    """The product as a term that needs no closed form."""
    partition = partition_of(core, low, high)
    plain = (Term(low, high, harmonics(_ONE), CONSTANT),)
    kernel = NumericKernel(core, partition) if partition.curves else SmoothProduct(core, plain)
    return _terms({kernel: multiplier}, low, high)


def core_terms(
    core: sp.Expr, multiplier: sp.Expr, low: sp.Expr, high: sp.Expr
) -> list[Term] | None:
    """The product as closed terms, some perhaps times a smooth factor; or None."""
    rings = partition_of(core, low, high).cells()
    if rings is None:
        return None
    terms: list[Term] = []
    for cells in rings:
        by_smooth: dict[sp.Expr, dict[Any, sp.Expr]] = defaultdict(lambda: defaultdict(int))
        for cell, branch in _branches(core, cells):
            for part, factor in products(branch):
                smooth, derived = _split(part, cell)
                if derived is None:
                    return None
                for scale, kernel in derived:
                    by_smooth[smooth][kernel] += scale * factor
        ring = cells[0].low, cells[0].high
        for smooth, factors in by_smooth.items():
            if smooth != 1:
                factors = {SmoothProduct(smooth, tuple(_terms(factors, *ring))): _ONE}
            terms += _terms({kernel: f * multiplier for kernel, f in factors.items()}, *ring)
    return terms


def unsplit_terms(
    core: sp.Expr, multiplier: sp.Expr, low: sp.Expr, high: sp.Expr
) -> list[Term] | None:
    """Closed terms on the whole ring, whose formulas choose their branch with Max and Min."""
    derived = _from_families(core, AnnularSector(low, high))
    if derived is None:
        return None
    return [t for scale, kernel in derived for t in _terms({kernel: scale * multiplier}, low, high)]


def _terms(factors: dict[Any, sp.Expr], low: sp.Expr, high: sp.Expr) -> list[Term]:
    series = ((harmonics(factor), kernel) for kernel, factor in factors.items())
    return [Term(low, high, factor, kernel) for factor, kernel in series if factor]


def _branches(core: sp.Expr, cells: list[AnnularSector]) -> list[tuple[AnnularSector, sp.Expr]]:
    """The formula in force in each cell of a ring, with neighbours that share one joined."""
    joined: list[tuple[AnnularSector, sp.Expr]] = []
    for branch, group in itertools.groupby(cells, lambda cell: cell.resolve(core)):
        run = list(group)
        joined.append((replace(run[0], end=run[-1].end), branch))
    (first, branch), (last, last_branch) = joined[0], joined[-1]
    if branch != last_branch or not is_periodic(branch):
        return joined
    if len(joined) == 1:
        return [(AnnularSector(first.low, first.high), branch)]
    return [(replace(first, start=last.start - 2 * sp.pi), branch), *joined[1:-1]]


def _split(core: sp.Expr, cell: AnnularSector) -> tuple[sp.Expr, Derived | None]:
    """A smooth factor of the core, which is 1 if possible, and the kernels of the rest."""
    derived = _from_families(core, cell)
    if derived is not None or core.free_symbols - {r, phi}:
        return _ONE, derived
    factors = sp.Mul.make_args(core)
    smooth, others = sp.sift(
        factors, lambda f: is_plainly_smooth(f, cell.low, cell.high), binary=True
    )
    return sp.Mul(*smooth), _from_families(sp.Mul(*others), cell) if smooth else None


def _from_families(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    attempts = (family.derive(core, cell) for family in FAMILIES)
    return next((derived for derived in attempts if derived is not None), None)
