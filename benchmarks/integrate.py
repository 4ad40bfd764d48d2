"""`integrate` in float64 against SciPy, on the reference cases. Needs SciPy 1.15 or later."""

import itertools
import statistics
import sys
from pathlib import Path

import sympy as sp
from harness import Row, best_times, first_call, report
from scipy_peers import RTOL, peers

import polysym as ps
from polysym.core.display import Table, as_text
from polysym.inputs.reading import read_formula

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from references import CASES

REPEAT = 9
HEADLINE = ("kink-oscillating", "origin-pole-oscillating")
# As callables these would be black boxes with a kink; their users type them.
TYPED = ("kink-kinked-integrand",)
_factors = (1 + step / 2**20 for step in itertools.count(1))


def new_integrand(case):
    """A function that gives an integrand which polysym has not seen, each time it is called."""
    if case.name in TYPED:
        return lambda: f"{next(_factors):.20f} * ({case.f})"
    polar = {ps.r: sp.sqrt(ps.x**2 + ps.y**2), ps.phi: sp.atan2(ps.y, ps.x)}
    formula = read_formula(case.f).expression.xreplace(polar)
    function = sp.lambdify((ps.x, ps.y), formula, "numpy", cse=True)
    return lambda: lambda x, y, factor=next(_factors): factor * function(x, y)  # noqa: B008


def measure(case):
    """Our times and evaluations, and those of the fastest peer that gets the case right."""
    w, fresh = case.make_weight(), new_integrand(case)
    evaluations = ps.integrate(fresh(), w).evaluations
    assert case.error_of(ps.integrate(case.f, w).value) <= RTOL * abs(case.truth)
    counted = [(peer, *peer.counted()) for peer in peers(case.f, w)]
    right = [(p, n) for p, value, n in counted if case.error_of(value) <= RTOL * abs(case.truth)]
    # Each side runs several times in a row, so that none starts on caches that another has filled.
    works = [lambda: ps.integrate(fresh(), w), *(peer.run for peer, _ in right)]
    ours, *theirs = (best_times(work, repeat=REPEAT)[0] for work in works)
    statement = f"ps.integrate({case.f!r}, ps.Weight({case.weight!r}, **{case.domain}))"
    first = first_call(statement, "import polysym as ps", repeat=2)
    best = min(zip(theirs, right, strict=True), key=lambda pair: pair[0], default=None)
    return ours, first, evaluations, best, {peer.name for peer, _ in right}


def main():
    rows, table, pairs, solved = [], [], [], []
    for case in CASES:
        ours, first, evaluations, best, names = measure(case)
        solved += names
        cells = [case.name, f"{first:.2f}", f"{1e3 * ours:.2f}", f"{evaluations:,}"]
        if best is None:
            table.append([*cells, "none is right", "", "", ""])
            continue
        theirs, (peer, count) = best
        table.append(
            [*cells, peer.name, f"{1e3 * theirs:.1f}", f"{count:,}", f"{theirs / ours:.1f}"]
        )
        pairs.append((ours, theirs, first))
        if case.name in HEADLINE:
            work = f"{case.f} against {case.weight}"
            rows.append(Row(work, ours, theirs, peer.name, at_least=20))
            rows.append(Row(work, evaluations, count, peer.name, at_least=10, unit="points"))
    ours, theirs, first = map(statistics.geometric_mean, zip(*pairs, strict=True))
    rows.append(Row(f"geometric mean of {len(pairs)} cases", ours, theirs, "best", at_least=10))
    rows.append(Row("the same, first call in a new process", first, theirs, "best", cost=True))
    header = ["case", "first call, s", "prepared, ms", "points", "peer", "ms", "points", "gain"]
    print(as_text([Table(header, table), ""]))
    for name in ("dblquad", "cubature"):
        print(f"{name} gets {solved.count(name)} of {len(CASES)} cases to {RTOL:g}")
    return report("integrate in float64", rows)


if __name__ == "__main__":
    sys.exit(not main())
