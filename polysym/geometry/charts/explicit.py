"""Cells between curves that have formulas, on which every switch is proved to keep its branch.

A chart has an outer coordinate, named phi, and an inner one, named r. A cell is cut by one curve
at a time, so that each claim about it is a claim about a function of one variable. This is a
cylindrical decomposition (G. E. Collins, Lecture Notes in Comput. Sci. 33 (1975)), as far as roots
in r can be written down. With formulas, algebra can prove that curves touch or coincide.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.lazy import cached_property
from polysym.core.precision import Ball, sign_of
from polysym.evaluate.constants import between
from polysym.evaluate.singularities import switch_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.germs import u, v
from polysym.geometry.charts.limits import MAX_CELLS
from polysym.geometry.charts.switches import branch_of, next_switch, singular_functions
from polysym.geometry.charts.unproved import NOT_REAL, Unproved
from polysym.geometry.charts.zeros import cut_points, keeps_off_zero
from polysym.geometry.polar.harmonics import as_expression, harmonics, is_trigonometric
from polysym.geometry.polar.identities import is_zero, value_at
from polysym.geometry.polar.roots import zero_factors


@dataclass(frozen=True)
class Cell:
    """start < phi < end and low(phi) < r < high(phi)."""

    start: sp.Expr
    end: sp.Expr
    low: sp.Expr
    high: sp.Expr

    @property
    def sides(self) -> tuple[tuple[sp.Expr, sp.Expr], tuple[sp.Expr, sp.Expr]]:
        """The ends of phi, and those of r."""
        return (self.start, self.end), (self.low, self.high)

    def point(self, along: sp.Expr, across: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        """The point at two fractions of the way through the cell."""
        outer = self.start + (self.end - self.start) * along
        return {
            phi: outer,
            r: (self.low * (1 - across) + self.high * across).xreplace({phi: outer}),
        }

    @cached_property
    def sample(self) -> dict[sp.Symbol, sp.Expr]:
        """A point inside."""
        fraction = between(sp.S.Zero, sp.S.One)
        return self.point(fraction, fraction**2)

    def value(self, expression: sp.Basic) -> Ball:
        """The value at the sample point, which must be finite."""
        value = value_at(expression, self.sample)
        if not value.is_finite():
            raise Unproved(NOT_REAL)
        return value

    def sign(self, expression: sp.Expr) -> int:
        """The sign at the sample point; 0 only for a formula that is zero throughout."""
        if expression.has(sp.I):
            raise Unproved(f"{expression!s:.80} is complex, and so has no sign")
        sign = sign_of(self.value(expression))
        if not sign and not is_zero(expression, self.sample):
            raise Unproved(f"the sign of {expression!s:.80} cannot be decided")
        return sign


def _columns(cells: list[Cell], function: sp.Expr) -> list[Cell]:
    """Cut at the zeros of a function of the outer coordinate."""
    for factor in zero_factors(function):
        cells = [
            replace(cell, start=start, end=end)
            for cell in cells
            for start, end in itertools.pairwise(
                (cell.start, cell.end)
                if is_zero(factor, cell.sample)
                else cut_points(factor, phi, cell.start, cell.end)
            )
        ]
    return cells


def _cut_along(cell: Cell, curve: sp.Expr) -> list[Cell]:
    """Cut along r = curve(phi), which is continuous between the ends of the cell."""
    parts = []
    for column in _columns(_columns([cell], curve - cell.low), curve - cell.high):
        if column.sign(curve - cell.low) > 0 > column.sign(curve - cell.high):
            parts += [replace(column, high=curve), replace(column, low=curve)]
        else:
            parts.append(column)
    return parts


def _cut_along_all(cell: Cell, curves: list[sp.Expr]) -> list[Cell]:
    cells = [cell]
    for curve in curves:
        cells = [part for whole in cells for part in _cut_along(whole, curve)]
    return cells


@lru_cache(maxsize=1024)
def coefficients(polynomial: sp.Expr) -> tuple[sp.Expr, ...]:
    """The coefficients of a polynomial in r, from the highest."""
    return tuple(sp.Poly(polynomial, r).all_coeffs())


def _tidied(function: sp.Expr) -> sp.Expr:
    return as_expression(harmonics(function)) if is_trigonometric(function) else sp.expand(function)


def _root(column: Cell, function: sp.Expr, degree: int) -> sp.Expr:
    """The root of a function that has no zero in the column, and so neither have its factors."""
    root = sp.root(function, degree)
    moduli = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(root))
    inner = {node: node.args[0] for node in moduli if isinstance(node, sp.Abs)}
    return root.xreplace({node: column.sign(part) * part for node, part in inner.items()})


def _cut_by_quadratic(cell: Cell, polynomial: sp.Expr) -> list[Cell]:
    terms = [_tidied(term) for term in coefficients(polynomial)]
    terms = list(itertools.dropwhile(lambda term: is_zero(term, cell.sample), terms))
    columns = _columns([cell], terms[0]) if terms else [cell]
    if len(terms) < 3:
        curves = [-terms[1] / terms[0]] if len(terms) == 2 else []
        return [part for column in columns for part in _cut_along_all(column, curves)]
    # A monic form gives multiples of one polynomial the same roots, letter for letter.
    scale = terms[0] if terms[0].is_number else sp.S.One
    a, half_b, c = terms[0] / scale, terms[1] / scale / 2, terms[2] / scale
    discriminant, parts = _tidied(half_b**2 - a * c), []
    for column in _columns(columns, discriminant):
        sign = column.sign(discriminant)
        root = _root(column, discriminant, 2) if sign > 0 else sp.S.Zero
        roots = dict.fromkeys((-root, root))
        curves = [_ratio(column, (s - half_b, a), (c, -s - half_b)) for s in roots if sign >= 0]
        parts += _cut_along_all(column, curves)
    return parts


def _cut_by_binomial(cell: Cell, polynomial: sp.Expr) -> list[Cell]:
    """a r^n + c has at most one positive root."""
    a, *zeros, c = coefficients(polynomial)
    parts = []
    for column in _columns(_columns([cell], a), c):
        has_root = column.sign(a) * column.sign(c) < 0
        parts += _cut_along(column, _root(column, -c / a, len(zeros) + 1)) if has_root else [column]
    return parts


def _ratio(column: Cell, *fractions: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    """Of equal fractions, one whose denominator vanishes at neither end, or else the first."""
    along = {phi: column.point(u, v)[phi]}
    safe = (pair for pair in fractions if keeps_off_zero(pair[1].xreplace(along)))
    numerator, denominator = next(safe, fractions[0])
    return numerator / denominator


@lru_cache(maxsize=256)
def _simpler(function: sp.Expr) -> list[sp.Expr]:
    """Functions that hold the zeros of a given one and are nearer to being quadratics in r."""
    numerator, denominator = sp.fraction(sp.together(function))
    if denominator.has(r):
        return [numerator, denominator]
    if function.is_polynomial(r):
        factors = zero_factors(sp.factor(function))
        degree = len(coefficients(function))
        is_progress = all(part == r or len(coefficients(part)) < degree for part in factors)
        return factors if is_progress else []
    halves = [p for p in function.atoms(sp.Pow) if p.has(r) and (p.exp - sp.S.Half).is_Integer]
    if len({p.base for p in halves}) == 1:  # times its conjugate, it is free of the square root
        norm = sp.expand(function * function.xreplace({p: -p for p in halves}))
        return [norm] if norm != 0 and norm.is_rational_function(r) else []
    return []


def _cut_by_factor(cell: Cell, factor: sp.Expr, box: Cell) -> list[Cell]:
    if not factor.has(r):
        return _columns([cell], factor)
    if factor == r or keeps_off_zero(factor.xreplace(cell.point(u, v))):
        return [cell]
    if not factor.has(phi):
        low, high = (box.low if cell.low.has(phi) else cell.low), cell.high
        levels = cut_points(factor, r, low, box.high if high.has(phi) else high)
        return _cut_along_all(cell, list(levels[1:-1]))
    if not factor.has(sp.I) and factor.is_polynomial(r) and len(coefficients(factor)) <= 3:
        # The discriminant of a product is a square, whose root algebra would not see through.
        linear = _simpler(factor) if len(coefficients(factor)) == 3 else []
        return _cut(cell, linear, box) if linear else _cut_by_quadratic(cell, factor)
    if not factor.has(sp.I) and factor.is_polynomial(r) and not any(coefficients(factor)[1:-1]):
        return _cut_by_binomial(cell, factor)
    if simpler := _simpler(factor):
        return _cut(cell, simpler, box)
    raise Unproved(
        f"the curve on which {factor!s:.80} vanishes is not a line, a conic or a level line of "
        "a coordinate"
    )


def cut_by_lines(cell: Cell, function: sp.Expr) -> list[Cell]:
    """Cut a rectangle at the zeros of a function of one variable, if those can be proved."""
    try:
        return _cut(cell, [function], cell)
    except PolysymError:
        return [cell]


def _cut(cell: Cell, functions: list[sp.Expr], box: Cell) -> list[Cell]:
    """Parts of a cell, inside each of which none of the functions changes sign."""
    # gamma has no zero, but changes sign at its poles; as a factorial it is examined like the rest.
    functions = [whole.replace(sp.gamma, lambda z: sp.factorial(z - 1)) for whole in functions]
    cells = [cell]
    for factor in dict.fromkeys(part for whole in functions for part in zero_factors(whole)):
        cells = [part for whole in cells for part in _cut_by_factor(whole, factor, box)]
        if len(cells) > MAX_CELLS:
            raise Unproved(f"its kinks and singularities cut the domain in over {MAX_CELLS} cells")
    return cells


def _branch(switch: sp.Basic, cell: Cell) -> sp.Basic:
    """What a switch equals in a cell where its arguments keep their signs."""
    if not isinstance(switch, sp.floor | sp.ceiling):
        return branch_of(switch, cell.sign)
    if (whole := cell.value(switch).unique_fmpz()) is None:
        raise Unproved(f"the value of {switch!s:.80} cannot be decided")
    return sp.Integer(int(whole))


def _through_touching_points(cell: Cell, functions: list[sp.Expr]) -> list[Cell]:
    """Cut so that a conic which touches a side of the cell from outside does so at a corner."""
    vertices = []
    for factor in dict.fromkeys(part for whole in functions for part in zero_factors(whole)):
        if factor.has(sp.I) or not factor.is_polynomial(r) or len(coefficients(factor)) != 3:
            continue
        a, b, _ = coefficients(factor)
        vertex = -b / (2 * a)
        ends = (cell.point(along, sp.S.Zero) for along in (sp.S.Zero, sp.S.One))
        for place in ({phi: end[phi]} for end in ends):
            between_edges = value_at((vertex - cell.low) * (cell.high - vertex), place) > 0
            if between_edges and value_at(factor.xreplace({r: vertex}), place).contains(0):
                vertices.append(vertex)
    return _cut_along_all(cell, list(dict.fromkeys(vertices)))


def cells_of(formula: sp.Expr, box: Cell, limits: list[sp.Expr]) -> Iterator[tuple[Cell, sp.Expr]]:
    """The cells of `box` where all `limits` are positive, each with its non-zero branch."""
    cells = [box]
    for limit in limits:
        cells = [
            part for cell in cells for part in _cut(cell, [limit], box) if part.sign(limit) > 0
        ]
    pending = [(cell, formula) for cell in cells]
    while pending:
        cell, formula = pending.pop()
        if (switch := next_switch(formula)) is not None:
            functions = singular_functions(switch) + switch_arguments(switch)
            for part in _cut(cell, functions, box):
                pending.append((part, formula.xreplace({switch: _branch(switch, part)})))
        elif formula != 0:
            functions = singular_functions(formula)
            for whole in _cut(cell, functions, box):
                whole.value(formula)
                yield from ((part, formula) for part in _through_touching_points(whole, functions))
