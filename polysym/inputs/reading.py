"""Whatever users give as a formula, as an exact SymPy expression in our coordinates."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from polysym.core.errors import FormulaError, InputError, InputTypeError
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_arithmetic
from polysym.evaluate.complex_parts import with_principal_values
from polysym.evaluate.program import operands
from polysym.evaluate.symbols import coordinates
from polysym.inputs.angles import on_own_turn
from polysym.inputs.cautions import warn_ambiguity
from polysym.inputs.text import limits
from polysym.inputs.text.arguments import as_number, is_condition
from polysym.inputs.text.decimals import decimal_text, exact_decimal, warn_rounded
from polysym.inputs.text.names import coordinate_named, spelled_out
from polysym.inputs.text.parser import parse
from polysym.inputs.text.tokens import Unreadable

__all__ = ["Formula", "read_formula", "read_number", "warn_rounded"]

_EXCERPT = 36  # characters shown on each side of a fault


@dataclass(frozen=True)
class Formula:
    """An expression free of floats, the decimals in its source that look rounded, and the
    second readings of its text.
    """

    expression: sp.Expr
    rounded: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def read_formula(
    source: Any,
    role: str = "formula",
    dim: int = 2,
    warn: bool = True,
    declared: Iterable[Any] = (),
) -> Formula:
    """Read text, a SymPy expression or a number. `role` names it in messages.

    Symbols that are named as the coordinates of a disc, or with dim=3 of a ball, become those;
    others are parameters. Text that polysym printed itself is read with `warn` off. `declared`
    holds the names that have been given values, so that u(1 - r) is known to be a product.
    """
    if isinstance(source, np.ndarray) and source.ndim == 0:
        source = source.item()
    if isinstance(source, type(mpmath.pi)):  # its value would depend on mpmath's precision
        source = "pi" if source is mpmath.pi else "e" if source is mpmath.e else source(prec=53)
    try:
        if isinstance(source, str):
            formula = _read_text(source, dim, tuple(spelled_out(str(name)) for name in declared))
            for doubt in formula.doubts if warn else ():
                warn_ambiguity(f"in the {role}, {doubt}")
            return formula
        if isinstance(source, sp.Poly):
            source = source.as_expr()
        if is_condition(source) or (isinstance(source, sp.Expr) and not source.is_Matrix):
            return _read_expression(source, dim)
        if isinstance(source, numbers.Number) and not isinstance(source, bool):
            rounded: list[str] = []
            return Formula(_exact_number(source, rounded), tuple(rounded))
    except Unreadable as fault:
        raise FormulaError(_pointing_message(source, role, fault)) from None
    except FormulaError as error:
        raise FormulaError(f"cannot read the {role}: {error}") from None
    kind = (
        "a function; write it as a formula"
        if callable(source)
        else f"{type(source).__name__} {source!r:.40}"
    )
    raise InputTypeError(
        f"the {role} must be text, a SymPy expression or a number, not {' '.join(kind.split())}"
    )


def read_number(source: Any, name: str, dim: int = 2) -> Formula:
    """Read a real scalar such as "5/2", 2.5 or a symbol R; `name` names it in messages."""
    formula = read_formula(source, name, dim)
    value = formula.expression
    if value.is_Rational:
        return formula
    if value.has(*coordinates(dim)):
        raise InputError(f"the {name} cannot depend on a coordinate, as {value!s:.60} does")
    if value.is_real is False or (value.has(sp.I) and not value.is_real):
        raise InputError(f"the {name} must be real, not {value!s:.60}")
    return formula


def _pointing_message(text: str, role: str, fault: Unreadable) -> str:
    line_start = text.rfind("\n", 0, fault.position) + 1
    line, column = text[line_start:].split("\n")[0], fault.position - line_start
    place = f"column {column + 1}"
    if line_start:
        place = f"line {text.count(chr(10), 0, line_start) + 1}, {place}"
    first = max(column - _EXCERPT, 0)
    excerpt = "".join(c if c.isprintable() else " " for c in line[first : column + _EXCERPT])
    pointer = " " * (column - first) + "^"
    return f"cannot read the {role} at {place}: {fault.reason}\n    {excerpt}\n    {pointer}"


@lru_cache(maxsize=1024)
def _read_text(text: str, dim: int, declared: tuple[str, ...]) -> Formula:
    if not text.strip():
        raise FormulaError("it is empty")
    doubts: list[str] = []
    formula = _built(lambda rounded: parse(text, dim, rounded, doubts, declared))
    return replace(formula, doubts=tuple(dict.fromkeys(doubts))) if doubts else formula


@lru_cache(maxsize=1024)
def _read_expression(expression: sp.Basic, dim: int) -> Formula:
    return _built(lambda rounded: as_number(_rebuilt(expression, dim, rounded, {})))


def _built(build: Callable[[list[str]], sp.Expr]) -> Formula:
    rounded: list[str] = []
    try:
        expression = within(limits.MAX_SECONDS, lambda: _finished(build(rounded)), None)
    except RecursionError:
        raise FormulaError("it is nested too deeply") from None
    if expression is None:
        raise FormulaError(f"SymPy is past the limit of {limits.MAX_SECONDS} s in building it")
    return Formula(expression, tuple(dict.fromkeys(rounded)))


def _finished(expression: sp.Expr) -> sp.Expr:
    return on_own_turn(_evaluable(with_principal_values(expression)))


def _evaluable(expression: sp.Expr) -> sp.Expr:
    """`expression`, unless SymPy has put something in it that we cannot evaluate."""
    pending, seen = [expression], set()
    while pending:
        node = pending.pop()
        if node not in seen and not node.is_Symbol:
            seen.add(node)
            if node in limits.NOT_FINITE:
                raise FormulaError(f"it holds {node}, which is not a finite number")
            ball_arithmetic(node)
            pending.extend(operands(node))
    return expression


def _exact_number(number: Any, rounded: list[str]) -> sp.Expr:
    if isinstance(number, numbers.Rational):
        return limits.checked(sp.Rational(int(number.numerator), int(number.denominator)))
    if isinstance(number, np.float32 | np.float16):
        return exact_decimal(str(number), rounded, np.finfo(type(number)).precision + 1)
    if isinstance(number, mpmath.mpf):
        return exact_decimal(decimal_text(number), rounded)
    if isinstance(number, numbers.Real | Decimal):
        return exact_decimal(str(number), rounded)
    return _exact_number(number.real, rounded) + sp.I * _exact_number(number.imag, rounded)


def _rebuilt(
    node: sp.Basic, dim: int, rounded: list[str], done: dict[sp.Basic, sp.Basic]
) -> sp.Basic:
    """`node`, evaluated from its leaves up, with our coordinates and without floats."""
    if node.is_Symbol:
        coordinate = coordinate_named(getattr(node, "name", ""), dim)
        return node if coordinate is None else coordinate
    if node.is_Float:
        return _exact_number(mpmath.mpf(node, prec=node._prec), rounded)
    if node.is_Atom or hasattr(node, "as_ball"):
        return limits.checked(node)
    if node not in done:
        done[node] = _evaluated(node, [_rebuilt(part, dim, rounded, done) for part in node.args])
    return done[node]


def _evaluated(node: sp.Basic, parts: list[sp.Basic]) -> sp.Basic:
    if isinstance(node, sp.core.function.AppliedUndef):
        raise FormulaError(f"the function {node.func} is undefined; substitute a formula for it")
    if isinstance(node, sp.Integral | sp.Sum | sp.Product | sp.Limit):
        raise FormulaError(f"it holds an unevaluated {type(node).__name__}; call .doit() first")
    if isinstance(node, sp.UnevaluatedExpr):
        return parts[0]
    if isinstance(node, sp.Derivative):
        return sp.diff(*parts)
    if node.is_Add:
        return limits.total(parts)
    if node.is_Mul:
        return limits.product(parts)
    if node.is_Pow:
        return limits.power(*parts)
    try:
        return limits.applied(node.func, parts)
    except TypeError as error:  # a comparison that is no longer real, for one
        raise FormulaError(" ".join(str(error).split())) from None
