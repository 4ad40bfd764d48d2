"""The gain from two worker processes on a costly integrand."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from harness import Row, best_times, report, seconds

import polysym as ps


def costly(x, y):
    """About a millisecond of pure Python a point."""
    return sum(math.cos(x + y / n) / n**2 for n in range(1, 8000))


def rows(rule):
    serial = partial(rule, costly)

    def compared(name, workers):
        times = best_times(partial(rule, costly, workers=workers), serial, repeat=3)
        return Row(name, *times, "one process")

    first = seconds(partial(rule, costly, workers=2))
    warm = compared("workers=2, later calls", 2)
    yield Row("workers=2, first call", first, warm.peer, "one process")
    yield warm
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield compared("concurrent.futures", executor.map)

    from distributed import Client, LocalCluster  # here, so that workers do not import it

    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield compared("Dask", partial(client.map, pure=False))


if __name__ == "__main__":
    big_rule = ps.peirce_rule(40, 80)
    report(f"A costly integrand on {len(big_rule)} nodes", list(rows(big_rule)))
