"""The nodes of compact rules beside those of the other rules, and the time that they take."""

import time

import polysym as ps
from polysym.core.display import Table, as_text

DEGREES = range(3, 22, 2)
WEIGHTS = {
    "1": 1,
    "|y|": "|y|",
    "(1 + x)/r": "(1 + x)/r",
    "exp(2x - y)": "exp(2x - y)",
    "1/2 < r < 1": ps.Weight(1, inner_radius="1/2"),
    "y < sin(3x)/2": "y < sin(3x)/2",
}
OTHERS = {
    "peirce_rule, 1": lambda d: ps.peirce_rule(d // 4 + 1, d + 1),
    "grid_rule, |y|": lambda d: ps.grid_rule("|y|", d),
    "polyharmonic_rule, |y|": lambda d: ps.polyharmonic_rule("|y|", d // 4 + 1, 2 * d + 1, d),
}


def timed(w, degree, digits=None):
    start = time.process_time()
    return len(ps.compact_rule(w, degree, digits)), time.process_time() - start


if __name__ == "__main__":
    rows = []
    for name, w in WEIGHTS.items():
        counts, times = zip(*(timed(w, degree) for degree in DEGREES), strict=True)
        rows.append([name, *counts, f"{max(times):.1f}"])
    rows += [[name, *(len(build(d)) for d in DEGREES), ""] for name, build in OTHERS.items()]
    print(as_text([Table(["degree", *DEGREES, "most seconds"], rows), ""]), flush=True)
    for case in (20, None), (20, 50), (30, None), (40, None), (60, None):
        print(
            "exp(2x - y), degree {}, digits {}: {} nodes, {:.1f} s".format(
                *case, *timed("exp(2x - y)", *case)
            ),
            flush=True,
        )
