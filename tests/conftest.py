"""Hypothesis draws the same few examples on every run; `--hypothesis-profile deep` draws more."""

import itertools
import os

import pytest
from hypothesis import HealthCheck, settings

# The suite runs in parallel processes already, and idle BLAS threads spin.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "deep", settings.get_profile("quick"), max_examples=500, derandomize=False
)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`-m quick` runs the first test of each file, and every twentieth after it."""
    for _, tests in itertools.groupby(items, key=lambda test: test.path):
        for test in itertools.islice(tests, 0, None, 20):
            test.add_marker("quick")
