"""The paper's tables and the reference integrals, from the typed weights."""

from functools import lru_cache

import pytest
from references import CASE_NAMED, CASES, PAPER_TABLES

import polysym as ps

# (N, M, K) for 1e-12 and for 30 digits. The other cases repeat a weight with a rough integrand.
SIZES = {
    "origin-pole-polynomial": ((2, 7, 1), (2, 7, 1)),
    "origin-pole-oscillating": ((15, 63, 1), (22, 77, 1)),
    "kink-polynomial": ((4, 25, 12), (4, 25, 12)),
    "flat-punch": ((6, 19, 0), (10, 33, 0)),
    "poisson-kernel": ((4, 29, 14), (8, 55, 27)),
    "log-at-origin": ((6, 21, 0), (11, 37, 0)),
    "nearly-non-integrable": ((5, 17, 0), (9, 29, 0)),
    "off-centre-gaussian": ((6, 39, 14), (14, 87, 28)),
    "sign-changing-radial": ((5, 17, 1), (9, 31, 1)),
    "circular-segment": ((4, 35, 17), (8, 67, 33)),
    "quadrant": ((5, 45, 22), (10, 89, 44)),
    "off-centre-log": ((6, 37, 17), (11, 67, 32)),
    "off-centre-pole": ((5, 33, 15), (10, 61, 29)),
    "root-cusp": ((4, 31, 14), (8, 57, 28)),
    "limb-darkening": ((8, 27, 0), (13, 45, 0)),
    "transit-overlap": ((2, 3, 1), (2, 3, 1)),
    "compact-bump": ((5, 17, 0), (10, 33, 0)),
    "annulus-pole-in-hole": ((25, 15, 1), (58, 27, 1)),
    "moved-disc": ((6, 21, 0), (12, 39, 0)),
    "complex-pupil": ((10, 25, 0), (17, 43, 0)),
    "hidden-high-mode": ((1, 49, 0), (1, 49, 0)),
}


@lru_cache(maxsize=64)
def paper_rule(name, weight, N, M, K):
    if name == "polyharmonic":
        return ps.polyharmonic_rule(weight, N, M, K)
    return {"midpoint": ps.midpoint_rule, "peirce": ps.peirce_rule}[name](N, M)


def test_the_tables_hold_182_values():
    assert sum(len(table["N_M_value"]) for table in PAPER_TABLES) == 182


@pytest.mark.parametrize("table", PAPER_TABLES, ids=lambda table: table["table"])
def test_paper_table(table):
    name, weight, f = table["rule"], table["weight"], table["f"]
    integrand = f if name == "polyharmonic" else f"({f})*({weight})"
    for N, M, printed in table["N_M_value"]:
        value = paper_rule(name, weight, N, M, table.get("K"))(integrand)
        assert abs(value - printed) <= table["tolerance"], (N, M)


def test_every_reference_weight_has_a_case():
    assert {CASE_NAMED[name].weight for name in SIZES} == {case.weight for case in CASES}


@pytest.mark.parametrize("name", SIZES)
def test_reference_integral_in_float64(name):
    case = CASE_NAMED[name]
    rule = ps.polyharmonic_rule(case.make_weight(), *SIZES[name][0])
    assert case.error_of(rule(case.f)) <= 1e-12 * abs(case.truth)


@pytest.mark.parametrize("name", SIZES)
def test_reference_integral_to_30_digits(name):
    case = CASE_NAMED[name]
    rule = ps.polyharmonic_rule(case.make_weight(), *SIZES[name][1], digits=30)
    assert case.error_of(rule(case.f)) <= 1e-30 * abs(case.truth)
