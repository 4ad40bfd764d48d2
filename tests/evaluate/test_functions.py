"""Every record, in every arithmetic, against mpmath."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb
from mpmath import mp

import polysym as ps
from polysym.core.precision import to_mpmath, working_bits
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.floats import float_value
from polysym.evaluate.functions import FUNCTIONS
from polysym.evaluate.singularities import real_margins, singular_arguments
from polysym.evaluate.taylor import coefficient, taylor_series, working_series
from polysym.inputs.reading import read_formula

z = sp.Symbol("z")
THIRD, HALF = sp.Rational(1, 3), sp.S.Half
REALS = [-2.75, -0.625, -0.25, 0.375, 1.5]
COMPLEXES = [0.375 + 0.5j, -1.25 + 0.25j, 1.5 - 2j, 1.5j, -1.5j]

OTHER_NAMES = {
    "Abs": abs,
    "ceiling": mp.ceil,
    "conjugate": mp.conj,
    "RisingFactorial": mp.rf,
    "elliptic_k": mp.ellipk,
    "elliptic_e": mp.ellipe,
    "lowergamma": lambda a, t: mp.gammainc(a, 0, t),
    "uppergamma": mp.gammainc,
    "Mod": lambda a, b: a - b * mp.floor(a / b),
    "Max": max,
    "Min": min,
    "Heaviside": lambda t: int(t > 0),
    "polygamma": lambda n, t: mp.psi(int(n), t),
    "StrictGreaterThan": lambda a, b: int(a > b),
    "GreaterThan": lambda a, b: int(a >= b),
    "StrictLessThan": lambda a, b: int(a < b),
    "LessThan": lambda a, b: int(a <= b),
    "Equality": lambda a, b: int(a == b),
    "Unequality": lambda a, b: int(a != b),
}
ORDERS = {
    **{f"bessel{kind}": [(2,), (THIRD,), (sp.I,)] for kind in "jyik"},
    **{name: [(THIRD,), (1 + sp.I,)] for name in ("expint", "lowergamma", "uppergamma", "beta")},
    **{name: [(sp.Rational(3, 8),)] for name, f in FUNCTIONS.items() if f.signature[:2] == "nn"
       and f.continuation and name != "Heaviside"},
    "polygamma": [(0,), (1,)],
    "polylog": [(2,)],
    "RisingFactorial": [(THIRD,), (sp.I,)],
    "zeta": [(), (3,)],
    "betainc": [(HALF, THIRD, sp.Rational(1, 8))],
    "hyper": [([THIRD, 2 * THIRD], [1]), ([sp.I], [2]), ([sp.I, 1], [HALF]), ([], [THIRD])],
}  # fmt: skip
LOGICAL = [name for name, record in FUNCTIONS.items() if record.signature[0] == "c"]
CASES = [
    (name, orders) for name in FUNCTIONS if name not in LOGICAL for orders in ORDERS.get(name, [()])
]
every_function = pytest.mark.parametrize(("name", "orders"), CASES, ids=str)


@pytest.fixture(autouse=True)
def precision():
    with working_bits(128), mpmath.workprec(100):
        yield


def node_of(name, orders):
    if name == "hyper":
        return sp.hyper(*orders, z)
    return FUNCTIONS[name].sympy(*orders, z, evaluate=False)


def in_mpmath(order):
    if isinstance(order, list):
        return [in_mpmath(part) for part in order]
    real, imaginary = (mp.mpf(part.p) / part.q for part in sp.sympify(order).as_real_imag())
    return mp.mpc(real, imaginary) if imaginary else real


def truth(name, orders, point):
    function = OTHER_NAMES.get(name) or getattr(mp, name.lower())
    return mp.mpmathify(function(*map(in_mpmath, orders), mp.mpmathify(point)))


def agree(ball, expected, tolerance=1e-24):
    return ball.is_finite() and abs(to_mpmath(ball) - expected) <= tolerance * (1 + abs(expected))


@every_function
def test_real_arguments_give_the_value_or_nan_where_it_is_not_real(name, orders):
    node = node_of(name, orders)
    margins = real_margins(node)
    floats = float_value(node, {z: np.array(REALS)})
    for point, rounded in zip(REALS, floats, strict=True):
        expected, ball = truth(name, orders, point), ball_value(node, {z: arb(point)})
        is_real = abs(expected.imag) < 1e-27
        is_inside = margins is not None and all(margin.subs(z, point) > 0 for margin in margins)
        if is_inside and not node.has(sp.I):
            assert is_real and isinstance(ball, arb)
        if is_inside or ball.is_finite():
            assert agree(ball, expected)
        if is_inside or not np.isnan(rounded):
            assert complex(rounded) == pytest.approx(complex(expected), rel=1e-13)


@every_function
def test_complex_arguments_give_the_principal_value_or_our_error(name, orders):
    node = node_of(name, orders)
    if FUNCTIONS[name].needs_real:
        with pytest.raises(ps.FormulaError, match="needs real"):
            ball_value(node, {z: acb(COMPLEXES[0])})
        with pytest.raises(ps.FormulaError, match="needs real"):
            float_value(node, {z: np.array(COMPLEXES)})
    # The points on the real axis carry a negative zero, which must not choose the side of a cut.
    points = [complex(point, -0.0) for point in (-2.75, 1.5)]
    points += [] if FUNCTIONS[name].needs_real else COMPLEXES
    for point, rounded in zip(points, float_value(node, {z: np.array(points)}), strict=True):
        expected = truth(name, orders, point if point.imag else point.real)
        assert agree(ball_value(node, {z: acb(point)}), expected), point
        assert complex(rounded) == pytest.approx(complex(expected), rel=1e-13), point


@every_function
def test_a_ball_that_is_proved_analytic_holds_the_values_and_no_jump(name, orders):
    node, record, proved = node_of(name, orders), FUNCTIONS[name], 0
    for point in REALS + ([] if record.continuation else COMPLEXES):
        box = analytic_value(node, {z: acb(point) + acb(arb(0, 2**-40), arb(0, 2**-40))})
        if box.is_finite():
            proved += 1
            steps = [2.0**-41] if record.continuation else [(1 + 1j) / 2**41, -(1 + 1j) / 2**41]
            for expected in (truth(name, orders, point + step) for step in steps):
                assert abs(to_mpmath(box) - expected) <= to_mpmath(box.rad()) + 1e-24, point
                assert agree(box, expected, 1e-8), point
    assert bool(proved) == record.is_provable
    if not record.is_provable:
        with pytest.raises(ps.InputError, match="cannot enclose"):
            ps.enclose(node.subs(z, (2 + ps.x) / 4))


@pytest.mark.parametrize("name", [name for name, record in FUNCTIONS.items() if record.series])
def test_series_hold_the_derivatives(name):
    for point in (0.375, -0.625):
        with working_series(3, 128):
            series = taylor_series(node_of(name, ()), z, {z: arb(point)})
        if name == "log" and point < 0:
            assert not coefficient(series, 1).is_finite()
            continue
        for order, expected in enumerate(mp.taylor(lambda t: truth(name, (), t), point, 2)):
            assert agree(coefficient(series, order), expected, 1e-20)


@every_function
def test_the_shape_is_as_the_record_says(name, orders):
    record = FUNCTIONS[name]
    for point in REALS if record.parity or record.sign else ():
        value = truth(name, orders, point)
        if record.parity:
            assert abs(truth(name, orders, -point) - record.parity * value) < 1e-24
        if record.sign and not value.imag:
            assert value.real * (point if record.sign == "of its argument" else 1) >= 0


@pytest.mark.parametrize("name", LOGICAL)
def test_logic_follows_its_truth_table(name):
    record = FUNCTIONS[name]
    for values in itertools.product((False, True), repeat=len(record.signature.rstrip("+"))):
        expected = int(bool(record.sympy(*values)))
        assert record.balls(*(arb(int(value)) for value in values)) == expected
        assert record.floats(*values) == expected


def test_the_parser_knows_every_name():
    for name, orders in CASES:
        record = FUNCTIONS[name]
        arguments = ", ".join([*map(str, orders), "x"])
        readings = {read_formula(f"{n}({arguments})").expression for n in (name, *record.synonyms)}
        assert len(readings) == 1


@pytest.mark.parametrize(
    ("node", "places"),
    [
        (sp.asin(z), {-1, 1}),
        (sp.acosh(z), {-1, 1}),
        (sp.LambertW(z), {-1 / sp.E}),
        (sp.besselj(THIRD, z), {0}),
        (sp.besselj(2, z), set()),
        (sp.hyper([1], [THIRD], z), set()),
        (sp.zeta(z), {1}),
        (sp.zeta(3, z), {0}),
    ],
    ids=str,
)
def test_branch_points_and_poles(node, places):
    assert {root for level in singular_arguments(node) for root in sp.solve(level)} == places


def test_a_nan_is_not_a_constant():
    formula = sp.sqrt(abs(ps.x - HALF)) + ps.x**2
    with working_series(5, 64):
        series = taylor_series(formula, ps.x, {ps.x: arb(0.5, 0.25)})
    assert not coefficient(series, 4).is_finite()
    assert not coefficient(arb("nan"), 1).is_finite()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("polygamma(1, 3 + i + x)", lambda t: mp.psi(1, 3 + 1j + t)),
        ("hyp1f1(i, 2, x/2)", lambda t: mp.hyp1f1(1j, 2, t / 2)),
        ("zeta(3, 2 + i x)", lambda t: mp.zeta(3, 2 + 1j * t)),
        ("besselk(i, 3 + x)", lambda t: mp.besselk(1j, 3 + t)),
        ("sign(1 + i + x/2)", lambda t: mp.sign(1 + 1j + t / 2)),
    ],
)
def test_rules_take_complex_orders_and_arguments(text, function):
    with mpmath.workprec(53):  # the Gauss rule for the chord 2 sqrt(1 - x^2)
        angles = [mp.pi * j / 17 for j in range(1, 17)]
        expected = sum(mp.sin(a) ** 2 * function(mp.cos(a)) for a in angles) * 2 * mp.pi / 17
    assert ps.grid_rule(1, 24)(text) == pytest.approx(complex(expected), rel=1e-11)
