import dataclasses
import json
from pathlib import Path

import mpmath
import numpy as np
import pytest

import polysym as ps
from polysym.inputs.reading import read_formula
from polysym.rules import files, storage

SAVED = Path(__file__).parent / "saved"
TEXT = (SAVED / "version-1-float64.json").read_text(encoding="utf-8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rule.json"


@pytest.fixture
def csv_path(tmp_path):
    return tmp_path / "rule.csv"


def changed(**entries):
    return json.dumps(json.loads(TEXT) | entries)


def test_version_1_files_still_load():
    assert ps.load_rule(SAVED / "version-1-float64.json")("r") == pytest.approx(2 * np.pi / 3)
    rule = ps.load_rule(str(SAVED / "version-1-digits.json"))
    assert (rule.method, dict(rule.parameters), rule.digits) == ("midpoint", {"N": 2, "M": 3}, 30)
    with mpmath.workdps(40):
        assert abs(rule("y") / mpmath.pi + 12.5) < 1e-29


@pytest.mark.parametrize("digits", [None, 3, 60, 5000])
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_a_round_trip_keeps_every_bit(path, digits, factor):
    rule = ps.peirce_rule(2, 3, alpha="1/3", radius="sqrt(2)", center=("pi", -0.1), digits=digits)
    if factor != 1:
        rule = dataclasses.replace(rule, weights=rule.weights * factor)
    rule.save(path)
    assert ps.load_rule(path) == rule


@pytest.mark.parametrize(
    "text",
    [
        "|y| Heaviside(x - 1/2) + Heaviside(y, 1)",
        "exp(i phi) (1 - r^2)^(-1/4) + e",
        "x if (0 < r < 1/2) or not (y > 0) else Max(x, y)",
        "hyp1f1(1/3, 2, y) + J0(r) + np.sinc(x) + phi % 1",
    ],
)
def test_a_round_trip_keeps_the_weight(path, text):
    weight = read_formula(text).expression
    dataclasses.replace(ps.midpoint_rule(1, 1), weight=weight).save(path)
    assert ps.Rule.load(path).weight == weight


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_has_saved(path, encoding):
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert ps.load_rule(path) == ps.load_rule(SAVED / "version-1-float64.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (TEXT[:300], "cut short"),
        (TEXT.replace(":", "=", 1), "not valid JSON.*line 2"),
        ("[" * 100_000, "damaged|not valid JSON"),
        ("[1, 2]", "not a rule"),
        ("x,y,w\n0,0,1\n", "CSV header"),
        ("x,y,weight\n0,0,1\n0,0\n", "line 3 has 2 cells"),
        ("sep=;\nx;y;weight\n0;#VALUE!;1\n", "line 3 has '#VALUE!'"),
        ("x,y,weight\n0,0,1e999\n", "too large"),
        ("PK\x03\x04", "spreadsheet"),
        (changed(version="one"), '"version" cannot be'),
        (changed(version=True), '"version" cannot be'),
        (changed(version=1.5), "newer than 1"),
        (TEXT.replace('"dy"', '"dx"'), "repeated"),
        (TEXT.replace('"dy"', '"dz"'), '"dy" is missing'),
        (changed(version=2), "newer than 1"),
        (changed(count=7), '"count" is 7'),
        (changed(weights=[1, 1, 1, 1, 1, np.nan]), 'entry 5 of "weights"'),
        (changed(digits=20), "a decimal in quotes"),
        (changed(radius="-1"), "radius must be positive"),
        (changed(radius="R"), "parameter R"),
        (changed(weight="open('touched', 'w')"), "cannot read the weight"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_names_the_cause(path, text, cause):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ps.InputError, match=f"rule.json: .*({cause})"):
        ps.load_rule(path)


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def interrupted(fields):
        yield "{"
        raise KeyboardInterrupt

    path.write_text("old")
    monkeypatch.setattr(storage, "json_lines", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ps.midpoint_rule(1, 1).save(path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nowhere.rule\.json"):
        ps.midpoint_rule(1, 1).save(tmp_path / "nowhere" / "rule.json")


def test_csv_holds_absolute_nodes_to_the_last_bit(csv_path):
    rule = ps.midpoint_rule(2, 3, center=(1, 2))
    rule.to_csv(csv_path)
    assert csv_path.read_text().startswith("x,y,weight\n")
    assert np.array_equal(
        np.loadtxt(csv_path, delimiter=",", skiprows=1).T, [*rule.nodes, rule.weights]
    )


def test_csv_holds_all_digits_and_both_parts(csv_path):
    rule = ps.midpoint_rule(1, 1, digits=40)
    with mpmath.workdps(50):
        dataclasses.replace(rule, weights=rule.weights * 1j).to_csv(csv_path)
        header, row = csv_path.read_text().split()
        errors = np.array([*map(mpmath.mpf, row.split(","))]) * 3 - [-2, 0, 0, 3 * mpmath.pi]
    assert header == "x,y,weight_real,weight_imag"
    assert max(abs(errors)) < 1e-40


@pytest.mark.parametrize("version", [1.0, "1", "1.0"])
def test_the_version_as_other_programs_rewrite_it(path, version):
    path.write_text(changed(version=version))
    assert ps.load_rule(path) == ps.load_rule(SAVED / "version-1-float64.json")


@pytest.mark.parametrize("digits", [None, 30, 45])
@pytest.mark.parametrize("w", ["1 + x", "1 + i x"])
def test_csv_loads_with_its_digits(csv_path, w, digits):
    rule = ps.grid_rule(w, 4, digits)
    rule.to_csv(csv_path)
    loaded = ps.load_rule(csv_path)
    assert (loaded.digits or 0) - (digits or 0) in (0, -1)
    with mpmath.workdps(60):
        truth = mpmath.pi * (2 + (1j if "i" in w else 1)) / 4
        assert abs(loaded("r^2 + x") - truth) < 10.0 ** (1 - (digits or 15))


@pytest.mark.parametrize(
    ("start", "cell", "separator", "point", "encoding"),
    [
        ("", "{}", ",", ".", "utf-8-sig"),
        ("sep=;\r\n", "{}", ";", ",", "cp1252"),
        ("", '"{}"', ",", ",", "utf-8"),
        ("", " {} ", "\t", ".", "utf-16"),
    ],
)
def test_csv_as_a_spreadsheet_saves_it(csv_path, start, cell, separator, point, encoding):
    rule = ps.peirce_rule(2, 5, radius="1/1000")
    numbers = np.transpose([*rule.nodes, rule.weights])
    rows = [[f"{number:.15G}".replace(".", point) for number in row] for row in numbers]
    lines = [separator.join([*map(cell.format, row), ""]) for row in [["X", "y", "weight"], *rows]]
    csv_path.write_bytes((start + "\r\n".join([*lines, separator * 3, ""])).encode(encoding))
    assert ps.load_rule(csv_path)("x^2") == pytest.approx(np.pi / 4e12, rel=1e-14, abs=0)


def test_csv_with_few_digits_warns(csv_path):
    csv_path.write_text("x,y,weight\n0,0,3.141592654\n")
    with pytest.warns(ps.PrecisionWarning, match="at most 10 digits"):
        ps.load_rule(csv_path)


def test_csv_does_not_guess_its_disc_in_silence(csv_path):
    ps.peirce_rule(2, 5, radius=2, center=(1, 2)).to_csv(csv_path)
    rule = ps.load_rule(csv_path)
    assert rule("y") == pytest.approx(8 * np.pi)
    with pytest.warns(ps.AmbiguityWarning, match="r or phi"):
        rule(["r", 1])
    with pytest.warns(ps.AmbiguityWarning, match="radius="):
        rule.over(1, [(0, 0)], 1)
    rule = ps.load_rule(csv_path, radius=2, center=(1, 2))
    assert rule("r^2") == pytest.approx(8 * np.pi)
    assert rule.over(1, [(0, 0)], 1) == pytest.approx([np.pi])
    with pytest.raises(ps.InputError, match="nodes outside"):
        ps.load_rule(csv_path, radius=2)


def test_a_file_past_the_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", len(TEXT) - 1)
    path.write_text(TEXT)
    with pytest.raises(ps.InputError, match=r"larger than the limit of .* GiB"):
        ps.load_rule(path)


def test_the_name_of_a_file_must_not_promise_another_format(tmp_path):
    rule = ps.midpoint_rule(1, 1)
    with pytest.raises(ps.InputError, match=r"to_csv\('rule.csv'\)"):
        rule.save(tmp_path / "rule.xlsx")
    assert not list(tmp_path.iterdir())
    with pytest.warns(ps.AmbiguityWarning, match="written as JSON"):
        rule.save(tmp_path / "rule.npz")
    rule.save(tmp_path / "rule.dat")
    assert ps.load_rule(tmp_path / "rule.npz") == ps.load_rule(tmp_path / "rule.dat") == rule
