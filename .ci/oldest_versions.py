"""Print pip constraints that pin each dependency in pyproject.toml to its lower bound."""

import sys
from pathlib import Path

from packaging.requirements import Requirement

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # pytest brings it

text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
project = tomllib.loads(text)["project"]
for line in (*project["dependencies"], *project["optional-dependencies"]["plot"]):
    requirement = Requirement(line)
    floors = [clause.version for clause in requirement.specifier if clause.operator == ">="]
    if len(floors) != 1:
        sys.exit(f"pyproject.toml gives no single lower bound for {requirement.name}")
    print(f"{requirement.name}=={floors[0]}")
