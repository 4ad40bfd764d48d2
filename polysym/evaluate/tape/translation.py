"""From a SymPy formula to a tape, with a note of where it is singular and where it may be steep."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from polysym.core.edges import Kind
from polysym.core.errors import FormulaError
from polysym.core.precision import LONG_EPS
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.functions import required_record
from polysym.evaluate.program import is_reciprocal_gamma, operands
from polysym.evaluate.singularities import singular_arguments
from polysym.evaluate.tape.callees import (
    ATAN,
    ATAN2,
    COMPLEMENTARY_K,
    COS,
    EXP,
    LOG,
    SIN,
    callee_of,
)
from polysym.evaluate.tape.graph import Callee, Node, Tape, Untranslatable
from polysym.evaluate.tape.literals import PI, Literals

HIGH_POWER = 30  # from here on, a power can be as narrow as an exponential
_NUDGE = 2.0**-30  # the relative step with which the sensitivity of a constant is measured
_COMPARISONS = {">": (">", 1), ">=": (">=", 1), "<": (">", -1), "<=": (">=", -1), "==": ("==", 1)}
_QUOTIENTS = {"tan": (SIN, COS), "cot": (COS, SIN), "sec": (None, COS), "csc": (None, SIN)}


def kind_of_power(exponent: Any) -> Kind:
    """The kind of t to a power, or the hardest of several powers."""
    if exponent.dtype.kind == "c" or (2 * exponent % 1).any():
        return Kind.GENERAL
    return Kind.ROOT if (exponent % 1).any() else Kind.WHOLE


class Translator:
    """Puts formulas on a tape. `symbols` gives the node of each coordinate and parameter.

    Attributes
    ----------
    edges : the nodes at whose zeros something happens that no switch shows, with its kind.
    exponents : the arguments of exponentials, which peak where these are largest.
    fronts : arguments that make a front or a peak where they are near zero.
    constant_noise : by integral, the largest relative error of a constant made from parameters.
    """

    def __init__(self, tape: Tape, symbols: Mapping[sp.Basic, Node]) -> None:
        self.tape, self.literals = tape, Literals()
        self.edges: dict[Node, Kind] = {}
        self.exponents: set[Node] = set()
        self.fronts: set[Node] = set()
        self.constant_noise: Any = 0.0
        self._nodes: dict[sp.Basic, Node] = dict(symbols)

    def __call__(self, formula: sp.Basic) -> Node:
        if (node := self._nodes.get(formula)) is None:
            node = self._nodes[formula] = self.translated(formula)
        return node

    def translated(self, formula: sp.Basic) -> Node:
        """The node of a formula that has not been seen."""
        tape = self.tape
        if formula is sp.true or formula is sp.false:
            return tape.one if formula else tape.zero
        if formula.is_number:
            return tape.constant(self.literals.value(formula))
        if formula.is_Symbol:
            raise FormulaError(f"the parameter {formula} has no value")
        if formula.is_Add:
            constant = [term for term in formula.args if term.is_number]
            varying = [term for term in formula.args if not term.is_number]
            # Constants are added before they are rounded, as they may cancel.
            constant = [sp.Add(*constant)] if len(constant) > 1 else constant
            self._note_cancellation([t for t in constant + varying if tape.is_constant(self(t))])
            return tape.add(*map(self, constant + varying))
        if formula.is_Mul:
            return tape.mul(*map(self, formula.args))
        if formula.is_Pow and not is_reciprocal_gamma(formula):
            return self._power(*formula.args)
        if isinstance(formula, Relational):
            return self._comparison(formula)
        if isinstance(formula, sp.Piecewise):
            node = tape.constant(np.nan)
            for value, condition in reversed(formula.args):
                node = tape.where(self(condition), self(value), node)
            return node
        return self._function(formula)

    def call(self, callee: Callee, *arguments: Node) -> Node:
        """The node of a function of some nodes."""
        tape = self.tape
        node = tape.operation("call", *arguments, detail=callee)
        if tape.is_constant(node):
            moved = (tape.scaled(argument, 1 + _NUDGE) for argument in arguments[-1:])
            value = tape.value(node)
            change = (
                tape.value(tape.operation("call", *arguments[:-1], *moved, detail=callee)) - value
            )
            eps = LONG_EPS if callee.keeps_precision else 4 * np.finfo(float).eps
            self._note_noise(eps * (np.abs(change) / _NUDGE + np.abs(value)), value)
        return node

    def _note_cancellation(self, terms: list[sp.Expr]) -> None:
        """Sums of parameters and numbers are exact enough; those of their functions may not be."""
        if len(terms) > 1 and not all(t.is_number or t.as_coeff_Mul()[1].is_Symbol for t in terms):
            values = [self.tape.value(self(term)) for term in terms]
            noise = (LONG_EPS + self.constant_noise) * sum(map(np.abs, values))
            self._note_noise(noise, sum(values))

    def _note_noise(self, noise: Any, value: Any) -> None:
        relative = np.where(noise > 0, noise / np.abs(value), 0).astype(float)
        self.constant_noise = np.maximum(self.constant_noise, np.minimum(relative, 1))

    def raised(self, base: Node, exponent: Any) -> Node:
        """A real base to a constant power."""
        exponent = self.tape.value(self.tape.constant(exponent))
        if not exponent.ndim and exponent == 2:
            return self.tape.pow(base, 2)
        if (abs(exponent) > HIGH_POWER).any() and not self.tape.is_constant(base):
            logarithm = self.call(LOG, self.tape.operation("abs", base))
            self.exponents.add(self.tape.scaled(logarithm, exponent))
        kind = kind_of_power(exponent)
        if kind > Kind.WHOLE or (exponent.real < 0).any():
            self.note_edge(base, kind)
        return self.tape.pow(base, exponent)

    def note_edge(self, node: Node, kind: Kind) -> None:
        """Add to `edges`."""
        if not self.tape.is_constant(node):
            self.edges[node] = max(kind, self.edges.get(node, kind))

    def _singular(self, formula: sp.Expr, kind: Kind) -> Node:
        """The node of an argument that is singular at 0, and cut along the reals unless WHOLE."""
        node = self(formula)
        if not self.tape.is_complex[node] or self.tape.is_constant(node):
            self.note_edge(node, kind)
            return node
        real, imaginary = self._parts(formula)
        self.note_edge(self._squared_length(real, imaginary), kind)
        if kind > Kind.WHOLE:
            self.note_edge(imaginary, Kind.REGULAR)
        return self.tape.add(real, self.tape.scaled(imaginary, 1j))

    def _parts(self, formula: sp.Expr) -> tuple[Node, Node]:
        try:
            real, imaginary = map(self, real_and_imaginary(formula))
        except FormulaError as error:
            raise Untranslatable("a complex value has no known parts") from error
        if self.tape.is_complex[real] or self.tape.is_complex[imaginary]:
            raise Untranslatable("a complex value has no known parts")
        return real, imaginary

    def _squared_length(self, real: Node, imaginary: Node) -> Node:
        return self.tape.add(self.tape.pow(real, 2), self.tape.pow(imaginary, 2))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Node:
        tape, power = self.tape, self(exponent)
        if not tape.is_constant(power):
            if base == -1 and exponent.is_integer:
                return self.call(COS, tape.scaled(power, PI))
            return self._exp(tape.mul(power, self.call(LOG, self._singular(base, Kind.GENERAL))))
        value = tape.value(power)
        if not tape.is_complex[self(base)]:
            return self.raised(self(base), value)
        if exponent.is_Integer and exponent > 0:
            return tape.pow(self(base), value)
        return tape.pow(self._singular(base, kind_of_power(value)), value)

    def _exp(self, argument: Node) -> Node:
        self.exponents.add(argument)
        return self.call(EXP, argument)

    def _comparison(self, formula: Relational) -> Node:
        comparison, side = _COMPARISONS[formula.rel_op.replace("!", "=")]
        left, right = map(self, formula.args[::side])
        node = self.tape.switch(self.tape.minus(left, right), comparison)
        return self.tape.operation("not", node) if formula.rel_op == "!=" else node

    def _function(self, formula: sp.Basic) -> Node:
        tape, name = self.tape, type(formula).__name__
        if name in ("re", "im", "conjugate", "arg") or (
            name in ("Abs", "sign") and tape.is_complex[self(formula.args[0])]
        ):
            return self._of_parts(name, *self._parts(formula.args[0]))
        arguments = [self(operand) for operand in operands(formula)]
        if (switched := self._switched(name, arguments)) is not None:
            return switched
        if name == "exp":
            return self._exp(arguments[0])
        if name == "log":
            return self.call(LOG, self._singular(formula.args[0], Kind.GENERAL))
        is_complex = any(tape.is_complex[argument] for argument in arguments)
        if not is_complex and (rewritten := self._rewritten(name, *arguments)) is not None:
            return rewritten
        if not formula.is_Pow:
            record = required_record(formula)
            # Many special functions die out as fast as an exponential does.
            if record.concentrates or not isinstance(record.floats, np.ufunc):
                self.fronts.add(arguments[-1])
            for argument in singular_arguments(formula):
                self._singular(argument, Kind.GENERAL)
            if is_complex and record.off_other_cuts:
                self.note_edge(self._parts(formula.args[-1])[0], Kind.GENERAL)
        return self.call(callee_of(formula, is_complex), *arguments)

    def _of_parts(self, name: str, real: Node, imaginary: Node) -> Node:
        tape = self.tape
        if name in ("re", "im"):
            return real if name == "re" else imaginary
        if name == "arg":
            return self._angle(imaginary, real)
        whole = tape.add(real, tape.scaled(imaginary, -1j if name == "conjugate" else 1j))
        if name == "conjugate":
            return whole
        length = self.raised(self._squared_length(real, imaginary), 0.5 if name == "Abs" else -0.5)
        return length if name == "Abs" else tape.mul(whole, length)

    def _angle(self, rise: Node, run: Node) -> Node:
        self.note_edge(rise, Kind.REGULAR)
        self.note_edge(self._squared_length(run, rise), Kind.WHOLE)
        return self.call(ATAN2, rise, run)

    def _switched(self, name: str, arguments: list[Node]) -> Node | None:
        """A function with a kink or a jump, in terms of the tape's own switches."""
        tape, first = self.tape, arguments[0]
        if name in ("Abs", "floor", "Not"):
            return tape.operation(name.lower(), first)
        if name == "Heaviside":
            step = tape.where(tape.switch(first), tape.one, arguments[1])
            return tape.where(tape.switch(first, ">="), step, tape.zero)
        if name == "sign":
            otherwise = tape.where(tape.switch(first, ">="), tape.zero, tape.constant(-1))
            return tape.where(tape.switch(first), tape.one, otherwise)
        if name == "ceiling":
            return tape.scaled(tape.operation("floor", tape.scaled(first, -1)), -1)
        if name in ("frac", "Mod"):
            period = tape.one if name == "frac" else arguments[1]
            count = tape.operation("floor", tape.mul(first, self.raised(period, np.longdouble(-1))))
            return tape.minus(first, tape.mul(period, count))
        if name == "ITE":
            return tape.where(*arguments)
        if name not in ("Max", "Min", "And", "Or"):
            return None
        for other in arguments[1:]:
            if name in ("And", "Or"):
                first = tape.operation(name.lower(), first, other)
            else:
                larger = tape.switch(tape.minus(other, first))
                first = tape.where(larger, *((other, first) if name == "Max" else (first, other)))
        return first

    def _rewritten(self, name: str, first: Node, *others: Node) -> Node | None:
        """A function of real arguments, in a form whose singularities are zeros of operands."""
        tape, minus_one = self.tape, np.longdouble(-1)
        if name in _QUOTIENTS:
            above, below = (self.call(f, first) if f else tape.one for f in _QUOTIENTS[name])
            return tape.mul(above, self.raised(below, minus_one))
        if name == "acot":
            return self.call(ATAN, self.raised(first, minus_one))
        if name == "atan2":
            return self._angle(first, others[0])
        if name not in ("atanh", "elliptic_k"):
            return None
        self.note_edge(rest := tape.minus(tape.one, first), Kind.GENERAL)
        if name == "elliptic_k":
            return self.call(COMPLEMENTARY_K, rest)
        self.note_edge(more := tape.add(tape.one, first), Kind.GENERAL)
        return tape.scaled(tape.minus(self.call(LOG, more), self.call(LOG, rest)), 0.5)
