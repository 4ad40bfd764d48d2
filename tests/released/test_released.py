"""The released interface, rule files and pickles keep working."""

import inspect
import json
import math
import operator
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from scipy.special import i1

import polysym as ps
from polysym._old_modules import OLD_MODULES

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "interface.json").read_text())
PICKLES = pickle.loads((HERE / "objects.pickle").read_bytes())
# The integral of exp(x) (1 + x)/r over the unit disc, which the released results hold.
INTEGRAL = 7.954926521012845


def old(name):
    return pickle.loads(PICKLES[name])


@pytest.mark.parametrize(("name", "released"), INTERFACE["parameters"].items())
def test_a_released_name_takes_its_released_parameters(name, released):
    member = operator.attrgetter(name)(ps)
    if not released:
        return
    parameters = inspect.signature(member).parameters
    positional = [each for each in released if not each.startswith("*")]
    assert list(parameters)[: len(positional)] == positional
    assert {each.lstrip("*") for each in released} <= set(parameters)
    added = [p for each, p in parameters.items() if not {each, f"*{each}"} & set(released)]
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)


@pytest.mark.parametrize(("name", "expected"), INTERFACE["rule_on_exp_x"].items())
def test_a_released_rule_file_gives_its_released_sum(name, expected):
    rule = ps.load_rule(HERE / f"{name}.json")
    assert complex(rule("exp(x)")) == pytest.approx(complex(expected), rel=1e-14)


@pytest.mark.parametrize("name", PICKLES)
def test_a_released_pickle_has_its_attributes_and_shows_itself(name):
    value = old(name)
    for attribute in INTERFACE["attributes"][name]:
        getattr(value, attribute)
    assert repr(value)
    assert "<div" in value._repr_html_()


def test_released_weights_and_modes_work():
    assert old("weight") == ps.Weight("(1 + x)/r")
    assert ps.integrate("exp(x)", old("weight")).value == pytest.approx(INTEGRAL, rel=1e-12)
    ring = old("annular weight")
    assert (ring.inner_radius, ring.radius, ring.center) == (sp.S.Half, sp.S(3) / 2, (1, 2))
    assert ps.integrate("exp(-I x)", ring).value == pytest.approx(13 / 3, rel=1e-12)
    assert ps.exact(1, old("weight with a parameter").subs(a=2)) == sp.pi / 3
    assert old("mode").coefficient == sp.sqrt(sp.pi)
    assert old("verdict").holds and old("verdict").proved


def test_released_rules_and_results_work():
    assert old("rule")("exp(x)") == pytest.approx(7.954926590357161, rel=1e-14)
    assert float(old("rule with digits")("y^2")) == pytest.approx(8 / 15, rel=1e-15)
    for name in ("result", "result with digits"):
        assert float(old(name)) == pytest.approx(INTEGRAL, rel=1e-14)
    assert old("enclosure").lower < old("result with digits").value < old("enclosure").upper
    assert 2 * math.pi * i1(1) not in old("enclosure")
    assert old("report")["stability"].printed.status == "violated"
    for name in ("budget", "study"):
        assert old(name).as_dict()["integral"] == pytest.approx(INTEGRAL, rel=1e-14)


def modules_named(data):
    texts = (text for _, text, _ in pickletools.genops(data) if isinstance(text, str))
    return {text for text in texts if text.startswith("polysym")}


@pytest.mark.parametrize("name", PICKLES)
def test_a_new_pickle_names_no_module_of_the_package(name):
    data = pickle.dumps(old(name))
    assert modules_named(data) == {"polysym"}
    assert repr(pickle.loads(data)) == repr(old(name))


def test_the_parts_of_a_weight_pickle_without_naming_a_module():
    weight = ps.Weight("exp(r) - 2")
    mode = weight.mode(0)
    parts = [weight.modes(2), mode.segments, weight.pseudo_definite(), ps.Weight(1).mode(0).jacobi]
    data = pickle.dumps(parts)
    assert modules_named(data) == {"polysym"}
    assert pickle.loads(data) == parts


@pytest.mark.parametrize(("module", "names"), OLD_MODULES.items())
def test_an_old_module_has_the_names_that_pickles_use(module, names):
    assert set(names) <= set(dir(__import__(module, fromlist=["*"])))


def test_old_and_new_pickles_load_in_a_process_that_has_imported_nothing():
    script = (
        "import pickle, sys; print(*map(len, map(pickle.loads, pickle.load(sys.stdin.buffer))))"
    )
    data = pickle.dumps([pickle.dumps(old("report")), PICKLES["rule"]])
    printed = subprocess.check_output(
        [sys.executable, "-c", script], input=data, cwd=HERE.parents[1]
    )
    assert printed.split() == [b"%d" % len(old("report")), b"54"]
