"""`integrate` with digits against mpmath.quad, the cost of importing, and how the work grows."""

import json
import subprocess
import sys
from pathlib import Path

from harness import Row, first_call, report

from polysym.core.display import Table, as_text

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from references import CASE_NAMED, CASES

TRUTH = CASE_NAMED["kink-oscillating"].value[:38]
OURS = f"""
value = ps.integrate("cos(10x + 20y)", "|y|", digits=50).value
assert mpmath.nstr(value, 50).startswith({TRUTH!r})
"""
THEIRS = """
mp.dps = 50
def g(r, phi):
    c, s = mp.cos_sin(phi)
    return r * r * abs(s) * mp.cos(r * (10 * c + 20 * s))
value = mp.quad(g, [0, 1], [0, mp.pi, 2 * mp.pi], method={method!r})
assert mp.nstr(value, 50).startswith({truth!r})
"""
GROWTH = {
    "cos(10x + 20y), callable": 'lambda x, y: np.cos(10*x + 20*y), "|y|", atol=1e-14',
    "cos(100x + 200y), callable": 'lambda x, y: np.cos(100*x + 200*y), "|y|", atol=1e-14',
    "exp(x) cos(2y), 50 digits": '"exp(x) cos(2y)", "|y|", digits=50',
    "exp(x) cos(2y), 500 digits": '"exp(x) cos(2y)", "|y|", digits=500',
}
MEASURE = """
import json, resource, time
import numpy as np, polysym as ps
before, times = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, []
for _ in range(2):
    start = time.perf_counter()
    result = ps.integrate({arguments})
    times.append(time.perf_counter() - start)
grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
print(json.dumps([result.evaluations, *times, grown / 1024]))
"""


def growth():
    rows = []
    for work, arguments in GROWTH.items():
        script = MEASURE.format(arguments=arguments)
        points, first, again, memory = json.loads(
            subprocess.check_output([sys.executable, "-c", script])
        )
        rows.append([work, f"{points:,}", f"{first:.3g}", f"{again:.3g}", f"{memory:.0f}"])
    return Table(
        ["against |y|", "points", "first call, s", "prepared, s", "more memory, MiB"], rows
    )


def main():
    ours = first_call(OURS, "import mpmath, polysym as ps")
    theirs, method = min(
        (first_call(THEIRS.format(method=m, truth=TRUTH), "from mpmath import mp", repeat=1), m)
        for m in ("gauss-legendre", "tanh-sinh")
    )
    imports = [first_call(f"import {names}", repeat=9) for names in ("polysym", "sympy, numpy")]
    rows = [
        Row("cos(10x+20y) against |y|, 50 digits", ours, theirs, f"quad, {method}", at_least=5),
        Row("import polysym", *imports, "import sympy, numpy", at_most=1.3),
    ]
    call = "ps.integrate({0.f!r}, ps.Weight({0.weight!r}, **{0.domain}), digits=30)"
    times = sorted(first_call(call.format(c), "import polysym as ps", repeat=1) for c in CASES)
    print(
        f"reference cases, 30 digits: median {times[len(times) // 2]:.2f} s, most {times[-1]:.2f} s"
    )
    print(as_text(["", growth(), ""]))
    return report("first calls", rows)


if __name__ == "__main__":
    sys.exit(not main())
