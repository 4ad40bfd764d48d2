import json
import math
import re
import shlex
import subprocess
import sys
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from references import CASE_NAMED

import polysym as ps
from polysym.cli import main

POLE = CASE_NAMED["origin-pole-polynomial"]
POLE_PROBLEM = '"1+x^4+y^3" --weight "(1+x)/sqrt(x^2+y^2)"'
SIZES = "-N 4 -M 9 -K 1"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line that must end with `status`, and return stdout, or stderr if it fails."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        outcome = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert outcome == status, err
        if status:
            assert not out and re.fullmatch("polysym: error: .+\n", err)
        return err if status else out

    return run


def last_place(text):
    return 10.0 ** Decimal(text).as_tuple().exponent


@pytest.mark.parametrize("sizes", ["-N 10 -M 9 -K 1", "--degree 4", "", "--method polyharmonic"])
def test_fifty_digits_of_43_pi_over_20(run, sizes):
    printed = run(f"integrate {POLE_PROBLEM} {sizes} --digits 50")
    with mpmath.workdps(70):
        assert printed == mpmath.nstr(43 * mpmath.pi / 20, 50) + "\n"


@pytest.mark.parametrize(
    "name", ["moved-disc", "annulus-pole-in-hole", "kink-oscillating", "complex-pupil"]
)
def test_only_right_digits_are_printed(run, name):
    case = CASE_NAMED[name]
    domain = f"--radius {case.radius} --inner-radius {case.inner_radius}"
    printed = run(
        f"integrate '{case.f}' -w '{case.weight}' {domain} --center {' '.join(case.center)}"
    )
    parts = printed.replace(" - ", " -").replace(" + ", " ").replace("j", "").split()
    for part, truth in zip(parts, filter(None, (case.value, case.imag)), strict=True):
        assert abs(Decimal(part) - Decimal(truth)) <= last_place(part) <= 1e-10


def test_cancellation_in_a_rule_costs_digits_in_float64_and_none_with_digits(run):
    assert run(f"integrate x {SIZES}") == run(f"integrate x {SIZES} --digits 20") == "0\n"
    printed = run(f"integrate 'x + 1e-9' {SIZES}")
    assert abs(float(printed) - math.pi * 1e-9) <= last_place(printed) <= 1e-14
    assert run(f"integrate 'x + 1e-9' {SIZES} --digits 20") == "3.1415926535897932385e-9\n"


@pytest.mark.parametrize("problem", ["cos(1000x)", "exp(1e-9x^2)-1", "cos(x) --center 1e6 0"])
def test_rounding_in_the_samples_costs_digits(run, problem):
    printed, finer = (run(f"integrate {problem} {SIZES} {more}") for more in ("", "--digits 30"))
    assert abs(float(printed) - float(finer)) <= last_place(printed) <= 1e-8


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        ("-x^2", -math.pi / 4),
        ("-1", -math.pi),
        ("-y --center 0 -1/2", math.pi / 2),
        ("-x --center -1,-2", math.pi),
        ("-x --center='(-1, 2)'", math.pi),
        ("-pi --weight -r^2", math.pi**2 / 2),
        ("--weight=-r^2 '-(1)'", math.pi / 2),
        ("1 -w '-ln(r)'", math.pi / 2),
        ("a -w b --radius R --set a=-1/2 --set b=3 --set R=2", -6 * math.pi),
        ("α --set alpha=0.1", math.pi / 10),
    ],
)
def test_minus_signs_domains_and_parameters(run, problem, value):
    assert float(run(f"integrate {problem} {SIZES}")) == pytest.approx(value, rel=1e-13)


def test_json(run):
    data = json.loads(run(f"integrate {POLE_PROBLEM} --rtol 1e-9 --json"))
    assert POLE.error_of(data["value"]) <= data["error"] <= 1e-8
    assert data["evaluations"] > 0
    data = json.loads(run(f"integrate 'i/pi' {SIZES} --digits 5 --json"))
    assert data["value"] == {"real": "0", "imag": "1.0000"}


def test_ranges_print_a_table_of_every_combination(run):
    header, *rows = run("integrate 'a + i x^2' --radius R --set a=-1:0.2:5 --set R=1:2:2").split()
    assert header == "a,R,value_real,value_imag,error"
    a, R, real, imag, _ = np.loadtxt(rows, delimiter=",").T
    assert (a[::2].tolist(), R.tolist()) == ([-1, -0.7, -0.4, -0.1, 0.2], [1, 2] * 5)
    assert real + 1j * imag == pytest.approx(math.pi * (a * R**2 + 1j * R**4 / 4), rel=1e-11)


def test_a_range_is_exact_with_digits(run):
    data = json.loads(run("integrate 'a/pi' --set a=0:1:4 --digits 25 --json"))
    assert data["value"][1] == "0." + "3" * 25


def test_a_table_keeps_the_rows_that_did_not_fail(capsys):
    assert main(["integrate", "r^a", "--set", "a=-3:1:2"]) == 1
    out, err = capsys.readouterr()
    assert out.split()[1] == "-3.0,,"
    assert float(out.split()[2].split(",")[1]) == pytest.approx(2 * math.pi / 3, rel=1e-11)
    assert "a = -3" in err


def test_certify(run):
    data = json.loads(run(f"integrate {POLE_PROBLEM} --certify --digits 20 --json"))
    lower, upper = Decimal(data["lower"]), Decimal(data["upper"])
    assert lower < Decimal(POLE.value) < upper < lower + Decimal("1e-19")


def test_exact(run):
    assert run(f"exact {POLE_PROBLEM}") == "43*pi/20\n"
    assert json.loads(run("exact 1 --radius R --json"))["value"] == "pi*R**2"
    assert run("exact x^2 --weight r^a") == "pi/(a + 4)\nfor a > -4\n"
    assert "digits" in run("exact 'exp(cos(x y))'", status=1)


def test_weight(run):
    assert "-4*r/(3*sqrt(pi))" in run("weight '|y|'")
    assert "-4*r/(3*sqrt(pi))" in json.dumps(json.loads(run("weight '|y|' -K 2 --json")))
    assert run("weight '-ln(r)'") == run("weight --weight '-ln(r)'")


def test_check(run):
    problem = f"check 'exp(x)' -w '1 + x' {SIZES}"
    assert "stability" in run(problem)
    assert json.loads(run(f"{problem} --json"))
    assert "truncation" in json.dumps(json.loads(run(f"{problem} --budget --json")))


def test_a_saved_rule_can_be_applied(run):
    assert run(f"rule '1 + x' {SIZES} --digits 20 -o rule.json") == ""
    assert ps.load_rule("rule.json") == ps.polyharmonic_rule("1 + x", 4, 9, 1, digits=20)
    assert run("integrate x --rule rule.json") == "0.78539816339744830962\n"


@pytest.mark.parametrize(
    ("sizes", "method"),
    [
        (SIZES, "polyharmonic"),
        (f"{SIZES} --knots 6", "hybrid"),
        ("--degree 3", "grid"),
        ("--degree 3 --method compact", "compact"),
        ("-N 2 -M 3 --method midpoint", "midpoint"),
        ("-N2 -M3 --method peirce --alpha 1/3", "peirce"),
    ],
)
def test_each_rule_as_json_and_as_csv(run, sizes, method):
    data = json.loads(run(f"rule {sizes} --radius 2"))
    assert data["method"] == method
    assert sum(data["weights"]) == pytest.approx(4 * math.pi)
    run(f"rule {sizes} --radius 2 -o rule.csv")
    for source in ("rule.csv", run(f"rule {sizes} --radius 2 --csv").splitlines()):
        assert np.loadtxt(source, delimiter=",", skiprows=1)[:, 2].tolist() == data["weights"]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("integrate x --digit 5", 2, "unrecognized arguments: --digit 5"),
        ("integrate x -y", 2, "unrecognized arguments: -y;"),
        ("integrate x --digits -x", 2, "invalid int value: '-x'"),
        ("integrate -1/2x", 2, "column 5"),
        ("integrate x --weight 1/r^2", 2, "integrable"),
        ("integrate x -N 4 -M 9", 2, "needs -K"),
        ("integrate x -N -4 -M 9 -K 1", 2, "at least 1"),
        (f"integrate x {SIZES} --certify", 2, "--certify cannot be used"),
        (f"integrate x {SIZES} --atol 0", 2, "--atol cannot be used"),
        (f"integrate x {SIZES} --degree 2", 2, "cannot be used with the grid rule"),
        (f"integrate log(x) {SIZES}", 2, "NaN or infinite at"),
        ("integrate x -w r^a", 2, "--set a=VALUE"),
        ("integrate x --set a=1", 2, "no formula has the parameter a"),
        ("integrate x --set x=1", 2, "as in a=1/2"),
        ("integrate 9^a --set a=9^9", 2, "past the limit"),
        ("integrate 'cos(300x)' --max-evaluations 500", 1, "evaluations"),
        ("integrate x --rule missing.json", 1, "missing.json"),
        ("integrate a --set a=0:1:0.1", 2, "not a step"),
        ("integrate a --set a=0:1", 2, "FIRST:LAST:COUNT"),
        ("integrate a --set a=0:b:3", 2, "must end in numbers"),
        ("integrate a --set a=0:1:999999999", 2, "the most is"),
        ("exact a --set a=0:1:3", 2, "is for integrate"),
        ("weight", 2, "a weight is needed"),
        ("rule r -N 2 -M 3 --method midpoint", 2, "for the weight 1"),
        (f"rule {SIZES} -o nowhere/rule.json", 1, "nowhere"),
        (f"rule {SIZES} -o rule.XLSX", 2, "use --output rule.csv"),
        (f"rule {SIZES} --csv -o rule.npz", 2, "not as .npz"),
    ],
)
def test_an_error_is_one_line(run, line, status, cause):
    assert cause in run(line, status)


@pytest.mark.parametrize("command", ["", "integrate", "exact", "weight", "rule", "check"])
def test_help(run, command):
    assert run(f"{command} --help").startswith(f"usage: polysym {command}")


def test_as_a_process_with_a_warning_and_a_closed_pipe():
    line = "rule --method midpoint -N 40 -M 50 --csv --radius 0.3333333333333333 --digits 20"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "polysym", *line.split()], **pipes) as process:
        assert process.stdout.readline() == "x,y,weight\n"
        process.stdout.close()
        assert re.fullmatch("polysym: warning: .*write 1/3.*\n", process.stderr.read())
    assert process.returncode != 0
