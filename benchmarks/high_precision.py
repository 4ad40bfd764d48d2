"""`integrate` with digits against PARI and dblquad, and how the work grows.

It needs `pip install cypari`. Every call is the first in a new process, after the imports, and is
timed by the processor time that it takes. Name sections to run only those, such as `waves curved`.
"""

import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import mpmath
import sympy as sp
from harness import Row, report
from sympy.printing.str import StrPrinter

from polysym import phi, r, x, y
from polysym.core.display import Table, as_text
from polysym.inputs.reading import read_formula

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from references import CASES, CURVED

mpmath.mp.dps = 330
TIMED = """
import json, resource, time
{setup}
before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
result = {call}
seconds = time.process_time() - start
grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
print(json.dumps([seconds, {parts}, getattr(result, "evaluations", 0), grown]))
"""
# The fewest radial and angular nodes with which PARI gets each wave right, to within two.
PARI_NODES = {
    (10, 20, 50): (38, 86),
    (7, -3, 50): (26, 64),
    (10, 20, 300): (126, 316),
    (7, -3, 300): (98, 264),
}
GAUSS = (
    "my(A = intnumgaussinit({0}), B = intnumgaussinit({1}), g = (p -> my(k = {2}*cos(p) + ({3})"
    "*sin(p)); abs(sin(p))*intnumgauss(r = 0, 1, r^2*cos(k*r), A)));"
    "intnumgauss(p = 0, Pi, g(p), B) + intnumgauss(p = Pi, 2*Pi, g(p), B)"
)
GROWTH = {
    "cos(10x + 20y), a callable": 'lambda x, y: np.cos(10*x + 20*y), "|y|", atol=1e-14',
    "cos(100x + 200y), a callable": 'lambda x, y: np.cos(100*x + 200*y), "|y|", atol=1e-14',
    **{
        f"exp(x) cos(2y), {digits} digits": f'"exp(x) cos(2y)", "|y|", digits={digits}'
        for digits in (50, 500, 1000)
    },
}


@dataclass(frozen=True)
class Run:
    seconds: float
    value: mpmath.mpc
    evaluations: int
    memory: float

    def agrees(self, truth, digits):
        return abs(self.value - truth) <= abs(truth) * mpmath.mpf(10) ** -digits


def timed(setup, call, parts, repeat):
    script, runs = TIMED.format(setup=setup, call=call, parts=parts), []
    for _ in range(repeat):
        output = subprocess.check_output([sys.executable, "-c", script], stderr=subprocess.DEVNULL)
        seconds, texts, *counts = json.loads(output.splitlines()[-1])
        runs.append(Run(seconds, mpmath.mpc(*(text.replace(" ", "") for text in texts)), *counts))
    return min(runs, key=lambda run: run.seconds)


def ours(arguments, repeat=3):
    parts = "[mpmath.nstr(part, 320) for part in (result.value.real, result.value.imag)]"
    setup = "import mpmath, numpy as np, polysym as ps"
    return timed(setup, f"ps.integrate({arguments})", parts, repeat)


def pari(code, digits, repeat=3):
    setup = (
        f"from cypari import pari; pari.allocatemem(2**27); pari.set_real_precision({digits + 3})"
    )
    call = f"pari({f'localprec({digits + 3}); {code}'!r})"
    return timed(setup, call, "[str(result.real()), str(result.imag())]", repeat)


class PariPrinter(StrPrinter):
    def _print_Abs(self, node):
        return f"abs({self._print(node.args[0])})"

    def _print_Heaviside(self, node):
        return f"({self._print(node.args[0])} > 0)"

    def _print_Max(self, node):
        return f"vecmax([{self.stringify(node.args, ', ')}])"


def nested_intnum(case, doublings):
    """The integral in polar coordinates, with one table of nodes for both rules."""
    f, w, outer, inner, *center = (
        read_formula(text).expression
        for text in (case.f, case.weight, case.radius, case.inner_radius, *case.center)
    )
    c, s = sp.symbols("c s", real=True)
    product = (f * w).subs(x**2 + y**2, r**2) if center == [0, 0] else f * w
    polar = {x: center[0] + r * c, y: center[1] + r * s, sp.cos(phi): c}
    body = PariPrinter().doprint(product.xreplace(polar) * r).replace("**", "^")
    return (
        f"my(T = intnuminit({inner}, {outer}, {doublings})); intnum(phi = 0, 2*Pi, "
        f"my(c = cos(phi), s = sin(phi)); intnum(r = {inner}, {outer}, {body}, T), T)"
    )


def least_intnum(case, truth):
    """The run with the fewest nodes that is right, if doubling them can get there."""
    for doublings in range(3):
        try:
            run = pari(nested_intnum(case, doublings), 50, repeat=1)
        except subprocess.CalledProcessError:
            return None
        if run.agrees(truth, 49):
            return run
        if not run.agrees(truth, 6 * 2**doublings):
            return None
    return None


def of_case(case, digits):
    options = "".join(f", {name}={value!r}" for name, value in case.domain.items())
    run = ours(f"{case.f!r}, {case.weight!r}{options}, digits={digits}", repeat=1)
    assert run.agrees(case.truth, min(digits, case.digits - 1)), case
    return run


def waves():
    for (a, b, digits), nodes in PARI_NODES.items():
        f = f"cos({a}x {'+-'[b < 0]} {abs(b)}y)"
        mine = ours(f"{f!r}, '|y|', digits={digits}")
        theirs = pari(GAUSS.format(*nodes, a, b), digits)
        assert theirs.agrees(mine.value, digits - 0.1)
        target = {"at_most": 2} if digits == 50 else {"at_least": 2}
        work = f"{f} against |y|, {digits} digits"
        yield Row(work, mine.seconds, theirs.seconds, "PARI intnumgauss", **target)


def references():
    pairs, times = [], []
    for case in CASES:
        mine = of_case(case, 50)
        times.append(mine.seconds)
        if (theirs := least_intnum(case, mine.value)) is not None:
            pairs.append((mine.seconds, theirs.seconds))
    print(f"50 digits: median {statistics.median(times):.2f} s, most {max(times):.2f} s")
    means = map(statistics.geometric_mean, zip(*pairs, strict=True))
    work = f"the {len(pairs)} of {len(CASES)} cases that PARI gets right, 50 digits"
    yield Row(work, *means, "nested PARI intnum", at_least=5)


def curved():
    setup = "from math import cos, sin, pi; from scipy.integrate import dblquad"
    call = (
        "dblquad(lambda r, p: r * r * abs(sin(p)) * cos(r * (10 * cos(p) + 20 * sin(p))), "
        "0, 2 * pi, 0, 1, epsabs=0, epsrel=1e-12)"
    )
    peer = timed(setup, call, "[str(result[0]), '0']", repeat=5).seconds
    times = [of_case(case, 30).seconds for case in CURVED]
    name = "dblquad on cos(10x + 20y)"
    yield Row("curved cuts, 30 digits, median", statistics.median(times), peer, name, at_most=40)
    yield Row("curved cuts, 30 digits, worst", max(times), peer, name, at_most=400)


def growth():
    runs = {work: ours(arguments, repeat=1) for work, arguments in GROWTH.items()}
    rows = [
        [work, f"{run.evaluations:,}", f"{run.seconds:.3g}", f"{run.memory:.0f}"]
        for work, run in runs.items()
    ]
    print(as_text([Table(["against |y|", "evaluations", "seconds", "more memory, MiB"], rows), ""]))
    return []


def imports():
    runs = [timed("", f"0; import {names}", "['0']", 5) for names in ("polysym", "sympy, numpy")]
    yield Row("import polysym", *(run.seconds for run in runs), "import sympy, numpy", at_most=1.3)


def main(names):
    sections = (waves, references, curved, growth, imports)
    chosen = (each for each in sections if each.__name__ in names or not names)
    return report("first calls", [row for section in chosen for row in section()])


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
