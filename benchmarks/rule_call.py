"""Applying a rule of 10^5 nodes, against the bare call of f on the same nodes."""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from harness import Row, best_times, report

import polysym as ps

INTEGRANDS: dict[str, Callable] = {
    "cos(10x + 20y)": lambda x, y: np.cos(10 * x + 20 * y),
    "exp(x) cos(2y)": lambda x, y: np.exp(x) * np.cos(2 * y),
    "1 + x^4 + y^3": lambda x, y: 1 + x**4 + y**3,
}


def compare(rule: ps.Rule, work: str, given: object, bare: Callable) -> Row:
    x, y = rule.nodes
    times = best_times(lambda: rule(given), lambda: bare(x, y), repeat=200)
    return Row(work, *times, "f(x, y)", at_most=1.3)


def main() -> bool:
    rule = ps.polyharmonic_rule("(1 + x)/r", 80, 625, 1)
    rows = [compare(rule, f"{text}, a callable", f, f) for text, f in INTEGRANDS.items()]
    rows += [compare(rule, f"{text}, as text", text, f) for text, f in INTEGRANDS.items()]
    # So cheap that reading the points is most of its cost; shown without a target.
    rows.append(replace(compare(rule, "xy", np.multiply, np.multiply), at_most=None, cost=True))
    return report(f"rule(f) on {len(rule):,} nodes", rows)


if __name__ == "__main__":
    sys.exit(not main())
