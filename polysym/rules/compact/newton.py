"""Moving the nodes and weights of a rule until it is exact, by damped Gauss-Newton steps.

The damping is that of Levenberg and Marquardt, in proportion to the misfit (Fan and Yuan, Computing
74, 2005). A weight changes by a factor that is a square, and so stays positive.
"""

from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.rules.compact.basis import Basis
from polysym.rules.compact.limits import NEWTON_STEPS, PATIENCE
from polysym.rules.compact.orbits import Orbits, Problem

_TOLERANCE = 1e-14
_NOISE_FACTOR = 100
_SHORTENINGS = np.array([0.5, 0.2, 0.05, 0])


def _natural_moves(values: Array, along_x: Array, along_y: Array) -> Array:
    """For each node, two moves x + iy that change the polynomials there by about their own size.

    They are short across a near edge, where polynomials vary fastest, and long along it.
    """
    slopes = (
        np.stack([along_x.T, along_y.T], axis=1) / np.linalg.norm(values.T, axis=1)[:, None, None]
    )
    squares, directions = np.linalg.eigh(slopes @ slopes.transpose(0, 2, 1))
    return ((directions[:, 0] + 1j * directions[:, 1]) / np.sqrt(abs(squares) + 0.1)).T


def _stepped(basis: Basis, points: Array, steps: Array) -> Array:
    """The points after their steps, which are bent so as to follow a thin, curved support."""
    moved = points + steps
    if basis.bend is None:
        return moved
    values, along_x, along_y = basis.with_slopes(points, basis.bend)
    intended = values + steps.real * along_x + steps.imag * along_y
    for _ in range(2):
        values, *slopes = basis.with_slopes(moved, basis.bend)
        inverses = np.linalg.pinv(np.nan_to_num(np.transpose(slopes)))
        moved = moved + np.einsum("nij,jn->ni", inverses, intended - values) @ [1, 1j]
    return np.where(steps == 0, points, moved)


def _kept_inside(problem: Problem, points: Array, steps: Array) -> tuple[Array, Array]:
    """The points after their steps, each shortened until it ends inside; and which were."""
    moved = _stepped(problem.basis, points, steps)
    if (blocked := ~problem.admits(moved)).any():
        starts, shorter = np.broadcast_arrays(
            points[blocked], _SHORTENINGS[:, None] * steps[blocked]
        )
        trials = _stepped(problem.basis, starts.ravel(), shorter.ravel()).reshape(starts.shape)
        allowed = problem.admits(trials.ravel()).reshape(trials.shape)
        allowed[-1], trials[-1] = True, points[blocked]
        moved[blocked] = trials[allowed.argmax(axis=0), np.arange(blocked.sum())]
    return moved, blocked


def linearised(
    rows: tuple[Array, Array, Array], rule: Orbits, freedom: Array | None = None
) -> tuple[Array, Array]:
    """The Jacobian of the sums, from `Basis.with_slopes`, and what its columns move.

    A third of the columns are for a relative change of each weight, and the others for two moves
    x + iy of each node. A node that adds little to the sums is given more room.
    """
    values, along_x, along_y = rows
    moves = _natural_moves(*rows)
    if freedom is not None:
        moves = np.einsum("in,nij->jn", moves, freedom)
    moves[:, rule.sizes < rule.order] = 0
    significance = abs(rule.weights) * np.linalg.norm(values, axis=0) / np.sqrt(len(values))
    moves = np.vstack([np.full(len(significance), 2), moves]) / np.sqrt(significance)
    blocks = [moves[0].real * values, *(m.real * along_x + m.imag * along_y for m in moves[1:])]
    return np.hstack(blocks) * np.tile(rule.weights, 3), moves


def _has_stalled(errors: list[Any]) -> bool:
    is_slow = len(errors) > PATIENCE and not errors[-1] < errors[-1 - PATIENCE] / 2
    return is_slow or len(errors) > NEWTON_STEPS


@np.errstate(all="ignore")  # a wild step overflows, and is then refused like any bad step
def restored(problem: Problem, rule: Orbits) -> Orbits | None:
    """An exact rule near `rule`, or None if the steps stall."""
    rows = problem.basis.with_slopes(rule.points)
    misfit = problem.misfit(rows[0] @ rule.weights)
    errors, damping = [np.linalg.norm(misfit)], 0.3
    # The edge is known only by hitting it. Each hit cuts a node's freedom in that direction.
    freedom = np.tile(np.eye(2), (len(rule.points), 1, 1))
    while not errors[-1] <= _TOLERANCE:
        if _has_stalled(errors):
            return None
        jacobian, moves = linearised(rows, rule, freedom)
        normal = jacobian @ jacobian.T
        normal.flat[:: len(normal) + 1] += damping * errors[-1] + 1e-13
        step = (np.linalg.solve(normal, -misfit) @ jacobian).reshape(3, -1)
        growth, *shifts = step * moves
        points, blocked = _kept_inside(problem, rule.points, np.add(*shifts))
        heading = step[1:, blocked].T / (np.hypot(*step[1:, blocked])[:, None] + 1e-300)
        freedom[blocked] -= 0.7 * freedom[blocked] @ (heading[:, :, None] * heading[:, None])
        trial = Orbits(points, rule.weights * (1 + growth.real / 2) ** 2 + 1e-300, rule.order)
        trial_rows = problem.basis.with_slopes(points)
        trial_misfit = problem.misfit(trial_rows[0] @ trial.weights)
        if (error := np.linalg.norm(trial_misfit)) < errors[-1]:
            rule, rows, misfit, damping = trial, trial_rows, trial_misfit, damping / 3
        else:
            error, damping = errors[-1], damping * (2 if blocked.any() else 6)
        errors.append(error)
        # The noise is a mean, and a node in a narrow horn of the support can add far more.
        is_noise = (abs(misfit) < _NOISE_FACTOR * problem.basis.noise + _TOLERANCE).all()
        if is_noise and len(errors) > 2 and error > errors[-3] / 2:
            break
    return rule
