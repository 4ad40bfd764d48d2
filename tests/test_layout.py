"""Imports run one way: from later stages of the pipeline to earlier ones, and never in a circle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "polysym"
STAGES = ["core", "symbolic", "radial", "rules", "integrals", "theorems", "plot", "commands", "cli"]
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if not (path.parent == PACKAGE and path.stem.startswith("__"))
}


def imports(path):
    """The package's modules that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("polysym."):
            module = node.module.removeprefix("polysym.")
            for name in node.names:
                yield f"{module}.{name.name}" if f"{module}.{name.name}" in FILES else module


def stage(module):
    return STAGES.index(module.split(".")[0])


def test_no_module_imports_a_later_stage():
    edges = [(module, other) for module, path in FILES.items() for other in imports(path)]
    assert len(edges) > len(FILES)
    assert [edge for edge in edges if stage(edge[1]) > stage(edge[0])] == []


def test_there_is_no_circle():
    graph = {module: set(imports(path)) for module, path in FILES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(FILES)


def test_heavy_libraries_are_not_imported_at_first():
    script = "import sys, polysym; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sympy" in loaded
    assert {"scipy", "matplotlib", "tqdm", "loky"}.isdisjoint(loaded)
