"""Reading a formula that has not been seen before, against SymPy's own parser."""

import statistics
import sys
import time
from collections.abc import Callable

import sympy as sp
from harness import Row, report

from polysym.evaluate.symbols import COORDINATES
from polysym.inputs.reading import read_formula

# Each gets new numbers for a and b every time, so that nothing comes from a cache.
FORMULAS = [
    "cos({a}*x + {b}*y)",
    "Abs(x - {a}*y**2)",
    "Piecewise((1, ((x + {a})/0.16)**2 + ((y - {b})/0.5)**2 < 1), (0, True))",
    "exp(-7.669*((x - {a})**2 + ((y - {b})/0.6)**2)**(1/8))",
    "(1 - {a}*r**2)**(-1/4)*cos(2*phi)",
    "Max(0, 1 - r/{a})",
    "log(sqrt((x - {a})**2 + (y - {b})**2))",
    "Heaviside(x - {a})/sqrt(1 - r**2)",
    "besselj(0, {a}*r)**2",
    "Piecewise((x, (r > {a}) & (y < {b})), (0, True))",
]
NAMES = {symbol.name: symbol for symbol in COORDINATES}


def mean_time(read: Callable[[str], object], texts: list[str]) -> float:
    start = time.process_time()
    for text in texts:
        read(text)
    return (time.process_time() - start) / len(texts)


def texts(seed: int) -> list[str]:
    return [
        formula.format(a=f"0.{seed}{index}1", b=f"0.{seed}{index}7")
        for index, formula in enumerate(FORMULAS)
    ]


def main() -> bool:
    rounds = [
        (
            mean_time(read_formula, texts(seed)),
            mean_time(read_formula, texts(seed)),
            mean_time(lambda text: sp.sympify(text, NAMES, rational=True), texts(seed + 1)),
        )
        for seed in range(10, 40, 2)
    ]
    new, repeated, peer = map(statistics.median, zip(*rounds, strict=True))
    rows = [
        Row("a new formula", new, peer, "sympy.sympify", at_least=3),
        Row("the same text again", repeated, peer, "sympy.sympify"),
    ]
    return report("Reading text", rows)


if __name__ == "__main__":
    sys.exit(not main())
