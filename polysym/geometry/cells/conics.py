"""Polynomials of degree 2 or less, as symmetric matrices in the homogeneous coordinates (1, a, b).

Here a and b are the offsets from a pole. The arrays hold the matrices in their last two axes.
"""

import itertools
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node
from polysym.evaluate.tape.increments import snapped
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.scene import Scene

# For each pair of coordinates, the coefficient of their product and the size of its terms.
_Polynomial = dict[tuple[int, int], tuple[Any, Any]]
_ONE = np.longdouble(1)
_LINE = np.array([1, 2, 2])  # from the first row of a matrix to the coefficients of a line


def matrices_of(
    scene: Scene, nodes: Sequence[Node], owner: Array, poles: Array, eps: float
) -> tuple[Array, Array]:
    """The matrices of polynomial nodes about each pole, and the sizes of the terms in each entry.

    They follow the formula as it was written, so that nothing is lost where it is centred on the
    pole. An entry that cancels to within `eps` of its terms is 0.
    """
    tape, found = scene.tape, dict[Node, _Polynomial]()
    # Numbers that all charts share stay scalars, which are far quicker than arrays.
    is_shared = len(owner) == 1 or (poles == poles[0]).all()
    for node in tape.needed(nodes):
        operation, operands, detail = tape.steps[node]
        if operation == "constant":
            value = detail[owner] if detail.ndim else detail
            found[node] = {(0, 0): (value, abs(value))}
        elif operation == "variable":
            axis = int(node == scene.v)
            place = poles[0, axis] if is_shared else poles[:, axis]
            found[node] = {(0, 0): (place, abs(place)), (0, axis + 1): (_ONE, _ONE)}
        elif operation == "add":
            found[node] = _sum([found[operand] for operand in operands], eps)
        else:
            factors = operands[:1] * 2 if operation == "pow" else operands
            found[node] = reduce(_product, (found[factor] for factor in factors))
    stacked = np.zeros((2, len(nodes), len(owner), 3, 3), np.longdouble)
    for row, node in enumerate(nodes):
        for (i, j), pair in found[node].items():
            for matrices, entry in zip(stacked, pair, strict=True):
                matrices[row, :, i, j] = matrices[row, :, j, i] = entry if i == j else entry / 2
    return stacked[0], stacked[1]


def _sum(terms: list[_Polynomial], eps: float) -> _Polynomial:
    total = dict(terms[0])
    for term in terms[1:]:
        for place, (value, size) in term.items():
            if place in total:
                value, size = value + total[place][0], size + total[place][1]
            total[place] = value, size
    return {
        place: (value * (abs(value) > ROUNDINGS * eps * size), size)
        for place, (value, size) in total.items()
    }


def _product(first: _Polynomial, second: _Polynomial) -> _Polynomial:
    """The sizes are those of first-order errors, to which a lone constant adds none."""
    product: _Polynomial = {}
    for (a, (a_value, a_size)), (b, (b_value, b_size)) in itertools.product(
        first.items(), second.items()
    ):
        size = abs(a_value) * b_size + (a_size * abs(b_value) if len(first) > 1 else 0)
        place = (a[1], b[1]) if a[1] < b[1] else (b[1], a[1])
        place = b if a == (0, 0) else place
        known_value, known_size = product.get(place, (0, 0))
        product[place] = known_value + a_value * b_value, known_size + size
    return product


def extrema(matrices: Array) -> tuple[Array, Array]:
    """Where each has its extremum, NaN if nowhere, and the mean coefficient of distance² there."""
    b, c, d, e, f = (matrices[..., i, j] for i, j in ((0, 1), (0, 2), (1, 1), (1, 2), (2, 2)))
    determinant = d * f - e * e
    determinant = np.where(determinant > 2.0**-48 * d * f, determinant, np.nan)
    place = np.stack([e * c - f * b, e * b - d * c], axis=-1) / determinant[..., None]
    return place, np.sign(d) * np.sqrt(determinant)


def values_at(matrices: Array, a: Array, b: Array) -> Array:
    m = matrices
    along = 2 * m[..., 0, 1] + a * m[..., 1, 1] + 2 * b * m[..., 1, 2]
    return m[..., 0, 0] + a * along + b * (2 * m[..., 0, 2] + b * m[..., 2, 2])


def quadratic_roots(
    constant: Array, half_slope: Array, bend: Array, noise: Any
) -> tuple[Array, Array]:
    """Both roots, along a new first axis, and the square root of the discriminant.

    A discriminant within `noise` is 0. A missing root is NaN or infinite.
    """
    root = np.sqrt(snapped(half_slope * half_slope - constant * bend, noise))
    larger = -half_slope - np.copysign(root, half_slope)
    return np.array([larger / bend, constant / larger]), root


def line_hits(lines: Array, matrices: Array, eps: float) -> tuple[Array, Array, Array]:
    """The a and b of the two points where l0 + l1 a + l2 b = 0 meets a conic, and if it touches."""
    length = np.hypot(lines[..., 1], lines[..., 2])
    distance, across, up = np.moveaxis(lines / length[..., None], -1, 0)
    a, b = -distance * across, -distance * up
    ones = np.ones_like(a)
    frame = np.stack([np.stack([ones, a, b], -1), np.stack([0 * ones, -up, across], -1)], -2)
    on_line = frame @ matrices @ frame.swapaxes(-1, -2)
    noise = ROUNDINGS * eps * (np.abs(frame) @ np.abs(matrices) @ np.abs(frame).swapaxes(-1, -2))
    on_line = snapped(on_line, noise)
    constant, half_slope, bend = on_line[..., 0, 0], on_line[..., 0, 1], on_line[..., 1, 1]
    blur = 2 * np.abs(half_slope) * noise[..., 0, 1] + np.abs(bend) * noise[..., 0, 0]
    along, root = quadratic_roots(constant, half_slope, bend, blur)
    return a - along * up, b + along * across, root == 0


def crossing_lines(first: Array, second: Array, eps: float) -> tuple[Array, Array, Array]:
    """For pairs of conics: a line through all crossings, one of the two, and if there is none.

    There is such a line if one is a line itself, or if they have the same shape, as circles do.
    """
    sizes = [np.abs(m[..., 1:, 1:]).sum(axis=(-1, -2), keepdims=True) for m in (first, second)]
    is_swapped = sizes[0] < sizes[1]
    conic, other = np.where(is_swapped, second, first), np.where(is_swapped, first, second)
    shape, other_shape = conic[..., 1:, 1:], other[..., 1:, 1:]
    overlap, norm = ((shape * m).sum(axis=(-1, -2), keepdims=True) for m in (other_shape, shape))
    scaled = np.where(norm > 0, overlap / norm, 0) * conic
    rest = snapped(other - scaled, 2 * ROUNDINGS * eps * (np.abs(other) + np.abs(scaled)))
    has_none = (np.abs(rest[..., 1:, 1:]) > 0).any(axis=(-1, -2))
    return np.where(has_none[..., None], np.nan, rest[..., 0, :] * _LINE), conic, has_none


def leaving_angles(matrices: Array) -> tuple[Array, Array]:
    """The four angles, some NaN, at which a conic may leave a pole on it, and if it is straight."""
    b, c, d, e, f = (matrices[..., i, j] for i, j in ((0, 1), (0, 2), (1, 1), (1, 2), (2, 2)))
    is_flat = (b == 0) & (c == 0)
    root = np.sqrt(e * e - d * f)
    larger = -e - np.copysign(root, e)
    # At a double point, the directions (f, larger) and (larger, d) are those of the two lines.
    across = np.array([np.where(is_flat, f, c), np.where(is_flat, larger, np.nan)])
    up = np.array([np.where(is_flat, larger, -b), np.where(is_flat, d, np.nan)])
    is_there = (matrices[..., 0, 0] == 0) & ((across != 0) | (up != 0))
    across = np.where(is_there, across, np.nan)
    angles = np.arctan2(np.concatenate([up, -up]), np.concatenate([across, -across]))
    return angles, is_flat | (d * c * c - 2 * e * b * c + f * b * b == 0)
