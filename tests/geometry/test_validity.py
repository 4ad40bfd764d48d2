"""A weight is refused only for a value that is not real, or for an exponent that is too low."""

import pytest

import polysym as ps


@pytest.mark.parametrize(
    "w",
    [
        "abs(4(x - 1/10)^2 + 9y^2 - 1)^(-1/2)",
        "abs(y - sin(3x)/2)^(-9/10)",
        "abs(x - 1/3)^(-1/2) + 10^-20",
        "r^(-2 + 10^-12)",
        "1/(r^2 log(r/2)^2)",
        "exp(1000 x)/r",
        "sqrt(x) Heaviside(x)",
    ],
)
def test_an_integrable_weight_is_accepted(w):
    assert ps.Weight(w).parameters == ()


@pytest.mark.parametrize(
    ("w", "reason"),
    [
        ("1/abs(4(x - 1/10)^2 + 9y^2 - 1)", "not integrable"),
        ("1 + 10^-20/r^2", "diverges at the centre"),
        ("r^(-2 - 10^-25)", "diverges at the centre"),
        ("1/(r^2 log(r/2))", "diverges at the centre"),
        ("1/(abs(x - 1/3) + abs(y))^2", "not integrable"),
        ("sqrt(x + 1 - 10^-30)", "not a real number"),
        ("I sqrt(x)", r"sqrt\(x\) leaves the reals"),
        ("Piecewise((1, x > y^2))", "has no value"),
    ],
)
def test_the_refusal_names_its_cause(w, reason):
    with pytest.raises(ps.WeightError, match=reason):
        ps.Weight(w)
