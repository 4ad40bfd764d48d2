"""The branches of a formula on a rectangle, as a tree that asks for the signs of levels."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import sign_of
from polysym.evaluate.functions import record_of
from polysym.evaluate.singularities import real_margins, singular_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.explicit import Cell
from polysym.geometry.charts.germs import u, v
from polysym.geometry.charts.implicit.factors import Factors, has_one_variable
from polysym.geometry.charts.implicit.levels import Level
from polysym.geometry.charts.quotients import for_balls, for_points
from polysym.geometry.charts.switches import branch_of, inner_first, next_switch, singular_functions
from polysym.geometry.charts.zeros import cut_points, keeps_off_zero
from polysym.geometry.polar.identities import value_at


@dataclass(eq=False)
class Branch:
    """A formula without switches. `forms` writes its singular functions by `singular` levels."""

    formula: sp.Expr
    forms: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    singular: dict[Level, None] = field(default_factory=dict)
    is_checked: bool = False  # for functions whose singularities are not known
    patches: dict[Any, Any] = field(default_factory=dict)  # for each kind of corner, built once
    _on_sides: dict[tuple[sp.Symbol, sp.Expr], bool] = field(default_factory=dict)

    def is_singular_on(self, cell: Cell, variable: sp.Symbol, place: sp.Expr) -> bool:
        """Whether one of its singular functions seems to vanish along a side of the rectangle."""
        if (variable, place) not in self._on_sides:
            point = {**cell.sample, variable: place}
            values = (value_at(function, point) for function in singular_functions(self.formula))
            self._on_sides[variable, place] = not all(value.abs_lower() > 0 for value in values)
        return self._on_sides[variable, place]


NOT_REAL_BRANCH = Branch(sp.nan)


@dataclass
class _Question:
    """A formula that cannot be resolved further without the sign of `level`."""

    level: Level
    formula: sp.Expr
    signs: dict[Level, int]
    answers: dict[int, "_Question | Branch"] = field(default_factory=dict)


class _UnknownSign(Exception):
    def __init__(self, level: Level) -> None:
        self.level = level


class _NotReal(Exception):
    pass


class Branches:
    """The branches of a formula that is 0 where one of the `limits` is negative."""

    def __init__(self, formula: sp.Expr, limits: list[sp.Expr], cell: Cell, factors: Factors):
        self._limits, self.cell, self._factors = limits, cell, factors
        self._is_complex = formula.has(sp.I)
        self._branches: dict[sp.Expr, Branch] = {}
        self._fixed_signs: dict[Any, int | None] = {}
        self._root = self._resolved(formula, {})

    def where(self, signs: Callable[[Level], tuple[int, ...]]) -> Iterator[Branch]:
        """The branches that can hold, if each level has one of the signs given for it."""
        pending = [self._root]
        while pending:
            if isinstance(node := pending.pop(), Branch):
                yield node
                continue
            for sign in signs(node.level):
                if sign not in node.answers:
                    known = {**node.signs, node.level: sign}
                    node.answers[sign] = self._resolved(node.formula, known)
                pending.append(node.answers[sign])

    def _resolved(self, formula: sp.Expr, signs: dict[Level, int]) -> _Question | Branch:
        def sign(function: sp.Expr) -> int:
            return self._sign(function, signs, Branch(formula))

        try:
            if not all(sign(limit) > 0 for limit in self._limits):
                formula = sp.S.Zero
            while (switch := next_switch(formula)) is not None:
                self._require_real(switch, sign)
                formula = formula.xreplace({switch: branch_of(switch, sign)})
            branch = Branch(formula)
            self._require_real(formula, lambda function: self._sign(function, signs, branch))
        except _UnknownSign as unknown:
            return _Question(unknown.level, formula, signs)
        except _NotReal:
            return NOT_REAL_BRANCH
        return self._branches.setdefault(formula, branch)

    def _require_real(self, formula: sp.Basic, sign: Callable[[sp.Expr], int]) -> None:
        """Ask for the signs of all that can make it singular, and see that it is defined."""
        if formula.has(sp.nan, sp.zoo, sp.oo, -sp.oo) or (
            formula.has(sp.I) and not self._is_complex
        ):
            raise _NotReal
        for node in inner_first(formula):
            if not node.free_symbols or node.args[0 if node.is_Pow else -1].has(sp.I):
                continue
            for function in singular_arguments(node):
                sign(function)
            if any(sign(margin) < 0 for margin in real_margins(node) or ()):
                raise _NotReal

    def _sign(self, function: sp.Expr, signs: dict[Level, int], used: Branch) -> int:
        """The sign from those of the factors. Their forms and levels are noted in `used`."""

        def sign(part: sp.Expr) -> int:
            return self._sign(part, signs, used)

        if level := self._factors.levels.get(function):
            used.singular[level] = None
            if (known := signs.get(level, self._sign_throughout(level))) is None:
                raise _UnknownSign(level)
            return known
        if not function.free_symbols or function.has(sp.I):
            return self.cell.sign(function)
        if function.is_Mul:
            return math.prod(map(sign, function.args))
        if function.is_Pow:
            base = sign(function.base)
            return base if function.exp.is_odd else abs(base)
        if isinstance(function, sp.log):
            return sign(function.args[0] - 1)
        if isinstance(function, sp.exp | sp.cosh):
            return 1
        if (record := record_of(function)) and record.sign == "of its argument":
            return sign(function.args[0])
        if not has_one_variable(function):
            used.forms[function] = self._factors.form(function)
        elif (known := self._sign_between_cuts(function)) is not None:
            return known
        else:
            used.forms[function] = self._factors.by_level(function)
        return sign(used.forms[function])

    def _sign_throughout(self, level: Level) -> int | None:
        """The sign of a level that has no zero in the closed rectangle."""
        if level not in self._fixed_signs:
            is_clear = keeps_off_zero(for_balls(level.function).xreplace(self.cell.point(u, v)))
            sign = is_clear and sign_of(self.cell.value(for_points(level.function)))
            self._fixed_signs[level] = sign or None
        return self._fixed_signs[level]

    def _sign_between_cuts(self, function: sp.Expr) -> int | None:
        """The sign of a function of one variable that has no zero inside the rectangle."""
        if not function.free_symbols:
            return self.cell.sign(function)
        if function not in self._fixed_signs:
            cell, self._fixed_signs[function] = self.cell, None
            span = (phi, cell.start, cell.end) if function.has(phi) else (r, cell.low, cell.high)
            # A formula that is zero round one point is so throughout only if it is analytic.
            is_analytic = all(map(self._sign_between_cuts, singular_functions(function)))
            with suppress(PolysymError):
                sign = cell.sign(function)
                is_uncut = function == r or (sign and len(cut_points(function, *span)) == 2)
                if is_uncut or (is_analytic and not sign):
                    self._fixed_signs[function] = sign
        return self._fixed_signs[function]
