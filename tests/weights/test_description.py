import json
import pickle

import sympy as sp

import polysym as ps
from polysym.weights import description
from polysym.weights.description import describe


def test_a_weight_shows_its_series_modes_and_verdict():
    weight = ps.Weight("|y|")
    weight.pseudo_definite()
    text = str(weight)
    assert "w = 2*r/pi - 4*r*cos(2*phi)/(3*pi) - " in text
    row = next(line for line in text.splitlines() if line.startswith("(2, 1)"))
    assert " ".join(row.split()) == "(2, 1) -4*r/(3*sqrt(pi)) − α = 3/2, β = 0 definite, proved"
    assert text.endswith("Pseudo-definite for every k (proved).")
    assert r"\frac{4 r}{3 \sqrt{\pi}}" in weight._repr_html_()


def test_a_finite_series_is_shown_whole():
    assert "Fourier series: w = 1/r + cos(phi)\n" in str(ps.Weight("(1 + x)/r"))


def test_the_three_kinds_of_mode_are_told_apart():
    text = str(ps.Weight("sqrt(1 - r^2) + (1 - r) x + sqrt(1 - r) y"))
    rows = [line for line in text.splitlines() if line.startswith(("(0", "(1"))]
    assert "α = 0, β = 1/2" in rows[0]
    assert "sum of 2 terms" in rows[1]
    assert " no " in rows[2]


def test_a_numeric_mode_says_so():
    mode = ps.Weight("exp(cos(x y))").mode(0)
    assert "computed numerically" in str(mode)
    assert "computed numerically" in mode._repr_html_()
    assert "computed numerically" in str(mode.weight)


def test_a_mode_that_changes_sign_shows_where():
    rows = dict(line.rsplit(None, 1) for line in str(ps.Weight("2r - 1").mode(0)).splitlines())
    assert sp.S(rows["negative at"]) < sp.S.Half < sp.S(rows["positive at"])


def test_showing_gives_up_on_a_verdict_that_never_comes(monkeypatch):
    def endless(weight):
        while True:
            pass

    monkeypatch.setattr(description, "GLANCE_SECONDS", 0.2)
    monkeypatch.setattr(ps.Weight, "pseudo_definite", endless)
    text = str(ps.Weight("1 + x"))
    assert "(1, 1)" in text
    assert text.endswith("ask for .pseudo_definite().")


def test_names_stay_text():
    weight = ps.Weight(1 - sp.Symbol("<b>$x") * ps.r)
    for shown in (weight, weight.mode(0), weight.pseudo_definite()):
        assert "<b>" not in shown._repr_html_()


def test_the_report_as_dict():
    report = describe(ps.Weight("2r - 1 + y"), 3)
    data = json.loads(json.dumps(report.as_dict(), allow_nan=False))
    assert [(mode["k"], mode["l"], mode["sign"]) for mode in data["modes"]] == [
        (0, 1, None),
        (1, 2, 1),
    ]
    assert data["modes"][1]["jacobi"] == {"constant": "sqrt(pi)/2", "alpha": "1", "beta": "0"}
    assert data["pseudo_definite"]["holds"] is False
    assert data["pseudo_definite"]["witness"]["k"] == 0
    assert sp.S(data["norm"]) == sp.sqrt(2 * sp.pi) / 4 + sp.sqrt(sp.pi) / 3
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_a_report_leaves_out_a_norm_that_needs_a_parameter():
    report = describe(ps.Weight("1 - a r"), 3)
    assert report.norm is None
    assert "Norm: not known" in str(report)


def test_a_weight_is_shown_as_it_was_typed():
    typed = "1 - 0.6 (1 - sqrt(1 - r^2))"
    weight = ps.Weight(ps.Weight(typed), radius="1/2")
    assert typed in repr(weight)
    assert f"<code>{typed}</code>" in weight._repr_html_()
    assert "read as w = 3*sqrt(1 - r**2)/5 + 2/5" in str(weight)
    assert "0.3*x" in repr(ps.Weight(0.3 * ps.x))
    assert "<code>x&lt;y</code>" in ps.Weight("x<y")._repr_html_()


def test_the_list_of_modes_is_a_list_and_shows_as_a_table():
    weight = ps.Weight("1 + x")
    modes = weight.modes(3)
    assert isinstance(modes, list) and modes == [weight.mode(0), weight.mode(1)]
    assert pickle.loads(pickle.dumps(modes)) == modes
    assert modes._repr_html_().count("definite, proved") == 2
    modes.append("a note")
    assert modes._repr_html_() is None
