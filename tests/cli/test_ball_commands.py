"""The command on balls."""

import json
from math import pi

import pytest

from polysym.cli import main


def run(capsys, line, status=0):
    assert main(line.split()) == status
    return "".join(capsys.readouterr())


@pytest.mark.parametrize("options", ["", "--degree 2", "-N 1 -M 3 -K 0", "--certify"])
def test_integrate(capsys, options):
    printed = run(capsys, f"integrate z+cos(theta)^2 -w 1/r --dim 3 --center 0 -1 1 {options}")
    assert f"{8 * pi / 3:.12f}"[:-1] in printed


def test_exact_weight_and_rule(capsys):
    assert run(capsys, "exact u(1-z) --set u=3 --center 1,2,0 --dim=3") == "4*pi\n"
    assert "Pseudo-positive for every k (proved)" in run(capsys, "weight (1+z)/r^2 --dim 3")
    report = json.loads(run(capsys, "weight x --dim 3 --json"))
    assert [(mode["k"], mode["l"]) for mode in report["modes"]] == [(1, 2)]
    assert run(capsys, "rule 1/r --dim 3 --degree 1 --csv").startswith("x,y,z,weight\n")


@pytest.mark.parametrize("line", ["check x -N 2 -M 4 -K 0", "rule --method midpoint -N 2 -M 4"])
def test_what_is_for_discs_says_so(capsys, line):
    assert "only for discs" in run(capsys, f"{line} --dim 3", 2)
