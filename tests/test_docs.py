"""The examples in the manual and in the docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest
import sympy as sp

import polysym as ps
from polysym.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(ps.__path__, "polysym.")]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def run_doctest(test):
    report = []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    runner.run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)


def shell_examples(block):
    """(command line, the output shown); only a line after a `$` prompt can show output."""
    block = block.replace("\\\n", " ")
    if not block.startswith("$ "):
        return [(line, "") for line in block.splitlines()]
    return [entry.partition("\n")[::2] for entry in re.split(r"(?m)^\$ ", block)[1:]]


def run_shell(block, capsys):
    for line, shown in shell_examples(block):
        words = shlex.split(line.split("&&")[-1], comments=True)
        if words and Path(words[0]).name == "polysym":
            capsys.readouterr()
            status = main(words[1:])
            printed = "".join(capsys.readouterr())
            assert (status != 0) == shown.startswith("polysym: error"), f"{line}\n{printed}"
            matches = doctest.OutputChecker().check_output(shown, printed, FLAGS)
            assert matches or not shown.strip(), f"{line}\n{printed}"


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page(page, capsys):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for match in BLOCK.finditer(text):
        (language, block), line = match.groups(), text.count("\n", 0, match.start(2))
        if language == "python":
            exec(compile("\n" * line + block, str(page), "exec"), names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), line)
            run_doctest(test)
            names.update(test.globs)
        elif language in ("console", "sh", "bash"):
            run_shell(block, capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page(page):
    prose = re.sub("`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def docstring_examples():
    names = {"ps": ps, "np": np, "sp": sp, "mpmath": mpmath}
    names |= {name: getattr(ps, name) for name in ("x", "y", "r", "phi")}
    for module in map(importlib.import_module, MODULES):
        tests = doctest.DocTestFinder().find(module, globs=names | vars(module))
        yield from (test for test in tests if test.examples)


@pytest.mark.parametrize("test", list(docstring_examples()), ids=lambda test: test.name)
def test_a_docstring(test):
    run_doctest(test)
