"""What text means, and how text that has no single meaning is refused."""

import contextlib
import math
import re
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from sympy import Abs, I, Rational, cos, exp, log, pi, sin, sqrt

from polysym import FormulaError, phi, r, x, y
from polysym.inputs.reading import read_formula
from polysym.inputs.text import limits
from polysym.inputs.text.vocabulary import function_named

HALF = Rational(1, 2)
a, mu = sp.symbols("a mu")


def read(text):
    return read_formula(text).expression


def indicator(condition):
    return sp.Piecewise((1, condition), (0, True))


SPELLINGS = [
    (x**2, ["x^2", "x**2", "x²", "x.^2", "x^{2}", "$x^2$", "np.square(x)", "pow(x, 2)", "𝑥²"]),
    (-(x**2), ["-x^2", "−x²", "–x**2"]),
    (sp.Integer(512), ["2^3^2"]),
    (2**-x, ["2^-x"]),
    (x**2 / 2, ["x^2/2", "½x²", r"\frac{x^2}{2}", "1/2*x^2", ".5x^2"]),
    (Abs(y), ["|y|", "abs(y)", "Abs(y)", "np.abs(y)", "math.fabs(y)", r"\left|y\right|"]),
    (Abs(Abs(x) - 1), ["||x| - 1|"]),
    (Abs(x) * Abs(y), ["|x||y|", "|x| |y|"]),
    (Abs(x) - 2 * Abs(y), ["|x| - 2|y|"]),
    (log(Abs(x)), ["log|x|", "ln |x|"]),
    (2 * x, ["2x", "2 x", "2·x", "2×x", r"2\cdot x", "2(x)", "2.*x", "x*2;", "2x  # twice"]),
    (2 * x * y**2, ["2xy^2", "2 x y²"]),
    (r * (1 - r), ["r(1-r)", "(r)(1 − r)", "r[1 - r]"]),
    (1 + x, [" 1 +\tx\n", "1\u00a0+\u2009x", "\ufeff1 + \u200bx", "1 + \\\n x", "1 + x\r\n"]),
    (-log(r), ["-ln(r)", "-ln r", "-np.log(r)", r"-\ln r"]),
    (log(r) / log(10), ["log10(r)", "log(r, 10)", r"\log_{10} r"]),
    (cos(2 * phi), ["cos(2phi)", "cos(2 theta)", "cos 2θ", "cos 2φ", "cos(2ϕ)", r"\cos 2\varphi"]),
    (sin(phi) ** 2, ["sin²φ", "sin^2(phi)", "sin(phi)^2"]),
    (sin(x) * cos(y), ["sin x cos y", "sin(x)cos(y)"]),
    (pi * r**2, ["πr²", "np.pi*r**2", "math.pi * r^2", r"\pi r^2"]),
    (1 / sqrt(1 - r**2), ["1/√(1−r²)", "(1-r²)⁻¹ᐟ²", "(1-r^2)^-½", r"\frac{1}{\sqrt{1-r^2}}"]),
    (exp(-(r**2)), ["e^-r^2", "e^{-r^2}", "np.exp(-r**2)", "np.e**(-r**2)"]),
    (exp(I * phi), ["exp(I*phi)", "exp(iφ)", "np.exp(1j*phi)"]),
    (Rational(1, 1000), ["0.001", "1e-3", "1×10⁻³", "1/1_000", "1E−3"]),
    (2 * sp.E - x, ["2e-x"]),
    (mu * log(mu), ["μ ln μ", "mu*log(mu)"]),
    (a * mu * (1 - r), ["a mu (1 - r)", "μ a [1 - r]"]),
    ((1 - r**2) ** a, ["(1-r^2)^a"]),
    (sp.Max(0, 1 - r), ["max(0, 1-r)", "np.maximum(0, 1-r)"]),
    (sp.besselj(0, r), ["J0(r)", "J_0(r)", "scipy.special.j0(r)", "besselj(0, r)"]),
    (sp.sinc(pi * x), ["np.sinc(x)", "sinc(pi x)"]),
    (sp.atan2(y, x), ["np.arctan2(y, x)"]),
    (sp.S.One, ["np.ones_like(x)"]),
    (
        indicator(r < HALF),
        ["r < ½", "np.where(r<0.5, 1, 0)", "1 if r<1/2 else 0", "Piecewise((1, r<1/2), (0, True))"],
    ),
    (sp.Piecewise((x, r <= 1)), ["Piecewise((x, r ≤ 1))"]),
    (y * indicator(x > 0), ["(x > 0)*y"]),
    (indicator((x > 0) & (x < HALF)), ["0 < x < 1/2", "(x>0) & (x<.5)", "x>0 and x<1/2"]),
    (indicator((x > 0) | (y > 0)), ["(x>0) | (y>0)", "x>0 or y>0", "x>0 || y>0", "x>0||y>0"]),
    (
        1 - r,
        ["w = 1 - r", "w(r) = 1 - r", "w[r_] := 1 - r", r"$\rho\left(r, \theta\right) = 1 - r$.",
         "lambda r: 1 - r", "w = @(r) 1 - r", "function(r) 1 - r", "(r, phi) -> 1 - r"],
    ),
    (x / 2, [r"\frac12 x", r"\frac x2", r"\frac{x}2", r"{x \over 2}", "5*^-1 x"]),
    (exp(-(r**2)) / (2 * pi), ["1/(2pi) exp(-r^2)", "1/(2 pi) e^(-r^2)", "Exp[-r^2]/(2 Pi)"]),
    ((1 - r) / pi, ["1/(pi) (1 - r)", "(1 - r)/PI()"]),
    (sin(2 * phi) * sqrt(r), [r"Sin[2 \[Theta]] Sqrt[r]", "SIN(2 phi) * Sqrt(r)"]),
    (sp.atan2(y, x) + log(r) / log(2), ["ArcTan[x, y] + Log[2, r]"]),
    (sp.Heaviside(x, 1) * sp.Heaviside(y, 1), ["UnitStep[x, y]"]),
    (
        indicator(r < HALF),
        ["Boole[r < 1/2]", "If[!(r >= 1/2), 1, 0]", "Piecewise[{{1, r < 1/2}}]", "circ(2r)",
         "Which[r < 1/2, 1, True, 0]", r"\mathbb{1}_{\{r < 1/2\}}", r"\chi_{r < 1/2}",
         r"\begin{cases} 1, & \text{if } r < \frac12, \\ 0 & \text{otherwise.} \end{cases}"],
    ),
    (
        sp.Piecewise((Abs(x), (x > 0) & (y > 0)), (2, True)),
        [r"\left\{\begin{array}{ll} |x| & x > 0, y > 0 \\ 2 & \text{else}\end{array}\right.",
         "Piecewise[{{Abs[x], x > 0 && y > 0}}, 2]"],
    ),
    (Abs(x) + Abs(y), [r"\|x\| + \|y\|", r"\lVert x \rVert + \left\|y\right\|"]),
    (sqrt(x**2 + y**2), [r"\|(x, y)\|", "Norm[{x, y}]", "np.linalg.norm([x, y])"]),
    (sp.Max(0, 1 - r) ** 2, ["(1 - r)_+^2", "(1 - r)^2_+", "(1 - r)^{2}_{+}", "Ramp[1 - r]^2"]),
    (sqrt((x**2 - y**2 - a) ** 2 + 4 * x**2 * y**2), ["|(x + i y)^2 - a|", "|i((x + i y)^2 - a)|"]),
    (sp.floor(3 * r), [r"\lfloor 3r \rfloor", "⌊3r⌋"]),
    (pi / 6, ["30°", r"30^\circ", "30 Degree"]),
    (sp.besseli(0, r), ["I0(r)", "I_0(r)", "i0(r)", "np.i0(r)", "BesselI[0, r]"]),
    (sp.besselk(0, r), ["K0(r)", "k0(r)", "kn(0, r)"]),
    (sp.besselk(Rational(1, 3), r), ["K_{1/3}(r)"]),
    (sp.besselj(2, r) ** 2, ["jn(2, r)^2", "J_2^2(r)", "special.jn(2, r)**2"]),
    (sp.loggamma(1 + r), ["gammaln(1 + r)", "LogGamma[1 + r]"]),
    (r * (3 * r**2 - 2), ["ZernikeR[3, 1, r]"]),
    (sp.Symbol("I0") * sp.Symbol("K0") * sp.Symbol("kn"), ["I0 K0 kn"]),
    (sp.Symbol("r_max"), [r"r_{\max}", r"r_\mathrm{max}", r"r_{\text{max}}", r"r_{\rm max}"]),
]  # fmt: skip


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "meaning"), [(text, meaning) for meaning, texts in SPELLINGS for text in texts]
)
def test_spelling(text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("1/2x", 4, "ambiguous"),
        ("1/2π", 4, "ambiguous"),
        ("r^-1/2", 5, "ambiguous"),
        ("e^2x", 4, "where this exponent ends"),
        ("√2x", 1, "where this root ends"),
        ("1 + |x|y|x|", 5, "more than one way"),
        ("|x + 1", 1, "do not pair up"),
        ("sin^-1(x)", 1, "inverse or a reciprocal"),
        ("sin x/2", 1, "unclear what sin applies to"),
        ("1 + θ(x)", 5, "Heaviside"),
        ("1 + cos2φ", 5, "cos 2"),
        ("rcosφ", 1, "r cos"),
        ("x[0]", 2, "indexing"),
        ("1½", 2, "operator is missing"),
        ("1,5", 2, "decimals take a point"),
        ("2*(x + 1", 3, "never closed"),
        ("x + 1)", 6, "no opening partner"),
        ("x +", 4, "value is missing"),
        ("2 sinn(x)", 3, "did you mean sin"),
        ("a(1 + x)", 1, "for a product"),
        ("sin(x, y)", 1, "takes 1 argument"),
        ("r = x", 3, "right-hand side"),
        ("w(s) = 1 - s^2", 3, "s is not a coordinate"),
        ("a = 2 exp(-a r)", 12, "both sides"),
        ("1/(1+x)(1+y)", 8, "ambiguous"),
        ("1/pi sqrt(1 - r^2)", 6, "ambiguous"),
        (r"2\frac12", 2, "mixed number"),
        ("Log(x, 2)", 1, "takes 1 argument"),
        ("sqrt(0,5)", 1, "decimals take a point"),
        ("gammainc(2, r)", 1, "differs between libraries"),
        ("H(1/2 - r)", 1, "Heaviside"),
        ("exp(-r) for r < 1", 9, "if r < 1/2 else"),
        (r"\|\mathbf{x}\|", 3, "write r for the distance"),
        ("x + 1/0", 6, "infinite or undefined"),
        ("x + np.inf", 5, "not a finite number"),
        ("Piecewise((1, x), (0, True))", 1, "condition"),
    ],
)
def test_the_message_points_at_the_fault(text, column, cause):
    with pytest.raises(FormulaError, match=f"at column {column}: .*{cause}") as caught:
        read(text)
    excerpt, pointer = str(caught.value).splitlines()[1:]
    assert excerpt.strip() == text
    assert pointer.index("^") - excerpt.index(text) == column - 1


@pytest.mark.parametrize(
    ("text", "command"),
    [("\frac{1}{r}", "frac"), ("cos \theta", "theta"), ("1 - \rho", "rho"), ("r^\nu", "nu"),
     ("\alpha r", "alpha"), ("\beta r", "beta"), ("r\varphi", "varphi"), ("x \times y", "times")],
)  # fmt: skip
def test_a_string_that_is_not_raw_is_refused(text, command):
    with pytest.raises(
        FormulaError, match=rf"control character .* raw string, as in r.\\{command}"
    ):
        read(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("special.gammainc(2.5, r)", lambda r: special.gammainc(2.5, r)),
        ("special.gammaincc(2.5, r)", lambda r: special.gammaincc(2.5, r)),
        ("spherical_jn(2, r) + sympy.jn(2, r)", lambda r: 2 * special.spherical_jn(2, r)),
        ("eval_genlaguerre(3, 2, r)", lambda r: special.eval_genlaguerre(3, 2, r)),
        ("eval_jacobi(3, 1, 2, r)", lambda r: special.eval_jacobi(3, 1, 2, r)),
        ("HermiteH[3, r] + expit(r)", lambda r: special.eval_hermite(3, r) + special.expit(r)),
        ("exp1(r) + expn(2, r)", lambda r: special.exp1(r) + special.expn(2, r)),
        ("Gamma[2.5, r]", lambda r: special.gammaincc(2.5, r) * special.gamma(2.5)),
        ("dnorm(r, 1, 2)", lambda r: math.exp(-((r - 1) ** 2) / 8) / math.sqrt(8 * math.pi)),
        ("scipy.stats.norm.cdf(r, 1, 2)", lambda r: special.ndtr((r - 1) / 2)),
    ],
)
def test_names_from_other_libraries_keep_their_meaning(text, value):
    assert float(read(text).subs(r, 0.7)) == pytest.approx(value(0.7), rel=1e-13)


def test_a_fault_on_a_later_line_names_the_line():
    with pytest.raises(FormulaError, match="line 2, column 3"):
        read("1 +\nx ? 2")


@pytest.mark.parametrize(
    "code", ["open({!r}, 'w')", "__import__('pathlib').Path({!r}).touch()", "np.save({!r}, 1)"]
)
def test_text_is_never_run(code, tmp_path):
    with pytest.raises(FormulaError):
        read(code.format(str(tmp_path / "touched")))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "x+" * limits.MAX_LENGTH + "x",
        "(" * 1000 + "x" + ")" * 1000,
        "-" * 1000 + "x",
        "x^" * 1000 + "x",
        "9^9^9",
        "x^(10^7)",
        "(x^2000)^2000",
        "1e999999999",
        "10^3000*10^3000",
        "1000000!",
        "gamma(10^9)",
        "exp(10^9 log(3))",
        "legendre(10^5, x)",
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(FormulaError, match="past the limit"):
        read(text)


def test_limits_are_far_from_real_use():
    polynomial = read(" + ".join(f"{n}x^{n}" for n in range(1, 301)))
    assert polynomial.subs(x, 1) == 300 * 301 // 2
    assert read("sin(" * 40 + "x" + ")" * 40).count(sp.sin) == 40
    assert read("r^90000") == r**90000


def _combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda pair: pair[0] + pair[1]),
        pairs.map(lambda pair: pair[0] * pair[1]),
        pairs.map(lambda pair: pair[0] / (3 + sin(pair[1]))),
        st.tuples(st.sampled_from([sin, sp.atan, Abs, sp.Heaviside]), parts).map(
            lambda call: call[0](call[1])
        ),
        parts.map(lambda part: -(part**2)),
    )


@given(st.recursive(st.sampled_from([x, y, r, phi, pi, Rational(-3, 7)]), _combined, max_leaves=8))
def test_what_sympy_prints_reads_back(expression):
    point = {x: Rational(1, 3), y: Rational(-2, 5), r: Rational(5, 7), phi: 2}
    for text in (str(expression), str(expression).replace("**", "^").replace("-", "−")):
        assert float(read(text).subs(point)) == pytest.approx(float(expression.subs(point)))


PIECES = [*"xyr012.+-*/^()[]{}|,<>=!&~ ²½√πej\\", "sin", "log", "Max", " if ", " else ", r"\frac"]
PIECES += ["Piecewise", "Clip", r"\over ", r"\|", "_+", "°", r"\begin{cases}", r"\end{cases}", "w="]


@pytest.mark.filterwarnings("ignore::polysym.AmbiguityWarning")
@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(FormulaError):
        expression = read(text)
        assert isinstance(expression, sp.Expr)
        assert not expression.has(sp.Float, sp.nan, sp.zoo)


def test_every_function_that_the_manual_names_is_known():
    page = (Path(__file__).parents[2] / "docs" / "formulas.md").read_text(encoding="utf-8")
    section = page[page.index("## Functions") : page.index("## Decimals")]
    rows = "".join(line for line in section.splitlines() if line.startswith("|"))
    names = re.findall(r"`(?:(\w+)\.)?([\w/]+)(\[?)[^`]*`", re.sub("[{}]", "", rows))
    assert len(names) > 140
    for module, name, bracket in names:
        assert function_named(name, module, bracket or "("), name
