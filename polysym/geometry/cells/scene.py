"""A formula and its domain on one tape, for a batch of parameter values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.symbols import phi, r, x, y
from polysym.evaluate.tape.callees import COS, SIN
from polysym.evaluate.tape.graph import AFFINE, Node, Tape, Untranslatable
from polysym.evaluate.tape.intervals import Interval, apply_to_intervals, as_interval
from polysym.evaluate.tape.translation import Translator
from polysym.evaluate.tape.values import Plan
from polysym.geometry.cells.limits import SPARE_BITS
from polysym.geometry.domain import Domain


class Undecided(Untranslatable):
    """The search for cells has passed one of its limits."""


class Scene(Translator):
    """A disc or annulus in the offsets u and v from its centre, and formulas on it.

    Each integral of the batch is an *owner*. `values` gives each parameter an array with an entry
    for each owner. `real` is the type in which the work is done: float64 or long double.

    Attributes
    ----------
    u, v, square, angle : the nodes of the offsets, of u² + v², and of the angle in [0, 2π).
    radius, inner_radius : arrays by owner.
    doubtful : the owners for which `real` is too coarse to tell two cuts apart.
    grazes : the owners in which two cuts touch, to within rounding.
    """

    def __init__(
        self,
        domain: Domain,
        values: Mapping[sp.Symbol, Array] | None = None,
        real: type = np.float64,
        count: int | None = None,
    ) -> None:
        tape, values = Tape(), values or {}
        super().__init__(tape, {s: tape.constant(_shared(a)) for s, a in values.items()})
        self.count = count or max(map(len, values.values()), default=1)
        self.real, self.eps = real, float(np.finfo(real).eps)
        self.doubtful, self.grazes = np.zeros((2, self.count), bool)
        self.u, self.v = tape.variable("u", AFFINE), tape.variable("v", AFFINE)
        self.square = tape.add(tape.pow(self.u, 2), tape.pow(self.v, 2))
        self.angle, self.uses_angle = tape.variable("angle"), False
        self.radii = self(domain.radius), self(domain.inner_radius)
        self.radius: Array = self.by_owner(self.radii[0]).astype(real)
        self.inner_radius: Array = self.by_owner(self.radii[1]).astype(real)
        self.center = tuple(map(self, domain.center))

    @property
    def has_fine_numbers(self) -> bool:
        """Whether two numbers in the formulas may differ by less than rounding."""
        return self.literals.bits > -np.log2(self.eps) - SPARE_BITS

    def by_owner(self, constant: Node) -> Array:
        """The value of a constant for each owner."""
        return np.zeros(self.count, np.longdouble) + self.tape.value(constant)

    def plan(self, outputs: Sequence[Node], inputs: Any) -> Plan:
        return Plan(self.tape, outputs, inputs, self.real)

    def ranges(self, nodes: Sequence[Node]) -> list[Interval]:
        """Intervals, by owner, that hold the values of real nodes on the whole domain."""
        radius, ones = self.radius, np.ones(self.count)
        inputs = {
            self.u: (-radius, radius),
            self.v: (-radius, radius),
            self.square: (self.inner_radius**2, radius**2),
            self.angle: (0 * ones, 2 * np.pi * ones),
        }
        found = self.plan(nodes, inputs).run(np.arange(self.count), inputs, apply_to_intervals)
        return [(low * ones, high * ones) for low, high in map(as_interval, found)]

    def translated(self, formula: sp.Basic) -> Node:
        tape = self.tape
        if formula in (x, y):
            offset, center = (self.u, self.center[0]) if formula == x else (self.v, self.center[1])
            return tape.add(offset, center)
        if formula == phi:
            self.note_edge(self.square, Kind.WHOLE)
            self.note_edge(self.v, Kind.REGULAR)
            self.uses_angle = True
            return self.angle
        if formula == r:
            return self._radial_power(np.longdouble(1))
        if formula.is_Pow and formula.base == r and tape.is_constant(self(formula.exp)):
            return self._radial_power(tape.value(self(formula.exp)))
        if formula.is_Mul and formula.has(phi):
            return self._polar_product(formula)
        return super().translated(formula)

    def _radial_power(self, exponent: Any) -> Node:
        return self.raised(self.square, exponent / 2)

    def _polar_product(self, product: sp.Mul) -> Node:
        """A product in which r cos(phi + a) is written as the polynomial that it is."""
        powers = [factor.as_base_exp() for factor in product.args]
        radial = next((exponent for base, exponent in powers if base == r), sp.S.Zero)
        factors = []
        for factor, (base, exponent) in zip(product.args, powers, strict=True):
            is_covered = exponent.is_Integer and radial.is_Rational and 0 < exponent <= radial
            if is_covered and (projection := self._projection(base)) is not None:
                factors.append(self.tape.pow(projection, int(exponent)))
                radial -= exponent
            elif base != r:
                factors.append(self(factor))
        return self.tape.mul(*factors, self(r**radial))

    def _projection(self, wave: sp.Expr) -> Node | None:
        """r times the wave, if that is the sine or cosine of ±phi plus a constant."""
        if not isinstance(wave, sp.sin | sp.cos):
            return None
        shift, turn = wave.args[0].as_independent(phi, as_Add=True)
        if turn not in (phi, -phi) or not self.tape.is_constant(self(shift)):
            return None
        tape = self.tape
        cosine, sine = (self.call(f, self(shift)) for f in (COS, SIN))
        across = self.v if turn == phi else tape.scaled(self.v, -1)
        if isinstance(wave, sp.cos):
            return tape.minus(tape.mul(cosine, self.u), tape.mul(sine, across))
        return tape.add(tape.mul(sine, self.u), tape.mul(cosine, across))


def _shared(values: Array) -> Any:
    """One number in place of an array that repeats it, which spares work on every node."""
    return values[0] if (values == values[0]).all() else values
