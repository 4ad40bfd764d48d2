"""A formula as point masses that integrate all polynomials up to a degree.

The nested rule is adapted to the formula times a probe that oscillates about as fast as those
polynomials. It then resolves that product by interpolation, and its Gauss sums are good for twice
the frequency.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.symbols import phi, r
from polysym.evaluate.tape.callees import COS
from polysym.evaluate.tape.graph import Node
from polysym.geometry.cells.crossings import point_inputs
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.scene import Scene
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal, Integrals, in_rising_precision, one_pass
from polysym.geometry.quadrature.limits import FIRST_SHARE
from polysym.geometry.quadrature.nested import NestedRule
from polysym.geometry.quadrature.orders import Allowance

_PROBE_FREQUENCY = 0.75  # in units of the degree


class Measure(NamedTuple):
    """Points as offsets from the centre, their `masses`, and the index of the `owner` of each.

    `integrals` says for each owner whether it has a measure (`is_met`) or why not. Its `error`
    estimates that of the sum of the masses times a polynomial whose modulus is at most 1.
    """

    dx: Array
    dy: Array
    masses: Array
    owner: Array
    integrals: Integrals


def discrete_measure(
    factors: Sequence[sp.Expr],
    domain: Domain,
    degree: int,
    values: Mapping[sp.Symbol, Array] | None = None,
    *,
    polar: bool = False,
    tolerance: float = 1e-13,
) -> Measure:
    """The measure of a product of formulas, for each entry of the flat arrays in `values`.

    The masses have the sign of the product, and `tolerance` is relative to the sum of their
    moduli. With `polar`, the polynomials are in r and exp(±i phi), and not in x and y.
    """
    values, goal = values or {}, Goal(mass_tol=tolerance)
    found = Integrals.unknown(max(map(len, values.values()), default=1))
    parts = [(np.empty(0), np.empty(0), np.empty(0), np.empty(0, int))]

    def attempt(chosen: Mapping[sp.Symbol, Array], real: type, index: Array) -> Integrals:
        scene = Scene(domain, chosen, real)
        probe = _probe(scene, degree, polar)
        cells = Decomposition(scene, scene.tape.mul(probe, *map(scene, factors)))
        share = np.full(scene.count, max(FIRST_SHARE * tolerance, scene.eps))
        rule = NestedRule(
            cells, Allowance.of(scene, share, goal.evaluations - found.evaluations[index])
        )
        integrals, sums = one_pass(rule, goal)
        for nodes in rule.nodes(sums) if integrals.is_met.any() else ():
            is_kept = integrals.is_met[nodes.owner] & (nodes.masses != 0)
            dx, dy, masses, owner = (array[is_kept] for array in nodes)
            inputs = point_inputs(scene, dx, dy)
            masses = masses / scene.plan([probe], inputs).run(owner, inputs)[0]
            masses = masses.astype(complex if np.iscomplexobj(masses) else float)
            parts.append((dx.astype(float), dy.astype(float), masses, index[owner]))
        return integrals

    in_rising_precision(attempt, found, goal, values)
    dx, dy, masses, owner = map(np.concatenate, zip(*parts, strict=True))
    return Measure(dx, dy, masses, owner, found)


def _probe(scene: Scene, degree: int, polar: bool) -> Node:
    """A function between 0.4 and 1.6."""
    tape, frequency = scene.tape, _PROBE_FREQUENCY * degree
    scale = frequency / tape.value(scene.radii[0])
    if polar:
        # A polynomial in r oscillates fastest at the centre, as the cosine of a root does.
        root = tape.pow(tape.scaled(scene(r), 1 / tape.value(scene.radii[0])), 0.5)
        phases = [tape.scaled(scene(r), 2 * scale), tape.scaled(root, 2 * frequency)]
        phases.append(tape.scaled(scene(phi), np.ceil(frequency)))
    else:
        phases = [tape.scaled(scene.u, scale), tape.scaled(scene.v, scale)]
    return tape.add(tape.one, *(tape.scaled(scene.call(COS, phase), 0.2) for phase in phases))
