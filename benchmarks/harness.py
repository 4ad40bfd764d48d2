"""Timing and reporting shared by the benchmarks. Every figure is a ratio within one run."""

import os
import platform
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

from polysym.core.display import Table, as_text

# On a busy machine, BENCHMARK_CLOCK=process_time leaves out the time that other processes take.
CLOCK = os.environ.get("BENCHMARK_CLOCK", "perf_counter")


def seconds(work: Callable[[], object]) -> float:
    """The time of one call."""
    start = getattr(time, CLOCK)()
    work()
    return getattr(time, CLOCK)() - start


def best_times(*works: Callable[[], object], repeat: int = 5) -> list[float]:
    """The best time of each work. They take turns, so a slow spell hits them all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeat)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy hold at once for one call."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def first_call(statement: str, setup: str = "", repeat: int = 3, timeout: float = 600) -> float:
    """The best time of `statement` in a fresh interpreter, after an untimed `setup`."""
    script = "\n".join(
        [
            f"from time import {CLOCK} as _clock",
            setup,
            "_start = _clock()",
            statement,
            "print(_clock() - _start)",
        ]
    )

    def run() -> float:
        output = subprocess.check_output([sys.executable, "-c", script], timeout=timeout)
        return float(output.split()[-1])

    return min(run() for _ in range(repeat))


@dataclass(frozen=True)
class Row:
    """A comparison. `at_least` is a target for peer/ours, and `at_most` one for ours/peer."""

    work: str
    ours: float
    peer: float
    peer_name: str
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "s"
    cost: bool = False  # show ours/peer even without a target

    @property
    def is_cost(self) -> bool:
        return self.cost or self.at_most is not None

    @property
    def ratio(self) -> float:
        return self.ours / self.peer if self.is_cost else self.peer / self.ours

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def cells(self) -> list[str]:
        kind = "cost" if self.is_cost else "gain"
        target = f">= {self.at_least:g}" if self.at_least else ""
        target = f"<= {self.at_most:g}" if self.at_most else target
        ours, peer = (f"{amount:.3g} {self.unit}" for amount in (self.ours, self.peer))
        verdict = "" if not target else "met" if self.met else "MISSED"
        return [self.work, ours, self.peer_name, peer, f"{self.ratio:.3g}x {kind}", target, verdict]


def report(title: str, rows: list[Row]) -> bool:
    """Print the comparisons and the machine, and say whether every target was met."""
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    header = ["work", "polysym", "peer", "peer takes", "ratio", "target", ""]
    print(as_text([f"{title} ({machine})", Table(header, [row.cells() for row in rows]), ""]))
    return all(row.met for row in rows)
