import mpmath
import pytest
from references import PAPER_TABLES

import polysym as ps


@pytest.mark.parametrize(
    "table", [t for t in PAPER_TABLES if t["rule"] == "midpoint"], ids=lambda t: t["table"]
)
def test_the_papers_tables(table):
    product = f"({table['f']})*({table['weight']})"
    for N, M, printed in table["N_M_value"]:
        assert abs(ps.midpoint_rule(N, M)(product) - printed) <= table["tolerance"]


def test_it_is_of_second_order():
    coarse, fine = (ps.midpoint_rule(N, 4)("r^2") - mpmath.pi / 2 for N in (20, 40))
    assert coarse / fine == pytest.approx(4, rel=0.01)


def test_it_is_exact_for_r_on_any_disc_at_any_precision():
    rule = ps.midpoint_rule(3, 4, radius=0.1, center=("1e30", -2), digits=60)
    value = rule("r + (x - 1e30)")
    with mpmath.workdps(70):
        assert abs(value / (2 * mpmath.pi / 3000) - 1) < 1e-60


@pytest.mark.parametrize(
    ("sizes", "options", "error", "cause"),
    [
        ((0, 4), {}, ps.InputError, "N must be at least 1"),
        ((4, 2.5), {}, ps.InputTypeError, "M must be a whole number"),
        ((True, 4), {}, ps.InputTypeError, "N must be a whole number"),
        ((10**9, 10**9), {}, ps.InputError, "memory limit"),
        ((2000, 2000), {"digits": 50}, ps.InputError, "memory limit"),
        ((4, 4), {"digits": 0}, ps.InputError, "digits must be at least 1"),
        ((4, 4), {"radius": "R"}, ps.InputError, "parameter R"),
        ((4, 4), {"radius": "1e-200"}, ps.InputError, "underflow"),
        ((4, 4), {"radius": "1e200"}, ps.InputError, "overflow"),
    ],
)
def test_bad_sizes(sizes, options, error, cause):
    with pytest.raises(error, match=cause):
        ps.midpoint_rule(*sizes, **options)
