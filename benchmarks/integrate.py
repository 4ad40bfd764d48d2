"""`integrate` in float64 against SciPy: first calls, weights used before, and growth."""

import itertools
import statistics
import sys
import tracemalloc
from pathlib import Path

import sympy as sp
from harness import Row, best_times, first_call, report
from scipy_peers import RTOL, peers

import polysym as ps
from polysym.core.display import Table, as_text
from polysym.inputs.reading import read_formula

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from references import CASE_NAMED, CASES, CURVED

REPEAT = 9
WARM = 'import polysym as ps; ps.integrate("exp(x y)", "1 + r")'
# As a callable this would be a black box with a kink; its user types it.
TYPED = ("kink-kinked-integrand",)
GROWTH = [
    ("frequency", "cos(10x + 20y)", "cos(100x + 200y)", "|y - x^2|"),
    ("cuts", "|sin(3x)| exp(y)", "|sin(30x)| exp(y)", "1"),
]
_factors = (1 + step / 2**10 for step in itertools.count(1))


def first_time(case):
    """The first call in a process that has done one unrelated integral, parsing included."""
    value, error = ps.integrate(case.f, case.weight, **case.domain)
    assert case.error_of(value) <= error <= RTOL * abs(case.truth)
    return first_call(f"ps.integrate({case.f!r}, {case.weight!r}, **{case.domain})", WARM, repeat=2)


def peer_time(case):
    """The time of `dblquad`, with the better variable inside; None if it is wrong either way."""
    nested = [peer for peer in peers(case.f, case.make_weight()) if peer.name == "dblquad"]
    right = [p for p in nested if case.error_of(p.counted()[0]) <= RTOL * abs(case.truth)]
    return min((best_times(peer.run, repeat=5)[0] for peer in right), default=None)


def repeat_times(case):
    """The times of a new callable and of a new formula, against a weight that was used before."""
    w = case.make_weight()
    polar = {ps.r: sp.sqrt(ps.x**2 + ps.y**2), ps.phi: sp.atan2(ps.y, ps.x)}
    formula = read_formula(case.f).expression.xreplace(polar)
    function = sp.lambdify((ps.x, ps.y), formula, "numpy", cse=True)

    def typed():
        return ps.integrate(f"{next(_factors)} ({case.f})", w)

    def called():
        factor = next(_factors)
        return ps.integrate(lambda x, y: factor * function(x, y), w)

    works = (typed if case.name in TYPED else called, typed)
    return [best_times(work, repeat=REPEAT)[0] for work in works]


def growth():
    """The time of a first call, its evaluations, and the peak of what it allocates."""
    rows = []
    for name, *integrands, w in GROWTH:
        for f in integrands:
            seconds = first_call(f"ps.integrate({f!r}, {w!r}, atol=1e-13)", WARM, repeat=2)
            tracemalloc.start()
            count = ps.integrate(f, w, atol=1e-13).evaluations
            peak = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            rows.append([name, f, w, f"{1e3 * seconds:.0f}", f"{count:,}", f"{peak:.1f}"])
    return Table(["ten times the", "f", "w", "ms", "evaluations", "MiB"], rows)


def main():
    firsts = {case.name: first_time(case) for case in (*CASES, *CURVED)}
    theirs = {case.name: peer_time(case) for case in CASES}
    repeats = {case.name: repeat_times(case) for case in CASES}
    table = []
    for name, first in firsts.items():
        times = (first, *repeats.get(name, (None, None)), theirs.get(name))
        table.append([name, *("" if each is None else f"{1e3 * each:.2f}" for each in times)])
    header = ["case, in ms", "first call", "new callable", "new formula", "dblquad"]
    print(as_text([Table(header, table), "", growth(), ""]))
    shared = [name for name, seconds in theirs.items() if seconds]
    columns = zip(*((firsts[n], *repeats[n], theirs[n]) for n in shared), strict=True)
    first, called, typed, peer = map(statistics.geometric_mean, columns)
    unit, curved = theirs["kink-oscillating"], [firsts[case.name] for case in CURVED]
    against = f"dblquad on {CASE_NAMED['kink-oscillating'].f} |y|"
    slowest = max(firsts[case.name] for case in CASES)
    rows = [
        Row(f"first call, geometric mean of {len(shared)}", first, peer, "dblquad", at_least=2),
        Row("a new callable on a used weight", called, peer, "dblquad", at_least=10),
        Row("a new formula on a used weight", typed, peer, "dblquad"),
        Row("the slowest first call", slowest, unit, against, at_most=10),
        Row("curved cuts, median", statistics.median(curved), unit, against, at_most=4),
        Row("curved cuts, worst", max(curved), unit, against, at_most=40),
    ]
    return report("integrate in float64", rows)


if __name__ == "__main__":
    sys.exit(not main())
