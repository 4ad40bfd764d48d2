"""First calls on balls at rtol=1e-10, against `scipy.integrate.tplquad` in spherical coordinates.

Each call of polysym is made in a new process that has done one unrelated integral, and includes
reading the formula. SciPy gets a function on `math` scalars, with the radius innermost, and is
stopped after `_PATIENCE` seconds; it then counts with that time. Times are processor times.
"""

import math
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from math import cos, exp, pi, sin, sqrt

from harness import Row, report
from scipy.integrate import tplquad
from scipy.stats import ncx2

RTOL = 1e-10
_PATIENCE = 10.0
_SCRIPT = """
import sys, time, polysym as ps
ps.integrate("y^2 + |z - 0.1|", "1/sqrt(r)", dim=3)
start = time.process_time()
value = ps.integrate(sys.argv[1], dim=3, rtol=1e-10).value
print(value, time.process_time() - start)
"""

# A name, the formula, the same in x, y, z and r, and the integral.
CASES: list[tuple[str, str, Callable[..., float], float]] = [
    (
        "potential in a uniform ball",
        "1/sqrt(x^2 + y^2 + (z - 0.5)^2)",
        lambda x, y, z, r: 1 / sqrt(x * x + y * y + (z - 0.5) ** 2),
        2 * pi * (1 - 0.25 / 3),
    ),
    (
        "the same, off the z axis",
        "1/sqrt((x - 0.3)^2 + (y - 0.2)^2 + (z + 0.1)^2)",
        lambda x, y, z, r: 1 / sqrt((x - 0.3) ** 2 + (y - 0.2) ** 2 + (z + 0.1) ** 2),
        2 * pi * (1 - 0.14 / 3),
    ),
    (
        "form factor, k = 10",
        "cos(6x + 8z)",
        lambda x, y, z, r: cos(6 * x + 8 * z),
        4 * pi * (sin(10) - 10 * cos(10)) / 1000,
    ),
    ("singular at the rim", "(1 - r^2)^(-1/2)", lambda x, y, z, r: 1 / sqrt(1 - r * r), pi**2),
    ("a cap", "z > 0.3", lambda x, y, z, r: z > 0.3, pi * 0.49 * 2.3 / 3),
    (
        "overlap of two balls",
        "(x - 0.6)^2 + (y - 0.8)^2 + z^2 < 1",
        lambda x, y, z, r: (x - 0.6) ** 2 + (y - 0.8) ** 2 + z * z < 1,
        5 * pi / 12,
    ),
    (
        "noncentral chi-square",
        "exp(-2((x - 0.5)^2 + (y - 0.25)^2 + z^2))",
        lambda x, y, z, r: exp(-2 * ((x - 0.5) ** 2 + (y - 0.25) ** 2 + z * z)),
        ncx2.cdf(4, 3, 1.25) * (pi / 2) ** 1.5,
    ),
    (
        "singular at the centre",
        "exp(x + 2z) (1 + z)/r^2",
        lambda x, y, z, r: exp(x + 2 * z) * (1 + z) / (r * r),
        20.37285520508304,
    ),
    (
        "a 2p orbital",
        "z^2 exp(-8r)",
        lambda x, y, z, r: z * z * exp(-8 * r),
        pi / 1024 * (1 - 297 * exp(-8)),
    ),
    (
        "no axis of symmetry",
        "cos(3x) cosh(3y) log(r)",
        lambda x, y, z, r: cos(3 * x) * math.cosh(3 * y) * math.log(r),
        -4 * pi / 9,
    ),
]


def ours(formula: str) -> tuple[float, float]:
    command = [sys.executable, "-c", _SCRIPT, formula]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(2)]
    return float(runs[0][0]), min(float(run[1]) for run in runs)


def theirs(f: Callable[..., float]) -> tuple[float, float]:
    start = time.process_time()

    def in_spherical(r: float, theta: float, phi: float) -> float:
        s = r * sin(theta)
        return f(s * cos(phi), s * sin(phi), r * cos(theta), r) * r * s

    def radius(phi: float, theta: float) -> float:
        if time.process_time() - start > _PATIENCE:
            raise TimeoutError
        return 1.0

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            value = tplquad(in_spherical, 0, 2 * pi, 0, pi, 0, radius, epsabs=0, epsrel=RTOL)[0]
    except TimeoutError:
        value = math.nan
    return value, time.process_time() - start


def main() -> bool:
    rows = []
    for name, formula, f, expected in CASES:
        (value, seconds), (other, peer_seconds) = ours(formula), theirs(f)
        if not abs(value / expected - 1) < RTOL:
            raise AssertionError(f"{formula} gave {value}, not {expected}")
        is_right = abs(other / expected - 1) < RTOL
        fault = ", stopped" if math.isnan(other) else "" if is_right else ", wrong"
        rows.append(Row(name, seconds, peer_seconds, f"tplquad{fault}"))
    means = map(
        statistics.geometric_mean, zip(*((row.ours, row.peer) for row in rows), strict=True)
    )
    rows.append(Row("geometric mean", *means, "tplquad", at_least=20))
    return report("First calls on balls", rows)


if __name__ == "__main__":
    sys.exit(not main())
