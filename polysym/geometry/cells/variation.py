"""How steep a formula may be, and how fast it oscillates, from the ranges of its arguments."""

from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import AFFINE, OTHER, Node, Untranslatable
from polysym.evaluate.tape.structure import real_part
from polysym.evaluate.tape.translation import HIGH_POWER
from polysym.geometry.cells.limits import STEEP_SPAN
from polysym.geometry.cells.scene import Scene

_WAVES = ("sin", "cos", "sinc", "besselj", "bessely")
# A power below this is resolved by the fewest nodes that are ever used.
_LOW_POWER = 8


def variation_of(scene: Scene, root: Node) -> tuple[dict[Node, float], Array]:
    """How much the real part of each exponent and front of the scene may vary, and the waves.

    The waves have a row for the radius and one for the angle; see `Decomposition`. They only
    choose the first rule, so a rough guess will do.
    """
    tape, steps = scene.tape, scene.tape.needed([root])
    arguments = {node: _part(scene, node, 1) for node in sorted(scene.exponents | scene.fronts)}
    phases: dict[Node, Node | None] = {}
    for node in steps:
        operation, operands, callee = tape.steps[node]
        if operation == "call" and (callee.name in _WAVES or callee.name == "exp"):
            phases[node] = _part(scene, operands[-1], -1j if callee.name == "exp" else 1)
    spans = _spans(scene, {n for n in (*arguments.values(), *phases.values()) if n is not None})
    steepness = {n: float(np.max(spans.get(part, STEEP_SPAN + 1))) for n, part in arguments.items()}
    waves: dict[Node, Any] = {}
    for node in steps:
        operation, operands, _ = tape.steps[node]
        below = [waves[operand] for operand in operands if operand in waves]
        phase = phases.get(node)
        if phase is not None and phase in spans and not tape.is_stepwise[phase]:
            below.append(_waves_of(scene, phase, spans[phase]))
        if operation == "pow" and not below and (degree := _degree(scene, *operands)) > _LOW_POWER:
            is_radial = operands[0] == scene.square
            waves[node] = np.outer([degree / 3, 0 if is_radial else degree], np.ones(scene.count))
        elif below:
            waves[node] = sum(below) if operation == "mul" else np.max(below, axis=0)
            if operation == "pow" and (exponent := tape.number(operands[1])) is not None:
                waves[node] = waves[node] * min(max(abs(exponent.real), 1), _LOW_POWER)
    return steepness, waves.get(root, np.zeros((2, scene.count))).astype(float)


def _degree(scene: Scene, base: Node, exponent: Node) -> float:
    """The degree of a moderate power of a polynomial; a high one is a peak, and no wave."""
    tape, power = scene.tape, scene.tape.number(exponent)
    is_moderate = power is not None and power.real <= HIGH_POWER and tape.degree[base] < OTHER
    return tape.degree[base] * float(power.real) if is_moderate else 0.0


def _part(scene: Scene, node: Node, factor: complex) -> Node | None:
    """The real part of a multiple of a node, if it is known."""
    try:
        is_plain = factor == 1 and not scene.tape.is_complex[node]
        return node if is_plain else real_part(scene.tape, node, factor)
    except Untranslatable:
        return None


def _spans(scene: Scene, nodes: set[Node]) -> dict[Any, Array]:
    """By owner, the widths of the ranges of those nodes whose ranges are known."""
    spans = {node: np.zeros(scene.count) for node in nodes if scene.tape.is_stepwise[node]}
    varying = [node for node in nodes if node not in spans]
    try:
        ranges = scene.ranges(varying) if varying else []
    except Untranslatable:
        parts = (_spans(scene, {node}) for node in varying) if len(varying) > 1 else ()
        return spans | {node: span for part in parts for node, span in part.items()}
    for node, (low, high) in zip(varying, ranges, strict=True):
        spans[node] = np.where(high - low >= 0, high - low, np.inf)
    return spans


def _waves_of(scene: Scene, phase: Node, span: Array) -> Array:
    tape, span = scene.tape, np.where(span < np.inf, span, 0)
    if tape.degree[phase] == AFFINE:
        # The range is that on a square, which is wider than the disc along a diagonal.
        offsets = tape.frontier([phase], lambda node: node in (scene.u, scene.v))
        return np.array([span, span]) / (2 if len(offsets) == 1 else 2.6)
    variables = tape.frontier([phase], lambda node: node in (scene.square, scene.angle))
    if variables == [scene.angle]:
        return np.array([0 * span, span / (2 * np.pi)])
    return np.array([span, 0 * span if variables == [scene.square] else span / 2])
