import re

import sympy as sp

import polysym as ps
from polysym.core.display import Displayed, Math, Table, as_html, latex


class Sample(Displayed):
    def _blocks(self):
        rows = [[0, sp.sqrt(sp.Symbol("alpha_1"))], [12, Math("a < b", "a < b")]]
        return [("modes of ", sp.pi), Table(["k", "formula"], rows)]


def test_plain_text_is_aligned():
    assert repr(Sample()).splitlines() == [
        "modes of pi",
        "k   formula",
        "--  -------------",
        "0   sqrt(alpha_1)",
        "12  a < b",
    ]


def test_html_typesets_mathematics():
    formulas = re.findall(r"\\\(\\displaystyle (.*?)\\\)", Sample()._repr_html_())
    assert formulas == [r"\pi", r"\sqrt{\alpha_{1}}", "a &lt; b"]


def test_text_is_neither_markup_nor_mathematics():
    page = as_html([r"<b>$x$ \(y\)</b>", Table([], [[sp.Symbol("<i>")]])])
    assert not re.search(r"<b>|<i>|\$x|\\\(y", page)
    assert "&lt;b&gt;" in page


def test_names_carry_no_latex_commands():
    name = r"}\href{a}{b}$\)"
    for item in (name, sp.Symbol(name) ** 2, sp.Function(name)(1)):
        assert r"\}\backslash href\{a\}\{b\}\$\backslash )" in latex(item)


def test_only_a_violated_claim_stands_out():
    report = ps.check_theorems("1", 1, 1, 4, 0)
    assert report.violations
    alerts = re.findall("<strong [^>]*background[^>]*>(.*?)</strong>", report._repr_html_())
    assert alerts == ["VIOLATED"] * len(report.violations)
