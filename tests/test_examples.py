"""Each notebook runs, and the numbers in its variables agree with values from outside polysym."""

import base64
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import mpmath
import nbformat
import numpy as np
import pytest
import sympy as sp
from PIL import Image
from references import CASE_NAMED, PAPER_TABLES
from scipy import integrate, special

import polysym as ps

EXAMPLES = Path(__file__).parents[1] / "examples"
NOTEBOOKS = sorted(EXAMPLES.glob("*.ipynb"))
WAVE = CASE_NAMED["kink-oscillating"]


def assert_clean(notebook):
    """No output is an error, a warning or a progress bar, or holds a path or an address."""
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        assert output.output_type != "error"
        assert output.get("name") != "stderr", output.text
        data = output.get("data", {})
        assert set(data) <= {"text/plain", "text/html", "text/latex", "image/png"}
        text = output.get("text", "") + data.get("text/plain", "")
        assert not re.search(r"\r|0x[0-9a-f]{6}|\.py\b|(^|\s)(/\w+){2}", text), text


@pytest.fixture
def run(tmp_path):
    """A function that executes a notebook, and returns those of its variables that are named."""

    def variables(name, names):
        file = tmp_path / "variables.pickle"
        notebook = nbformat.read(EXAMPLES / f"{name}.ipynb", as_version=4)
        export = (
            "import cloudpickle, pathlib\n"
            f"kept = {{name: globals()[name] for name in {names.split()!r}}}\n"
            f"pathlib.Path({str(file)!r}).write_bytes(cloudpickle.dumps(kept));"
        )
        notebook.cells.append(nbformat.v4.new_code_cell(export))
        runpy.run_path(str(EXAMPLES / "refresh.py"))["execute"](notebook)
        assert_clean(notebook)
        return SimpleNamespace(**pickle.loads(file.read_bytes()))

    return variables


def close(expected, tolerance):
    return pytest.approx(expected, rel=0, abs=tolerance)


def quad(function, low, high):
    return integrate.quad(function, low, high, epsabs=1e-14, epsrel=1e-12)[0]


def test_tour(run):
    got = run("tour", "k coefficient verdict by_rule wave precise segment closed moment")
    assert sp.simplify(got.coefficient + 4 * ps.r / (sp.sqrt(sp.pi) * (4 * got.k**2 - 1))) == 0
    witness = got.verdict.witness
    assert sp.cos(8 * witness.positive_at) > 0 > sp.cos(8 * witness.negative_at)
    assert got.by_rule == close(8 / 13, 1e-14)
    assert WAVE.error_of(got.wave.value) <= got.wave.error < 1e-13
    assert WAVE.error_of(got.precise.value) < 1e-41
    assert CASE_NAMED["circular-segment"].error_of(got.segment.value) <= got.segment.error < 1e-12
    assert got.closed == 43 * sp.pi / 20
    R, a = sorted(got.moment.free_symbols, key=str)
    assert sp.simplify(got.moment - sp.pi * R ** (2 * a + 4) / (2 * (a + 1) * (a + 2))) == 0


def test_paper_tables(run):
    got = run("paper_tables", "computed by_order hybrid_errors")
    assert sum(map(len, got.computed.values())) == 182
    for table in PAPER_TABLES:
        printed = {(N, M): value for N, M, value in table["N_M_value"]}
        assert got.computed[table["table"]] == close(printed, table["tolerance"])
    assert got.by_order[22] == close(0.0144772796822995, 1e-14)
    assert WAVE.error_of(got.by_order[46]) < 1e-14
    errors = np.array(list(got.hybrid_errors.values()))
    assert (errors[:-1] / errors[1:] > 14).all()  # fourth order, as the knots double
    assert errors[-1] < 1e-7


def test_reference_integrals(run):
    got = run(
        "reference_integrals",
        "many closed called results enclosure printed_is_inside starved refusal cusp true_error",
    )
    with mpmath.workdps(80):
        assert abs(got.many.value / (2 * mpmath.pi * mpmath.sinh(1)) - 1) < 1e-60
    assert sp.simplify(got.closed - 2 * sp.pi * sp.sinh(1)) == 0
    assert CASE_NAMED["flat-punch"].error_of(got.called.value) < 1e-30
    names = "nearly-non-integrable", "off-centre-pole", "circular-segment", "root-cusp"
    for name, result in zip(names, got.results, strict=True):
        assert CASE_NAMED[name].error_of(result.value) < 1e-25 * result.value
    for interval, case, width in (
        (got.enclosure, WAVE, 1e-32),
        (got.starved, WAVE, 1e-3),
        (got.cusp, CASE_NAMED["root-cusp"], 3e-20),
    ):
        assert interval.lower <= case.truth <= interval.upper
        assert interval.upper - interval.lower < width
    assert got.printed_is_inside is False
    assert "not integrable" in got.refusal
    assert got.true_error < 1e-5


def test_error_theorems(run):
    got = run("error_theorems", "budget study rough quartic area angular radial")
    # Over y, the weight |y| integrates to 1 - x^2.
    assert got.budget.integral == close(4 / np.e, 1e-15)
    assert got.budget.total.actual == close(4 / np.e - got.budget.value, 1e-15)
    assert got.budget.total.actual == close(sum(p.actual for p in got.budget.parts[:3]), 1e-20)
    # Mode k of exp(x) is a Bessel function, and that of |y| is -4r / (sqrt(pi) (k^2 - 1)).
    dropped = np.arange(8, 30, 2)
    tail = quad(lambda r: -8 * r**2 * sum(special.iv(dropped, r) / (dropped**2 - 1)), 0, 1)
    assert got.budget.truncation.actual == pytest.approx(tail, rel=1e-6, abs=0)
    assert all(0 < abs(p.actual) <= p.bound < 1e3 * abs(p.actual) for p in got.budget.parts)
    assert [(abs(np.array(e.errors)) <= e.bounds).all() for e in got.study.rates] == [True] * 3

    (table,) = (table for table in PAPER_TABLES if table["table"] == "Table 3")
    printed = [value for N, M, value in table["N_M_value"] if M == 9 and N in got.rough.N]
    (rate,) = got.rough.rates
    assert list(rate.errors) == close(4 * np.pi / 7 - np.array(printed), 1e-13)
    assert rate.predicted[-1] == 3.5

    for claim, left, right in (
        (got.quartic["exactness"], 0, -4 / 105),
        (got.quartic["truncation"], 4 / 105, 0.0089),
        (got.area["normalization"], np.pi / 2, np.pi),
        (got.area["stability"], np.pi, np.pi / np.sqrt(2)),
        (got.area["points"], 10, -10),
        (got.angular, 0, -0.253),
    ):
        assert (claim.printed.holds, claim.corrected.holds) == (False, True)
        assert claim.printed.left == close(left, 1e-6)
        assert claim.printed.right == close(right, 5e-4)
    assert (got.radial.printed.holds, got.radial.corrected.status) == (False, "does not apply")
    assert got.radial.printed.left == close(4 * np.pi / 9 - np.pi * 2**-1.25, 1e-6)


def amplitude(u, v, coma):
    """The pupil's integral by a product of the Gauss-Legendre and trapezoidal rules."""
    t, weights = np.polynomial.legendre.leggauss(60)
    r, phi = 0.65 + 0.35 * t[:, None], np.linspace(0, 2 * np.pi, 160, endpoint=False)
    phase = (2 * np.pi * coma * (3 * r**2 - 2) - u) * r * np.cos(phi) - v * r * np.sin(phi)
    return 0.7 * np.pi * weights @ (r * np.exp(1j * phase - 2 * r**2)).mean(axis=1)


def blocked_light(z, p=0.1):
    """The sum, over circles about the star's centre, of the arcs behind the planet."""

    def on_circle(r):
        dimming = 1 - np.sqrt(1 - r**2)
        angle = np.arccos(np.clip((r**2 + z**2 - p**2) / (2 * r * z), -1, 1)) if z else np.pi
        return (1 - 0.4 * dimming - 0.26 * dimming**2) * 2 * angle * r

    return quad(on_circle, max(z - p, 0), min(z + p, 1)) if z - p < 1 else 0


def torsion(x, y):
    """The Fourier series of the solution on the square."""
    n = np.arange(1, 200, 2)
    k = n * np.pi / 2
    terms = np.sin(k) * np.cos(k * x) * np.cosh(k * y) / (k**3 * np.cosh(k))
    return (1 - x**2) / 2 - 2 * terms.sum()


def test_applications(run):
    names = "u profiles image total times flux fit spread cx cy pixels clean estimates"
    got = run("applications", f"{names} centers h stiffness load solution")
    peak = np.pi / 2 * (np.exp(-0.18) - np.exp(-2))
    for coma, profile in zip((0, 0.25, 0.5), got.profiles, strict=True):
        assert profile == close([amplitude(u, 0, coma) / peak for u in got.u], 1e-12)
    some = got.u[::15]
    image = np.array([[amplitude(u, v, 0.5) for u in some] for v in some]) / peak
    assert got.image[::15, ::15] == close(image, 1e-9)

    total = got.total.subs(*got.total.free_symbols, sp.Rational("0.4"))
    assert total == sp.pi * (1 - sp.Rational("0.4") / 3 - sp.Rational("0.26") / 6)
    flux = [1 - blocked_light(z) / float(total) for z in np.hypot(got.times[::7], 0.45)]
    assert got.flux[::7] == close(flux, 1e-12)
    assert (abs(got.fit.x - (0.1, 0.45, 0.4)) < 3 * got.spread).all() and got.spread[0] < 1e-3

    # Each pixel near the first star is cut into 40 by 40.
    fine = (np.arange(20 * 40) + 0.5) / 40 - 0.5
    squares = (fine - got.cx[0]) ** 2 + (fine[:, None] - got.cy[0]) ** 2
    shares = (np.exp(-squares / 4.5) * (squares < 36)).reshape(20, 40, 20, 40).sum(axis=(1, 3))
    noisy, clean = ((shares * data[:20, :20]).sum() for data in (got.pixels, got.clean))
    assert got.estimates["weighted"][0] == close(500 * noisy / clean, 1e-2)
    assert got.estimates["weighted"].std() < 0.7 * got.estimates["plain"].std()

    # By Green's identity an entry is 2 pi times the trial function at the centre, less its mean on
    # the circle. The first function is (1 - x^2)(1 - y^2).
    squares = (got.centers**2).sum(axis=1)
    first = np.pi * got.h**2 * (2 - squares - got.h**2 / 4)
    assert got.stiffness[0] == close(first, 1e-14)
    assert got.load == close(np.pi * got.h**2 / 2, 1e-15)
    assert torsion(0, 0) == close(0.294685, 5e-7)
    for point in (0, 0), (0.5, 0.2), (-0.3, 0.8):
        assert got.solution(*point) == close(torsion(*point), 1e-4)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_can_be_read_without_running_it(path):
    assert f"test_{path.stem}" in globals()
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert_clean(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert not any(cell.metadata for cell in notebook.cells)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert len(base64.b64decode(output.get("data", {}).get("image/png", ""))) < 50_000
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert all((EXAMPLES / link).exists() for link in re.findall(r"\]\(([\w./]+)\)", prose))


def test_the_overview_picture(tmp_path):
    drawn = tmp_path / "overview.png"
    subprocess.run([sys.executable, EXAMPLES / "overview.py", drawn], check=True, timeout=300)
    committed = EXAMPLES.parent / "docs" / "images" / "overview.png"
    with Image.open(drawn) as new, Image.open(committed) as old:
        assert new.size == old.size
        thirds = np.array_split(np.asarray(new.convert("L")), 3, axis=1)
    assert all((third < 200).mean() > 0.02 for third in thirds)
    assert committed.stat().st_size < 100_000
