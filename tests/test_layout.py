"""Imports run one way: from later folders to earlier ones, and never in a circle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "polysym"
STAGES = [
    "core",
    "evaluate",
    "inputs",
    "numerics",
    "geometry",
    "weights",
    "rules",
    "integrals",
    "theorems",
    "plot",
    "cli",
]
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE
}
FOLDERS = sorted(module for module, path in FILES.items() if path.stem == "__init__")


def imports(path):
    """The package's modules that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("polysym."):
            module = node.module.removeprefix("polysym.")
            for name in node.names:
                yield f"{module}.{name.name}" if f"{module}.{name.name}" in FILES else module


EDGES = [(module, other) for module, path in FILES.items() for other in imports(path)]


def stage(module):
    return STAGES.index(module.split(".")[0])


def test_no_module_imports_a_later_stage():
    assert len(EDGES) > len(FILES)
    assert [edge for edge in EDGES if stage(edge[1]) > stage(edge[0])] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_files_and_subfolders_of_a_folder_import_one_way(folder):
    def member(module):
        return module.removeprefix(f"{folder}.").split(".")[0]

    graph = {member(module): set() for module in FILES if module.startswith(f"{folder}.")}
    for edge in EDGES:
        if all(module.startswith(f"{folder}.") for module in edge):
            graph[member(edge[0])] |= {member(edge[1])} - {member(edge[0])}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_there_is_no_circle():
    graph = {module: set(imports(path)) for module, path in FILES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(FILES)


def test_heavy_libraries_are_not_imported_at_first():
    script = "import sys, polysym; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sympy" in loaded
    assert {"scipy", "matplotlib", "tqdm", "loky"}.isdisjoint(loaded)
