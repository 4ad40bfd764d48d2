"""One rule, moved and scaled to many discs or balls."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from polysym.core.errors import InputError, InputTypeError
from polysym.core.precision import Array, midpoints, working_bits
from polysym.core.progress import tracked
from polysym.core.workers import Mapper, map_pieces
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.floats import approximately
from polysym.geometry.domain import Domain, read_domain
from polysym.inputs.float_calls import joined
from polysym.inputs.integrand import Integrand, require_finite
from polysym.inputs.reading import read_number
from polysym.rules.sums import center_point, finite_sums, precise_sum, sampling_bits

# The arrays of a block, and the integrand's temporaries, stay in the processor's cache.
_POINTS_A_BLOCK = 2**14


def _table(centers: Any, radii: Any, dim: int) -> tuple[Array, Array]:
    """Centres of shape (n, dim) and radii of shape () or (n,), of whatever type they were given."""
    centers, radii = (
        value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
        for value in (centers, radii)
    )
    if centers.shape == (0,):
        centers = centers.reshape(0, dim)
    if centers.ndim != 2 or centers.shape[1] != dim:
        raise InputError(f"centers must have shape (n, {dim}), not {centers.shape}")
    if radii.shape not in ((), (len(centers),)):
        raise InputError(
            f"radii must be one number or one for each of the {len(centers)} centers, "
            f"not of shape {radii.shape}"
        )
    return np.asarray(centers), np.asarray(radii)


def _as_floats(values: Array, name: str) -> Array:
    if values.dtype.kind not in "iufOU":
        raise InputTypeError(f"{name} must be real numbers, not {values.dtype}")
    if values.dtype.kind in "iuf" or all(issubclass(t, Real) for t in set(map(type, values.flat))):
        floats = values.astype(float, copy=False)
    else:  # text such as "1/3"
        floats = np.array([approximately(read_number(v, name).expression) for v in values.flat])
    if not np.isfinite(floats).all():
        raise InputError(f"{name} must be finite")
    return floats.reshape(values.shape)


def _block_sums(f: Integrand, lifted: Array, weights: Array, discs: Array) -> Array:
    """The sums on a few discs, unscaled. `lifted` holds the rows (dx, 1), (dy, 1) and so on."""
    *center, scales = discs[:, :, None]

    def points() -> list[Array]:
        # scale·dx + x as a matrix product is five times as fast as broadcasting it. With a vector
        # BLAS rounds differently, and a result would depend on how the discs are cut into blocks.
        if 1 in (len(scales), len(weights)):
            return [(scales * rows[0] + center[axis]).ravel() for axis, rows in enumerate(lifted)]
        return [(discs[[-1, axis]].T @ rows).ravel() for axis, rows in enumerate(lifted)]

    def offsets() -> tuple[Any, ...]:
        scale = scales[:1] if (scales == scales[:1]).all() else scales
        return *(scale * rows[0] for rows in lifted), center

    values = f.unchecked_floats(points, offsets)
    sums = np.einsum(
        "...j,j->...", values.reshape(*values.shape[:-1], len(scales), len(weights)), weights
    )
    if not np.isfinite(sums).all():
        require_finite(np.isfinite(values), *offsets())
    return sums


def _float_integrals(f: Integrand, offsets: Array, weights: Array, discs: Array) -> Array:
    """The rows of `discs` are the centres' coordinates and the scale."""
    lifted = np.stack([offsets, np.ones_like(offsets)], axis=1)
    step = max(_POINTS_A_BLOCK // max(len(weights), 1), 1)
    starts = range(0, max(discs.shape[1], 1), step)
    sums = [
        _block_sums(f, lifted, weights, discs[:, start : start + step])
        for start in tracked(starts, "discs", len(starts), "blocks")
    ]
    with np.errstate(all="ignore"):
        return finite_sums(joined(sums) * discs[-1] ** len(offsets))


def floats_over(
    f: Integrand,
    offsets: Array,
    weights: Array,
    radius: float,
    centers: Any,
    radii: Any,
    mapper: Mapper | None,
) -> Array:
    """The integrals, of shape (..., n), by a float64 rule for a disc of that `radius`."""
    centers, radii = _table(centers, radii, len(offsets))
    discs = np.empty((len(offsets) + 1, len(centers)))
    discs[:-1], discs[-1] = _as_floats(centers, "centers").T, _as_floats(radii, "radii") / radius
    if (discs[-1] <= 0).any():
        disc = int(np.argmax(discs[-1] <= 0))
        raise InputError(f"radii must be positive, and that of disc {disc} is not")
    integrals = partial(_float_integrals, f, offsets, weights)
    return joined(map_pieces(mapper, integrals, discs, max(len(centers), 1), least=1))


def exact_discs(centers: Any, radii: Any, dim: int) -> list[Domain]:
    """The discs as exact numbers, so that decimals mean what they say."""
    centers, radii = _table(centers, radii, dim)
    pairs = zip(np.broadcast_to(radii, len(centers)), centers, strict=True)
    return [read_domain(radius, center, dim=dim) for radius, center in pairs]


def precise_over(
    f: Integrand,
    balls: Array,
    domain: Domain,
    digits: int,
    discs: list[Domain],
    mapper: Mapper | None,
) -> Array:
    """The integrals, of shape (..., n), by a rule whose rows of `balls` are offsets and weights."""
    sums = []
    for disc in tracked(discs, "discs", len(discs), "discs"):
        bits = sampling_bits(disc, digits)
        with working_bits(bits):
            scale = accurate_value(disc.radius / domain.radius, bits)
            offsets = midpoints(balls[:-1] * scale)
            weights = balls[-1] * scale**domain.dim
        values = f.balls_at(offsets, center_point(disc, bits), bits, mapper)
        sums.append(np.array(precise_sum(values, weights, bits, digits), dtype=object)[..., None])
    return joined(sums) if sums else np.empty(0, object)
