import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from distributed import Client, LocalCluster

import polysym as ps

RULE = ps.peirce_rule(10, 31)
PRECISE = ps.peirce_rule(3, 5, digits=40)


@pytest.fixture(scope="module", params=["processes", "threads", "futures", "dask"])
def workers(request):
    if request.param == "processes":
        yield 2
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as executor:
            yield executor.map
    elif request.param == "futures":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
            yield executor
    else:
        options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(threads_per_worker=2, **options) as cluster, Client(cluster) as client:
            yield client.map


def test_results_do_not_depend_on_the_workers(workers):
    frequency = 7
    for f in (lambda x, y: np.cos(frequency * x + y), ["exp(i x)", "r"]):
        assert np.array_equal(RULE(f, workers=workers), RULE(f))
        discs = np.random.default_rng(0).uniform(0.1, 1, (70, 3))
        serial = RULE.over(f, discs[:, :2], discs[:, 2])
        assert np.array_equal(RULE.over(f, discs[:, :2], discs[:, 2], workers=workers), serial)
    for f in (lambda x, y: mpmath.expj(frequency * x), "exp(x)/3"):
        assert PRECISE(f, workers=workers) == PRECISE(f)


def test_integrate_takes_workers(workers):
    def f(x, y):
        return np.exp(x)

    spread, alone = ps.integrate(f, "|y|", workers=workers), ps.integrate(f, "|y|")
    assert (spread.value, spread.evaluations) == (alone.value, alone.evaluations)
    assert spread.value == pytest.approx(4 / np.e, rel=1e-12)


def test_a_workers_exception_reaches_the_caller(workers):
    def failing(x, y):
        raise KeyError("no such mesh")

    with pytest.raises(KeyError, match="no such mesh"):
        PRECISE(failing, workers=workers)
    with pytest.raises(ps.SampleError, match="NaN or infinite at"):
        RULE("log(x)", workers=workers)


def test_the_work_leaves_this_process():
    caller = os.getpid()
    assert RULE(lambda x, y: os.getpid() == caller, workers=2) == 0


def test_a_costly_function_is_not_sampled_twice():
    points = []
    rule = ps.midpoint_rule(10, 10)
    rule(lambda x, y: points.append(np.size(x)) or x, workers=map)
    assert sum(points) == len(rule) and len(points) > 10


def test_threads_at_different_precisions():
    def area(digits):
        return ps.midpoint_rule(3, 20, digits=digits)(lambda x, y: mpmath.exp(mpmath.log(3)) / 3)

    wanted, before = [5, 200, 20, 100] * 5, mpmath.mp.prec
    with ThreadPoolExecutor(4) as executor:
        areas = list(executor.map(area, wanted))
    assert mpmath.mp.prec == before
    with mpmath.workdps(220):
        assert all(abs(a - mpmath.pi) < 10.0**-d for a, d in zip(areas, wanted, strict=True))


@pytest.mark.parametrize("bad", [0, -2, 1.5, "2", True, 10**6, lambda function, pieces: []])
def test_bad_workers(bad):
    with pytest.raises(ps.PolysymError, match="workers"):
        RULE("x", workers=bad)
