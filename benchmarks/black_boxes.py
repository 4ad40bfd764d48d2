"""Rough callables against SciPy's adaptive rules, at equal error.

Each peer is asked for ever tighter tolerances, in polar and in Cartesian coordinates, until its
true error is below the goal. The fastest run that gets there counts. polysym is asked for the goal.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Row, report
from scipy.integrate import cubature, dblquad
from scipy.interpolate import RectBivariateSpline
from scipy.special import ellipe

import polysym as ps

GOAL = 1e-8
PATIENCE = 3.0  # Seconds after which a run of a peer is given up.

# Each integrand is written for a module, `math` or NumPy, and has its integral beside it.
CASES: dict[str, tuple[Callable[[Any], Callable[..., Any]], float]] = {
    "pole": (lambda m: lambda x, y: 1 / m.hypot(x - 0.3, y - 0.4), 4 * ellipe(0.25)),
    "jump on a circle": (
        lambda m: lambda x, y: 1.0 * (m.hypot(x - 0.4, y - 0.3) < 0.25),
        math.pi / 16,
    ),
    "jump on a line": (
        lambda m: lambda x, y: 1.0 * (0.6 * x + 0.8 * y > 0.3),
        math.acos(0.3) - 0.3 * math.sqrt(0.91),
    ),
}


class OutOfPatience(Exception):
    pass


def timed(work: Callable[[], Any], repeat: int = 3) -> tuple[float, Any]:
    """The least processor time of a few runs, and the result."""
    times = []
    for _ in range(repeat):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def impatient(f: Callable[..., Any]) -> Callable[..., Any]:
    deadline = time.process_time() + PATIENCE

    def watched(*point: Any) -> Any:
        if time.process_time() > deadline:
            raise OutOfPatience
        return f(*point)

    return watched


def polar_dblquad(f: Any, tol: float) -> float:
    def g(r: float, t: float) -> float:
        return r * f(r * math.cos(t), r * math.sin(t))

    return dblquad(g, 0, 2 * math.pi, 0, 1, epsabs=0, epsrel=tol)[0]


def cartesian_dblquad(f: Any, tol: float) -> float:
    ends = (lambda x: -math.sqrt(1 - x * x)), (lambda x: math.sqrt(1 - x * x))
    return dblquad(lambda y, x: f(x, y), -1, 1, *ends, epsabs=0, epsrel=tol)[0]


def polar_cubature(f: Any, tol: float) -> float:
    def g(points: np.ndarray) -> np.ndarray:
        r, t = points.T
        return r * f(r * np.cos(t), r * np.sin(t))

    return float(cubature(g, [0, 0], [1, 2 * math.pi], rtol=tol).estimate)


def attempts(peer: Any, f: Any, truth: float) -> list[tuple[float, float, str]]:
    """The true error, the time and the name of each run."""
    found = []
    for tol in 10.0 ** -np.arange(2, 13):
        try:
            error = abs(peer(impatient(f), tol) / truth - 1)
        except OutOfPatience:
            break
        found.append((error, timed(lambda tol=tol: peer(f, tol), 1)[0], peer.__name__))
        if error <= GOAL:
            break
    return found


def against_scipy(name: str) -> list[Row]:
    """One row for the goal, or for the least error of a peer if none reaches it."""
    make, truth = CASES[name]
    peers = (polar_dblquad, math), (cartesian_dblquad, math), (polar_cubature, np)
    runs = [run for peer, module in peers for run in attempts(peer, make(module), truth)]
    goal = max(GOAL, min(runs)[0])
    error, seconds, peer = min((run for run in runs if run[0] <= goal), key=lambda run: run[1])
    ours, result = timed(lambda: ps.integrate(make(np), rtol=goal))
    assert abs(result.value - truth) <= result.error
    work = f"{name} to {goal:.0e}, {result.evaluations:,} points"
    return [Row(work, ours, seconds, f"{peer} (error {error:.0e})", at_least=1)]


def against_a_formula() -> list[Row]:
    """What the search costs, beside typing the same integrand; and a spline, beside its samples."""
    rows = []
    for name, text in [
        ("pole", "1/sqrt((x - 0.3)^2 + (y - 0.4)^2)"),
        ("jump on a circle", "(x - 0.4)^2 + (y - 0.3)^2 < 1/16"),
    ]:
        ours, result = timed(lambda name=name: ps.integrate(CASES[name][0](np)))
        typed = timed(lambda text=text: ps.integrate(text))[0]
        work = f"{name} to 1e-12, {result.evaluations:,} points"
        rows.append(Row(work, ours, typed, "as a formula", cost=True))
    knots = np.linspace(-1, 1, 50)
    spline = RectBivariateSpline(knots, knots, np.random.default_rng(0).random((50, 50)))
    ours, result = timed(lambda: ps.integrate(spline.ev, rtol=GOAL), 1)
    points = np.random.default_rng(0).uniform(-0.7, 0.7, (2, result.evaluations))
    work = f"spline of 50 x 50 random values to 1e-08, {result.evaluations:,} points"
    return [*rows, Row(work, ours, timed(lambda: spline.ev(*points), 1)[0], "f alone", cost=True)]


def main() -> bool:
    warnings.simplefilter("ignore")  # SciPy warns that it has missed its tolerance.
    rows = [row for name in CASES for row in against_scipy(name)]
    return report("Rough callables", rows + against_a_formula())


if __name__ == "__main__":
    sys.exit(not main())
